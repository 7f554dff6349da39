"""The warnings about where the stages came from. They follow the stages through undo and redo."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from capviewer.gui.state.session import Session
from capviewer.scoring.scoring import Scoring


class StageWarnings(QObject):
    replaced = Signal(list, list)  # those that no longer hold, and those that do

    def __init__(self, session: Session, stored: Sequence[str]) -> None:
        super().__init__(session)
        self.session = session
        self.current = list(stored)
        self._by_origin = {_origin(session.scoring): self.current}
        session.changed.connect(self._follow)

    def set(self, warnings: Sequence[str]) -> None:
        """For the stages that the night has now."""
        self._by_origin[_origin(self.session.scoring)] = list(warnings)
        self._follow()

    def _follow(self) -> None:
        before = self.current
        self.current = self._by_origin.get(_origin(self.session.scoring), [])
        if self.current != before:
            self.replaced.emit(before, self.current)


def _origin(scoring: Scoring) -> tuple[str, ...]:
    automatic = scoring.automatic_stages
    return scoring.source, scoring.source_digest, automatic.method if automatic else ""
