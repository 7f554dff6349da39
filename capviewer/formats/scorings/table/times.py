"""When each row of a table begins and ends."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from itertools import accumulate, pairwise

from capviewer.common.advice import option
from capviewer.common.errors import AmbiguousError, CapviewerError, Question
from capviewer.common.formatting import quoted
from capviewer.formats import dates
from capviewer.formats.dates import DAY_S, Stamp, parse_stamp, possible_dates
from capviewer.formats.scorings import questions
from capviewer.formats.scorings.clocks import Placed, by_clock, by_spreadsheet_dates, by_unix_time
from capviewer.formats.scorings.epochs import is_in_another_unit
from capviewer.formats.scorings.labels import is_event
from capviewer.formats.scorings.marks import Timing
from capviewer.formats.scorings.options import ImportOptions, Unit
from capviewer.formats.scorings.questions import about_sample_rate
from capviewer.formats.scorings.table.cells import Row
from capviewer.formats.scorings.table.layout import Table
from capviewer.formats.scorings.table.preamble import Preamble, stated_dates
from capviewer.formats.scorings.table.roles import Columns
from capviewer.formats.scorings.table.units import TWO_PARTS, Units
from capviewer.formats.text import folded, parse_number

_NO_VALUE = ("", "n/a", "na", "nan", "-", ".", "null", "none")


@dataclass
class Times:
    onsets_s: list[float]
    durations_s: list[float]
    starts: tuple[datetime, ...] = ()
    timing: Timing = Timing.STATED
    counts_epochs: bool = False
    warnings: list[str] = field(default_factory=list)


class TimeReader:
    def __init__(
        self, table: Table, columns: Columns, options: ImportOptions, stated: Preamble
    ) -> None:
        self.table, self.columns, self.options, self.stated = table, columns, options, stated
        self.units = Units(table, columns, options, stated)
        self.start, self.clock, self.end = columns.start, columns.clock, columns.end
        from_zero = (Unit.ELAPSED, Unit.MINUTES_SECONDS)
        if self.start is None and self.clock is not None and self.units.of(self.clock) in from_zero:
            self.start, self.clock = self.clock, None
        elif self.start is None and self.clock is None and self._is_offset_from_zero():
            self.start, self.end = self.end, None
        by_clock = self.end is not None and table.content(self.end) == "stamp"
        self.end_by_clock = by_clock and self.units.of(self.end) not in from_zero
        self.end_by_clock &= self.start is None or self.clock is not None
        self._leading = columns.leading

    def _is_offset_from_zero(self) -> bool:
        """No row ends at 0, so a lone column named Offset that begins there holds starts."""
        is_offset = self.end is not None and folded(self.table.name(self.end)).startswith("offset")
        return is_offset and any(
            self.units.number(row, self.end) == 0 for row in self.table.rows[:1]
        )

    def unreadable_cell(self, row: Row) -> str | None:
        leading = self._leading
        is_clock = leading == self.clock or (leading == self.end and self.end_by_clock)
        if leading is not None and self._parsed(row, leading, is_clock) is None:
            return row.cell(leading)
        length = self._length_column(row)
        is_clock = length == self.end and self.end_by_clock
        if length is not None and self._parsed(row, length, is_clock) is None:
            return row.cell(length)
        return None

    def read(self, rows: Sequence[Row]) -> Times:
        self._ask_about_units(rows)
        if self.start is None and self.clock is None:
            return self._without_starts(rows)
        placed = self._by_clock(rows) if self.start is None else self._from_zero(rows, self.start)
        times = Times(placed.times_s, self._durations(rows), placed.starts)
        times.warnings = placed.warnings
        return self._described(times, self.start, self.columns.duration)

    def _described(self, times: Times, *used: int | None) -> Times:
        numeric = [c for c in used if c is not None and self.table.content(c) == "number"]
        units = [self.units.of(column) for column in numeric]
        times.counts_epochs = Unit.EPOCHS in units
        if None in units:
            times.timing = Timing.ASSUMED
        if self.options.epoch_s and self.start is not None and not self.options.time_unit:
            _in_epochs(times, self.options.epoch_s)
        return times

    def _ask_about_units(self, rows: Sequence[Row]) -> None:
        length = self.end if self.columns.duration is None else self.columns.duration
        for column in (self.start, length):
            if (
                column is not None
                and self.units.of(column) == Unit.SAMPLES
                and not self.units.rate_hz
            ):
                doubt = f"the column {quoted(self.table.name(column))} counts samples"
                raise AmbiguousError.of(about_sample_rate(doubt))
        column = self.columns.leading
        cells = [row.cell(column) for row in rows]
        if self.units.of(column) is None and all(map(TWO_PARTS.fullmatch, cells)):
            self._ask_about_whole_minutes(rows, cells)
            parts = [int(cell.partition(":")[0]) for cell in cells]
            if parts[0] == 0 or max(parts) > 23 or self._steps_by_30(cells):
                doubt = "its times could be hh:mm or mm:ss"
                units = (option("time-unit", unit) for unit in ("hh:mm", "mm:ss"))
                advice = f"say which with {' or '.join(units)}"
                raise AmbiguousError.of(
                    Question(doubt, advice, "time_unit", code="hours_or_minutes")
                )

    def _ask_about_whole_minutes(self, rows: Sequence[Row], cells: list[str]) -> None:
        """A spreadsheet drops the seconds, and then two epochs have the same time."""
        column, label = self.columns.leading or 0, self.columns.labels[0]
        is_list = not any(is_event(row.cell(label)) for row in rows) and len(rows) > 8
        if is_list and sum(a == b for a, b in pairwise(cells)) > 0.4 * len(cells):
            doubt = f"the times in the column {quoted(self.table.name(column))} have no seconds"
            advice = (
                f"count its rows as epochs with {option('roles', f'{column + 1}=ignore')}, and "
                f"give {option('offset')} if they do not begin with the recording"
            )
            raise AmbiguousError.of(Question(doubt, advice, "roles", code="no_seconds"))

    @staticmethod
    def _steps_by_30(cells: list[str]) -> bool:
        return len(cells) > 3 and all(cell[-2:] in ("00", "30") for cell in cells)

    def _parsed(self, row: Row, column: int, is_clock: bool) -> object:
        return parse_stamp(row.cell(column)) if is_clock else self.units.number(row, column)

    def _from_zero(self, rows: Sequence[Row], column: int) -> Placed:
        numbers = self.units.numbers(rows, column)
        if scale := self.units.unix_scale(numbers, column):
            return by_unix_time([number * scale for number in numbers], self.options)
        if self.units.counts_days(column):
            return by_spreadsheet_dates(list(map(self.units.seconds_of_days, numbers)))
        first = self.units.first_count(numbers, column)
        placed = Placed(
            [self.units.seconds(n - first, column) for n in numbers], self.stated.starts
        )
        timed = (pair for pair in zip(rows, placed.times_s, strict=True))
        anchor = next(((r, s) for r, s in timed if parse_stamp(r.cell(self.clock))), None)
        if anchor:
            clock = self._by_clock([anchor[0]])
            lead_in = timedelta(seconds=max(-30.0 * DAY_S, min(anchor[1], 30.0 * DAY_S)))
            placed.starts = tuple(start - lead_in for start in clock.starts)
            placed.warnings = clock.warnings
        return placed

    def _stamp(self, row: Row, column: int | None) -> Stamp:
        stamp = parse_stamp(row.cell(column))
        if stamp is None:
            raise CapviewerError(
                f"line {row.line}: {quoted(row.cell(column))} is not a time", code="not_a_time"
            )
        day = row.cell(self.columns.date)
        return stamp if stamp.dates or not day else stamp._replace(dates=possible_dates(day))

    def _by_clock(self, rows: Sequence[Row], column: int | None = None) -> Placed:
        stamps = [self._stamp(row, self.clock if column is None else column) for row in rows]
        return by_clock(stamps, self.options, partial(stated_dates, self.table))

    def _length_column(self, row: Row) -> int | None:
        for column in (self.columns.duration, self.end):
            if column is not None and row.cell(column).lower() not in _NO_VALUE:
                return column
        return None

    def _durations(self, rows: Sequence[Row]) -> list[float]:
        last_is_inside = self._ends_are_inclusive(rows)
        length = self.columns.duration
        if length is None or self.end is not None or self._has_ranges(rows):
            return [self._duration(row, last_is_inside) for row in rows]
        one_each = {row.cell(length): row for row in rows}  # most rows last an epoch
        seconds = {cell: self._duration(row, last_is_inside) for cell, row in one_each.items()}
        return [seconds[row.cell(length)] for row in rows]

    def _has_ranges(self, rows: Sequence[Row]) -> bool:
        return any(dates.range_length_s(row.cell(self.clock)) for row in rows)

    def _duration(self, row: Row, last_is_inside: bool) -> float:
        column = self._length_column(row)
        if self.clock is not None and (exact_s := dates.range_length_s(row.cell(self.clock))):
            return exact_s
        if column is None:
            return 0.0
        if column == self.end and self.end_by_clock:
            end, start = self._stamp(row, column), self._stamp(row, self.clock)
            return (end.time_s - (end.zone_s or 0) - start.time_s + (start.zone_s or 0)) % DAY_S
        number = self.units.number(row, column) or 0.0
        if column == self.columns.duration:
            return self.units.seconds(number, column)
        if self.columns.duration is not None and (not number or self.start is None):
            return 0.0  # BIDS has an "offset" that is no end
        if self.start is None:
            raise AmbiguousError.of(
                questions.about_roles(
                    "its starts are clock times, but its ends are numbers",
                    column,
                    code="clock_and_numbers",
                )
            )
        begin = self.units.number(row, self.start) or 0.0
        if scale := self.units.unix_scale([begin], self.start):
            return (number - begin) * scale
        if self.units.counts_days(self.start):
            return round(self.units.seconds_of_days(number) - self.units.seconds_of_days(begin), 2)
        return self.units.seconds(number + last_is_inside, column) - self.units.seconds(
            begin, self.start
        )

    def _ends_are_inclusive(self, rows: Sequence[Row]) -> bool:
        """Whether an end names the last epoch or sample of its row, or the first of the next."""
        if self.units.of(self.end) not in (Unit.EPOCHS, Unit.SAMPLES) or self.start is None:
            return False
        starts, ends = set(self.units.numbers(rows, self.start)), self.units.numbers(rows, self.end)
        inside, outside = (sum(end + step in starts for end in ends) for step in (1, 0))
        return inside > outside or (inside == outside and self.units.of(self.end) == Unit.EPOCHS)

    def _without_starts(self, rows: Sequence[Row]) -> Times:
        duration = self.columns.duration
        lengths = [self.units.seconds(n, duration) for n in self.units.numbers(rows, duration)]
        if self.end is not None:
            return self._described(self._by_ends(rows, lengths), self.end, duration)
        if self.columns.epoch is None and all(lengths):  # one bout after another
            times = Times([0.0, *accumulate(lengths[:-1])], lengths, self.stated.starts)
            return self._described(times, duration)
        if self.columns.epoch is None and any(lengths):
            line = rows[lengths.index(0)].line
            raise CapviewerError(
                f"line {line} has no duration, so the times of the rows after it are not known",
                code="no_duration",
            )
        onsets_s = [number * self.units.epoch_s for number in self._epoch_numbers(rows)]
        times = Times(onsets_s, lengths, self.stated.starts)
        if any(lengths):
            return self._described(times, duration)
        is_stated = self.options.epoch_s or self.stated.epoch_s
        times.timing = Timing.STATED if is_stated else Timing.COUNTED
        return times

    def _by_ends(self, rows: Sequence[Row], lengths: list[float]) -> Times:
        """Each row begins where the one before it ends, and the first at time 0."""
        numbers = [] if self.end_by_clock else self.units.numbers(rows, self.end)
        if self.end_by_clock:
            placed = self._by_clock(rows, self.end)
        elif scale := self.units.unix_scale(numbers, self.end):
            placed = by_unix_time([number * scale for number in numbers], self.options)
        else:
            placed = Placed([self.units.seconds(number, self.end) for number in numbers])
        ends = placed.times_s
        onsets_s = [end - length for end, length in zip(ends, lengths, strict=True)]
        if not any(lengths):
            onsets_s = [self._first_start(placed), *ends[:-1]]
        durations_s = [end - onset for onset, end in zip(onsets_s, ends, strict=True)]
        starts = placed.starts or self.stated.starts
        return Times(onsets_s, durations_s, starts, warnings=placed.warnings)

    def _first_start(self, ends: Placed) -> float:
        steps = Counter(round(b - a, 6) for a, b in pairwise(ends.times_s))
        step, count = steps.most_common(1)[0] if steps else (0.0, 0)
        if count > 0.9 * steps.total():  # a row for every epoch
            return ends.times_s[0] - step
        if not ends.starts:
            return 0.0
        if self.stated.starts:
            start = self.stated.starts[0]
            first_end_s = (ends.starts[0] - dates.at(ends.starts[0].date(), 0)).total_seconds()
            return -dates.seconds_after(start, first_end_s)
        raise AmbiguousError.of(
            Question(
                "it gives the time at which each stage ends, but not when the first one begins",
                f"if the times count from the start, give {option('time-unit', 'hh:mm:ss')}; "
                "otherwise add a line such as 'Start time: 22:30:00' above the table",
                "time_unit",
                code="no_first_start",
            )
        )

    def _epoch_numbers(self, rows: Sequence[Row]) -> list[float]:
        column = self.columns.epoch
        if column is None:
            return list(range(len(rows)))
        numbers = [parse_number(row.cell(column), grouped=True) or 0.0 for row in rows]
        falls = sum(b < a for a, b in pairwise(numbers))
        if len(set(numbers)) < len(numbers) and falls > len(numbers) / 5:
            doubt = f"the column {quoted(self.table.name(column))} does not number the rows"
            roles, unit = option("roles", f"{column + 1}=duration"), option("time-unit", "epochs")
            advice = f"if it is their length, give {roles} {unit}"
            raise AmbiguousError.of(Question(doubt, advice, "roles", code="not_epoch_numbers"))
        first = 0 if min(numbers) == 0 else 1
        return [number - first for number in numbers]


def _in_epochs(times: Times, epoch_s: float) -> None:
    """Rows that are evenly spaced in another unit than seconds are one epoch each."""
    steps = Counter(round(b - a, 6) for a, b in pairwise(sorted(times.onsets_s)) if b > a)
    step, count = steps.most_common(1)[0] if steps else (epoch_s, 0)
    if not step or step == epoch_s or not is_in_another_unit(step, len(times.onsets_s)):
        return
    if count < 0.75 * steps.total() or times.timing != Timing.ASSUMED:
        return
    first = min(times.onsets_s)
    base, scale = 1 if first >= 1 and (step == 1 or first % step == 1) else 0, epoch_s / step

    def seconds(count: float) -> float:
        """A count that is one sample short, or rounded, still means whole epochs."""
        whole_s = round(count / step) * epoch_s
        return whole_s if abs(count * scale - whole_s) < 0.02 * epoch_s else count * scale

    times.onsets_s = [seconds(onset - base) for onset in times.onsets_s]
    times.durations_s = [seconds(duration) for duration in times.durations_s]
    times.timing = Timing.STATED
