"""These run the real YASA."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import pytest

import capviewer
from capviewer.cli.main import main
from capviewer.common.errors import CancelledError
from capviewer.scoring.editing.automatic_stages import doubtful_epochs
from capviewer.scoring.hypnogram import Hypnogram
from capviewer.workflows.staging.automatic import StagingRequest, stage_recording
from capviewer.workflows.staging.leads import staging_leads
from capviewer.workflows.staging.person import person_in_header
from tests.support.codes import codes, has_facts, refused, says
from tests.support.files import noise, with_gap, write_edf, write_stages
from tests.support.shared import DATA, needs_shared

pytestmark = pytest.mark.usefixtures("yasa_loaded")


def epochs(scoring):
    return np.array([epoch.stage.replace("S4", "N3") for epoch in scoring.hypnogram.epochs()])


def recorded(tmp_path, labels, seconds=360, rate=128, **more):
    signals = {label: noise(seconds, rate, seed, 20) for seed, label in enumerate(labels)}
    return capviewer.open_recording(write_edf(tmp_path / "a.edf", signals, rate, **more))


@needs_shared
def test_a_real_night_is_staged_as_well_as_yasa_alone_stages_it():
    from sklearn.metrics import cohen_kappa_score

    expert = epochs(capviewer.read_scoring(DATA / "ucd" / "night18.txt"))
    ours = epochs(capviewer.stage(DATA / "ucd" / "night18.edf"))
    assert round(100 * np.mean(ours == expert)) >= 87
    assert cohen_kappa_score(ours, expert) >= 0.81


def test_the_command_writes_stages_that_read_back_as_automatic(simulated, tmp_path, capsys, tells):
    output = tmp_path / "stages.csv"
    words = ["stage", str(simulated), "--output", str(output), "--age", "40", "--sex", "F"]
    assert main([*words, "--json"]) == 0
    said, written = json.loads(capsys.readouterr().out), capviewer.read_scoring(output)
    assert said["stages"] == list(epochs(written))
    assert said["stages"] == list(epochs(capviewer.stage(simulated, age=40, sex="female")))
    assert written.automatic_stages.method == said["method"]
    assert said["method"].endswith("with age and sex")
    assert len(said["channels"]) == 3
    assert said["doubtful_epochs_s"] == [onset_s for onset_s, _ in doubtful_epochs(written)]
    truth = epochs(capviewer.read_scoring(simulated.with_suffix(".txt")))
    assert np.mean((epochs(written) == "W") == (truth == "W")) > 0.8
    assert tells(" ".join(said["warnings"]), "much_shorter")


def test_the_command_never_writes_over_a_person_s_hypnogram(night, capsys):
    before = night.with_suffix(".txt").read_bytes()
    assert main(["stage", str(night), "--output", str(night.with_suffix(".txt"))]) == 1
    assert "not overwritten" in capsys.readouterr().err
    assert night.with_suffix(".txt").read_bytes() == before


def test_a_gap_and_a_flat_stretch_get_no_stage_and_move_nothing(simulated, tmp_path):
    eeg = capviewer.open_recording(simulated).read("C4-A1")
    whole = epochs(capviewer.stage(write_edf(tmp_path / "a.edf", {"C4-A1": eeg})))
    eeg[1500 * 128 : 1560 * 128] = 0
    cut = np.delete(eeg, np.s_[610 * 128 : 720 * 128])
    scoring = capviewer.stage(with_gap(write_edf(tmp_path / "b.edf", {"C4-A1": cut}), 610, 110))
    found = epochs(scoring)
    assert np.flatnonzero(found == "?").tolist() == [20, 21, 22, 23, 50, 51]
    assert np.mean((found == whole)[found != "?"]) > 0.85
    assert says(scoring.warnings, "epochs_without_eeg", 6)


@pytest.mark.parametrize(
    ("labels", "more", "refusal"),
    [
        (["C4-A1"], {"rate": 64}, ("unfit_lead", 80, 64)),
        (["C4-A1"], {"seconds": 240}, ("too_short_to_stage", 5)),
        (["C4-A1"], {"unit": "mV"}, ("implausible_amplitude", "C4-A1")),
        (["C4-A1"], {"unit": ""}, ("unfit_lead", "µV")),
        (["SEEG 1"], {}, ("intracranial", "SEEG 1")),
        (["ECG"], {}, ("no_eeg", "ECG")),
    ],
)
def test_it_is_refused_where_yasa_does_not_work(tmp_path, labels, more, refusal):
    with refused(*refusal, file="a.edf"):
        capviewer.stage(recorded(tmp_path, labels, **more))


@pytest.mark.parametrize("person", [{"age": 0}, {"age": 130}, {"age": np.nan}, {"sex": "x"}])
def test_an_impossible_age_or_sex_is_refused(simulated, person):
    with refused("impossible_age" if "age" in person else "unknown_sex"):
        capviewer.stage(simulated, **person)


def test_a_young_child_a_lone_age_and_a_frontal_lead_are_warned_of(tmp_path):
    said = codes(capviewer.stage(recorded(tmp_path, ["Fpz-Cz"]), age=3).warnings)
    assert {"young_child", "person_unused", "not_central"} <= set(said)


@pytest.mark.parametrize(
    ("labels", "leads"),
    [
        (["F4", "C4", "M1", "M2", "ROC", "LOC", "Leg EMG", "Chin1"], ["C4-A1", "E1-A2", "Chin1"]),
        (["F4-C4", "C3-A2", "ROC-LOC", "SX1-SX2", "EMG1-EMG2"], ["C3-A2", "ROC-LOC", "EMG1-EMG2"]),
        (["C4-M1", "EMG Tib L"], ["C4-M1"]),
    ],
)
def test_it_takes_a_central_lead_the_left_eye_and_the_chin(tmp_path, labels, leads):
    recording = recorded(tmp_path, labels, 10)
    assert [lead.name for lead in staging_leads(recording).by_kind.values()] == leads
    assert list(staging_leads(recording, eog="none", emg="none").by_kind) == ["eeg"]


def test_a_flat_eye_is_left_out_and_told(tmp_path):
    path = write_edf(tmp_path / "a.edf", {"C4-A1": noise(10), "E1-M2": np.zeros(1280)})
    chosen = staging_leads(capviewer.open_recording(path))
    assert list(chosen.by_kind) == ["eeg"]
    assert len(chosen.notes) == 1 and says(chosen.notes, "lead_unused", "E1-M2", "flat")


@pytest.mark.parametrize(
    ("patient", "day", "age", "sex"),
    [
        ("MCH-02 F 02-MAY-1951 Some One", (2021, 5, 3), 70, "female"),
        ("M 02-MAY-1951", (1985, 1, 1), None, "male"),
        ("F Female 33yr", (1989, 4, 24), 33, "female"),
        ("M Surname", (2021, 5, 3), None, None),
        ("01-JAN-1899", (2021, 5, 3), None, None),
    ],
)
def test_age_and_sex_come_from_the_header_only_where_it_is_plain(patient, day, age, sex):
    person = person_in_header(SimpleNamespace(patient=patient, start=datetime(*day)))
    assert (person.age_years and int(person.age_years), person.sex) == (age, sex)


def test_cancelling_stops_yasa_s_process(simulated, monkeypatch, endless_yasa):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1]
    )

    def cancel(share):
        if share > 0.1:
            raise CancelledError

    with pytest.raises(CancelledError):
        stage_recording(capviewer.open_recording(simulated), StagingRequest(), cancel)
    assert started[-1].returncode not in (None, 0)


def test_batch_stages_only_what_has_no_hypnogram_and_only_if_told(simulated, tmp_path, capsys):
    for name in ("bare", "marked", "staged"):
        shutil.copy(simulated, tmp_path / f"{name}.edf")
    write_stages(tmp_path / "staged.txt", ["N2"] * 60)
    truth = capviewer.read_scoring(simulated.with_suffix(".txt"))
    capviewer.export(replace(truth, hypnogram=Hypnogram()), tmp_path / "marked.csv")

    def rows(*more):
        output = str(tmp_path / "all.xlsx")
        assert main(["batch", str(tmp_path), "--output", output, "--jobs=1", "--json", *more]) == 0
        return json.loads(capsys.readouterr().out)["nights"]

    assert [row["status"] == "failed" for row in rows()] == [True, True, False]
    bare, marked, staged = rows("--stage")
    assert ["YASA" in row["notes"] for row in (bare, marked, staged)] == [True, True, False]
    assert (bare["method"], marked["method"]) == ("common-events", "")
    assert has_facts(marked["notes"], "marked.csv")


def test_without_the_extra_the_message_gives_the_line_that_installs_it(night, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "yasa", None)
    output = str(night.with_name("out.csv"))
    for words in (["stage", str(night)], ["batch", str(night.parent), "--stage"]):
        assert main([*words, "--output", output]) == 1
        assert "packaging/run.py install staging" in capsys.readouterr().err
