"""Set the lab's name and logo, once for every report."""

from functools import partial

from PySide6.QtCore import QBuffer, QByteArray, Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QLabel, QPlainTextEdit, QWidget

from capviewer.common.errors import CapviewerError
from capviewer.formats.stored.documents import DamagedError
from capviewer.formats.stored.lab import Lab, load_lab, save_lab
from capviewer.gui.dialogs import files
from capviewer.gui.dialogs.base import Dialog
from capviewer.gui.widgets import button, column, label, ok_or_cancel, row

_LARGEST = 900, 300  # pixels: sharp in print, and small in the file
_FIT = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation


class LabDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        try:
            lab = load_lab()
        except DamagedError:  # this is where it is put right
            lab = Lab()
        super().__init__(parent, "The lab's name and logo")
        self.name, self.picture = QPlainTextEdit(lab.name, tabChangesFocus=True), QLabel()
        self.picture.setMinimumHeight(80)
        logo = row(
            button("Choose a logo…", partial(self.attempt, self._choose)),
            button("No logo", partial(self._show, "")),
            None,
        )
        prompt = label("The name and address at the top of every report:")
        self.setLayout(column(prompt, self.name, self.picture, logo, ok_or_cancel(self), margin=12))
        self.resize(460, 300)
        self._show(lab.logo)

    def accept(self) -> None:
        if self.attempt(lambda: save_lab(Lab(self.name.toPlainText().strip()[:400], self._logo))):
            super().accept()

    def _choose(self) -> None:
        path = files.to_open(self, "Choose a logo", "Pictures (*.png *.jpg *.jpeg *.bmp *.svg)")
        if path is None:
            return
        image, buffer = QImage(str(path)), QBuffer()
        if image.isNull():
            raise CapviewerError("it cannot be read as a picture; use a PNG or JPEG file", path)
        if image.width() > _LARGEST[0] or image.height() > _LARGEST[1]:
            image = image.scaled(*_LARGEST, *_FIT)
        QPixmap.fromImage(image).save(buffer, "PNG")
        self._show(bytes(buffer.data().toBase64().data()).decode())

    def _show(self, logo: str) -> None:
        self._logo, picture = logo, QPixmap()
        picture.loadFromData(QByteArray.fromBase64(logo.encode()))
        self.picture.setPixmap(picture if picture.isNull() else picture.scaled(240, 80, *_FIT))
