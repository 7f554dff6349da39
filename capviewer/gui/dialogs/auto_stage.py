"""Choose what YASA is given: the leads, and the patient's age and sex."""

from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QWidget

from capviewer.gui.dialogs.base import Dialog
from capviewer.gui.widgets import choice, column, label, ok_or_cancel
from capviewer.signals.channels import ChannelType
from capviewer.signals.recording import Recording
from capviewer.workflows.staging.automatic import StagingRequest
from capviewer.workflows.staging.leads import NO_LEAD
from capviewer.workflows.staging.person import SEXES, Person

_ABOUT = (
    "YASA gives a stage to each epoch of 30 s. The stages are marked as automatic, and a scorer "
    "must check them. Stages that you have given by hand stay as they are."
)
_BEST, _FROM_HEADER = "Choose it for me", "Read it from the recording"


class AutoStageDialog(Dialog):
    def __init__(self, parent: QWidget, recording: Recording, age_years: float | None) -> None:
        super().__init__(parent, "Stage automatically")
        form = QFormLayout()
        self.leads: dict[ChannelType, QComboBox] = {}
        for kind in (ChannelType.EEG, ChannelType.EOG, ChannelType.EMG):
            if names := [lead.name for lead in recording.leads_of(kind)]:
                self.leads[kind] = choice([_BEST, *names, *[NO_LEAD] * (kind != ChannelType.EEG)])
                form.addRow(kind, self.leads[kind])
        self.age = QDoubleSpinBox(maximum=119, decimals=1, suffix=" years")
        self.age.setSpecialValueText(_FROM_HEADER)
        self.age.setValue(age_years or 0)
        self.sex = choice([_FROM_HEADER, *SEXES])
        form.addRow("Age", self.age)
        form.addRow("Sex", self.sex)
        self.setLayout(
            column(label(_ABOUT, wrap=True), form, ok_or_cancel(self, "Stage"), margin=12)
        )
        self.resize(520, self.heightForWidth(520) + 24)

    def request(self) -> StagingRequest:
        kinds = ChannelType.EEG, ChannelType.EOG, ChannelType.EMG
        eeg, eog, emg = (_chosen(self.leads.get(kind)) for kind in kinds)
        return StagingRequest(eeg, eog, emg, Person(self.age.value() or None, _chosen(self.sex)))


def _chosen(box: QComboBox | None) -> str | None:
    return box.currentText() if box is not None and box.currentIndex() else None
