from dataclasses import replace
from datetime import timedelta

import openpyxl
import pytest

from capviewer.api.analysis import compare_nights
from capviewer.cli.main import main
from capviewer.common.errors import CapviewerError
from capviewer.formats.stored.review_file import dump_review
from capviewer.scoring import coverage
from capviewer.scoring.editing import edits
from capviewer.scoring.events.settings import CouplingSettings
from capviewer.scoring.notices.notice import Confirmation
from capviewer.scoring.phases import Event, Manner, Status
from capviewer.scoring.review import Identity, Review
from capviewer.scoring.scoring import AutomaticStages
from tests.support.files import START
from tests.support.reports import page_texts
from tests.support.scorings import RUN, SOMEONE, proposed, scored

CHECKED = (Confirmation("automatic_stages_unchecked", None, SOMEONE),)


def reviewed(count, days, decision=SOMEONE):
    """A finished review whose CAP rate is 5 points for each A phase after the first."""
    stages = scored(start=START + timedelta(days=days), date_known=True)
    night = proposed(stages, *((100 + 30 * number, 10) for number in range(count)))
    night = edits.amend(night, range(99), decision, status=Status.ACCEPTED)
    return coverage.with_shown(night, (0, 600))


BEFORE = Review(reviewed(9, 0), Identity("a.edf", "aa"), patient="Rossi, Anna", age_years=60)
AFTER = Review(reviewed(4, 90), Identity("b.edf", "bb"), patient="anna rossi", age_years=61)


@pytest.fixture
def saved(tmp_path):
    def paths(second=AFTER, first=BEFORE):
        for name, review in (("a", first), ("b", second)):
            (tmp_path / f"{name}.capviewer.json").write_text(dump_review(review))
        return [str(tmp_path / f"{name}.capviewer.json") for name in "ab"]

    return paths


def scored_as(**changes):
    return replace(AFTER, scoring=replace(AFTER.scoring, **changes))


def test_two_nights_that_are_alike_get_their_differences_and_no_warning(saved):
    found = compare_nights(*saved())
    assert found.warnings == ()
    rate = found.as_dict()["differences"][0]
    assert (rate["first"], rate["second"], rate["difference"]) == (40, 15, -25)


@pytest.mark.parametrize(
    ("second", "words"),
    [
        (replace(AFTER, rules="physionet"), "different rule sets"),
        (scored_as(runs=(replace(RUN, channels=("F4-C4",)),)), "leads differ"),
        (scored_as(runs=(replace(RUN, method="barcaro"),)), "detectors differ"),
        (scored_as(runs=(replace(RUN, parameters={"variability": 2}),)), "other settings"),
        (replace(AFTER, scoring=reviewed(4, 90, replace(SOMEONE, manner=Manner.BULK))), "in bulk"),
        (replace(AFTER, scoring=reviewed(4, 90, replace(SOMEONE, scorer="b"))), "scorers differ"),
        (replace(AFTER, blind_scorer="scorer"), "kind of review differs"),
        (
            scored_as(automatic_stages=AutomaticStages("YASA"), confirmations=CHECKED),
            "automatically",
        ),
        (scored_as(events=(Event(50, 12, "Apnea"),)), "only the second night has scored resp"),
        (scored_as(coupling_settings=CouplingSettings(arousal_s=2)), "windows for other events"),
        (replace(AFTER, patient="Rossi, Marco"), "different patients"),
        (replace(AFTER, age_years=45), "different patients"),
        (replace(AFTER, recording=BEFORE.recording), "same night"),
        (replace(AFTER, scoring=reviewed(4, 0)), "same night"),
        (replace(AFTER, scoring=reviewed(4, -9)), "recorded before the first"),
    ],
)
def test_each_thing_that_is_not_alike_gets_one_warning(saved, second, words):
    (warning,) = compare_nights(*saved(second)).warnings
    assert words in warning and "Rossi" not in warning


def test_other_spellings_of_a_lead_are_the_same_lead(saved):
    assert not compare_nights(
        *saved(scored_as(runs=(replace(RUN, channels=("EEG C4-M1",)),)))
    ).warnings


def test_a_split_night_is_told_from_one_night_given_twice(saved):
    first, second = (
        replace(BEFORE, scoring=replace(BEFORE.scoring, period=part))
        for part in ((0, 300), (300, 600))
    )
    (warning,) = compare_nights(*saved(second, first)).warnings
    assert "two parts of the same night" in warning


def test_both_nights_are_measured_under_one_rule_set(saved):
    paths = saved(first=replace(BEFORE, rules="physionet"))
    assert compare_nights(*paths).second.rules == "physionet"
    assert compare_nights(*paths, "atlas").first.rules == "atlas"


def test_a_night_that_nobody_has_reviewed_is_no_fall_to_zero(saved):
    found = compare_nights(*saved(replace(AFTER, scoring=proposed(scored(), (100, 5)))))
    assert found.differences[0].second is found.differences[0].difference is None
    assert any("second night are provisional" in warning for warning in found.warnings)


def test_a_night_with_no_stages_is_refused(saved):
    with pytest.raises(CapviewerError, match=r"b\.capviewer\.json: it has no sleep stages"):
        compare_nights(*saved(Review(scored(stages=""))))


def test_the_report_has_both_nights_the_warnings_and_no_claim(qapp, saved, tmp_path, capsys):
    first, second = saved(replace(AFTER, rules="physionet"))
    words = ["report", first, "--second-night", second, "--night-names", "Before", "With CPAP"]

    def text(*more):
        assert main([*words, "--output", str(tmp_path / "a.pdf"), *more]) == 0
        return " ".join(page_texts(tmp_path / "a.pdf"))

    found = text()
    assert "different rule sets" in found and "different rule sets" in capsys.readouterr().err
    assert "CAP rate, % 40.0 15.0 -25.0" in found and "No test of significance" in found
    assert "33.3%" in found and "26.3%" in found  # two nights of healthy sleepers
    assert found.count("W REM N1 N2 N3 CAP") == 2 and "Rossi" in found and "2021-06-12" in found
    assert not any(word in text("--anonymous") for word in ("Rossi", "2021", "capviewer.json"))
    compare_nights(first, second, output=tmp_path / "a.xlsx")
    assert ("Cycles", 8, 3, -5) in openpyxl.load_workbook(tmp_path / "a.xlsx")["Report"].values


@pytest.fixture
def third(tmp_path):
    def path(days=365, patient="Anna Rossi", **changes):
        review = Review(
            replace(reviewed(6, days), **changes), Identity("c.edf", "cc"), patient=patient
        )
        (tmp_path / "c.capviewer.json").write_text(dump_review(review))
        return str(tmp_path / "c.capviewer.json")

    return path


def test_each_further_night_is_compared_with_the_first(saved, third):
    found = compare_nights(*saved(), further=[third()])
    rate = found.differences[0]
    assert (rate.values, rate.difference, rate.further_differences) == ((40, 15, 25), -25, (-15,))
    assert (found.as_dict()["further"][0]["cap_rate_percent"], found.warnings) == (25, ())
    with pytest.raises(CapviewerError, match="7"):
        compare_nights(*saved(), further=[third()] * 5)


def test_later_nights_are_checked_against_one_another(saved, third):
    nameless = replace(BEFORE, patient="")
    for last in ({"patient": "Marco Bianchi"}, {"days": 30}, {"days": 90}):
        (warning,) = compare_nights(*saved(first=nameless), further=[third(**last)]).warnings
        assert "second" in warning and "third" in warning and "first" not in warning


def test_a_class_that_only_some_nights_have_is_empty_in_the_others(saved, third):
    wide, usual = (CouplingSettings().changed({"Spike": "spike"}, {"spike": s}) for s in (9, 0.5))
    spikes = (Event(101, 0, "Spike"),)
    paths = saved(scored_as(events=spikes, coupling_settings=wide))
    found = compare_nights(*paths, further=[third(events=spikes, coupling_settings=usual)])
    (rate,) = (d for d in found.differences if d.measure == "Per hour of A phase")
    assert (rate.values, rate.last_difference) == ((None, 120, 72), None)
    assert found.further[0].coupling.spike.window_s == 9


def test_the_report_has_a_column_for_each_night_with_its_own_events_and_parts(
    saved, third, tmp_path
):
    (first, second), events = saved(), tmp_path / "e.csv"
    events.write_text("onset,duration,label\n85,14,Hypopnea\n")
    words = ["report", first, "--second-night", second, "--output", str(tmp_path / "a.xlsx")]
    words += ["--further-night", third(), "--further-name", "Later", "--part", "a=0-200"]
    assert main([*words, "--further-events", f"3={events}"]) == 0
    rows = [row[:5] for row in openpyxl.load_workbook(tmp_path / "a.xlsx")["Report"].values]
    assert ("CAP rate, %", 40, 15, 25, -15) in rows and (
        "Events in NREM",
        None,
        None,
        1,
        None,
    ) in rows
    assert ("First night", "Second night", "Later") in [row[1:4] for row in rows]
    assert [row[1] for row in rows if row[0] == "CAP rate, %"] == [40, 50, 45, 50]
    for wrong in (["--further-events", f"2={events}"], ["--further-name", "Nobody"]):
        assert main([*words, *wrong]) == 1
