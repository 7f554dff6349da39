"""The Appendix of Ferri et al. 2012, equations 1 to 21, for one lead.

The signal is cut into blocks of 30 s from the start of the recording. Each is the centre of a
90 s window, which is cut short wherever there is no usable signal.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from itertools import compress
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from capviewer.common.spans import runs, without_short
from capviewer.detectors.base import FAST_HZ, SLOW_HZ, Job, Parameter, Trace, candidate
from capviewer.detectors.deviation import BLOCK, BLOCK_S, TINY, relative_variability
from capviewer.scoring.phases import Candidate, Kind
from capviewer.signals.activity import Activity
from capviewer.signals.eeg import RATE_HZ, Eeg
from capviewer.signals.filters import band_pass, band_stop, filtered
from capviewer.signals.masks import slices_of, totals, widened

PARAMETERS = (
    Parameter("variability", "Variability threshold, times the background", 1.6, 1.0, 5.0),
    Parameter("amplitude", "Amplitude threshold, times the RMS", 1.5, 0.5, 5.0),
)
REACH_S = 200  # a window, and a frame of the filter beyond it
_NEAR_S = 3  # equations 19 and 20 read this far outside NREM
_SIGMA_HZ = (11.0, 15.0)
_BLOCKS_AT_ONCE = 240
_REASONS = {
    kind: (f"It passed Ferri's two thresholds, mostly in the band from {low:g} to {high:g} Hz.",)
    for kind, (low, high) in ((Kind.SLOW, SLOW_HZ), (Kind.FAST, FAST_HZ))
}


@dataclass(frozen=True)
class Variant:
    """Where the adapted method departs from the original."""

    local_threshold: bool  # the RMS of each 90 s window, not that of all NREM
    tidy: Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class LeadMarks:
    """One flag a second."""

    slow: np.ndarray
    fast: np.ndarray
    evidence: list[Trace]

    @property
    def marked(self) -> np.ndarray:
        return self.slow | self.fast


def _fast_without_spindles(hz: np.ndarray) -> np.ndarray:
    return band_pass(FAST_HZ)(hz) * band_stop(_SIGMA_HZ)(hz)


def mark_lead(eeg: Eeg, job: Job, variant: Variant) -> LeadMarks:
    nrem, parameters = job.nrem, job.parameters
    in_a_window = widened(nrem, 2 * BLOCK_S + _NEAR_S)
    responses = band_pass(SLOW_HZ), _fast_without_spindles
    bands = filtered(eeg.samples, eeg.rate_hz, responses, in_a_window)
    marks, evidence = [], []
    for name, signal in zip(("slow", "fast"), bands, strict=True):
        variable, loud = _band_ratios(signal, eeg.usable, nrem, parameters, variant)
        raw = (variable > parameters["variability"]) & (loud >= parameters["amplitude"])  # 10, 17
        marks.append(variant.tidy(raw & eeg.usable) & nrem & eeg.usable)
        evidence += [
            Trace(f"{name} variability", eeg.name, 1.0, variable, (parameters["variability"],)),
            Trace(f"{name} envelope / RMS", eeg.name, 1.0, loud, (parameters["amplitude"],)),
        ]
    events = without_short(marks[0] | marks[1], 2)
    return LeadMarks(marks[0] & events, marks[1] & events, evidence)


def _band_ratios(
    signal: np.ndarray,
    usable: np.ndarray,
    nrem: np.ndarray,
    parameters: Mapping[str, float],
    variant: Variant,
) -> tuple[np.ndarray, np.ndarray]:
    """For each second: the relative variability that half its samples reach, and its envelope
    over the RMS. Both are 0 in blocks far from NREM, which are not analysed."""
    seconds = len(usable)
    padding = (BLOCK_S, BLOCK_S + -seconds % BLOCK_S)
    present = np.pad(usable, padding)
    x = np.pad(signal, (padding[0] * RATE_HZ, padding[1] * RATE_HZ)).reshape(-1, RATE_HZ)
    x[~present] = 0
    rms = _rms(x, present, np.pad(nrem, padding), variant.local_threshold)
    near_nrem = widened(np.pad(nrem & usable, padding), _NEAR_S)[BLOCK_S:-BLOCK_S]
    windows = sliding_window_view(x.reshape(-1), 3 * BLOCK)[::BLOCK]
    presence = sliding_window_view(present, 3 * BLOCK_S)[::BLOCK_S]
    variable, loud = np.zeros((2, len(windows), BLOCK_S), np.float32)
    for rows in slices_of(near_nrem.reshape(-1, BLOCK_S).max(1), _BLOCKS_AT_ONCE):
        window = windows[rows]
        loud[rows] = envelope_by_second(window[:, BLOCK:-BLOCK]) / (rms[rows, None] + TINY)
        variable[rows] = relative_variability(
            window, presence[rows], parameters["variability"], loud[rows] >= parameters["amplitude"]
        )
    return variable.reshape(-1)[:seconds], loud.reshape(-1)[:seconds]


def _rms(x: np.ndarray, present: np.ndarray, nrem: np.ndarray, local: bool) -> np.ndarray:
    """For each block, the RMS that its amplitude threshold is a multiple of."""
    power = np.vecdot(x, x).astype(float) / RATE_HZ
    if local:
        sums = [sliding_window_view(v, 3 * BLOCK_S)[::BLOCK_S].sum(1) for v in (power, present)]
        return np.sqrt(sums[0] / np.maximum(sums[1], 1))
    overall = power[nrem].sum() / max((nrem & present).sum(), 1)
    return np.full(len(x) // BLOCK_S - 2, np.sqrt(overall))


def envelope_by_second(blocks: np.ndarray) -> np.ndarray:
    """Equations 11 to 18: the Hilbert envelope of each 30 s, smoothed, and its mean a second."""
    from scipy import fft

    spectra = fft.rfft(blocks)
    spectra[:, [0, -1]] = 0
    spectra *= np.complex64(-1j)
    quadrature = fft.irfft(spectra, overwrite_x=True)
    quadrature *= quadrature
    quadrature += blocks * blocks
    return _smoothed_means(np.sqrt(quadrature, out=quadrature))


def _smoothed_means(envelopes: np.ndarray) -> np.ndarray:
    """Equations 16 and 18 are both means, and reach no further than the next second."""
    seconds = envelopes.reshape(-1, BLOCK_S, RATE_HZ).swapaxes(0, 1)
    for_previous, means, for_next = (seconds @ _smoothing()).T
    means[:, :-1] += for_previous[:, 1:]
    means[:, 1:] += for_next[:, :-1]
    return means


@cache
def _smoothing() -> np.ndarray:
    """For each second, the weights of its samples in the second before, its own and the next.

    Edges are cut short.
    """
    half = RATE_HZ // 4  # (M + 1) / 2, with M = Fc / 2 - 1
    triangle = half - np.abs(np.arange(1 - half, half))
    totals = np.convolve(np.ones(BLOCK), triangle, "same")
    seconds = np.repeat(np.eye(BLOCK_S), RATE_HZ, axis=1) / (RATE_HZ * totals)
    weights = np.pad([np.convolve(each, triangle, "same") for each in seconds], ((1, 1), (0, 0)))
    by_second = weights.T.reshape(BLOCK_S, RATE_HZ, -1)
    return np.array([by_second[at, :, at : at + 3] for at in range(BLOCK_S)], np.float32)


def follow_neighbours(marks: np.ndarray) -> np.ndarray:
    """Equation 19: a second between two that agree takes their value."""
    padded = np.pad(marks, 1)
    return np.where(padded[:-2] == padded[2:], padded[2:], marks)


def fill_two_second_gaps(marks: np.ndarray) -> np.ndarray:
    """Equation 20: the two seconds between two marked pairs."""
    p = np.pad(marks, 3)
    opens = p[:-5] & p[1:-4] & p[4:-1] & p[5:]
    return opens[:-1] | opens[1:]


def kind_of(slow: np.ndarray, fast: np.ndarray) -> Kind:
    """Equation 21: slow counts 1, both 2 and fast 3; an event whose mean is over 2 is fast."""
    return Kind.FAST if np.count_nonzero(fast) > np.count_nonzero(slow) else Kind.SLOW


def measure_leads(job: Job, variant: Variant) -> tuple[list[LeadMarks], Activity]:
    """With the activity that gives the subtypes. The long work comes first."""
    work: list[Callable[[], Any]] = [partial(mark_lead, eeg, job, variant) for eeg in job.leads]
    work += [partial(job.lead_activity, eeg) for eeg in job.leads]
    done = job.results_of(work)
    return done[: len(job.leads)], Activity(done[len(job.leads) :], stages=job.stages)


def events_of(activity: Activity, leads: list[LeadMarks], marked: np.ndarray) -> list[Candidate]:
    """A candidate for each run of marked seconds, with the leads that show it."""
    slow = np.any([lead.slow for lead in leads], axis=0)
    fast = np.any([lead.fast for lead in leads], axis=0)
    found, names = runs(marked), [lead.name for lead in activity.leads]
    shows = np.transpose([totals(found, lead.marked) > 0 for lead in leads]).tolist()
    return [
        candidate(
            activity,
            first,
            last,
            reasons=_REASONS[kind_of(slow[first:last], fast[first:last])],
            leads=tuple(compress(names, showing)),
        )
        for (first, last), showing in zip(found.tolist(), shows, strict=True)
    ]
