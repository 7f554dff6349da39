"""The fields of the import preview that say what times count, and where they begin."""

from collections.abc import Callable, Collection
from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout

from capviewer.common import limits
from capviewer.formats.scorings.options import ImportOptions, Unit
from capviewer.gui.widgets import choice

_COUNTS = {
    Unit.SECONDS: "Seconds",
    Unit.MILLISECONDS: "Milliseconds",
    Unit.MINUTES: "Minutes",
    Unit.HOURS: "Hours",
    Unit.EPOCHS: "Epochs",
    Unit.SAMPLES: "Samples",
}
_TIME_UNITS: dict[Unit | None, str] = {
    None: "As the file says",
    **dict(_COUNTS.items()),
    Unit.UNIX: "Unix time",
    Unit.MINUTES_SECONDS: "mm:ss from the start",
    Unit.ELAPSED: "hh:mm:ss from the start",
    Unit.HOURS_MINUTES: "hh:mm by the clock",
}
_DURATION_UNITS: dict[Unit | None, str] = {None: "As for the times", **dict(_COUNTS.items())}
_ANY_EPOCH = "As the file says, or 30 s"


class _OptionalNumber(QDoubleSpinBox):
    """It shows words while it has no value. They are selected, so that typing replaces them."""

    def __init__(self, words: str, maximum: float, decimals: int, suffix: str) -> None:
        super().__init__(maximum=maximum, decimals=decimals, suffix=suffix)
        self.setSpecialValueText(words)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        QTimer.singleShot(0, self, self.selectAll)  # after the click has placed the cursor


class TimingForm(QFormLayout):
    def __init__(self, changed: Callable[[], object]) -> None:
        super().__init__()
        self.unit = choice(list(_TIME_UNITS.values()), lambda _: changed())
        self.duration_unit = choice(list(_DURATION_UNITS.values()), lambda _: changed())
        self.rate = _OptionalNumber("(enter it)", limits.RATE_HZ, 2, " Hz")
        self.epoch = _OptionalNumber(_ANY_EPOCH, 300, 0, " s")
        self.zoned = QCheckBox("Recording's clock is")
        self.zone = QDoubleSpinBox(minimum=-14, maximum=14, decimals=2, suffix=" h ahead of UTC")
        self.placed = QCheckBox("Place its start at")
        self.offset = QDoubleSpinBox(
            minimum=-1.2e6, maximum=1.2e6, decimals=1, suffix=" s into the recording"
        )
        self.same_night = QCheckBox(
            "It belongs to this night, although the dates or the lengths differ"
        )
        self.addRow("Unit of the times", self.unit)
        self.addRow("Unit of the durations", self.duration_unit)
        self.addRow("Sampling rate", self.rate)
        self.addRow("Epoch length", self.epoch)
        self.addRow(self.zoned, self.zone)
        self.addRow(self.placed, self.offset)
        self.addRow(self.same_night)
        self._is_filling = False
        self._asked: set[str] = set()
        self.offset.valueChanged.connect(lambda _: self.placed.setChecked(True))
        self.zone.valueChanged.connect(lambda _: self.zoned.setChecked(True))
        numbers = (box.valueChanged for box in (self.rate, self.epoch, self.zone, self.offset))
        for signal in (*numbers, self.zoned.toggled, self.placed.toggled, self.same_night.toggled):
            signal.connect(lambda _: self._is_filling or changed())

    def applied_to(self, options: ImportOptions) -> ImportOptions:
        return replace(
            options,
            time_unit=list(_TIME_UNITS)[self.unit.currentIndex()],
            duration_unit=list(_DURATION_UNITS)[self.duration_unit.currentIndex()],
            sample_rate_hz=self.rate.value() or None if self._counts_samples else None,
            epoch_s=self.epoch.value() or None,
            utc_offset_h=self.zone.value() if self.zoned.isChecked() else None,
            offset_s=self.offset.value() if self.placed.isChecked() else None,
            same_night=self.same_night.isChecked(),
        )

    def fill(self, options: ImportOptions) -> None:
        self._is_filling = True
        self.unit.setCurrentText(_TIME_UNITS[options.time_unit])
        self.duration_unit.setCurrentText(
            _DURATION_UNITS.get(options.duration_unit, _DURATION_UNITS[None])
        )
        self.rate.setValue(options.sample_rate_hz or 0)
        self.epoch.setValue(options.epoch_s or 0)
        self.zone.setValue(options.utc_offset_h or 0)
        self.zoned.setChecked(options.utc_offset_h is not None)
        self.offset.setValue(options.offset_s or 0)
        self.placed.setChecked(options.offset_s is not None)
        self.same_night.setChecked(options.same_night)
        self._asked |= {"sample_rate_hz"} if options.sample_rate_hz else set()
        self._is_filling = False

    def show_what_applies(self, is_table: bool, asked: Collection[str]) -> None:
        """A field that has been asked for stays, so that its answer can be changed."""
        self._asked.update(asked)
        self.epoch.setSpecialValueText("(enter it)" if "epoch_s" in self._asked else _ANY_EPOCH)
        has_units = is_table or "time_unit" in self._asked or self.unit.currentIndex() > 0
        self.setRowVisible(self.unit, has_units)
        self.setRowVisible(self.duration_unit, has_units)
        self.setRowVisible(self.rate, self._counts_samples)
        self.setRowVisible(self.zone, "utc_offset_h" in self._asked or self.zoned.isChecked())

    @property
    def _counts_samples(self) -> bool:
        chosen = (self.unit.currentText(), self.duration_unit.currentText())
        return "sample_rate_hz" in self._asked or _COUNTS[Unit.SAMPLES] in chosen
