"""A finished review means that all of NREM was shown."""

import time
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import capviewer
from capviewer.common.spans import Spans
from capviewer.gui.state.reviewing import TOO_EARLY
from capviewer.gui.traces import view as view_module
from capviewer.gui.traces.marks import MarkPainter
from capviewer.gui.widgets import sentence
from capviewer.scoring.cap.rules import apply_rules
from capviewer.scoring.hypnogram import NREM
from capviewer.scoring.judging.completeness import completeness
from tests.benchmarks.scorer import ScriptedScorer
from tests.support.driver import NO_KEY, pick, press_button
from tests.support.files import noise, write_edf
from tests.support.scorings import marks

pytestmark = pytest.mark.usefixtures("blank_pages")
CANDIDATES = (70, 5), (90, 5), (110, 12), (330, 6)


@pytest.fixture
def reviewer(small_night):
    return small_night(*CANDIDATES)


def review(user):
    return completeness(user.session.scoring)


def finish(user, key):
    pages = []
    while not user.session.judgement.is_gone_through:
        pages.append(user.session.pager.start_s)
        assert len(pages) < 200
        user.press(key)
    user.wait_for_checks()
    return pages


def written(user, monkeypatch):
    """Every text that the marks put on the page."""
    texts, real = [], MarkPainter.write
    monkeypatch.setattr(
        MarkPainter, "write", lambda s, box, *t, **k: texts.append(t[0]) or real(s, box, *t, **k)
    )
    user.view.repaint()
    monkeypatch.setattr(MarkPainter, "write", real)
    return texts


@pytest.mark.parametrize("key", ["Return", "Space"])
@pytest.mark.parametrize("page", ["10 s", "60 s", "5 min"])
def test_one_key_alone_goes_through_the_night_in_order_and_leaves_nothing_unseen(
    reviewer, key, page
):
    pick(reviewer.space.toolbar.controls.page, page)
    reviewer.press("Home")
    pages = finish(reviewer, key)
    assert pages == sorted(pages)
    assert (review(reviewer).shown_nrem_s, len(reviewer.session.scoring.accepted)) == (360, 4)
    assert reviewer.space.rate.state.text() == "Final"
    assert reviewer.space.status.pages_left == 0
    done = reviewer.session.scoring
    reviewer.press(key, key)
    assert reviewer.session.scoring == done


def test_the_keys_stop_on_a_page_with_no_candidate_where_only_enter_acts(reviewer):
    reviewer.press("Return", "Return", "Delete", "Return")
    before = reviewer.session.scoring, reviewer.session.pager.start_s
    assert (reviewer.session.selected, reviewer.can("accept", "reject", "A1")) == (None, ["accept"])
    reviewer.press("1", "2", "3", "Delete")
    assert (reviewer.session.scoring, reviewer.session.pager.start_s) == before
    reviewer.press("Return")
    assert reviewer.session.pager.start_s > before[1]
    reviewer.press("Ctrl+Z")
    assert (reviewer.session.scoring, reviewer.session.pager.start_s) == before


def test_with_every_candidate_decided_the_night_is_still_provisional(reviewer):
    reviewer.press("V")
    press_button(reviewer.space.events, "Accept listed")
    reviewer.press("Home", *["PgDown"] * 10, "Ctrl+S")
    assert (reviewer.space.rate.state.text(), reviewer.holding) == ("Provisional", ["not_reviewed"])
    assert "6 min" in reviewer.space.rate.cause.text()
    assert capviewer.measure(reviewer.space.saver.path).review.unseen_nrem_s == 360
    reviewer.press("U")
    assert reviewer.session.pager.start_s == 55


def test_what_was_skipped_is_come_back_to(reviewer):
    reviewer.session.pager.go(300)
    pages = finish(reviewer, "Return")
    assert pages[0] == 300 and 55 in pages


def test_the_lane_and_the_overview_show_what_is_not_reviewed(reviewer, monkeypatch):
    def left_at(time_s):
        strip = reviewer.space.overview
        reviewer.press("End")  # the page's own mark would cover it
        return strip.grab().toImage().pixelColor(round(strip.x_of(time_s)), 95).saturation() > 20

    reviewer.session.pager.go(180)
    assert "non-CAP" not in written(reviewer, monkeypatch) and left_at(200)
    finish(reviewer, "Space")
    reviewer.session.pager.go(180)
    assert "non-CAP" in written(reviewer, monkeypatch) and not left_at(200)


def test_space_accepts_the_page_as_a_page_decision_and_cuts_no_event(reviewer):
    reviewer.press("Space")
    assert [(p.status, p.decision and p.decision.manner) for p in reviewer.phases[:3]] == [
        ("accepted", "page"),
        ("accepted", "page"),
        ("pending", None),
    ]
    assert (reviewer.session.pager.start_s, reviewer.session.selected.onset_s) == (105, 110)
    assert review(reviewer).by_page == 2


def test_space_leaves_an_unsure_candidate_for_the_end(reviewer):
    reviewer.press("Q")
    for _ in range(12):
        reviewer.press("Space")
    assert (reviewer.session.index, review(reviewer).pending, review(reviewer).unseen_nrem_s) == (
        0,
        1,
        0,
    )


def test_a_candidate_longer_than_the_page_is_no_dead_end(small_night):
    user = small_night((70, 75))
    finish(user, "Space")
    assert review(user).shown_nrem_s == 360


def test_a_drawn_phase_replaces_the_candidates_under_it_and_its_subtype_stays_on_the_page(reviewer):
    reviewer.drag(66, 98)
    reviewer.press("3")
    assert [(p.status, len(p.proposals)) for p in reviewer.phases[:2]] == [
        ("accepted", 2),
        ("pending", 1),
    ]
    assert marks(reviewer.session.scoring) == [
        (pytest.approx(66, abs=0.1), pytest.approx(32, abs=0.2), "A3")
    ]
    assert (reviewer.session.pager.start_s, review(reviewer).shown_nrem_s) == (55, 0)


def test_a_slip_of_a_few_pixels_draws_nothing(reviewer):
    before = reviewer.session.scoring
    reviewer.drag(80, 80 + 9 / reviewer.view.page_geometry().pixels_per_s)
    assert reviewer.session.scoring is before


def test_the_subtype_follows_the_edges_until_the_scorer_chooses_one(user, night, simulated):
    truth = capviewer.read_scoring(simulated.with_suffix(".txt")).a_phases
    arousal = max((p for p in truth if p.subtype == "A3"), key=lambda p: p.duration_s)
    user.open_with(night, (arousal.onset_s, arousal.duration_s))
    user.press("U")
    assert user.session.selected.subtype == "A1"
    user.press("{")
    assert user.space.candidate.heading.text().startswith("A3")
    user.press("1")
    user.session.select(0)
    user.press("}")
    assert user.session.selected.subtype == "A1"


def test_keys_that_come_before_their_event_is_painted_decide_nothing(reviewer):
    QApplication.processEvents()
    for key in [Qt.Key.Key_Return] * 11 + [Qt.Key.Key_Space] * 3:
        reviewer.window.commands.run("accept" if key == Qt.Key.Key_Return else "page_right")
    assert (len(reviewer.session.scoring.accepted), review(reviewer).shown_nrem_s) == (1, 0)
    assert reviewer.space.status.message.text() == sentence(TOO_EARLY)


def test_a_key_that_waited_in_the_queue_while_its_event_was_painted_decides_nothing(reviewer):
    def press(at_s):
        QApplication.processEvents()
        event = QKeyEvent(QEvent.Type.ShortcutOverride, Qt.Key.Key_Return, NO_KEY)
        event.setTimestamp(round(1000 * at_s) % 2**31)
        QApplication.sendEvent(reviewer.view, event)
        reviewer.window.commands.run("accept")
        return len(reviewer.session.scoring.accepted)

    QApplication.processEvents()
    QTest.qWait(20)
    first_s = time.monotonic()
    assert (press(first_s), press(first_s + 0.001)) == (1, 1)
    QTest.qWait(50)
    assert press(time.monotonic()) == 2


def test_a_held_key_decides_once_even_where_its_repeats_are_not_marked_as_such(reviewer):
    for kinds in ([], [QEvent.Type.KeyRelease], [QEvent.Type.KeyRelease]):
        QTest.qWait(30)
        stamp = round(1000 * time.monotonic()) % 2**31
        for kind in [*kinds, QEvent.Type.ShortcutOverride]:
            event = QKeyEvent(kind, Qt.Key.Key_Return, NO_KEY)
            event.setTimestamp(stamp)
            QApplication.sendEvent(reviewer.view, event)
        reviewer.window.commands.run("accept")
    assert len(reviewer.session.scoring.accepted) == 1


def test_a_page_that_could_not_be_read_is_not_counted_as_shown(reviewer):
    reviewer.session.recording.path.rename(reviewer.session.recording.path.with_name("gone"))
    reviewer.session.pager.go(183)
    reviewer.press("Return", "Space")
    assert (review(reviewer).shown_nrem_s, reviewer.session.pager.start_s) == (0, 183)


def test_blind_scoring_goes_the_same_way(reviewer):
    finish(reviewer, "Space")
    reviewer.will_answer("second")
    reviewer.menu("blind")
    reviewer.look_at(reviewer.window)
    reviewer.drag(70, 76)
    reviewer.press("Return")
    assert (review(reviewer).provisional, review(reviewer).unseen_nrem_s) == (True, 305)
    finish(reviewer, "Return")


def test_the_rest_is_declared_as_checked_and_the_declaration_taken_back(reviewer):
    reviewer.press("Space")
    reviewer.will_answer("Cancel", "Declare as checked", "Withdraw it")
    declared = []
    for _ in range(3):
        reviewer.menu("declare")
        declared.append((review(reviewer).declared_nrem_s, review(reviewer).unseen_nrem_s))
    assert declared == [(0, 305), (305, 0), (0, 305)]


def test_a_night_staged_in_part_is_provisional_until_the_period_is_set(user, tmp_path):
    def set_period(dialog):
        dialog.on.setText("22:31")
        press_button(dialog, "OK")

    user.open_with(write_edf(tmp_path / "a.edf", {"C4-A1": noise(180)}))
    user.press("H", "2", "2", "H", "Home", "Return")
    user.wait_for_checks()
    (notice,) = user.session.judgement.holding
    assert (notice.code, notice.facts["length_s"], round(notice.facts["percent"])) == (
        "unstaged",
        120,
        67,
    )
    user.will_answer(set_period)
    user.menu("period")
    assert (user.session.scoring.period, user.space.rate.state.text()) == ((0, 60), "Final")


KEYS = (
    ["Return"] * 6
    + ["Space"] * 6
    + [
        "Del",
        "1",
        "3",
        "PgDown",
        "Home",
        "End",
        "Right",
        "N",
        "U",
        "Down",
        "Up",
        "Ctrl+Z",
        "R",
        "Q",
        "Ctrl+Return",
    ]
)


def test_whatever_the_keys_a_night_is_never_final_with_nrem_that_was_not_painted(
    reviewer, monkeypatch
):
    reviewer.wait_for_checks()
    session, start, painted, finals = reviewer.session, reviewer.session.scoring, [], []
    real = view_module.TraceView._paint_tools

    def spy(view, marks):
        if marks.at.page_s <= 60:
            painted.append((marks.at.start_s, marks.at.end_s))
        real(view, marks)

    monkeypatch.setattr(view_module.TraceView, "_paint_tools", spy)
    monkeypatch.setattr(view_module.TraceView, "_paint_marks", lambda *_: None)
    commands = reviewer.window.commands

    @settings(max_examples=25)
    @given(st.lists(st.tuples(st.sampled_from(KEYS), st.integers(0, 3)), min_size=10, max_size=35))
    def holds(presses):
        session.begin_with(start)
        session.pager.set_length(60)
        session.pager.go(55)
        painted.clear()
        reviewer.view.repaint()
        for key, paints in presses + [("Space", 1)] * (len(presses) % 12):
            if paints:
                reviewer.view.repaint()
            assert commands.press(QKeySequence(key))
            unpainted = session.scoring.hypnogram.spans(*NREM) - Spans(painted)
            assert not (unpainted - session.unseen)
            assert review(reviewer).provisional or not unpainted
        finals.append(not review(reviewer).provisional)

    holds()
    assert True in finals and False in finals


def test_a_scorer_who_knows_the_key_reaches_its_cap_rate_both_ways_and_space_saves_keys(
    user, night, simulated
):
    user.open(night)
    user.wait_for_detector()
    start, key, keys = (
        user.session.scoring,
        capviewer.read_scoring(simulated.with_suffix(".txt")),
        [],
    )
    for by_page in (False, True):
        user.session.begin_with(start)
        user.space.reviewing.go_to_first()
        keys.append(ScriptedScorer(user.window, key, by_page).review()["keys"])
        assert user.session.scoring.a_phase_counts == key.a_phase_counts
        assert capviewer.compare(
            key, user.session.scoring
        ).cap_rate_difference_percent == pytest.approx(0, abs=1)
    assert keys[1] < 0.8 * keys[0]


def test_candidates_outside_the_analysed_period_are_not_counted_as_left_to_do(reviewer):
    reviewer.session.apply("period", replace(reviewer.session.scoring, period=(60, 180)))
    finish(reviewer, "Space")
    assert reviewer.space.rate.outlook.text() == "Nothing is pending"
    assert (reviewer.space.status.pages_left, review(reviewer).pending_outside) == (0, 1)
    assert "0 not reviewed, 1 outside the analysed period" in review(reviewer).in_words()


def test_the_rate_that_was_made_ready_ahead_is_never_that_of_another_decision(reviewer):
    session = reviewer.session
    for key in ("Return", "Delete", "Ctrl+Z", "3", "Space", "Ctrl+Z", "Return", "H", "R", "H"):
        reviewer.view.repaint()
        reviewer.until(lambda: session.idle.is_done)
        reviewer.press(key)
        for with_pending in (False, True):
            shown = session.structure(with_pending)
            right = apply_rules(session.scoring, session.rules, with_pending)
            assert shown.cap_rate_percent == right.cap_rate_percent
            assert shown.nrem.total_s == right.nrem.total_s
            assert shown.subtype.tolist() == right.subtype.tolist()
            assert shown.row_of.tolist() == right.row_of.tolist()


def test_a_decision_that_turns_the_page_tells_the_panels_of_its_selection_once(reviewer):
    session, told = reviewer.session, []
    reviewer.press("Return")
    start_s = session.pager.start_s
    session.selection_changed.connect(lambda: told.append(session.selected.onset_s))
    reviewer.press("Return")
    assert (told, session.pager.start_s > start_s) == ([110], True)


def test_a_candidate_at_the_edge_of_the_page_is_said_to_wait_for_the_next(small_night):
    user = small_night((110, 12))
    assert user.session.selected is None and user.session.pager.shows(110, 122)
    user.press("Delete")
    assert "at the edge" in user.space.candidate.heading.text()
    assert "next page" in user.space.status.message.text()
    user.press("Return")
    assert user.session.selected.onset_s == 110


def test_the_role_of_an_accepted_phase_is_not_final_while_the_night_is_not(reviewer):
    reviewer.press("Return", "Delete", "U", "Delete", "U", "Delete")
    reviewer.session.select(0)
    assert reviewer.space.candidate.role.text().startswith("So far, it is isolated")
