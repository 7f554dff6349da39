"""What the window offers with no night open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QLabel, QWidget

from capviewer.common.folders import shipped
from capviewer.gui.commands import Commands
from capviewer.gui.settings import settings
from capviewer.gui.widgets import button, column, label, row

_OFFERS = {"open": "Open a night…", "demo": "Try a simulated night", "teach": "Learn the CAP rules"}
_DEMOS = {"demo_apnoea": "with apnoea", "demo_legs": "with leg movements"}


def app_icon() -> QIcon:
    return QIcon(str(shipped("resources", "icon.svg")))


class StartScreen(QWidget):
    def __init__(self, commands: Commands, open_path: Callable[[Path], object]) -> None:
        super().__init__()
        icon = QLabel()
        icon.setPixmap(app_icon().pixmap(72))
        self.offers = {
            name: button(text, partial(commands.run, name)) for name, text in _OFFERS.items()
        }
        for offer in self.offers.values():
            offer.setMinimumSize(200, 48)
        self.demos = {
            name: button(text, partial(commands.run, name)) for name, text in _DEMOS.items()
        }
        paths = [path for path in map(Path, settings().recent) if path.exists()]
        self.recent = [
            button(f"{p.name}   ({p.parent.name})", partial(open_path, p), str(p)) for p in paths
        ]
        for each in self.recent:
            each.setFlat(True)
            each.setStyleSheet("text-align: left; padding: 4px;")
            each.setCursor(Qt.CursorShape.PointingHandCursor)
        titles = column(
            label("capviewer", scale=2.4, bold=True),
            label("Score the Cyclic Alternating Pattern of sleep"),
        )
        hint = label(
            "Or drop an EDF or BDF recording here. If its hypnogram is in another folder, drop "
            "that too."
        )
        recent = [label("\nRecent nights", bold=True), *self.recent] if self.recent else []
        middle = column(
            None,
            row(icon, titles, None),
            label(),
            row(*self.offers.values()),
            hint,
            row(label("More simulated nights:"), *self.demos.values(), None),
            *recent,
            None,
            None,
        )
        self.setLayout(row(None, middle, None))
