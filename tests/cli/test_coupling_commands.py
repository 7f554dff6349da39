"""Coupling and the heart rate, by `measure`, `report`, `batch` and Python."""

import json
import shutil
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy.signal import find_peaks

import capviewer
from capviewer.cli.main import main
from capviewer.formats.exports.export import export
from capviewer.formats.stored.review_file import dump_review
from capviewer.night.find.locations import identity_of
from capviewer.night.night import Night
from capviewer.report.cohort import cohort_row
from capviewer.scoring.cap.rules import ATLAS
from capviewer.scoring.editing.edits import propose
from capviewer.scoring.phases import Event
from capviewer.scoring.review import Review
from capviewer.teaching.simulator.disorders import HEART_PEAK_S, HEART_RISE_BPM
from capviewer.teaching.simulator.night import write_night
from tests.support.codes import refused, says
from tests.support.files import START, noise, write_edf
from tests.support.reports import page_texts
from tests.support.scorings import proposed, scored
from tests.support.shared import DATA, needs_shared

NIGHT = scored((100, 10), (130, 10, "A2"), (160, 10, "A3"), start=START, date_known=True)
EVENTS = (85, 14, "Hypopnea"), (140, 18, "Obstructive Apnea"), (300, 12, "Hypopnea")


def by_clock(path, events=EVENTS, start=START):
    rows = (f"{start + timedelta(seconds=t):%Y-%m-%d %H:%M:%S},{s},{name}" for t, s, name in events)
    path.write_text("\n".join(["Start time,Duration,Event", *rows]))
    return path


def by_seconds(path, events=EVENTS):
    path.write_text("\n".join(["onset,duration,label", *(",".join(map(str, e)) for e in events)]))
    return path


@pytest.fixture
def scoring(tmp_path):
    export(NIGHT, tmp_path / "a.csv")
    return tmp_path / "a.csv"


@pytest.fixture
def run(capsys):
    def ran(*words, status=0):
        assert main(list(map(str, words))) == status
        return capsys.readouterr()

    return ran


def test_events_are_placed_by_their_clock_and_count_once_from_two_files(
    scoring, tmp_path, run, tells
):
    files = by_clock(tmp_path / "clock.csv"), by_seconds(tmp_path / "seconds.csv")
    printed = run("measure", scoring, "--json", "--events", files[0], "--events", files[1])
    coupling = json.loads(printed.out)["coupling"]
    own = coupling["respiratory"]
    assert (own["count"], own["in_cap"], own["with_a_phase"]) == (3, 1, 2)
    assert "arousal" not in coupling and tells(
        printed.err.partition("seconds.csv: ")[2], "no_clock"
    )
    assert capviewer.measure(scoring, events=files[0]).coupling.respiratory.with_a_phase == 2
    assert "coupling" not in json.loads(run("measure", scoring, "--json").out)


def test_events_of_another_night_are_a_question_that_an_option_answers(
    scoring, tmp_path, run, tells
):
    other = by_clock(tmp_path / "e.csv", start=START + timedelta(days=40))
    error = run("measure", scoring, "--events", other, status=1).err
    assert tells(error, "other_date", "e.csv", "--events-option offset")
    assert (
        capviewer.measure(scoring, events=other, same_night=True).coupling.respiratory.in_cap == 1
    )
    long = by_seconds(tmp_path / "long.csv", [*EVENTS, (9000, 12, "Hypopnea")])
    assert tells(run("measure", scoring, "--events", long, status=1).err, "other_length", "2:30:00")
    assert tells(
        run("measure", scoring, "--events", long, "--same-night").err, "events_outside", 1, 4
    )


def test_events_by_the_clock_are_not_guessed_onto_a_scoring_with_none(tmp_path):
    unclocked, events = replace(NIGHT, start=None, date_known=False), by_clock(tmp_path / "e.csv")
    with refused("night_has_no_clock", "recording", "offset", "22:31:25", file="e.csv"):
        capviewer.measure(unclocked, events=events)
    recording = write_edf(tmp_path / "a.edf", {"C4-A1": noise(600)})
    for answer in ({"events_options": {"offset": 85}}, {"recording": recording}):
        found = capviewer.measure(unclocked, events=[events], **answer)
        assert found.coupling.respiratory.with_a_phase == 2 and found.heart_rate is None


def test_an_event_file_changes_no_other_figure_and_says_if_it_adds_nothing(
    scoring, tmp_path, tells
):
    events = by_clock(tmp_path / "e.csv", [(20, 3, "Snore"), (120, 0, "Lights off")])
    found = capviewer.measure(scoring, events=events)
    assert found.nrem_s == 600 and found.coupling is None
    assert tells(" ".join(found.warnings), "nothing_to_count", "Snore")


def test_classes_and_windows_can_be_given_and_are_printed(scoring, tmp_path, run, tells):
    events = by_clock(tmp_path / "e.csv", [(80, 12, "Unsure"), (200, 3, "Snore")])
    given = "--event-class", "unsure=respiratory", "--event-window", "respiratory=8,5"
    printed = run("measure", scoring, "--events", events, *given, "--event-class", "Typo=none")
    text = " ".join(printed.out.split())
    assert "With an A phase 1 100.0" in text and "8.5 s before its end" in text
    assert "no class: 'Snore' (1)" in text and "Arousals" not in text
    assert tells(printed.err, "no_such_label", "'Typo'")


@pytest.mark.parametrize(
    "words",
    [
        ("--event-class", "Unsure"),
        ("--event-class", "Unsure=breathing"),
        ("--event-window", "arousal=nan"),
        ("--event-window", "arousal=-1"),
        ("--events", "missing.csv"),
        ("--offset", "3"),
        ("--events-option", "offset=soon"),
        ("--events-option", "colour=red"),
    ],
)
def test_a_bad_option_is_refused_in_one_line(scoring, run, words):
    assert run("measure", scoring, *words, status=1).err.count("\n") == 1


def test_a_stored_review_keeps_its_classes_and_windows():
    stored = Path(__file__).parents[1] / "stored" / "2" / "review-with-events.json"
    own = capviewer.measure(stored).coupling.respiratory
    assert (own.labels, own.window_s, own.with_a_phase) == ({"Unsure": 1}, 8, 1)
    assert capviewer.read_scoring(stored).separate_events == (Event(81, 12, "Unsure"),)
    narrower = capviewer.measure(stored, event_windows={"respiratory": 5})
    assert narrower.coupling.respiratory.with_a_phase == 0


def test_the_report_has_a_page_on_coupling_only_with_events(qapp, scoring, tmp_path, run):
    def pages(*more):
        run("report", scoring, "--output", tmp_path / "a.pdf", *more)
        return page_texts(tmp_path / "a.pdf")

    events = by_clock(tmp_path / "e.csv", [*EVENTS, (9, 0, "Mr Rossi turns over")])
    assert "With an A phase" not in " ".join(pages())
    page = pages("--events", events)[2]
    wanted = "With an A phase 2 66.7", "5 s before its end", "Seconds from the end", "Rossi"
    assert all(words in page for words in wanted) and "Arousals" not in page
    assert "Rossi" not in " ".join(pages("--events", events, "--anonymous"))
    run("report", scoring, "--output", tmp_path / "a.xlsx", "--events", events)
    rows = [row[:5] for row in openpyxl.load_workbook(tmp_path / "a.xlsx")["Report"].values]
    assert (0, 2, 1, 0, 0) in rows and (2, 4, 0, 0, 1) in rows


def test_coupling_from_an_unfinished_review_is_called_provisional(tmp_path, run):
    review = tmp_path / "a.capviewer.json"
    review.write_text(dump_review(Review(proposed(NIGHT, (400, 5)))))
    printed = run("measure", review, "--events", by_clock(tmp_path / "e.csv")).out
    assert "Respiratory events, provisional" in printed


def test_every_cohort_row_has_the_same_columns_and_the_new_ones_come_last():
    with_events = replace(NIGHT, events=tuple(Event(*event) for event in EVENTS))
    full, bare = (cohort_row("n", Night(Review(night)), ATLAS) for night in (with_events, NIGHT))
    assert list(full) == list(bare)
    added = list(full)[list(full).index("scorers") + 1 : list(full).index("notices")]
    assert added[0] == "respiratory_count" and {bare[name] for name in added} == {None}
    assert (full["respiratory_with_a_phase"], full["arousal_count"]) == (2, None)
    assert (full["A2_with_no_event_percent"], full["A3_with_respiratory_percent"]) == (100, 100)


def test_the_heart_response_of_a_simulated_night_is_found_beside_its_review(
    tmp_path, simulated, run, tells
):
    truth = write_night(tmp_path / "n.edf", hours=0.7, rate_hz=64, seed=1, disorder="legs")
    recording = capviewer.open_recording(tmp_path / "n.edf")
    review = tmp_path / "n.capviewer.json"
    aligned = capviewer.read_scoring(truth, recording)
    review.write_text(dump_review(Review(aligned, identity_of(recording))))
    found = json.loads(run("measure", review, "--json").out)["heart_rate"]
    for name, rise in HEART_RISE_BPM.items():
        assert found["by_subtype"][name]["peak_change_bpm"] == pytest.approx(rise, abs=1.5)
        assert found["by_subtype"][name]["peak_s"] == pytest.approx(HEART_PEAK_S, abs=1)
    assert capviewer.measure(truth).as_dict()["heart_rate"]["by_subtype"].keys() == {
        *HEART_RISE_BPM
    }
    assert "Peak change" in run("measure", truth, "--recording", recording.path).out
    assert tells(run("measure", review, "--recording", simulated, status=1).err, "other_recording")
    (tmp_path / "elsewhere").mkdir()
    for file in (review, truth):
        assert (
            "heart_rate"
            not in capviewer.measure(shutil.copy(file, tmp_path / "elsewhere")).as_dict()
        )


def test_an_ecg_with_no_beats_gives_a_warning_and_no_response(tmp_path):
    recording = write_edf(tmp_path / "a.edf", {"C4-A1": noise(600), "ECG": noise(600, seed=1)})
    found = capviewer.measure(NIGHT, recording=recording)
    assert found.heart_rate is None and found.cap_rate_percent == 10
    assert says(found.warnings, "no_heartbeats")


def test_a_batch_pairs_event_files_and_names_one_of_another_night(tmp_path, run, tells):
    folder = tmp_path / "cohort"
    folder.mkdir()
    for name in ("n1", "n2", "n3", "n4"):
        export(NIGHT, folder / f"{name}.csv")
    write_edf(folder / "n1.edf", {"C4-A1": noise(600)}, annotations=[(161, 4, "Arousal")])
    by_clock(folder / "n1-events.csv")
    by_seconds(folder / "n1-flow.csv")
    by_clock(folder / "n2-events.csv", EVENTS[:2])
    by_clock(folder / "n3-events.csv", start=START + timedelta(days=9))
    rows = json.loads(
        run("batch", folder, "--output", tmp_path / "t.csv", "--json", "--jobs", 1).out
    )
    assert [(row["respiratory_count"], row["arousal_count"]) for row in rows["nights"]] == [
        *((3, 1), (2, None), (None, None), (None, None))
    ]
    assert tells(rows["nights"][2]["notes"], "not_used", "n3-events.csv")


@needs_shared
@pytest.mark.parametrize(
    "name",
    ["remlogic_apnoeas_only.txt", "remlogic_events_only.txt", "domino_events_with_stage.txt"],
)
def test_the_event_lists_of_sleep_systems_are_placed_on_the_night(name):
    folder = DATA / "interchange"
    for given in ({}, {"recording": folder / "rec_starts_90s_earlier.edf"}):
        found = capviewer.measure(folder / "truth.csv", events=folder / name, **given).coupling
        assert sum(own.count + own.outside_nrem_count for own in found.classes.values()) == 5
        assert sum(own.in_cap for own in found.classes.values()) == 1


@needs_shared
def test_on_real_sleep_the_baseline_is_the_rate_of_the_plain_peaks_in_the_ecg(dreams):
    recording, stages = dreams(3)
    found = capviewer.detect(recording, stages)
    automatic = propose(stages, found.run, found.events).with_pending_accepted()
    response = capviewer.measure(automatic, recording=recording).heart_rate
    commonest = max(response.by_subtype.values(), key=lambda own: own.count)
    assert response.channel == "ECG" and response.provisional
    ecg = -recording.read("ECG")  # its QRS points down
    peaks_s = find_peaks(ecg, height=np.percentile(ecg, 99) / 2, distance=25)[0] / 50
    assert commonest.baseline_bpm == pytest.approx(60 / np.median(np.diff(peaks_s)), abs=3)


def test_the_options_of_an_event_file_are_its_own(scoring, tmp_path, run):
    events = tmp_path / "e.csv"
    events.write_text("".join(f"{name};{(t + s) * 1000};{t * 1000}\n" for t, s, name in EVENTS))
    given = "--events-option", "roles=1=event,2=end,3=start", "--events-option", "time-unit=ms"
    found = json.loads(run("measure", scoring, "--json", "--events", events, *given).out)
    assert (found["cap_rate_percent"], found["coupling"]["respiratory"]["with_a_phase"]) == (10, 2)


def test_a_batch_takes_classes_and_windows_and_gives_the_hearts_response(
    tmp_path, simulated, run, tells
):
    folder = tmp_path / "cohort"
    folder.mkdir()
    export(NIGHT, folder / "a.csv")
    events = by_clock(folder / "a-events.csv", [(80, 12, "Unsure")])
    for file in (simulated, simulated.with_suffix(".txt")):
        shutil.copy(file, folder)
    given = "--event-class", "Unsure=respiratory", "--event-window", "respiratory=9", "--jobs", 1
    printed = run("batch", folder, "--output", tmp_path / "t.csv", "--json", *given).out
    first, second = json.loads(printed)["nights"]
    assert (first["respiratory_with_a_phase"], first["A1_heart_count"]) == (1, None)
    assert second["A1_heart_peak_change_bpm"] > 0
    assert tells(run("batch", folder, "--output", events, status=1).err, "would_overwrite_input")
