"""Every change that can be made to a scoring. Each gives a new one and leaves the old as it was."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

from capviewer.common import limits
from capviewer.common.errors import CapviewerError
from capviewer.common.spans import Span, Spans, moved_spans
from capviewer.scoring import coverage
from capviewer.scoring.cap.rules import LONGEST_S
from capviewer.scoring.hypnogram import Bout
from capviewer.scoring.phases import (
    SUBTYPES,
    TYPICAL_SHARE,
    APhase,
    Candidate,
    Decision,
    Status,
    Subtype,
)
from capviewer.scoring.scoring import DetectorRun, Scoring, StageEdit, is_imported, moved, numbered
from capviewer.scoring.sources import STAGES

SHORTEST_MARK_S = 0.5
"""Under the rules' 2 s on purpose: a short mark stays in the scoring, flagged."""


def next_id(scoring: Scoring) -> int:
    return max((phase.id for phase in scoring.a_phases), default=0) + 1


def amend(scoring: Scoring, ids: Collection[int], decision: Decision, **changes: Any) -> Scoring:
    """Set the status, subtype, unsure flag or note of some A phases."""
    phases = (
        replace(phase, decision=decision, **changes) if phase.id in ids else phase
        for phase in scoring.a_phases
    )
    return replace(scoring, a_phases=tuple(phases))


def annotate(scoring: Scoring, phase: APhase, decision: Decision, **changes: Any) -> Scoring:
    """Set a flag or a note, which leaves the record of who decided the phase as it is."""
    decided = phase.decision if phase.status != Status.PENDING else None
    return amend(scoring, {phase.id}, decided or decision, **changes)


def resize(
    scoring: Scoring, phase: APhase, onset_s: float, end_s: float, decision: Decision
) -> Scoring:
    return _swap(scoring, [phase], [_spanning(phase, onset_s, end_s, decision)])


def draw(
    scoring: Scoring, onset_s: float, end_s: float, subtype: Subtype, decision: Decision
) -> Scoring:
    """The new phase takes the place of the pending candidates under it, and keeps their record."""
    under = [
        phase
        for phase in scoring.a_phases
        if phase.status == Status.PENDING and phase.onset_s < end_s and phase.end_s > onset_s
    ]
    blank = APhase(
        *(0, 0, subtype),
        id=next_id(scoring),
        proposals=tuple(dict.fromkeys(was for phase in under for was in phase.proposals)),
        note="; ".join(dict.fromkeys(phase.note for phase in under if phase.note)),
        subtype_open=True,
    )
    return _swap(scoring, under, [_spanning(blank, onset_s, end_s, decision)])


def return_to_pending(scoring: Scoring, ids: Collection[int], decision: Decision) -> Scoring:
    """Edits, flags and notes stay. With none of those, a later detector may replace it again."""

    def returned(phase: APhase) -> APhase:
        is_plain = phase.is_as_proposed and not (phase.note or phase.unsure)
        return replace(phase, status=Status.PENDING, decision=None if is_plain else decision)

    return replace(
        scoring, a_phases=tuple(returned(p) if p.id in ids else p for p in scoring.a_phases)
    )


def merge_with_next(scoring: Scoring, phase: APhase, decision: Decision) -> Scoring:
    """One phase from this and the next that is not rejected; accepted if either was."""
    later = scoring.a_phases[scoring.a_phases.index(phase) + 1 :]
    other = next((p for p in later if p.status != Status.REJECTED), None)
    if other is None or other.onset_s - phase.end_s > LONGEST_S:
        raise CapviewerError(
            "it cannot be merged, because no A phase follows within 60 s", code="nothing_to_merge"
        )
    pair = (phase, other)
    share = sum(p.duration_s * TYPICAL_SHARE[SUBTYPES.index(p.subtype)] for p in pair)
    merged = replace(
        _spanning(phase, phase.onset_s, max(phase.end_s, other.end_s), decision),
        subtype=Subtype.of_share(share / (phase.duration_s + other.duration_s or 1)),
        status=Status.ACCEPTED if Status.ACCEPTED in (p.status for p in pair) else Status.PENDING,
        proposals=tuple(dict.fromkeys(phase.proposals + other.proposals)),
        unsure=phase.unsure or other.unsure,
        note="; ".join(dict.fromkeys(p.note for p in pair if p.note)),
    )
    return _swap(scoring, pair, [merged])


def split(scoring: Scoring, phase: APhase, at_s: float, decision: Decision) -> Scoring:
    first = _spanning(phase, phase.onset_s, at_s, decision)
    second = replace(_spanning(phase, at_s, phase.end_s, decision), id=next_id(scoring))
    return _swap(scoring, [phase], [first, second])


def remove(scoring: Scoring, phases: Sequence[APhase]) -> Scoring:
    return _swap(scoring, phases, [])


def propose(scoring: Scoring, run: DetectorRun, candidates: Iterable[Candidate]) -> Scoring:
    """Replace the untouched candidates by a new run's.

    Nothing is proposed over an event that a person has touched, nor over the place where that
    event was first proposed: a decision stands, and a rejected candidate stays away.
    """
    kept = [phase for phase in scoring.a_phases if not phase.untouched]
    settled = Spans(
        [(phase.onset_s, phase.end_s) for phase in kept]
        + [(was.onset_s, was.end_s) for phase in kept for was in phase.proposals]
        + list(scoring.artefacts)
    )
    fresh = (
        APhase(c.onset_s, c.duration_s, c.subtype, Status.PENDING, proposals=(c,))
        for c in (replace(candidate, run=len(scoring.runs)) for candidate in candidates)
        if not settled.touches(c.onset_s, c.end_s)
    )
    phases = [*kept, *numbered(fresh, next_id(scoring))]
    runs = *scoring.runs, _not_searched(run, Spans(scoring.artefacts))
    return replace(scoring, runs=runs).with_phases(phases)


def mark_artefact(scoring: Scoring, onset_s: float, end_s: float) -> Scoring:
    """Add an artefact span, and withdraw the untouched candidates in it."""
    span = Spans([(round(onset_s, 3), round(end_s, 3))])
    kept = (p for p in scoring.a_phases if not (p.untouched and span.touches(p.onset_s, p.end_s)))
    runs = tuple(_not_searched(run, span) for run in scoring.runs)
    artefacts = tuple(Spans(scoring.artefacts) | span)
    return replace(scoring, artefacts=artefacts, a_phases=tuple(kept), runs=runs)


def _not_searched(run: DetectorRun, spans: Spans) -> DetectorRun:
    return replace(run, searched=tuple(Spans(run.searched) - spans))


def unmark_artefact(scoring: Scoring, time_s: float) -> Scoring:
    """The scorer passed over that time as an artefact, so it has to be reviewed again."""
    freed = Spans((a, b) for a, b in scoring.artefacts if a <= time_s < b)
    kept = tuple(Spans(scoring.artefacts) - freed)
    return replace(coverage.with_unseen(scoring, freed), artefacts=kept)


def set_stage(scoring: Scoring, bout: Bout, decision: Decision) -> Scoring:
    return replace(
        scoring,
        hypnogram=scoring.hypnogram.with_stage(*bout),
        stage_edits=(*scoring.stage_edits, StageEdit(bout, decision)),
        unedited=scoring.given_stages,
    )


def set_offset(scoring: Scoring, offset_s: float) -> Scoring:
    """Move the stages of a file or a program, with the events and A phases that came in the same
    file. Stages that were given by hand were given on the EEG, and stay."""
    by_s, viewing = offset_s - scoring.offset_s, scoring.viewing
    separate = set(scoring.separate_events)
    others = [source for source in scoring.sources if STAGES not in source.content]

    def follows(phase: APhase) -> bool:
        return is_imported(phase) and not any(source.gave(phase) for source in others)

    return replace(
        scoring.with_stages(scoring.given_stages.shifted(by_s)),
        viewing=replace(viewing, unrecorded=moved_spans(viewing.unrecorded, by_s)),
        offset_s=offset_s,
        automatic_stages=scoring.automatic_stages and scoring.automatic_stages.shifted(by_s),
        events=tuple(e if e in separate else moved(e, by_s) for e in scoring.events),
    ).with_phases(moved(p, by_s) if follows(p) else p for p in scoring.a_phases)


def mark_unreadable(scoring: Scoring, span: Span) -> Scoring:
    added = Spans([span])
    stretch = next(s for s in scoring.unreadable | added if s[0] <= span[0] and span[1] <= s[1])
    if stretch[1] - stretch[0] <= LONGEST_S:
        raise CapviewerError(
            "unreadable EEG must last over 60 s. Mark a shorter range as an artefact"
        )
    return replace(
        scoring,
        marked_unreadable=tuple(Spans(scoring.marked_unreadable) | added),
        marked_readable=tuple(Spans(scoring.marked_readable) - added),
    )


def mark_readable(scoring: Scoring, span: Span) -> Scoring:
    """Nobody has looked for A phases there, so it has to be reviewed."""
    freed = Spans([span]) & scoring.unreadable
    viewing = replace(scoring.viewing.without(freed), unrecorded=scoring.viewing.unrecorded)
    return replace(
        scoring,
        viewing=viewing,
        marked_unreadable=tuple(Spans(scoring.marked_unreadable) - freed),
        marked_readable=tuple(Spans(scoring.marked_readable) | freed),
    )


def bound(scoring: Scoring, recorded: Spans) -> Scoring:
    """Note where there is no signal, so that sleep which nobody could score is no NREM time.

    Where imported A phases lie past an end of the recording, they were scored on a longer one,
    and that time counts.
    """
    end_s = float(recorded.ends[-1])
    whole = Spans([(0.0, end_s)])
    gaps = (whole - recorded) | (Spans(scoring.gaps) & whole)
    if not any(phase.end_s <= 0 for phase in scoring.accepted):
        gaps |= Spans([(-limits.DURATION_S, 0.0)])
    if not any(phase.onset_s >= end_s for phase in scoring.accepted):
        gaps |= Spans([(end_s, end_s + limits.DURATION_S)])
    return replace(scoring, gaps=tuple(gaps))


def _spanning(phase: APhase, onset_s: float, end_s: float, decision: Decision) -> APhase:
    onset_s, duration_s = round(onset_s, 3), round(round(end_s, 3) - round(onset_s, 3), 3)
    if duration_s < SHORTEST_MARK_S:
        raise CapviewerError(f"a mark cannot be shorter than {SHORTEST_MARK_S} s")
    return replace(phase, onset_s=float(onset_s), duration_s=float(duration_s), decision=decision)


def _swap(scoring: Scoring, old: Sequence[APhase], new: Sequence[APhase]) -> Scoring:
    gone = {phase.id for phase in old}
    return scoring.with_phases([*(p for p in scoring.a_phases if p.id not in gone), *new])
