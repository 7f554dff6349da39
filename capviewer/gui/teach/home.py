"""The first page of teaching: the lessons, practice with the progress so far, and the exam."""

import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import (
    QFormLayout,
    QGridLayout,
    QGroupBox,
    QLayout,
    QProgressBar,
    QSpinBox,
    QWidget,
)

from capviewer.common.errors import CapviewerError
from capviewer.common.formatting import counted
from capviewer.gui.commands import Handlers
from capviewer.gui.teach.real_nights_dialog import choose_real_nights
from capviewer.gui.widgets import attempt, button, choice, column, label, row, sentence
from capviewer.teaching.courses import (
    EXAM_LENGTH,
    SIMULATOR,
    Course,
    Exam,
    LessonCourse,
    Practice,
    Source,
)
from capviewer.teaching.lessons import Lesson, lesson_files, load_lesson
from capviewer.teaching.progress import StudentProgress, load_progress
from capviewer.teaching.real.stretches import Topic
from capviewer.teaching.skills import LEVELS, SKILLS
from capviewer.workflows.real_nights import NightFolder, RealNights, remembered_folder


@dataclass
class Choices:
    """What lasts from one visit to this page to the next."""

    wants_real: bool = True


class Home(QWidget):
    def __init__(
        self, begin: Callable[[Course], object], classes: Handlers, choices: Choices | None
    ) -> None:
        """`classes` names the buttons for what teacher and students exchange."""
        super().__init__()
        self._begin, self.choices = begin, choices or Choices()
        self.lessons: list[Lesson] = []
        self.progress = StudentProgress()
        self._folder: NightFolder | None = None
        problems = self._load()
        right = column(
            _box("Traces for practice and exams", self._traces()),
            _box("Practice", self._practice()),
            _box("Exam", self._exam()),
            _box("Classes", _two_abreast(classes)),
        )
        self.problems = label(
            "\n".join(sentence(str(error)) for error in problems), wrap=True, bold=True
        )
        middle = column(
            None,
            label("Learn to score CAP", scale=2, bold=True),
            label(
                "This course is for people who can already stage sleep. It uses the same keys and "
                "rules as real scoring."
            ),
            row(_box("Lessons, on simulated traces", self._lessons()), right),
            self.problems,
            None,
        )
        self.setLayout(row(None, middle, None))
        self._list_sources()

    def steps_left(self, lesson: Lesson) -> list[int]:
        done = self.progress.lessons.get(lesson.name, ())
        return [step for step in range(len(lesson.steps)) if step not in done]

    def resume(self) -> None:
        """The first lesson that is not finished, or else practice."""
        left = [lesson for lesson in self.lessons if self.steps_left(lesson)]
        if left:
            self._open(left[0])
        else:
            self._practise()

    def _load(self) -> list[CapviewerError]:
        """What cannot be read is reported, and the rest still opens."""
        problems: list[CapviewerError] = []
        for path in lesson_files():
            with _noted_in(problems):
                self.lessons.append(load_lesson(path))
        with _noted_in(problems):
            self.progress = load_progress()
        with _noted_in(problems):
            self._folder = remembered_folder()
        return problems

    def _lessons(self) -> QLayout:
        self.lesson_buttons = []
        for number, lesson in enumerate(self.lessons, 1):
            done = len(lesson.steps) - len(self.steps_left(lesson))
            state = (
                "   (done)"
                if done == len(lesson.steps)
                else f"   ({done} of {len(lesson.steps)})" * bool(done)
            )
            self.lesson_buttons.append(
                button(f"{number}. {lesson.title}{state}", partial(self._open, lesson))
            )
            self.lesson_buttons[-1].setStyleSheet("text-align: left; padding: 10px;")
            self.lesson_buttons[-1].setMinimumWidth(380)
        return column(
            *self.lesson_buttons,
            label("Press Space to continue where you stopped."),
            None,
            margin=10,
        )

    def _traces(self) -> QLayout:
        self.source = choice([], self._source_chosen)
        self.source.setMinimumWidth(230)
        about = label(
            "Real nights can be those of your laboratory, or of the CAP Sleep Database, which is "
            "free at physionet.org/content/capslpdb.",
            wrap=True,
        )
        choose = button("Choose a folder of real nights…", partial(attempt, self, self._choose))
        return column(row(self.source, choose), about, margin=10)

    def _practice(self) -> QLayout:
        form = QFormLayout()
        self.bars = {skill: QProgressBar(maximum=100) for skill in SKILLS}
        for skill, title in SKILLS.items():
            form.addRow(title, self.bars[skill])
        self.skill = choice(["My weakest skill", *SKILLS.values()])
        self.level = choice(["My level", *(level.name for level in LEVELS.values())])
        self.topic = choice(["Any topic", *(topic[0].upper() + topic[1:] for topic in Topic)])
        self.topic.setToolTip("Real nights can be searched for a topic")
        self.number = QSpinBox(prefix="no. ", maximum=999_999)
        self.number.setValue(random.randrange(1, 100_000))
        self.practise = button("Practise", self._practise)
        chosen = row(self.skill, self.level, self.topic, self.number, self.practise)
        return column(form, chosen, margin=10)

    def _exam(self) -> QLayout:
        self.exam_level = choice([level.name for level in LEVELS.values()])
        self.exam_number = QSpinBox(prefix="no. ", minimum=1, maximum=999_999)
        self.sit = button("Take the exam", self._sit)
        about = label(
            f"{EXAM_LENGTH} questions, marked at the end. The same number gives the same questions."
        )
        return column(about, row(self.exam_level, self.exam_number, self.sit), margin=10)

    def _choose(self) -> None:
        if choose_real_nights(self):
            self._folder, self.choices.wants_real = remembered_folder(), True
            self._list_sources()

    def _list_sources(self) -> None:
        self.source.clear()
        self.source.addItem("Simulated traces")
        if self._folder:
            self.source.addItem(counted(len(self._folder.nights), "real night"))
            self.source.setCurrentIndex(int(self.choices.wants_real))
        self._show_progress()

    def _source_chosen(self, index: int) -> None:
        self.choices.wants_real = bool(index)
        self._show_progress()

    def _show_progress(self) -> None:
        is_real = self._source().is_real
        self.topic.setEnabled(is_real)
        so_far = self.progress.on(is_real)
        for skill, bar in self.bars.items():
            mean, level = so_far.recent_mean(skill), LEVELS[so_far.level(skill)].name.lower()
            bar.setValue(round(100 * (mean or 0)))
            done = f"%p% lately, {len(so_far.of(skill))} done, {level}"
            bar.setFormat("not tried" if mean is None else done)

    def _source(self, topic: Topic | None = None) -> Source:
        if self._folder and self.source.currentIndex():
            return RealNights(self._folder, topic)
        return SIMULATOR

    def _open(self, lesson: Lesson) -> None:
        self._begin(LessonCourse(lesson, min(self.steps_left(lesson), default=0)))

    def _practise(self) -> None:
        skill = [None, *SKILLS][self.skill.currentIndex()]
        source = self._source([None, *Topic][self.topic.currentIndex()])
        self._begin(Practice(skill, self.level.currentIndex() or None, self.number.value(), source))

    def _sit(self) -> None:
        level = self.exam_level.currentIndex() + 1
        self._begin(Exam(level, self.exam_number.value(), self._source()))


@contextmanager
def _noted_in(problems: list[CapviewerError]) -> Iterator[None]:
    try:
        yield
    except CapviewerError as error:
        problems.append(error)


def _two_abreast(actions: Handlers) -> QLayout:
    layout = QGridLayout()
    for index, (text, action) in enumerate(actions.items()):
        layout.addWidget(button(text, action), *divmod(index, 2))
    return layout


def _box(title: str, layout: QLayout) -> QGroupBox:
    box = QGroupBox(title)
    box.setLayout(layout)
    return box
