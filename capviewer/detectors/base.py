"""What a detector is given, and what it gives back."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from capviewer.common.errors import CapviewerError
from capviewer.common.parallel import spread
from capviewer.common.progress import Progress, silent
from capviewer.scoring.hypnogram import NREM, SWS, Hypnogram, Stage
from capviewer.scoring.phases import Candidate, Event, Kind, Subtype
from capviewer.scoring.sensitivity import Graded
from capviewer.signals.activity import Activity
from capviewer.signals.bands import Bands
from capviewer.signals.eeg import RATE_HZ, Eeg
from capviewer.signals.filters import Band
from capviewer.signals.lead_activity import NO_STAGES, LeadActivity, Stages
from capviewer.signals.recording import Recording

R = TypeVar("R")
SLOW_HZ = (0.3, 4.5)
FAST_HZ = (7.0, 25.0)


@dataclass(frozen=True)
class Parameter:
    name: str
    title: str
    default: float
    lowest: float
    highest: float

    def checked(self, given: Any) -> float:
        try:
            value = float(given)
        except (TypeError, ValueError):
            value = math.nan
        if not self.lowest <= value <= self.highest:
            raise CapviewerError(
                f"{self.name} must be from {self.lowest:g} to {self.highest:g}, not {given!r}"
            )
        return value


@dataclass(frozen=True)
class Trace:
    """One of a detector's own signals, shown against its thresholds. It begins at 0 s."""

    name: str
    lead: str
    step_s: float
    values: np.ndarray
    thresholds: tuple[float, ...]


@dataclass(frozen=True)
class Job:
    leads: Sequence[Eeg]
    nrem: np.ndarray  # one flag a second
    parameters: Mapping[str, float]
    model: Any = None
    workers: int = 1
    progress: Progress = silent
    stages: Stages = NO_STAGES
    recording: Recording | None = None  # for channels other than the EEG

    def for_each_lead(self, work: Callable[[Eeg], R]) -> list[R]:
        return spread(work, self.leads, self.workers, self.progress)

    def results_of(self, work: Sequence[Callable[[], Any]]) -> list[Any]:
        """Work of several kinds in one list fills the cores better than each kind in turn."""
        return spread(lambda measure: measure(), work, self.workers, self.progress)

    def lead_activity(self, eeg: Eeg) -> LeadActivity:
        return LeadActivity.of(Bands.of(eeg), self.stages)

    def activity(self) -> Activity:
        """Of all the leads, as the published methods judge it."""
        return Activity(spread(self.lead_activity, self.leads, self.workers), stages=self.stages)


@dataclass(frozen=True)
class Findings:
    candidates: Sequence[Candidate]
    evidence: Sequence[Trace]
    layer: Sequence[Event] = ()  # shown, and never part of CAP
    notes: Sequence[str] = ()
    hints: Sequence[Candidate] = ()  # where it may have missed an A phase
    graded: Sequence[Graded] = ()  # the same at every sensitivity, if it has that setting


@dataclass(frozen=True)
class Detector:
    name: str
    summary: str
    run: Callable[[Job], Findings]
    parameters: tuple[Parameter, ...] = ()
    lead: str | None = None  # the one lead that it prefers; None if it takes several
    fewest_leads: int = 1
    rate_hz: int = RATE_HZ
    bands: Mapping[str, Band] = field(default_factory=lambda: {"slow": SLOW_HZ, "fast": FAST_HZ})
    needs_model: bool = False
    gives_variability: bool = False  # Ferri's measures are defined on its events
    activity: type[Activity] = Activity  # what it judges subtypes by, and so must the window
    reach_s: float = math.inf  # EEG that is further from NREM cannot change what it finds
    version: int = 1  # raised whenever the same night would give other events

    def settings(self, given: Mapping[str, Any]) -> dict[str, float]:
        known = {parameter.name: parameter for parameter in self.parameters}
        if unknown := sorted(set(given) - set(known)):
            has = ", ".join(known) or "none"
            raise CapviewerError(f"{self.name} has no parameter {unknown[0]!r}; it has {has}")
        return {name: p.checked(given.get(name, p.default)) for name, p in known.items()}


def stages_of(hypnogram: Hypnogram) -> Stages:
    """For `Activity`, which must be given these to judge as the detectors do."""
    return Stages(hypnogram.spans(*NREM), hypnogram.spans(Stage.W, Stage.N1), hypnogram.spans(*SWS))


def candidate(activity: Activity, onset_s: float, end_s: float, **details: Any) -> Candidate:
    """A candidate whose subtype follows from its desynchronised share."""
    subtype = Subtype.of_share(activity.desynchronised_share(onset_s, end_s))
    return Candidate(float(onset_s), float(end_s - onset_s), kind_for(subtype), subtype, **details)


def kind_for(subtype: Subtype) -> Kind:
    """Fast where fast rhythms fill more than half of it."""
    return Kind.FAST if subtype == Subtype.A3 else Kind.SLOW
