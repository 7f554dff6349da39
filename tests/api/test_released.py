"""Programs that were written for the first public interface keep working."""

import inspect
from operator import attrgetter

import pytest

import capviewer

# A ? follows what has a default. What follows * is given by its name.
RELEASED = {
    "open_recording": "path",
    "read_scoring": "path recording? * column codes epoch_s offset_s same_night sheet rater roles "
    "time_unit duration_unit sample_rate_hz utc_offset_h events_suffice",
    "check": "recording scoring? * channel",
    "stage": "recording * channel eog emg age sex",
    "detect": "recording scoring method? channels? * parameters model",
    "measure": "scoring rules? * rem events event_classes event_windows events_options same_night "
    "recording",
    "compare": "reference other rules?",
    "compare_nights": "first second rules? * first_events second_events output names",
    "export": "scoring output recording?",
}


def has(result, names):
    attrgetter(*names.split())(result)
    return True


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_function_takes_its_arguments_in_their_order_and_by_their_names(name):
    placed, _, named = (words.split() for words in RELEASED[name].partition("*"))
    signature = inspect.signature(getattr(capviewer, name))
    names = [word.rstrip("?") for word in placed]
    assert signature.bind(*names).arguments == dict(zip(names, names, strict=True))
    signature.bind(**dict.fromkeys(names + named))
    signature.bind(*(word for word in placed if not word.endswith("?")))


def test_the_released_calls_give_the_released_attributes(scored, tmp_path):
    recording = capviewer.open_recording(str(scored[0]))
    assert has(recording, "start gaps warnings") and recording.duration_s == 4200
    assert attrgetter("label", "rate_hz", "unit")(recording.channels[0]) == ("C4-A1", 50, "µV")
    assert len(recording.read("C4-A1", start_s=4190, duration_s=30)) == 500

    scoring = capviewer.read_scoring(str(scored[1]), recording)
    assert (scoring.stage_seconds["N2"], scoring.a_phase_counts["A1"]) == (3600, 61)
    assert scoring.pending_count == 0 and has(scoring, "warnings")
    phase = attrgetter("onset_s", "duration_s", "subtype", "status")(scoring.a_phases[0])
    assert phase == (300, 5, "A1", "accepted")

    checked = capviewer.check(recording, scoring, channel="C4-A1")
    assert has(checked, "fit cause message suggested_offset_s suggested_epoch_s warnings")

    measures = capviewer.measure(scoring, "physionet", rem=True, recording=recording)
    assert (measures.rules, measures.as_dict()["cap_rate_percent"]) == ("physionet", 50)
    assert has(measures, "nrem_s cap_time_s sequence_count pending_count by_stage by_hour by_half")
    assert has(measures, "subtypes intervals sleep.lights_off_s coupling heart_rate")
    assert has(measures.review, "provisional provisional_because unseen_nrem_s accepted_unchanged")

    assert isinstance(capviewer.export(scoring, tmp_path / "a.annot", recording), list)
    agreement = capviewer.compare(scored[1], tmp_path / "a.annot", "atlas")
    assert (agreement.event.f1, agreement.as_dict()["second"]["f1"]) == (1, 1)
    assert has(agreement, "one_to_one onset_error offset_error cap_rate_difference_percent")

    nights = capviewer.compare_nights(scoring, scored[1], output=tmp_path / "two.xlsx")
    assert nights.first.cap_rate_percent == nights.second.cap_rate_percent == 50
    assert has(nights, "differences warnings") and (tmp_path / "two.xlsx").exists()


def test_the_released_detection(simulated, simulated_stages):
    found = capviewer.detect(simulated, simulated_stages, "ferri", "C4-A1", parameters={})
    assert (found.method, found.channels) == ("ferri", ("C4-A1",))
    assert has(found, "hints variability warnings")
    assert has(found.events[0], "onset_s duration_s kind subtype leads confidence")


def test_every_public_name_can_be_imported():
    assert all(getattr(capviewer, name).__name__ == name for name in capviewer.__all__)
    assert set(RELEASED) < set(capviewer.__all__) <= set(dir(capviewer))
