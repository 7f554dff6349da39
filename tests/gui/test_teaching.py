import shutil
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel

import capviewer
from capviewer.gui.teach.class_page import ClassPage
from capviewer.gui.teach.home import Home
from capviewer.gui.teach.result_page import ResultPage
from capviewer.gui.teach.teaching_commands import open_teaching_window
from capviewer.teaching.assignment import Task, firm_phases
from capviewer.teaching.cases import make_case, save_case
from capviewer.teaching.progress import load_progress
from capviewer.teaching.results import load_result
from tests.support.answers import perfect
from tests.support.driver import LEFT, pick, press_button
from tests.support.expert_nights import write_signals
from tests.support.reports import page_texts
from tests.support.scorings import proposed

DRAGS = {
    "Up to 60 s apart": [(220, 170)],
    "Break a sequence": [(161, 135)],
    "At least 2 s": [(162, 143)],
}


@pytest.fixture
def student(user):
    user.look_at(open_teaching_window())
    return user


def decide_each(user, keys):
    for key in keys:
        if user.session.selected is None or user.session.selected.status != "pending":
            user.press("Space")
        user.press(key)


def answer_rightly(user):
    page = user.window.page
    task = page.assignment
    if task.task == Task.CHOOSE:
        user.press(str(task.goal.right + 1))
    elif task.task == Task.SLIDER:
        user.press(*["Right"] * 7)
    elif task.task == Task.ARRANGE:
        for drag in DRAGS[task.title]:
            user.drag(*drag)
    elif task.task == Task.RATE:
        QTest.keyClicks(page.input.entry, str(perfect(task).number))
    elif task.task == Task.SUBTYPE:
        decide_each(user, [phase.subtype[1] for phase in firm_phases(task.key)])
    elif task.task == Task.SEQUENCES:
        phases = perfect(task).scoring.a_phases
        decide_each(user, ["Return" if p.status == "accepted" else "Delete" for p in phases])
    else:
        while user.session.scoring.pending_count:
            user.press("U", "Delete")
        for phase in firm_phases(task.key):
            user.session.pager.reveal(phase.onset_s, phase.end_s)
            user.drag(phase.onset_s, phase.end_s)
            user.press(phase.subtype[1])
        user.press("Home", *["PgDown"] * int(task.recording.duration_s // task.page_s))
    user.press("Return" if task.task == Task.RATE else "Space")
    QApplication.processEvents()


@pytest.mark.parametrize("number", range(9))
def test_every_lesson_can_be_done_with_the_keys_and_the_mouse(student, number):
    lesson = student.window.page.lessons[number]
    QTest.mouseClick(student.window.page.lesson_buttons[number], LEFT)
    for step in lesson.steps:
        assert student.window.page.assignment.title == step.title
        assert "For the author" not in student.window.page.assignment.text
        answer_rightly(student)
        assert "Right." in student.window.page.feedback.text(), step.title
        student.press("Space")
    assert isinstance(student.window.page, Home)
    assert "(done)" in student.window.page.lesson_buttons[number].text()


def test_the_slider_changes_the_trace_the_spectrum_and_the_subtype(student):
    QTest.mouseClick(student.window.page.lesson_buttons[3], LEFT)
    slider, seen = student.window.page.input, []
    for value in (0, 90):
        slider.slider.setValue(value)
        _, hz, decibels, *_ = slider.plot.curves[0]
        seen.append(
            (
                student.phases[0].subtype,
                student.session.recording.read("C4-A1", 12, 8).std(),
                decibels[hz == 9.5][0],
            )
        )
    assert (seen[0][0], seen[1][0]) == ("A1", "A3")
    assert seen[0][1] > 1.5 * seen[1][1] and seen[1][2] > seen[0][2] + 5


def test_practice_is_marked_at_once_and_moves_to_the_weakest_skill(student):
    press_button(student.window.page, "Practise")
    page = student.window.page
    assert page.submit.text() == "Next page (Space)"
    student.press("Space")
    assert (student.session.pager.start_s, page.is_marked) == (60, False)
    student.press("Space")
    assert "Missed at" in student.window.page.feedback.text()
    assert student.view.lanes()[-1].title == "Answer"
    student.press("Space")
    assert student.window.page.assignment.task == Task.SUBTYPE
    assert [(a.skill, a.score) for a in load_progress().attempts] == [(Task.MARK, 0)]


@pytest.mark.usefixtures("blank_pages")
def test_an_exam_holds_the_answers_back_and_gives_a_printable_result(student, tmp_path):
    pick(student.window.page.exam_level, "Beginner")
    press_button(student.window.page, "Take the exam")
    student.will_answer(lambda box: press_button(box, "Go back"))
    student.press("Space", "Space")
    assert not student.window.course.items
    student.will_answer(lambda box: press_button(box, "Hand in"))
    student.press("Space")
    for _ in range(9):
        assert student.window.page.feedback.text() == ""
        answer_rightly(student)
    page = student.window.page
    assert isinstance(page, ResultPage) and page.result.score == pytest.approx(0.9)
    student.will_choose_file(tmp_path / "result.pdf")
    QTest.mouseClick(page.print_out, LEFT)
    text = page_texts(tmp_path / "result.pdf")[0]
    assert all(words in text for words in ("90%", "Kappa", "Missed at", "SIMULATED"))


def test_a_teacher_saves_a_case_and_a_student_is_marked_against_it(scorer, tmp_path):
    scorer.press(*["Return"] * 8, "P", "P", "P")

    def describe(dialog):
        dialog.text.setPlainText("# <b>not markup</b>")
        press_button(dialog, "Save…")

    scorer.will_choose_file(tmp_path / "a.capcase")
    scorer.will_answer(describe)
    scorer.menu("save_case")
    scorer.menu("open_case")
    scorer.look_at(open_teaching_window())
    page = scorer.window.page
    assert page.assignment.key.accepted and not scorer.phases
    assert [
        w.textFormat() for w in page.findChildren(type(page.message)) if "not markup" in w.text()
    ] == [Qt.TextFormat.PlainText]
    answer_rightly(scorer)
    scorer.press("Space")
    scorer.will_choose_file(tmp_path / "a.capresult")
    QTest.mouseClick(scorer.window.page.hand_in, LEFT)
    assert load_result(tmp_path / "a.capresult").score == 1


def test_a_skipped_step_is_not_done(student):
    QTest.mouseClick(student.window.page.lesson_buttons[3], LEFT)
    press_button(student.window.page, "Skip")
    answer_rightly(student)
    student.press("Space")
    assert "(1 of 2)" in student.window.page.lesson_buttons[3].text()


@pytest.mark.usefixtures("blank_pages")
def test_a_step_that_was_got_wrong_is_not_done_until_it_is_tried_again(student):
    QTest.mouseClick(student.window.page.lesson_buttons[3], LEFT)
    answer_rightly(student)
    student.press("Space", "1", "1", "Space", "1", "1", "Space")
    assert "Start over" in student.window.page.feedback.text()
    student.press("Space")
    assert "(1 of 2)" in student.window.page.lesson_buttons[3].text()
    QTest.mouseClick(student.window.page.lesson_buttons[3], LEFT)
    answer_rightly(student)
    student.press("Space")
    assert "(done)" in student.window.page.lesson_buttons[3].text()


def test_the_lane_calls_nothing_non_cap_that_the_stretch_cannot_tell(student):
    student.press("Space")
    assert student.window.page.lane_cover.covered() == []
    for _ in range(3):
        press_button(student.window.page, "Skip")
    assert student.view.page_cap().stretches() == [((0, 60), False, True)]  # nothing is marked
    answer_rightly(student)
    covered = student.window.page.lane_cover.covered()
    assert covered == [(0, pytest.approx(6, abs=0.3)), (pytest.approx(46, abs=0.3), 60)]


def test_answers_are_replayed_from_a_result_and_from_the_table_of_a_class(
    student, tmp_path, monkeypatch
):
    press_button(student.window.page, "Take the exam")
    student.drag(20, 50)
    drawn = student.phases[0].onset_s
    student.press("PgDown", "Space")
    for _ in range(9):
        answer_rightly(student)
    result_page = student.window.page
    press_button(result_page, "Replay this answer on the traces")
    assert (student.phases[0].onset_s, student.view.lanes()[-1].title) == (drawn, "Answer")
    student.will_answer("Stay")
    assert not student.window.close()  # the result behind the replay is not saved yet
    student.press("Delete", *["Space"] * 10)
    assert student.window.page is result_page
    student.will_choose_file(tmp_path / "a.capresult")
    QTest.mouseClick(result_page.hand_in, LEFT)
    press_button(result_page, "Contents")

    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    press_button(student.window.page, "See the results of a class…")
    table = student.window.page
    assert isinstance(table, ClassPage) and table.wrong.item(0, 3).text().startswith("1. Mark")
    table.results.cellActivated.emit(0, 7)
    assert [phase.onset_s for phase in student.phases] == [drawn]
    press_button(student.window.page, "Back to the result")
    assert student.window.page is table


def test_a_student_points_at_a_folder_and_practises_on_it_from_then_on(
    student, simulated, tmp_path, monkeypatch
):
    folder = tmp_path / "secret-folder"
    folder.mkdir()
    truth = shutil.copy(simulated.with_suffix(".txt"), folder / "secret.txt")
    write_signals(folder / "secret.edf", capviewer.read_scoring(truth), 1800)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))

    def credit(dialog):
        dialog.credit.setText("<b>our lab</b>")
        press_button(dialog, "Use these nights")

    student.will_answer(credit)
    press_button(student.window.page, "Choose a folder of real nights…")
    student.window.close()
    student.look_at(open_teaching_window())
    assert student.window.page.source.currentText() == "1 real night"
    student.window.page.number.setValue(1)
    press_button(student.window.page, "Practise")
    answer_rightly(student)
    shown = " ".join(label.text() for label in student.window.page.findChildren(QLabel))
    assert "Right." in shown and "scored by <b>our lab</b>" in shown
    assert "secret" not in shown.lower()
    assert [attempt.is_real for attempt in load_progress().attempts] == [True]

    shutil.rmtree(folder)
    student.will_answer("OK")
    student.press("Space")
    assert "choose it again" in student.told[-1] and "secret" not in student.told[-1]


def test_an_exam_asks_before_taking_an_answer_with_pages_left_unseen(student):
    pick(student.window.page.exam_level, "Advanced")
    press_button(student.window.page, "Take the exam")
    student.drag(20, 30)
    student.will_answer("Go back")
    student.press("End", "Space")
    assert "not seen 120 s" in student.told[-1]


def test_a_teacher_gathers_cases_into_an_exam_and_a_student_sits_it(
    student, simulated, tmp_path, monkeypatch
):
    recording = capviewer.open_recording(simulated)
    truth = capviewer.read_scoring(simulated.with_suffix(".txt"), recording)
    names = [str(tmp_path / f"{title}.capcase") for title in "ab"]
    for name, span in zip(names, ((300, 420), (600, 720)), strict=True):
        path = Path(name)
        save_case(path, make_case(recording, [recording.lead("C4-A1")], truth, span, path.stem, ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (names, ""))
    student.will_choose_file(tmp_path / "exam.capcase")

    def reorder(dialog):
        press_button(dialog, "Later")
        press_button(dialog, "Save…")

    student.will_answer(reorder, "OK")
    press_button(student.window.page, "Gather cases into an exam…")
    press_button(student.window.page, "Open a teacher's case or exam…")
    for title in "ba":
        assert student.window.page.assignment.title == title
        assert student.window.page.assignment.key.accepted
        answer_rightly(student)
    assert (student.window.page.result.score, student.window.page.result.attempt) == (1, 1)


def test_in_an_exercise_too_only_space_turns_the_page_and_accepts_it(student):
    QTest.mouseClick(student.window.page.lesson_buttons[8], LEFT)
    while student.window.page.assignment.title != "On a rough page":
        press_button(student.window.page, "Skip")
    student.session.begin_with(proposed(student.session.scoring.stages_only(), (14, 7), (84, 9)))
    student.click(17)
    student.press("2")
    assert student.session.pager.start_s == 0
    student.press("Ctrl+Z", "Space")
    assert [p.status for p in student.phases] == ["accepted", "pending"]
    assert (student.session.pager.start_s, student.session.index) == (60, 1)
