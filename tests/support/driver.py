"""Use the window as a person does: with keys, the mouse, and answers to its dialogs."""

import threading
from itertools import count

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QFileDialog,
    QInputDialog,
    QMessageBox,
    QProgressDialog,
)

from capviewer.gui import idle, task
from capviewer.gui import window as main_window
from capviewer.gui.app import Launch, first_window
from capviewer.gui.night import examining, learning, status, workspace
from capviewer.gui.night.workspace import Workspace
from capviewer.gui.panels.base import LazyPanel
from capviewer.gui.window import open_windows
from tests.support.scorings import proposed

LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
_HELD_MS, _NEVER_MS = 10**9, 2 * 10**9
_SIZE = 1366, 740
_TURN_MS, _WORKER_TURN_S = 1, 0.03
_MOST_IDLE_TURNS, _MOST_TURNS = 30_000, 100_000
_TURNS_BEFORE_IDLE_WORK = 8


def press_button(parent, text):
    QApplication.processEvents()  # a new widget is shown on the next turn of the loop
    (button,) = (
        b for b in parent.findChildren(QAbstractButton) if b.text() == text and b.isVisible()
    )
    assert button.isEnabled()
    QTest.mouseClick(button, LEFT)


def pick(box, text):
    assert box.findText(text) >= 0
    box.setCurrentText(text)
    box.activated.emit(box.currentIndex())


def _held_panel(panel, delay_ms, init=LazyPanel.__init__):
    init(panel, _HELD_MS)


def _workers():
    return [thread for thread in threading.enumerate() if thread.name == "task"]


class Driver:
    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self.monkeypatch = qtbot, monkeypatch
        self.window, self.told, self.problems, self._answers, self._met = None, [], [], [], []
        # What the window does by the clock would fall at any point of a test on a busy machine.
        monkeypatch.setattr(workspace, "_BACKGROUND_AFTER_MS", _HELD_MS)
        monkeypatch.setattr(examining, "_DELAY_MS", _HELD_MS)
        monkeypatch.setattr(learning, "_DELAY_MS", _HELD_MS)
        monkeypatch.setattr(idle, "_QUIET_MS", _HELD_MS)
        monkeypatch.setattr(LazyPanel, "__init__", _held_panel)
        monkeypatch.setattr(status, "_MESSAGE_MS", _NEVER_MS)
        monkeypatch.setattr(task, "_LOOK_MS", 4)
        monkeypatch.setattr(main_window, "fit_to_screen", lambda new, *_: new.resize(*_SIZE))
        monkeypatch.setattr("os.nice", lambda by: 0, raising=False)  # or other programs starve it
        self.watch = QTimer(interval=4)
        self.watch.timeout.connect(self._look_for_dialog)
        self.watch.start()

    @property
    def space(self):
        return self.window.space

    @property
    def _scene(self):
        return self.window.page if hasattr(self.window, "page") else self.space

    @property
    def session(self):
        return self._scene.session

    @property
    def view(self):
        return self._scene.view

    @property
    def phases(self):
        return self.session.scoring.a_phases

    @property
    def notices(self):
        return " ".join([*self.space.lines.texts.values(), *self.space.lines.warnings])

    @property
    def lines(self):
        """What stands above the traces, by code."""
        return list(self.space.lines.texts)

    @property
    def holding(self):
        """The codes that keep the night provisional, but for the checks that may still run."""
        return [n.code for n in self.session.judgement.holding if n.code != "being_checked"]

    def can(self, *names):
        """Those of the commands that are enabled."""
        QApplication.processEvents()
        return [name for name in names if self.window.commands.actions[name].isEnabled()]

    def finish_review(self):
        while not self.session.judgement.is_gone_through:
            self.press("Space")

    def open(self, path=None, hypnogram=None, **rest):
        self.look_at(first_window(Launch(path, hypnogram, **rest)))
        return self.window

    def open_with(self, path, *candidates, hints=()):
        """With these candidates and hints, each (onset, duration), in place of a detector's."""
        self.monkeypatch.setattr(Workspace, "detect_if_new", lambda space: None)
        self.open(path)
        if candidates or hints:
            self.session.begin_with(proposed(self.session.scoring, *candidates, hints=hints))
            self.space.detecting.proposed.emit()

    def look_at(self, window):
        self.window = window
        window.showNormal()
        window.resize(*_SIZE)
        self._activate()

    def _activate(self):
        self.window.activateWindow()
        self._wait(self.window.isActiveWindow)

    def until(self, condition):
        """What the window has put off is done here, and no sooner: last of all, its idle work."""
        turns = count()

        def is_met():
            if condition():
                return True
            is_early = bool(_workers()) or next(turns) < _TURNS_BEFORE_IDLE_WORK
            for timer in self._timers():
                waits = is_early and isinstance(timer.parent(), idle.IdleWork | learning.Learning)
                if timer.interval() == _HELD_MS and timer.isActive() and not waits:
                    timer.stop()
                    timer.timeout.emit()
            return False

        self._wait(is_met)

    def _timers(self):
        session = self.window and getattr(self._scene, "session", None)
        roots = (widget for widget in QApplication.topLevelWidgets() if widget.parent() is None)
        owners = filter(None, [*roots, session])
        return [timer for owner in owners for timer in owner.findChildren(QTimer)]

    def _wait(self, condition):
        """It gives up by turns of the loop in which no worker ran, and not by the clock."""
        idle_turns = 0
        for _ in range(_MOST_TURNS):
            if condition():
                return
            workers = _workers()
            idle_turns += not workers
            assert idle_turns < _MOST_IDLE_TURNS, "nothing runs, and what was awaited has not come"
            for worker in workers[:1]:
                worker.join(_WORKER_TURN_S)  # to look more often would only hold it up
            self.qtbot.wait(_TURN_MS)
        raise AssertionError("a worker never ended")

    def wait_for_checks(self):
        self.until(lambda: not self.session.scoring.findings.are_awaited)

    def press_in_notices(self, text):
        press_button(self.space.lines, text)

    @property
    def windows(self):
        return list(open_windows)

    def wait_for_detector(self, runs=1):
        self.until(lambda: len(self.session.scoring.runs) == runs)

    def press(self, *keys):
        for key in keys:
            self._activate()
            QApplication.processEvents()  # a key decides only what has been painted
            chord = QKeySequence(key)[0]
            QTest.keyClick(
                self.window.focusWidget() or self.window, chord.key(), chord.keyboardModifiers()
            )

    def decide(self, *keys):
        """Give each key to a candidate, and pass the pages that have none."""
        for key in keys:
            while self.session.selected is None or self.session.selected.status != "pending":
                assert self.session.scoring.pending_count
                self.press("Return")
            self.press(key)

    def menu(self, name):
        QApplication.processEvents()
        assert self.window.commands.actions[name].isEnabled()
        self.window.commands.actions[name].trigger()

    def point(self, time_s, row=1):
        at = self.view.page_geometry()
        return QPoint(round(at.x(time_s)), round(at.middle(min(row, at.rows_shown - 1))))

    def click(self, time_s):
        QTest.mouseClick(self.view, LEFT, NO_KEY, self.point(time_s))

    def drag(self, from_s, to_s, modifier=NO_KEY, row=1):
        QTest.mousePress(self.view, LEFT, modifier, self.point(from_s, row))
        QTest.mouseMove(self.view, self.point((from_s + to_s) / 2, row))
        QTest.mouseRelease(self.view, LEFT, modifier, self.point(to_s, row))

    def will_answer(self, *answers):
        """For the next dialogs: a button's text, text to type, or a function of the dialog."""
        self._answers += answers

    def will_choose_file(self, path):
        for name in ("getOpenFileName", "getSaveFileName"):
            self.monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))

    def finish(self):
        self.window = None
        if self._answers:
            self.problems.append(f"dialogs that never came: {self._answers}")

    def _look_for_dialog(self):
        dialog = QApplication.activeModalWidget()
        if (
            dialog
            and not isinstance(dialog, QProgressDialog)
            and not any(dialog is d for d in self._met)
        ):
            self._met.append(dialog)
            QTimer.singleShot(0, lambda: self._answer(dialog))

    def _answer(self, dialog):
        try:
            if isinstance(dialog, QMessageBox):
                self.told.append(dialog.text())
            answer = self._answers.pop(0)
            if callable(answer):
                answer(dialog)
            elif isinstance(dialog, QInputDialog):
                (dialog.setTextValue if isinstance(answer, str) else dialog.setDoubleValue)(answer)
                dialog.accept()
            else:
                press_button(dialog, answer)
        except Exception as error:
            self.problems.append(f"{type(dialog).__name__} {self.told[-1:]}: {error!r}")
            dialog.reject()
