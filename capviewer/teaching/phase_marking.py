"""Mark the A phases that a student drew. Points are counted in phases: each is worth one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import ceil
from statistics import fmean

import numpy as np

from capviewer.common.spans import EPSILON_S, Spans
from capviewer.scoring.cap.rules import SHORTEST_S, apply_rules
from capviewer.scoring.hypnogram import NREM
from capviewer.scoring.measuring.agreement import kappa, match
from capviewer.scoring.measuring.table import ratio
from capviewer.scoring.phases import SUBTYPES, APhase, Status, spans_of
from capviewer.scoring.scoring import Scoring
from capviewer.teaching import mistakes
from capviewer.teaching.assignment import Assignment, firm_phases, open_spans
from capviewer.teaching.mistakes import Fault, Marking, Mistake, overlap_s, overlapping

_LEAST_OVERLAP = 1 / 3  # of the time that a mark and its phase cover together
_FALSE_MARK = 0.5
_OUTSIDE_S_A_POINT = 20.0
_DOUBTFUL = 0.5  # what is left of the cost where experts would differ too
_SHORTEST_FOR_A_RATE_S = 600


@dataclass
class _Tally:
    possible: float = 0.0
    lost: float = 0.0
    mistakes: list[Mistake] = field(default_factory=list)
    pairs: list[tuple[APhase, APhase]] = field(default_factory=list)
    phase_count: int = 0


def mark_phases(assignment: Assignment, answer: Scoring) -> Marking:
    """Each group of overlapping marks is judged by the scoring that suits it best."""
    key, marks = _merged(assignment.key), _marks(assignment, answer)
    second = _merged(assignment.second) if assignment.second else key
    tallies = []
    for onset_s, end_s in spans_of((*key, *second, *marks)):
        first, other, own = (
            [phase for phase in phases if onset_s <= phase.onset_s < end_s]
            for phases in (key, second, marks)
        )
        tallies.append(_best(assignment, answer, first, other, own))
    possible, lost = sum(t.possible for t in tallies), sum(t.lost for t in tallies)
    found = sorted((m for t in tallies for m in t.mistakes), key=lambda m: m.onset_s or 0)
    figures = _figures(tallies, len(marks)) | {
        "kappa": _kappa(assignment, key, second, marks),
        "rate_difference": _rate_difference(assignment, answer),
    }
    score = max(1 - lost / possible, 0.0) if possible else float(not lost)
    return Marking(score, tuple(found), figures=figures)


def _merged(scoring: Scoring) -> list[APhase]:
    """The firm phases as the rules see them: those under 2 s apart are one."""
    s = apply_rules(scoring.with_phases(firm_phases(scoring)))
    return [
        APhase(a, b - a, SUBTYPES[code])
        for a, b, code in zip(s.onset_s.tolist(), s.end_s.tolist(), s.subtype, strict=True)
    ]


def _marks(assignment: Assignment, answer: Scoring) -> list[APhase]:
    """The student's marks, less what lies on a phase that the key leaves open."""
    room_s, firm = assignment.tolerance_s, spans_of(firm_phases(assignment.key))
    marks, left_open = [], open_spans(assignment.key)
    for mark in answer.accepted:
        own = Spans([(mark.onset_s, mark.end_s)])
        touched = [(a, b) for a, b in left_open if own.touches(a, b)]
        free = Spans((a - room_s, b + room_s) for a, b in touched) - firm
        marks += [
            APhase(a, b - a, mark.subtype)
            for a, b in own - free
            if not touched or b - a >= SHORTEST_S or firm.touches(a, b)
        ]
    return _merged(answer.with_phases(marks))


def _best(
    assignment: Assignment,
    answer: Scoring,
    first: list[APhase],
    second: list[APhase],
    marks: list[APhase],
) -> _Tally:
    tally = _judge(assignment, answer, first, marks)
    if first != second:
        by_second = _judge(assignment, answer, second, marks)
        by_second.mistakes = [
            replace(m, rule=m.rule.replace("the key", "the second key")) for m in by_second.mistakes
        ]
        between = _judge(assignment, answer, _between(first, second, marks), marks)
        tally = min(tally, by_second, between, key=lambda each: each.lost)
    if not (first and second):  # what only one expert scored is not asked for, and earns nothing
        tally.possible = 0
    return tally


def _between(first: list[APhase], second: list[APhase], marks: list[APhase]) -> list[APhase]:
    """Where two experts bound one phase differently, any edge between theirs is right too."""
    if not len(first) == len(second) == len(marks) == 1 or not overlap_s(first[0], second[0]):
        return first
    (one,), (other,), (mark,) = first, second, marks
    onset_s = sorted((one.onset_s, other.onset_s, mark.onset_s))[1]
    end_s = sorted((one.end_s, other.end_s, mark.end_s))[1]
    subtype = other.subtype if mark.subtype == other.subtype else one.subtype
    return [APhase(onset_s, end_s - onset_s, subtype)]


def _judge(
    assignment: Assignment, answer: Scoring, key: list[APhase], marks: list[APhase]
) -> _Tally:
    pairs = [pair for pair in match(tuple(key), tuple(marks)) if _is_found(assignment, *pair)]
    tally, partner = _Tally(pairs=pairs, phase_count=len(key)), dict(pairs)
    for phase in key:
        pieces = overlapping(phase, marks)
        if phase in partner:
            own = _slips(assignment, phase, partner[phase], pieces, key)
            worth, lost = 1.0, 0.25 * len({m.fault == Fault.WRONG_SUBTYPE for m in own})
        else:
            worth = lost = _DOUBTFUL if _mostly_in(phase, Spans(assignment.faint)) else 1.0
            own = [_not_found(assignment, answer, phase, pieces, key, worth < 1)]
        tally.possible += worth
        tally.lost += lost
        tally.mistakes += own
    for mark in marks:
        _charge(assignment, tally, mark, key, is_paired=mark in partner.values())
    return tally


def _room_s(assignment: Assignment, phase: APhase) -> float:
    """How far off an edge may be. An edge that ramps has no one right place."""
    event = mistakes.planted_under(assignment, phase)
    return max(assignment.tolerance_s, event.ramp_s / 2 + 0.5 if event else 0) + EPSILON_S


def _is_found(assignment: Assignment, phase: APhase, mark: APhase) -> bool:
    shared_s = overlap_s(phase, mark)
    error_s = max(abs(mark.onset_s - phase.onset_s), abs(mark.end_s - phase.end_s))
    return shared_s >= _LEAST_OVERLAP * (phase.duration_s + mark.duration_s - shared_s) or (
        error_s <= _room_s(assignment, phase) and shared_s >= phase.duration_s / 2
    )


def _mostly_in(phase: APhase, spans: Spans) -> bool:
    return bool(spans.seconds_in(phase.onset_s, phase.end_s) >= phase.duration_s / 2)


def _miscounted(phase: APhase, pieces: list[APhase], key: list[APhase]) -> list[Mistake]:
    """One mark for several phases, or several for one."""
    found = []
    if any(len(overlapping(piece, key)) > 1 for piece in pieces):
        rule = (
            "your mark covers more than one A phase. They are separated by 2 s or more of "
            "background."
        )
        found.append(Mistake(Fault.JOINED, rule, phase.onset_s))
    if len(pieces) > 1:
        rule = "this is one A phase: what lies between your marks is not background."
        found.append(Mistake(Fault.FRAGMENTED, rule, phase.onset_s))
    return found


def _slips(
    assignment: Assignment, phase: APhase, mark: APhase, pieces: list[APhase], key: list[APhase]
) -> list[Mistake]:
    """What is wrong with a phase that was found."""
    found = _miscounted(phase, pieces, key)
    if all(mistake.fault != Fault.JOINED for mistake in found):
        errors = {"onset": pieces[0].onset_s - phase.onset_s, "end": pieces[-1].end_s - phase.end_s}
        found += [
            mistakes.wrong_edge(phase, edge, error_s)
            for edge, error_s in errors.items()
            if abs(error_s) > _room_s(assignment, phase)
        ]
    if mark.subtype != phase.subtype:
        found.append(mistakes.wrong_subtype(assignment, phase, mark.subtype))
    return found


def _not_found(
    assignment: Assignment,
    answer: Scoring,
    phase: APhase,
    pieces: list[APhase],
    key: list[APhase],
    is_faint: bool,
) -> Mistake:
    if miscounted := _miscounted(phase, pieces, key):
        return miscounted[0]
    more = " It is faint, so you lose only half as much." * is_faint
    if pieces:
        is_long = pieces[0].duration_s > 2 * phase.duration_s
        more += f" Your mark {'is far longer than it' if is_long else 'covers too little of it'}."
    elif any(p.status == Status.PENDING for p in overlapping(phase, answer.a_phases)):
        more += " Its candidate was left pending, and only accepted ones count."
    return mistakes.missed(assignment, phase, more)


def _charge(
    assignment: Assignment, tally: _Tally, mark: APhase, key: list[APhase], is_paired: bool
) -> None:
    """For a false mark, and for all time that is marked outside the key."""
    under = overlapping(mark, key)
    rooms = ((phase, _room_s(assignment, phase)) for phase in under)
    allowed = Spans((phase.onset_s - room_s, phase.end_s + room_s) for phase, room_s in rooms)
    cost = (Spans([(mark.onset_s, mark.end_s)]) - allowed).total_s / _OUTSIDE_S_A_POINT
    if not is_paired and not _mostly_in(mark, spans_of(tuple(under))):
        is_arguable = _mostly_in(mark, Spans(assignment.arguable))
        cost = max(cost, _FALSE_MARK) * (_DOUBTFUL if is_arguable else 1)
        more = " The EEG does stand out here, so you lose only half as much." * is_arguable
        if len(under) < 2:  # or it has been named already, as joined
            tally.mistakes.append(mistakes.false_mark(assignment, mark, more))
    tally.lost += cost


def _figures(tallies: Sequence[_Tally], mark_count: int) -> dict[str, float | None]:
    pairs = [pair for tally in tallies for pair in tally.pairs]
    phase_count, hits = sum(tally.phase_count for tally in tallies), 100 * len(pairs)
    errors_s = [abs(e) for a, b in pairs for e in (b.onset_s - a.onset_s, b.end_s - a.end_s)]
    return {
        "sensitivity": ratio(hits, phase_count),
        "precision": ratio(hits, mark_count),
        "f1": ratio(2 * hits, phase_count + mark_count),
        "correctness": ratio(100 * sum(a.subtype == b.subtype for a, b in pairs), len(pairs)),
        "edge_error": fmean(errors_s) if errors_s else None,
    }


def _kappa(assignment: Assignment, *scorings: list[APhase]) -> float | None:
    """Over the seconds of NREM that the key is sure of, and on which both experts agree."""
    count = ceil(assignment.recording.duration_s)
    key, second, marks = (spans_of(tuple(phases)).sampled(count) for phases in scorings)
    sure = assignment.key.hypnogram.spans(*NREM) - open_spans(assignment.key)
    judged = sure.sampled(count) & (key == second)
    return kappa(np.bincount((2 * key + marks)[judged], minlength=4).reshape(2, 2))


def _rate_difference(assignment: Assignment, answer: Scoring) -> float | None:
    """In a short stretch a CAP rate hangs too much on what lies beyond its ends."""
    key, is_open = assignment.key, open_spans(assignment.key)
    if assignment.recording.duration_s < _SHORTEST_FOR_A_RATE_S:
        return None
    taken = [replace(p, unsure=False) for p in answer.accepted if _mostly_in(p, is_open)]
    right = apply_rules(key.with_phases([*firm_phases(key), *taken])).cap_rate_percent
    given = apply_rules(answer).cap_rate_percent
    return None if right is None or given is None else given - right
