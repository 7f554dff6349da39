import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from capviewer.detectors.models import TRAINED_HERE
from capviewer.gui.night.learning import OFFER
from capviewer.workflows.learning.model_files import load_model, own_model
from tests.support.driver import pick, press_button
from tests.support.files import write_edf, write_stages
from tests.support.learning import RATE, bursts, learn_quickly, night, reviewed

pytestmark = pytest.mark.usefixtures("blank_pages")
MINUTES = 30


def enabled(user):
    actions = user.window.commands.actions
    return {actions[name].isEnabled() for name in ("use_model", "save_model", "forget_model")}


@pytest.fixture
def review(user, tmp_path, monkeypatch):
    """Opens a night, and reviews it up to a time."""
    learn_quickly(monkeypatch)

    def opened(seed, until_s):
        write_stages(tmp_path / f"{seed}.txt", ["N2"] * 2 * MINUTES)
        user.open_with(
            write_edf(tmp_path / f"{seed}.edf", {"C4-A1": bursts(seed, MINUTES)[0]}, RATE)
        )
        assert enabled(user) == {own_model(user.session.scorer) is not None}
        user.session.pager.go(until_s)
        user.session.apply("review", reviewed(night(seed, MINUTES)[1], until_s))
        user.until(lambda: user.space.learning.outcome)
        return user.space.learning.outcome

    return opened


def test_it_learns_unasked_offers_itself_and_takes_over_ahead(user, review, tmp_path):
    outcome, before = review(1, 1200), user.session.scoring
    user.until(lambda: enabled(user) == {True})
    trial, end_s = outcome.trial, user.session.pager.end_s
    assert f" {trial.made} " in user.space.lines.texts[OFFER] and len(before.runs) == 1
    press_button(user.space.lines, "Use it from the next page")
    user.wait_for_detector(runs=2)
    assert [p for p in user.phases if p.onset_s < end_s] == [
        p for p in before.a_phases if p.onset_s < end_s
    ]
    ahead = [p for p in user.phases if p.onset_s >= end_s]
    assert {(p.status, p.subtype, p.proposals[0].run) for p in ahead} == {("pending", "A2", 1)}
    assert TRAINED_HERE not in user.session.scoring.runs[1].warnings
    user.press("Ctrl+Z")
    assert user.phases == before.a_phases and OFFER not in user.space.lines.texts

    user.will_choose_file(tmp_path / "lab.json")
    user.menu("save_model")
    assert load_model(tmp_path / "lab.json") == outcome.model == own_model(user.session.scorer)
    user.will_answer("Forget")
    user.menu("forget_model")
    assert own_model(user.session.scorer) is None
    user.until(lambda: enabled(user) == {False})

    def choose(dialog):
        pick(dialog.form.method, "learned")
        assert dialog.form.model is None
        press_button(dialog, "Load a model…")
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    user.will_answer(choose)
    user.press("Ctrl+D")
    user.wait_for_detector(runs=2)
    assert user.session.scoring.runs[1].parameters["model"] == outcome.model.description
    assert TRAINED_HERE in user.session.scoring.runs[1].warnings


def test_on_the_next_night_it_is_offered_after_a_few_pages(user, review):
    first = review(1, 60 * MINUTES)
    assert first.trial is None and OFFER not in user.space.lines.texts
    user.window.close()
    assert review(2, 600).trial.is_clearly_better and OFFER in user.space.lines.texts
    press_button(user.space.lines, "Not for this night")
    assert OFFER not in user.space.lines.texts and len(user.session.scoring.runs) == 1
