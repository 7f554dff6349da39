"""The tests of the papers' tables. Each gives None where there is too little to test."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

Values = Sequence[float]


def mean(values: Values) -> float | None:
    return float(np.mean(values)) if len(values) else None


def deviation(values: Values) -> float | None:
    return float(np.std(values, ddof=1)) if len(values) > 1 else None


def paired_t(a: Values, b: Values) -> tuple[float | None, float | None]:
    return _tested(lambda stats: stats.ttest_rel(a, b), len(a) > 1)


def independent_t(a: Values, b: Values) -> tuple[float | None, float | None]:
    return _tested(lambda stats: stats.ttest_ind(a, b), min(len(a), len(b)) > 1)


def pearson(a: Values, b: Values) -> tuple[float | None, float | None]:
    return _tested(lambda stats: stats.pearsonr(a, b), len(a) > 2)


def kendall_w(*raters: Values) -> float | None:
    """How alike the raters rank the nights, from 0 to 1, corrected for ties."""
    from scipy.stats import rankdata

    if len(raters[0]) < 2:
        return None
    ranks = np.array([rankdata(rater) for rater in raters])
    centred = ranks - ranks.mean()
    spread = len(raters) * (centred**2).sum()
    return float((centred.sum(0) ** 2).sum() / spread) if spread else None


def _tested(test: Callable[[Any], Any], possible: bool) -> tuple[float | None, float | None]:
    from scipy import stats  # slow to import

    if not possible:
        return None, None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # constant input: the result is NaN
        statistic, p = map(float, test(stats))
    return (statistic, p) if math.isfinite(statistic) else (None, None)
