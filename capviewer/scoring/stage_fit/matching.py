"""How closely stages follow the signs of sleep in an EEG, where they are and at every shift.

A series has one value a step, and NaN where there is none.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from capviewer.common.spans import EPSILON_S
from capviewer.scoring.hypnogram import Hypnogram, Stage

STAGES = (Stage.W, Stage.REM, Stage.N1, Stage.N2, Stage.N3)
UNSTAGED = len(STAGES)
_INDEX = {stage: index for index, stage in enumerate(STAGES)}
_INDEX |= {Stage.N: _INDEX[Stage.N2], Stage.S4: _INDEX[Stage.N3]}
_EXPECTED = np.array(
    [
        [0.0, 0.5, 0.5, 1.0, 1.5, np.nan],  # slow waves
        [0.0, 0.0, 0.0, 1.0, 1.0, np.nan],  # spindles
        [0.0, 1.0, 1.0, 1.0, 1.0, np.nan],  # theta
    ]
)
"""How much of each sign each of `STAGES` should show."""

_IS_STAGE = np.column_stack([np.eye(len(STAGES)), np.full(len(STAGES), np.nan)])

_ORDER = (
    *((0, Stage.N3, lighter) for lighter in (Stage.N2, Stage.N1, Stage.REM, Stage.W)),
    *((0, Stage.N2, lighter) for lighter in (Stage.N1, Stage.REM, Stage.W)),
    *((2, asleep, Stage.W) for asleep in (Stage.N1, Stage.REM)),
)
"""A sign, and two stages of which the first has more of it. N1 and REM look alike in the EEG."""

_SHORTEST_STAGE_S = 300
_EPOCH_S = 30
_TREND_S = 420


@dataclass(frozen=True)
class Match:
    """Two correlations of the stages with the EEG, from -1 to 1.

    All nights have their deep sleep early and in cycles, so two different nights can agree in
    `overall`. `detail` leaves out the trend over 7 minutes, and is taken near changes of stage:
    only the right stages change when the EEG does.
    """

    overall: float = 0.0
    detail: float = 0.0
    detail_s: float = 0.0  # the time near changes of stage
    shift_s: float = 0.0  # how far the stages were moved

    @property
    def evidence(self) -> float:
        """`detail` weighed by its time. Other nights' stages give 0, and seldom as much as 2."""
        return self.detail * sqrt(self.detail_s / 40)


def stage_steps(hypnogram: Hypnogram, start_s: float, count: int, step_s: float) -> np.ndarray:
    """For each step, an index into `STAGES`, or `UNSTAGED`."""
    steps, middles_s = np.full(count, UNSTAGED), start_s + (np.arange(count) + 0.5) * step_s
    edges = (middles_s + EPSILON_S).searchsorted([bout[:2] for bout in hypnogram.bouts], "right")
    for (first, last), bout in zip(edges.tolist(), hypnogram.bouts, strict=True):
        steps[first:last] = _INDEX.get(bout.stage, UNSTAGED)
    return steps


class Matcher:
    """Compares any number of hypnograms with the three signs of one EEG."""

    def __init__(self, signs: np.ndarray, step_s: float) -> None:
        self._step_s = step_s
        self.signs = self._mean(signs, _EPOCH_S).round(9)  # so that equal values stay equal
        self.known = np.isfinite(signs[0])
        ranks = np.array([_ranks(sign) for sign in self.signs])
        self._depth = _powers(ranks[:1])
        self._detail = _powers(ranks - self._mean(ranks, _TREND_S))

    def match(self, stages: np.ndarray) -> Match:
        """Of stages that have one step for each of the EEG's."""
        course, changes = self._courses(_EXPECTED, stages)
        return self._matched(self._depth, _ranks(course[0]), changes)

    def renamed(self, stages: np.ndarray, namings: Iterable[Sequence[int]]) -> Iterator[Match]:
        """The match under each naming, which gives every stage another's index."""
        shares, changes = self._courses(_IS_STAGE, stages)  # means are linear, so these serve all
        mixes, counts, eeg_depth = _by_mix(shares, self._depth)
        for naming in namings:
            signs = _EXPECTED.take(naming, 1)
            yield self._matched(eeg_depth, _ranks(signs[0] @ mixes, counts), signs @ changes)

    def best_shift(self, stages: np.ndarray, first_step: int) -> Match:
        """Of stages of any length that now begin at `first_step`."""
        course, changes = self._courses(_EXPECTED, stages)
        depth, changes = _powers(_ranks(course[0])[None]), _powers(_where_any(changes))
        overall, _ = _correlation(_sums_at_every_lag(self._depth, depth))
        detail, count = _correlation(_sums_at_every_lag(self._detail, changes))
        # A short overlap agrees by chance more easily.
        best = int(((detail + overall / 4) * np.sqrt(count)).argmax())
        shift_s = float(best - (len(stages) - 1) - first_step) * self._step_s
        detail_s = float(count[best]) * self._step_s
        return Match(float(overall[best]), float(detail[best]), detail_s, shift_s)

    def disorder(self, stages: np.ndarray) -> list[tuple[float, Stage, Stage]]:
        """Pairs of stages, the least in order first, each with the chance that the EEG of the
        deeper stage looks deeper than the EEG of the lighter one."""
        found = []
        for sign, deeper, lighter in _ORDER:
            values = self.signs[sign]
            high, low = (
                values[self.known & (stages == STAGES.index(s))] for s in (deeper, lighter)
            )
            if min(len(high), len(low)) * self._step_s >= _SHORTEST_STAGE_S:
                chance = np.searchsorted(np.sort(low), high).mean() / len(low)
                found.append((float(chance), deeper, lighter))
        return sorted(found)

    def spread(self) -> float:
        """How far the slow waves vary from minute to minute, as a logarithm of power."""
        slow = self._mean(self.signs[:1], 120)[0, self.known]
        return float(np.ptp(np.quantile(slow, [0.05, 0.95])))

    def _matched(self, eeg_depth: np.ndarray, depth: np.ndarray, changes: np.ndarray) -> Match:
        overall, _ = _correlation(_sums(eeg_depth, _powers(depth[None])))
        detail, count = _correlation(_sums(self._detail, _powers(_where_any(changes))))
        return Match(float(overall), float(detail), float(count) * self._step_s)

    def _courses(self, by_stage: np.ndarray, stages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's value through the night, and the same less its trend."""
        course = self._mean(by_stage.take(stages, 1), _EPOCH_S)
        return course, course - self._mean(course, _TREND_S)

    def _mean(self, rows: np.ndarray, over_s: float) -> np.ndarray:
        """A moving mean. Holes stay holes."""
        reach, known = round(over_s / 2 / self._step_s), np.isfinite(rows)
        counted = known[:1] if (known == known[0]).all() else known
        counts = np.where(counted, _moving_sum(counted, reach), np.nan)
        return _moving_sum(np.where(known, rows, 0), reach) / counts


def _where_any(changes: np.ndarray) -> np.ndarray:
    return np.where((np.abs(changes) < 1e-6).all(0), np.nan, changes)


def _by_mix(shares: np.ndarray, powers: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A night's thousands of steps have only some dozens of mixes of stages.

    Gives each mix, the number of its steps, and the sums of the powers over them.
    """
    order = np.lexsort(shares)
    order = order[np.isfinite(shares[0, order])]
    firsts = np.flatnonzero(np.diff(shares[:, order], prepend=-1).any(0))
    counts = np.diff(firsts, append=len(order))
    return shares[:, order[firsts]], counts, np.add.reduceat(powers[..., order], firsts, -1)


def _moving_sum(rows: np.ndarray, reach: int) -> np.ndarray:
    width, count = 2 * reach + 1, rows.shape[1]
    padded = np.zeros((len(rows), count + width), np.result_type(rows, np.int8))
    padded[:, reach + 1 : reach + 1 + count] = rows
    totals = padded.cumsum(1)
    return totals[:, width:] - totals[:, :count]


def _ranks(series: np.ndarray, repeats: np.ndarray | None = None) -> np.ndarray:
    """From 0 to 1. Equal values share a rank. A value stands for as many as it `repeats`."""
    known = np.isfinite(series)
    values, ranked = series[known].round(9), np.full(len(series), np.nan)
    level = np.unique(values).searchsorted(values)  # its inverse would take a slow sort
    counts = np.bincount(level, None if repeats is None else repeats[known])
    ranked[known] = (np.cumsum(counts) - counts / 2)[level] / counts.sum()
    return ranked


def _powers(rows: np.ndarray) -> np.ndarray:
    known, powers = np.isfinite(rows), np.zeros((3, *rows.shape))
    powers[0] = known
    np.copyto(powers[1], rows, where=known)
    np.square(powers[1], out=powers[2])
    return powers


_OF_X, _OF_Y = [0, 1, 0, 2, 0, 1], [0, 0, 1, 0, 2, 1]


def _sums(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """From the powers of two series: for each row, the sums of 1, x, y, x², y² and xy over the
    steps that both have."""
    return np.vecdot(x[:, None], y)[_OF_X, _OF_Y]


def _sums_at_every_lag(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    length = x.shape[-1] + y.shape[-1] - 1
    size = min(odd << (length // odd).bit_length() for odd in (1, 3, 5))  # quick for the FFT
    of_x, of_y = np.fft.rfft(x, size), np.fft.rfft(y[..., ::-1], size)
    return np.fft.irfft(of_x[_OF_X] * of_y[_OF_Y], size)[..., :length]


def _correlation(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pearson's, pooled over the rows, and the number of steps. It is 0 where nothing varies."""
    count, x, y, xx, yy, xy = sums
    n = np.maximum(count.round(), 1)
    xx, yy, xy = ((s - a * b / n).sum(0) for s, a, b in ((xx, x, x), (yy, y, y), (xy, x, y)))
    varies = (xx > 1e-6) & (yy > 1e-6)
    return xy * varies / np.sqrt(np.where(varies, xx * yy, 1)), np.abs(count[0].round())
