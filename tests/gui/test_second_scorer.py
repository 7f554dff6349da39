import pytest

import capviewer
from capviewer.gui.window import open_windows
from tests.support.scorings import marks

pytestmark = pytest.mark.usefixtures("blank_pages")


def test_a_second_scorer_works_blind_in_a_review_of_their_own(scorer, night):
    scorer.decide("Return", "Return")
    scorer.will_answer("second")
    scorer.menu("blind")
    scorer.look_at(scorer.window)
    scorer.press("Home")
    scorer.drag(20, 28)
    scorer.until(lambda: scorer.space.overview._spectrogram)  # past the start of any detector
    assert (len(scorer.phases), scorer.space.detecting.task.running) == (1, False)
    assert not any(
        scorer.window.commands.actions[name].isEnabled()
        for name in ("detect", "fit", "compare", "learn", "use_model", "save_model")
    )
    scorer.window.close()
    assert len(capviewer.read_scoring(night.with_name("night.capviewer.json")).accepted) == 2

    scorer.open(night.with_name("night.blind-second.capviewer.json"))
    assert (scorer.space.is_blind, scorer.phases[0].decision.scorer) == (True, "second")


def test_disagreements_are_stepped_through_and_settled_into_a_consensus(scorer, night, simulated):
    scorer.decide(*["Return"] * 10)
    first, truth = scorer.session.scoring, capviewer.read_scoring(simulated.with_suffix(".txt"))
    scorer.will_choose_file(simulated.with_suffix(".txt"))
    scorer.menu("compare")
    scorer.look_at(open_windows[-1])
    panel = scorer.space.comparison
    assert [lane.title for lane in scorer.view.lanes()] == ["First", "Second"]
    scorer.press("J", "J", "K", "K")
    assert panel.at == 0
    scorer.press("Ctrl+1", "Ctrl+Z", "K", "Ctrl+0", "Ctrl+Z", "K")
    scorer.press(*["Ctrl+2"] * len(panel.points))
    assert "0 unsettled" in panel.state.text()
    assert capviewer.compare(truth, scorer.session.scoring).subtypes.correctness == 1
    settled = marks(scorer.session.scoring)
    scorer.window.close()
    assert (
        marks(capviewer.read_scoring(next(night.parent.glob("night.consensus-*.capviewer.json"))))
        == settled
    )
    assert open_windows[0].space.session.scoring == first
