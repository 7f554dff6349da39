from dataclasses import replace

from capviewer.scoring.measures import measure
from capviewer.scoring.phases import Status
from capviewer.scoring.rules import apply_rules
from capviewer.teaching.assignment import Answer, Task


def perfect(assignment):
    key = assignment.key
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
