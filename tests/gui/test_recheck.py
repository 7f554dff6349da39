"""Before signing: the decisions on which CAP rate turns most."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtWidgets import QMenu

from capviewer.gui.panels import recheck
from capviewer.gui.state import effects
from capviewer.gui.state.effects import Effects
from capviewer.scoring import coverage
from capviewer.scoring.cap.rules import ATLAS, apply_rules
from capviewer.scoring.editing import edits, hints
from capviewer.scoring.phases import APhase, Status
from tests.support.driver import press_button
from tests.support.scorings import SOMEONE, proposed, scored

pytestmark = pytest.mark.usefixtures("blank_pages")
SPANS = st.tuples(st.integers(0, 1700), st.integers(1, 50))


@given(st.lists(SPANS, min_size=8, max_size=25), st.lists(SPANS, max_size=5))
def test_the_points_of_a_doubt_are_what_the_whole_night_gives_if_it_is_changed(phases, hinted):
    night = proposed(scored(*phases, stages="N2 " * 30 + "W " + "N3 " * 29), hints=hinted)
    night = edits.amend(coverage.with_rest_declared(night), {2, 4, 6}, SOMEONE, unsure=True)
    night = edits.amend(night, {4}, SOMEONE, status=Status.REJECTED)
    now = apply_rules(night)
    doubts = Effects().doubts(night, ATLAS, now.nrem.total_s)
    assert doubts == sorted(doubts, key=lambda doubt: -abs(doubt.points))
    for event, points in doubts:
        if isinstance(event, APhase):
            status = Status.ACCEPTED if event.id == 4 else Status.REJECTED
            changed = edits.amend(night, {event.id}, SOMEONE, status=status)
        else:
            changed = hints.accept(night, event, None, SOMEONE)
        assert apply_rules(changed).cap_rate_percent - now.cap_rate_percent == pytest.approx(points)


def is_offered(user):
    for menu in user.window.menuBar().findChildren(QMenu):
        menu.aboutToShow.emit()
    return user.can("recheck")


def test_the_last_page_offers_them_and_one_key_goes_from_each_to_the_next(small_night):
    user = small_night((70, 5), (90, 5), (110, 4), hints=((160, 5), (300, 5)))
    assert not user.session.doubts and not is_offered(user)
    user.press("Return", "Q", "Return")
    user.finish_review()
    assert user.space.tabs.currentWidget() is user.space.recheck and is_offered(user)
    assert [(d.event.onset_s, round(3.6 * d.points)) for d in user.session.doubts] == [
        (160, 50),
        (90, -40),
    ]
    user.will_answer(lambda dialog: press_button(dialog, "Recheck them first"))
    user.press("Ctrl+R")
    assert user.session.hint.onset_s == 160 and user.session.pager.shows(160)
    user.press("C")
    assert user.session.selected.onset_s == 90


def test_it_is_offered_too_when_the_last_decision_is_on_an_unsure_candidate(small_night):
    user = small_night((70, 5), (90, 5), (110, 4))
    user.press("Return", "Q")
    user.until(lambda: user.press("Space") or not user.session.unseen)
    assert user.session.scoring.pending_count == 1
    user.press("1", "Space")
    assert user.space.tabs.currentWidget() is user.space.recheck


def test_it_ends_after_a_few_decisions_though_smaller_ones_follow(small_night, monkeypatch):
    for module in (effects, recheck):
        monkeypatch.setattr(module, "MOST_DOUBTS", 1)
    user = small_night((70, 5), (90, 5), (110, 4), hints=((160, 5),))
    user.press("Return", "Q", "Return")
    user.finish_review()
    user.press("C", "Delete")
    assert len(user.session.doubts) == 1 and not recheck.left_to_recheck(user.session)
