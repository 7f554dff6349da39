"""The outcome of marking: a score, and each mistake with the rule behind it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

from capviewer.common.formatting import elapsed, seconds
from capviewer.scoring.cap.rules import LONGEST_S, SHORTEST_S
from capviewer.scoring.hypnogram import NREM
from capviewer.scoring.phases import APhase, Subtype
from capviewer.teaching.assignment import Assignment
from capviewer.teaching.simulator.plan import Pattern, Planted

SHARES = {Subtype.A1: "under 20%", Subtype.A2: "20 to 50%", Subtype.A3: "over 50%"}
_NO_PHASE = {
    Pattern.K_COMPLEX: (
        "a single K-complex is not an A phase. There must be several in a row, or a fast rhythm "
        "after it."
    ),
    Pattern.SPINDLE: (
        "a single spindle is not an A phase. Spindles belong to the background of sleep."
    ),
    Pattern.SLOW_WAVE: (
        "a single large slow wave is not an A phase, because it lasts less than 2 s."
    ),
    Pattern.SWEAT: (
        "this very slow drift is caused by sweat. It shows at the forehead, not on most leads."
    ),
}
_ABOUT_ONE_WAVE_S = 5.0  # a longer mark was not meant for the spindle that it happens to cover


class Fault(StrEnum):
    MISS = "Missed"
    FALSE_MARK = "False mark"
    WRONG_EDGE = "Wrong edge"
    WRONG_SUBTYPE = "Wrong subtype"
    FRAGMENTED = "In pieces"
    JOINED = "Joined"
    WRONG_ROLE = "Wrong role in CAP"
    WRONG_RATE = "Wrong rate"
    UNANSWERED = "Unanswered"
    NOT_YET = "Not yet"

    @classmethod
    def _missing_(cls, value: object) -> "Fault | None":
        """Stored results may have an earlier name."""
        return cls.WRONG_ROLE if value == "Wrong standing" else None


@dataclass(frozen=True)
class Mistake:
    fault: Fault
    rule: str
    onset_s: float | None = None

    def __str__(self) -> str:
        where = "" if self.onset_s is None else f" at {elapsed(self.onset_s)}"
        return f"{self.fault}{where}: {self.rule}"


@dataclass(frozen=True)
class Marking:
    score: float  # 0 to 1
    mistakes: tuple[Mistake, ...] = ()
    remark: str = ""
    figures: dict[str, float | None] = field(default_factory=dict)  # see results.FIGURES


def overlap_s(one: APhase | Planted, other: APhase | Planted) -> float:
    return max(min(one.end_s, other.end_s) - max(one.onset_s, other.onset_s), 0.0)


def overlapping(phase: APhase, others: Iterable[APhase]) -> list[APhase]:
    return [other for other in others if overlap_s(phase, other)]


def planted_under(assignment: Assignment, phase: APhase) -> Planted | None:
    """The simulated event that fills most of it. A spindle comes last."""
    events = assignment.plan.events if assignment.plan else ()
    onset_s, end_s = phase.onset_s, phase.end_s
    near = (event for event in events if event.onset_s < end_s and event.end_s > onset_s)
    under = (event for event in near if overlap_s(event, phase))
    return max(
        under, key=lambda e: (e.pattern != Pattern.SPINDLE, overlap_s(e, phase)), default=None
    )


def missed(assignment: Assignment, phase: APhase, more: str = "") -> Mistake:
    if event := planted_under(assignment, phase):
        rule = (
            "activity that is a third higher than the background for 2 s or more is an A phase "
            f"({event.pattern}, {phase.subtype})."
        )
    else:
        rule = f"the key has an {phase.subtype} of {seconds(round(phase.duration_s, 1))} here."
    return Mistake(Fault.MISS, rule + more + _teachers_note(assignment, phase), phase.onset_s)


def false_mark(assignment: Assignment, mark: APhase, more: str = "") -> Mistake:
    rule = _why_no_phase(assignment, mark) + more + _teachers_note(assignment, mark)
    return Mistake(Fault.FALSE_MARK, rule, mark.onset_s)


def wrong_edge(phase: APhase, edge: str, error_s: float) -> Mistake:
    rule = (
        f"the {edge} is {seconds(round(abs(error_s), 1))} too {'late' if error_s > 0 else 'early'}."
        " A phase lasts while most leads differ from their background, in amplitude or frequency."
    )
    return Mistake(Fault.WRONG_EDGE, rule, phase.onset_s)


def wrong_subtype(assignment: Assignment, phase: APhase, given: Subtype | None) -> Mistake:
    event = planted_under(assignment, phase)
    rule = f"{'it is' if event else 'the key says'} {phase.subtype}"
    rule += f", not {given}: " if given else ": "
    if event and event.pattern == Pattern.MOVEMENT:
        rule += "a movement artefact within a sequence is A3."
    else:
        here = f" (here {event.share:.0%})" if event else ""
        rule += f"{SHARES[phase.subtype]} of it is desynchronised{here}."
    fault = Fault.WRONG_SUBTYPE if given else Fault.UNANSWERED
    return Mistake(fault, rule + _teachers_note(assignment, phase), phase.onset_s)


def _why_no_phase(assignment: Assignment, mark: APhase) -> str:
    event, stage = planted_under(assignment, mark), assignment.key.hypnogram.stage_at(mark.onset_s)
    if stage not in NREM:
        return f"an A phase begins in NREM sleep, and this epoch is {stage}."
    if event and event.pattern in _NO_PHASE:
        fills_it = overlap_s(event, mark) >= mark.duration_s / 2
        if fills_it or mark.duration_s <= _ABOUT_ONE_WAVE_S:
            return _NO_PHASE[event.pattern]
    if not SHORTEST_S <= mark.duration_s <= LONGEST_S:
        return "an A phase lasts 2 s or more, and 60 s at most."
    if overlapping(mark, assignment.key.accepted):
        return "most of this mark lies outside the A phase that it touches."
    if assignment.plan is None:  # of real EEG, only the scorer's judgement is known
        return "the key has no A phase here."
    return "on most leads, nothing here is a third higher than the 2 s before and after it."


def _teachers_note(assignment: Assignment, phase: APhase) -> str:
    notes = [p.note for p in overlapping(phase, assignment.key.a_phases) if p.note]
    return f" The teacher's note: {'; '.join(notes)}" if notes else ""
