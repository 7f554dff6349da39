"""From text to rows of cells, whatever separates them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from capviewer.common import limits
from capviewer.common.errors import CapviewerError
from capviewer.formats.dates import parse_stamp, possible_dates
from capviewer.formats.scorings.labels import is_scoring_label
from capviewer.formats.scorings.table.fixed_width import by_position
from capviewer.formats.text import parse_number

_ALIGNED, _SPACED = "  ", " "
_REAL = ("\t", ";", "|", ",")
_SAMPLE_LINES = 150
_CLOSE = 0.8  # of the best score
_TITLE = re.compile(r"# |[^\W\d][^\d:,;\t|]{0,40}:\s")
_COMMENT = re.compile(r"#(?!$|N/[AD]$|NV$|[A-ZÜ/0¡¿]+[!?]$)")  # a spreadsheet's #N/A is no comment


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def text(self) -> str:
        return " ".join(self.filled)

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(self.cells[0]))


@lru_cache(maxsize=2048)  # each cell is asked about once for each possible separator
def is_figure(cell: str) -> bool:
    return cell[:1] != "" and (parse_number(cell) is not None or parse_stamp(cell) is not None)


def split_rows(text: str) -> list[Row]:
    """The rows that are not empty."""
    if text.count("\n") > 2 * limits.ROWS:
        raise CapviewerError(limits.TOO_MANY_ROWS, code="too_many_rows")
    lines = [line[:2000] for line in text.split("\n") if line.strip()]
    separator = _separator(tuple(lines[:: max(1, len(lines) // _SAMPLE_LINES)]))
    try:
        return kept_rows(_split(text, separator, csv.QUOTE_MINIMAL))
    except csv.Error:  # a stray quotation mark, which would swallow the rows after it
        pass
    try:
        return kept_rows(_split(text, separator, csv.QUOTE_NONE))
    except csv.Error as error:
        raise CapviewerError(f"it cannot be read as a table ({error})", code="bad_table") from error


@lru_cache(maxsize=8)  # a file is read to learn what it holds, and again to place it
def _separator(sample: tuple[str, ...]) -> str:
    """Spaces also part the words of titles, so a real separator wins unless it is far behind."""
    lines = Counter([line for line in sample if not _TITLE.match(line)] or sample)
    text = "".join(lines)
    absent = [each for each in _REAL if each not in text]  # they all leave each line whole
    scores = {each: _sense(lines, each) for each in _REAL if each not in absent[1:]}
    real = max(scores, key=lambda separator: scores[separator])
    if min(scores[real]) >= _CLOSE * lines.total():
        return real  # no other could be far ahead
    scores |= {each: _sense(lines, each) for each in (_ALIGNED, _SPACED)}
    best = max(scores, key=lambda separator: scores[separator])
    is_close = all(a >= _CLOSE * b for a, b in zip(scores[real], scores[best], strict=True))
    # A comma may be a decimal one, so the figures that it parts prove nothing.
    is_close |= real != "," and 0 < _figures(lines, real) >= _figures(lines, best)
    return real if is_close else best


def _figures(lines: Counter[str], separator: str) -> int:
    rows = ((_split_line(line, separator), count) for line, count in lines.items())
    return sum(count * sum(map(is_figure, cells)) for cells, count in rows if len(cells) > 1)


def kept_rows(numbered: Iterable[tuple[int, list[str]]]) -> list[Row]:
    rows = []
    for line, raw in numbered:
        cells = [cell.strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > limits.COLUMNS:
            raise CapviewerError(
                f"line {line} has over {limits.COLUMNS} columns, which is the limit",
                code="too_many_columns",
            )
        if cells:
            rows.append(Row(line, cells))
        if len(rows) > limits.ROWS:
            raise CapviewerError(limits.TOO_MANY_ROWS, code="too_many_rows")
    return rows


def _split(text: str, separator: str, quoting: int) -> Iterator[tuple[int, list[str]]]:
    if separator in (_ALIGNED, _SPACED):
        lines = text.split("\n")
        placed = by_position(lines) if separator == _ALIGNED else {}
        for index, line in enumerate(lines):
            yield index + 1, placed.get(index) or _split_line(line, separator)
        return
    dialect: dict[str, Any] = {"delimiter": separator, "quoting": quoting, "skipinitialspace": True}
    # Strict, but for spaces that pad a quoted cell.
    text = re.sub(rf'" +(?=[{re.escape(separator)}\n])', '"', text)
    reader = csv.reader(io.StringIO(text), strict=True, **dialect)
    yield from ((reader.line_num, cells) for cells in reader)


def _split_line(line: str, separator: str) -> list[str]:
    if line.startswith("# "):
        return [line]
    if separator == _ALIGNED:
        return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
    if separator == _SPACED:
        return _words_joined([word.strip('"') for word in line.split()])
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])]


def _words_joined(words: list[str]) -> list[str]:
    """Single spaces part the figures, but not the words of a label such as "Sleep stage 2"."""
    if len(words) > limits.COLUMNS or not any(map(is_figure, words)):
        return words
    cells: list[str] = []
    for word in words:
        joined = f"{cells[-1]} {word}" if cells else ""
        in_label = bool(cells) and not is_figure(cells[-1]) and not possible_dates(cells[-1])
        is_meridiem = bool(cells) and word.lower() in ("am", "pm")
        if is_meridiem or (in_label and (not is_figure(word) or is_scoring_label(joined))):
            cells[-1] = joined
        else:
            cells.append(word)
    return cells


def _sense(lines: Counter[str], separator: str) -> tuple[int, int, int]:
    """With this separator: how many lines read as a scoring's rows, have a figure, have a label."""
    understood = with_figure = with_label = 0
    for line, count in lines.items():
        cells = [cell for cell in _split_line(line, separator) if cell]
        figures, labels = sum(map(is_figure, cells)), sum(map(is_scoring_label, cells))
        understood += count * (bool(figures and labels) or 0 < figures + labels == len(cells))
        with_figure += count * (bool(figures) and len(cells) > 1)
        with_label += count * (bool(labels) and separator != _SPACED)
    return understood, with_figure, with_label
