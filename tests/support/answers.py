from collections import defaultdict
from dataclasses import replace

import numpy as np

from capviewer.scoring.cap.rules import apply_rules
from capviewer.scoring.measuring.measures import measure
from capviewer.scoring.phases import APhase, Status, Subtype
from capviewer.scoring.scoring import numbered
from capviewer.teaching.assignment import Answer, Task, firm_phases
from capviewer.teaching.marking import mark


def perfect(assignment):
    key = assignment.key.with_phases(firm_phases(assignment.key))
    if assignment.task == Task.SEQUENCES:
        cap = apply_rules(key).cap
        decided = (
            replace(p, status=Status.ACCEPTED if cap.contains(p.onset_s) else Status.REJECTED)
            for p in key.a_phases
        )
        return Answer(key.with_phases(decided))
    return Answer(
        key,
        round(measure(key).cap_rate_percent, 1)
        if assignment.task == Task.RATE
        else assignment.goal.right,
    )


def sat(paper, answer_of, student="student"):
    while paper.advance():
        task = paper.assignment()
        answer = answer_of(task)
        paper.record(task, answer, mark(task, answer))
    return paper.result(student)


def _drawn(assignment, every_s, length_s, subtype="A1", first_s=0):
    onsets = np.arange(first_s, assignment.recording.duration_s - length_s + 1, every_s).tolist()
    marks = (APhase(onset_s, length_s, Subtype(subtype)) for onset_s in onsets)
    return replace(assignment.given, a_phases=numbered(marks))


def _decided(assignment, **changes):
    return assignment.given.with_phases(replace(p, **changes) for p in assignment.given.a_phases)


def blind_answers(assignment):
    """By name, the answers that can be given without looking at the traces."""
    if assignment.task == Task.RATE:
        return {f"type {rate}": Answer(assignment.given, rate) for rate in (0, 30, 50, 100)}
    scorings = {"do nothing": assignment.given}
    if assignment.task in (Task.MARK, Task.CORRECT):
        scorings["paint all"] = _drawn(assignment, 1e6, assignment.recording.duration_s)
        scorings["paint each epoch"] = _drawn(assignment, 30, 27.5, "A3")
        scorings["a mark every 10 s"] = _drawn(assignment, 10, 6)
        for length_s in (3, 5, 8, 12):
            scorings[f"{length_s} s every 25 s"] = _drawn(assignment, 25, length_s, first_s=10)
    if assignment.task != Task.MARK:
        scorings["accept all"] = _decided(assignment, status=Status.ACCEPTED)
        scorings["reject all"] = _decided(assignment, status=Status.REJECTED)
        for subtype in Subtype:
            scorings[f"always {subtype}"] = _decided(
                assignment, status=Status.ACCEPTED, subtype=subtype
            )
    return {name: Answer(scoring) for name, scoring in scorings.items()}


def blind_means(assignments):
    scores = defaultdict(list)
    for assignment in assignments:
        for name, answer in blind_answers(assignment).items():
            scores[name].append(mark(assignment, answer).score)
    return {name: float(np.mean(each)) for name, each in scores.items()}
