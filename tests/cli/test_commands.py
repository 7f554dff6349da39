import json
import shutil

import pytest

import capviewer
from capviewer.cli.main import main
from capviewer.formats.stored.review_store import ReviewStore
from tests.support.files import noise, write_edf, write_stages
from tests.support.shared import DATA, needs_shared


@pytest.fixture
def as_json(capsys):
    def run(*words):
        capsys.readouterr()
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_info_on_a_recording_and_on_a_scoring(as_json, simulated):
    recording, scoring = as_json("info", simulated), as_json("info", simulated.with_suffix(".txt"))
    assert (
        recording["start"],
        recording["duration_s"],
        recording["gaps"],
        recording["warnings"],
    ) == ("2020-01-01T22:45:00", 1800, [], [])
    assert recording["channels"][0] == {
        "label": "Fp2-F4",
        "rate_hz": 128,
        "unit": "µV",
        "type": "EEG",
    }
    assert (sum(scoring["stage_seconds"].values()), list(scoring["a_phase_counts"])) == (
        1800,
        ["A1", "A2", "A3"],
    )


def test_detect_into_a_review_then_measure_compare_export_and_report(
    as_json, night, simulated, tmp_path, qapp
):
    review, truth = night.with_name("night.capviewer.json"), simulated.with_suffix(".txt")
    found = as_json("detect", night, "--hypnogram", truth, "--output", review)
    assert (found["method"], len(found["channels"])) == ("common-events", 6)
    assert {"onset_s", "duration_s", "kind", "subtype"} <= set(found["events"][0])
    measured = as_json("measure", review, "--rules", "physionet")
    assert (measured["rules"], measured["cap_time_s"], measured["pending_count"]) == (
        "physionet",
        0,
        len(found["events"]),
    )
    compared = as_json("compare", truth, review)
    assert (
        min(
            compared[level][key]
            for level in ("event", "second")
            for key in ("sensitivity", "precision", "f1")
        )
        > 0.7
    )
    assert as_json("compare", truth, review, "--accepted-only")["event"]["sensitivity"] == 0
    for command, name in (("export", "out.annot"), ("report", "out.pdf"), ("report", "out.xlsx")):
        assert main([command, str(review), "--output", str(tmp_path / name)]) == 0
        assert (tmp_path / name).stat().st_size > 1000


@pytest.mark.parametrize(
    ("command", "shown"), [("info", "Accepted A phases"), ("measure", "CAP rate, %")]
)
def test_plain_output(capsys, simulated, command, shown):
    assert main([command, str(simulated.with_suffix(".txt"))]) == 0
    assert shown in capsys.readouterr().out


def test_detect_finds_the_hypnogram_and_shows_variability_apart_from_cap(capsys, night):
    assert (
        main(
            [
                "detect",
                str(night),
                "--method",
                "ferri",
                "--channel",
                "c4:m1",
                "--set",
                "amplitude=2",
            ]
        )
        == 0
    )
    out = capsys.readouterr().out
    assert "from ferri on C4-A1" in out and "This is not CAP" in out


def test_detect_leaves_a_review_alone_that_a_window_has_open(capsys, tells, night):
    store = ReviewStore(night.with_name("night.capviewer.json"))
    store.claim()
    assert main(["detect", str(night), "--output", str(store.path)]) == 1
    assert tells(capsys.readouterr().err, "review_in_use", store.path.name)
    store.release()


def test_simulate_gives_the_same_night_for_the_same_seed(tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        assert (
            main(
                [
                    "simulate",
                    "--output",
                    str(tmp_path / f"{name}.edf"),
                    "--hours",
                    "0.1",
                    "--rate",
                    "200",
                    "--seed",
                    str(seed),
                ]
            )
            == 0
        )
    a, b, c = ((tmp_path / f"{name}.edf").read_bytes() for name in "abc")
    assert a == b != c
    assert capviewer.open_recording(tmp_path / "a.edf").channels[0].rate_hz == 200


def test_batch_train_and_evaluate(as_json, cohort, tmp_path, monkeypatch, qapp):
    monkeypatch.chdir(tmp_path)
    few = shutil.copytree(cohort, "few", ignore=shutil.ignore_patterns("n2.*", "plm2.*"))
    assert len(as_json("batch", few, "--jobs", 1)["nights"]) == 3
    assert main(["train", few]) == 0
    judged = as_json(
        "evaluate",
        few,
        "--method",
        "mariani",
        "--method",
        "global",
        "--model",
        "model.json",
        "--jobs",
        1,
    )
    assert judged["simulated"] and "mariani, C4-A1" in judged["nights"][0]["detectors"]
    assert "mariani, C4-A1" in judged["nights"][0]["trained_on"]
    assert sorted(path.suffix for path in (tmp_path / "evaluation").iterdir()) == [
        ".json",
        ".pdf",
        ".xlsx",
    ]


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("info missing.edf", "ENOENT missing.edf"),
        ("info letter.edf", "not_edf letter.edf"),
        ("detect heart.edf --hypnogram stages.txt", "no_eeg heart.edf"),
        ("detect brain.edf", "no_stages brain.edf"),
        ("detect brain.edf --hypnogram long.txt", "other_length long.txt"),
        ("detect brain.edf --hypnogram stages.txt --output stages.txt", "not_a_review stages.txt"),
        ("detect brain.edf --hypnogram marks.txt", "only_a_phases marks.txt"),
        ("measure brain.edf", "nothing_found brain.edf"),
        ("measure codes.txt", "only_numbers codes.txt --codes"),
        ("measure codes.txt --preset mine", "no_such_preset 'mine'"),
        ("export stages.txt --output stages.txt", "would_overwrite_input stages.txt"),
        ("export stages.txt --output nowhere/a.csv", "no_such_folder a.csv"),
        ("report stages.txt --output a.doc", "unknown_extension a.doc"),
        ("simulate --output brain.edf", "not_simulated brain.edf"),
        ("batch nowhere", "no_such_folder nowhere"),
        ("missing.edf", "no_such_file missing.edf"),
    ],
)
def test_a_refusal_is_one_line_that_names_the_file_and_the_cause(
    capsys, tmp_path, monkeypatch, tells, words, named
):
    monkeypatch.chdir(tmp_path)
    write_edf(tmp_path / "brain.edf", {"C4-A1": noise(60)})
    write_edf(tmp_path / "heart.edf", {"ECG": noise(60)})
    for name, lines in {
        "letter.edf": ["Hello"],
        "stages.txt": ["N2"] * 2,
        "long.txt": ["N2"] * 900,
        "codes.txt": "012",
        "marks.txt": ["onset,duration,label", "10,5,A1"],
    }.items():
        write_stages(tmp_path / name, lines)
    assert main(words.split()) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("\n"), tells(err, *named.split())) == ("", 1, True)


@needs_shared
def test_the_file_with_no_records(as_json, capsys, tells):
    assert tells(as_json("info", DATA / "edf" / "invalid-date.edf")["warnings"][-1], "no_records")
    assert main(["detect", str(DATA / "edf" / "invalid-date.edf")]) == 1
    assert tells(capsys.readouterr().err, "no_records", "invalid-date.edf")
