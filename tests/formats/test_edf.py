from datetime import datetime

import numpy as np
import pytest

import capviewer
from capviewer.formats.recordings.edf import reader
from tests.support.codes import codes, refused, says
from tests.support.files import (
    BDF_PLUS,
    EDF,
    EDF_PLUS,
    START,
    needs_pyedflib,
    noise,
    patch,
    pyedflib,
    with_gap,
    write_edf,
)
from tests.support.shared import expected, needs_shared

CLEAN = (
    "control",
    "control_plus",
    "inverted_phys",
    "duration_0.5",
    "duration_0.3",
    "plusD_gaps",
    "plusD_no_gaps",
    "unit_uv",
    "plus_bad_patient",
    "latin1_annotation",
)


@pytest.fixture
def edf(tmp_path):
    return write_edf(tmp_path / "a.edf", {"C4-A1": noise(20), "F4-C4": noise(20, seed=1)})


@needs_shared
@pytest.mark.parametrize(("path", "right"), expected("edf") + expected("edf-quirks"))
def test_public_and_quirky_files_give_what_is_expected(path, right):
    recording = capviewer.open_recording(path)
    assert recording.start == (right["start"] and datetime.fromisoformat(right["start"]))
    assert (recording.duration_s, [list(gap) for gap in recording.gaps]) == (
        right["duration_s"],
        right["gaps"],
    )
    for channel, entry in zip(recording.channels, right["channels"], strict=True):
        assert (channel.label, channel.rate_hz) == (entry["label"], pytest.approx(entry["rate_hz"]))
        if "first_uv" in entry:
            assert channel.unit == "µV"
            assert recording.read(channel.name, 0, 4)[:4] == pytest.approx(
                entry["first_uv"], rel=1e-5, abs=1e-6
            )
    if "quirk" in right:
        assert bool(recording.warnings) == (path.stem not in CLEAN)


@needs_pyedflib
@pytest.mark.parametrize("kind", [EDF, EDF_PLUS, BDF_PLUS])
def test_samples_agree_with_pyedflib_each_channel_at_its_own_rate(tmp_path, kind):
    path = write_edf(
        tmp_path / "a.edf",
        {"C4-A1": noise(30, 200), "Thorax": noise(30, 25)},
        [200, 25],
        unit="mV",
        kind=kind,
    )
    recording = capviewer.open_recording(path)
    with pyedflib.EdfReader(str(path)) as oracle:
        assert np.allclose(
            recording.read("C4-A1", 2.5, 7.25), 1000 * oracle.readSignal(0)[500:1950]
        )
        assert np.allclose(recording.read("Thorax"), 1000 * oracle.readSignal(1))
    assert (recording.start, recording.warnings) == (START, ())


def test_reading_stops_at_the_end_and_invents_nothing(edf):
    recording = capviewer.open_recording(edf)
    assert [len(recording.read("C4-A1", start, 10)) for start in (15, 25)] == [5 * 128, 0]


def test_a_gap_stays_a_gap(edf):
    whole = capviewer.open_recording(edf).read("C4-A1")
    recording = capviewer.open_recording(with_gap(edf, 8, 100))
    assert (recording.gaps, recording.duration_s) == (((8, 100),), 120)
    assert np.isnan(recording.read("C4-A1", 8, 100)).all()
    assert np.array_equal(recording.read("C4-A1", 108, 12), whole[8 * 128 :])


def test_any_stretch_has_the_samples_of_the_whole_and_nothing_where_there_is_none(edf, monkeypatch):
    whole = capviewer.open_recording(edf).read("C4-A1")
    nothing = np.full(3 * 128, np.nan)
    timeline = np.concatenate([nothing, whole[: 8 * 128], nothing, whole[8 * 128 :], nothing])
    recording = capviewer.open_recording(with_gap(edf, 8, 3))
    monkeypatch.setattr(reader, "_BLOCK_BYTES", 2000)
    ends = np.sort(np.random.default_rng(1).integers(len(timeline), size=(200, 2)))
    for first, last in ends.tolist():
        (read,) = recording.read_channels([0], first / 128 - 3, (last - first) / 128, float)
        assert np.array_equal(read, timeline[first:last], equal_nan=True)


def test_gaps_in_a_file_flagged_continuous_are_kept(edf):
    recording = capviewer.open_recording(patch(with_gap(edf, 8, 100), 192, b"EDF+C"))
    assert recording.gaps == ((8, 100),)
    assert codes(recording.warnings) == ["gaps_in_continuous"]


@pytest.mark.parametrize(
    ("offset", "content", "code"),
    [
        (236, b"-1      ", "no_record_count"),
        (236, b"99999999", "cut_short"),
        (176, b"22:30:00", "odd_start_time"),
        (168, b"01.01.85", "two_start_dates"),
        (184, b"1       ", "wrong_header_length"),
    ],
)
def test_each_repair_is_a_warning(edf, offset, content, code):
    recording = capviewer.open_recording(patch(edf, offset, content))
    assert (recording.start, recording.duration_s) == (START, 20)
    assert codes(recording.warnings) == [code]


@pytest.mark.parametrize(
    ("written", "start"),
    [(b"22.30.60", datetime(2021, 3, 14, 22, 31)), (b"23.59.75", datetime(2021, 3, 15, 0, 0, 15))],
)
def test_60_or_more_seconds_in_the_start_time_are_carried_over(edf, written, start):
    recording = capviewer.open_recording(patch(edf, 176, written))
    assert (recording.start, codes(recording.warnings)) == (start, ["seconds_carried"])


def test_an_uncalibrated_channel_does_not_block_the_others(edf):
    before = capviewer.open_recording(edf).read("F4-C4")
    recording = capviewer.open_recording(patch(edf, 256 + 3 * 104, b"1000    "))
    assert (recording.channels[0].unit, np.array_equal(recording.read("F4-C4"), before)) == (
        "",
        True,
    )
    assert says(recording.warnings[:1], "uncalibrated", "C4-A1")


@pytest.mark.parametrize(
    ("offset", "content", "cause"),
    [
        (0, b"%PDF-1.7", ["not_edf"]),
        (252, b"9999", ["too_many_signals", 9999, 1024]),
        (244, b"99999999", ["too_long", 14]),
        (244, b"0.000001", ["rate_too_high"]),
        (256 + 3 * 216, b"99999999", ["record_too_large", 64]),
    ],
)
def test_a_bad_header_is_refused_by_name(edf, offset, content, cause):
    with refused(*cause, file="a.edf"):
        capviewer.open_recording(patch(edf, offset, content))


def test_a_file_with_no_records_says_so(edf):
    edf.write_bytes(edf.read_bytes()[:1024])
    with refused("no_records"):
        capviewer.open_recording(edf).read("C4-A1", 0, 1)


def test_a_file_that_vanishes_is_an_error_and_no_crash(edf):
    recording = capviewer.open_recording(edf)
    edf.unlink()
    with refused("ENOENT", file="a.edf"):
        recording.read("C4-A1", 0, 1)


def test_anonymising_the_header_keeps_the_fingerprint_and_other_samples_change_it(edf):
    before = capviewer.open_recording(edf).fingerprint
    assert capviewer.open_recording(patch(edf, 8, b"Anonymous")).fingerprint == before
    assert capviewer.open_recording(patch(edf, 1030, b"\1\2\3")).fingerprint != before


@pytest.mark.parametrize("rate", [4000, 4200])  # records that are read in blocks, and one by one
def test_no_annotation_is_lost_between_blocks_of_records(tmp_path, rate):
    marks = [(second, 1, f"mark {second}") for second in range(300)]
    path = write_edf(tmp_path / "a.edf", {"C4-A1": np.zeros(300 * rate)}, rate, annotations=marks)
    assert capviewer.open_recording(path).annotations() == marks


@needs_pyedflib
@pytest.mark.parametrize("rate", [8, 8000])
def test_annotations_in_several_signals_come_record_by_record(tmp_path, rate):
    marks = [(second // 3, 1, f"mark {second}") for second in range(8)]
    header = {"label": "C4-A1", "sample_frequency": rate, "physical_min": -1, "physical_max": 1}
    with pyedflib.EdfWriter(str(tmp_path / "a.edf"), 1) as writer:
        writer.set_number_of_annotation_signals(3)
        writer.setSignalHeader(0, header)
        writer.writeSamples([np.zeros(5 * rate)])
        for mark in marks:
            writer.writeAnnotation(*mark)
    assert capviewer.open_recording(tmp_path / "a.edf").annotations() == marks
