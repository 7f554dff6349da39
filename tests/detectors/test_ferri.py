from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import hilbert

import capviewer
from capviewer.common.spans import Spans, runs
from capviewer.detectors import amplitude_variability as appendix
from capviewer.detectors import deviation, ferri, registry
from capviewer.detectors.ferri_adapted import ADAPTED
from capviewer.detectors.global_analysis import pooled
from capviewer.detectors.running import Request, detect, prepare
from capviewer.scoring.hypnogram import NREM
from tests.support import literal_ferri
from tests.support.files import noise, with_burst, write_edf, write_stages
from tests.support.scorings import scored
from tests.support.shared import DREAMS_RATES, needs_shared


def bits(text):
    return np.array([letter == "1" for letter in text])


def f1_against_the_letter(recording, scoring, lead, method, seconds):
    rate = round(recording.lead(lead).rate_hz)
    nrem = scoring.hypnogram.spans(*NREM).sampled(seconds)
    literal = literal_ferri.events(recording.read(lead, 0, seconds), rate, nrem, method != "ferri")
    found = capviewer.detect(recording, scoring, method, lead).events
    a, b = (
        Spans(e[:2] for e in literal).sampled(seconds),
        Spans((e.onset_s, e.end_s) for e in found).sampled(seconds),
    )
    return 2 * (a & b).sum() / (a.sum() + b.sum())


@needs_shared
@pytest.mark.parametrize("method", ["ferri", "ferri-adapted"])
@pytest.mark.parametrize("number", DREAMS_RATES)
def test_it_agrees_with_the_literal_appendix_on_real_eeg(dreams, number, method):
    assert f1_against_the_letter(*dreams(number), "C3-A1", method, 1800) >= 0.95


def test_it_agrees_with_the_literal_appendix_on_simulated_eeg(simulated):
    recording = capviewer.open_recording(simulated)
    scoring = capviewer.read_scoring(simulated.with_suffix(".txt"), recording)
    assert f1_against_the_letter(recording, scoring, "C4-A1", "ferri-adapted", 600) >= 0.95


def test_equations_1_and_2_are_the_mean_distance_from_the_mean():
    assert deviation.mean_deviation(np.array([[1.0, 2, 3, 10]]), None) == [3]


def test_equations_3_and_4_slide_by_one_sample_about_their_own_mean():
    x = (noise(3, 64) + np.linspace(0, 90, 192)).astype(np.float32)
    by_hand = [np.abs(x[i : i + 65] - x[i : i + 65].mean()).sum() / 64 for i in range(128)]
    assert deviation.sliding_deviation(x[None])[0] == pytest.approx(by_hand, rel=1e-3)


def ratios_of(x, threshold=1.6, loud=True, present=True):
    presence, loud = np.full((1, 90), present), np.full((1, 30), loud)
    return deviation.relative_variability(x[None].astype(np.float32), presence, threshold, loud)[0]


def uneven(seed):
    """90 s of noise or of slow drift, whose size changes each second, with a few spikes."""
    random = np.random.default_rng(seed)
    x = random.normal(size=90 * 64) * np.repeat(random.lognormal(0, 0.6, 90), 64)
    x = np.convolve(x, np.hanning(3 + seed % 4 * 16), "same")
    x[random.integers(len(x), size=seed % 3 * 20)] *= 30
    return x.astype(np.float32)


@pytest.mark.parametrize("seed", range(12))
def test_no_sample_of_equation_3_is_above_the_ceiling(seed):
    square = np.resize(np.float32([1, -1]), 30 * 64)  # the shape that comes nearest to the bound
    rows = np.vstack([uneven(seed).reshape(3, -1), square]) + np.float32(seed**2)
    highest = deviation.sliding_deviation(rows).reshape(4, 29, 64).max(2)
    assert np.all(highest <= deviation.ceiling(rows))


@pytest.mark.parametrize("seed", range(12))
def test_a_loud_second_gets_the_value_that_it_would_if_no_sample_were_passed_over(seed):
    random = np.random.default_rng(seed)
    loud, present = random.random(30) < 0.3, random.random(90) >= 0.1 * (seed % 2)
    x, threshold = uneven(seed), random.uniform(1, 3)
    spared, full = (ratios_of(x, threshold, flags, present) for flags in (loud, True))
    assert spared[loud] == pytest.approx(full[loud], rel=1e-5)


def test_a_window_with_nothing_near_a_threshold_gets_the_middles_of_its_seconds():
    assert ratios_of(np.sin(np.arange(90 * 64)), loud=False) == pytest.approx(1, rel=0.03)


def test_equations_5_to_9_measure_against_the_quiet_samples_of_the_central_30_s():
    x = np.sin(np.arange(90 * 64) * np.pi / 8) * np.repeat(
        [3] * 30 + [1] * 10 + [9] * 10 + [1] * 10 + [3] * 30, 64
    )
    ratios = ratios_of(x)
    assert ratios[[5, 15]] == pytest.approx([1, 9], rel=0.06)


def test_equation_10_needs_half_the_samples_of_a_second():
    x = np.sin(np.arange(90 * 64) * np.pi / 8) * np.repeat([1] * 45 + [2.5] * 3 + [1] * 42, 64)
    ratios = ratios_of(x)
    assert np.flatnonzero(ratios > 1.6).tolist() == [15, 16, 17]


def test_equations_11_to_18_are_the_smoothed_hilbert_envelope_by_second():
    z = noise(30, 64)
    by_hand = literal_ferri.smoothed(np.abs(hilbert(z)), 64).reshape(30, 64).mean(1)
    assert appendix.envelope_by_second(z[None].astype(np.float32))[0, 1:-1] == pytest.approx(
        by_hand[1:-1], rel=1e-4
    )


def test_equation_19_reads_the_unmodified_vector():
    assert np.array_equal(appendix.follow_neighbours(bits("0010100110110")), bits("0001000111110"))


def test_equation_20_fills_two_seconds_between_pairs_and_is_no_part_of_the_adapted_method():
    assert np.array_equal(ferri.tidy(bits("011001100010")), bits("011111100000"))
    assert np.array_equal(ADAPTED.tidy(bits("011001100010")), bits("011001100000"))


@pytest.mark.parametrize(
    ("slow", "fast", "kind"), [("110", "011", "slow"), ("100", "111", "fast"), ("11", "11", "slow")]
)
def test_equation_21_is_fast_only_over_a_mean_of_2(slow, fast, kind):
    assert appendix.kind_of(bits(slow), bits(fast)) == kind


def test_bursts_are_found_by_band_and_a_spindle_and_wake_are_not(tmp_path):
    x = noise(300)
    for onset_s, hz in ((58, 1.5), (120, 9), (160, 13), (220, 1.5)):
        with_burst(x, onset_s, 5, hz, 45)
    stages = write_stages(tmp_path / "a.txt", ["N2"] * 7 + ["W"] + ["N2"] * 2)
    events = capviewer.detect(write_edf(tmp_path / "a.edf", {"C4-A1": x}), stages, "ferri").events
    assert [(e.onset_s, e.duration_s, e.kind, e.subtype) for e in events if e.duration_s > 2] == [
        (58, 5, "slow", "A1"),
        (120, 5, "fast", "A3"),
    ]


def test_only_the_adapted_threshold_follows_the_background(tmp_path):
    x = with_burst(np.concatenate([noise(300), noise(300, level=150)]), 100, 5, 1.5, 25)
    paths = (
        write_edf(tmp_path / "a.edf", {"C4-A1": x}),
        write_stages(tmp_path / "a.txt", ["N2"] * 20),
    )
    found = [
        any(abs(e.onset_s - 100) <= 1 for e in capviewer.detect(*paths, m).events)
        for m in ("ferri", "ferri-adapted")
    ]
    assert found == [False, True]


@pytest.mark.unshared
@pytest.mark.parametrize("method", ["ferri", "ferri-adapted", "global", "common-events"])
def test_eeg_far_from_nrem_is_not_read_and_would_change_nothing(simulated, monkeypatch, method):
    recording = capviewer.open_recording(simulated)
    scoring = scored(stages="W " * 13 + "N2 " * 9 + "REM " * 21 + "N3 " * 8 + "W " * 9)
    _, job, _ = prepare(recording, scoring, Request(method))
    assert runs(job.leads[0].usable).tolist() == [[190, 860], [1090, 1730]]
    near = detect(recording, scoring, Request(method))
    everywhere = replace(registry.method(method), reach_s=np.inf)
    monkeypatch.setattr(registry, "method", lambda name: everywhere)
    whole = detect(recording, scoring, Request(method))
    assert (near.events, near.variability) == (whole.events, whole.variability) and whole.events
    for one, other in zip(near.evidence, whole.evidence, strict=True):
        assert np.allclose(one.values, other.values, atol=1e-3)


LEADS = np.array([bits("1100011000011100"), bits("0001000000000110"), bits("0000000011000000")])


def test_global_is_the_union_with_1_s_gaps_bridged():
    assert np.array_equal(pooled(LEADS, 1), bits("1111111111111110"))


def test_common_events_keeps_whole_those_that_two_leads_share_a_second_of():
    leads = np.array([bits("1100000011100"), bits("0011000000110")])
    assert np.array_equal(pooled(leads, 2), bits("0000000011110"))
