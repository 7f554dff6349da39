import gc
import random
from shutil import copyfile

import pytest
from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtGui import QImage

from capviewer.gui.night import detecting
from capviewer.gui.teach.teaching_window import open_teaching_windows
from capviewer.gui.theme import apply_theme
from capviewer.gui.traces import pictures
from capviewer.gui.window import open_windows
from capviewer.signals.recording import ArrayRecording
from tests.support.driver import Driver
from tests.support.files import noise, write_edf, write_stages


@pytest.fixture
def user(qtbot, monkeypatch):
    gc.disable()  # as the application does: a worker thread must not collect Qt objects
    random.seed(0)  # the number of the first exercise
    apply_theme("light")
    driver = Driver(qtbot, monkeypatch)
    yield driver
    driver.finish()
    for teaching in list(open_teaching_windows):
        teaching.course = None
        teaching.close()
    for window in list(open_windows):
        window.close()
    driver.watch.stop()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.freeze()  # so the next collection looks only at what the next test makes
    gc.enable()
    assert not driver.problems


@pytest.fixture
def blank_pages(monkeypatch):
    """For tests of keys and figures: the marks are painted, but not the traces under them."""
    blank, draw = QImage(1, 1, QImage.Format.Format_RGB32), pictures.draw_page

    def drawn(recording, *how):
        is_there = isinstance(recording, ArrayRecording) or recording.path.exists()
        return (blank, True) if is_there else draw(recording, *how)

    monkeypatch.setattr(pictures, "draw_page", drawn)


@pytest.fixture(scope="session")
def first_detection():
    """What the detector found for the first `scorer`, which serves the others."""
    return []


@pytest.fixture
def scorer(user, night, monkeypatch, first_detection):
    """A user with the simulated night open, at the first candidate of a published method."""
    monkeypatch.setattr(detecting, "FIRST_METHOD", "common-events")

    def detect_once(*arguments, detect=detecting.detect):
        if not first_detection:
            first_detection.append(detect(*arguments))
        return first_detection[0]

    with monkeypatch.context() as patched:
        patched.setattr(detecting, "detect", detect_once)
        user.open(night)
        user.wait_for_detector()
    if user.session.selected is None:
        user.press("U")
    return user


@pytest.fixture(scope="session")
def small_recording(tmp_path_factory):
    return write_edf(tmp_path_factory.mktemp("small") / "a.edf", {"C4-A1": noise(600)})


@pytest.fixture
def small_night(user, tmp_path, small_recording):
    """Opens ten minutes of one lead, with NREM from 60 to 360 s and from 480 to 540 s."""

    def opened(*candidates, hints=()):
        write_stages(tmp_path / "a.txt", ("W W" + " N2" * 10 + " REM" * 4 + " N2 N2 W W").split())
        user.open_with(copyfile(small_recording, tmp_path / "a.edf"), *candidates, hints=hints)
        return user

    return opened
