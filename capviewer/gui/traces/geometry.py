"""Where everything is on a page, in the widget's pixels."""

from dataclasses import dataclass
from typing import Any

from capviewer.gui.state.display import Row

LANE = 18
CAP_LANE = 34
RIGHT_GUTTER = 66
SHORTEST_ROW = 18
_FIT_SHARE = 0.45  # of a row's height, on each side of its middle


@dataclass(frozen=True)
class Geometry:
    width: int
    height: int
    left: int
    start_s: float
    page_s: float
    row_count: int
    lane_count: int  # under the traces, above the CAP lane
    has_cap_lane: bool
    pixels_per_mm: float

    @property
    def end_s(self) -> float:
        return self.start_s + self.page_s

    @property
    def right(self) -> int:
        return max(self.width - RIGHT_GUTTER, self.left + 1)

    @property
    def top(self) -> int:
        """Under the stages, and the labels of the A phases."""
        return 2 * LANE

    @property
    def bottom(self) -> int:
        return max(self.cap_top - self.lane_count * LANE, self.top + 1)

    @property
    def cap_top(self) -> int:
        return self.height - LANE - CAP_LANE * self.has_cap_lane

    @property
    def rows_shown(self) -> int:
        return max(min(self.row_count, (self.bottom - self.top) // SHORTEST_ROW), 1)

    @property
    def row_height(self) -> float:
        return (self.bottom - self.top) / self.rows_shown

    @property
    def pixels_per_s(self) -> float:
        return (self.right - self.left) / self.page_s

    def x(self, time_s: Any) -> Any:
        return self.left + (time_s - self.start_s) * self.pixels_per_s

    def span(self, onset_s: float, end_s: float) -> tuple[int, int]:
        """The left and the width of the part of a span that is on the page."""
        left = round(max(self.x(onset_s), self.left))
        return left, max(round(min(self.x(end_s), self.right)) - left, 1)

    def time_at(self, x: float) -> float:
        return self.start_s + (min(max(x, self.left), self.right) - self.left) / self.pixels_per_s

    def middle(self, row: int) -> float:
        return self.top + (row + 0.5) * self.row_height

    def row_at(self, y: float) -> int:
        return min(max(int((y - self.top) / self.row_height), 0), self.rows_shown - 1)

    def pixels_per_unit(self, row: Row) -> float:
        if row.style.per_mm:
            return self.pixels_per_mm / row.style.per_mm
        return _FIT_SHARE * min(self.row_height, 70) / row.swing
