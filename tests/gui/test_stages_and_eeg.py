"""In the window: the check of the stages against the EEG, and automatic stages."""

import csv

import numpy as np
import openpyxl
import pytest

import capviewer
from capviewer.cli.main import main
from capviewer.formats.stored.review_file import load_review
from capviewer.workflows.staging import yasa_model, yasa_process
from tests.support.driver import press_button
from tests.support.files import write_stages
from tests.support.shared import DATA, needs_shared
from tests.support.some_signals import write_night_of


@pytest.fixture
def unstaged(night):
    night.with_suffix(".txt").unlink()
    return night


@pytest.fixture
def yasa_here(yasa_loaded, monkeypatch):
    """YASA is loaded here already. The test of the command starts its process."""
    monkeypatch.setattr(
        yasa_process, "_in_a_process", lambda inputs, _: yasa_model.probabilities(inputs)
    )


def stage_automatically(user):
    user.will_answer("Stage")
    press_button(user.space.lines, "Stage automatically…")


def test_a_wrong_offset_is_a_warning_that_offers_the_right_one(user, tmp_path):
    leads = ("F4-C4", "C4-A1", "C3-A2")
    truth = capviewer.read_scoring(write_night_of(leads, tmp_path / "a.edf", hours=1.5, seed=1))
    stages = [str(epoch.stage) for epoch in truth.hypnogram.epochs()]
    user.open(tmp_path / "a.edf", write_stages(tmp_path / "late.txt", stages[20:]))
    user.until(lambda: "stages_do_not_fit" in user.space.lines.texts)
    user.press("Ctrl+S")
    assert user.session.scoring.offset_s == 0
    (doubt,) = load_review(user.space.saver.path).scoring.findings.notices
    assert (doubt.code, doubt.facts["offset_s"]) == ("stages_do_not_fit", 600)
    assert doubt.text in capviewer.measure(user.space.saver.path).review.provisional_because
    report = tmp_path / "a.xlsx"
    main(["report", str(user.space.saver.path), "--anonymous", "--output", str(report)])
    assert doubt.text in [row[0] for row in openpyxl.load_workbook(report).active.values]
    press_button(user.space.lines, "Move the stages to fit")
    user.will_answer("OK")
    user.menu("check_stages")
    user.until(lambda: user.told)
    assert user.session.scoring.offset_s == 600
    user.wait_for_checks()
    assert "stages_do_not_fit" not in (*user.space.lines.texts, *user.session.judgement.codes)


def test_staging_runs_off_the_windows_thread_and_can_be_cancelled(user, unstaged, endless_yasa):
    user.open(unstaged)
    stage_automatically(user)
    user.until(lambda: user.space.status.progress.value() > 0)
    user.press("PgDown")
    press_button(user.space.status, "Cancel")
    user.until(lambda: not user.space.detecting.task.running)
    assert (user.session.pager.start_s, bool(user.session.scoring.hypnogram)) == (60, False)


@pytest.mark.usefixtures("yasa_here")
def test_automatic_stages_are_marked_keep_the_scorers_and_a_key_goes_to_the_doubtful(
    user, unstaged
):
    user.open(unstaged)
    user.press("H", "4", "H")
    user.will_answer("Stage")
    user.menu("auto_stage")
    session = user.session
    user.until(lambda: session.scoring.automatic_stages and session.scoring.pending_count > 5)
    assert session.scoring.hypnogram.stage_at(10) == "S4"
    assert "automatic_stages_unchecked" in user.lines
    doubtful = session.doubtful
    user.press("Home", "D")
    assert session.staged_epoch[0] == doubtful.starts[0]
    user.press("2", "D")
    assert session.doubtful.total_s == doubtful.total_s - 30
    assert session.staged_epoch[0] == session.doubtful.starts[0]
    user.press("D", "Ctrl+S")
    assert session.staged_epoch[0] > session.doubtful.starts[0]
    assert load_review(user.space.saver.path).scoring.automatic_stages.method.startswith("YASA")
    capviewer.export(session.scoring, unstaged.with_name("out.csv"))
    exported = capviewer.read_scoring(unstaged.with_name("out.csv")).automatic_stages
    assert exported.doubtful == tuple(session.doubtful)


@needs_shared
@pytest.mark.usefixtures("yasa_here")
def test_the_window_stages_a_real_night_as_well_as_yasa_does(user, tmp_path):
    (tmp_path / "a.edf").write_bytes((DATA / "ucd" / "night18.edf").read_bytes())
    user.open(tmp_path / "a.edf")
    stage_automatically(user)
    user.until(lambda: user.session.scoring.hypnogram)
    expert = capviewer.read_scoring(DATA / "ucd" / "night18.txt").hypnogram
    ours = user.session.scoring.hypnogram
    same = [ours.stage_at(e.onset_s) == e.stage.replace("S4", "N3") for e in expert.epochs()]
    assert round(100 * np.mean(same)) >= 87


@pytest.mark.usefixtures("yasa_loaded")
def test_the_cohort_dialog_can_stage_what_has_no_hypnogram(user, unstaged, tmp_path):
    def run(dialog):
        dialog.folder.setText(str(unstaged.parent))
        dialog.output.setText(str(tmp_path / "cohort.csv"))
        dialog.stage.setChecked(True)
        press_button(dialog, "Start")
        user.until(lambda: "Wrote" in dialog.outcome.text())
        press_button(dialog, "Close")

    user.open()
    user.will_answer(run)
    user.menu("batch")
    with (tmp_path / "cohort.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["status"], row["automatic_stages"]) == ("automatic", "yes")
