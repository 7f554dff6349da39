"""Correct a channel's type or unit."""

from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidgetItem, QWidget

from capviewer.gui.dialogs.base import Dialog, grid
from capviewer.gui.widgets import choice, column, label, ok_or_cancel
from capviewer.signals.channels import MICROVOLTS_PER, ChannelType
from capviewer.signals.derivation import Lead
from capviewer.signals.quality import assess
from capviewer.signals.recording import Recording


class ChannelsDialog(Dialog):
    def __init__(self, parent: QWidget, recording: Recording) -> None:
        super().__init__(parent, "Channels")
        self.recording = recording
        self.types: list[QComboBox] = []
        self.units: list[QComboBox] = []
        table = grid("Channel", "Hz", "Type", "Unit in the file", "Check")
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        table.horizontalHeader().setStretchLastSection(True)
        table.setRowCount(len(recording.channels))
        leads = [
            Lead.recorded(recording.channels, index) for index in range(len(recording.channels))
        ]
        for number, quality in enumerate(assess(recording, leads)):
            channel, original = recording.channels[number], recording.uncorrected_channels[number]
            self.types.append(choice(list(ChannelType)))
            self.types[-1].setCurrentText(channel.type)
            self.units.append(
                choice(list(dict.fromkeys([original.recorded_unit, *MICROVOLTS_PER])))
            )
            self.units[-1].setCurrentText(channel.recorded_unit)
            self.units[-1].setEnabled(channel.calibrated)
            check = (quality.doubt or f"{quality.amplitude_uv:.0f} µV RMS") * (
                channel.type == ChannelType.EEG
            )
            for place, text in (
                (0, channel.name),
                (1, f"{channel.rate_hz:g}"),
                (4, check if channel.calibrated else "uncalibrated"),
            ):
                table.setItem(number, place, QTableWidgetItem(text))
            table.setCellWidget(number, 2, self.types[-1])
            table.setCellWidget(number, 3, self.units[-1])
        note = label("Corrections are kept in the review. The recording is never changed.")
        self.setLayout(column(table, note, ok_or_cancel(self), margin=12))
        self.resize(760, 560)

    def corrections(self) -> dict[str, dict[str, str]]:
        found = {}
        for channel, kind, unit in zip(
            self.recording.uncorrected_channels, self.types, self.units, strict=True
        ):
            if (kind.currentText(), unit.currentText()) != (channel.type, channel.recorded_unit):
                found[channel.name] = {"type": kind.currentText(), "unit": unit.currentText()}
        return found
