"""Ask for a file."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from capviewer.common.folders import is_writable
from capviewer.gui.widgets import ask

RECORDINGS = "Recordings (*.edf *.EDF *.bdf *.BDF *.rec);;All files (*)"
NIGHTS = (
    "Recordings, reviews and cases (*.edf *.EDF *.bdf *.BDF *.rec *.capviewer.json "
    "*.capcase);;All files (*)"
)
SCORINGS = (
    "Scorings (*.txt *.csv *.tsv *.xml *.XML *.annot *.eannot *.xlsx *.edf *.json);;All files (*)"
)


def writable_place(source: Path, ending: str) -> Path:
    folder = source.absolute().parent
    return (folder if is_writable(folder) else Path.home()) / (source.stem + ending)


def to_open(parent: QWidget, title: str, kinds: str, near: Path | None = None) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(near.parent) if near else "", kinds)
    return Path(name) if name else None


def folder(parent: QWidget, title: str) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title)
    return Path(name) if name else None


def to_save(parent: QWidget, title: str, suggested: Path, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` names each ending. A name that has none of them takes the chosen kind's."""
    endings = {f"{name} (*{ending})": ending for ending, name in kinds.items()}
    start = str(suggested) if len(kinds) == 1 else str(suggested.with_suffix(""))
    name, kind = QFileDialog.getSaveFileName(parent, title, start, ";;".join(endings))
    if not name:
        return None
    if name.lower().endswith(tuple(kinds)):
        return Path(name)
    path = Path(name + endings.get(kind, next(iter(kinds))))
    if (
        path.exists()
        and ask(parent, f"{path.name} exists. Replace it?", "Replace", "Cancel") != "Replace"
    ):
        return None
    return path
