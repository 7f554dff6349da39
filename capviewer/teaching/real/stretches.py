"""Which stretches of a scored night can serve a skill, and what each of them teaches."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from capviewer.common.spans import EPSILON_S, Span, Spans
from capviewer.scoring.cap.rules import Role, Structure, apply_rules
from capviewer.scoring.hypnogram import NREM, SLEEP, SWS, Bout, Hypnogram, Stage
from capviewer.scoring.phases import SUBTYPES, APhase, spans_of
from capviewer.scoring.scoring import Scoring, numbered
from capviewer.teaching.assignment import ON_TIMING, Task, open_spans
from capviewer.teaching.exercises import MOST_FOR_BLIND
from capviewer.teaching.stretch_ends import ROOM_S

_MARGIN_S = 3.0  # of background, before the first phase and after the last
_TIMING_S = (300, 720)
_MOST_PHASES = 16
_LONGEST_CALM_S = 900  # NREM with no A phase for longer was perhaps never scored for CAP


class Topic(StrEnum):
    N2 = "stage N2"
    A3 = "A3 phases"
    DEEP = "deep sleep"
    EDGE = "the edge of a sequence"
    N1 = "stage N1"
    A1 = "A1 phases"
    A2 = "A2 phases"
    NON_CAP = "plain non-CAP"


_STAGES = {Topic.N1: (Stage.N1,), Topic.N2: (Stage.N2,), Topic.DEEP: SWS}
_SUBTYPES = (Topic.A1, Topic.A2, Topic.A3)


@dataclass(frozen=True)
class Stretch:
    span: Span
    topics: frozenset[Topic]
    phase_count: int


def stretches_of(night: Scoring, skill: Task, length_s: float) -> list[Stretch]:
    """Whole epochs with no phase cut in two. Those on timing take the length that they need."""
    structure, scored = apply_rules(night), _scored_time(night)
    is_open = _is_open(night, structure)
    step_s = night.hypnogram.epoch_s * max(round(30 / night.hypnogram.epoch_s), 1)
    borders = np.arange(night.hypnogram.start_s, night.hypnogram.end_s + EPSILON_S, step_s)
    if skill in ON_TIMING:
        spans = _with_room(borders, structure)
    else:
        spans = _uncut(borders, structure, max(round(length_s / step_s), 1))
    found = []
    for span in spans:
        length_s = span[1] - span[0]
        rows = np.arange(*np.searchsorted(structure.onset_s, span))
        if (
            scored.seconds_in(*span) > length_s - 1e-3
            and structure.nrem.seconds_in(*span) >= 0.7 * length_s
            and _serves(skill, structure, rows, is_open[rows])
        ):
            rows = rows[~is_open[rows]]
            found.append(Stretch(span, _topics(night, structure, span, rows), len(rows)))
    return found


def key_within(night: Scoring, span: Span, simulated: bool) -> Scoring:
    """It is built from nothing, so that no name, note, date or clock time can slip in.

    Phases are merged as the rules merge them. One that the rules do not count is left open.
    """
    structure = apply_rules(night)
    rows = (structure.onset_s < span[1]) & (structure.end_s > span[0])
    marks = [
        (*pair, SUBTYPES[code], is_open)
        for *pair, code, is_open in zip(
            structure.onset_s[rows].tolist(),
            structure.end_s[rows].tolist(),
            structure.subtype[rows],
            _is_open(night, structure)[rows].tolist(),
            strict=True,
        )
    ]
    unsure = [phase for phase in night.a_phases if phase.unsure]
    taken = spans_of(night.accepted if unsure else ())
    doubts = (p for p in unsure if not taken.touches(p.onset_s, p.end_s))
    phases = []
    for onset_s, end_s, subtype, is_open in [
        *marks,
        *((p.onset_s, p.end_s, p.subtype, True) for p in doubts),
    ]:
        first_s, last_s = max(onset_s, span[0]), min(end_s, span[1])
        if first_s < last_s:
            times = round(first_s - span[0], 3), round(last_s - first_s, 3)
            phases.append(APhase(*times, subtype, unsure=is_open))
    return Scoring(stages_within(night.hypnogram, span), numbered(phases), simulated=simulated)


def stages_within(hypnogram: Hypnogram, span: Span) -> Hypnogram:
    first_s, last_s = span
    bouts = (
        Bout(max(a, first_s) - first_s, min(b, last_s) - first_s, stage)
        for a, b, stage in hypnogram.between(first_s, last_s)
    )
    return Hypnogram.of(bouts, hypnogram.epoch_s)


def _is_open(night: Scoring, structure: Structure) -> np.ndarray:
    doubted = open_spans(night).touches(structure.onset_s, structure.end_s)
    return doubted | (structure.role > Role.ISOLATED)


def _scored_time(night: Scoring) -> Spans:
    """What is staged and recorded, and was surely scored for CAP: a lab may score only a part."""
    phases = spans_of(night.accepted)
    if not phases:
        return Spans()
    within = Spans([(max(phases.starts[0] - 3 * ROOM_S, 0), phases.ends[-1] + 3 * ROOM_S)])
    nrem = night.hypnogram.spans(*NREM)
    unscored = Spans((a, b) for a, b in within - phases if nrem.seconds_in(a, b) > _LONGEST_CALM_S)
    staged = night.hypnogram.spans(Stage.W, *SLEEP)
    return (staged & within) - unscored - night.gap_spans - Spans(night.artefacts)


def _uncut(borders: np.ndarray, structure: Structure, steps: int) -> Iterator[Span]:
    phases = Spans(np.column_stack([structure.onset_s, structure.end_s]))
    is_clear = ~phases.touches(borders - _MARGIN_S, borders + _MARGIN_S)
    for index in np.flatnonzero(is_clear[:-steps] & is_clear[steps:]):
        yield float(borders[index]), float(borders[index + steps])


def _with_room(borders: np.ndarray, structure: Structure) -> Iterator[Span]:
    """Just over 60 s with no A phase at each end, so that every phase can be told CAP or not."""
    phases = Spans(np.column_stack([structure.onset_s, structure.end_s]))
    may_start = ~phases.touches(borders, borders + ROOM_S)
    may_end = ~phases.touches(borders - ROOM_S, borders)
    ends_s = borders[may_end & ~np.roll(may_end, 1)]
    for start_s in borders[may_start & ~np.roll(may_start, -1)].tolist():
        fitting = (ends_s >= start_s + _TIMING_S[0]) & (ends_s <= start_s + _TIMING_S[1])
        yield from ((start_s, end_s) for end_s in ends_s[fitting].tolist())


def _serves(skill: Task, structure: Structure, rows: np.ndarray, is_open: np.ndarray) -> bool:
    firm = rows[~is_open]
    if skill in ON_TIMING:
        cycles = int((structure.role[rows] == Role.CYCLE).sum())
        commonest = max(cycles, len(rows) - cycles) if skill == Task.SEQUENCES else 0
        is_balanced = commonest <= MOST_FOR_BLIND * len(rows)
        return not is_open.any() and cycles > 0 and len(rows) <= _MOST_PHASES and is_balanced
    if skill == Task.SUBTYPE:
        commonest = np.bincount(structure.subtype[firm], minlength=3).max()
        return len(firm) >= 3 and commonest <= MOST_FOR_BLIND * len(firm)
    return skill == Task.MARK or len(firm) >= 2


def _topics(night: Scoring, structure: Structure, span: Span, rows: np.ndarray) -> frozenset[Topic]:
    if not structure.cap.touches(*span):
        return frozenset([Topic.NON_CAP])
    topics = set()
    for topic, stages in _STAGES.items():
        within = night.hypnogram.spans(*stages).contains(structure.onset_s[rows]).sum()
        if within >= max(len(rows) / 2, 2):
            topics.add(topic)
    counts = np.bincount(structure.subtype[rows], minlength=3)
    topics |= {t for t, n in zip(_SUBTYPES, counts, strict=True) if n >= max(len(rows) / 3, 2)}
    calms = (structure.nrem & Spans([span])) - structure.cap
    if len(rows) >= 2 and any(end_s - onset_s >= ROOM_S for onset_s, end_s in calms):
        topics.add(Topic.EDGE)
    return frozenset(topics)
