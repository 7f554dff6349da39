"""Runs of marked samples, reshaped with no loop in Python: a night has thousands."""

import numpy as np

from capviewer.common.spans import runs


def lasting(mask: np.ndarray, shortest: int) -> np.ndarray:
    """The runs of `shortest` samples or more."""
    found = runs(mask)
    return painted(found[found[:, 1] - found[:, 0] >= shortest], len(mask))


def weighing(mask: np.ndarray, weights: np.ndarray, least: float) -> np.ndarray:
    """The runs whose weights add up to `least` or more."""
    found = runs(mask)
    return painted(found[totals(found, weights) >= least], len(mask))


def totals(found: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The sum of the weights in each run."""
    return np.add.reduceat(np.append(weights, np.float32(0)), found.ravel())[::2]


def closed(mask: np.ndarray, longest_gap: int) -> np.ndarray:
    """With its inner gaps of up to `longest_gap` samples filled."""
    gaps = runs(mask).ravel()[1:-1].reshape(-1, 2)
    return mask | painted(gaps[gaps[:, 1] - gaps[:, 0] <= longest_gap], len(mask))


def widened(mask: np.ndarray, reach: int) -> np.ndarray:
    """With `reach` samples more at each end of each run."""
    wide = mask.copy()
    for shift in range(1, reach + 1):
        wide[shift:] |= mask[:-shift]
        wide[:-shift] |= mask[shift:]
    return wide


def touching(mask: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The runs, whole, that share a sample with the other mask."""
    found = runs(mask)
    shared = np.searchsorted(np.flatnonzero(other), found)
    return painted(found[shared[:, 1] > shared[:, 0]], len(mask))


def painted(found: np.ndarray, length: int) -> np.ndarray:
    """The mask of runs that are in order and do not overlap."""
    lengths = np.diff(found.ravel(), prepend=0, append=length)
    return np.repeat(np.arange(len(lengths)) % 2 == 1, lengths)


def slices_of(mask: np.ndarray, longest: int) -> list[slice]:
    """Its runs, in parts of up to `longest` samples. A slice of an array is no copy."""
    return [
        slice(at, min(at + longest, last))
        for first, last in runs(mask).tolist()
        for at in range(first, last, longest)
    ]


def running_max(values: np.ndarray, reach: int) -> np.ndarray:
    """The highest value within `reach` samples of each."""
    highest, width = np.pad(values, reach, "edge"), 1
    while width <= 2 * reach:
        shift = min(width, 2 * reach + 1 - width)
        highest, width = np.maximum(highest[:-shift], highest[shift:]), width + shift
    return highest
