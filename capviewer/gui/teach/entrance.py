"""The ways into teaching. The rest is imported late, so that opening a night does not wait."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from capviewer.common.words import counted
from capviewer.gui.commands import Handlers
from capviewer.gui.dialogs import files
from capviewer.gui.widgets import tell

if TYPE_CHECKING:
    from capviewer.gui.teach.school import School

CASE_SUFFIX = ".capcase"


def handlers(window: QWidget) -> Handlers:
    return {
        "teach": open_school,
        "open_case": partial(choose_case, window),
        "class_table": partial(gather_results, window),
    }


def open_school() -> "School":
    from capviewer.gui.teach.school import School, open_schools

    school = open_schools[0] if open_schools else School()
    school.show()
    school.raise_()
    school.activateWindow()
    return school


def open_case(path: Path) -> None:
    from capviewer.teaching.cases import load_case
    from capviewer.teaching.courses import CaseCourse

    course = CaseCourse(load_case(path))
    open_school().begin(course)


def choose_case(window: QWidget) -> None:
    if path := files.to_open(window, "Open a teacher's case", f"Cases (*{CASE_SUFFIX})"):
        open_case(path)


def gather_results(window: QWidget) -> None:
    from capviewer.workflows.classroom import write_class_table

    folder = files.folder(window, "The folder with the students' result files")
    kinds = {".xlsx": "Workbook", ".csv": "CSV"}
    if folder and (path := files.to_save(window, "Save the table", folder / "results.xlsx", kinds)):
        rows = write_class_table(folder, path).rows
        unread = sum(bool(row[-1]) for row in rows)
        lost = f"; {counted(unread, 'file')} could not be read" * bool(unread)
        tell(window, f"Wrote {path.name}: {counted(len(rows) - unread, 'result')}{lost}.")
