"""A class's results, and where most went wrong. Any answer can be replayed from here."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from capviewer.common.formatting import figure
from capviewer.gui.dialogs.base import grid
from capviewer.gui.teach import class_files
from capviewer.gui.widgets import attempt, button, column, label, row, tooltip
from capviewer.teaching.results import Result
from capviewer.workflows.classroom import HandedIn, troubles, troubles_table

_BEFORE_QUESTIONS = ("Student", "Paper", "Attempt", "Kappa", "Score", "Edge error", "Rate error")
_MOST_TROUBLES = 200


class ClassPage(QWidget):
    def __init__(
        self,
        handed_in: Sequence[HandedIn],
        replay: Callable[[Result, int, float | None], object],
        leave: Callable[[], object],
    ) -> None:
        super().__init__()
        self._handed_in, self._replay = handed_in, replay
        self._troubles = troubles(handed_in)[:_MOST_TROUBLES]
        count = max((len(each.result.items) for each in handed_in if each.result), default=0)
        header = [*_BEFORE_QUESTIONS, *(f"No. {n}" for n in range(1, count + 1))]
        self.results = _filled(header, [_cells(each) for each in handed_in], stretched=1)
        self.results.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectItems)
        header, *rows = troubles_table(self._troubles).shown()
        self.wrong = _filled(header, rows, stretched=len(header) - 1)
        self.results.cellActivated.connect(self._replay_answer)
        self.wrong.cellActivated.connect(lambda line, _: self._replay_trouble(line))
        save = partial(class_files.save_tables, self, handed_in)
        top = row(
            label("The results of a class", scale=1.5, bold=True),
            None,
            button("Save the tables…", partial(attempt, self, save)),
            button("Contents", leave),
        )
        self.setLayout(
            column(
                top,
                label("Double-click the score of a question to see that answer on the traces."),
                self.results,
                label("The most frequent mistakes", scale=1.2, bold=True),
                label("Only each student's earliest attempt counts. Double-click a row to see it."),
                self.wrong,
                margin=10,
            )
        )

    def _replay_answer(self, line: int, place: int) -> None:
        result, index = self._handed_in[line].result, max(place - len(_BEFORE_QUESTIONS), 0)
        if result and index < len(result.items):
            self._replay(result, index, None)

    def _replay_trouble(self, line: int) -> None:
        mistake, (answered, *_), _ = self._troubles[line]
        self._replay(answered.result, answered.number - 1, mistake.onset_s)


def _cells(handed_in: HandedIn) -> list[str]:
    result = handed_in.result
    if result is None:
        return [handed_in.file.name, f"Not read: {handed_in.problem}"]
    earlier = ", marked by earlier and more lenient rules" * result.by_earlier_rules
    return [
        result.student,
        f"{result.title} ({result.code}){earlier}",
        figure(result.attempt, digits=0),
        figure(result.mean("kappa"), digits=2),
        f"{result.score:.0%}",
        figure(result.mean("edge_error"), " s"),
        figure(result.mean("rate_difference"), " points"),
        *(f"{item.score:.0%}" for item in result.items),
    ]


def _filled(header: Sequence[str], rows: Sequence[Sequence[str]], stretched: int) -> QTableWidget:
    table = grid(*header)
    table.setRowCount(len(rows))
    table.setWordWrap(False)
    for line, cells in enumerate(rows):
        for place, text in enumerate(cells):
            item = QTableWidgetItem(text)
            item.setToolTip(tooltip(text) if len(text) > 20 else "")
            if len(text) < 12 and (text[:1].isdigit() or text[:1] in "-–"):
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            table.setItem(line, place, item)
    columns = table.horizontalHeader()
    columns.setMaximumSectionSize(620)
    columns.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    if len(header) < 20:  # with more, the table scrolls and nothing is left to stretch into
        columns.setSectionResizeMode(stretched, QHeaderView.ResizeMode.Stretch)
    return table
