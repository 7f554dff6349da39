"""Find a table's header, and what each column holds."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from capviewer.formats.dates import parse_elapsed, parse_stamp, possible_dates
from capviewer.formats.scorings.labels import is_scoring_label, loose_stage_of, stage_of
from capviewer.formats.scorings.options import Unit
from capviewer.formats.scorings.table.cells import Row, is_figure
from capviewer.formats.text import folded, parse_number

_HEADINGS = {
    "onset": "onset|start|latency|recording onset|begin|beginning|start time|starttime|onset time|"
    "time|clock|clock time|timestamp|date time|datetime|elapsed|elapsed time|seconds|sec|t|from|"
    "heure de debut|debut|heure|temps|anfangszeit|startzeit|anfang|beginn|zeit|uhrzeit|inizio|ora|"
    "ora di inizio|ora inizio|orario|tempo|inicio|hora|hora de inicio|tiempo|comienzo|"
    "clock start time|start date time|time stamp|unix time|beg",
    "end": "end|stop|offset|end time|endtime|stop time|to|heure de fin|fin|endzeit|ende|fine|"
    "ora di fine|ora fine|hora de fin|hora final|final",
    "duration": "duration|dur|length|len|duree|dauer|durata|duracion",
    "date": "date|day|datum|data|fecha|jour",
    "epoch": "epoch|epochs|epoch number|epoch no|epoch nr|epoch index|epoque|epoche|epoca|page",
    "event": "event|events|event type|event name|annotation|label|type|trial type|description|"
    "class|name|subtype|evenement|ereignis|evento|typ|tipo",
    "stage": "stage|stages|sleep stage|sleepstage|sleep|staging|hypnogram|score|scoring|stade|"
    "stade de sommeil|stadium|schlafstadium|stadio|stadio del sonno|fase|etapa|estadio|"
    "fase de sueno|hypnogramme|hypnogramm|ipnogramma|hipnograma",
    "status": "status",
    "deleted": "deleted|rejected|excluded|removed",
    "accepted": "accepted|valid|confirmed",
    "scorer": "scorer|rater|reviewer|annotator|expert|scored by|scorer id|rater id|annotator id|"
    "scorer name|rater name|annotator name",
    "aside": "position|body position|location|channel|linked channel",
    "note": "note|notes|comment",
}
_ROLES = {name: role for role, names in _HEADINGS.items() for name in names.split("|")}
_UNIT_NAMES = {
    Unit.SECONDS: "s sec secs second seconds",
    Unit.MILLISECONDS: "ms msec millis milliseconds",
    Unit.MINUTES: "min mins minutes",
    Unit.HOURS: "h hours",
    Unit.EPOCHS: "epoch epochs",
    Unit.SAMPLES: "sample samples ind idx index",
}
_UNITS = {name: unit for unit, names in _UNIT_NAMES.items() for name in names.split()}
_MOST_CODES = 16
_KEY = re.compile(r"([^\W\d][^:]{0,40}):(?!\S*\d\d:)\s*(.*)")
_ABOUT_TIMING = re.compile(r"epo[cq]|start|begin|rate|step|interval|window")
_HEADER_WITHIN = 300


@lru_cache(maxsize=1024)  # asked for every cell of a column
def heading(cell: str) -> tuple[str | None, Unit | None]:
    """A column's role by its name, and the unit that the name states."""
    name = re.sub(r"[\[(]\s*(?:[hH]+|mm):.*", "", cell[:80])
    words = re.findall(
        r"[a-z0-9]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])|(?=samples?$)", " ", name))
    )
    role = _ROLES.get(" ".join(words)) or _ROLES.get("".join(words))
    unit = Unit.MINUTES_SECONDS if re.search(r"[\[(]\s*mm:ss", cell[:80].lower()) else None
    if role == "onset" and "elapsed" in words:
        unit = unit or Unit.ELAPSED
    if role is None and len(words) > 1 and words[-1] in _UNITS:
        return _ROLES.get(" ".join(words[:-1])), _UNITS[words[-1]]
    return role, unit


@dataclass(frozen=True)
class Table:
    preamble: list[Row]  # the lines above the header, every comment, and footnotes
    header: list[str]
    rows: list[Row]
    _values: dict[int, Counter[str]] = field(default_factory=dict, compare=False, init=False)

    @classmethod
    def of(cls, lines: list[Row]) -> "Table":
        comments = [row for row in lines if row.is_comment]
        rows = [row for row in lines if not row.is_comment]
        while len(rows) > 2 and _is_footnote(rows[-1]) and not _key(rows[len(rows) // 2]):
            comments.append(rows.pop())
        if _is_named_zero(rows):
            return cls(comments, rows[0].cells, rows[1:])
        at = _named_header(rows)
        if at is None:
            first = _first_data_row(rows)
            at = first - 1
            if at < 0 or not _may_be_header(rows[at], rows[first:]):
                header = _commented_header(comments, rows[first:])
                return cls(comments + rows[:first], header, rows[first:])
        header = rows[at].cells
        body = [row for row in rows[at + 1 :] if row.cells != header and not _is_units(row)]
        if at + 1 < len(rows) and _is_units(rows[at + 1]):
            header = [_with_unit(name, rows[at + 1].cell(i)) for i, name in enumerate(header)]
        return cls(comments + rows[:at], header, body)

    @cached_property
    def width(self) -> int:
        return max([len(self.header), *(len(row.cells) for row in self.rows)])

    @cached_property
    def properties(self) -> dict[str, str]:
        """The preamble's "key: value" lines."""
        return {folded(found[1]): found[2] for row in self.preamble if (found := _key(row))}

    def name(self, column: int) -> str:
        return (self.header[column] if column < len(self.header) else "") or str(column + 1)

    def has_name(self, column: int) -> bool:
        return column < len(self.header) and bool(self.header[column])

    def unit(self, column: int) -> Unit | None:
        return heading(self.name(column))[1]

    def role(self, column: int) -> str | None:
        return heading(self.name(column))[0]

    def named(self, *roles: str) -> list[int]:
        return [column for column in range(len(self.header)) if self.role(column) in roles]

    def values(self, column: int) -> Counter[str]:
        if column not in self._values:
            self._values[column] = Counter(c for row in self.rows if (c := row.cell(column)))
        return self._values[column]

    def holds_codes(self, column: int) -> bool:
        """Whether a column has a few small whole numbers, as stages are coded."""
        values = self.values(column)
        if self.content(column) != "number" or len(values) > _MOST_CODES:
            return False
        numbers = [number for text in values if (number := parse_number(text)) is not None]
        repeats = len(values) < len(self.rows) or len(values) < 8
        small = sum(number.is_integer() and abs(number) < 100 for number in numbers)
        return repeats and (small > len(numbers) / 2 or self.role(column) in ("stage", "event"))

    def holds_day_numbers(self, column: int) -> bool:
        """A spreadsheet may save a date and time as the days since 1900."""
        numbers = [parse_number(text) or 0 for text in self.values(column)]
        return bool(numbers) and 20_000 < min(numbers) < max(numbers) < min(numbers) + 14

    def content(self, column: int) -> str:
        """What a column mostly holds: number, stamp, length (m:ss.s), date, text or empty."""
        return self._contents[column]

    @cached_property
    def _contents(self) -> list[str]:
        sample = self.rows[:: max(1, len(self.rows) // 200)]
        contents = []
        for column in range(self.width):
            cells = [cell for row in sample if (cell := row.cell(column))]
            is_date = self.role(column) == "date"
            kinds = Counter(_kind(cell, is_date) for cell in cells or list(self.values(column))[:9])
            contents.append(kinds.most_common(1)[0][0] if kinds else "empty")
        return contents


def _kind(cell: str, prefer_date: bool) -> str:
    if prefer_date and possible_dates(cell):
        return "date"
    if parse_stamp(cell):
        return "stamp"
    if parse_number(cell) is not None:
        return "number"
    if parse_elapsed(cell) is not None:
        return "length"
    return "date" if possible_dates(cell) else "text"


def _key(row: Row) -> re.Match[str] | None:
    return _KEY.fullmatch(row.text[:300])


def _is_footnote(row: Row) -> bool:
    """A line such as "Epoch length: 20 s" says the same below the table as above it."""
    found = _key(row) if len(row.cells) == 1 else None
    return bool(found and _ABOUT_TIMING.search(folded(found[1])) and found[2][:1].isdigit())


def _is_named_zero(rows: list[Row]) -> bool:
    """pandas writes 0 above a column that has no name. Among words, that is no epoch."""
    if len(rows) < 3 or rows[0].cells != ["0"]:
        return False
    return all(len(row.cells) == 1 and not is_figure(row.cells[0]) for row in rows[1:])


def _is_units(row: Row) -> bool:
    for cell in row.cells:  # asked of every row, and a loop is three times as quick as `all`
        if cell and cell.lower() not in _UNITS and cell[0] + cell[-1] not in ("[]", "()"):
            return False
    return True


def _with_unit(name: str, cell: str) -> str:
    unit = cell.strip("[]()").lower()
    return f"{name} ({unit})" if unit in _UNITS and heading(name)[1] is None else name


def _named_header(rows: list[Row]) -> int | None:
    """The first row with the most names that we know, if it has two."""
    scores = [
        0 if any(map(is_figure, row.cells)) else sum(bool(heading(c)[0]) for c in row.filled)
        for row in rows[:_HEADER_WITHIN]
    ]
    return scores.index(max(scores)) if max(scores, default=0) >= 2 else None


def _may_be_header(row: Row, below: list[Row]) -> bool:
    """A title above a bare list may have been split into words."""
    is_split = len(row.cells) > 1 and all(len(each.cells) == 1 for each in below)
    return len(row.filled) >= len(below[0].filled) and not _key(row) and not is_split


def _commented_header(comments: list[Row], rows: list[Row]) -> list[str]:
    """A comment just above the rows that names every column, as numpy writes it."""
    above = [row for row in comments if rows and row.line < rows[0].line]
    if not above:
        return []
    text = "\t".join(above[-1].filled).lstrip("# \t")
    for names in (re.split(r"\s*[,;\t]\s*", text), text.split()):
        if len(names) == len(rows[0].cells) > 1 and sum(bool(heading(n)[0]) for n in names) > 1:
            return names
    return []


def _first_data_row(rows: list[Row]) -> int:
    widths = Counter(len(row.filled) for row in rows[-200:] if not _key(row))
    width = max(widths, key=lambda width: (widths[width], width), default=1)
    counts = Counter(row.filled[0] for row in rows)
    for index, row in enumerate(rows):
        cells = row.filled
        if _key(row) or len(cells) < width - (width > 2):
            continue
        if width > 1 and any(is_figure(cell) or is_scoring_label(cell) for cell in cells):
            return index
        is_label = stage_of(cells[0]) or loose_stage_of(cells[0]) or counts[cells[0]] > 1
        if width == 1 and len(cells) == 1 and (is_label or parse_number(cells[0]) is not None):
            return index
    return 0
