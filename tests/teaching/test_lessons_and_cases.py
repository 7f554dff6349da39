from dataclasses import replace

import numpy as np
import pytest

import capviewer
from capviewer.scoring.phases import Status
from capviewer.teaching.assignment import ON_TIMING, Answer, Task
from capviewer.teaching.cases import (
    gather_cases,
    load_case,
    load_case_or_exam,
    make_case,
    save_case,
    save_exam,
)
from capviewer.teaching.courses import CaseCourse, LessonCourse
from capviewer.teaching.lessons import lesson_files, load_lesson
from capviewer.teaching.marking import mark
from capviewer.teaching.progress import load_progress
from capviewer.teaching.stretch_ends import undecided
from capviewer.teaching.truth_check import untruths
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


@pytest.mark.parametrize("number", range(9))
def test_every_step_is_true_of_its_signal_and_leaves_something_to_do(number):
    for step in load_lesson(lesson_files()[number]).steps:
        task = step.assignment()
        assert mark(task, Answer(task.given.with_pending_accepted(), -1)).score < 1, step.title
        if task.task in (*ON_TIMING, Task.ARRANGE):
            phases, duration_s = task.key.a_phases, task.recording.duration_s
            assert phases[0].onset_s > 60 < duration_s - phases[-1].end_s, step.title
            assert not undecided(task.key, duration_s), step.title
        if task.task not in (Task.ARRANGE, Task.SLIDER):
            assert untruths(task.plan, task.recording) == [], step.title
            assert mark(task, perfect(task)).score == 1, step.title


def test_a_teacher_can_add_a_lesson_without_code(user_folder):
    (user_folder / "lessons").mkdir()
    (user_folder / "lessons" / "10-ours.toml").write_text(OWN, encoding="utf-16")
    assert load_lesson(lesson_files()[9]).steps[0].assignment().key.a_phases[0].onset_s == 10


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("delta burst", "delta bust", "step 1: 'delta bust'"),
        ("stages", "stage", "'stage' is not a setting"),
        ("at = 10", "at = 28", "must end within"),
        ("at = 10", "at = 10, rump = 2", "'rump' is not a setting of an event"),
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


def test_a_step_is_done_only_when_it_was_got_right():
    course = LessonCourse(load_lesson(lesson_files()[3]), 1)
    task = course.assignment()
    for answer, done in ((Answer(task.given.with_pending_accepted()), []), (perfect(task), [(1,)])):
        course.record(task, answer, mark(task, answer))
        assert list(load_progress().lessons.values()) == done


def test_an_author_is_told_when_cap_cannot_be_known_so_near_an_end(tmp_path):
    (tmp_path / "a.toml").write_text(OWN.replace('"mark"', '"sequences"'))
    assert "more than 60 s" in load_lesson(tmp_path / "a.toml").steps[0].assignment().text


@pytest.mark.parametrize("status", list(Status))
def test_a_case_keeps_the_teachers_doubt_and_it_costs_nothing(reviewed, tmp_path, status):
    recording, scoring = reviewed
    *firm, last = scoring.a_phases
    doubting = scoring.with_phases([*firm, replace(last, unsure=True, status=status)])
    case = make_case(recording, [recording.lead("C4-A1")], doubting, (0, 300), "", "")
    save_case(tmp_path / "a.capcase", case)
    task = load_case(tmp_path / "a.capcase").assignment()
    for answer in (scoring, scoring.with_phases(firm)):
        assert mark(task, Answer(answer)).score == 1


def test_cases_are_gathered_into_an_exam_that_holds_its_answers_back(reviewed, tmp_path):
    recording, scoring = reviewed
    files = [tmp_path / "a.capcase", tmp_path / "b.capcase"]
    for file, span in zip(files, ((0, 90), (90, 300)), strict=True):
        save_case(
            file, make_case(recording, [recording.lead("C4-A1")], scoring, span, file.stem, "")
        )
    with pytest.raises(capviewer.CapviewerError, match="different cases"):
        gather_cases("Ours", [files[0], files[0]])
    save_exam(tmp_path / "exam.capcase", gather_cases("Ours", files))
    seen = CaseCourse(load_case(files[1]))
    course = CaseCourse(load_case_or_exam(tmp_path / "exam.capcase"))
    for paper in (seen, course):
        while paper.advance():
            task = paper.assignment()
            paper.record(task, perfect(task), mark(task, perfect(task)))
    result = course.result("student")
    assert not course.shows_answers
    assert ([item.title for item in result.items], result.score) == (["a", "b"], 1)
    assert result.attempt == 2  # one of its keys had been seen
