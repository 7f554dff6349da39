"""Real scorings over simulated signals: no EEG with an expert's A phases is at hand."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import capviewer
from capviewer.formats.exports.export import export
from capviewer.formats.stored.review_file import dump_review
from capviewer.night.find import locations
from capviewer.night.find.pairing import NightFiles, files_of
from capviewer.night.night import ProvisionalError
from capviewer.scoring.cap.rules import Role, apply_rules
from capviewer.scoring.review import Review
from capviewer.teaching.assignment import ON_TIMING, Answer, Task
from capviewer.teaching.courses import Exam
from capviewer.teaching.marking import mark
from capviewer.teaching.real.clarity import clarity
from capviewer.teaching.real.stretches import Topic, key_within, stretches_of
from capviewer.teaching.results import save_result
from capviewer.teaching.simulator.night import START
from capviewer.teaching.simulator.plan import plan_night
from capviewer.teaching.skills import LEVELS, SKILLS
from capviewer.teaching.truth_check import activity_of
from capviewer.workflows.real_nights import RealNights, open_expert_night, survey_folder
from tests.support.answers import blind_means, perfect
from tests.support.expert_nights import database_night, write_signals
from tests.support.scorings import marks, proposed, scored
from tests.support.shared import DATA, needs_shared

TRUTH = replace(plan_night(1.5, 4).truth, start=START, date_known=True, simulated=False)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    noted = TRUTH.with_phases(replace(phase, note="secret") for phase in TRUTH.a_phases)
    export(noted, folder / "secret.csv")
    write_signals(folder / "secret.edf", TRUTH, 5400)
    return folder


@pytest.fixture(scope="module")
def source(lab):
    return RealNights(survey_folder(lab)[0])


@pytest.fixture
def copy(lab, tmp_path):
    return shutil.copytree(lab, tmp_path / "copy")


def test_an_exam_is_drawn_from_the_nights_and_its_result_has_nothing_of_the_patient(
    source, copy, tmp_path
):
    exam = Exam(2, 1, source)
    while exam.advance():
        task = exam.assignment()
        assert task.recording.clock is None and "Key:" in task.credit
        exam.record(task, perfect(task), mark(task, perfect(task)))
    result = exam.result("student")
    assert (result.score, result.mean("kappa")) == (1, 1)
    bare = [replace(item.replay, leads=item.replay.leads[:1]) for item in result.items]
    assert not any(detail in repr(bare) for detail in ("secret", "Secret", "datetime"))
    save_result(tmp_path / "a", result)
    elsewhere = Exam(2, 1, RealNights(survey_folder(copy)[0]))
    assert (elsewhere.code, elsewhere.assignment().key) == (exam.code, bare[0].key)


def test_the_key_is_the_experts_and_lies_on_the_signal_that_is_shown(source, lab):
    task = source.exercise(Task.MARK, 2, 0, False)
    whole = capviewer.open_recording(lab / "secret.edf").read("C4-A1").reshape(-1, 128)
    (start_s,) = np.flatnonzero((whole == task.recording.read("C4-A1", 0, 1)).all(1))
    own = [(a - start_s, s, t) for a, s, t in marks(TRUTH) if 0 <= a - start_s < 180]
    assert marks(task.key) == own != []


def test_higher_levels_get_stretches_whose_phases_stand_out_less(source):
    def mean_clarity(level):
        tasks = [source.exercise(Task.MARK, level, seed, False) for seed in range(4)]
        return np.mean(
            [clarity(activity_of(task.recording, task.key.hypnogram), task.key) for task in tasks]
        )

    first, second, third = map(mean_clarity, LEVELS)
    assert first > second > third


def test_an_edge_has_more_room_than_on_simulated_traces(source):
    task = source.exercise(Task.MARK, 3, 0, False)
    first, *rest = task.key.a_phases
    early = replace(first, onset_s=first.onset_s - 2, duration_s=first.duration_s + 2)
    assert mark(task, Answer(task.key.with_phases([early, *rest]))).score == 1


def test_a_second_scoring_counts_as_right(copy):
    other = TRUTH.with_phases(replace(p, subtype="A2") for p in TRUTH.a_phases[::2])
    export(other, copy / "secret scorer 2.csv")
    folder, _ = survey_folder(copy)
    task = RealNights(folder).exercise(Task.MARK, 1, 0, False)
    assert folder.nights[0].has_second and marks(task.second) != marks(task.key)
    assert mark(task, Answer(task.second)).score == mark(task, Answer(task.key)).score == 1


def test_an_unfinished_review_is_no_key_and_does_not_hide_the_experts_scoring(copy):
    path = copy / "secret.edf"
    unfinished = proposed(TRUTH.with_phases(TRUTH.a_phases[:3]), (900, 5))
    identity = locations.identity_of(capviewer.open_recording(path))
    locations.beside(path).write_text(dump_review(Review(unfinished, identity)), encoding="utf-8")
    night = open_expert_night(files_of(path))
    assert (marks(night.scoring), night.second) == (marks(TRUTH), None)
    with pytest.raises(ProvisionalError) as refusal:
        open_expert_night(NightFiles(path.name, path))
    assert "not_reviewed" in refusal.value.codes


def test_a_scoring_that_is_out_of_step_is_noticed_and_other_problems_are_named(copy):
    export(TRUTH, copy / "late.csv")
    write_signals(copy / "late.edf", TRUTH, 3000, late_s=17)
    shutil.copy(copy / "late.edf", copy / "staged.edf")
    export(TRUTH.stages_only(), copy / "staged.csv")
    (copy / "broken.edf").write_text("half a download")
    folder, problems = survey_folder(copy)
    assert {n.recording: n.fits for n in folder.nights} == {"late.edf": False, "secret.edf": True}
    assert [problem.split(":")[0] for problem in problems] == ["broken.edf", "staged.edf"]


def test_scorings_with_no_recordings_are_refused(tmp_path):
    export(TRUTH, tmp_path / "n1.txt")
    with pytest.raises(capviewer.CapviewerError, match="needs its recording"):
        survey_folder(tmp_path)


def test_our_own_export_is_not_credited_to_the_database_whatever_its_name(lab, tmp_path):
    export(TRUTH, tmp_path / "n1.txt")
    shutil.copy(lab / "secret.edf", tmp_path / "n1.edf")
    assert not survey_folder(tmp_path)[0].nights[0].from_database


def test_sleep_that_was_never_scored_for_cap_is_not_offered_as_non_cap():
    phases = [(t, 5) for t in (*range(100, 600, 40), *range(4000, 4400, 40))]
    spans = [s.span for s in stretches_of(scored(*phases, stages="N2 " * 240), Task.MARK, 180)]
    assert spans and all(b <= 600 or (a >= 3990 and b < 4600) for a, b in spans)


@needs_shared
@pytest.mark.parametrize("name", ["n1", "n16", "ins9", "narco4", "nfle27", "plm1", "rbd2", "sdb3"])
def test_a_stretch_on_timing_gives_each_phase_the_role_that_it_has_in_the_whole_night(name):
    night = capviewer.read_scoring(DATA / "capslpdb" / f"{name}.txt")
    whole = apply_rules(night)
    stretches = [s for skill in ON_TIMING for s in stretches_of(night, skill, 0)]
    assert stretches
    for first_s, last_s in (stretch.span for stretch in stretches):
        own = apply_rules(key_within(night, (first_s, last_s), False))
        assert own.onset_s[0] > 60 < last_s - first_s - own.end_s[-1]
        assert own.cap.total_s == pytest.approx(whole.cap.seconds_in(first_s, last_s))
        assert np.array_equal(own.role == Role.CYCLE, whole.cap.contains(own.onset_s + first_s))


@needs_shared
def test_the_databases_files_serve_every_skill_and_topic_with_its_credit(tmp_path):
    for seed, name in enumerate(("n1", "nfle27")):
        database_night(
            tmp_path, DATA / "capslpdb" / f"{name}.txt", 5400, seed=seed, rate=128 << seed
        )
    folder, problems = survey_folder(tmp_path)
    assert [(n.fits, n.from_database) for n in folder.nights] == [(True, True)] * 2 and not problems
    for skill in SKILLS:
        seeds = range(len(Topic) if skill == Task.MARK else 1)
        tasks = [RealNights(folder).exercise(skill, 1, seed, False) for seed in seeds]
        assert all("Parma" in t.credit and mark(t, perfect(t)).score == 1 for t in tasks)
        assert max(blind_means(tasks).values()) <= 0.1
        if skill == Task.MARK:
            assert len({task.chosen_for for task in tasks}) >= len(Topic) - 1


def test_an_exam_does_not_show_a_stretch_twice_while_there_are_others(lab):
    source = RealNights(survey_folder(lab)[0])
    tasks = [source.exercise(Task.MARK, 1, 0, True) for _ in range(4)]
    seconds = np.concatenate([task.recording.read("C4-A1").reshape(-1, 128) for task in tasks])
    assert len(np.unique(seconds, axis=0)) == len(seconds)


def test_two_keys_do_not_let_marks_at_regular_intervals_pass(copy):
    longer = (
        replace(p, onset_s=p.onset_s - 2, duration_s=p.duration_s + 6) for p in TRUTH.a_phases
    )
    export(TRUTH.with_phases(longer), copy / "secret scorer 2.csv")
    source = RealNights(survey_folder(copy)[0])
    means = blind_means(source.exercise(Task.MARK, 1, seed, False) for seed in range(8))
    assert max(means.values()) <= 0.1, means


def test_a_skill_that_no_stretch_suits_is_simulated_and_says_so(tmp_path):
    unbroken = scored(*((t, 5) for t in range(12, 590, 30)), start=START, date_known=True)
    export(unbroken, tmp_path / "a.csv")
    write_signals(tmp_path / "a.edf", unbroken, 600)
    folder, _ = survey_folder(tmp_path)
    task = RealNights(folder).exercise(Task.SEQUENCES, 1, 0, True)
    assert task.recording.simulated and "simulated" in task.credit
    with pytest.raises(capviewer.CapviewerError, match="no stretch with stage N1"):
        RealNights(folder, Topic.N1).exercise(Task.MARK, 1, 0, False)
