import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from capviewer.common.errors import CapviewerError
from capviewer.common.spans import Spans
from capviewer.detectors.learned import learning
from capviewer.detectors.learned.decoding import Decoding
from capviewer.detectors.learned.examples import UNKNOWN, Examples, TooLittleError
from capviewer.detectors.learned.inputs import NAMES, ROW
from capviewer.detectors.learned.learning import learn, share_s
from capviewer.detectors.learned.model import MOST_PARTS
from capviewer.detectors.learned.trees import grow
from capviewer.detectors.models import TRAINED_HERE
from capviewer.detectors.running import Request, detect
from capviewer.scoring.measuring.corrections import Corrections, corrections
from capviewer.scoring.phases import spans_of
from capviewer.signals.fingerprints import eeg_fingerprints
from capviewer.workflows.learning.model_files import load_model, save_model
from tests.support.eeg import recorded
from tests.support.learning import RATE, bursts, examples_of, inputs_of, night
from tests.support.scorings import scored


@pytest.fixture(scope="module")
def examples():
    recording, scoring = night(1)
    return examples_of(recording, scoring, eeg_fingerprints(recording))


@pytest.fixture(scope="module")
def model(examples):
    return learn([examples])


def found_by(model, recording, scoring):
    return detect(recording, scoring, Request("learned", model=model), workers=1)


def test_each_kind_of_correction_counts_once():
    own = scored((10, 5), (30, 5), (50, 8), (70, 5, "A2"), (90, 20)).accepted
    other = scored((12, 5), (47, 14), (70, 5), (90, 12), (105, 5), (130, 4)).accepted
    assert corrections(own, other) == Corrections(1, 2, edges=3, subtypes=1)
    assert (corrections(own, other).total, corrections(own, own).total) == (7, 0)


def test_it_learns_which_events_count_where_they_end_and_their_subtype(model):
    recording, scoring = night(2)
    fixed = corrections(scoring.accepted, detect(recording, scoring, Request("whole-phase")).events)
    assert fixed.total > len(scoring.accepted)
    found = found_by(model, recording, scoring)
    assert corrections(scoring.accepted, found.events).total <= 2
    assert min(event.confidence for event in found.events) > 0.8
    assert all("fast rhythms" in " ".join(event.reasons) for event in found.events)


@pytest.mark.parametrize(
    ("leads", "gain", "rate"), [(["F3-C3"], -0.01, 50), (["O1-A2", "C3-A2", "F3-A2"], 40, 200)]
)
def test_it_works_on_other_leads_gains_and_rates(model, leads, gain, rate):
    samples, scoring = gain * resample_poly(bursts(2)[0], rate, RATE), night(2)[1]
    noise = np.random.default_rng(0).normal(0, 3 * abs(gain), (len(leads), len(samples)))
    recording = recorded(dict(zip(leads, samples + noise, strict=True)), rate)
    assert corrections(scoring.accepted, found_by(model, recording, scoring).events).total <= 3


def test_where_the_central_lead_is_flat_another_is_read_and_where_all_are_nothing_is_found(model):
    samples, scoring = bursts(2)[0], night(2)[1]
    central, frontal = samples.copy(), samples + np.random.default_rng(0).normal(0, 3, len(samples))
    central[200 * RATE : 500 * RATE] = frontal[400 * RATE : 500 * RATE] = 0
    found = found_by(model, recorded({"C4-A1": central, "F3-A2": frontal}, RATE), scoring)
    readable = [phase for phase in scoring.accepted if not 400 <= phase.onset_s < 500]
    assert not spans_of([*found.events, *found.hints]).touches(401, 499)
    assert corrections(readable, found.events).misses == 0


def test_a_scorer_who_marks_half_of_the_same_events_gets_a_confidence_near_a_half():
    recording, scoring = night(3, minutes=60)
    chosen = np.random.default_rng(0).permutation(len(scoring.accepted))[::2]
    model = learn(
        [examples_of(recording, scoring.with_phases(scoring.accepted[i] for i in chosen))]
    )
    recording, scoring = night(2)
    found, there = found_by(model, recording, scoring), spans_of(scoring.accepted)
    marks = [m for m in (*found.events, *found.hints) if there.touches(m.onset_s, m.end_s)]
    assert len(marks) > 0.8 * len(scoring.accepted)
    assert np.mean([mark.confidence for mark in marks]) == pytest.approx(0.5, abs=0.12)


def test_it_learns_a_habit_of_correcting_whole_phase():
    def with_habit(recording, scoring):
        found = detect(recording, scoring, Request("whole-phase")).events
        return scored(
            *((c.onset_s - 3, c.duration_s + 3, c.subtype) for c in found if c.duration_s > 6),
            stages="N2 " * 40,
        )

    model = learn([examples_of(night(1)[0], with_habit(*night(1)))])
    wanted = with_habit(*night(2)).accepted
    assert corrections(wanted, found_by(model, *night(2)).events).total < len(wanted) / 4


def test_phases_keep_the_limits_of_the_atlas_and_faint_ones_are_hints():
    chance, nrem = np.zeros(400, np.float32), np.arange(400) >= 10
    chance[4:20] = chance[40:42] = chance[60:66] = chance[68:74] = chance[200:390] = 0.9
    chance[74:80] = chance[100:110] = 0.2
    decoding = Decoding(0.35, 1.5)
    assert decoding.phases(chance, nrem).tolist() == [[10, 20], [60, 74], [200, 320]]
    assert decoding.hints(chance, nrem).tolist() == [[100, 110]]
    assert not len(decoding.phases(0 * chance, nrem)) + len(decoding.hints(0 * chance, nrem))


def test_a_night_with_no_event_gets_no_candidate(model):
    quiet = np.random.default_rng(0).normal(0, 9, 120 * RATE)
    assert found_by(model, recorded(quiet, RATE), scored(stages="N2 " * 4)).events == ()


def test_every_named_input_is_measured():
    recording, scoring = night(1)
    values = inputs_of(recording, scoring)[0].values
    constant = {name for name, row in zip(NAMES, values, strict=True) if not np.ptp(row)}
    assert len(ROW) == len(NAMES)
    assert all(name.startswith(("stage", "whole-phase: hint")) for name in constant)


def test_only_labelled_time_becomes_an_example():
    recording, scoring = night(1)
    inputs = inputs_of(recording, scoring)[0]
    some = Examples.of(inputs, scoring.accepted, Spans([(0, 100), (200, 300)]))
    assert (some.night.seconds, some.night.a_phases) == (200, 4)
    assert np.flatnonzero(some.labels == UNKNOWN).tolist() == [200, 401]
    with pytest.raises(TooLittleError):
        learn([some])


def test_long_nights_share_what_the_short_ones_leave_of_the_limit(examples):
    assert share_s([3600, 20 * 3600, 30 * 3600]) == 11.5 * 3600
    assert share_s([3600, 7200]) >= 7200
    assert examples.shortened(600).night.seconds == 600


def test_earlier_nights_stay_in_the_model_up_to_a_limit(model, monkeypatch):
    monkeypatch.setattr(learning, "_TREES", 2)  # too few to find anything alone
    later = learn([examples_of(*night(4, minutes=9))], model.parts * MOST_PARTS)
    assert (len(later.parts), later.parts[0]) == (MOST_PARTS, model.parts[0])
    assert corrections(night(2)[1].accepted, found_by(later, *night(2)).events).total <= 2


def test_trees_that_have_no_split_give_a_constant():
    rows = np.zeros((2, 50), np.int8)
    forest = grow(rows, np.arange(50) % 5 == 0, 3, seed=0)
    assert forest.score(list(rows)) == pytest.approx(np.log(1 / 4), abs=0.01)


def test_the_same_seed_grows_the_same_trees():
    rows = np.random.default_rng(0).integers(-99, 99, (20, 400), np.int8)
    first, again, other = (grow(rows, rows[0] > rows[1], 3, seed) for seed in (1, 1, 2))
    assert first == again != other


def test_a_night_is_known_again_by_its_eeg_alone(model):
    samples, scoring = bursts(1)[0], night(1)[1]
    copy = recorded({"Fz": 0 * samples, "C3-A2": 4 * samples}, RATE)
    other = recorded({"Fz": 0 * samples, "C3-A2": bursts(2)[0]}, RATE)
    assert TRAINED_HERE in found_by(model, copy, scoring).warnings
    assert TRAINED_HERE not in found_by(model, other, scoring).warnings
    assert set(eeg_fingerprints(copy)).isdisjoint(eeg_fingerprints(other))


def test_a_model_comes_back_from_its_file_and_serves_only_its_own_method(model, tmp_path):
    save_model(tmp_path / "model.json", model)
    assert load_model(tmp_path / "model.json") == model
    assert (model.nights[0].seconds, model.nights[0].a_phases, model.simulated) == (1200, 29, True)
    with pytest.raises(CapviewerError, match="learned"):
        detect(*night(2), Request("mariani", model=model))


def test_inputs_are_found_by_name_so_that_a_later_release_may_add_some(model):
    (part,) = model.parts
    moved = [
        replace(f, trees=tuple(tuple(n._replace(input=n.input + 1) for n in t) for t in f.trees))
        for f in part.forests
    ]
    part = replace(part, inputs=(NAMES[-1], *NAMES), forests=moved)
    events = [found_by(m, *night(2)).events for m in (model, replace(model, parts=(part,)))]
    assert events[0] == events[1]


ROOT = ("parts", 0, "forests", 0, "trees", 0, 0)


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ((*ROOT, 0), 999),
        ((*ROOT, 1), 300),
        ((*ROOT, 2), 0),
        ((*ROOT, 3), 999),
        ((*ROOT, 4), float("nan")),
        ((*ROOT[:-1],), []),
        ((*ROOT[:-2],), [[[0, 0, 0, 0, 0]]] * 201),
        (("parts", 0, "inputs", 0), "the moon"),
        (("parts", 0, "nights"), []),
        (("parts", 0, "nights", 0, "a_phases"), -5),
        (("parts", 0, "nights", 0, "seconds"), 1e14),
        (("parts", 0, "forests"), []),
        (("parts", 0, "subtype", "terms", 0, 0), "the moon"),
        (("parts",), []),
        (("decoding", "edge"), 2),
        (("parts", 0, "subtype", "terms", 0, 1), 999),
        (("calibration",), [1]),
        (("version",), 2),
        (("padding",), "x" * (4 << 20)),
    ],
    ids=lambda each: str(each)[:30],
)
def test_a_damaged_or_huge_model_is_refused_by_name(model, tmp_path, place, value):
    save_model(path := tmp_path / "lab.json", model)
    holder = document = json.loads(path.read_text())
    for key in place[:-1]:
        holder = holder[key]
    holder[place[-1]] = value
    path.write_text(json.dumps(document))
    with pytest.raises(CapviewerError, match=r"^lab\.json: "):
        load_model(path)
