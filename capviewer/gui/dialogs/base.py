"""What the dialogs share."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialog, QHeaderView, QTableWidget, QWidget

from capviewer.gui.theme import outline_tick_boxes
from capviewer.gui.widgets import attempt


class Dialog(QDialog):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        outline_tick_boxes(self)

    def exec(self) -> int:
        """Its answers can be read until the event loop next runs."""
        result = super().exec()
        self.deleteLater()
        return result

    def attempt(self, action: Callable[[], object]) -> bool:
        """A refusal is shown, and the dialog stays open with what was entered."""
        return attempt(self, action)


def grid(*titles: str) -> QTableWidget:
    table = QTableWidget(0, len(titles))
    table.setHorizontalHeaderLabels(list(titles))
    table.verticalHeader().hide()
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
    table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
    return table
