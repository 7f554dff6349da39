"""Everything that has been scored in one night, as one value."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from capviewer.common.spans import Span, Spans
from capviewer.scoring.hypnogram import Bout, Hypnogram
from capviewer.scoring.phases import STATUSES, SUBTYPES, APhase, Decision, Event, Manner, Status

_NOT_STORED = {"stored": False}
IN_TIME_ORDER = attrgetter("onset_s", "id")
_SUBTYPE_CODES = {subtype: code for code, subtype in enumerate(SUBTYPES)}
_STATUS_CODES = {status: code for code, status in enumerate(STATUSES)}


@dataclass(frozen=True)
class DetectorRun:
    method: str
    channels: tuple[str, ...]
    parameters: dict[str, Any]
    at: str
    version: str
    events: tuple[Event, ...] = ()  # a layer of its own, such as spindle bursts
    variability: dict[str, float | None] = field(default_factory=dict)
    searched: tuple[Span, ...] = ()  # where its candidates stand, or would have


@dataclass(frozen=True)
class StageEdit:
    bout: Bout
    decision: Decision


class Columns(NamedTuple):
    """The A phases as arrays, for the rules and the views."""

    onset_s: np.ndarray
    end_s: np.ndarray
    subtype: np.ndarray  # index into SUBTYPES
    status: np.ndarray  # index into STATUSES

    @classmethod
    def of(cls, phases: tuple[APhase, ...]) -> "Columns":
        onset_s = np.array([phase.onset_s for phase in phases], float)
        return cls(
            onset_s,
            onset_s + np.array([phase.duration_s for phase in phases], float),
            np.array([_SUBTYPE_CODES[phase.subtype] for phase in phases], int),
            np.array([_STATUS_CODES[phase.status] for phase in phases], int),
        )

    def has(self, status: Status) -> np.ndarray:
        return self.status == _STATUS_CODES[status]


@dataclass(frozen=True)
class Scoring:
    """Stages and A phases. Times are seconds from `start`."""

    hypnogram: Hypnogram = field(default_factory=Hypnogram)
    a_phases: tuple[APhase, ...] = ()  # in time order
    events: tuple[Event, ...] = ()
    artefacts: tuple[Span, ...] = ()  # detectors leave these out
    gaps: tuple[Span, ...] = ()  # where there is no signal
    runs: tuple[DetectorRun, ...] = ()
    stage_edits: tuple[StageEdit, ...] = ()
    start: datetime | None = None
    date_known: bool = False  # False where only the time of day of `start` is certain
    offset_s: float = 0.0  # how far the imported file was moved to meet the recording
    source: str = ""  # the name of the file that the stages came from
    source_digest: str = ""
    simulated: bool = False
    consensus_of: tuple[str, ...] = ()  # the scorers of each side, if it settles two scorings
    warnings: tuple[str, ...] = field(default=(), compare=False, metadata=_NOT_STORED)
    # Every reading of `start`, until the scoring is aligned: 03/04 is two dates.
    possible_starts: tuple[datetime, ...] = field(default=(), compare=False, metadata=_NOT_STORED)

    @cached_property
    def columns(self) -> Columns:
        return Columns.of(self.a_phases)

    @cached_property
    def gap_spans(self) -> Spans:
        return Spans(self.gaps)

    @property
    def accepted(self) -> tuple[APhase, ...]:
        return tuple(phase for phase in self.a_phases if phase.status == Status.ACCEPTED)

    @property
    def pending_count(self) -> int:
        return int(self.columns.has(Status.PENDING).sum())

    @property
    def stage_seconds(self) -> dict[str, float]:
        return self.hypnogram.stage_seconds()

    @property
    def a_phase_counts(self) -> dict[str, int]:
        counts = Counter(phase.subtype for phase in self.accepted)
        return {str(subtype): counts[subtype] for subtype in SUBTYPES}

    @property
    def extent(self) -> Span:
        """From the first stage or A phase to the last; with none, over the other events."""
        starts = [self.hypnogram.start_s] if self.hypnogram.bouts else []
        ends = [self.hypnogram.end_s] if self.hypnogram.bouts else []
        if self.a_phases:
            starts.append(self.a_phases[0].onset_s)
            ends.append(float(self.columns.end_s.max()))
        starts = starts or [event.onset_s for event in self.events]
        ends = ends or [event.end_s + 1 for event in self.events]
        return min(starts, default=0.0), max(ends, default=0.0)

    def with_phases(self, phases: Iterable[APhase]) -> "Scoring":
        return replace(self, a_phases=tuple(sorted(phases, key=IN_TIME_ORDER)))

    def with_pending_accepted(self) -> "Scoring":
        """What the detector would score if nobody corrected it."""
        return self.with_phases(
            replace(phase, status=Status.ACCEPTED) if phase.status == Status.PENDING else phase
            for phase in self.a_phases
        )

    def stages_only(self) -> "Scoring":
        return replace(self, a_phases=(), runs=(), consensus_of=())

    def shifted(self, by_s: float) -> "Scoring":
        """The same night, with times counted from `by_s` earlier."""
        if not by_s:
            return self
        return replace(
            self,
            hypnogram=self.hypnogram.shifted(by_s),
            a_phases=tuple(
                replace(moved(p, by_s), proposals=tuple(moved(c, by_s) for c in p.proposals))
                for p in self.a_phases
            ),
            events=tuple(moved(event, by_s) for event in self.events),
            artefacts=tuple((a + by_s, b + by_s) for a, b in self.artefacts),
            gaps=tuple((a + by_s, b + by_s) for a, b in self.gaps),
            runs=tuple(
                replace(r, searched=tuple((a + by_s, b + by_s) for a, b in r.searched))
                for r in self.runs
            ),
            start=self.start and self.start - timedelta(seconds=by_s),
            possible_starts=tuple(s - timedelta(seconds=by_s) for s in self.possible_starts),
        )


def moved(event: Any, by_s: float) -> Any:
    return replace(event, onset_s=round(event.onset_s + by_s, 6))


def numbered(phases: Iterable[APhase], first_id: int = 1) -> tuple[APhase, ...]:
    """The phases in time order, each with an id of its own."""
    ordered = sorted(phases, key=attrgetter("onset_s", "duration_s"))
    return tuple(replace(phase, id=number) for number, phase in enumerate(ordered, first_id))


def is_imported(phase: APhase) -> bool:
    return phase.decision is not None and phase.decision.manner == Manner.IMPORTED
