"""Sets of time spans, and runs of marked samples."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from math import inf
from typing import Any

import numpy as np

Span = tuple[float, float]
"""Start and end in seconds. The start belongs to the span and the end does not."""

EPSILON_S = 1e-6
"""Times closer than this are equal: 0.1 + 0.2 must not cross a limit of 0.3."""


class Spans:
    """A set of moments, as sorted spans that do not touch."""

    def __init__(self, spans: Iterable[Span] | np.ndarray = ()) -> None:
        # Plain Python: most sets are a page's few spans, for which numpy's calls cost the most.
        starts: list[float] = []
        ends: list[float] = []
        pairs = (
            spans.reshape(-1, 2).tolist() if isinstance(spans, np.ndarray) else map(tuple, spans)
        )
        for start_s, end_s in sorted(pairs):
            if not end_s > start_s + EPSILON_S:
                continue
            if not ends or start_s > ends[-1] + EPSILON_S:
                starts.append(start_s)
                ends.append(end_s)
            elif end_s > ends[-1]:
                ends[-1] = end_s
        self.starts, self.ends = np.array(starts, float), np.array(ends, float)

    def __iter__(self) -> Iterator[Span]:
        return zip(self.starts.tolist(), self.ends.tolist(), strict=True)

    def __len__(self) -> int:
        return len(self.starts)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Spans) and list(self) == list(other))

    def __or__(self, other: "Spans") -> "Spans":
        return Spans([*self, *other]) if other else self

    def __and__(self, other: "Spans") -> "Spans":
        fewer, more = sorted((self, other), key=len)
        return fewer._where(more, inside=True)

    def __sub__(self, other: "Spans") -> "Spans":
        return self._where(other, inside=False) if other else self

    @cached_property
    def total_s(self) -> float:
        return round(float((self.ends - self.starts).sum()), 6)

    def contains(self, time_s: Any) -> np.ndarray:
        """For each time, whether it is in the set."""
        nudged = np.add(time_s, EPSILON_S)
        return self.starts.searchsorted(nudged) > self.ends.searchsorted(nudged)

    def seconds_in(self, start_s: Any, end_s: Any) -> np.ndarray:
        """For each span, how much of it is in the set."""
        if not self:
            return np.zeros(np.shape(start_s))
        return np.interp(end_s, *self._running_total) - np.interp(start_s, *self._running_total)

    def touches(self, start_s: Any, end_s: Any) -> np.ndarray:
        return self.seconds_in(start_s, end_s) > EPSILON_S

    def sampled(self, count: int, step_s: float = 1.0, start_s: float = 0.0) -> np.ndarray:
        """A mask of `count` steps, each judged at its middle."""
        return self.contains(start_s + (np.arange(count) + 0.5) * step_s)

    @cached_property
    def _running_total(self) -> tuple[np.ndarray, np.ndarray]:
        lengths, (times, totals) = self.ends - self.starts, np.empty((2, 2 * len(self)))
        times[::2], times[1::2], totals[1::2] = self.starts, self.ends, lengths.cumsum()
        totals[::2] = totals[1::2] - lengths
        return times, totals

    def _where(self, other: "Spans", inside: bool) -> "Spans":
        starts, ends = other.starts.tolist(), other.ends.tolist()
        if not inside:
            starts, ends = [-inf, *ends], [*starts, inf]
        shared = []
        for start_s, end_s in self:
            for at in range(bisect_right(ends, start_s), bisect_left(starts, end_s)):
                shared.append((max(start_s, starts[at]), min(end_s, ends[at])))
        return Spans(shared)


def moved_spans(spans: Iterable[Span], by_s: float) -> tuple[Span, ...]:
    return tuple((onset_s + by_s, end_s + by_s) for onset_s, end_s in spans)


def runs(mask: np.ndarray) -> np.ndarray:
    """The first index and the index past the last of each run of True, one row a run."""
    padded = np.concatenate([[False], mask, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def bridged(mask: np.ndarray, longest_gap: int) -> np.ndarray:
    """The mask with its inner gaps of up to `longest_gap` samples filled."""
    filled = mask.copy()
    gaps = runs(mask).ravel()[1:-1].reshape(-1, 2)
    for first, last in gaps[gaps[:, 1] - gaps[:, 0] <= longest_gap]:
        filled[first:last] = True
    return filled


def without_short(mask: np.ndarray, shortest: int) -> np.ndarray:
    """The mask less its runs of under `shortest` samples."""
    kept = mask.copy()
    found = runs(mask)
    for first, last in found[found[:, 1] - found[:, 0] < shortest]:
        kept[first:last] = False
    return kept
