"""How closely stages follow the signs of sleep in an EEG, where they are and at every shift.

A series has one value a step, and NaN where there is none.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from capviewer.scoring.hypnogram import Hypnogram, Stage

STAGES = (Stage.W, Stage.REM, Stage.N1, Stage.N2, Stage.N3)
UNSTAGED = len(STAGES)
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
    steps = np.full(count, UNSTAGED)
    same_as = {Stage.N2: (Stage.N,), Stage.N3: (Stage.S4,)}
    for index, stage in enumerate(STAGES):
        steps[hypnogram.spans(stage, *same_as.get(stage, ())).sampled(count, step_s, start_s)] = (
            index
        )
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
        return self._matched(*_expected(*self._courses(_EXPECTED, stages)))

    def renamed(self, stages: np.ndarray, namings: Iterable[Sequence[int]]) -> Iterator[Match]:
        """The match under each naming, which gives every stage another's index."""
        shares, changes = self._courses(_IS_STAGE, stages)  # means are linear, so these serve all
        for naming in namings:
            signs = _EXPECTED.take(naming, 1)
            yield self._matched(*_expected(signs @ shares, signs @ changes))

    def best_shift(self, stages: np.ndarray, first_step: int) -> Match:
        """Of stages of any length that now begin at `first_step`."""
        depth, changes = _expected(*self._courses(_EXPECTED, stages))
        overall, _ = _correlation(_sums_at_every_lag(self._depth, _powers(depth)))
        detail, count = _correlation(_sums_at_every_lag(self._detail, _powers(changes)))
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

    def _matched(self, depth: np.ndarray, changes: np.ndarray) -> Match:
        overall, _ = _correlation(_sums(self._depth, _powers(depth)))
        detail, count = _correlation(_sums(self._detail, _powers(changes)))
        return Match(float(overall), float(detail), float(count) * self._step_s)

    def _courses(self, by_stage: np.ndarray, stages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's value through the night, and the same less its trend."""
        course = self._mean(by_stage.take(stages, 1), _EPOCH_S)
        return course, course - self._mean(course, _TREND_S)

    def _mean(self, rows: np.ndarray, over_s: float) -> np.ndarray:
        """A moving mean. Holes stay holes."""
        reach, known = round(over_s / 2 / self._step_s), np.isfinite(rows)
        sums, counts = (_moving_sum(x, reach) for x in (np.where(known, rows, 0), known))
        return np.where(known, sums / np.maximum(counts, 1), np.nan)


def _expected(course: np.ndarray, changes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The depth by rank, and the changes only where there are any."""
    is_steady = (np.abs(changes) < 1e-6).all(0)
    return _ranks(course[0])[None], np.where(is_steady, np.nan, changes)


def _moving_sum(rows: np.ndarray, reach: int) -> np.ndarray:
    width, count = 2 * reach + 1, rows.shape[1]
    padded = np.zeros((len(rows), count + width), np.result_type(rows, np.int8))
    padded[:, reach + 1 : reach + 1 + count] = rows
    totals = padded.cumsum(1)
    return totals[:, width:] - totals[:, :count]


def _ranks(series: np.ndarray) -> np.ndarray:
    """From 0 to 1. Equal values share a rank."""
    known = np.isfinite(series)
    values, ranked = series[known].round(9), np.full(len(series), np.nan)
    levels, counts = np.unique(values, return_counts=True)  # its inverse would take a slow sort
    ranked[known] = (np.cumsum(counts) - counts / 2)[levels.searchsorted(values)] / len(values)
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
    size = 1 << length.bit_length()
    of_x, of_y = np.fft.rfft(x, size), np.fft.rfft(y[..., ::-1], size)
    return np.fft.irfft(of_x[_OF_X] * of_y[_OF_Y], size)[..., :length]


def _correlation(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pearson's, pooled over the rows, and the number of steps. It is 0 where nothing varies."""
    count, x, y, xx, yy, xy = sums
    n = np.maximum(count.round(), 1)
    xx, yy, xy = ((s - a * b / n).sum(0) for s, a, b in ((xx, x, x), (yy, y, y), (xy, x, y)))
    varies = (xx > 1e-6) & (yy > 1e-6)
    return xy * varies / np.sqrt(np.where(varies, xx * yy, 1)), np.abs(count[0].round())
