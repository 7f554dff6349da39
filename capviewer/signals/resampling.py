"""Bring a signal to another rate."""

from functools import lru_cache
from math import gcd

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

MARGIN_S = 1
"""Whole seconds at each end of a block, which `resampled` uses up."""

_HALF_WIDTH = 12  # of the kernel, in samples of the slower rate
_KAISER_BETA = 6.0


def resampled(block: np.ndarray, seconds: int, from_hz: float, to_hz: int) -> np.ndarray:
    """`seconds` at the new rate, from a block with a margin at each end."""
    if from_hz == to_hz:
        return block[MARGIN_S * to_hz : -MARGIN_S * to_hz]
    if depends_on_block(from_hz, to_hz):
        return _by_fourier(block, seconds, to_hz)
    step, reach, kernel = _polyphase(int(from_hz), to_hz)
    # A matrix product does every phase of the filter: far faster than a convolution. Taken a
    # step at a time, the rows do not overlap, so the product need not copy them.
    first = MARGIN_S * int(from_hz) - reach
    rows = sliding_window_view(block[first:], len(kernel))[::step][: seconds * int(from_hz) // step]
    out = rows[:, :step] @ kernel[:step]
    for at in range(step, len(kernel), step):
        out += rows[:, at : at + step] @ kernel[at : at + step]
    return out.reshape(-1)


def depends_on_block(from_hz: float, to_hz: int) -> bool:
    """An odd rate takes a transform of the whole block, so its ends change the samples a little."""
    is_odd = from_hz != int(from_hz) or from_hz <= _HALF_WIDTH
    return is_odd or _steps(int(from_hz), to_hz)[0] > 4096


def _steps(from_hz: int, to_hz: int) -> tuple[int, int]:
    """Samples in and out of one row of the product: a whole fraction of a second."""
    parts = gcd(from_hz, to_hz, 4)
    return from_hz // parts, to_hz // parts


@lru_cache(maxsize=16)
def _polyphase(from_hz: int, to_hz: int) -> tuple[int, int, np.ndarray]:
    step, outputs = _steps(from_hz, to_hz)
    slower_hz = min(from_hz, to_hz)
    reach = -(-_HALF_WIDTH * from_hz // slower_hz)
    lag_s = np.arange(-reach, step + reach)[:, None] / from_hz - np.arange(outputs) / to_hz
    lag = lag_s * slower_hz
    taper = np.i0(_KAISER_BETA * np.sqrt(np.clip(1 - (lag / _HALF_WIDTH) ** 2, 0, 1)))
    kernel = np.sinc(lag) * taper * (np.abs(lag) < _HALF_WIDTH)
    return step, reach, (kernel / kernel.sum(0)).astype(np.float32)


def _by_fourier(block: np.ndarray, seconds: int, to_hz: int) -> np.ndarray:
    count = (seconds + 2 * MARGIN_S) * to_hz
    if len(block) < 2:
        return np.zeros(seconds * to_hz, np.float32)
    trend = np.linspace(block[0], block[-1], len(block))
    changed = np.fft.irfft(np.fft.rfft(block - trend), count) * count / len(block)
    changed += np.linspace(block[0], block[-1], count)
    return changed[MARGIN_S * to_hz : -MARGIN_S * to_hz].astype(np.float32)
