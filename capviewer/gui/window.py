"""The main window: it opens and closes nights, and holds the menus."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QInputDialog, QMainWindow

from capviewer.common.errors import CapviewerError
from capviewer.common.progress import Progress
from capviewer.formats.recordings.opening import is_recording
from capviewer.formats.scorings.options import ImportOptions
from capviewer.formats.scorings.recognise import NO_OPTIONS, is_review
from capviewer.gui.commands import Commands, Handlers
from capviewer.gui.dialogs import files, help
from capviewer.gui.dialogs.lab import LabDialog
from capviewer.gui.night import (
    context_commands,
    file_commands,
    opening,
    remedy_commands,
    review_commands,
    second_scorer,
)
from capviewer.gui.night.workspace import Workspace
from capviewer.gui.settings import remember, remember_recent, settings
from capviewer.gui.start_screen import StartScreen
from capviewer.gui.state.heart_reader import HeartReader
from capviewer.gui.task import with_progress
from capviewer.gui.teach import teaching_commands
from capviewer.gui.theme import DARK, apply_theme, theme_of
from capviewer.gui.widgets import ask, attempt, fit_to_screen, sentence, tell
from capviewer.night.load import Reading
from capviewer.workflows.open_review import OpenReview

open_windows: list["MainWindow"] = []


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.space: Workspace | None = None
        self.setAcceptDrops(True)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.commands = Commands(self, self._refused)
        fit_to_screen(self, 1600, 900)
        self.restoreGeometry(QByteArray.fromBase64(settings().geometry.encode()))
        open_windows.append(self)
        self._show_start_screen()

    def attempt(self, action: Callable[[], object]) -> None:
        attempt(self, action)

    def open_path(
        self,
        path: Path,
        hypnogram: Path | None = None,
        options: ImportOptions = NO_OPTIONS,
        stages_only: bool = False,
    ) -> None:
        if path.suffix.lower() == teaching_commands.CASE_SUFFIX:
            teaching_commands.open_case(path)
            return
        found = opening.target_of(self, path)
        if found and self.close_night():
            reading = Reading(options, a_phases=not stages_only)
            opened, offered = opening.review_for(self, found, hypnogram, reading)
            space = self.show_night(opened)
            remember_recent(path)
            if offered:
                self.show()
                file_commands.take_stages(space, offered)

    def open_demo(self, disorder: str | None = None) -> None:
        """A night with a disorder comes with its true A phases, so that its coupling shows."""
        title = "Simulating a night for the demo. This is needed only once."
        if paths := with_progress(self, title, partial(_demo_files, disorder=disorder)):
            self.open_path(paths[0], paths[1], stages_only=not disorder)
            if (
                disorder
                and self.space
                and self.space.opened.is_new
                and self.space.session.scoring.a_phases
            ):
                self.space.session.select(0)

    def show_night(self, opened: OpenReview) -> Workspace:
        self.space = space = Workspace(opened, self.commands)
        space.rebind.connect(self._bind)
        self.setCentralWidget(space)
        space.setFocus()
        tags = ["SIMULATED night"] * opened.recording.simulated + [opened.variant] * bool(
            opened.variant
        )
        self.setWindowTitle(
            " – ".join([opened.recording.path.name, *tags, "capviewer"]).replace("[*]", "[*][*]")
        )
        self._bind()
        space.show_notices()
        if opened.is_new:
            space.saver.save_soon()
        return space

    def close_night(self) -> bool:
        """False if the scorer would rather not, because the work is not on disk."""
        if self.space is None:
            return True
        if is_left := self._leave_night(self.space):
            self._show_start_screen()
        return is_left

    def _leave_night(self, space: Workspace) -> bool:
        while not space.saver.save_now():
            question = f"Your latest work is not saved. {sentence(space.saver.autosave.failure)}"
            answer = ask(self, question, "Save As…", "Close and lose it", "Cancel")
            if answer == "Cancel":
                return False
            if answer != "Save As…":
                break
            self.attempt(lambda: file_commands.save_as(space))
        remember(page_s=space.session.pager.page_s)
        HeartReader.of(space.session).task.stop()
        space.shut()
        self.space = None
        self.commands.bind({}, {})
        return True

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.space and not self._leave_night(self.space):
            event.ignore()
        elif self in open_windows:
            remember(geometry=bytes(self.saveGeometry().toBase64().data()).decode())
            open_windows.remove(self)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow() and self.space:
            self.space.examining.look_at_files()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # Later, so that a question does not hold up the program that the files came from.
        QTimer.singleShot(0, self, lambda: self.attempt(lambda: self.open_files(paths)))

    def open_files(self, paths: Sequence[Path]) -> None:
        nights = [
            p
            for p in paths
            if p.suffix.lower() == teaching_commands.CASE_SUFFIX or is_recording(p) or is_review(p)
        ]
        others = [path for path in paths if path not in nights]
        if len(nights) > 1 or len(others) > 1:
            raise CapviewerError("open only one recording and one hypnogram at a time")
        if nights:
            self.open_path(nights[0], next(iter(others), None))
        elif self.space and others:
            file_commands.import_file(self.space, others[0])
        elif others:
            raise CapviewerError(
                "it is not a recording. Open the recording first, then drop its hypnogram",
                others[0],
            )

    def _show_start_screen(self) -> None:
        self.setCentralWidget(
            StartScreen(self.commands, lambda path: self.attempt(lambda: self.open_path(path)))
        )
        self.setWindowTitle("capviewer")
        self._bind()

    def _bind(self) -> None:
        space = self.space
        handlers = {
            **self._own_handlers(),
            **help.handlers(self),
            **teaching_commands.handlers(self),
            **context_commands.handlers(self, space),
        }
        if space:
            handlers |= {
                **space.handlers(),
                **file_commands.handlers(space),
                "close": self.close_night,
            }
            handlers |= review_commands.handlers(space)
            handlers |= remedy_commands.handlers(space)
            handlers |= second_scorer.handlers(space, self.close_night, self.show_night, MainWindow)
        obstacles = space.obstacles() if space else {}
        self.commands.bind(handlers, obstacles, bool(space and space.session.staged_epoch))

    def _own_handlers(self) -> Handlers:
        return {
            "open": self._choose_night,
            "demo": self.open_demo,
            "demo_apnoea": partial(self.open_demo, "apnoea"),
            "demo_legs": partial(self.open_demo, "legs"),
            "batch": self._batch,
            "scorer": self._name_scorer,
            "lab": lambda: LabDialog(self).exec(),
            "theme": self._switch_theme,
            "quit": self.close,
        }

    def _refused(self, error: CapviewerError) -> None:
        """A key that cannot act says so at the foot; trouble with a file takes a dialog."""
        if self.space and not error.file:
            self.space.session.said.emit(str(error))
        else:
            tell(self, sentence(str(error)))

    def _choose_night(self) -> None:
        near = next(map(Path, settings().recent), None)
        if path := files.to_open(self, "Open a night", files.NIGHTS, near):
            self.open_path(path)

    def _batch(self) -> None:
        from capviewer.gui.dialogs.batch import BatchDialog

        BatchDialog(self).exec()

    def _name_scorer(self) -> None:
        name, given = QInputDialog.getText(
            self, "Scorer", "The name recorded with each decision:", text=settings().scorer_name
        )
        if given and name.strip():
            remember(scorer=name.strip())
            if self.space and not self.space.is_blind:
                self.space.session.scorer = name.strip()

    def _switch_theme(self) -> None:
        name = "light" if theme_of(self) is DARK else "dark"
        apply_theme(name)
        remember(theme=name)


def _demo_files(progress: Progress, disorder: str | None) -> tuple[Path, Path]:
    """The simulator is slow to import, so that too happens behind the progress bar."""
    from capviewer.teaching.simulator.night import demo_night

    return demo_night(progress, disorder) if disorder else demo_night(progress)
