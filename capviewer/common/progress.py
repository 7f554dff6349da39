"""How long jobs report progress and learn that they were cancelled."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called often with the share done, 0 to 1. It raises CancelledError to stop the job."""


def silent(share: float) -> None:
    """Progress that nobody watches."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a step that fills `start` to `end` of the whole."""
    return lambda share: progress(start + share * (end - start))
