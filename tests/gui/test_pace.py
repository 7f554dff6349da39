"""The pages and the time that are left, and the time that a review has taken."""

from dataclasses import replace

import pytest

import capviewer
from capviewer.gui.state import pace
from capviewer.gui.state.pace import Pace
from capviewer.report.cohort import cohort_row
from capviewer.report.patient_details import PatientDetails
from capviewer.report.provenance import provenance
from capviewer.scoring import coverage
from capviewer.scoring.cap.rules import ATLAS
from capviewer.scoring.editing import consensus
from tests.support.driver import pick
from tests.support.scorings import proposed, scored

pytestmark = pytest.mark.usefixtures("blank_pages")


@pytest.fixture
def wait(monkeypatch):
    """Time passes only through this."""
    waits = []
    monkeypatch.setattr(pace, "monotonic", lambda: sum(waits))
    return waits.append


@pytest.mark.parametrize(("page", "aligned"), [("60 s", False), ("20 s", False), ("30 s", True)])
def test_the_pages_left_are_as_many_as_space_then_takes(small_night, page, aligned):
    user, left = small_night((70, 5), (300, 5)), []
    pick(user.space.toolbar.controls.page, page)
    if aligned:
        user.menu("align")
    user.space.reviewing.go_to_first()
    while not user.session.judgement.is_gone_through:
        left.append(user.space.status.pages_left)
        user.press("Space")
    assert left == pytest.approx(list(range(len(left), 0, -1)), abs=1)
    assert (left[-1], user.space.status.pages_left) == (1, 0)


def test_the_time_left_follows_the_pace_and_the_active_time_is_kept_without_pauses(
    wait, small_night
):
    user = small_night((70, 5))
    status, path = user.space.status, user.session.recording.path
    assert status.seconds_left is None
    for seconds in (30, 10, 20, 3600, 10, 20):
        wait(seconds)
        user.press("Space")
    assert (status.pages_left, status.seconds_left) == (2, 24)
    user.press("Ctrl+Z")
    wait(50)
    user.press("PgUp")  # only looking
    user.window.close()

    user.open(path)
    wait(100)
    user.press("Space", "Space", "Ctrl+S")
    night = user.space.night
    assert capviewer.measure(user.space.saver.path).as_dict()["review"]["active_s"] == 190
    assert cohort_row("a", night, ATLAS)["active_s"] == 190
    facts = dict(provenance(night, night.measures(ATLAS), PatientDetails()))
    assert facts["Review"].endswith(" 3 min")


def test_a_review_has_all_of_its_own_time_or_none(wait):
    def after_a_change(scoring):
        timed = Pace(scoring)
        wait(7)
        timed.note_change()
        return timed.active_s

    fresh = proposed(scored(), (70, 5))
    begun_untimed = coverage.with_shown(fresh, (0, 60))
    timed = replace(begun_untimed, active_s=600)
    assert [after_a_change(each) for each in (fresh, begun_untimed, timed)] == [7, None, 607]
    assert after_a_change(timed.stages_only()) == after_a_change(consensus.draft(timed, timed)) == 7
