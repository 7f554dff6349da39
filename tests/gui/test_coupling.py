import threading
from datetime import timedelta

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QProgressDialog, QPushButton

import capviewer
from capviewer.formats.exports.export import export
from capviewer.gui.night.workspace import Workspace
from capviewer.night import night as measured_night
from capviewer.signals.heartbeats import HeartRate
from capviewer.teaching.simulator import night as simulator
from tests.support.driver import pick, press_button
from tests.support.files import START
from tests.support.reports import page_texts
from tests.support.scorings import scored

pytestmark = pytest.mark.usefixtures("blank_pages")


@pytest.fixture
def with_events(small_night, tmp_path):
    user = small_night((100, 10), (130, 10), (160, 10))
    (tmp_path / "e.csv").write_text("onset,duration,label\n85,14,Hypopnea\n115,14,Unsure\n")
    user.will_choose_file(tmp_path / "e.csv")
    user.menu("import")
    user.decide("Return", "Return", "Return")
    return user


def shown(user, panel):
    user.space.tabs.setCurrentWidget(panel)
    panel.refresh()
    return panel


def measures(user):
    return " ".join(shown(user, user.space.measures).tables.toPlainText().split())


def pdf_text(path):
    return " ".join(page_texts(path))


def test_imported_events_reach_the_measures_and_the_lists_filter(with_events):
    assert "With an A phase 1 100.0" in measures(with_events)
    events = shown(with_events, with_events.space.events)
    for name, onsets in (("any respiratory event", [100]), ("none of these events", [130, 160])):
        pick(events.coupled, f"With {name}")
        assert [phase.onset_s for phase, _ in events.model.rows] == onsets
    assert events.coupled.findText("With any arousal") < 0


def test_with_no_events_there_is_no_filter_and_no_figure(small_night):
    user = small_night((100, 10))
    assert not shown(user, user.space.events).coupled.isVisible()
    assert "Chance" not in measures(user)


def test_the_users_classes_and_windows_are_saved_with_the_review_and_can_be_undone(with_events):
    def fill_in(dialog):
        pick(dialog.classes["Unsure"], "Respiratory event")
        dialog.windows["respiratory"].setValue(7)
        press_button(dialog, "OK")

    user = with_events
    user.will_answer(fill_in)
    user.menu("event_classes")
    user.press("Ctrl+S")
    own = capviewer.measure(user.space.saver.path).coupling.respiratory
    assert (own.count, own.window_s) == (2, 7) and "7 s before its end" in measures(user)
    user.menu("undo")
    assert "5 s before its end" in measures(user)


def test_a_saved_report_waits_for_the_heart_rate_which_a_worker_reads(
    with_events, tmp_path, monkeypatch
):
    waited, threads = threading.Event(), []

    def read(recording):
        threads.append(threading.current_thread())
        waited.wait()
        return HeartRate("Pulse", np.full(600, 60.0))

    def save(dialog):
        user.watch.timeout.connect(
            lambda: isinstance(QApplication.activeModalWidget(), QProgressDialog) and waited.set()
        )
        press_button(dialog, "Save PDF…")
        press_button(dialog, "Close")

    user = with_events
    monkeypatch.setattr(measured_night, "heart_rate", read)
    user.will_choose_file(tmp_path / "a.pdf")
    user.will_answer(save)
    try:
        user.menu("report")
    finally:
        waited.set()
    assert "channel Pulse" in pdf_text(tmp_path / "a.pdf") and "channel Pulse" in measures(user)
    assert len(threads) == 1 and threads[0] is not threading.main_thread()


def test_two_nights_are_put_in_order_of_date_and_saved(with_events, tmp_path):
    earlier = scored((0, 9), (60, 9), (120, 9), start=START - timedelta(days=30), date_known=True)
    export(earlier, tmp_path / "earlier.csv")

    def fill_in(dialog):
        assert not dialog.saving[0].isEnabled()
        user.will_choose_file(tmp_path / "earlier.csv")
        dialog.choosers[1].choose.click()
        assert dialog.pages.count >= 2
        dialog.choosers[1].name.setText("With CPAP")
        user.will_choose_file(tmp_path / "two.pdf")
        press_button(dialog, "Save PDF…")
        press_button(dialog, "Close")

    user = with_events
    user.will_answer(fill_in)
    user.menu("two_nights")
    text = pdf_text(tmp_path / "two.pdf")
    assert "CAP time, min 2.0 1.0 -1.0" in text and "kind of review differs" in text
    assert "With CPAP, provisional" in text


@pytest.mark.parametrize("name", ["demo", "demo_apnoea", "demo_legs"])
def test_the_first_start_of_a_demo_shows_progress_and_can_be_cancelled(user, user_folder, name):
    def cancel():
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QProgressDialog) and dialog.value() > 0:
            dialog.findChild(QPushButton).click()

    user.open()
    user.watch.timeout.connect(cancel)
    user.menu(name)
    assert user.space is None and not list(user_folder.rglob("*.edf*"))


def test_a_demo_with_a_disorder_shows_its_known_coupling_at_once(user, monkeypatch):
    write = simulator.write_night
    monkeypatch.setattr(Workspace, "detect_if_new", lambda space: None)
    monkeypatch.setattr(simulator, "write_night", lambda path, **rest: write(path, 0.4, 64, **rest))
    user.open()
    user.menu("demo_apnoea")
    own = capviewer.measure(user.session.scoring).coupling.respiratory
    assert f"With an A phase {own.count * 8 // 10} 80.0" in measures(user) and user.session.selected
