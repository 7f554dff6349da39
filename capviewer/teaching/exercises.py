"""Endless exercises. The same skill, level and seed always give the same one."""

from dataclasses import dataclass, replace

import numpy as np

from capviewer.scoring.hypnogram import NREM, Hypnogram, Stage
from capviewer.scoring.phases import SUBTYPES, APhase, Subtype
from capviewer.scoring.rules import apply_rules
from capviewer.scoring.scoring import Scoring
from capviewer.teaching.assignment import (
    Assignment,
    Task,
    as_pending,
    truthful,
    without_subtypes,
)
from capviewer.teaching.simulator.plan import (
    Pattern,
    Plan,
    Planted,
    Random,
    random_a_phase,
    with_background_events,
)

SKILLS = {
    Task.MARK: "Mark the A phases",
    Task.SUBTYPE: "Give the subtype",
    Task.SEQUENCES: "Find the sequences",
    Task.RATE: "Work out the rate",
    Task.CORRECT: "Correct a detector",
}


@dataclass(frozen=True)
class Level:
    name: str
    epochs: int
    strength: float
    tolerance_s: float
    stages: tuple[Stage, ...]
    b_phases_s: tuple[int, ...]  # in the exercises on sequences


LEVELS = {
    1: Level("Beginner", 4, 1.3, 2.0, (Stage.N2,), (15, 20, 25, 30, 80)),
    2: Level(
        "Intermediate", 6, 1.05, 1.5, (Stage.N2, Stage.N2, Stage.N3), (12, 20, 35, 52, 68, 75)
    ),
    3: Level(
        "Advanced", 8, 0.9, 1.0, (Stage.N1, Stage.N2, Stage.N3), (1, 9, 14, 22, 30, 60, 61, 63)
    ),
}
_LONGEST_S = 18.0
_PAGE_S = 60.0
_DRAWS = 6  # some plans are seldom borne out; another is quicker than more draws


def exercise(skill: Task, level: int, seed: int) -> Assignment:
    random = np.random.default_rng([list(Task).index(skill), level, seed])
    on_timing = skill in (Task.SEQUENCES, Task.RATE)
    while True:
        plan = _plan(level, on_timing, random)
        if on_timing and not _is_instructive(plan.truth):
            continue
        plan, recording, faults = truthful(plan, _DRAWS)
        if not faults:
            break
    key = plan.truth
    given = {
        Task.MARK: key.stages_only(),
        Task.SUBTYPE: without_subtypes(key),
        Task.SEQUENCES: as_pending(key),
        Task.RATE: key,
        Task.CORRECT: as_pending(key, _detectors_mistakes(plan, level, random)),
    }[skill]
    title = f"{SKILLS[skill]} ({LEVELS[level].name.lower()}, number {seed})"
    page_s = 300.0 if on_timing else _PAGE_S
    return Assignment(
        skill, title, "", recording, key, given, plan, page_s, LEVELS[level].tolerance_s
    )


def _is_instructive(key: Scoring) -> bool:
    """It has a sequence, and something that is not in one."""
    structure = apply_rules(key)
    return len(structure.sequences) > 0 and len(structure.role) > len(structure.cycles) + 1


def _plan(level: int, on_timing: bool, random: Random) -> Plan:
    spec = LEVELS[level]
    count = 10 if on_timing else spec.epochs
    first = int(random.integers(len(spec.stages)))
    second = spec.stages[min(first + 1, len(spec.stages) - 1)]
    stages = [spec.stages[first]] * (count // 2) + [second] * (count - count // 2)
    if on_timing and level == 3:
        stages[int(random.integers(2, count - 2))] = Stage.W
    hypnogram = Hypnogram.from_epochs(stages)
    phases = _phases(hypnogram, spec, on_timing, random)
    if level == 3 and not on_timing and random.random() < 0.3:
        phases[1] = Planted(Pattern.MOVEMENT, phases[1].onset_s, phases[1].duration_s, 1.0)
    events = with_background_events(phases, hypnogram, random, k_complexes=level > 1)
    return Plan(hypnogram, events, 30 * count, int(random.integers(1 << 30)))


def _phases(hypnogram: Hypnogram, spec: Level, on_timing: bool, random: Random) -> list[Planted]:
    phases: list[Planted] = []
    time_s, awake = float(random.integers(8, 18)), hypnogram.spans(Stage.W)
    turns = random.permutation(3)
    while time_s < hypnogram.end_s - _LONGEST_S:
        subtype = SUBTYPES[turns[len(phases) % 3] if len(phases) < 3 else random.integers(3)]
        phase = random_a_phase(time_s, hypnogram.stage_at(time_s), random, subtype)
        length_s = min(max(phase.duration_s, 4.0), _LONGEST_S - 3)
        next_page_s = _PAGE_S * (time_s // _PAGE_S + 1)
        if not on_timing and time_s + length_s + 2 > next_page_s:
            time_s = next_page_s + float(random.integers(4, 12))
            continue  # a phase cut by the edge of the page cannot be drawn in one drag
        if hypnogram.stage_at(time_s) in NREM and not awake.touches(
            time_s - 3, time_s + length_s + 3
        ):
            phases.append(replace(phase, duration_s=length_s, strength=spec.strength))
        time_s += length_s + float(
            random.choice(spec.b_phases_s) if on_timing else random.integers(14, 34)
        )
    return phases


def _detectors_mistakes(plan: Plan, level: int, random: Random) -> list[APhase]:
    """The key as a detector would get it wrong: fragments, misses, wrong subtypes, lone waves."""
    phases = list(plan.truth.a_phases)
    faults = dict(
        zip(
            random.permutation(len(phases)).tolist(),
            random.permutation(4)[: level + 1],
            strict=False,
        )
    )
    proposed = []
    for index, phase in enumerate(phases):
        fault, third_s = faults.get(index), phase.duration_s / 3
        if fault == 0 and third_s > 2:  # in two pieces
            proposed += [
                replace(phase, duration_s=third_s),
                replace(phase, onset_s=phase.end_s - third_s, duration_s=third_s),
            ]
        elif fault in (0, 1):  # its tail left off
            proposed.append(replace(phase, duration_s=max(third_s, 1.5)))
        elif fault == 2:
            proposed.append(
                replace(phase, subtype=SUBTYPES[(SUBTYPES.index(phase.subtype) + 1) % 3])
            )
        elif fault is None:
            proposed.append(phase)
    lone = sorted(
        (e for e in plan.events if not e.subtype), key=lambda e: e.pattern != Pattern.K_COMPLEX
    )
    for event in lone[:level]:
        subtype = Subtype.A1 if event.pattern == Pattern.K_COMPLEX else Subtype.A3
        proposed.append(APhase(round(event.onset_s - 0.4, 1), 2.0, subtype))
    return proposed
