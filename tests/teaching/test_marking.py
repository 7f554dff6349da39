from dataclasses import replace
from functools import cache

import pytest

from capviewer.detectors.base import stages_of
from capviewer.scoring.hypnogram import Hypnogram, Stage
from capviewer.scoring.phases import Status, Subtype
from capviewer.signals.activity import Activity
from capviewer.teaching import exercises, progress
from capviewer.teaching.assignment import Answer, Assignment, Task, as_pending, firm_phases
from capviewer.teaching.courses import Exam
from capviewer.teaching.marking import mark
from capviewer.teaching.mistakes import Fault
from capviewer.teaching.simulator.plan import Pattern, Plan, Planted
from capviewer.teaching.simulator.render import EEG, in_memory
from capviewer.teaching.skills import LEVELS, SKILLS
from tests.support.answers import blind_means, perfect, sat
from tests.support.scorings import scored

STAGES = "N2 N2 N2 N2 N2 N2 N2 W"
PLAN = Plan(
    Hypnogram.from_epochs(map(Stage, STAGES.split())),
    (
        Planted(Pattern.DELTA_BURST, 10, 10),
        Planted(Pattern.POLYPHASIC, 40, 10, 0.4),
        Planted(Pattern.AROUSAL, 80, 10, 1),
        Planted(Pattern.K_COMPLEX, 120, 1.3),
        Planted(Pattern.SPINDLE, 140, 1.3),
    ),
    240,
    0,
)
RIGHT = [(10, 10, "A1"), (40, 10, "A2"), (80, 10, "A3")]
RECORDING = in_memory(PLAN)
_EXAMS = {1: 1, 2: 1, 3: 4}  # by level. Other tests sit the first and the last


@cache
def exam(level):
    tasks = []
    sat(Exam(level, _EXAMS[level]), lambda task: tasks.append(task) or perfect(task))
    return tasks


def in_exam(skill, level):
    first, second = (task for task in exam(level) if task.task == skill)
    return first, second


def marked(task, answer):
    return mark(Assignment(task, "", "", RECORDING, PLAN.truth, PLAN.truth, PLAN), answer)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("skill", SKILLS)
def test_the_key_is_true_of_the_signal_and_only_a_right_answer_gets_full_marks(skill, level):
    for task in in_exam(skill, level):
        activity = Activity.around(
            task.recording,
            [task.recording.lead(name) for name in EEG[:5]],
            (0, 420),
            stages=stages_of(task.key.hypnogram),
        )
        for phase in firm_phases(task.key):
            assert (
                Subtype.of_share(activity.desynchronised_share(phase.onset_s, phase.end_s))
                == phase.subtype
            )
            assert activity.contrast(phase.onset_s, phase.end_s).meets_rule
        result = mark(task, perfect(task))
        assert (result.score, result.mistakes) == (1, ())
        assert mark(task, Answer(task.given.with_pending_accepted(), 0)).score < 1


@pytest.mark.unshared
def test_an_exercise_is_the_same_for_the_same_seed():
    a, b, c = (exercises.exercise(Task.MARK, 2, seed) for seed in (5, 5, 6))
    assert a.plan == b.plan != c.plan
    assert (a.recording.samples[0] == b.recording.samples[0]).all()


@pytest.mark.parametrize(
    ("given", "fault", "rule"),
    [
        ([*RIGHT, (115, 28)], Fault.FALSE_MARK, "nothing here"),
        ([*RIGHT, (130, 28)], Fault.FALSE_MARK, "nothing here"),
        ([(18, 2), *RIGHT[1:]], Fault.MISS, "covers too little"),
        (RIGHT[:2], Fault.MISS, "a third higher than the background"),
        ([*RIGHT, (119.5, 2)], Fault.FALSE_MARK, "single K-complex"),
        ([*RIGHT, (139.5, 2)], Fault.FALSE_MARK, "single spindle"),
        ([*RIGHT, (160, 1)], Fault.FALSE_MARK, "2 s or more"),
        ([*RIGHT, (160, 5)], Fault.FALSE_MARK, "nothing here"),
        ([*RIGHT, (215, 5)], Fault.FALSE_MARK, "begins in NREM"),
        ([(7, 13, "A1"), *RIGHT[1:]], Fault.WRONG_EDGE, "onset is 3 s too early"),
        ([(10, 14, "A1"), *RIGHT[1:]], Fault.WRONG_EDGE, "end is 4 s too late"),
        ([RIGHT[0], (40, 10, "A3"), RIGHT[2]], Fault.WRONG_SUBTYPE, "A2, not A3: 20 to 50%"),
        ([(10, 3), (17, 3), *RIGHT[1:]], Fault.FRAGMENTED, "one A phase"),
        ([(10, 40, "A1"), RIGHT[2]], Fault.JOINED, "more than one"),
    ],
)
def test_each_kind_of_mistake_is_named(given, fault, rule):
    result = marked(Task.MARK, Answer(scored(*given, stages=STAGES)))
    assert (result.mistakes[0].fault, rule in result.mistakes[0].rule, 0 < result.score < 1) == (
        fault,
        True,
        True,
    )
    assert len(result.mistakes) == 1 or fault == Fault.JOINED


def test_pieces_under_2_s_apart_are_one_phase_as_in_real_scoring():
    assert marked(Task.MARK, Answer(scored((10, 4), (15, 5), *RIGHT[1:], stages=STAGES))).score == 1


def test_calling_the_closing_phase_cap_is_named():
    (mistake,) = marked(
        Task.SEQUENCES, Answer(as_pending(PLAN.truth).with_pending_accepted())
    ).mistakes
    assert (mistake.onset_s, "closes sequence 1" in mistake.rule) == (80, True)


@pytest.mark.parametrize(
    ("rate", "rule"),
    [
        (8000 / 210, "closes a sequence"),
        (7000 / 240, "by NREM time, and not"),
        (3000 / 210, "B phases"),
    ],
)
def test_a_wrong_rate_is_traced_to_its_rule(rate, rule):
    assert rule in marked(Task.RATE, Answer(PLAN.truth, rate)).mistakes[0].rule


def test_progress_is_kept_and_the_next_exercise_goes_to_the_weakest_skill():
    for skill in SKILLS:
        assert progress.load_progress().weakest() == skill
        for _ in range(3):
            progress.record_attempt(
                progress.Attempt(skill, 1, 0.4 if skill == Task.SEQUENCES else 0.9)
            )
    kept = progress.load_progress()
    assert (kept.weakest(), kept.level(Task.MARK), kept.level(Task.SEQUENCES)) == (
        Task.SEQUENCES,
        2,
        1,
    )
    assert replace(kept, attempts=kept.attempts[:2]).level(Task.MARK) == 1


def test_a_mark_in_pieces_is_still_judged_on_its_outer_edges():
    answer = scored((10, 2), (15, 9), *RIGHT[1:], stages=STAGES)
    faults = [mistake.fault for mistake in marked(Task.MARK, Answer(answer)).mistakes]
    assert faults == [Fault.FRAGMENTED, Fault.WRONG_EDGE]


def test_either_answer_is_right_for_the_second_piece_of_a_merged_phase():
    key = scored((10, 5), (16, 5), (40, 5), (70, 5))
    task = Assignment(Task.SEQUENCES, "", "", RECORDING, key, as_pending(key))
    for second in ("accepted", "rejected"):
        given = zip(key.a_phases, ("accepted", second, "accepted", "rejected"), strict=True)
        answer = key.with_phases(replace(p, status=Status(status)) for p, status in given)
        assert mark(task, Answer(answer)).score == 1


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("skill", SKILLS)
def test_no_answer_given_without_looking_earns_over_a_tenth(skill, level):
    count = {Task.MARK: 16, Task.CORRECT: 6}.get(skill, 2)
    practice = (exercises.exercise(skill, level, seed) for seed in range(2, count))
    means = blind_means([*in_exam(skill, level), *practice])
    assert max(means.values()) <= 0.1, means


def test_one_mark_finds_one_phase_at_most_and_time_outside_the_key_is_charged():
    def score(*marks):
        return marked(Task.MARK, Answer(scored(*marks, stages=STAGES))).score

    assert score((10, 80)) == 0
    assert score(*RIGHT[:2], (80, 14, "A3")) > score(*RIGHT[:2], (80, 28, "A3"))
    assert score(*RIGHT, (160, 5)) > score(*RIGHT, (160, 30))


def against(key, answer, task=Task.MARK, **rest):
    return mark(Assignment(task, "", "", RECORDING, key, key, **rest), Answer(answer))


@pytest.mark.parametrize("status", ["accepted", "rejected"])
@pytest.mark.parametrize(
    "marks", [[(10, 10)], [(10, 10), (23, 6, "A3")], [(10, 19)], [(10, 10), (21, 9, "A3")]]
)
def test_a_phase_that_the_key_leaves_open_costs_nothing_either_way(status, marks):
    firm, doubted = scored((10, 10), (23, 6)).a_phases
    key = scored().with_phases([firm, replace(doubted, unsure=True, status=Status(status))])
    marking = against(key, scored(*marks))
    assert (marking.score, marking.mistakes, marking.figures["f1"]) == (1, (), 100)
    assert marking.figures["kappa"] > 0.85
    assert against(key, scored((23, 6))).score == 0


def test_either_of_two_experts_is_right_and_so_is_an_edge_between_theirs():
    key = scored((10, 10), (40, 5), (100, 20, "A3"), (150, 5))
    second = scored((10, 20, "A2"), (70, 5), (100, 6), (112, 8, "A3"), (150, 5))
    for answer in (key, second, scored((10, 15, "A2"), (100, 20, "A3"), (150, 5))):
        marking = against(key, answer, second=second)
        assert (marking.score, marking.figures["kappa"]) == (1, 1)
    assert against(key, second).score < 0.6
    assert against(key, scored(), second=second).score == 0


def test_a_faint_phase_and_an_arguable_mark_cost_less():
    key = scored((10, 10), (40, 10), (80, 10))
    fewer, more = scored((10, 10), (40, 10)), scored((10, 10), (40, 10), (80, 10), (120, 5))
    assert against(key, fewer).score < against(key, fewer, faint=((80, 90),)).score < 1
    assert against(key, more).score < against(key, more, arguable=((119, 126),)).score < 1


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("skill", [Task.SEQUENCES, Task.RATE])
def test_an_exercise_on_timing_has_over_60_s_of_room_at_each_end(skill, level):
    for task in in_exam(skill, level):
        phases = task.key.a_phases
        assert phases[0].onset_s > 60 < task.recording.duration_s - phases[-1].end_s


def test_a_phase_too_near_an_end_to_tell_is_not_asked():
    key = scored((100, 5), (130, 5), (160, 5), (215, 5), stages="N2 " * 8)
    task = Assignment(Task.SEQUENCES, "", "", RECORDING, key, as_pending(key))
    last_rejected = [*key.a_phases[:3], replace(key.a_phases[3], status=Status.REJECTED)]
    assert (
        mark(task, Answer(key)).score
        == mark(task, Answer(key.with_phases(last_rejected))).score
        == 1
    )
