"""From the marks that are stages to their lengths, where a file leaves those out."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from capviewer.common.errors import Remark
from capviewer.formats.scorings.marks import Mark, Timing

USUAL_EPOCHS_S = (30.0, 20.0, 15.0, 10.0, 5.0, 4.0)
ROUNDING_S = 1.0  # exports that print whole seconds make epochs overlap by this much
CHANGES_ONLY = Remark(
    "it lists changes of stage: each time was taken as the start of its stage, "
    "and the last stage was given one epoch",
    "changes_only",
)
_MOST_EPOCHS = 5000  # more rows than this, one apart, are seconds and not epochs


def steps_of(staged: Sequence[Mark]) -> list[float]:
    return [b.onset_s - a.onset_s for a, b in pairwise(staged) if b.onset_s > a.onset_s]


def epoch_length(staged: Sequence[Mark]) -> float | None:
    """The longest usual epoch that the rows' lengths, or else their steps, are made of."""
    lengths = [mark.duration_s for mark in staged if mark.duration_s]
    steps = steps_of(staged)
    evidence = lengths or steps
    usual, rows = Counter(evidence).most_common(1)[0] if evidence else (30.0, 0)
    if rows > max(len(evidence) / 2, 3) and _repeats(staged) and is_in_another_unit(usual, rows):
        return None
    for epoch_s in USUAL_EPOCHS_S:
        fitting = sum(abs(x - max(round(x / epoch_s), 1) * epoch_s) < 0.51 for x in evidence)
        if fitting >= 0.9 * len(evidence):
            return 60.0 if not lengths and _is_by_minute(staged, steps) else epoch_s
    if lengths:
        return 30.0
    return 1.0 if min(steps) == 1 and len(steps) > _MOST_EPOCHS else None  # a stage every second


def _is_by_minute(staged: Sequence[Mark], steps: Sequence[float]) -> bool:
    """A list of changes may have a minute as its shortest step too, but few such steps."""
    return bool(_repeats(staged)) and min(steps) > 59 and median(steps) < 61


def is_in_another_unit(step: float, rows: int) -> bool:
    """Whether rows this far apart can hardly be timed in seconds."""
    return step > 300 or (step <= 1 and rows <= _MOST_EPOCHS)


def without_empty(staged: Sequence[Mark], timing: Timing) -> list[Mark]:
    """Cropping at a change of stage leaves the stage beyond it, with no length."""
    timed = [mark for mark in staged if mark.duration_s]
    if not timed or len(staged) - len(timed) > max(len(timed), 3):
        return list(staged)  # no length means an epoch
    edges = {round(mark.onset_s, 1) for mark in timed}
    if timing == Timing.FIXED:  # in a table, the last row's length may have been left blank
        edges |= {round(timed[-1].end_s, 1)} & {round(staged[-1].onset_s, 1)}
    return [mark for mark in staged if mark.duration_s or round(mark.onset_s, 1) not in edges]


def with_lengths(staged: Sequence[Mark], epoch_s: float, warnings: list[str]) -> list[Mark]:
    """A stage with no length lasts an epoch or, in a list of changes, until the next stage."""
    if any(mark.duration_s for mark in staged):
        extra_s = 1 if _ends_are_inclusive(staged) else 0
        if not extra_s and all(mark.duration_s for mark in staged):
            return list(staged)
        return [mark._replace(duration_s=(mark.duration_s or epoch_s) + extra_s) for mark in staged]
    staged = _on_grid(staged, epoch_s)
    lengths = [b.onset_s - a.onset_s for a, b in pairwise(staged)]
    long = sum(length > epoch_s + ROUNDING_S for length in lengths)
    repeats = _repeats(staged)
    if long and (not repeats or (long > len(lengths) / 2 and repeats < len(lengths) / 3)):
        warnings.append(CHANGES_ONLY)
        return [m._replace(duration_s=s) for m, s in zip(staged, [*lengths, epoch_s], strict=True)]
    return [mark._replace(duration_s=epoch_s) for mark in staged]


def _repeats(staged: Sequence[Mark]) -> int:
    """A list of changes has no stage twice in a row; a list of epochs has many."""
    return sum(a.label == b.label and a.onset_s < b.onset_s for a, b in pairwise(staged))


def _on_grid(staged: Sequence[Mark], epoch_s: float) -> Sequence[Mark]:
    """Markers that were set live come a few tenths of a second early or late."""
    first_s = staged[0].onset_s if staged else 0.0
    grid = [first_s + round((mark.onset_s - first_s) / epoch_s) * epoch_s for mark in staged]
    if epoch_s < 10 or any(abs(m.onset_s - t) > 0.5 for m, t in zip(staged, grid, strict=True)):
        return staged
    return [mark._replace(onset_s=t) for mark, t in zip(staged, grid, strict=True)]


def _ends_are_inclusive(staged: Sequence[Mark]) -> bool:
    """Whether each stage ends at its last second, as in 23:30:00 to 23:30:29."""
    return len(staged) > 1 and all(abs(mark.duration_s % 10 - 9) < 0.01 for mark in staged)
