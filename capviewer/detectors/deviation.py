"""Equations 1 to 10 of Ferri et al. 2012: how much a second varies, against its background.

Equation 3 takes 65 steps for each sample, and most of a night lies far under every threshold. So
it is taken only where it can decide something. The events are those of taking it everywhere.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from capviewer.signals.eeg import RATE_HZ

BLOCK_S = 30
BLOCK = BLOCK_S * RATE_HZ
TINY = np.float32(1e-20)
_HALF = RATE_HZ // 2
_WIDTH = RATE_HZ + 1
_QUARTER = RATE_HZ // 4
_SAMPLES_AT_ONCE = 8208  # over numpy's buffer size, under which it would copy them first
_ROUNDING = np.float32(1.001)


def relative_variability(
    windows: np.ndarray, presence: np.ndarray, threshold: float, loud: np.ndarray
) -> np.ndarray:
    """One row a 90 s window, with its seconds of signal in `presence`.

    Half the samples of a central second exceed S exactly when the value returned for it does.
    That holds for the seconds that are `loud`. The others can be no event, and may get the
    value at their middle instead.
    """
    present = None if presence.all() else np.repeat(presence, RATE_HZ, axis=1)
    whole = mean_deviation(windows, present)  # 1, 2
    limit = np.float32(threshold) * whole
    highest = ceiling(windows[:, BLOCK - _HALF : 2 * BLOCK + _HALF])
    rows, seconds = np.nonzero(loud | (highest >= limit[:, None]))
    around = sliding_window_view(windows, 2 * RATE_HZ, axis=1)[:, BLOCK - _HALF :: RATE_HZ]
    instant = sliding_deviation(around[rows, seconds])  # 3, 4
    quiet = np.ones((len(windows), BLOCK_S, RATE_HZ), np.float32)
    quiet[rows, seconds] = instant < limit[rows, None]  # 5, 7
    quiet[~presence[:, BLOCK_S:-BLOCK_S]] = 0
    blocks = windows[:, BLOCK:-BLOCK]
    background = mean_deviation(blocks, quiet.reshape(-1, BLOCK))  # 6, 8
    background = np.where(quiet.max((1, 2)), background, whole)
    typical = _own_deviation(blocks)
    instant.sort()
    typical[rows, seconds] = instant[:, _HALF]
    return typical / (background[:, None] + TINY)  # 9, 10


def mean_deviation(rows: np.ndarray, chosen: np.ndarray | None) -> np.ndarray:
    """Equations 1 and 6: the mean distance of a row's chosen samples from their mean."""
    weights = np.ones(rows.shape[1], np.float32) if chosen is None else chosen
    weights = weights.astype(np.float32, copy=False)
    counts = np.maximum(np.vecdot(weights, weights), 1)  # products are far quicker than sums
    distances = rows - (np.vecdot(rows, weights) / counts)[:, None]
    return np.vecdot(np.abs(distances, out=distances), weights) / counts


def sliding_deviation(rows: np.ndarray) -> np.ndarray:
    """Equation 3: a window of one second slides by one sample, about its own mean.

    The rows carry half a second more at each end. As the distances above and below a mean are
    equal, their sum is twice that of max(x, mean) - mean, which takes one pass fewer.
    """
    if not (step := len(rows)):
        return rows[:, RATE_HZ:]
    flat = rows.T.ravel()  # so that a shift by one sample is one long step for all the rows
    sums, span = flat, step
    while span < RATE_HZ * step:
        sums, span = sums[:-span] + sums[span:], 2 * span
    means = (sums[:-step] + flat[span:]) / np.float32(_WIDTH)
    shifted, total = sliding_window_view(flat, len(means))[::step], np.empty_like(means)
    scratch, ones = np.empty((_WIDTH, _SAMPLES_AT_ONCE), np.float32), np.ones(_WIDTH, np.float32)
    for first in range(0, len(means), _SAMPLES_AT_ONCE):
        part = slice(first, first + _SAMPLES_AT_ONCE)
        larger = np.maximum(shifted[:, part], means[part], out=scratch[:, : len(means[part])])
        np.matmul(ones, larger, out=total[part])
    total -= _WIDTH * means
    return np.multiply(total.reshape(-1, step).T, np.float32(2 / RATE_HZ), order="C")


def ceiling(rows: np.ndarray) -> np.ndarray:
    """For each second, a value that equation 3 never exceeds, of rows as `sliding_deviation`'s.

    A mean distance is at most the root mean square, and the windows that begin in one quarter of
    a second all lie in five quarters, whose sum of squares about their mean is no smaller.
    """
    quarters = np.ascontiguousarray(rows).reshape(-1, _QUARTER)
    ones = np.ones(_QUARTER, np.float32)
    both = np.array([quarters @ ones, np.square(quarters) @ ones]).reshape(2, len(rows), -1)
    pairs = both[..., :-1] + both[..., 1:]
    sums, squares = pairs[..., :-3] + pairs[..., 2:-1] + both[..., 4:]
    spread = squares * _ROUNDING - sums * sums / (5 * _QUARTER)
    most = np.maximum.reduce([spread[:, quarter::4] for quarter in range(4)])
    return np.sqrt(_WIDTH * np.maximum(most, 0)) / RATE_HZ


def _own_deviation(blocks: np.ndarray) -> np.ndarray:
    """Of each second about its own mean: equation 3 at its middle, but for one sample."""
    seconds, even = blocks.reshape(-1, RATE_HZ), np.full(RATE_HZ, 1 / RATE_HZ, np.float32)
    distances = seconds - (seconds @ even)[:, None]
    return (np.abs(distances, out=distances) @ even).reshape(len(blocks), -1)
