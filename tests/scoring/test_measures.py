from dataclasses import astuple, fields, replace
from itertools import accumulate

import pytest

import capviewer
from capviewer.scoring.cap.rules import PHYSIONET
from capviewer.scoring.measuring.agreement import Agreement
from capviewer.scoring.measuring.breakdown import CycleMeasures
from capviewer.scoring.measuring.measures import Measures, measure
from capviewer.scoring.measuring.sleep import SleepMeasures
from capviewer.scoring.measuring.subtypes import SubtypeMeasures
from capviewer.scoring.measuring.table import described_fields, rows_of, values_of
from capviewer.scoring.measuring.variability import variability
from capviewer.scoring.phases import Event
from tests.support.scorings import proposed, scored
from tests.support.shared import expected, needs_shared, read_once

NIGHT = scored(
    *((60, 10, "A1"), (90, 4, "A1"), (120, 12, "A3"), (150, 6, "A2"), (300, 5, "A1")),
    stages="W W " + "N2 " * 10 + "W REM REM W",
)


@needs_shared
@pytest.mark.parametrize(("path", "right"), expected("capslpdb"))
def test_the_cap_sleep_database_gives_exactly_the_expected_figures(path, right):
    scoring = read_once(path)
    assert (scoring.stage_seconds, scoring.a_phase_counts) == (
        right["stage_seconds"],
        right["a_phase_counts"],
    )
    for rules in ("atlas", "physionet"):
        measures = capviewer.measure(scoring, rules)
        assert {key: round(getattr(measures, key), 3) for key in right[rules]} == right[rules]


def test_sequences_and_cycles():
    m = measure(NIGHT)
    assert (m.sequence_count, m.mean_sequence_s, m.cycle_count, m.cycles_per_sequence) == (
        1,
        90,
        3,
        3,
    )
    assert (m.mean_cycle_s, m.mean_b_s) == (30, pytest.approx((20 + 26 + 18) / 3))


def test_subtypes_are_of_phases_within_cycles_with_the_others_beside_them():
    a1, a2, _ = measure(NIGHT).subtypes.values()
    assert (a1.count, a1.mean_s, a1.total_s, a1.isolated_count) == (2, 7, 14, 1)
    assert a1.share_percent == pytest.approx(200 / 3)
    assert (a2.count, a2.mean_s, a2.closing_count) == (0, None, 1)


def test_an_index_is_given_per_hour_of_sleep_and_of_nrem():
    a1 = measure(NIGHT).subtypes["A1"]
    assert (a1.per_hour_of_sleep, a1.per_hour_of_nrem) == (20, 24)


def test_sleep_measures():
    sleep = measure(NIGHT).sleep
    assert (sleep.sleep_onset_s, sleep.total_sleep_time_s, sleep.waso_s) == (60, 360, 30)
    assert sleep.sleep_percent == pytest.approx(100 * 360 / 390)


def test_hours_and_halves_count_from_sleep_onset_and_add_up():
    m = measure(scored((3600, 5), (3640, 5), (3680, 5), stages="W " + "N2 " * 240))
    assert (
        [hour.cap_time_s for hour in m.by_hour]
        == [30, 50]
        == [half.cap_time_s for half in m.by_half]
    )
    assert sum(hour.nrem_s for hour in m.by_hour) == m.nrem_s


def test_intervals_run_from_onset_to_onset():
    intervals = measure(NIGHT).intervals
    assert (intervals.counts[6], sum(intervals.counts), intervals.longer_count) == (3, 3, 1)


def test_variability_time_is_the_length_of_the_epochs_with_an_event():
    scoring = proposed(scored(stages="N2 N2 N2 N3"), (2, 3), (10, 3), (88, 4))
    found = variability(
        [p.proposals[0] for p in scoring.a_phases],
        scoring.hypnogram,
        scoring.hypnogram.spans(*["N2", "N3"]),
    )
    assert (
        found["nrem_time_s"],
        found["nrem_percent"],
        found["light_time_s"],
        found["sws_percent"],
    ) == (90, 75, 60, 100)


def test_a_phases_past_the_end_of_the_hypnogram_make_no_sequence():
    inside, beyond = ((40, 5), (70, 5), (100, 5)), ((400, 5), (430, 5), (460, 5))
    whole, alone = (measure(scored(*p, stages="N2 " * 10)) for p in (inside + beyond, inside))
    assert (whole.sequence_count, whole.not_counted["outside_period"]) == (1, 3)
    assert (whole.subtypes, whole.intervals) == (alone.subtypes, alone.intervals)


def test_the_mean_a_phase_and_the_mean_b_phase_make_up_the_mean_cycle():
    m = measure(scored((0, 4), (20, 8), (60, 9), (200, 5), (230, 7), (245, 30), (300, 3)))
    assert (m.sequence_count, m.cycle_count, m.cycles_per_sequence) == (2, 5, 2.5)
    assert (m.mean_a_s, m.mean_b_s, m.mean_cycle_s, m.mean_sequence_s) == (10.8, 21.2, 32, 80)
    assert (m.cap_time_s, m.nrem_s, m.cap_rate_percent) == (160, 600, pytest.approx(80 / 3))


def test_a_night_with_no_sequence_has_a_rate_of_0_and_no_mean():
    m = measure(scored((10, 5)))
    assert (m.cap_rate_percent, m.sequence_count, m.pooled["all"].per_hour_of_nrem) == (0, 0, 0)
    assert {m.mean_a_s, m.mean_b_s, m.mean_cycle_s, m.mean_sequence_s} == {None}
    assert {m.cycles_per_sequence, m.intervals.median_s, m.pooled["all"].share_percent} == {None}


def test_a_night_with_no_sleep_has_no_rate_and_no_stretch():
    m = measure(scored(stages="W W"))
    assert {m.cap_rate_percent, m.pooled["all"].per_hour_of_sleep, m.sleep.waso_aasm_s} == {None}
    assert (m.by_hour, m.by_half, m.by_cycle, m.by_branch) == ((), (), (), {})
    assert (m.sleep.sleep_efficiency_percent, m.sleep.sleep_latency_s) == (0, None)


def test_pooled_subtypes_are_the_sums_of_their_subtypes():
    phases = (0, 4, "A1"), (30, 6, "A2"), (60, 10, "A3"), (90, 20, "A3"), (120, 5, "A2")
    m = measure(scored(*phases, (300, 5, "A3"), (400, 5, "A1"), stages="N2 " * 20 + "REM " * 10))
    assert (list(m.subtypes), list(m.pooled)) == (["A1", "A2", "A3"], ["A2_A3", "all"])
    assert astuple(m.pooled["A2_A3"]) == (3, 75, 12, 36, 12, 18, 1, 1)
    assert astuple(m.pooled["all"]) == (4, 100, 10, 40, 16, 24, 1, 2)
    assert astuple(m.subtypes["A3"]) == (2, 50, 15, 30, 8, 12, 0, 1)


def test_an_index_leaves_out_the_time_outside_the_lights_and_in_gaps():
    phases = [(onset_s, 5) for onset_s in (0, 30, 60, 150, 180, 210)]
    night = scored(*phases, stages="N2 " * 16 + "REM " * 14, period=(120, 780), gaps=((400, 460),))
    m = measure(night)
    assert (m.nrem_s, m.cap_time_s, m.not_counted["outside_period"]) == (300, 60, 3)
    assert (m.subtypes["A1"].per_hour_of_nrem, m.subtypes["A1"].per_hour_of_sleep) == (24, 12)
    assert (m.sleep.lights_off_s, m.sleep.lights_on_s) == (120, 780)


def test_artefact_stays_in_nrem_time_and_unreadable_eeg_does_not():
    marks = {"artefacts": ((20, 45),), "marked_unreadable": ((500, 660),)}
    m = measure(scored((100, 5), (520, 5), stages="W " + "N2 " * 19 + "W W", **marks))
    assert (m.nrem_artefact_s, m.unreadable_nrem_s, m.nrem_s) == (15, 100, 470)
    assert m.not_counted["in_unreadable_eeg"] == 1


def test_a_phases_that_the_rules_leave_out_are_counted_by_cause():
    short, long = [(10, 1.9), (20, 2), (30, 1)], [(50, 60), (120, 60.1)]
    m = measure(scored(*short, *long, (301, 5), (310, 5), (340, 5), stages="N2 " * 10 + "W REM"))
    assert list(m.not_counted.values()) == [2, 1, 3, 0, 0]


def test_pending_candidates_count_only_in_an_automatic_figure():
    night = proposed(scored((0, 5), (30, 5), (60, 5)), (90, 5), (120, 5))
    own, automatic = measure(night), measure(night, automatic=True)
    assert (own.cap_rate_percent, own.cap_rate_with_pending_percent) == (10, 20)
    assert (automatic.cap_rate_percent, automatic.by_stage["N2"].cap_rate_percent) == (20, 20)
    assert [(m.automatic, m.pending_count) for m in (own, automatic)] == [(False, 2), (True, 2)]
    assert own.review.provisional and automatic.review.provisional


def test_an_interval_on_the_edge_of_a_bin_goes_to_the_later_bin():
    onsets_s = accumulate([0.1, 4.9, 5, 119.9, 120, 130])
    intervals = measure(scored(*((onset_s, 2) for onset_s in onsets_s))).intervals
    assert intervals.counts == (1, 1, *[0] * 21, 1)
    assert (intervals.bin_s, intervals.longer_count) == (5, 2)
    assert intervals.median_s == pytest.approx(119.9)


def test_no_interval_crosses_wake():
    intervals = measure(scored((0, 5), (20, 5), (70, 5), stages="N2 W N2")).intervals
    assert (sum(intervals.counts), intervals.median_s) == (1, 20)


def test_cap_in_rem_is_given_on_request_and_enters_no_other_figure():
    night = scored((60, 5), (80, 5), (120, 5), stages="N2 N2 " + "REM " * 8)
    m = measure(night, rem=True)
    assert (astuple(m.rem), m.cap_time_s, measure(night).rem) == ((240, 60, 25, 1), 0, None)


def test_the_aasm_counts_the_wake_after_the_last_sleep_up_to_lights_on():
    night = scored(stages="W N2 W MT N2 W W W W")
    whole, cut = measure(night).sleep, measure(replace(night, period=(0, 200))).sleep
    assert [(s.waso_s, s.waso_aasm_s) for s in (whole, cut)] == [(30, 150), (30, 80)]
    assert (cut.sleep_efficiency_percent, cut.sleep_percent) == (30, 50)


def test_latency_counts_from_lights_off_or_else_from_the_first_scored_epoch():
    night = scored(stages="? ? W W W N1 N2")
    assert measure(night).sleep.sleep_latency_s == 90
    assert measure(replace(night, period=(100, 210))).sleep.sleep_latency_s == 50


def test_the_json_has_no_key_for_what_was_not_scored_and_says_what_it_is_from():
    figures = measure(replace(NIGHT, warnings=("a remark",), simulated=True), PHYSIONET).as_dict()
    assert not {"coupling", "heart_rate", "spectra"} & set(figures)
    assert (figures["rules"], figures["simulated"], figures["rem"]) == ("physionet", True, None)
    assert figures["warnings"][0] == "a remark"


@pytest.mark.parametrize(
    "kind", [Measures, SleepMeasures, SubtypeMeasures, CycleMeasures, Agreement]
)
def test_every_field_of_a_result_says_what_it_is(kind):
    assert list(described_fields(kind)) == [field.name for field in fields(kind)]


def test_a_table_shows_minutes_where_the_result_holds_seconds():
    m = measure(NIGHT)
    assert rows_of(m)[:3] == [("CAP rate, %", 30), ("CAP time, min", 1.5), ("NREM time, min", 5)]
    assert values_of(m)["cap_time_s"] == 90 and "pending_count" not in values_of(m)


def test_the_figures_carry_the_judgement_of_the_way_that_they_were_asked_for():
    night = proposed(scored((0, 5), events=(Event(2, 3, "Arousal"),), rules="physionet"), (30, 5))
    found = measure(night, automatic=True)
    facts = {notice.code: notice.facts for notice in found.notices}
    assert (facts["not_reviewed"]["automatic"], facts["other_rules"]["used"]) == (True, "atlas")
    assert found.review.provisional_because == (found.notices[0].text,)
    figures = found.as_dict()
    assert set(figures["notices"][0]) == {"code", "text", "provisional", "confirmed"}
    assert (figures["coupling"]["provisional"], figures["coupling"]["arousal"]["count"]) == (
        True,
        1,
    )
    assert not {"respiratory", "own_classes"} & set(figures["coupling"])
    assert figures["sleep"]["stage_seconds"]["N2"] == 600
