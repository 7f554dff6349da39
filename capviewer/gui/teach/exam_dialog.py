"""Gather a teacher's cases into one exam."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QLineEdit, QListWidget, QWidget

from capviewer.common.formatting import counted, elapsed, natural_order
from capviewer.formats.exports.export import refuse_to_overwrite
from capviewer.gui.dialogs import files
from capviewer.gui.dialogs.base import Dialog
from capviewer.gui.teach.class_files import CASE_SUFFIX
from capviewer.gui.widgets import button, column, label, ok_or_cancel, row, tell
from capviewer.teaching.cases import CaseExam, gather_cases, save_exam


def make_exam(parent: QWidget) -> None:
    names, _ = QFileDialog.getOpenFileNames(
        parent, "Choose the cases for the exam", "", f"Cases (*{CASE_SUFFIX})"
    )
    if names:
        ExamDialog(parent, [Path(name) for name in sorted(names, key=natural_order)]).exec()


class ExamDialog(Dialog):
    def __init__(self, parent: QWidget, paths: list[Path]) -> None:
        self._paths, self._cases = paths, list(gather_cases("", paths).cases)
        super().__init__(parent, "Gather cases into an exam")
        self.title, self.list = QLineEdit("Exam"), QListWidget()
        self.list.addItems([f"{c.title}  ({elapsed(c.key.extent[1])})" for c in self._cases])
        self.list.setCurrentRow(0)
        moves = column(
            button("Earlier", lambda: self._move(-1)), button("Later", lambda: self._move(1)), None
        )
        about = (
            "Students answer the cases in this order. They see the right answers only at the end."
        )
        self.setLayout(
            column(
                row(label("Title"), self.title),
                label(about, wrap=True),
                row(self.list, moves),
                ok_or_cancel(self, "Save…"),
                margin=12,
            )
        )
        self.title.setFocus()
        self.title.selectAll()
        self.resize(560, 360)

    def accept(self) -> None:
        self.attempt(self._save)

    def _move(self, by: int) -> None:
        index = self.list.currentRow()
        if 0 <= index + by < len(self._cases):
            self._cases.insert(index + by, self._cases.pop(index))
            self.list.insertItem(index + by, self.list.takeItem(index))
            self.list.setCurrentRow(index + by)

    def _save(self) -> None:
        suggested = self._paths[0].with_name(f"exam{CASE_SUFFIX}")
        if path := files.to_save(self, "Save the exam", suggested, {CASE_SUFFIX: "Exam"}):
            refuse_to_overwrite(path, self._paths)
            save_exam(path, CaseExam(self.title.text().strip() or "Exam", tuple(self._cases)))
            count = counted(len(self._cases), "case")
            tell(self, f"Wrote {path.name}, with {count}. Students open it as they open a case.")
            super().accept()
