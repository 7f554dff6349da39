import csv
import shutil
from dataclasses import replace

import pytest

import capviewer
from capviewer.common.errors import CancelledError, CapviewerError
from capviewer.detectors.running import Request
from capviewer.formats.stored.review_file import dump_review
from capviewer.night.find.locations import identity_of
from capviewer.night.find.pairing import files_of, nights_in
from capviewer.night.load import load_night
from capviewer.report import statistics
from capviewer.report.evaluation import evaluation_report
from capviewer.scoring.coverage import with_shown
from capviewer.scoring.editing.edits import draw
from capviewer.scoring.phases import Subtype
from capviewer.scoring.review import Review
from capviewer.workflows import batch
from capviewer.workflows.evaluation import Trial, evaluate_folder
from tests.support.codes import refused
from tests.support.files import noise, write_edf, write_stages
from tests.support.scorings import SOMEONE, scored
from tests.support.shared import DATA, expected, needs_shared

SETTINGS = batch.Settings(Request())


@pytest.mark.parametrize(
    ("recording", "scoring"),
    [
        ("n1.edf", "n1.txt"),
        ("excerpt3.edf", "Hypnogram_excerpt3.txt"),
        ("a.edf", "a.edf.XML"),
        ("SC4001E0-PSG.edf", "SC4001EC-Hypnogram.txt"),
        ("sub-1_eeg.bdf", "sub-1_events.tsv"),
    ],
)
def test_a_hypnogram_beside_the_recording_is_found(tmp_path, recording, scoring):
    for name in (scoring, "n10.txt", "n1_b.txt", "excerpt31.txt"):
        write_stages(tmp_path / name, ["N2"] * len(name))
    for name in (recording, "n1_b.edf"):
        write_edf(tmp_path / name, {"C4-A1": noise(2)})
    assert files_of(tmp_path / recording).files == (tmp_path / scoring,)


def test_scorings_in_a_folder_of_their_own_are_paired(tmp_path):
    for name in ("edfs", "annotations"):
        (tmp_path / name).mkdir()
    write_edf(tmp_path / "edfs" / "a1.edf", {"C4-A1": noise(2)})
    scoring = write_stages(tmp_path / "annotations" / "a1-nsrr.txt", ["N2"])
    assert [(pair.name, pair.files) for pair in nights_in(tmp_path)] == [
        ("edfs/a1.edf", (scoring,))
    ]


def test_a_batch_marks_each_night_and_carries_on_past_a_bad_one(cohort, night, tmp_path):
    for name in ("n1.edf", "n1.txt", "n2.txt", "n3.edf"):
        shutil.copy(cohort / name, night.parent)
    output = night.parent / "cohort.csv"
    for jobs in (1, 2):  # the first table is not taken for a night
        rows = batch.run_batch(night.parent, output, SETTINGS, jobs=jobs)
    with output.open(encoding="utf-8") as file:
        table = {row["night"]: row["status"] for row in csv.DictReader(file)}
    assert table == {
        "n1.edf": "reviewed",
        "n2.txt": "reviewed",
        "n3.edf": "failed",
        "night.edf": "automatic",
    }
    assert rows[0]["cap_time_s"] == capviewer.measure(cohort / "n1.txt").cap_time_s
    assert rows[3]["cap_time_s"] > 0
    assert not list(night.parent.glob("*.capviewer.json*"))


def test_a_batch_resumes_after_an_interruption(cohort, tmp_path, monkeypatch):
    def stop_half_way(share):
        if share >= 0.4:
            raise CancelledError

    with pytest.raises(CancelledError):
        batch.run_batch(cohort, tmp_path / "cohort.xlsx", SETTINGS, stop_half_way, jobs=1)
    measured, real = [], batch.night_row
    monkeypatch.setattr(
        batch,
        "night_row",
        lambda pair, settings: measured.append(pair.name) or real(pair, settings),
    )
    assert len(batch.run_batch(cohort, tmp_path / "cohort.xlsx", SETTINGS, jobs=1)) == len(
        nights_in(cohort)
    )
    assert measured == ["n3.edf", "plm1.edf", "plm2.edf"]


@needs_shared
def test_the_cap_sleep_database_gives_a_cohort_table(tmp_path):
    rows = batch.run_batch(DATA / "capslpdb", tmp_path / "cohort.csv", SETTINGS, jobs=1)
    right = {each.id: each.values[1]["atlas"]["cap_time_s"] for each in expected("capslpdb")}
    assert {row["night"]: row["cap_time_s"] for row in rows} == right


def test_evaluation_gives_the_papers_tables_with_their_figures_beside_its_own(cohort):
    nights = evaluate_folder(cohort, Trial(("ferri-adapted", "global", "common-events")), jobs=1)
    assert [night.name for night in nights if night.problems] == ["n3.edf"]
    document = evaluation_report(nights)
    tables = {table.title: table for table in document.tables()}
    f1 = {row[0]: row for row in tables["F1, %, counting any overlap (Fantozzi's Table 3)"].rows}
    own = [n.detectors["common-events, several leads"]["f1"] for n in nights if n.detectors]
    assert (
        f1["common-events, several leads"][2]
        == f"{statistics.mean(own):.1f} ± {statistics.deviation(own):.1f} [66.3]"
    )
    assert len(f1) == 8
    assert all(any(f"Table {n})" in title for title in tables) for n in (1, 3, 4, 5))
    assert "SIMULATED" in document.stamps[0]


def test_the_statistics():
    assert statistics.kendall_w([1, 2, 3, 4], [10, 30, 20, 40]) == pytest.approx(0.9)
    assert statistics.kendall_w([1, 2, 3], [3, 2, 1]) == 0
    assert statistics.paired_t([2, 4, 6], [1, 2, 3])[0] == pytest.approx(12**0.5)
    assert statistics.pearson([1, 1, 1], [1, 2, 3]) == (None, None)


def test_a_batch_takes_the_a_phases_from_a_file_of_their_own(night, simulated):
    truth = capviewer.read_scoring(simulated.with_suffix(".txt"))
    lines = [f"{p.onset_s},{p.duration_s},{p.subtype}" for p in truth.a_phases]
    night.with_name("night_cap.csv").write_text("\n".join(["onset,duration,label", *lines]))
    (row,) = batch.run_batch(night.parent, night.with_name("cohort.csv"), SETTINGS, jobs=1)
    assert row["cap_time_s"] == capviewer.measure(truth).cap_time_s
    assert row["status"] == "reviewed"


def test_a_review_is_passed_over_only_if_its_own_recording_has_a_row(night):
    recording = capviewer.open_recording(night)
    own = Review(scored((10, 5)), identity_of(recording))
    other = replace(own, recording=replace(own.recording, fingerprint="other", samples="other"))
    for name, review in (("copy", own), ("other", other)):
        night.with_name(f"{name}.capviewer.json").write_text(dump_review(review), encoding="utf-8")
    assert [pair.name for pair in nights_in(night.parent)] == ["night.edf", "other.capviewer.json"]


def test_a_cohort_table_keeps_its_accents_in_excel(simulated, tmp_path):
    shutil.copy(simulated.with_suffix(".txt"), tmp_path / "né.txt")
    for _ in range(2):  # the first table is not taken for a night
        (row,) = batch.run_batch(tmp_path, tmp_path / "cohort.csv", SETTINGS, jobs=1)
    assert (tmp_path / "cohort.csv").read_bytes().startswith(b"\xef\xbb\xbfnight,")
    assert row["night"] == "né.txt"


def reviewed_up_to(night, end_s, *phases):
    recording = capviewer.open_recording(night)
    scoring = capviewer.read_scoring(night.with_suffix(".txt"), recording)
    for onset_s in phases:
        scoring = draw(scoring, onset_s, onset_s + 5, Subtype.A1, SOMEONE)
    review = Review(with_shown(scoring, (0, end_s)), identity_of(recording))
    night.with_suffix(".capviewer.json").write_text(dump_review(review), encoding="utf-8")


@pytest.mark.parametrize(("end_s", "status"), [(1800, "reviewed"), (900, "partly reviewed")])
def test_a_batch_runs_no_detector_where_a_scorer_looked_and_found_nothing(night, end_s, status):
    reviewed_up_to(night, end_s)
    (row,) = batch.run_batch(night.parent, night.with_name("cohort.csv"), SETTINGS, jobs=1)
    assert (row["status"], row["cap_time_s"], row["method"]) == (status, 0, "")


def test_a_review_with_unseen_sleep_is_no_reference_for_a_detector(night):
    reviewed_up_to(night, 900, 600, 640, 680)
    with pytest.raises(CapviewerError, match="provisional"):
        evaluate_folder(night.parent, Trial(("ferri",)), jobs=1)


def with_own_scoring(tmp_path, *more):
    marks = [(30 * epoch, 30, "Sleep stage N2") for epoch in range(10)]
    return write_edf(tmp_path / "a.edf", {"C4-A1": noise(300)}, annotations=[*marks, *more])


@pytest.mark.parametrize(("last", "is_told"), [("N2", False), ("W", True)])
def test_stages_inside_a_recording_give_way_to_those_beside_it(tmp_path, last, is_told):
    recording = capviewer.open_recording(with_own_scoring(tmp_path))
    write_stages(tmp_path / "a.txt", ["N2"] * 9 + [last])
    alone = load_night(recording.path)
    (row,) = batch.run_batch(tmp_path, tmp_path / "out.csv", SETTINGS, jobs=1)
    assert alone.scoring.stage_seconds["N2"] == row["N2_s"] == (270 if is_told else 300)
    assert (alone.name, row["source"]) == ("a.txt", "a.txt")
    assert len(alone.scoring.sources[0].remarks) == 1 + is_told
    assert ("differ from those inside" in row["notes"]) == is_told


def test_a_batch_analyses_the_period_that_the_window_would(tmp_path):
    path = write_edf(tmp_path / "a.edf", {"C4-A1": noise(300)}, annotations=[(60, 0, "Lights off")])
    write_stages(tmp_path / "a.txt", ["N2"] * 10)
    (row,) = batch.run_batch(tmp_path, tmp_path / "out.csv", SETTINGS, jobs=1)
    alone = capviewer.measure(path)
    assert row["nrem_s"] == alone.nrem_s == 240


def test_a_file_of_a_phases_goes_with_the_stages_inside_its_recording(tmp_path):
    with_own_scoring(tmp_path)
    (tmp_path / "a.csv").write_text("onset,duration,label\n40,5,A1\n70,5,A1\n100,5,A3\n")
    (row,) = batch.run_batch(tmp_path, tmp_path / "out.csv", SETTINGS, jobs=1)
    assert (row["status"], row["cap_time_s"]) == ("reviewed", 60)


def test_measuring_a_recording_measures_its_review(tmp_path):
    path = write_edf(tmp_path / "a.edf", {"C4-A1": noise(600)})
    review = Review(scored((40, 5)), identity_of(capviewer.open_recording(path)))
    with refused("nothing_found", file="a.edf"):
        capviewer.measure(path)
    (tmp_path / "a.capviewer.json").write_text(dump_review(review))
    assert capviewer.measure(path) == capviewer.measure(tmp_path / "a.capviewer.json")
