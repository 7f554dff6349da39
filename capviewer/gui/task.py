"""A long job in a worker thread, with progress and cancel."""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from capviewer.common.errors import CancelledError, CapviewerError
from capviewer.common.progress import Progress
from capviewer.gui.widgets import button, label

Work = Callable[[Progress], Any]
_LOOK_MS = 25


class Task(QObject):
    """The worker touches no Qt object: the window's thread looks in on it with a timer."""

    progressed = Signal(float)
    ended = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread: threading.Thread | None = None
        self._cancelled = threading.Event()
        self._share = 0.0
        self._outcome: Any = None
        self._then: Callable[[Any], object] = lambda result: None
        self._refused: Callable[[CapviewerError], object] = lambda error: None
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self._look)

    @property
    def running(self) -> bool:
        return self._thread is not None

    def start(
        self, work: Work, then: Callable[[Any], object], refused: Callable[[CapviewerError], object]
    ) -> None:
        self.stop()
        self._cancelled.clear()
        self._share, self._then, self._refused = 0.0, then, refused
        self._thread = threading.Thread(target=self._work, args=(work,), name="task", daemon=True)
        self._thread.start()
        self._timer.start()

    def cancel(self) -> None:
        self._cancelled.set()

    def stop(self) -> None:
        """Cancel, and wait until the worker has let go."""
        if self._thread:
            self.cancel()
            self._thread.join()
            self._look()

    def _work(self, work: Work) -> None:
        if sys.platform == "linux":  # only there is it the thread's priority, not the process's
            with suppress(OSError):
                os.nice(10)
        try:
            self._outcome = work(self._report)
        except Exception as error:
            self._outcome = error

    def _report(self, share: float) -> None:
        self._share = share
        if self._cancelled.is_set():
            raise CancelledError

    def _look(self) -> None:
        if self._thread and self._thread.is_alive():
            self.progressed.emit(self._share)
            return
        outcome, self._outcome, self._thread = self._outcome, None, None
        self._timer.stop()
        self.ended.emit()
        if self._cancelled.is_set():
            return
        if isinstance(outcome, CapviewerError):
            self._refused(outcome)
        elif isinstance(outcome, Exception):
            raise outcome
        else:
            self._then(outcome)


def with_progress(parent: QWidget, title: str, work: Work) -> Any:
    """Wait for a job behind a progress dialog. None if it was cancelled."""
    dialog = _progress_dialog(parent, title, 1000)
    outcome: list[Any] = []
    task = Task(dialog)
    task.progressed.connect(lambda share: dialog.setValue(min(round(1000 * share), 999)))
    task.ended.connect(dialog.accept)
    task.start(work, outcome.append, outcome.append)
    dialog.exec()
    task.stop()
    dialog.deleteLater()
    if outcome and isinstance(outcome[0], CapviewerError):
        raise outcome[0]
    return outcome[0] if outcome else None


def wait_for(parent: QWidget, title: str, task: Task) -> bool:
    """Wait for a job that has begun. False if the user would not wait; the job then goes on."""
    if task.running:
        dialog = _progress_dialog(parent, title, 0)
        task.ended.connect(dialog.accept)
        dialog.exec()
        dialog.deleteLater()
    return not task.running


def _progress_dialog(parent: QWidget, title: str, steps: int) -> QProgressDialog:
    dialog = QProgressDialog("", "Cancel", 0, steps, parent, autoReset=False, minimumDuration=0)
    dialog.setLabel(label(title))
    cancel = button("Cancel", lambda: None)
    cancel.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # or a stray Space would press it; Esc cancels
    dialog.setCancelButton(cancel)
    dialog.setWindowTitle("capviewer")
    dialog.setWindowModality(Qt.WindowModality.WindowModal)
    return dialog
