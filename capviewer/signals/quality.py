"""Whether a lead looks like EEG, from a sample of the night."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from capviewer.common.caching import kept_with
from capviewer.common.spans import Spans
from capviewer.signals.derivation import Lead
from capviewer.signals.recording import Recording

PLAUSIBLE_UV = (1.0, 300.0)
_WINDOWS = 24
_WINDOW_S = 2.0


@dataclass(frozen=True)
class Quality:
    amplitude_uv: float  # the median RMS from 1 to 30 Hz
    mains_uv: float
    flat_share: float
    step_uv: float = 0.0  # the smallest difference between two values

    @property
    def flat(self) -> bool:
        return self.flat_share > 0.5

    @property
    def doubt(self) -> str:
        """Why the amplitude is not that of EEG; empty if it is."""
        if self.flat:
            return "is flat"
        if not PLAUSIBLE_UV[0] <= self.amplitude_uv <= PLAUSIBLE_UV[1]:
            return f"has an amplitude of {self.amplitude_uv:.3g} µV RMS, implausible for EEG"
        return ""


def assess(
    recording: Recording, leads: Sequence[Lead], within: Spans | None = None
) -> list[Quality]:
    """Judge each lead from short windows spread over `within`, or over the whole recording."""
    spans = ((within or Spans()) & recording.recorded) or recording.recorded
    key = "quality", recording.channels, tuple(leads), tuple(spans)
    return list(kept_with(recording, key, lambda: _assessed(recording, leads, spans)))


def _assessed(recording: Recording, leads: Sequence[Lead], spans: Spans) -> list[Quality]:
    lengths = spans.ends - spans.starts
    places = (np.arange(_WINDOWS) + 0.5) / _WINDOWS * lengths.sum()
    which = np.searchsorted(np.cumsum(lengths), places)
    times = spans.ends[which] - (np.cumsum(lengths)[which] - places)
    times = np.maximum(np.minimum(times, spans.ends[which] - _WINDOW_S), spans.starts[which])
    windows = [recording.read_leads(leads, time_s, _WINDOW_S) for time_s in times.tolist()]
    return [_quality([w[i] for w in windows], lead.rate_hz) for i, lead in enumerate(leads)]


def _quality(windows: list[np.ndarray], rate_hz: float) -> Quality:
    if not np.isfinite(np.concatenate(windows)).all():
        windows = [window[np.isfinite(window)] for window in windows]
    by_length = defaultdict(list)  # those of one length share a transform
    for window in windows:
        by_length[len(window)].append(window)
    figures = [_figures(np.array(rows), rate_hz) for n, rows in by_length.items() if n > 3]
    if not figures:
        return Quality(0.0, 0.0, 1.0)
    amplitudes, mains, flat = np.hstack(figures).tolist()
    steps = np.diff(np.unique(np.concatenate(windows)))
    step_uv = float(steps.min()) if len(steps) > 1 else 0.0
    return Quality(median(amplitudes), median(mains), fmean(flat), step_uv)


def _figures(windows: np.ndarray, rate_hz: float) -> np.ndarray:
    """For each window: its RMS in the band of EEG, its RMS at the mains, and whether it is flat."""
    hz = np.fft.rfftfreq(windows.shape[1], 1 / rate_hz)
    spectra = np.fft.rfft(windows - windows.mean(1, float, keepdims=True), norm="forward")
    bands = (hz >= 1) & (hz <= 30), (np.abs(hz - 50) <= 1) | (np.abs(hz - 60) <= 1)
    rms = [np.sqrt(2 * (np.abs(spectra[:, band]) ** 2).sum(1)) for band in bands]
    return np.array([*rms, np.count_nonzero(np.diff(np.sort(windows)), axis=1) < 3])


def faults(qualities: Sequence[Quality]) -> list[str]:
    """For each lead, why it cannot be used; empty if it can. Leads are judged against each other,
    as a wrong unit scales them all and does not disturb a detector."""
    live = [quality.amplitude_uv for quality in qualities if not quality.flat]
    found = []
    for quality in qualities:
        others = list(live)
        if not quality.flat:
            others.remove(quality.amplitude_uv)
        usual = float(np.median(others)) if others else None
        if quality.flat or (usual and quality.amplitude_uv < min(usual / 10, PLAUSIBLE_UV[0])):
            found.append("it is flat")
        elif usual and quality.amplitude_uv > max(6 * usual, 100):
            found.append(
                f"it seems detached (its amplitude is {quality.amplitude_uv / usual:.0f} times "
                "that of the others)"
            )
        elif others and _hums(quality) and not all(_hums(q) for q in qualities if not q.flat):
            found.append("it seems detached (mains hum is far larger than its EEG)")
        else:
            found.append("")
    return found


def _hums(quality: Quality) -> bool:
    return quality.mains_uv > 5 * quality.amplitude_uv
