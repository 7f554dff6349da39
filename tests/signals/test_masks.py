import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capviewer.common.spans import bridged, runs, without_short
from capviewer.signals.masks import (
    closed,
    lasting,
    running_max,
    slices_of,
    touching,
    weighing,
    widened,
)


@pytest.mark.parametrize("density", [0, 0.2, 0.5, 0.8, 1])
def test_each_gives_what_a_loop_over_the_runs_would(density):
    random = np.random.default_rng(0)
    mask, other, weights = (
        random.random(200) < density,
        random.random(200) < 0.1,
        random.random(200),
    )
    assert np.array_equal(lasting(mask, 3), without_short(mask, 3))
    assert np.array_equal(closed(mask, 2), bridged(mask, 2))
    assert np.array_equal(widened(mask, 2), np.convolve(mask, np.ones(5), "same") > 0)
    found = runs(mask).tolist()
    assert runs(touching(mask, other)).tolist() == [[a, b] for a, b in found if other[a:b].any()]
    assert runs(weighing(mask, weights, 1)).tolist() == [
        [a, b] for a, b in found if weights[a:b].sum() >= 1
    ]


@given(st.lists(st.integers(0, 9), min_size=1, max_size=30), st.integers(0, 9))
def test_the_running_maximum_is_that_of_the_samples_within_reach(values, reach):
    plain = [max(values[max(at - reach, 0) : at + reach + 1]) for at in range(len(values))]
    assert running_max(np.array(values), reach).tolist() == plain


@given(st.lists(st.booleans(), max_size=40), st.integers(1, 6))
def test_the_slices_of_a_mask_cover_each_marked_sample_once(flags, longest):
    parts = [range(len(flags))[each] for each in slices_of(np.array(flags, bool), longest)]
    assert [at for part in parts for at in part] == np.flatnonzero(flags).tolist()
    assert all(0 < len(part) <= longest for part in parts)
