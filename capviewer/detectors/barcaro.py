"""Barcaro et al. 2004: band descriptors, three thresholds, and formal events."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from capviewer.common.spans import bridged, runs
from capviewer.detectors.base import Detector, Findings, Job, Parameter, Trace, candidate, kind_for
from capviewer.scoring.phases import Candidate, Event, Subtype
from capviewer.signals.activity import Activity
from capviewer.signals.eeg import Eeg
from capviewer.signals.filters import filtered, moving_mean, rectangular

BANDS = {
    "delta": (0.5, 4.0),
    "lower delta": (0.5, 2.0),
    "higher delta": (2.0, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 12.0),
    "sigma": (12.5, 14.5),
    "beta": (15.0, 20.0),
}
AROUSAL_BANDS = ("theta", "alpha", "beta")
PARAMETERS = (
    Parameter("existence", "Existence threshold", 1.0, 0.1, 10.0),
    Parameter("length", "Length threshold", 0.0, -0.5, 5.0),
    Parameter("exclusion", "Exclusion threshold, on delta", 0.75, 0.0, 10.0),
)
STEP_S = 0.5
Descriptors = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Formal:
    """A formal event, in steps of half a second."""

    first: int
    last: int
    has_delta: bool
    arousal_band: str | None

    @property
    def name(self) -> str:
        if not self.has_delta:
            return f"formal {self.arousal_band} arousal"
        return f"formal {self.arousal_band} A phase" if self.arousal_band else "formal A1 phase"


def descriptors(eeg: Eeg) -> dict[str, np.ndarray]:
    """For each band, how far the mean amplitude of 2 s exceeds that of 64 s, as a share of it."""
    usable = np.repeat(eeg.usable, 2)
    found = {}
    for name, band in BANDS.items():
        (signal,) = filtered(eeg.samples, eeg.rate_hz, [rectangular(band)])
        quarters = np.abs(signal).reshape(-1, eeg.rate_hz // 4).mean(1)
        # Windows are centred on the middle of each half second.
        short, long = (moving_mean(quarters, 4 * s, np.repeat(usable, 2))[1::2] for s in (2, 64))
        found[name] = np.where(usable, (short - long) / np.maximum(long, 1e-20), -1).astype(
            np.float32
        )
    return found


def extents(values: Sequence[np.ndarray], length: float, allowed: np.ndarray) -> list[list[int]]:
    """An event reaches to the first two successive points with every descriptor under the
    length threshold."""
    return runs(bridged(np.max(values, axis=0) > length, 1) & allowed).tolist()


def arousal_instants(found: Descriptors, parameters: Mapping[str, float]) -> np.ndarray:
    """Where a fast descriptor passes the existence threshold while delta is not involved."""
    fastest = np.max([found[band] for band in AROUSAL_BANDS], axis=0)
    return (fastest > parameters["existence"]) & (found["delta"] < parameters["exclusion"])


def formal_events(
    found: Descriptors, allowed: np.ndarray, parameters: Mapping[str, float]
) -> list[Formal]:
    aroused = arousal_instants(found, parameters)

    def band(first: int, last: int) -> str | None:
        at = first + np.flatnonzero(aroused[first:last])
        return max(AROUSAL_BANDS, key=lambda name: found[name][at].max()) if len(at) else None

    # The paper's list omits delta from the length threshold, though delta defines an A phase.
    five = [found[name] for name in ("delta", "sigma", *AROUSAL_BANDS)]
    in_phase = np.zeros(len(allowed), bool)
    for first, last in extents(five, parameters["length"], allowed):
        in_phase[first:last] = found["delta"][first:last].max() > parameters["existence"]
    in_phase = bridged(in_phase, 2) & allowed  # A phases under 1.5 s apart are one
    events = [Formal(a, b, True, band(a, b)) for a, b in runs(in_phase).tolist()]
    for first, last in extents(
        [found[name] for name in AROUSAL_BANDS], parameters["length"], allowed
    ):
        if not in_phase[first:last].any() and band(first, last):
            events.append(Formal(first, last, False, band(first, last)))
    return sorted(events, key=lambda event: event.first)


def spindle_bursts(
    found: Descriptors, allowed: np.ndarray, parameters: Mapping[str, float], formal: list[Formal]
) -> list[Event]:
    in_a1 = np.zeros(len(allowed), bool)
    for event in formal:
        in_a1[event.first : event.last] = event.has_delta and not event.arousal_band
    return [
        Event(a * STEP_S, (b - a) * STEP_S, "Spindle burst" + " in A1" * bool(in_a1[a:b].any()))
        for a, b in extents([found["sigma"]], parameters["length"], allowed)
        if (b - a) * STEP_S >= 2.5 and found["sigma"][a:b].max() > parameters["existence"]
    ]


def _candidate(event: Formal, activity: Activity, lead: str) -> Candidate:
    """The paper's class of event sets the subtype, and the measured share only parts A2 from A3."""
    span = event.first * STEP_S, event.last * STEP_S
    measured = candidate(activity, *span, leads=(lead,), remark=event.name)
    if not event.has_delta:
        subtype = Subtype.A3
    else:
        subtype = max(measured.subtype, Subtype.A2) if event.arousal_band else Subtype.A1
    reason = f"Barcaro's rules make it a {event.name}, so it is proposed as {subtype}."
    return replace(measured, kind=kind_for(subtype), subtype=subtype, reasons=(reason,))


def run(job: Job) -> Findings:
    eeg, parameters = job.leads[0], job.parameters
    found = descriptors(eeg)
    job.progress(0.7)
    allowed = np.repeat(job.nrem & eeg.usable, 2)
    formal = formal_events(found, allowed, parameters)
    activity = job.activity()
    thresholds = parameters["existence"], parameters["length"]
    return Findings(
        [
            _candidate(event, activity, eeg.name)
            for event in formal
            if (event.last - event.first) * STEP_S >= (2 if event.has_delta else 3)
        ],
        [Trace(name, eeg.name, STEP_S, values, thresholds) for name, values in found.items()],
        layer=spindle_bursts(found, allowed, parameters, formal),
    )


DETECTOR = Detector(
    "barcaro",
    "Barcaro 2004: compares the amplitude of several bands on one lead. It also finds arousals "
    "and spindle bursts.",
    run,
    PARAMETERS,
    lead="F4-C4",
    bands=BANDS,
)
