"""Mark an answer, and name the rule behind each mistake. The rules are those of real scoring."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import fmean

import numpy as np

from capviewer.common.caching import kept_for_same_objects
from capviewer.common.formatting import counted
from capviewer.common.spans import Spans
from capviewer.scoring.cap.roles import describe_role
from capviewer.scoring.cap.rules import Role, Structure, apply_rules
from capviewer.scoring.phases import SUBTYPES, APhase, Status, Subtype, spans_of
from capviewer.scoring.scoring import Scoring
from capviewer.teaching.assignment import Answer, Assignment, Task, firm_phases
from capviewer.teaching.mistakes import SHARES, Fault, Marking, Mistake, overlap_s, wrong_subtype
from capviewer.teaching.phase_marking import mark_phases
from capviewer.teaching.stretch_ends import undecided

RATE_TOLERANCE = 0.5  # points
_Marker = Callable[[Assignment, Scoring], Marking]


def mark(assignment: Assignment, answer: Answer) -> Marking:
    if assignment.task == Task.MARK:
        return _above_luck(assignment, mark_phases(assignment, answer.scoring))
    if assignment.task == Task.RATE:
        return _mark_rate(assignment, answer)
    if assignment.task in _ON_GIVEN_PHASES:
        return _above_blind(assignment, answer.scoring)
    return _mark_goal(assignment, answer)


@kept_for_same_objects
def best_blind_score(assignment: Assignment) -> float:
    """The most that one key, pressed for every given phase, would earn."""
    given, marker = assignment.given, _ON_GIVEN_PHASES[assignment.task]
    keys: list[Callable[[APhase], APhase]] = [
        partial(replace, status=Status.ACCEPTED),
        partial(replace, status=Status.REJECTED),
        *(partial(replace, status=Status.ACCEPTED, subtype=subtype) for subtype in SUBTYPES),
    ]
    answers = (given.with_phases(map(key, given.a_phases)) for key in keys)
    return max(marker(assignment, answer).score for answer in answers)


def _above_blind(assignment: Assignment, answer: Scoring) -> Marking:
    """The score runs from the best answer that needs no looking, to the right one."""
    marking = _ON_GIVEN_PHASES[assignment.task](assignment, answer)
    blind = 0.0 if marking.score == 1 else best_blind_score(assignment)
    return _from(blind, marking, "The same answer for every phase")


def _above_luck(assignment: Assignment, marking: Marking) -> Marking:
    """With two keys to meet, marks at regular intervals are often right by luck."""
    if assignment.second is None or marking.score in (0, 1):
        return marking
    last_s, lucky = round(assignment.recording.duration_s) - 10, []
    for first_s in range(0, 25, 5):
        marks = (APhase(onset_s, 10, Subtype.A1) for onset_s in range(first_s, last_s, 25))
        lucky.append(mark_phases(assignment, assignment.given.with_phases(marks)).score)
    return _from(fmean(lucky), marking, "A mark every 25 s")


def _from(blind: float, marking: Marking, blind_answer: str) -> Marking:
    if not 0.005 < blind < 1:
        return marking
    remark = (
        f"Your answer is {marking.score:.0%} right. {blind_answer} would already be {blind:.0%} "
        "right, so only what is above that counts."
    )
    return replace(marking, score=max(marking.score - blind, 0) / (1 - blind), remark=remark)


def _mark_subtypes(assignment: Assignment, answer: Scoring) -> Marking:
    mistakes, asked = [], firm_phases(assignment.key)
    others = firm_phases(assignment.second) if assignment.second else ()
    for phase, own in zip(asked, answer.a_phases, strict=True):
        given = own.subtype if own.status == Status.ACCEPTED else None
        same = (p for p in others if overlap_s(p, phase) >= min(p.duration_s, phase.duration_s) / 2)
        if given not in (phase.subtype, *(other.subtype for other in same)):
            mistakes.append(wrong_subtype(assignment, phase, given))
    return Marking(1 - len(mistakes) / max(len(asked), 1), tuple(mistakes))


def _mark_sequences(assignment: Assignment, answer: Scoring) -> Marking:
    key, mistakes = assignment.key, []
    structure, unknown = apply_rules(key), undecided(key, assignment.recording.duration_s)
    for index, given in enumerate(answer.a_phases):
        row = structure.row_of[index]
        is_cap = structure.role[row] == Role.CYCLE
        right = {Status.ACCEPTED if is_cap else Status.REJECTED}
        if index and structure.row_of[index - 1] == row:
            right.add(Status.REJECTED)  # the second piece of a merged phase opens no cycle itself
        if given.status not in right and not unknown.contains(given.onset_s):
            fault = Fault.UNANSWERED if given.status == Status.PENDING else Fault.WRONG_ROLE
            rule = (
                f"it is {'CAP' if is_cap else 'non-CAP'}: {describe_role(key, structure, index)}."
            )
            mistakes.append(Mistake(fault, rule, given.onset_s))
    return Marking(1 - len(mistakes) / max(len(key.a_phases), 1), tuple(mistakes))


_ON_GIVEN_PHASES: dict[Task, _Marker] = {
    Task.CORRECT: mark_phases,
    Task.SUBTYPE: _mark_subtypes,
    Task.SEQUENCES: _mark_sequences,
}


def _mark_rate(assignment: Assignment, answer: Answer) -> Marking:
    structure = apply_rules(assignment.key)
    right = structure.cap_rate_percent or 0.0
    parts = " + ".join(f"({b:g} − {a:g})" for a, b in structure.sequences.tolist()) or "0"
    working = (
        f"CAP time is {parts} = {structure.cap.total_s:g} s, of {structure.nrem.total_s:g} "
        f"s of NREM: {right:.1f}%."
    )
    error = None if answer.number is None else answer.number - right
    if error is not None and abs(error) <= RATE_TOLERANCE:
        return Marking(1.0, (), working, {"rate_difference": error})
    slips = {
        rule: rate
        for rule, rate in usual_slips(assignment.key, structure).items()
        if answer.number is not None and abs(answer.number - rate) <= RATE_TOLERANCE
    }
    rule = next(
        iter(slips),
        "add the lengths of the sequences, each from its first onset to its last onset. Then "
        "divide by NREM time.",
    )
    gave = "" if answer.number is None else f", not {answer.number:g}%"
    mistake = Mistake(Fault.WRONG_RATE, f"it is {right:.1f}%{gave}: {rule}")
    return Marking(0.0, (mistake,), working, {"rate_difference": error})


def usual_slips(key: Scoring, structure: Structure) -> dict[str, float]:
    """The rate that each common misreading of the rules leads to, by the rule that it breaks."""
    nrem_s, cap_s = structure.nrem.total_s or 1.0, structure.cap.total_s
    closing_s = float((structure.end_s - structure.onset_s)[structure.role == Role.CLOSING].sum())
    onsets, ends = structure.onset_s, structure.end_s
    linked = Spans(np.column_stack([onsets[:-1], onsets[1:]])[onsets[1:] - ends[:-1] <= 60])
    unbroken = apply_rules(key, replace(structure.rules, breaking_stages=()))
    times_s = {
        "the A phase that closes a sequence is non-CAP, so stop at its onset.": cap_s + closing_s,
        "wake or REM between two A phases breaks the sequence.": unbroken.cap.total_s,
        "a sequence needs three A phases; a pair is non-CAP.": (linked & structure.nrem).total_s,
        "CAP time includes the B phases, not the A phases alone.": spans_of(key.accepted).total_s,
    }
    slips = {rule: 100 * time_s / nrem_s for rule, time_s in times_s.items()}
    return slips | {
        "divide CAP time by NREM time, and not by the whole recording.": 100
        * cap_s
        / key.hypnogram.end_s
    }


def _mark_goal(assignment: Assignment, answer: Answer) -> Marking:
    if lack := _lack(assignment, answer):
        return Marking(0.0, (Mistake(Fault.NOT_YET, lack),))
    return Marking(1.0, remark=assignment.goal.because)


def _lack(assignment: Assignment, answer: Answer) -> str:
    goal = assignment.goal
    if assignment.task == Task.CHOOSE:
        return "" if answer.number == goal.right else "look at the traces and the text again."
    if assignment.task == Task.SLIDER:
        made = Subtype.of_share(answer.number or 0.0)
        wanted = goal.subtype or made
        return f"that is {made}; {wanted} is {SHARES[wanted]} desynchronised." * (made != wanted)
    duration_s = assignment.recording.duration_s
    if undecided(answer.scoring, duration_s) and not undecided(assignment.key, duration_s):
        return (
            "keep the phases more than 60 s from both ends. Nearer to an end, nobody can tell "
            "whether a phase is CAP."
        )
    structure = apply_rules(answer.scoring)
    sequences, cycles = len(structure.sequences), len(structure.cycles)
    if goal.sequences not in (None, sequences) or goal.cycles not in (None, cycles):
        return f"you have {counted(sequences, 'sequence')} and {counted(cycles, 'cycle')}."
    all_in = np.isin(structure.role, (Role.CYCLE, Role.CLOSING)).all()
    is_rejected = any(phase.status == Status.REJECTED for phase in answer.scoring.a_phases)
    if sequences and (is_rejected or not all_in):
        return "keep every phase. Each must be in a sequence, or close one."
    return ""
