"""Choose a folder of scored nights to practise on, and say what was found in it."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QLineEdit, QPlainTextEdit, QWidget

from capviewer.common.errors import CapviewerError
from capviewer.common.formatting import counted
from capviewer.gui.dialogs import files
from capviewer.gui.dialogs.base import Dialog
from capviewer.gui.task import with_progress
from capviewer.gui.widgets import column, label, ok_or_cancel, sentence
from capviewer.workflows.real_nights import NightFolder, remember_folder, survey_folder


def choose_real_nights(parent: QWidget) -> bool:
    """False if the user gave up."""
    folder = files.folder(parent, "A folder of recordings with their CAP scorings")
    found = folder and with_progress(parent, "Reading the nights…", partial(survey_folder, folder))
    return bool(found and RealNightsDialog(parent, *found).exec())


class RealNightsDialog(Dialog):
    def __init__(self, parent: QWidget, folder: NightFolder, problems: list[str]) -> None:
        super().__init__(parent, "Practise on real nights")
        self._folder = folder
        doubtful = [night.recording for night in folder.nights if not night.fits]
        lines = [
            f"{name}: its marks do not stand out from the background of its EEG."
            for name in doubtful
        ]
        self.details = QPlainTextEdit("\n".join([*lines, *map(sentence, problems)]), readOnly=True)
        self.takes_doubtful = QCheckBox("Use those nights too")
        self.credit = QLineEdit(placeholderText="For example, the name of your laboratory")
        parts: list[QWidget] = [label(_summary(folder, len(problems)), wrap=True)]
        if doubtful:
            doubt = (
                f"In {counted(len(doubtful), 'night')}, the marks do not stand out from the "
                "background. The scoring may belong to another night, or be shifted in time. "
                "Students would then learn from wrong answers."
            )
            parts += [label(doubt, wrap=True, bold=True), self.takes_doubtful]
        if doubtful or problems:
            parts.append(self.details)
        if not all(night.from_database for night in folder.nights):
            parts += [label("Who scored these nights? Students will see this."), self.credit]
        self.setLayout(column(*parts, ok_or_cancel(self, "Use these nights"), margin=12))
        self.setMinimumWidth(620)
        if self.credit in parts:
            self.credit.setFocus()

    def accept(self) -> None:
        if self.attempt(self._remember):
            super().accept()

    def _remember(self) -> None:
        nights = tuple(n for n in self._folder.nights if n.fits or self.takes_doubtful.isChecked())
        if not nights:
            raise CapviewerError("no night is left; tick “Use those nights too”, or cancel")
        remember_folder(replace(self._folder, nights=nights, credit=self.credit.text().strip()))


def _summary(folder: NightFolder, unusable: int) -> str:
    lines = [f"This folder has {counted(len(folder.nights), 'night')} with scored A phases."]
    if count := sum(night.from_database for night in folder.nights):
        lines.append(f"From the CAP Sleep Database: {count}.")
    if count := sum(night.has_second for night in folder.nights):
        lines.append(f"With a second scoring: {count}.")
    if unusable:
        lines.append(f"{counted(unusable, 'other recording')} cannot be used; see below.")
    safe = "The files are only read. Exercises show no name, date, clock time or file name."
    return f"{' '.join(lines)}\n\n{safe}"
