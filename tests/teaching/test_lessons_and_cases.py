import csv
from dataclasses import replace

import numpy as np
import pytest

import capviewer
from capviewer.teaching.assignment import Answer, Task, untruths
from capviewer.teaching.cases import load_case, make_case, save_case
from capviewer.teaching.courses import CaseCourse
from capviewer.teaching.lessons import lesson_files, load_lesson
from capviewer.teaching.marking import mark
from capviewer.teaching.results import save_result
from capviewer.workflows.classroom import write_class_table
from tests.support.answers import perfect
from tests.support.files import noise, patch, write_edf
from tests.support.scorings import SOMEONE, proposed, scored

OWN = """
title = "Ours"
[[step]]
title = "One"
text = "Mark it."
task = "mark"
stages = "N2"
events = [{ pattern = "delta burst", at = 10, seconds = 6 }]
"""


@pytest.mark.parametrize("number", range(8))
def test_every_step_is_true_of_its_signal_and_leaves_something_to_do(number):
    for step in load_lesson(lesson_files()[number]).steps:
        task = step.assignment()
        assert mark(task, Answer(task.given.with_pending_accepted(), -1)).score < 1, step.title
        if task.task not in (Task.ARRANGE, Task.SLIDER):
            assert untruths(task.plan, task.recording) == [], step.title
            assert mark(task, perfect(task)).score == 1, step.title


def test_a_teacher_can_add_a_lesson_without_code(user_folder):
    (user_folder / "lessons").mkdir()
    (user_folder / "lessons" / "9-ours.toml").write_text(OWN, encoding="utf-16")
    assert load_lesson(lesson_files()[8]).steps[0].assignment().key.a_phases[0].onset_s == 10


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("delta burst", "delta bust", "step 1: 'delta bust'"),
        ("stages", "stage", "'stage' is not a setting"),
        ("at = 10", "at = 28", "must end within"),
        ('"Ours"', '"Ours', "line 2"),
    ],
)
def test_a_slip_in_a_lesson_is_named(tmp_path, old, new, cause):
    (tmp_path / "a.toml").write_text(OWN.replace(old, new))
    with pytest.raises(capviewer.CapviewerError, match=rf"a\.toml: .*{cause}"):
        load_lesson(tmp_path / "a.toml")


@pytest.fixture
def reviewed(tmp_path):
    path = patch(
        write_edf(tmp_path / "secret-file.edf", {"C4-A1": noise(300)}), 8, b"X X X Secret_Name"
    )
    recording = capviewer.open_recording(path)
    scoring = scored(
        (40, 5),
        (70, 8, "A2"),
        (116, 9),
        (200, 5),
        stages="N2 " * 10,
        start=recording.start,
        source="secret.txt",
    )
    return recording, scoring.with_phases(
        replace(p, decision=SOMEONE, note="see the tail" * (p.subtype == "A2"))
        for p in scoring.a_phases
    )


def test_a_case_holds_the_stretch_and_its_key_and_nothing_of_the_patient(reviewed, tmp_path):
    recording, scoring = reviewed
    save_case(
        tmp_path / "a.capcase",
        make_case(recording, [recording.lead("C4-A1")], scoring, (65, 118), "Title", ""),
    )
    text = (tmp_path / "a.capcase").read_text(encoding="utf-8").lower()
    assert not any(
        detail in text for detail in ("secret", "2021-", "2026-", "22:3", recording.fingerprint)
    )
    task = load_case(tmp_path / "a.capcase").assignment()
    assert [(p.onset_s, p.note) for p in task.key.a_phases] == [(10, "see the tail"), (56, "")]
    assert np.allclose(task.recording.read("C4-A1"), recording.read("C4-A1", 60, 90), atol=0.01)
    assert "see the tail" in mark(task, Answer(task.given)).mistakes[0].rule


def test_a_case_needs_a_finished_stretch(reviewed):
    recording, scoring = reviewed
    with pytest.raises(capviewer.CapviewerError, match="1 pending candidate"):
        make_case(
            recording, [recording.lead("C4-A1")], proposed(scoring, (90, 4)), (60, 120), "", ""
        )


def test_the_teacher_gets_one_table_from_the_result_files(reviewed, tmp_path):
    recording, scoring = reviewed
    course = CaseCourse(
        make_case(recording, [recording.lead("C4-A1")], scoring, (0, 300), "Title", "")
    )
    task = course.assignment()
    for number, (student, answer) in enumerate(
        {"=student 1": task.key, "student 2": task.given}.items()
    ):
        course.record(task, mark(task, Answer(answer)))
        save_result(tmp_path / f"{number}.capresult", course.result(student))
    (tmp_path / "x.capresult").write_text("{")
    write_class_table(tmp_path, tmp_path / "class.csv")
    with (tmp_path / "class.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [(r["Student"], r["Score, %"], r["Missed"]) for r in rows[:2]] == [
        ("'=student 1", "100.0", "0"),
        ("student 2", "0.0", "4"),
    ]
    assert "damaged" in rows[2]["Problem"]
