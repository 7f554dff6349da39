"""Zero-phase filters, applied in the frequency domain.

A response is the gain at each frequency. The Butterworth ones are those of a filter run forwards
and backwards, so they pass half the amplitude at their corners, whatever the sampling rate.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

Response = Callable[[np.ndarray], np.ndarray]
Band = tuple[float, float]

_FRAME_S = 128
_MARGIN_S = 14  # the ringing of a 0.3 Hz corner has died away by then
_FRAMES_AT_ONCE = 48
_TINY = 1e-9


def band_pass(band: Band, order: int = 4) -> Response:
    # numpy is far slower to raise a negative number to a power.
    return lambda hz: 1 / (1 + np.abs(_detuning(hz, band)) ** (2 * order))


def band_stop(band: Band, order: int = 4) -> Response:
    return lambda hz: 1 - band_pass(band, order)(hz)


def rectangular(band: Band) -> Response:
    return lambda hz: ((hz >= band[0]) & (hz < band[1])).astype(float)


def _detuning(hz: np.ndarray, band: Band) -> np.ndarray:
    return (hz**2 - band[0] * band[1]) / (np.maximum(hz, _TINY) * (band[1] - band[0]))


def filtered(
    samples: np.ndarray,
    rate_hz: int,
    responses: Sequence[Response],
    needed: np.ndarray | None = None,
) -> list[np.ndarray]:
    """One long signal through each response, in overlapping frames.

    `needed` has one flag a second. A frame with no needed second is left at 0.
    """
    from scipy import fft  # faster than numpy's on many rows, and slow to import

    frame, margin = _FRAME_S * rate_hz, _MARGIN_S * rate_hz
    hop = frame - 2 * margin
    tail = margin + -len(samples) % hop
    frames = sliding_window_view(np.pad(samples, (margin, tail), "reflect"), frame)[::hop]
    hz = fft.rfftfreq(frame, 1 / rate_hz)
    gains = [response(hz).astype(np.complex64) for response in responses]  # or each use casts it
    outputs = [np.zeros((len(frames), hop), np.float32) for _ in responses]
    wanted = np.arange(len(frames))
    if needed is not None:
        wanted = np.flatnonzero(np.bincount(np.flatnonzero(needed) * rate_hz // hop))
    for first in range(0, len(wanted), _FRAMES_AT_ONCE):
        rows = wanted[first : first + _FRAMES_AT_ONCE]
        spectra = fft.rfft(frames[rows])
        for gain, output in zip(gains, outputs, strict=True):
            output[rows] = fft.irfft(spectra * gain, overwrite_x=True)[:, margin:-margin]
    return [output.reshape(-1)[: len(samples)] for output in outputs]


def bridge_holes(samples: np.ndarray, missing: np.ndarray) -> None:
    """Draw a straight line across each hole, in place, so that no filter meets a step."""
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
    for first, last in edges.tolist():
        ends = [samples[i] for i in (first - 1, last) if 0 <= i < len(samples)] or [0.0]
        samples[first:last] = np.linspace(ends[0], ends[-1], last - first)


def moving_mean(values: np.ndarray, width: int, weights: np.ndarray | None = None) -> np.ndarray:
    """A centred mean of `width` values, cut short at the edges and where the weights are 0."""
    weights = np.ones(len(values)) if weights is None else weights.astype(float)
    before, after = width // 2, width - width // 2

    def sums(series: np.ndarray) -> np.ndarray:
        total = np.cumsum(np.concatenate([np.zeros(before + 1), series, np.zeros(after - 1)]))
        return total[width:] - total[:-width]

    return sums(values * weights) / np.maximum(sums(weights), _TINY)
