"""What is shown after marking: the words, and the lanes under the traces."""

from html import escape

from capviewer.common.formatting import elapsed
from capviewer.gui.traces.marks import Lane
from capviewer.scoring.phases import Event
from capviewer.scoring.scoring import Scoring
from capviewer.teaching.assignment import SEARCHING, Assignment, open_spans
from capviewer.teaching.mistakes import Marking, Mistake
from capviewer.teaching.simulator.plan import Pattern


def marking_html(assignment: Assignment, marking: Marking, final: bool) -> str:
    """Each mistake links to its time."""
    verdict = "Right." if marking.score == 1 else f"Score: {marking.score:.0%}" * final
    lines = [
        f"<b>{verdict}</b>" * bool(verdict),
        *map(_mistake_html, marking.mistakes),
        *map(escape, [marking.remark, *_about_the_key(assignment)]),
    ]
    return "".join(f"<p>{line}</p>" for line in lines if line)


def key_lanes(assignment: Assignment) -> list[Lane]:
    lanes = [*named_events(assignment), _lane("Answer", assignment.key)]
    return lanes + ([_lane("Answer 2", assignment.second)] if assignment.second else [])


def named_events(assignment: Assignment) -> list[Lane]:
    plan = assignment.plan
    if plan is None:
        return []
    is_long = assignment.page_s > 60  # the spindles' names would crowd out the rest
    named = (e for e in plan.events if not (is_long and e.pattern == Pattern.SPINDLE))
    what = Lane("What", [Event(e.onset_s, e.duration_s, e.pattern) for e in named])
    return [what, Lane("Body", plan.scored)] if plan.scored else [what]


def _lane(title: str, key: Scoring) -> Lane:
    shown = (phase for phase in key.a_phases if phase.unsure or phase in key.accepted)
    events = [Event(p.onset_s, p.duration_s, "open" if p.unsure else p.subtype) for p in shown]
    return Lane(title, events)


def _mistake_html(mistake: Mistake) -> str:
    if mistake.onset_s is None:
        return escape(str(mistake))
    link = f"<a href='{mistake.onset_s}'>{mistake.fault} at {elapsed(mistake.onset_s)}</a>"
    return f"{link}: {escape(mistake.rule)}"


def _about_the_key(assignment: Assignment) -> list[str]:
    key = assignment.key
    lines = [f"Note at {elapsed(p.onset_s)}: {p.note}" for p in key.a_phases if p.note]
    if assignment.task in SEARCHING and not key.a_phases:
        lines.append("This stretch has no A phase. Much of sleep is like this.")
    if assignment.task in SEARCHING and open_spans(key):
        lines.append(
            "Where the answer key says “open”, scorers could differ. Either answer is right."
        )
    if assignment.second:
        lines.append("This night has a second scoring. It counts as right too.")
    if assignment.chosen_for:
        lines.append(f"This stretch was chosen to show {assignment.chosen_for}.")
    return lines
