import numpy as np
import pytest

import capviewer
from capviewer.common.spans import Spans
from capviewer.scoring.hypnogram import Hypnogram, Stage
from capviewer.teaching.simulator.plan import Pattern, Plan, Planted
from capviewer.teaching.simulator.render import in_memory
from tests.support.shared import DREAMS_RATES, dreams_spindles, needs_shared


def found_in(*events, stages="N2 N2 N2 N2", method="whole-phase"):
    plan = Plan(Hypnogram.from_epochs(map(Stage, stages.split())), events, 120, 5)
    return capviewer.detect(in_memory(plan), plan.truth, method).events


@needs_shared
def test_on_real_eeg_it_looks_like_an_experts_scoring(dreams):
    events, hours, spindles = [], 0, []
    for number in DREAMS_RATES:
        recording, scoring = dreams(number)
        found = capviewer.detect(recording, scoring, "whole-phase").events
        events += found
        hours += capviewer.measure(scoring).nrem_s / 3600
        short_fast = Spans(
            (e.onset_s, e.end_s) for e in found if e.kind == "fast" and e.duration_s < 4
        )
        spindles += [short_fast.touches(*spindle) for spindle in dreams_spindles(number)]
    a1, a3 = (
        np.mean([e.duration_s for e in events if e.subtype == subtype]) for subtype in ("A1", "A3")
    )
    assert 55 <= len(events) / hours <= 138
    assert 6.6 <= np.mean([e.duration_s for e in events]) <= 10.8
    assert a3 > a1
    assert np.mean(spindles) < 0.05


def test_a_fast_tail_is_included_and_gives_the_subtype():
    (event,) = found_in(Planted(Pattern.POLYPHASIC, 50, 16, 0.75, 0.9))
    assert (event.onset_s, event.end_s, event.subtype) == (
        pytest.approx(50, abs=1),
        pytest.approx(66, abs=1),
        "A3",
    )


def test_lone_spindles_and_single_k_complexes_are_left_out_though_a_published_method_takes_them():
    lone = Planted(Pattern.K_COMPLEX, 40.3, 1.3, 0, 1.8), Planted(Pattern.SPINDLE, 80, 2, 0, 2.5)
    assert found_in(*lone, method="global")
    assert not found_in(*lone)


def test_an_arousal_may_run_on_into_wake():
    (event,) = found_in(Planted(Pattern.AROUSAL, 52, 14, 1, 1.4), stages="N2 N2 W N2")
    assert event.end_s > 64


def test_confidence_sorts_a_clear_phase_above_a_faint_one():
    clear, faint = found_in(
        Planted(Pattern.DELTA_BURST, 30, 9, 0, 1.5), Planted(Pattern.DELTA_BURST, 80, 4, 0, 0.7)
    )
    assert 1 >= clear.confidence > faint.confidence > 0
