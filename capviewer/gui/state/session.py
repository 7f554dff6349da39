"""One scoring being worked on: its history, its structure under the rules, and the selection."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Signal

from capviewer.common.errors import CapviewerError
from capviewer.common.spans import Span, Spans
from capviewer.detectors.base import Trace, stages_of
from capviewer.detectors.leads import choose_leads
from capviewer.detectors.registry import activity_kind
from capviewer.gui.idle import IdleWork
from capviewer.gui.state import paging
from capviewer.gui.state.effects import Doubt, Effects
from capviewer.gui.state.pace import Pace
from capviewer.gui.state.pager import Pager
from capviewer.gui.state.painted import Painted, Scene
from capviewer.gui.state.structures import Structures
from capviewer.scoring import coverage
from capviewer.scoring.cap.rules import ATLAS, RuleSet, Structure
from capviewer.scoring.editing import hints
from capviewer.scoring.editing.automatic_stages import doubtful_epochs
from capviewer.scoring.hypnogram import NREM
from capviewer.scoring.judging.judge import Judgement, judge, with_findings
from capviewer.scoring.notices.notice import Findings
from capviewer.scoring.phases import APhase, Candidate, Decision, Manner, Status
from capviewer.scoring.review import History, Place, Step, now
from capviewer.scoring.scoring import Scoring
from capviewer.signals.activity import Activity
from capviewer.signals.derivation import Lead, find_lead
from capviewer.signals.phase_activity import PhaseActivity
from capviewer.signals.recording import Recording


class Session(QObject):
    changed = Signal()
    selection_changed = Signal()
    mode_changed = Signal()
    evidence_changed = Signal()
    examined = Signal()  # the findings have changed, and `changed` has been told
    said = Signal(str)
    gone_through = Signal()  # a key has just left the last page that was to review

    def __init__(
        self, recording: Recording, scoring: Scoring, scorer: str, place: Place | None = None
    ) -> None:
        super().__init__()
        place = place or Place()
        self.recording, self.scorer = recording, scorer
        self.history, self.pace = History(scoring), Pace(scoring)
        self.rechecked: set[float] = set()  # by onset, which a hint keeps when it is accepted
        self.pager = Pager(recording.duration_s, place.page_s, place.start_s)
        self.pager.setParent(self)  # or what is connected to it would keep the night in memory
        self.rules: RuleSet = ATLAS
        self.locked = ""  # why it cannot be changed
        self.staged_epoch: Span | None = None  # set in staging mode
        self.doubtful_epoch: Span | None = None  # the last one that the key for those went to
        self.measuring = False  # the mouse is the ruler
        self.hides_marks = False  # so that the EEG is judged unprompted
        self.evidence: dict[int, Sequence[Trace]] = {}  # by detector run
        self.index: int | None = None  # of the selected A phase
        self.hint: Candidate | None = None  # selected in place of an A phase
        self.painted, self.idle = Painted(), IdleWork(self)
        self.confirm: Callable[[str, str], bool] = lambda question, answer: True
        self._selected_id = place.selected
        self._unseen: Spans | None = None
        self._judgement: Judgement | None = None
        self._doubtful: tuple[object, Spans] = None, Spans()
        self._effects = Effects()
        self._doubts: list[Doubt] | None = None
        self._structures = Structures()
        self._is_moving = False
        self._leads: list[Lead] | None = None
        self._find_selected()
        self.pager.moved.connect(self._keep_selection_in_view)
        for signal in (self.pager.moved, self.pager.pointed, self.selection_changed):
            signal.connect(self.pace.note_action)

    @property
    def scoring(self) -> Scoring:
        return self.history.scoring

    @property
    def selected(self) -> APhase | None:
        return None if self.index is None else self.scoring.a_phases[self.index]

    @property
    def place(self) -> Place:
        return Place(self.pager.start_s, self.pager.page_s, self._selected_id)

    @property
    def scene(self) -> Scene:
        page, run_count = (self.pager.start_s, self.pager.page_s), len(self.scoring.runs)
        return Scene(*page, self._selected_id, self.hint, run_count, self.hides_marks)

    @property
    def unseen(self) -> Spans:
        """The NREM that has not been reviewed."""
        if self._unseen is None:
            self._unseen = coverage.unseen(self.scoring)
        return self._unseen

    @property
    def judgement(self) -> Judgement:
        if self._judgement is None:
            self._judgement = judge(self.scoring)
        return self._judgement

    @property
    def doubtful(self) -> Spans:
        """The automatic stages that are in doubt, and that the scorer has not yet given."""
        scoring = self.scoring
        if self._doubtful[0] != (made_of := (scoring.automatic_stages, scoring.stage_edits)):
            self._doubtful = made_of, Spans(doubtful_epochs(scoring))
        return self._doubtful[1]

    @property
    def not_analysed(self) -> list[Span]:
        """The recording before lights off and after lights on."""
        (off_s, on_s), end_s = self.scoring.limits, self.recording.duration_s
        return [span for span in ((0.0, off_s), (on_s, end_s)) if span[0] < span[1]]

    def hints_on_page(self) -> list[Candidate]:
        return hints.hints_in(self.scoring, self.pager.start_s, self.pager.end_s)

    def effect_of(self, hint: Candidate, scoring: Scoring | None = None) -> str:
        return self._effects.of(scoring or self.scoring, hint, self.rules).words

    @property
    def doubts(self) -> list[Doubt]:
        """The few decisions on which CAP rate turns most."""
        if self._doubts is None:
            nrem_s = self.structure().nrem.total_s
            self._doubts = self._effects.doubts(self.scoring, self.rules, nrem_s)
        return self._doubts

    def starts_ahead(self) -> list[float]:
        """The pages that the next key is likely to bring: a deciding key, or Page Down."""
        following = paging.next_start(self.scoring, self.unseen, self.pager.page)
        return [*([] if following is None else [following]), self.pager.clamped(self.pager.end_s)]

    def events_ahead(self) -> list[APhase]:
        """Those that the next deciding key may select, on this page or on the next."""
        here = self.pager.page
        pages = here, replace(here, start_s=self.starts_ahead()[0])
        found = []
        for page in pages:
            telling = filter(self.effect_of, hints.hints_in(self.scoring, page.start_s, page.end_s))
            stops = [*paging.due_on(self.scoring, page), *map(hints.as_phase, telling)]
            found += sorted(stops, key=lambda stop: stop.onset_s)[: 8 if page is here else 3]
        return found

    def index_of(self, phase_id: int | None) -> int | None:
        return next((i for i, p in enumerate(self.scoring.a_phases) if p.id == phase_id), None)

    def structure(self, with_pending: bool = False) -> Structure:
        return self._structures.of(self.scoring, self.rules, with_pending)

    def foresee(self, scoring: Scoring) -> object:
        """Work out now what the window would show of that scoring."""
        structure = self._structures.of(scoring, self.rules, with_pending=False)
        return structure.cap_rate_percent, structure.cycles

    def indices_in(self, start_s: float, end_s: float) -> list[int]:
        columns = self.scoring.columns
        return np.flatnonzero((columns.onset_s < end_s) & (columns.end_s > start_s)).tolist()

    def decision(self, manner: Manner = Manner.SINGLE) -> Decision:
        return Decision(self.scorer, now(), manner)

    def require_unlocked(self) -> None:
        if self.locked:
            raise CapviewerError(self.locked)

    def apply(
        self, name: str, scoring: Scoring, focus: int | None = None, start_s: float | None = None
    ) -> None:
        """Make a change as one step of undo, which goes back to the A phase with the id `focus`
        and to the page at `start_s`."""
        self.require_unlocked()
        self.history.record(name, scoring, focus, start_s)
        self.pace.note_change()
        self._became(focus)

    def begin_with(self, scoring: Scoring) -> None:
        """Set the scoring with no way back."""
        self.history = History(scoring)
        self._became(None)

    def set_findings(self, findings: Findings) -> None:
        """They are nobody's decision, so this is no step of undo."""
        is_pending = findings.are_awaited
        scoring = replace(self.scoring, findings=findings)
        self.history.amend(scoring if is_pending else with_findings(scoring, findings))
        self._unseen = self._judgement = self._doubts = None
        self.changed.emit()
        self.examined.emit()

    def undo(self) -> None:
        self.require_unlocked()
        self._travel(self.history.undo(), "Undid")

    def redo(self) -> None:
        self.require_unlocked()
        self._travel(self.history.redo(), "Redid")

    def set_rules(self, rules: RuleSet) -> None:
        self.rules = rules
        self._became(None)

    def align_pages(self, to_epochs: bool) -> None:
        hypnogram = self.scoring.hypnogram
        self.pager.align(paging.Epochs(hypnogram.start_s, hypnogram.epoch_s) if to_epochs else None)

    @contextmanager
    def one_move(self) -> Iterator[None]:
        """The panels hear only where the selection ends, and not of each step on its way."""
        self._is_moving = True
        try:
            yield
        finally:
            self._is_moving = False
            self._announce_selection()

    def select(self, index: int | None, reveal: bool = True) -> None:
        self.index, self.hint = index, None
        phase = self.selected
        self._selected_id = phase.id if phase else None
        if phase and reveal:
            self.pager.reveal(phase.onset_s, phase.end_s)
        self._announce_selection()

    def select_hint(self, hint: Candidate) -> None:
        self.index, self._selected_id, self.hint = None, None, hint
        self._announce_selection()

    def next_pending(self) -> int | None:
        """The next after the selection, or else the first of the night. Unsure ones come last."""
        pending = coverage.undecided(self.scoring)
        onsets = self.scoring.columns.onset_s
        first = (
            np.searchsorted(onsets, self.pager.start_s) if self.index is None else self.index + 1
        )
        in_turn = np.roll(pending, -int(np.searchsorted(pending, first)))
        sure = (int(index) for index in in_turn if not self.scoring.a_phases[index].unsure)
        return next(sure, int(in_turn[0]) if len(in_turn) else None)

    def eeg_leads(self) -> list[Lead]:
        """The leads that a detector would read."""
        if self._leads is None:
            self._leads = choose_leads(
                self.recording, nrem=self.scoring.hypnogram.spans(*NREM)
            ).leads
        return self._leads

    def forget_leads(self) -> None:
        self._leads = None

    def activity(self, onset_s: float, end_s: float, phase: APhase | None = None) -> Activity:
        """Around a span; for a candidate, as its detector measured it."""
        run = self.scoring.runs[phase.proposals[0].run] if phase and phase.proposals else None
        names, judge = (run.channels, activity_kind(run)) if run else ((), PhaseActivity)
        leads = [lead for name in names if (lead := find_lead(self.recording.channels, name))]
        span = onset_s, min(end_s, onset_s + 600)
        artefacts, stages = Spans(self.scoring.artefacts), stages_of(self.scoring.hypnogram)
        return judge.around(self.recording, leads or self.eeg_leads(), span, artefacts, stages)

    def _travel(self, step: Step | None, verb: str) -> None:
        if step is None:
            raise CapviewerError(f"there is nothing to {'undo' if verb == 'Undid' else 'redo'}")
        self.pace.note_change()
        self._became(step.focus)
        if step.start_s is not None:
            self.pager.go_exactly(step.start_s)
        elif step.focus is not None and self.selected:
            self.pager.reveal(self.selected.onset_s, self.selected.end_s)
        self.said.emit(f"{verb}: {step.name}")

    def _became(self, focus: int | None) -> None:
        self._unseen = self._judgement = self._doubts = self.hint = None
        self._selected_id = self._selected_id if focus is None else focus
        self._find_selected()
        self.align_pages(bool(self.pager.epochs))  # the stages may have moved
        self.changed.emit()
        self._announce_selection()

    def _announce_selection(self) -> None:
        if not self._is_moving:
            self.selection_changed.emit()

    def _find_selected(self) -> None:
        phases, index = self.scoring.a_phases, self.index
        if index is None or index >= len(phases) or phases[index].id != self._selected_id:
            self.index = self.index_of(self._selected_id)
        if self.index is None:
            self._selected_id = None

    def _keep_selection_in_view(self) -> None:
        """So that a key never decides an event that the scorer cannot see."""
        current = self.selected or self.hint
        if current and self.pager.shows(current.onset_s, current.end_s):
            return
        shown = self.indices_in(self.pager.start_s, self.pager.end_s)
        pending = [
            index for index in shown if self.scoring.a_phases[index].status == Status.PENDING
        ]
        self.select(next(iter(pending), None), reveal=False)
