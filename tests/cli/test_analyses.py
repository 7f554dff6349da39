"""Parts, spectra and a user's own classes, through every command."""

import csv
import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from scipy.signal import spectrogram

import capviewer
from capviewer.cli.main import main
from capviewer.common.spans import Spans, runs
from capviewer.formats.exports.export import export
from capviewer.formats.recordings.opening import open_samples
from capviewer.formats.stored.review_file import dump_review
from capviewer.night.night import Night
from capviewer.report.analyses import NOT_REVIEWED, part_table
from capviewer.report.cohort import cohort_row
from capviewer.scoring import coverage
from capviewer.scoring.cap.rules import ATLAS
from capviewer.scoring.events.settings import CouplingSettings
from capviewer.scoring.parts import Part
from capviewer.scoring.phases import Event
from capviewer.scoring.review import Review
from tests.support.files import noise, with_burst, write_edf
from tests.support.plain_measures import PlainNight
from tests.support.reports import page_texts
from tests.support.scorings import proposed, scored
from tests.support.shared import DATA, needs_shared

LATE = datetime(2021, 3, 14, 23, 55)
PHASES = (60, 10), (90, 10, "A2"), (120, 10, "A3"), (180, 10), (330, 10), (360, 10), (390, 10)
NIGHT = scored(*PHASES, stages="N2 " * 10 + "N3 " * 10, start=LATE, date_known=True)
SPIKES = tuple(Event(onset_s, 1, "Spike") for onset_s in (61, 65, 100, 500))
SINES = {"A1": "delta", "A2": "theta", "A3": "alpha"}
SPLIT = "--part", "Before=start-00:00", "--part", "With CPAP=00:00-end"


@pytest.fixture
def run(capsys):
    def ran(*words, status=0):
        assert main(list(map(str, words))) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in words else printed

    return ran


@pytest.fixture
def scoring(tmp_path):
    (tmp_path / "nights").mkdir()
    export(replace(NIGHT, events=SPIKES), tmp_path / "nights" / "a.csv")
    return tmp_path / "nights" / "a.csv"


@pytest.fixture
def recording(scoring):
    """Each subtype has a sine of its own."""
    samples = noise(600)
    for phase in NIGHT.a_phases:
        hz, amplitude = {"A1": (2, 100), "A2": (6, 60), "A3": (10, 40)}[phase.subtype]
        with_burst(samples, phase.onset_s, phase.duration_s, hz, amplitude)
    leads = {"C4-A1": samples, "F4-C4": 2 * samples}
    return write_edf(scoring.with_suffix(".edf"), leads, start=LATE)


def table_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def pdf_text(path):
    return " ".join(page_texts(path))


@pytest.mark.parametrize(
    ("times", "span"),
    [
        ("start-end", (0, 600)),
        ("100.5-9000", (100.5, 600)),
        ("23:56-00:01:30", (60, 390)),
        ("22:00-24:00", (0, 300)),
        ("0:02 – END", (420, 600)),
    ],
)
def test_a_part_is_given_in_seconds_by_the_clock_or_in_words(scoring, run, times, span):
    part = run("measure", scoring, "--part", f"x={times}", "--json")["by_part"]["x"]
    assert (part["start_s"], part["end_s"], part["nrem_s"]) == (*span, span[1] - span[0])


@pytest.mark.parametrize(
    "parts",
    [
        *(["x"], ["=0-9"], ["x=9"], ["x=0-9-20"], ["x=soon-end"], ["x=25:00-end"], ["x=nan-end"]),
        *(["x=9-9"], ["x=end-start"], ["x=00:02-23:58"], ["x=600-700"], ["x=03:00-end"]),
        *(["x=0-9", "X=9-20"], ["x" * 31 + "=0-9"]),
    ],
)
def test_an_impossible_part_is_refused_in_one_line(scoring, run, parts):
    words = [word for part in parts for word in ("--part", part)]
    assert run("measure", scoring, *words, status=1).err.count("\n") == 1


def test_a_time_of_day_is_not_guessed_onto_a_scoring_with_no_clock(tmp_path, run):
    export(scored(*PHASES), tmp_path / "a.csv")
    assert "a.csv" in run("measure", tmp_path / "a.csv", "--part", "x=00:02-end", status=1).err


def test_every_way_in_gives_the_same_analyses(qapp, scoring, recording, run, tmp_path):
    asked = *SPLIT, "--spectra", "--event-class", "Spike=spike"
    found = run("measure", scoring, *asked, "--json")
    assert [part["cap_rate_percent"] for part in found["by_part"].values()] == [40, 20]
    assert found["coupling"]["spike"]["per_hour_of_a_phase"] == 144
    ratio = found["spectra"]["by_stage"]["N2"]["A1"]["band_ratio"]["delta"]

    run("batch", scoring.parent, *asked, "--jobs", 1, "--output", tmp_path / "c.csv")
    wanted = {
        **{"part_Before_cap_rate_percent": 40, "part_With CPAP_A1_per_hour_of_nrem": 24},
        **{"all_per_hour_of_nrem": 30, "A2_A3_per_hour_of_nrem": 12, "waso_aasm_s": 0},
        **{"N2_A3_per_hour_of_nrem": 12, "N3_mean_sequence_s": 60, "half_1_cap_time_s": 120},
        **{"spike_per_hour_of_a_phase": 144, "spectra_N2_A1_delta_ratio": round(ratio, 3)},
    }
    (row,) = table_of(tmp_path / "c.csv")
    assert {key: float(row[key]) for key in wanted} == wanted

    for ending in ("pdf", "xlsx"):
        run("report", scoring, *asked, "--output", tmp_path / f"r.{ending}")
    for text in (
        " ".join(run("measure", scoring, *asked).out.split()),
        pdf_text(tmp_path / "r.pdf"),
    ):
        assert (
            "CAP rate, % 40.0 20.0 -20.0" in text and "N2 12.0 12.0 12.0 24.0 36.0 1 120.0" in text
        )
        assert "Per hour of A phase 144.0" in text and f"A1 {ratio:.2f}" in text
    rows = [row for sheet in openpyxl.load_workbook(tmp_path / "r.xlsx") for row in sheet.values]
    assert ("With CPAP", 5, 1, 20, 1, 60, 24) in [row[:7] for row in rows]
    assert ("A1", round(ratio, 3)) in [row[:2] for row in rows]


def test_an_anonymous_report_numbers_the_parts(scoring, run, tmp_path):
    run("report", scoring, "--part", "Rossi=0-300", "--anonymous", "--output", tmp_path / "r.xlsx")
    rows = [row for sheet in openpyxl.load_workbook(tmp_path / "r.xlsx") for row in sheet.values]
    assert "Rossi" not in str(rows) and ("Part 1", 5, 2, 40) in [row[:4] for row in rows]


def test_parts_that_are_asked_for_take_the_place_of_a_reviews_own_and_change_no_file(run, tmp_path):
    review = tmp_path / "a.capviewer.json"
    review.write_text(stored := dump_review(Review(replace(NIGHT, parts=(Part("Own", 0, 99),)))))
    assert list(run("measure", review, "--json")["by_part"]) == ["Own"]
    assert list(run("measure", review, *SPLIT, "--json")["by_part"]) == ["Before", "With CPAP"]
    assert review.read_text() == stored


def test_a_night_of_a_cohort_keeps_its_figures_where_a_part_or_spectra_cannot_be_had(
    scoring, run, tmp_path
):
    export(scored(*PHASES, stages="N2 " * 80 + "REM " * 50), scoring.with_name("b.csv"))
    asked = "--part", "clock=00:00-end", "--part", "late=700-end", "--spectra", "--jobs", 1
    printed = run("batch", scoring.parent, *asked, "--output", tmp_path / "c.csv")
    a, b = table_of(tmp_path / "c.csv")
    keys = "cap_time_s", "part_clock_nrem_s", "part_late_nrem_s", "hour_2_nrem_s"
    assert [a[key] for key in keys] == ["180.0", "300.0", "", ""]
    assert [b[key] for key in keys] == ["180.0", "", "1700.0", "0.0"]
    assert printed.err.count("\n") == 4 and "late" in a["notes"] and "clock" in b["notes"]
    assert (b["complete_sleep_cycles"], b["sleep_cycle_1_cap_rate_percent"]) == ("1", "7.5")


def test_a_part_that_nobody_has_reviewed_has_no_figure_and_no_difference():
    parts = Part("a", 0, 300), Part("b", 300, 600)
    begun = coverage.with_unseen(scored((100, 5), parts=parts), Spans([(300, 600)]))
    night = Night(Review(begun))
    rows = {title: cells for title, *cells in part_table(night.measures(), None).rows}
    assert rows["CAP rate, %"] == [0, NOT_REVIEWED, None]
    assert rows["Sequences"] == rows["CAP time, min"] == [0, None, None]
    row = cohort_row("n", night, ATLAS)
    assert (row["part_b_nrem_s"], row["part_b_cap_time_s"]) == (300, None)


def test_a_class_of_the_users_own_replaces_no_column():
    settings = CouplingSettings().changed({"Spike": "cycle"})
    night = Night(Review(replace(NIGHT, events=SPIKES, coupling_settings=settings)))
    row = cohort_row("n", night, ATLAS)
    assert (row["cycle_count"], row["cycle_event_count"]) == (5, 4)


def test_the_spectra_have_the_power_of_the_sines_and_of_the_noise(scoring, recording, run):
    spectra = run("measure", scoring, "--spectra", "--json")["spectra"]
    n2, n3 = spectra["by_stage"].values()
    assert [own["duration_s"] for own in n2.values()] == [20, 10, 10, 90, 170]
    powers = [n2[kind]["band_power"][band] for kind, band in SINES.items()]
    assert powers == pytest.approx([100**2 / 2, 60**2 / 2, 40**2 / 2], rel=0.06)
    assert n2["non_cap"]["band_power"]["beta"] == pytest.approx(100 * 10 / 64, rel=0.06)
    assert n2["B"]["band_ratio"]["delta"] == pytest.approx(1, abs=0.2)
    assert spectra["frequencies_hz"][np.argmax(n2["A3"]["ratio"])] == 10
    assert (n3["A3"]["power"], n3["A3"]["band_ratio"]["delta"]) == ([], None)
    other = run("measure", scoring, "--spectra-lead", "F4-C4", "--json")["spectra"]
    assert (spectra["lead"], other["lead"]) == ("C4-A1", "F4-C4")
    assert other["by_stage"]["N2"]["A1"]["band_power"]["delta"] == pytest.approx(
        4 * powers[0], 0.01
    )


def test_spectra_leave_out_artefacts_flat_eeg_candidates_and_what_nobody_has_seen(tmp_path):
    samples = with_burst(with_burst(noise(600), 200, 20, 2, 300), 250, 10, 2, 300)
    samples[128 * 20 : 128 * 40] = 0
    opened = open_samples(write_edf(tmp_path / "a.edf", {"C4-A1": samples}))
    begun = proposed(replace(NIGHT, artefacts=((200, 220),)), (250, 10))
    begun = coverage.with_unseen(begun, Spans([(420, 600)]))
    spectra = Night(Review(begun), opened).spectra()
    n2, n3 = (kinds["non_cap"] for kinds in spectra.by_stage.values())
    assert (n2.duration_s, n3.duration_s, spectra.provisional) == (120, 50, True)
    assert n2.band_power["beta"] == pytest.approx(100 * 10 / 64, rel=0.06)
    assert n2.band_power["delta"] < 7


def test_spectra_need_the_recording_and_a_lead_that_it_has(scoring, recording, run):
    assert "O1-A2" in run("measure", scoring, "--spectra-lead", "O1-A2", status=1).err
    recording.unlink()
    assert "--recording" in run("measure", scoring, "--spectra", status=1).err


def test_a_band_that_the_sampling_rate_cuts_has_no_power(tmp_path):
    opened = open_samples(write_edf(tmp_path / "a.edf", {"C4-A1": noise(600, 40)}, 40))
    spectra = Night(Review(NIGHT), opened).spectra()
    bands = spectra.by_stage["N2"]["B"].band_power
    assert (spectra.frequencies_hz[-1], bands["beta"]) == (19.5, None) and bands["sigma"] > 0


@needs_shared
def test_on_real_eeg_under_an_experts_marks_the_spectra_are_those_of_scipy():
    """The marks are of another night, so this tests the sums, and no physiology."""
    opened = open_samples(DATA / "ucd" / "night18.edf")
    marks = capviewer.read_scoring(DATA / "capslpdb" / "n1.txt")
    marks = replace(marks.shifted(-marks.hypnogram.start_s), period=(0, 3000))
    plain, (lead,) = PlainNight(marks), opened.leads_of("EEG")
    (samples,) = opened.read_leads([lead], 0, 3000)
    is_b = (plain.cap & ~plain.in_a_phase & (plain.depth == 3))[:3000]

    segments = [
        spectrogram(samples[128 * a : 128 * b], 128, np.hanning(256), noverlap=128)[2]
        for a, b in runs(is_b)
        if b - a >= 2
    ]
    found = Night(Review(marks), opened).spectra().by_stage["N3"]["B"]
    assert found.power == pytest.approx(np.hstack(segments).mean(1)[1:51], rel=1e-3)
