"""An answer from a result, shown again on its traces and against its key."""

from collections.abc import Callable
from functools import partial

from capviewer.common.errors import CapviewerError
from capviewer.gui.commands import Commands
from capviewer.gui.teach.assignment_page import AssignmentPage
from capviewer.gui.teach.inputs import Rate
from capviewer.teaching.mistakes import Marking
from capviewer.teaching.results import Result


class ReplayPage(AssignmentPage):
    def __init__(
        self,
        result: Result,
        index: int,
        commands: Commands,
        replay: Callable[[Result, int], object],
        leave: Callable[[], object],
    ) -> None:
        item, count = result.items[index], len(result.items)
        if item.replay is None:
            raise CapviewerError(
                "this result is from an earlier version of capviewer, which did not save the "
                "student's marks"
            )
        steps = {"Back to the result": leave}
        if index:
            steps["Previous question"] = partial(replay, result, index - 1)
        heading = f"The answer of {result.student[:30] or 'a student'}: {index + 1} of {count}"
        super().__init__(item.replay.assignment(item.title), heading, commands, steps)
        is_last = index + 1 == count
        self.go_on = leave if is_last else partial(replay, result, index + 1)
        if isinstance(self.input, Rate) and item.replay.number is not None:
            self.input.entry.setText(f"{item.replay.number:g}")
        self.show_marking(Marking(item.score, item.replay.mistakes, item.replay.remark), True)
        self.name_submit("Finish" if is_last else "Next question")
