"""Equations 1 to 10 of Ferri et al. 2012: how much a second varies, against its background.

Equation 3 takes 65 steps for each sample, and most of a night lies far under every threshold. So
it is first taken at every eighth sample, which bounds those between, and then in full wherever
it can decide something. The events are the same as if it were taken everywhere.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from capviewer.signals.eeg import RATE_HZ

BLOCK_S = 30
BLOCK = BLOCK_S * RATE_HZ
TINY = np.float32(1e-20)
_HALF = RATE_HZ // 2
_WIDTH = RATE_HZ + 1
_STRIDE = 8
_LOOKS = RATE_HZ // _STRIDE  # in a second
_SAMPLES_AT_ONCE = 8208  # over numpy's buffer size, under which it would copy them first
_ROUNDING = np.float32(1.001)


def relative_variability(
    windows: np.ndarray, presence: np.ndarray, threshold: float, loud: np.ndarray
) -> np.ndarray:
    """One row a 90 s window, with its seconds of signal in `presence`.

    Half the samples of a central second exceed S exactly when the value returned for it does.
    That holds for the seconds that are `loud`. The others can be no event, and may get an
    estimate, which is usually within a few per cent.
    """
    present = None if presence.all() else np.repeat(presence, RATE_HZ, axis=1)
    whole = mean_deviation(windows, present)  # 1, 2
    limit = np.float32(threshold) * whole
    typical, highest = outline(windows[:, BLOCK - _HALF : 2 * BLOCK + 3 * _HALF])
    rows, seconds = np.nonzero(loud | (highest * _ROUNDING >= limit[:, None]))
    around = sliding_window_view(windows, 2 * RATE_HZ, axis=1)[:, BLOCK - _HALF :: RATE_HZ]
    instant = sliding_deviation(around[rows, seconds])  # 3, 4
    quiet = np.ones((len(windows), BLOCK_S, RATE_HZ), np.float32)
    quiet[rows, seconds] = instant < limit[rows, None]  # 5, 7
    quiet[~presence[:, BLOCK_S:-BLOCK_S]] = 0
    background = mean_deviation(windows[:, BLOCK:-BLOCK], quiet.reshape(-1, BLOCK))  # 6, 8
    background = np.where(quiet.max((1, 2)), background, whole)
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

    The rows carry half a second more at each end.
    """
    if not (step := len(rows)):
        return rows[:, RATE_HZ:]
    flat = rows.T.ravel()  # so that a shift by one sample is one long step for all the rows
    sums = _sums(flat, RATE_HZ, step)[:-step] + flat[RATE_HZ * step :]
    windows = sliding_window_view(flat, len(sums))[::step]
    found = _deviation(windows, np.ones(_WIDTH, np.float32), sums)
    return np.ascontiguousarray(found.reshape(-1, step).T)


def outline(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each second, about the median of equation 3, and a value that it never exceeds.

    The rows carry half a second more at their start, and a second and a half at their end.
    """
    by_stride = rows.reshape(len(rows), -1, _STRIDE)
    phases = np.zeros((_STRIDE, len(rows) + 1, by_stride.shape[1]), np.float32)
    phases[:, :-1] = by_stride.transpose(2, 0, 1)
    phases = phases.reshape(_STRIDE, -1)[:, : rows.size // _STRIDE + _LOOKS + 1]
    looks = _at_each_stride(phases)
    highest = (looks[:-1] + looks[1:] + _most_change(phases)) / 2
    middles = np.sort(sliding_window_view(looks, _LOOKS + 1)[::_LOOKS])[:, _LOOKS // 2]
    highest = highest.reshape(-1, _LOOKS).T.copy().max(0)  # far quicker along a few long rows
    return middles.reshape(len(rows), -1)[:, :-2], highest.reshape(len(rows), -1)[:, :-2]


def _at_each_stride(phases: np.ndarray) -> np.ndarray:
    """Equation 3, of a signal that has one stride in each column."""
    sums = _sums(phases.sum(0), _LOOKS, 1)[:-1] + phases[0, _LOOKS:]
    counted = np.arange(_STRIDE)[:, None] + _STRIDE * np.arange(_LOOKS + 1) < _WIDTH
    return _deviation(sliding_window_view(phases, len(sums), axis=1), counted, sums)


def _most_change(phases: np.ndarray) -> np.ndarray:
    """How far equation 3 can move within each stride. When one sample takes the place of another,
    the sum of the distances moves by twice their difference at most."""
    leaving = phases[:, : -_LOOKS - 1]
    swaps = np.vstack([phases[1:, _LOOKS:-1], phases[:1, _LOOKS + 1 :]])
    swaps -= leaving
    return np.full(_STRIDE, 2 / RATE_HZ, np.float32) @ np.abs(swaps, out=swaps)


def _sums(values: np.ndarray, count: int, step: int) -> np.ndarray:
    """Of `count` values, a power of two, that are `step` apart."""
    for doubling in range(count.bit_length() - 1):
        values = values[: -(step << doubling)] + values[step << doubling :]
    return values


def _deviation(windows: np.ndarray, counted: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """The last axis goes from window to window. `counted` says which of the samples belong to one.

    As the distances above and below a mean are equal, their sum is twice that of
    max(x, mean) - mean, which takes one pass fewer.
    """
    means, total = sums / np.float32(_WIDTH), np.empty_like(sums)
    weights = counted.astype(np.float32).reshape(-1)
    scratch = np.empty((*counted.shape, _SAMPLES_AT_ONCE), np.float32)
    for first in range(0, len(sums), _SAMPLES_AT_ONCE):
        part = slice(first, first + _SAMPLES_AT_ONCE)
        larger = np.maximum(windows[..., part], means[part], out=scratch[..., : len(means[part])])
        np.matmul(weights, larger.reshape(len(weights), -1), out=total[part])
    total -= _WIDTH * means
    total *= np.float32(2 / RATE_HZ)
    return total
