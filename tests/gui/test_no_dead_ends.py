import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from capviewer.detectors.running import Request
from capviewer.formats.stored.review_file import load_review
from capviewer.gui.task import with_progress
from capviewer.gui.window import open_windows
from capviewer.workflows import batch
from tests.support.driver import pick, press_button

pytestmark = pytest.mark.usefixtures("blank_pages")
SHIFT = Qt.KeyboardModifier.ShiftModifier


def choosing(words):
    def choose(dialog):
        QTest.keyClick(dialog, Qt.Key.Key_Return)
        assert dialog.isVisible()
        (item,) = dialog.reviews.findItems(words, Qt.MatchFlag.MatchContains)
        dialog.reviews.setCurrentItem(item)
        press_button(dialog, "Open")

    return choose


def score_blind(user, name):
    user.will_answer(name)
    user.menu("blind")
    user.look_at(user.window)


def test_a_large_bulk_decision_is_a_question_and_can_be_taken_back_after_reopening(scorer, night):
    before = scorer.phases
    scorer.press("V")
    scorer.will_answer("Cancel", "Reject")
    press_button(scorer.space.events, "Reject listed")
    assert scorer.phases == before and f"Reject {len(before)} candidates" in scorer.told[0]
    press_button(scorer.space.events, "Reject listed")
    scorer.window.close()

    scorer.open(night)
    scorer.press("V")
    pick(scorer.space.events.filters[0], "Rejected")
    scorer.will_answer("Make them pending")
    press_button(scorer.space.events, "To pending")
    assert scorer.phases == before


def test_an_event_or_a_range_returns_to_pending_and_keeps_its_edits(small_night):
    user = small_night((70, 5), (90, 5))
    user.press("}", "Return", "Delete", "Space")
    user.session.pager.go(55)
    user.session.select(0)
    user.press("R")
    assert [(p.status, p.duration_s) for p in user.phases] == [("pending", 5.5), ("rejected", 5)]
    user.drag(85, 100, SHIFT)
    user.press("R")
    assert user.session.scoring.pending_count == 2
    assert user.session.unseen.contains([80, 90, 105]).tolist() == [False, True, False]


def test_an_artefact_over_an_accepted_phase_is_a_warning(small_night):
    user = small_night((70, 5), (90, 5))
    user.press("Return")
    user.drag(65, 80, SHIFT)
    user.press("X")
    (notice,) = (n for n in user.space.notices.notices if n.code == "artefact_on_a_phases")
    assert notice.facts == {"count": 1} and notice.code in user.lines
    press_button(user.space.lines, "Show")
    user.press("Delete")
    assert notice.code not in user.lines


def test_a_night_with_several_reviews_asks_which_before_it_shows_any(small_night):
    user = small_night((70, 5))
    path = user.session.recording.path
    user.press("Return")
    score_blind(user, "Second Scorer")
    user.window.close()

    user.will_answer("Cancel")
    user.open(path)
    assert user.space is None
    user.will_answer(choosing("Blind scoring by Second Scorer"))
    user.open(path)
    assert (user.space.is_blind, user.phases, user.space.opened.read_only) == (True, (), False)
    user.will_answer(choosing("Main review"))
    user.open(path)
    assert len(user.session.scoring.accepted) == 1


def test_a_batch_takes_a_finished_consensus_which_keeps_the_patient(small_night, tmp_path):
    def row():
        for window in open_windows:
            window.space.saver.save_now()
        (found,) = batch.run_batch(
            tmp_path, tmp_path / "cohort.csv", batch.Settings(Request()), jobs=1
        )
        return {key: found[key] for key in ("source", "status", "consensus", "notes", "notices")}

    user = small_night((70, 5))
    path = user.session.recording.path
    user.space.saver.amend(patient="Simulated", age_years=40)
    user.finish_review()
    score_blind(user, "second")
    user.drag(90, 96)
    user.finish_review()
    user.press("Ctrl+S")  # the next window reads this review from the disk
    user.will_answer(choosing("Main review"))
    user.open(path)
    user.will_choose_file(tmp_path / "a.blind-second.capviewer.json")
    user.menu("compare")
    user.look_at(open_windows[-1])
    assert row()["source"] == "a.capviewer.json"

    user.press("Ctrl+1", "Ctrl+2")
    taken = row()
    assert (taken["source"], taken["status"], taken["consensus"]) == (
        user.space.saver.path.name,
        "reviewed",
        "yes",
    )
    assert "from the consensus of" in taken["notes"]
    assert "consensus_outdated" not in taken["notices"]
    consensus_window = user.window
    user.look_at(open_windows[-2])
    user.session.select(0)
    user.press("3")
    consensus_window.space.opened.read_only = True  # so that it is not saved again
    outdated = row()
    assert "consensus_outdated" in outdated["notices"] and "a.capviewer.json" in outdated["notes"]
    user.look_at(consensus_window)
    path.unlink()  # a cohort of reviews alone has one row a night too
    path.with_suffix(".txt").unlink()
    assert row()["source"] == taken["source"]
    stored = load_review(user.space.saver.path)
    assert replace(stored, patient="Simulated", age_years=40) == stored


@pytest.mark.parametrize(
    ("answer", "unseen_s"), [("No, or I do not know", 360), ("Yes, the whole night", 0)]
)
def test_importing_a_phases_into_a_review_under_way_asks_whether_they_finish_it(
    small_night, tmp_path, answer, unseen_s
):
    user = small_night((70, 5), (90, 5))
    user.press("Return")
    (tmp_path / "few.csv").write_text("onset,duration,label\n200,5,A1\n")
    user.will_choose_file(tmp_path / "few.csv")
    user.will_answer(answer)
    user.menu("import")
    assert (len(user.session.scoring.accepted), user.session.unseen.total_s) == (2, unseen_s)


@pytest.mark.parametrize(("key", "outcome"), [("Space", 7), ("Return", 7), ("Escape", None)])
def test_of_the_keys_only_escape_cancels_a_long_job(user, key, outcome):
    pressed = threading.Event()

    def press():
        dialog = QApplication.activeModalWidget()
        QTest.keyClick(dialog.focusWidget() or dialog, getattr(Qt.Key, f"Key_{key}"))
        pressed.set()

    window = user.open()
    QTimer.singleShot(0, press)
    assert with_progress(window, "Waiting", lambda _: pressed.wait() and 7) == outcome
