from dataclasses import replace

import numpy as np
import pytest

import capviewer
from capviewer.common.errors import CancelledError, CapviewerError
from capviewer.detectors.running import Request, detect
from tests.support.files import noise, with_burst, with_gap, write_edf, write_stages

METHODS = ["ferri", "ferri-adapted", "global", "common-events", "barcaro", "whole-phase"]


@pytest.fixture
def run(tmp_path):
    def on(signals, *arguments, rate=128, stages=("N2",) * 6, **rest):
        if not isinstance(signals, dict):
            signals = {name: noise(180, rate, seed) for seed, name in enumerate(signals)}
        path = write_edf(tmp_path / "a.edf", signals, rate)
        return capviewer.detect(path, write_stages(tmp_path / "a.txt", stages), *arguments, **rest)

    return on


@pytest.mark.parametrize(
    ("labels", "method", "leads"),
    [
        (
            ["F2-F4", "F4-C4", "C4-A1", "F3-C3"],
            "common-events",
            ("F2-F4", "F4-C4", "C4-A1", "F4-A1"),
        ),
        (["F3-C3", "C3-A2", "Fz-Cz"], "common-events", ("F3-C3", "C3-A2", "F3-A2")),
        (["EEG Pz-Oz", "EEG Fpz-Cz", "EOG"], "common-events", ("EEG Fpz-Cz", "EEG Pz-Oz")),
        (["C3-A2", "ECG"], "ferri-adapted", ("C3-A2",)),
    ],
)
def test_the_default_method_and_its_leads(run, labels, method, leads):
    found = run(labels)
    assert (found.method, found.channels) == (method, leads)


def test_a_flat_or_detached_lead_is_left_out_and_named_with_what_derives_from_it(run):
    signals = {
        name: noise(180, seed=seed)
        for seed, name in enumerate(["Fp2-F4", "C4-A1", "C4-P4", "P4-O2"])
    }
    signals |= {"F4-C4": np.zeros(180 * 128), "P4-O2": with_burst(noise(180), 0, 180, 50, 400)}
    found = run(signals)
    assert found.channels == ("Fp2-F4", "C4-P4", "C4-A1")
    assert [warning.split()[0] for warning in found.warnings] == ["F4-C4", "P4-O2", "F4-A1"]


def test_at_50_hz_it_runs_and_says_that_the_band_was_cut(run):
    assert "cut at the Nyquist" in run(["C4-A1"], rate=50).warnings[0]


@pytest.mark.parametrize(
    ("labels", "options", "cause"),
    [
        (["ECG"], {}, "a.edf: no EEG"),
        (["C4-A1"], {"rate": 10}, "cannot be measured"),
        (["C4-A1"], {"stages": ["W"] * 6}, "a.txt: .*no NREM"),
        (["C4-A1"], {"method": "common-events"}, "needs 2"),
        (["C4-A1"], {"method": "mariani"}, r"capviewer\.train"),
        (["C4-A1"], {"method": "magic"}, "no method"),
        (["C4-A1"], {"parameters": {"variability": 99}}, "from 1 to 5"),
    ],
)
def test_refusals(run, labels, options, cause):
    with pytest.raises(CapviewerError, match=cause):
        run(labels, **options)


@pytest.mark.parametrize("method", METHODS)
def test_a_gap_an_offset_and_an_artefact_give_no_events_and_hide_none(tmp_path, method):
    signals = {
        name: with_burst(with_burst(noise(300, seed=seed) + 600, 200, 6, 1.5, 60), 60, 6, 1.5, 300)
        for seed, name in enumerate(["C4-A1", "F4-C4"])
    }
    recording = capviewer.open_recording(with_gap(write_edf(tmp_path / "a.edf", signals), 100, 60))
    scoring = capviewer.read_scoring(write_stages(tmp_path / "a.txt", ["N2"] * 12), recording)
    events = capviewer.detect(recording, replace(scoring, artefacts=((58, 68),)), method).events
    assert any(e.onset_s < 263 < e.end_s for e in events)
    assert not [
        e
        for e in events
        if (e.onset_s < 160 and e.end_s > 100) or (e.onset_s < 68 and e.end_s > 58)
    ]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_the_simulated_a_phases_and_gives_evidence(simulated, cohort, method):
    hit = []
    for path in (simulated, *(cohort / f"{name}.edf" for name in ("n1", "n2", "plm1", "plm2"))):
        truth = capviewer.read_scoring(path.with_suffix(".txt"))
        found = capviewer.detect(path, truth, method)
        hit += [
            any(e.onset_s < p.end_s and p.onset_s < e.end_s for e in found.events)
            for p in truth.a_phases
        ]
        assert len(found.events) < 2 * len(truth.a_phases)
    assert np.mean(hit) > 0.85
    assert any(trace.thresholds for trace in found.evidence)
    assert all(set(e.leads) <= set(found.channels) and e.leads for e in found.events)


@pytest.mark.unshared
def test_the_result_does_not_depend_on_the_threads_and_progress_can_cancel(simulated):
    recording = capviewer.open_recording(simulated)
    scoring, shares = capviewer.read_scoring(simulated.with_suffix(".txt"), recording), []
    assert (
        detect(recording, scoring, Request(), shares.append, 1).events
        == detect(recording, scoring, Request(), workers=3).events
    )
    assert shares == sorted(shares) and shares[-1] == 1

    def cancel(share):
        raise CancelledError

    with pytest.raises(CancelledError):
        detect(recording, scoring, Request(), cancel, 2)


def test_python_warns_of_an_implausible_amplitude_as_the_commands_do(tmp_path):
    path = write_edf(tmp_path / "a.edf", {"C4-A1": noise(120)}, unit="mV")
    found = capviewer.detect(path, write_stages(tmp_path / "a.txt", ["N2"] * 4))
    assert "implausible" in found.warnings[0]
