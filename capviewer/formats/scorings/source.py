"""A scoring file, opened as the kind of container that it is."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from capviewer.common import limits
from capviewer.common.errors import CapviewerError
from capviewer.formats.scorings.marks import Marks
from capviewer.formats.scorings.options import ImportOptions
from capviewer.formats.scorings.table.cells import Row, split_rows
from capviewer.formats.scorings.table.layout import Table
from capviewer.formats.scorings.workbook import looks_like_workbook, read_sheets, scoring_sheet
from capviewer.formats.scorings.xml_tree import parse_xml
from capviewer.formats.text import decode, narrowed, read_limited

_JSON = re.compile(r'\s*(?:\{|\[\s*(?:[\[{"]|\]\s*$|(?:-?[\d.]+|null)\s*[,\]]))')
_PASTED = re.compile(r"(?:(?:```|//|#|/\*)[^\n]*\n){1,5}")


class Container(Enum):
    ROWS = "a table"  # text, or a workbook
    XML = "an XML file"
    JSON = "a JSON file"
    MATLAB = "a MATLAB file"
    WFDB = "a file of PhysioNet annotations"


class Source:
    """Each view of the content is made when it is first asked for."""

    def __init__(self, path: Path, options: ImportOptions) -> None:
        self.path, self.options = path, options
        self.raw = raw = read_limited(path, limits.SCORING_BYTES)
        if raw.startswith(b"\xd0\xcf\x11\xe0"):
            raise CapviewerError(
                "it is an old Excel or Word file; save it as .xlsx or .csv", code="old_office_file"
            )
        binary, is_workbook = _binary_container(path, raw), looks_like_workbook(raw)
        self.sheets = read_sheets(raw) if is_workbook else {}
        self.chosen_sheet: str | None = None  # once a reader has needed one
        self.text = "" if binary or is_workbook else _plain(decode(raw))
        self.container = binary or _container_of(self.text)
        if not (binary or self.sheets or self.text.strip()):
            raise CapviewerError("the file is empty", code="empty")

    @cached_property
    def xml(self) -> Element:
        return parse_xml(self.text)

    @cached_property
    def json(self) -> Any:
        try:
            return json.loads(self.text)
        except (ValueError, RecursionError) as error:
            raise CapviewerError(
                f"it is not well-formed JSON ({error})", code="bad_json"
            ) from error

    @property
    def sheet(self) -> str | None:
        if self.sheets and self.chosen_sheet is None:
            self.chosen_sheet = scoring_sheet(self.sheets, self.options.sheet)
        return self.chosen_sheet

    @cached_property
    def rows(self) -> list[Row]:
        return split_rows(self.text) if self.sheet is None else self.sheets[self.sheet]

    @cached_property
    def table(self) -> Table:
        return Table.of(self.rows)

    @cached_property
    def lines(self) -> list[str]:
        """The lines that are not empty, without the padding that a spreadsheet adds."""
        if self.sheets:
            return [row.text for row in self.rows]
        if self.text.count("\n") > 2 * limits.ROWS:
            raise CapviewerError(limits.TOO_MANY_ROWS, code="too_many_rows")
        return [line for raw in self.text.split("\n") if (line := raw.strip(' \t,;"'))]

    @cached_property
    def _opening_lines(self) -> list[str]:
        return [line[:300] for line in self.lines[:20]]

    def find(self, pattern: str) -> tuple[int, re.Match[str]] | None:
        """The first of the opening lines that begins with a pattern, and its place in `lines`."""
        matches = map(re.compile(pattern, re.IGNORECASE).match, self._opening_lines)
        return next(((place, found) for place, found in enumerate(matches) if found), None)


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: tuple[str, ...]  # for finding files; a file is recognised by its content
    container: Container
    fits: Callable[[Source], object]  # its signature
    read: Callable[[Source], Marks]


def _plain(text: str) -> str:
    """Without wide letters, or what was pasted with a JSON text."""
    text = narrowed(text)
    pasted = _PASTED.match(text)
    if pasted and _JSON.match(text, pasted.end()):
        return text[pasted.end() :].rstrip("`\n ")
    return text


def _binary_container(path: Path, raw: bytes) -> Container | None:
    if raw.startswith(b"MATLAB ") and b"\0" in raw:
        return Container.MATLAB
    has_rate = raw.startswith(b"\xfc## time resolution", 3)  # the one signature that WFDB has
    return Container.WFDB if has_rate or (path.suffix.lower() == ".st" and b"\0" in raw) else None


def _container_of(text: str) -> Container:
    if text.lstrip().startswith("<"):
        return Container.XML
    return Container.JSON if _JSON.match(text) else Container.ROWS
