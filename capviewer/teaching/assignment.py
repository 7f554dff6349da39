"""Something for a student to do on live traces: a lesson's step, an exercise, or a case."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

from capviewer.common.spans import Spans
from capviewer.detectors.base import Trace
from capviewer.scoring.phases import APhase, Status, Subtype
from capviewer.scoring.scoring import Scoring, numbered
from capviewer.signals.activity import Activity
from capviewer.signals.channels import ChannelType
from capviewer.signals.edges import Edges
from capviewer.signals.recording import ArrayRecording
from capviewer.teaching.simulator.plan import Plan
from capviewer.teaching.simulator.render import in_memory

_DRAWS = 60


class Task(StrEnum):
    MARK = "mark"
    SUBTYPE = "subtype"
    SEQUENCES = "sequences"
    RATE = "rate"
    CORRECT = "correct"
    # In lessons only:
    CHOOSE = "choose"
    ARRANGE = "arrange"
    SLIDER = "slider"


INSTRUCTIONS = {
    Task.MARK: (
        "Drag across each A phase, then press 1, 2 or 3 for its subtype. Delete rejects a mark."
    ),
    Task.SUBTYPE: "Press 1, 2 or 3 to give each marked phase its subtype.",
    Task.SEQUENCES: (
        "For each A phase, press Enter if it opens a CAP cycle, or Delete if it is non-CAP."
    ),
    Task.RATE: "Work out the CAP rate of this stretch, and type it in.",
    Task.CORRECT: "Accept (Enter, or 1, 2, 3) or reject (Delete) each candidate. Drag wrong edges, "
    "merge fragments (M), and draw what was missed.",
    Task.CHOOSE: "",
    Task.ARRANGE: (
        "Drag a phase by its middle to move it, or by an edge to resize it. The EEG follows."
    ),
    Task.SLIDER: "Move the slider.",
}


@dataclass(frozen=True)
class Goal:
    """What a task that has no key asks for."""

    question: str = ""
    answers: tuple[str, ...] = ()
    right: int = 0  # index into the answers
    because: str = ""
    sequences: int | None = None
    cycles: int | None = None
    subtype: Subtype | None = None


@dataclass(frozen=True)
class Assignment:
    task: Task
    title: str
    text: str  # Markdown, but plain for a teacher's case
    recording: ArrayRecording
    key: Scoring
    given: Scoring
    plan: Plan | None = None
    page_s: float = 60.0
    tolerance_s: float = 1.5  # of an edge
    names_events: bool = False
    goal: Goal = field(default_factory=Goal)
    evidence: Sequence[Trace] = ()


@dataclass(frozen=True)
class Answer:
    scoring: Scoring
    number: float | None = None  # a rate, the index of a choice, or the slider's share


def as_pending(key: Scoring, phases: Sequence[APhase] | None = None) -> Scoring:
    pending = (
        replace(p, status=Status.PENDING) for p in (key.a_phases if phases is None else phases)
    )
    return replace(key, a_phases=numbered(pending))


def without_subtypes(key: Scoring) -> Scoring:
    return as_pending(key, [replace(phase, subtype=Subtype.A1) for phase in key.a_phases])


def untruths(plan: Plan, recording: ArrayRecording) -> list[str]:
    """Where the signal, measured as a real one would be, does not bear out the plan."""
    activity = Activity.around(recording, recording.leads_of(ChannelType.EEG), (0, plan.duration_s))
    edges, found = Edges(activity), []
    planted = Spans((event.onset_s - 2, event.end_s + 2) for event in plan.events if event.subtype)
    for event in (event for event in plan.events if event.subtype):
        span = event.onset_s, event.end_s
        contrast, fitted = activity.contrast(*span), edges.fit(*span)
        if Subtype.of_share(activity.desynchronised_share(*span)) != event.subtype:
            found.append(f"the {event.subtype} at {event.onset_s:g} s measures as another subtype")
        if not (contrast and contrast.meets_rule and fitted):
            found.append(f"the phase at {event.onset_s:g} s does not stand out")
        elif Spans([fitted]).total_s - planted.seconds_in(*fitted) > 0.5:
            found.append(f"the phase at {event.onset_s:g} s runs on into the background")
    for onset_s, end_s in edges.under(0, plan.duration_s):
        contrast = activity.contrast(onset_s, end_s)
        if (
            end_s - onset_s > 3
            and contrast
            and contrast.meets_rule
            and not planted.touches(onset_s, end_s)
        ):
            found.append(f"the background at {onset_s:g} s passes for an A phase")
    return found


def truthful(plan: Plan, draws: int = _DRAWS) -> tuple[Plan, ArrayRecording, list[str]]:
    """Draw the noise again until the signal bears out the plan; failing that, the truest draw,
    with its untruths."""

    def draw(number: int) -> tuple[Plan, ArrayRecording, list[str]]:
        drawn = replace(plan, seed=plan.seed * _DRAWS + number)
        recording = in_memory(drawn)
        return drawn, recording, untruths(drawn, recording)

    best = draw(0)
    for number in range(1, draws):
        if not best[2]:
            break
        best = min(best, draw(number), key=lambda each: len(each[2]))
    return best
