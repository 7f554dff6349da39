"""Every command with its keys. The menus, the shortcuts and the list under ? come from this."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QPushButton

from capviewer.common.errors import CapviewerError
from capviewer.gui.keyboard import Keyboard
from capviewer.gui.widgets import button

Handlers = Mapping[str, Callable[[], object]]
Obstacles = Mapping[str, Callable[[], str]]
"""For a command, why it can do nothing just now; empty if it can."""
_Standard = QKeySequence.StandardKey


class Mode(Enum):
    ALWAYS = auto()
    EVENTS = auto()
    STAGING = auto()
    TEACHING = auto()


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    keys: str | QKeySequence.StandardKey = ""  # several are parted by spaces
    mode: Mode = Mode.ALWAYS
    repeats: bool = False  # while its key is held; no decision does
    opens_group: bool = False
    is_switch: bool = False  # its menu item has a tick
    is_slow_to_check: bool = False  # whether it can act is asked only when its menu opens

    @property
    def shortcuts(self) -> list[QKeySequence]:
        if isinstance(self.keys, str):
            return [QKeySequence(key) for key in self.keys.split()]
        return QKeySequence.keyBindings(self.keys)


_event = partial(Command, mode=Mode.EVENTS)
_stage = partial(Command, mode=Mode.STAGING)
_held = partial(Command, repeats=True)

MENUS = {
    "&File": (
        Command("open", "Open…", _Standard.Open),
        Command("import", "Import a hypnogram, a scoring or events…"),
        Command("event_classes", "Classes of the other events…"),
        Command("demo", "Open the simulated demo"),
        Command("demo_apnoea", "Open the simulated night with apnoea"),
        Command("demo_legs", "Open the simulated night with leg movements"),
        Command("save", "Save now", _Standard.Save, opens_group=True),
        Command("save_as", "Save As…", "Ctrl+Shift+S"),
        Command("report", "Report…", "Ctrl+R", opens_group=True),
        Command("two_nights", "Report on several nights of one patient…"),
        Command("export", "Export the scoring…", "Ctrl+E"),
        Command("picture", "Save the page as a picture…"),
        Command("batch", "Measure a cohort…"),
        Command("scorer", "Scorer's name…", opens_group=True),
        Command("lab", "The lab's name and logo…"),
        Command("close", "Close the night", "Ctrl+W"),
        Command("quit", "Close the window", "Ctrl+Q"),
    ),
    "&Edit": (
        _held("undo", "Undo", _Standard.Undo),
        _held("redo", "Redo", _Standard.Redo),
        _event(
            "start_earlier",
            "Move the start earlier",
            "[ Ctrl+Left Num+4",
            repeats=True,
            opens_group=True,
        ),
        _event("start_later", "Move the start later", "] Ctrl+Right Num+6", repeats=True),
        _event("end_earlier", "Move the end earlier", "{ Ctrl+Shift+Left Num+7", repeats=True),
        _event("end_later", "Move the end later", "} Ctrl+Shift+Right Num+9", repeats=True),
        _event("fit", "Fit the edges to the EEG", "F"),
        _event("merge", "Merge with the next event", "M"),
        _event("split", "Split at the cursor", "S"),
        _event("add", "Add an A phase, or accept a hint", "A"),
        Command("range_start", "Begin a range at the cursor", ",", opens_group=True),
        Command("range_end", "End the range at the cursor", "."),
        Command("artefact", "Mark or unmark an artefact", "X"),
        Command("unreadable", "Mark or unmark the EEG as unreadable", "Ctrl+U"),
        Command("escape", "Clear the range, or leave the ruler or staging", "Esc"),
    ),
    "&Review": (
        _event("accept", "Accept, and go on", "Return Enter"),
        _event("reject", "Reject", "Del Backspace Num+*"),
        _event("A1", "Accept as A1", "1"),
        _event("A2", "Accept as A2", "2"),
        _event("A3", "Accept as A3", "3"),
        _event("page_right", "The page is right as shown; go on", "Space Num+0"),
        _event("pending", "Return the event or range to pending", "R"),
        _event("unsure", "Mark or unmark as unsure", "Q"),
        _event("note", "Note…", "T"),
        _held("next", "Next candidate", "N", opens_group=True),
        _held("previous", "Previous candidate", "P"),
        _held("next_pending", "Next place that is not reviewed", "U"),
        _event("recheck", "Next decision to recheck", "C", is_slow_to_check=True),
        _event(
            "accept_all",
            "Accept all candidates in the range or page",
            "Ctrl+Return Ctrl+Enter",
            opens_group=True,
        ),
        _event(
            "reject_all", "Reject all candidates in the range or page", "Ctrl+Del Ctrl+Backspace"
        ),
        Command("declare", "Declare the rest of NREM as checked…"),
    ),
    "&Notices": (
        Command("notices", "All notices of this night…"),
        Command("take_corrected", "Take the corrected file", opens_group=True),
        Command("fit_offset", "Move the stages to fit the EEG"),
        Command("review_unscored", "Review the part that an imported scoring left out"),
        Command("detect_again", "Detect again"),
        Command("compare_again", "Compare the two scorings again"),
        Command("apply_notices", "Apply the new notices"),
        Command("next_unreadable", "Next unreadable EEG", opens_group=True),
        Command("next_under_artefact", "Next A phase under an artefact"),
    ),
    "&Stages": (
        Command("staging", "Staging mode", "H"),
        _stage("stage_W", "Wake", "W", opens_group=True),
        _stage("stage_N1", "N1", "1"),
        _stage("stage_N2", "N2", "2"),
        _stage("stage_N3", "N3", "3"),
        _stage("stage_S4", "R&&K stage 4", "4"),
        _stage("stage_REM", "REM", "R"),
        _stage("stage_MT", "Movement time", "M"),
        _stage("stage_UNSCORED", "Unscored", "Del Backspace"),
        _stage("keep_stage", "Keep the stage, and go on", "Space"),
        Command("offset", "Hypnogram offset…", opens_group=True),
        Command("check_stages", "Check the stages against the EEG"),
        Command("auto_stage", "Stage automatically…"),
        Command("next_doubtful", "Next doubtful epoch", "D"),
        Command("period", "Lights off and lights on…"),
        Command("parts", "Parts of the night…"),
    ),
    "&Detect": (
        Command("detect", "Detect…", "Ctrl+D"),
        Command("sensitivity", "Sensitivity: more or fewer candidates…"),
        Command("learn", "Learn from my scoring"),
        Command("use_model", "Use my model from the next page"),
        Command("save_model", "Save my model…"),
        Command("forget_model", "Forget my model…"),
        Command("cancel", "Cancel the detector or the staging"),
    ),
    "&Compare": (
        Command("compare", "Compare with another scoring…"),
        Command("blind", "Score blind, as a second scorer…"),
        _held("next_point", "Next disagreement", "J", opens_group=True),
        _held("previous_point", "Previous disagreement", "K"),
        Command("take_first", "Take the first scoring's marks", "Ctrl+1"),
        Command("take_second", "Take the second scoring's marks", "Ctrl+2"),
        Command("take_neither", "Take neither", "Ctrl+0"),
    ),
    "&View": (
        _held("forward", "Forward a little", "Right"),
        _held("back", "Back a little", "Left"),
        _held("page_forward", "Next page", "PgDown"),
        _held("page_back", "Previous page", "PgUp"),
        Command("home", "Start of the night", "Home"),
        Command("end", "End of the night", "End"),
        Command("go_to", "Go to a time or an epoch…", "G"),
        _held("cursor_right", "Cursor right", "Shift+Right"),
        _held("cursor_left", "Cursor left", "Shift+Left"),
        _held("shorter", "Shorter page", "Up", opens_group=True),
        _held("longer", "Longer page", "Down"),
        Command("align", "Align pages to epochs", is_switch=True),
        _held("larger", "Larger EEG", "+ ="),
        _held("smaller", "Smaller EEG", "-"),
        Command("preset", "EEG only; with EOG and chin; all rows", "E"),
        Command("reset_rows", "Reset the order and height of the rows"),
        _held("hide_marks", "Hide the marks while the key is held", "B"),
        Command("ruler", "Ruler", "L"),
        Command("next_tab", "Next side panel", "V"),
        Command("side", "Shut or open the side panel", "Ctrl+B"),
        Command("montage", "Montage, gains and filters…", "Ctrl+M", opens_group=True),
        Command("channels", "Channels…"),
        Command("patient", "Show or hide the patient"),
        Command("theme", "Switch between light and dark"),
    ),
    "&Teach": (
        Command("teach", "Lessons and practice"),
        Command("save_case", "Save the range or page as a teaching case…"),
        Command("open_case", "Open a teacher's case or exam…"),
        Command("class_table", "Gather students' results into a table…"),
        Command(
            "submit",
            "Check the answer, or go on",
            "Space",
            Mode.TEACHING,
            opens_group=True,
        ),
    ),
    "&Help": (
        Command("manual", "Manual", "F1"),
        Command("keys", "Keys", "?"),
        Command("about", "About capviewer"),
    ),
}
COMMANDS = {command.name: command for commands in MENUS.values() for command in commands}
_QUICK_TO_CHECK = [command for command in COMMANDS.values() if not command.is_slow_to_check]


def keys_of(name: str) -> str:
    native = QKeySequence.SequenceFormat.NativeText
    keys = COMMANDS[name].shortcuts[: None if isinstance(COMMANDS[name].keys, str) else 1]
    return " or ".join(key.toString(native).replace("Num+", "keypad ") for key in keys)


@cache
def _chords_of(command: Command) -> list[QKeySequence]:
    """A letter acts with Shift too."""
    is_letter = isinstance(command.keys, str) and len(command.keys) == 1 and command.keys.isalpha()
    return command.shortcuts + [QKeySequence(f"Shift+{command.keys}")] * is_letter


class Commands:
    """A window's actions. A command is enabled while it has a handler, its mode is on and nothing
    is in its way. Its key then says what is."""

    def __init__(
        self,
        window: QMainWindow,
        refused: Callable[[CapviewerError], object],
        without: tuple[str, ...] = (),
    ) -> None:
        self.actions: dict[str, QAction] = {}
        self._handlers: Handlers = {}
        self._obstacles: Obstacles = {}
        self._refused = refused
        self._outdated = QTimer(window, singleShot=True, interval=0)
        self._outdated.timeout.connect(lambda: self._enable())
        self.keyboard = Keyboard(window, self.press)
        for title, commands in MENUS.items():
            if title.replace("&", "") not in without:
                menu = window.menuBar().addMenu(title)
                menu.aboutToShow.connect(partial(self._enable, commands))
                for command in commands:
                    self._add(command, menu, window)

    def bind(self, handlers: Handlers, obstacles: Obstacles, staging: bool = False) -> None:
        off = Mode.EVENTS if staging else Mode.STAGING
        self._handlers = {
            n: h for n, h in handlers.items() if n in self.actions and COMMANDS[n].mode != off
        }
        self._obstacles = {n: each for n, each in obstacles.items() if n in self._handlers}
        for name, action in self.actions.items():
            if name not in self._obstacles or COMMANDS[name].is_slow_to_check:
                action.setEnabled(name in self._handlers)
        self._enable()

    def outdate(self) -> None:
        """An obstacle may have come or gone."""
        self._outdated.start()

    def can(self, name: str) -> bool:
        """Whether it can act now. Its action follows a moment later."""
        return name in self._handlers and not (name in self._obstacles and self._obstacles[name]())

    def run(self, name: str) -> None:
        if name not in self._handlers or (self.keyboard.is_held and not COMMANDS[name].repeats):
            return
        try:
            if name in self._obstacles and (obstacle := self._obstacles[name]()):
                raise CapviewerError(obstacle)
            self._handlers[name]()
        except CapviewerError as error:
            self._refused(error)
        self.outdate()

    def press(self, chord: QKeySequence) -> bool:
        """Run the command that has this key, if any has."""
        for name in self._handlers:
            if chord in _chords_of(COMMANDS[name]):
                self.run(name)
                return True
        return False

    def button(self, name: str, text: str) -> QPushButton:
        """It is enabled while its command is."""
        tip = COMMANDS[name].text + f" ({keys_of(name)})" * bool(COMMANDS[name].keys)
        made = button(text, partial(self.run, name), tip)
        made.setEnabled(self.actions[name].isEnabled())
        self.actions[name].enabledChanged.connect(made.setEnabled)
        return made

    def _enable(self, commands: Iterable[Command] = _QUICK_TO_CHECK) -> None:
        asked = {c.name: self._obstacles[c.name] for c in commands if c.name in self._obstacles}
        found = {obstacle: obstacle() for obstacle in set(asked.values())}
        for name, obstacle in asked.items():
            self.actions[name].setEnabled(not found[obstacle])

    def _add(self, command: Command, menu: QMenu, window: QMainWindow) -> None:
        if command.opens_group:
            menu.addSeparator()
        action = self.actions[command.name] = QAction(command.text, window)
        action.setAutoRepeat(command.repeats)
        action.setCheckable(command.is_switch)
        action.setShortcuts(_chords_of(command))
        action.triggered.connect(lambda: self.run(command.name))
        menu.addAction(action)
        window.addAction(action)
