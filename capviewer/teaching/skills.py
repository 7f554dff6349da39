"""What is practised, and at which levels."""

from dataclasses import dataclass

from capviewer.scoring.hypnogram import Stage
from capviewer.teaching.assignment import Task

SKILLS = {
    Task.MARK: "Mark the A phases",
    Task.SUBTYPE: "Give the subtype",
    Task.SEQUENCES: "Find the sequences",
    Task.RATE: "Calculate the rate",
    Task.CORRECT: "Correct a detector",
}


@dataclass(frozen=True)
class Level:
    name: str
    epochs: int
    tolerance_s: float
    # Of simulated traces:
    strength: float
    stages: tuple[Stage, ...]
    pauses_s: tuple[int, ...]  # between A phases, in the exercises on timing


LEVELS = {
    1: Level("Beginner", 4, 2.0, 1.3, (Stage.N2,), (15, 20, 25, 80)),
    2: Level(
        "Intermediate", 6, 1.5, 1.05, (Stage.N2, Stage.N2, Stage.N3), (12, 20, 35, 52, 68, 75)
    ),
    3: Level(
        "Advanced", 8, 1.0, 1.0, (Stage.N1, Stage.N2, Stage.N3), (1, 6, 9, 14, 30, 60, 61, 63, 95)
    ),
}
ADVANCED = 3
