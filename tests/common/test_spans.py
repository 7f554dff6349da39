import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from capviewer.common.spans import Spans, bridged, runs, without_short

pairs = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), max_size=6)


def seconds(spans):
    return {t for a, b in spans for t in range(int(a), int(b))}


@given(pairs, pairs)
def test_spans_behave_as_sets_of_seconds(a, b):
    assert seconds(Spans(a) | Spans(b)) == seconds(a) | seconds(b)
    assert seconds(Spans(a) & Spans(b)) == seconds(a) & seconds(b)
    assert seconds(Spans(a) - Spans(b)) == seconds(a) - seconds(b)
    assert Spans(a).seconds_in(5, 25) == len(seconds(a) & set(range(5, 25)))
    assert set(np.flatnonzero(Spans(a).contains(np.arange(41)))) == seconds(a)


def test_runs_are_bridged_and_dropped_by_length():
    mask = np.array([0, 1, 0, 1, 1, 0, 0, 1, 0], bool)
    assert runs(bridged(mask, 1)).tolist() == [[1, 5], [7, 8]]
    assert runs(without_short(mask, 2)).tolist() == [[3, 5]]
