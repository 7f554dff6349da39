"""Learn from the scorer as they go, and offer the model once it would have saved them work."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal

from capviewer.common.errors import CapviewerError
from capviewer.common.formatting import counted
from capviewer.detectors.learned.examples import TooLittleError
from capviewer.detectors.learned.model import Model
from capviewer.gui.banner_lines import MODE, BannerLines
from capviewer.gui.commands import Handlers, Obstacles
from capviewer.gui.night.detecting import Detecting
from capviewer.gui.state.paging import Page
from capviewer.gui.state.session import Session
from capviewer.gui.task import Task, Work
from capviewer.gui.widgets import sentence
from capviewer.night.night import Night
from capviewer.scoring.viewing import LONGEST_PAGE_S
from capviewer.workflows.learning import model_files
from capviewer.workflows.learning.own_learning import Outcome, OwnLearning, Trial

OFFER = "learned"
_DELAY_MS = 300  # never within a key's own work
_FIRST_ROUND_S, _MOST_BETWEEN_S = 600, 1200  # of NREM shown
_NO_MODEL = "you have no model yet. Review about 20 pages, and capviewer will learn one from them"
_FORGET = "Forget what capviewer has learned from your scoring? Your reviews are not changed."


class Learning(QObject):
    model_changed = Signal()

    def __init__(
        self,
        session: Session,
        night: Callable[[], Night],
        detecting: Detecting,
        lines: BannerLines,
        is_allowed: bool,
    ) -> None:
        super().__init__(session)
        self.session, self.detecting, self.lines = session, detecting, lines
        self.task = Task(self)
        self.outcome: Outcome | None = None
        self._night, self._own = night, OwnLearning()
        self._is_allowed = self._is_automatic = is_allowed
        self._is_wanted = True  # False once the scorer has refused the offers for this night
        self._opened_at_s, self._learned_at_s = self._shown_s, 0.0
        self._soon = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._soon.timeout.connect(self._learn_if_due)
        session.changed.connect(self._look_soon)
        self.task.ended.connect(self._look_soon)
        detecting.proposed.connect(self._withdraw)

    def handlers(self) -> Handlers:
        own: Handlers = {
            "learn": self.learn_now,
            "use_model": self.take,
            "forget_model": self.forget,
        }
        return own if self._is_allowed else {}

    def obstacles(self) -> Obstacles:
        def no_model() -> str:
            has_one = self.outcome or model_files.has_own_model(self.session.scorer)
            return "" if has_one else _NO_MODEL

        return dict.fromkeys(("use_model", "save_model", "forget_model"), no_model)

    def model(self) -> Model:
        """The last one of this night, or else the one that the scorer has from earlier nights."""
        found = self.outcome.model if self.outcome else model_files.own_model(self.session.scorer)
        if found is None:
            raise CapviewerError(_NO_MODEL)
        return found

    def learn_now(self) -> None:
        self._is_automatic = self._is_wanted = True
        self.task.start(self._round(), self._answer, lambda error: self._tell(str(error)))
        self.lines.post(OFFER, "Learning from your scoring…", MODE, [("Cancel", self._cancel)])

    def take(self) -> None:
        self.detecting.take_over(self.model())
        self._withdraw()

    def forget(self) -> None:
        """Nothing more is learned from this night, unless the scorer asks."""
        if self.session.confirm(_FORGET, "Forget"):
            self._cancel()
            model_files.forget_own_model(self.session.scorer)
            self.outcome, self._is_automatic = None, False
            self.model_changed.emit()
            self.session.said.emit("Your model has been forgotten.")

    def stop(self) -> None:
        self.task.stop()
        self._soon.stop()

    @property
    def _shown_s(self) -> float:
        return sum(end_s - start_s for start_s, end_s in self.session.scoring.viewing.shown)

    def _look_soon(self) -> None:
        if self._is_automatic and not self._soon.isActive():
            self._soon.start()

    def _learn_if_due(self) -> None:
        """Often at first, and once more when the night is finished."""
        fresh_s = self._shown_s - self._learned_at_s
        is_due = fresh_s >= min(max(self._learned_at_s / 3, _FIRST_ROUND_S), _MOST_BETWEEN_S)
        is_finished = fresh_s > 0 and self._shown_s >= _FIRST_ROUND_S and not self.session.unseen
        is_busy = self.task.running or self.detecting.task.running or self.session.locked
        has_scored = self._shown_s > self._opened_at_s  # and not only looked at an old review
        can_teach = has_scored and self.session.judgement.is_only_unfinished
        if self._is_automatic and can_teach and (is_due or is_finished) and not is_busy:
            self.task.start(self._round(), self._offer, self._failed)

    def _round(self) -> Work:
        self._learned_at_s = self._shown_s
        night, scorer = self._night(), self.session.scorer
        page = Page(0, min(self.session.pager.page_s, LONGEST_PAGE_S), 0)
        page_s = page.length_s - page.overlap_s
        return lambda progress: self._own.round(night, scorer, page_s, progress)

    def _offer(self, outcome: Outcome) -> None:
        self.outcome, trial = outcome, outcome.trial
        self.model_changed.emit()
        if trial and trial.is_clearly_better and self._is_wanted and self._has_pages_ahead:
            text = f"A model learned from your scoring would have needed {_in_words(trial)}."
            offers = [
                ("Use it from the next page", self.take),
                ("Not for this night", self._decline),
            ]
            self.lines.post(OFFER, text, MODE, offers)
        else:
            self._withdraw()

    def _answer(self, outcome: Outcome) -> None:
        self._offer(outcome)
        if outcome.trial and not outcome.trial.is_clearly_better:
            self._tell(
                f"The model is not clearly better yet: it would have needed "
                f"{_in_words(outcome.trial)}."
            )
        elif OFFER not in self.lines.texts:
            more = " Review more pages, so that it can be tested." * self._has_pages_ahead
            self._tell(f"Your model is {outcome.model.description}.{more}")

    def _failed(self, error: CapviewerError) -> None:
        if not isinstance(error, TooLittleError):
            self._is_automatic = False
            self._tell(f"nothing is learned from this night: {error}")

    def _tell(self, text: str) -> None:
        self.lines.post(OFFER, sentence(text), MODE, [("Hide", self._withdraw)])

    def _cancel(self) -> None:
        self.task.stop()
        self._withdraw()

    def _decline(self) -> None:
        self._is_wanted = False
        self._withdraw()

    def _withdraw(self) -> None:
        self.lines.clear(OFFER)

    @property
    def _has_pages_ahead(self) -> bool:
        return any(end_s > self.session.pager.end_s for _, end_s in self.session.unseen)


def _in_words(trial: Trial) -> str:
    needed = counted(trial.needed, "correction")
    return f"{needed} in place of {trial.made} on your last {trial.pages} pages"
