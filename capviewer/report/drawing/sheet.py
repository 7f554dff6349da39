"""Text and lines on a page, measured in points. Text is always drawn as it is, never as markup."""

from collections.abc import Sequence
from functools import lru_cache

from PySide6.QtCore import QByteArray, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QGuiApplication, QImage, QPainter, QPen

INK, GREY, RULE, TINT = "#1b2430", "#5d6875", "#c5ccd4", "#f0f3f6"
ACCENT, ALERT = "#0b5c8f", "#b3261e"
BODY_PT = 8.5
LEFT = Qt.AlignmentFlag.AlignLeft
RIGHT = Qt.AlignmentFlag.AlignRight
CENTRE = Qt.AlignmentFlag.AlignHCenter
_OVERSIZE = 10  # fonts come in whole pixels, so text is set large and scaled down


@lru_cache(maxsize=64)
def _font(size: float, bold: bool) -> QFont:
    font = QFont(QGuiApplication.font())
    font.setFamilies(["Helvetica Neue", "Arial", "Liberation Sans", font.family()])
    font.setPixelSize(round(size * _OVERSIZE))
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setFeature(QFont.Tag("liga"), 0)  # a search for "certified" must find it
    return font


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = BODY_PT, bold: bool = False) -> float:
    return QFontMetricsF(_font(size, bold)).horizontalAdvance(text) / _OVERSIZE


def wrapped(text: str, width: float, size: float = BODY_PT) -> list[str]:
    """The text as lines that fit."""
    lines = []
    for paragraph in text.splitlines() or [""]:
        line = ""
        for word in paragraph.split():
            if line and text_width(f"{line} {word}", size) > width:
                lines.append(line)
                line = ""
            line = f"{line} {word}".strip()
            while len(line) > 1 and (needed := text_width(line, size)) > width:  # one long word
                fits = max(int(0.9 * len(line) * width / needed), 1)
                lines.append(line[:fits])
                line = line[fits:]
        lines.append(line)
    return lines


class Sheet:
    def __init__(self, painter: QPainter) -> None:
        self.painter = painter

    def text(
        self,
        x: float,
        y: float,
        text: str,
        align: Qt.AlignmentFlag = LEFT,
        size: float = BODY_PT,
        bold: bool = False,
        colour: str = INK,
    ) -> None:
        """One line whose middle is at `y`, and whose left, middle or right is at `x`."""
        x -= text_width(text, size, bold) * {LEFT: 0, CENTRE: 0.5, RIGHT: 1}[align]
        self.painter.save()
        self.painter.translate(x, y + 0.35 * size)
        self.painter.scale(1 / _OVERSIZE, 1 / _OVERSIZE)
        self.painter.setFont(_font(size, bold))
        self.painter.setPen(QColor(colour))
        self.painter.drawText(0, 0, text)
        self.painter.restore()

    def line(
        self, x1: float, y1: float, x2: float, y2: float, colour: str = RULE, width: float = 0.5
    ) -> None:
        self.painter.setPen(QPen(QColor(colour), width, c=Qt.PenCapStyle.FlatCap))
        self.painter.drawLine(QLineF(x1, y1, x2, y2))

    def curve(
        self,
        points: Sequence[tuple[float, float]],
        colour: str,
        width: float,
        dashes: Sequence[float],
    ) -> None:
        pen = QPen(QColor(colour), width, c=Qt.PenCapStyle.FlatCap)
        if dashes:
            pen.setDashPattern(list(dashes))
        self.painter.setPen(pen)
        self.painter.drawPolyline([QPointF(x, y) for x, y in points])

    def fill(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self.painter.fillRect(QRectF(x, y, width, height), QColor(colour))

    def picture(self, png: str, right: float, top: float, width: float, height: float) -> None:
        """From base 64, as large as fits in the box."""
        image = QImage.fromData(QByteArray.fromBase64(png.encode()))
        if not image.isNull():
            size = image.size().toSizeF() * min(width / image.width(), height / image.height())
            self.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            self.painter.drawImage(
                QRectF(right - size.width(), top, size.width(), size.height()), image
            )

    def dot(self, x: float, y: float, colour: str = ACCENT) -> None:
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(colour))
        self.painter.drawEllipse(QRectF(x - 1.6, y - 1.6, 3.2, 3.2))
