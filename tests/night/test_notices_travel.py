"""Whatever holds a night goes with it into exports, comparisons, cohorts and training."""

import json
from dataclasses import replace

import openpyxl
import pytest

import capviewer
from capviewer.cli.main import main
from capviewer.formats.exports.export import FORMATS
from capviewer.night.load import load_night
from capviewer.scoring.editing import edits
from capviewer.scoring.notices.notice import Notice
from capviewer.scoring.viewing import Viewing
from capviewer.workflows import batch
from tests.support import lab
from tests.support.lab import PHASES, STAGES, answer, every_30_s, minutes, store, write_scoring
from tests.support.scorings import proposed
from tests.support.shared import DATA, needs_shared


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_of_export_reads_back_as_provisional(suffix, lab_night, tmp_path):
    night = load_night(lab_night)
    scoring = edits.mark_unreadable(night.scoring, (1500, 2100))
    scoring = replace(proposed(scoring, (3000, 5)), viewing=Viewing(shown=((0, 2400),)))
    review = store(night, scoring=scoring)
    expected = answer(1170, 3000, True, "not_reviewed unreadable_eeg")
    assert lab.by_measure(review) == lab.by_export(review, tmp_path, suffix) == expected


def test_a_stage_that_nobody_has_seen_has_no_rate(lab_night, tmp_path):
    write_scoring(lab_night.with_suffix(".csv"), minutes(("W", 5), ("N2", 40), ("N1", 25)), PHASES)
    night = load_night(lab_night)
    review = store(night, scoring=replace(night.scoring, viewing=Viewing(shown=((0, 2700),))))
    stages = json.loads(lab.printed("measure", review, "--json"))["by_stage"]
    row = lab.cohort_rows(lab_night.parent, tmp_path)[lab_night.name]
    assert [stages[name]["cap_rate_percent"] for name in ("N1", "N2")] == [None, 75]
    assert [row[f"cap_rate_{name}_percent"] for name in ("N1", "N2")] == ["", "75.0"]


@pytest.mark.parametrize("anonymous", [[], ["--anonymous"]])
def test_two_nights_keep_the_doubt_about_the_stages(anonymous, lab_night, tmp_path):
    night, misfit = load_night(lab_night), Notice("stages_do_not_fit", {"shift_s": 240})
    findings = replace(night.scoring.findings, notices=(misfit,))
    review = store(night, scoring=replace(night.scoring, findings=findings))
    lab_night.unlink()  # so the doubt stays as it was last found
    other = write_scoring(tmp_path / "other.csv", STAGES, PHASES)
    output = tmp_path / "two.xlsx"
    lab.printed("report", other, "--second-night", review, "--output", output, *anonymous)
    cells = (str(cell) for row in openpyxl.load_workbook(output).active.values for cell in row)
    assert any(misfit.text[1:] in cell for cell in cells)


def test_a_cohort_has_one_rule_set_and_notes_a_review_that_has_another(lab_night, tmp_path):
    write_scoring(lab_night.with_suffix(".csv"), STAGES, [*PHASES, (2165, 5, "A1")])
    assert lab.by_batch(lab_night, tmp_path) == answer(1865, 3600)
    assert lab.by_batch(lab_night, tmp_path, "--rules", "physionet") == answer(1800, 3600)
    review = store(load_night(lab_night), rules="physionet")
    noted = answer(1865, 3600, False, "other_rules")
    assert lab.by_batch(lab_night, tmp_path) == noted == lab.by_measure(review, "--rules", "atlas")


@pytest.mark.parametrize("change", ["nothing", "the file", "a review", "the rules"])
def test_a_batch_resumes_only_from_rows_that_still_hold(change, lab_night, tmp_path, monkeypatch):
    def interrupted(output, table):
        raise KeyboardInterrupt

    write_scoring(lab_night.with_suffix(".csv"), STAGES, [*PHASES, (2165, 5, "A1")])
    with monkeypatch.context() as patched:
        patched.setattr(batch, "write_cohort", interrupted)
        main(["batch", str(lab_night.parent), "--output", str(tmp_path / "cohort.csv")])
    if change == "nothing":
        monkeypatch.setattr(batch, "read_found", None)  # so it must not be read again
    elif change == "the file":
        write_scoring(lab_night.with_suffix(".csv"), STAGES, PHASES)
    elif change == "a review":
        night = load_night(lab_night)
        store(night, scoring=night.scoring.with_phases(night.scoring.a_phases[:-1]))
    options = ["--rules", "physionet"] * (change == "the rules")
    cap_s = 1865 if change == "nothing" else 1800
    assert lab.by_batch(lab_night, tmp_path, *options) == answer(cap_s, 3600)


@pytest.mark.parametrize("command", ["evaluate", "train"])
def test_a_half_unstaged_night_is_no_reference(command, lab_night, tmp_path, capsys):
    stages = minutes(("W", 5), ("N2", 30), ("?", 30), ("W", 5))
    write_scoring(lab_night.with_suffix(".csv"), stages, every_30_s(300, 1200))
    (notice,) = capviewer.measure(lab_night).notices
    output = ["--output", str(tmp_path / "model.json")] * (command == "train")
    assert main([command, str(lab_night.parent), *output]) != 0
    assert notice.code == "unstaged"
    assert notice.text in capsys.readouterr().err


@needs_shared
def test_at_most_one_of_the_expert_nights_is_held():
    nights = [load_night(path) for path in (DATA / "capslpdb").glob("*.txt")]
    assert len(nights) == 70
    assert sum(night.judgement.provisional for night in nights) <= 1
