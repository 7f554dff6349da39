"""From a file's marks to a scoring. Every reader ends here."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import ceil

from capviewer.common import limits
from capviewer.common.errors import AmbiguousError, CapviewerError, Remark
from capviewer.common.formatting import counted, elapsed, quoted
from capviewer.common.spans import Spans
from capviewer.formats.dates import is_placeholder
from capviewer.formats.scorings import events, labels, plausibility
from capviewer.formats.scorings.codes import meaning_of
from capviewer.formats.scorings.epochs import ROUNDING_S, epoch_length, with_lengths, without_empty
from capviewer.formats.scorings.marks import Mark, Marks
from capviewer.formats.scorings.options import ImportOptions
from capviewer.formats.scorings.reading import Reading
from capviewer.formats.scorings.review_rows import with_state_of_review
from capviewer.formats.text import parse_number
from capviewer.scoring.hypnogram import Bout, Hypnogram, Stage
from capviewer.scoring.scoring import Scoring

_WEAK = (Stage.N, Stage.MT, Stage.UNSCORED)
"""These fill only the time that no other stage has, each before the next."""


def assemble(found: Marks, options: ImportOptions) -> Scoring:
    marks = list(map(events.with_stated_length, found.marks))
    _check_times(marks)
    found = replace(found, marks=events.without_channels(marks))
    warnings = list(found.warnings)
    reading = _checked(found, options, warnings)
    hypnogram, others = _hypnogram(reading, warnings)
    others += events.lights_of_epochs(reading.staged, others)
    own = [mark for mark in others if labels.marker_of(mark.label)]
    scoring = Scoring(
        hypnogram=hypnogram,
        a_phases=events.a_phases(others, found.scorer, warnings),
        events=events.other_events(others, warnings),
        gaps=events.marked_spans(own, labels.GAP),
        artefacts=events.marked_spans(own, labels.ARTEFACT),
        start=found.starts[0] if found.starts else None,
        date_known=len(found.starts) == 1 and not is_placeholder(found.starts[0]),
        possible_starts=found.starts,
        simulated=found.simulated or bool(events.marked_values(own, labels.SIMULATED)),
        automatic_stages=events.automatic_stages(own) or found.automatic,
        warnings=tuple(warnings),
    )
    return with_state_of_review(scoring, own)


def _check_times(marks: Sequence[Mark]) -> None:
    if len(marks) > limits.ROWS:
        raise CapviewerError(limits.TOO_MANY_ROWS, code="too_many_rows")
    for mark in marks:
        if not abs(mark.onset_s) + abs(mark.duration_s) < 1e15:
            raise CapviewerError(
                f"{quoted(mark.label)} lies past the limit of 14 days", code="too_long"
            )
        if mark.duration_s < 0:
            raise CapviewerError(
                f"{quoted(mark.label)} at {mark.onset_s:g} s ends before it begins",
                code="negative_duration",
            )


def _checked(found: Marks, options: ImportOptions, warnings: list[str]) -> Reading:
    """The stages and the other marks, or every question about them at once."""
    names = dict.fromkeys(mark.label for mark in found.marks)
    meaning, about_codes = meaning_of(names, found.codes, options.codes)
    # Codes with no meaning yet count as stages here, so that their times are checked too.
    is_stage = {n: meaning[n] or (about_codes and parse_number(n) is not None) for n in names}
    written = without_empty(sorted(m for m in found.marks if is_stage[m.label]), found.timing)
    others = [mark for mark in found.marks if not is_stage[mark.label]]
    if _are_events_too(written, others):
        written, others = [], list(found.marks)
    epoch_s = options.epoch_s or found.epoch_s or epoch_length(written)
    if found.only_stages and written and not any(mark.duration_s for mark in written):
        staged, others = _each_in_its_place(written, others, epoch_s or 30.0, warnings)
    else:
        staged = with_lengths(written, epoch_s or 30.0, warnings)
    reading = Reading(found, options, meaning, written, staged, others, epoch_s)
    questions = [*found.questions, *plausibility.questions_about(reading), *about_codes]
    if questions:
        one_a_setting = {question.setting: question for question in reversed(questions)}
        error = AmbiguousError.of(*reversed(one_a_setting.values()))
        error.of_events = not written and all(map(labels.is_usual_event, names))
        raise error
    return reading


def _each_in_its_place(
    written: Sequence[Mark], others: Sequence[Mark], epoch_s: float, warnings: list[str]
) -> tuple[list[Mark], list[Mark]]:
    """Where every row is a stage, one that we do not know ends the stage before it."""
    onsets, known = {mark.onset_s for mark in written}, {mark.label for mark in written}
    unknown = {
        mark
        for mark in others
        if mark.onset_s not in onsets
        and (labels.may_be_a_stage(mark.label) or labels.loose_stage_of(mark.label))
    }
    rows = with_lengths(sorted([*written, *unknown]), epoch_s, warnings)
    rest = [mark for mark in others if mark not in unknown]
    return [m for m in rows if m.label in known], rest + [m for m in rows if m.label not in known]


def _are_events_too(written: Sequence[Mark], others: Sequence[Mark]) -> bool:
    """A list of events may have a few named Wake or REM, which make no hypnogram."""
    usual = [m for m in others if labels.is_usual_event(m.label) and not labels.lights_of(m.label)]
    if not written or len(usual) < max(len(written), 3):
        return False
    span_s = max(mark.end_s for mark in usual) - min(mark.onset_s for mark in usual)
    is_scant = sum(mark.duration_s or 30 for mark in written) < span_s / 4
    return is_scant and {labels.stage_of(m.label) for m in written} in ({Stage.W}, {Stage.REM})


def _hypnogram(reading: Reading, warnings: list[str]) -> tuple[Hypnogram, list[Mark]]:
    """The stages, and the marks that turned out to be no stage."""
    epoch_s = reading.epoch_s or 30.0
    bouts = [
        Bout(mark.onset_s, mark.end_s, reading.meaning[mark.label] or Stage.UNSCORED)
        for mark in reading.staged
    ]
    firm = _without_conflict(bout for bout in bouts if bout.stage not in _WEAK)
    taken = Spans(bout[:2] for bout in firm)
    loose, rest = _loose_stages(reading, taken, warnings) if firm else ([], list(reading.others))
    for stage in _WEAK:
        free = Spans(bout[:2] for bout in bouts + loose if bout.stage == stage) - taken
        firm += [Bout(onset_s, end_s, stage) for onset_s, end_s in free]
        taken |= free
    hypnogram = Hypnogram.of(firm, epoch_s)
    if skipped_s := sum(b - a for a, b in hypnogram.holes if b - a > ROUNDING_S):
        skipped = counted(ceil(skipped_s / epoch_s - 0.05), "epoch")
        warnings.append(
            Remark(
                f"it has {skipped} without a stage in the course of the night; that time stays "
                "unscored",
                "unstaged_epochs",
            )
        )
    return hypnogram, rest


def _loose_stages(
    reading: Reading, taken: Spans, warnings: list[str]
) -> tuple[list[Bout], list[Mark]]:
    """Words such as Movement are a stage where they fill whole epochs that have no other."""
    epoch_s = reading.epoch_s or 30.0
    bouts, rest, unknown = [], [], Counter[str]()
    for mark in reading.others:
        length_s = mark.duration_s or epoch_s
        stage = labels.loose_stage_of(mark.label)
        is_kept = labels.subtype_of(mark.label) or labels.lights_of(mark.label)
        if reading.found.only_stages and not stage and not is_kept:
            unknown[mark.label] += 1
            stage = Stage.UNSCORED
        is_epoch = reading.found.only_stages or (length_s + 0.01) % epoch_s < 0.02
        if stage and is_epoch and not taken.touches(mark.onset_s, mark.onset_s + length_s):
            bouts.append(Bout(mark.onset_s, mark.onset_s + length_s, stage))
        else:
            rest.append(mark)
    if unknown:
        warnings.append(
            Remark(
                f"epochs with these unknown labels stay unscored: {events.tally(unknown)}",
                "unknown_epochs",
            )
        )
    return bouts, rest


def _without_conflict(bouts: Iterable[Bout]) -> list[Bout]:
    kept: list[Bout] = []
    for bout in sorted(bouts):
        last = kept[-1] if kept else None
        if last and last.stage == bout.stage and bout.onset_s <= last.end_s:
            kept[-1] = Bout(last.onset_s, max(last.end_s, bout.end_s), last.stage)
            continue
        if last and bout.onset_s < last.end_s - ROUNDING_S:
            raise CapviewerError(
                f"it gives both {last.stage} and {bout.stage} at {elapsed(bout.onset_s)} from its "
                "start. The cause may be two scorings in one file, a wrong epoch length, or a "
                "change to or from summer time",
                code="stages_overlap",
            )
        kept.append(bout)
    return kept
