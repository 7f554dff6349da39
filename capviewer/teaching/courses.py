"""What comes next: in a lesson, in practice, in an exam, or with a teacher's case."""

from abc import ABC, abstractmethod
from dataclasses import replace

from capviewer.teaching import progress
from capviewer.teaching.assignment import Assignment, Task
from capviewer.teaching.cases import Case
from capviewer.teaching.exercises import LEVELS, SKILLS, exercise
from capviewer.teaching.lessons import Lesson
from capviewer.teaching.marking import Marking
from capviewer.teaching.results import Item, Result

EXAM_LENGTH = 2 * len(SKILLS)


class Course(ABC):
    shows_answers = True

    @property
    @abstractmethod
    def heading(self) -> str:
        """Where the student is."""

    @abstractmethod
    def assignment(self) -> Assignment:
        """The present one."""

    @abstractmethod
    def record(self, assignment: Assignment, marking: Marking) -> None:
        """Take note of how it went."""

    def advance(self) -> bool:
        """Go on to the next. False at the end."""
        return False

    def result(self, student: str) -> Result | None:
        return None


class LessonCourse(Course):
    def __init__(self, lesson: Lesson, step: int = 0) -> None:
        self.lesson, self.step = lesson, step

    @property
    def heading(self) -> str:
        return f"{self.lesson.title}: step {self.step + 1} of {len(self.lesson.steps)}"

    def assignment(self) -> Assignment:
        return self.lesson.steps[self.step].assignment()

    def record(self, assignment: Assignment, marking: Marking) -> None:
        progress.record_step(self.lesson.name, self.step)

    def advance(self) -> bool:
        self.step += 1
        return self.step < len(self.lesson.steps)


class Practice(Course):
    """With no skill given it turns to the weakest, and with no level to the one reached."""

    heading = "Practice"

    def __init__(self, skill: Task | None, level: int | None, seed: int) -> None:
        self._skill, self._level, self.seed = skill, level, seed
        self.level = 1

    def assignment(self) -> Assignment:
        so_far = progress.load_progress()
        skill = self._skill or so_far.weakest()
        self.level = self._level or so_far.level(skill)
        return exercise(skill, self.level, self.seed)

    def record(self, assignment: Assignment, marking: Marking) -> None:
        progress.record_attempt(progress.Attempt(assignment.task, self.level, marking.score))

    def advance(self) -> bool:
        self.seed += 1
        return True


class Exam(Course):
    """Each skill twice. The same level and number give a whole class the same paper."""

    shows_answers = False

    def __init__(self, level: int, number: int) -> None:
        self.level, self.number = level, number
        self.items: list[Item] = []

    @property
    def heading(self) -> str:
        return f"Exam: question {len(self.items) + 1} of {EXAM_LENGTH}"

    def assignment(self) -> Assignment:
        skill = list(SKILLS)[len(self.items) % len(SKILLS)]
        # Far from the numbers of practice, so that nobody can rehearse the paper.
        seed = 10**9 + EXAM_LENGTH * self.number + len(self.items)
        return replace(exercise(skill, self.level, seed), title=SKILLS[skill])

    def record(self, assignment: Assignment, marking: Marking) -> None:
        self.items.append(Item.of(assignment.title, marking))

    def advance(self) -> bool:
        return len(self.items) < EXAM_LENGTH

    def result(self, student: str) -> Result:
        title = f"{LEVELS[self.level].name} exam"
        return Result.of(student, title, f"number {self.number}", True, self.items)


class CaseCourse(Course):
    heading = "A teacher's case"

    def __init__(self, case: Case) -> None:
        self.case = case
        self.items: list[Item] = []

    def assignment(self) -> Assignment:
        return self.case.assignment()

    def record(self, assignment: Assignment, marking: Marking) -> None:
        self.items = [Item.of(self.case.title, marking)]

    def result(self, student: str) -> Result:
        return Result.of(
            student, self.case.title, self.case.code, self.case.key.simulated, self.items
        )
