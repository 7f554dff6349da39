"""Spectra: of an event, and of the whole night."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from capviewer.common.caching import kept_with
from capviewer.common.progress import Progress, silent
from capviewer.signals.derivation import Lead
from capviewer.signals.recording import Recording

HIGHEST_HZ = 25.0
SEGMENT_S = 2.0
_MOST_COLUMNS = 2400


def spectrum(samples: np.ndarray, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """Welch's power density in µV²/Hz, in steps of 0.5 Hz. NaN where there is no signal."""
    length = max(round(SEGMENT_S * rate_hz), 2)
    hz = np.fft.rfftfreq(length, 1 / rate_hz)
    width = min(length, len(samples))
    if width < 4:
        return hz, np.full(len(hz), np.nan)
    segments = sliding_window_view(samples, width)[:: width // 2]
    segments = segments[np.isfinite(segments).all(1)].astype(float)
    if not len(segments):
        return hz, np.full(len(hz), np.nan)
    taper = np.hanning(width)
    centred = (segments - segments.mean(1, keepdims=True)) * taper
    power = np.abs(np.fft.rfft(centred, length)) ** 2
    return hz, 2 * power.mean(0) / (rate_hz * (taper**2).sum())


def spectrogram(recording: Recording, lead: Lead, progress: Progress = silent) -> np.ndarray:
    """Decibels, one column a stretch of the night and one row 0.5 Hz up to 25 Hz.

    A very long recording is sampled, so that neither time nor memory grows with it.
    """
    key = "spectrogram", recording.channels, lead
    return kept_with(recording, key, lambda: _spectrogram(recording, lead, progress))


def _spectrogram(recording: Recording, lead: Lead, progress: Progress) -> np.ndarray:
    count = int(np.clip(recording.duration_s // 15, 1, _MOST_COLUMNS))
    step_s = recording.duration_s / count
    rows = np.arange(0.5, HIGHEST_HZ + 0.1, 0.5)
    image = np.empty((len(rows), count), np.float32)
    for column in range(count):
        progress(column / count)
        samples = recording.read_leads([lead], column * step_s, min(step_s, 15.0))[0]
        hz, power = spectrum(samples, lead.rate_hz)
        image[:, column] = np.interp(rows, hz, 10 * np.log10(power + 1e-20), right=np.nan)
    return image


def dominant_frequency(samples: np.ndarray, rate_hz: float) -> float | None:
    """The strongest frequency of a short stretch, from 0.3 Hz up."""
    if len(samples) < 8 or not np.isfinite(samples).all() or not np.ptp(samples):
        return None
    length = max(len(samples), round(20 * rate_hz))
    amplitude = np.abs(np.fft.rfft((samples - samples.mean()) * np.hanning(len(samples)), length))
    hz = np.fft.rfftfreq(length, 1 / rate_hz)
    return float(hz[np.argmax(amplitude * (hz >= 0.3))])
