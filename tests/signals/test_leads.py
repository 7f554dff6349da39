import numpy as np
import pytest

import capviewer
from capviewer.signals.channels import channel_type, microvolts_per
from capviewer.signals.electrodes import electrodes
from capviewer.signals.montage import default_montage, preset_montages
from capviewer.signals.quality import assess
from tests.support.files import noise, write_edf
from tests.support.shared import DATA, needs_shared


@pytest.mark.parametrize(
    "label", ["C4-A1", "C4A1", "C4:M1", "EEG C4-M1", "c4_a1", "C4 - A1", "EEG(C4-A1)", "C4/A1"]
)
def test_spellings_of_one_lead(label):
    assert electrodes(label) == ("C4", "A1")


@pytest.mark.parametrize(
    ("label", "pair"),
    [("EEG C4-Ref", ("C4", "Ref")), ("FP2", ("Fp2", "Ref")), ("SaO2", None), ("1-2", None)],
)
def test_other_labels(label, pair):
    assert electrodes(label) == pair


@pytest.mark.parametrize(
    ("label", "kind"),
    [
        ("ROC-LOC", "EOG"),
        ("E1-M2", "EOG"),
        ("EMG1-EMG2", "EMG"),
        ("SX1-SX2", "EMG"),
        ("ECG1-ECG2", "ECG"),
        ("TORACE", "Breathing"),
        ("C3 Impédance", "Other"),
        ("EEG(sec)", "EEG"),
    ],
)
def test_channel_types(label, kind):
    assert channel_type(label, "uV") == kind


def test_units():
    assert [microvolts_per(unit) for unit in ("UV", "µV", "μV", "MV", "V", "V/s", "")] == [
        1,
        1,
        1,
        1e3,
        1e6,
        None,
        None,
    ]


def test_f4_a1_is_f4_c4_plus_c4_a1(tmp_path):
    recording = capviewer.open_recording(
        write_edf(tmp_path / "a.edf", {"F4-C4": noise(4), "C4A1": noise(4, seed=1)})
    )
    assert np.allclose(recording.read("F4-M1"), recording.read("F4-C4") + recording.read("C4-A1"))
    assert np.allclose(recording.read("C4-F4"), -recording.read("F4-C4"))


def test_a_common_reference_cancels_and_different_ones_do_not(tmp_path):
    signals = {"EEG F4-Ref": noise(4), "EEG C4-Ref": noise(4, seed=1), "P4-A2": noise(4, seed=2)}
    recording = capviewer.open_recording(write_edf(tmp_path / "a.edf", signals))
    assert np.allclose(
        recording.read("F4-C4"), recording.read("EEG F4-Ref") - recording.read("EEG C4-Ref")
    )
    with pytest.raises(capviewer.CapviewerError, match=r"a\.edf: no lead 'C4-P4'"):
        recording.read("C4-P4")


def test_a_wrong_unit_is_flagged_and_can_be_corrected(tmp_path):
    recording = capviewer.open_recording(
        write_edf(tmp_path / "a.edf", {"C4-A1": noise(60, level=20)}, unit="mV")
    )
    assert "implausible" in assess(recording, [recording.lead("C4-A1")])[0].doubt
    recording.correct({"C4-A1": {"unit": "µV"}})
    assert assess(recording, [recording.lead("C4-A1")])[0].doubt == ""


@needs_shared
def test_a_recording_with_too_many_channels_opens_in_a_preset():
    channels = capviewer.open_recording(DATA / "edf" / "nox_A1_subject1.edf").channels
    assert default_montage(channels).leads[:8] == (
        "F4-M1",
        "C4-M1",
        "O2-M1",
        "F3-M2",
        "C3-M2",
        "O1-M2",
        "E1-M2",
        "E2-M1",
    )
    assert preset_montages(channels)[0].leads[:2] == ("F4-C4", "C4-A1")
