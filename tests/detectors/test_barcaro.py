import numpy as np
import pytest

from capviewer.detectors import barcaro
from capviewer.signals.eeg import Eeg

DEFAULTS = barcaro.DETECTOR.settings({})


def formal(**raised):
    """Descriptors at -0.5, but for the given (first, last, value) runs."""
    found = {name: np.full(60, -0.5) for name in barcaro.BANDS}
    for name, stretches in raised.items():
        for first, last, value in stretches:
            found[name][first:last] = value
    events = barcaro.formal_events(found, np.ones(60, bool), DEFAULTS)
    bursts = barcaro.spindle_bursts(found, np.ones(60, bool), DEFAULTS, events)
    return [(e.first, e.last, e.name) for e in events] + [
        (b.onset_s, b.duration_s, b.label) for b in bursts
    ]


def test_a_descriptor_is_of_amplitude_and_not_power():
    t = np.arange(200 * 64) / 64
    x = np.sin(2 * np.pi * 3 * t) * np.where((t > 98) & (t < 102), 3, 1)
    found = barcaro.descriptors(Eeg("C4-A1", x.astype(np.float32), np.ones(200, bool)))
    assert found["higher delta"][200] == pytest.approx(3 / (1 + 2 * 4 / 64) - 1, abs=0.06)
    assert found["delta"][20] == pytest.approx(0, abs=0.03)


def test_an_event_needs_the_existence_threshold_and_lasts_by_the_length_threshold():
    assert formal(delta=[(10, 20, 0.9)]) == []
    assert formal(delta=[(10, 20, 0.2), (14, 15, 1.1)], sigma=[(21, 25, 0.1)]) == [
        (10, 25, "formal A1 phase")
    ]


def test_a_phases_under_one_and_a_half_seconds_apart_are_one():
    assert len(formal(delta=[(10, 15, 2), (17, 22, 2)])) == 1
    assert len(formal(delta=[(10, 15, 2), (18, 22, 2)])) == 2


def test_an_arousal_takes_the_band_with_the_highest_descriptor():
    assert formal(alpha=[(10, 18, 1.5)], beta=[(12, 14, 2)]) == [(10, 18, "formal beta arousal")]


def test_delta_over_the_exclusion_threshold_excludes_an_arousal():
    assert formal(alpha=[(10, 18, 1.5)], delta=[(10, 18, 0.8)]) == []
    assert formal(alpha=[(10, 18, 1.5)], delta=[(10, 18, 2)]) == [(10, 18, "formal A1 phase")]


def test_an_a_phase_that_overlaps_an_arousal():
    assert formal(delta=[(10, 14, 2)], theta=[(13, 22, 1.5)]) == [(10, 22, "formal theta A phase")]


def test_spindle_bursts_last_two_and_a_half_seconds_and_are_no_candidates():
    assert formal(sigma=[(10, 15, 2), (30, 34, 2)]) == [(5, 2.5, "Spindle burst")]
