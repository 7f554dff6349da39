import json
from dataclasses import astuple, replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import capviewer
from capviewer.cli.main import main
from capviewer.common.errors import CancelledError
from capviewer.night.stage_check import check_stages
from capviewer.scoring.hypnogram import Bout, Hypnogram, Stage
from capviewer.scoring.stage_fit.matching import STAGES, UNSTAGED, Matcher, stage_steps
from capviewer.scoring.stage_fit.verdict import judge
from capviewer.signals.eeg import load_eeg
from capviewer.signals.sleep_signs import STEP_S, sleep_signs
from capviewer.teaching.simulator.plan import plan_night
from tests.support.codes import has_facts
from tests.support.files import noise, with_gap, write_edf, write_stages
from tests.support.shared import DATA, needs_shared, read_once
from tests.support.some_signals import write_night_of

REAL = DATA / "ucd" / "night18.edf"


@pytest.fixture(scope="module")
def long_night(tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "night.edf"
    write_night_of(("Fp2-F4", "C4-A1", "C3-A2"), path, hours=4.5, rate_hz=64, seed=21)
    return path


@pytest.fixture(scope="module", params=["simulated", pytest.param("real", marks=needs_shared)])
def whole(request):
    """A whole night's recording and its right stages."""
    path = REAL if request.param == "real" else request.getfixturevalue("long_night")
    recording = capviewer.open_recording(path)
    return recording, capviewer.read_scoring(path.with_suffix(".txt"), recording)


@cache
def signs_of(path):
    recording = capviewer.open_recording(path)
    return sleep_signs(load_eeg(recording, [recording.lead(recording.channels[0].name)])[0])


def as_list(path, scoring, renamed=None):
    stages = (Stage.N3 if e.stage == Stage.S4 else e.stage for e in scoring.hypnogram.epochs())
    return write_stages(path, [(renamed or {}).get(stage, stage) for stage in stages])


def run(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_right_stages_are_good(whole):
    found = capviewer.check(*whole)
    assert (found.fit, found.cause, found.suggested_offset_s) == ("good", None, None)
    assert found.correlation > 0.75


@pytest.mark.parametrize("offset_s", [-3600, -600, -60, 90, 437, 1800])
def test_a_wrong_offset_is_found_and_its_suggestion_fits(whole, tmp_path, capsys, offset_s):
    command = "check", whole[0].path, "--hypnogram", as_list(tmp_path / "h.txt", whole[1])
    found = run(capsys, *command, "--offset", offset_s)
    assert (found["fit"], found["cause"], found["suggested_offset_s"]) == ("doubtful", "offset", 0)
    assert "--offset 0" in found["warnings"][-1]
    assert run(capsys, *command, "--offset", found["suggested_offset_s"])["fit"] == "good"


def test_stages_that_begin_late_are_given_their_offset(whole, tmp_path):
    lines = as_list(tmp_path / "h.txt", whole[1]).read_text().split()
    found = capviewer.check(whole[0], write_stages(tmp_path / "h.txt", lines[41:]))
    assert found.suggested_offset_s == 41 * 30
    assert (found.notice.facts["shift_s"], has_facts(found.message, "0:20:30", "later")) == (
        1230,
        True,
    )


@pytest.mark.parametrize(
    "pair", [pair for pair in combinations(STAGES, 2) if set(pair) != {Stage.N1, Stage.REM}]
)
def test_swapped_codes_are_found(whole, tmp_path, pair):
    swapped = as_list(tmp_path / "h.txt", whole[1], dict([pair, pair[::-1]]))
    found = capviewer.check(whole[0], swapped)
    assert (found.fit, found.cause) == ("doubtful", "codes")


def test_each_naming_matches_as_the_stages_would_under_those_names():
    random = np.random.default_rng(0)
    stages = random.integers(UNSTAGED + 1, size=80).repeat(random.integers(1, 30, 80))
    signs = random.normal(stages, 2, (3, len(stages)))
    signs[:, 300:380] = np.nan
    matcher, namings = Matcher(signs, STEP_S), [random.permutation(UNSTAGED) for _ in range(5)]
    for naming, match in zip(namings, matcher.renamed(stages, namings), strict=True):
        plain = matcher.match(np.append(naming, UNSTAGED)[stages])
        assert astuple(match) == pytest.approx(astuple(plain))


@pytest.mark.parametrize("epoch_s", [10, 20, 60])
def test_a_wrong_epoch_length_is_found_even_if_too_long_to_open(whole, tmp_path, capsys, epoch_s):
    stages = as_list(tmp_path / "h.txt", whole[1])
    found = run(capsys, "check", whole[0].path, "--hypnogram", stages, "--epoch", epoch_s)
    assert (found["fit"], found["suggested_epoch_s"]) == ("doubtful", 30)


def test_the_stages_of_a_simulated_night_are_doubted_on_another(long_night):
    signs = signs_of(long_night)
    others = [plan_night(4.5, seed).truth.hypnogram for seed in range(8)]
    fits = [judge(other, signs, STEP_S).fit for other in others]
    assert "good" not in fits
    assert fits.count("doubtful") >= 6


@needs_shared
def test_no_other_real_night_fits():
    signs = signs_of(REAL)
    others = [read_once(f).hypnogram for f in (DATA / "capslpdb").glob("*.txt")]
    verdicts = [judge(other.shifted(-other.start_s), signs, STEP_S) for other in others]
    assert [(v.fit, v.cause) for v in verdicts] == [("doubtful", "other_night")] * 70


@needs_shared
def test_no_right_hypnogram_is_doubted(dreams):
    assert [capviewer.check(*dreams(number)).fit for number in (1, 3, 5, 6)] == ["good"] * 4
    deep = [capviewer.check(path).fit for path in (DATA / "ucd" / "deep").glob("*.edf")]
    assert deep == ["unknown"] * 41


@needs_shared
@pytest.mark.parametrize("number", [1, 3, 5, 6])
def test_a_night_pieced_together_from_another_person_s_eeg_is_not_doubted(dreams, number):
    """Real hypnograms, with each stage filled from a DREAMS excerpt. N1 stands in for REM."""
    recording, scoring = dreams(number)
    signs = sleep_signs(load_eeg(recording, [recording.lead("C3-A1")])[0])
    own = stage_steps(scoring.hypnogram, 0, signs.shape[1], STEP_S)
    for file in sorted((DATA / "capslpdb").glob("*.txt"))[::7]:
        hypnogram = read_once(file).hypnogram
        wanted = stage_steps(hypnogram, 0, int(hypnogram.end_s // STEP_S), STEP_S)
        night = np.empty((3, len(wanted)))
        for stage, source in enumerate([0, 2, 2, 3, 4, 0]):
            taken = np.resize(np.flatnonzero(own == source), (wanted == stage).sum())
            night[:, wanted == stage] = signs[:, taken]
        assert judge(hypnogram, night, STEP_S).fit != "doubtful"


@pytest.mark.parametrize("minutes", [20, 30, 60, 120, 180])
def test_no_part_of_a_night_is_doubted_with_its_own_stages(whole, minutes):
    signs, steps = signs_of(whole[0].path), minutes * 60 // STEP_S
    for first in range(0, signs.shape[1] - steps, 120):
        moved = whole[1].hypnogram.shifted(-first * STEP_S).bouts
        part = Hypnogram.of(Bout(max(a, 0), min(b, minutes * 60), stage) for a, b, stage in moved)
        assert judge(part, signs[:, first : first + steps], STEP_S).fit != "doubtful"


@pytest.mark.parametrize(
    ("minutes", "stages", "label", "cause"),
    [
        (10, ["W", "N2"], "C4-A1", "too_short"),
        (60, ["N2"], "C4-A1", "uniform_stages"),
        (60, ["W", "N1", "N2", "N3"], "C4-A1", "uniform_eeg"),
        (60, ["W", "N2"], "ECG", "no_eeg"),
    ],
)
def test_it_says_why_it_cannot_tell(tmp_path, minutes, stages, label, cause):
    path = write_edf(tmp_path / "a.edf", {label: noise(minutes * 60, 64)}, 64)
    write_stages(tmp_path / "a.txt", np.repeat(stages, 2 * minutes // len(stages)))
    found = capviewer.check(path)
    assert (found.fit, found.cause) == ("unknown", cause)


def test_neither_a_gap_nor_one_poor_lead_casts_doubt(long_night, tmp_path):
    recording = capviewer.open_recording(long_night)
    eeg = np.delete(recording.read("C3-A2"), np.s_[3600 * 64 : 4500 * 64])
    signals = {"C4-A1": eeg[::-1], "C3-A2": eeg}
    path = with_gap(write_edf(tmp_path / "a.edf", signals, 64), 3600, 900)
    stages = as_list(tmp_path / "h.txt", capviewer.read_scoring(long_night.with_suffix(".txt")))
    assert capviewer.check(path, stages, channel="C4-A1").fit == "doubtful"
    found = capviewer.check(path, stages)
    assert (found.fit, found.channel) == ("good", "C3-A2")


def test_detect_and_batch_warn_and_change_nothing(long_night, tmp_path, capsys):
    cheap = "--channel", "C4-A1", "--offset", 600
    found = run(capsys, "detect", long_night, *cheap)
    assert any(has_facts(warning, "--offset 0") for warning in found["warnings"])
    assert min(event["onset_s"] for event in found["events"]) >= 600
    table = run(capsys, "batch", long_night.parent, "--output", tmp_path / "all.csv", *cheap)
    assert has_facts(table["nights"][0]["notes"], "--offset 0")
    assert "stages_do_not_fit" in table["nights"][0]["notices"].split()
    assert "doubts" not in table["nights"][0]


def test_a_night_with_no_stages_is_refused_by_the_command_only(tmp_path):
    path = write_edf(tmp_path / "a.edf", {"C4-A1": noise(60)})
    with pytest.raises(capviewer.CapviewerError, match="scoring="):
        capviewer.check(path)
    empty = replace(plan_night(0.1, 0).truth, hypnogram=Hypnogram())
    assert check_stages(capviewer.open_recording(path), empty).cause == "no_stages"


def test_it_can_be_cancelled(whole):
    def cancel(share):
        raise CancelledError

    with pytest.raises(CancelledError):
        check_stages(*whole, cancel)
