"""A table's rows as marks, or every question that the table raises."""

from collections.abc import Mapping, Sequence

from capviewer.common.errors import AmbiguousError, CapviewerError, Question, Remark
from capviewer.formats.dates import seconds_after
from capviewer.formats.scorings import labels, questions
from capviewer.formats.scorings.codes import meaning_of
from capviewer.formats.scorings.epochs import epoch_length, steps_of
from capviewer.formats.scorings.marks import ASSUMED_EPOCH, Mark, Marks, Timing, unread_start
from capviewer.formats.scorings.options import ImportOptions
from capviewer.formats.scorings.table.cells import Row
from capviewer.formats.scorings.table.columns import ColumnCodes, find_columns
from capviewer.formats.scorings.table.labelling import labelled
from capviewer.formats.scorings.table.layout import Table
from capviewer.formats.scorings.table.preamble import Preamble, read_preamble
from capviewer.formats.scorings.table.roles import Columns
from capviewer.formats.scorings.table.rows import counting_rows, stray_row
from capviewer.formats.scorings.table.times import TimeReader, Times
from capviewer.formats.text import folded, from_text_cell
from capviewer.scoring.hypnogram import Stage


def read_table(table: Table, options: ImportOptions, defined: ColumnCodes | None = None) -> Marks:
    """For a table whose columns no format defines."""
    columns = find_columns(table, options, defined or {})
    sidecar = ((defined or {}).get(folded(table.name(column))) for column in columns.labels)
    return read_columns(table, columns, options, next(filter(None, sidecar), {}))


def read_columns(
    table: Table, columns: Columns, options: ImportOptions, codes: Mapping[str, Stage] | None = None
) -> Marks:
    return read_rows(table, columns, options, codes)[1]


def read_rows(
    table: Table, columns: Columns, options: ImportOptions, codes: Mapping[str, Stage] | None = None
) -> tuple[list[Row], Marks]:
    """The rows that count, and their marks. With one column of labels, the two lists match."""
    stated, warnings = read_preamble(table), list(columns.warnings)
    try:
        if columns.questions:
            raise AmbiguousError.of(*columns.questions)
        reader = TimeReader(table, columns, options, stated)
        rows = counting_rows(table, columns, options, reader.unreadable_cell, warnings)
        times = reader.read(rows)
        if stray := stray_row(rows, times.onsets_s, columns, warnings):
            rows.remove(stray)
            times = reader.read(rows)
    except AmbiguousError as error:
        raise _with_codes(error, table, columns, options, codes or {}) from None
    by_count = not columns.has_start and columns.end is None
    found = Marks(
        _marks(table, rows, times, columns, by_count),
        starts=times.starts,
        epoch_s=options.epoch_s or stated.epoch_s or (30.0 if by_count else None),
        codes=codes or {},
        only_stages=by_count and columns.duration is None,
        timing=times.timing,
        scorer=table.properties.get("scorer name", ""),
        warnings=[*warnings, *times.warnings],
    )
    if by_count and columns.duration is not None and not (options.epoch_s or stated.epoch_s):
        found.epoch_s = None
    if times.counts_epochs and not found.epoch_s:
        found.epoch_s = 30.0
        found.warnings.append(
            Remark("it counts in epochs, which were taken to last 30 s", "epochs_of_30_s")
        )
    found.warnings += [ASSUMED_EPOCH] * (times.timing == Timing.COUNTED)
    _apply_preamble(found, stated, has_clock=columns.clock is not None)
    label = columns.labels[0]
    return [row for row in rows if row.cell(label)], found


def _with_codes(
    error: AmbiguousError,
    table: Table,
    columns: Columns,
    options: ImportOptions,
    codes: Mapping[str, Stage],
) -> AmbiguousError:
    """The same, with the question about its codes that would come next."""
    names = table.values(columns.labels[0]) if columns.labels else {}
    whole = AmbiguousError.of(*error.questions, *meaning_of(names, codes, options.codes)[1])
    last = table.values(columns.labels[-1]) if columns.labels else {}
    events = sum(count for label, count in last.items() if labels.is_usual_event(label))
    whole.of_events = events > 0.8 * len(table.rows) and not any(map(labels.subtype_of, last))
    return whole


def _marks(
    table: Table, rows: Sequence[Row], times: Times, columns: Columns, by_count: bool
) -> list[Mark]:
    note = next(iter(table.named("note")), None)
    label = columns.labels[0]
    marks = [
        Mark(a, b, from_text_cell(row.cell(label)), from_text_cell(row.cell(note)))
        for row, a, b in zip(rows, times.onsets_s, times.durations_s, strict=True)
    ]
    if len(columns.labels) > 1:
        marks = labelled(marks, [from_text_cell(r.cell(columns.event)) for r in rows], by_count)
    if any(labels.subtype_of(mark.label) for mark in marks):
        if not columns.has_start and columns.duration is not None and columns.end is None:
            raise AmbiguousError.of(
                questions.about_roles("its A phases have no times of onset", code="no_onsets")
            )
        for row, mark in zip(rows, marks, strict=False):
            if not mark.label and (not mark.duration_s or mark.duration_s % 10):
                raise CapviewerError(
                    f"line {row.line} has no label, and could be an A phase", code="no_label"
                )
    return [mark for mark in marks if mark.label]


def _apply_preamble(found: Marks, stated: Preamble, has_clock: bool) -> None:
    known = {labels.lights_of(mark.label) for mark in found.marks}
    for label, stamp in stated.lights:
        if not found.starts:
            found.warnings.append(
                Remark(
                    f"it gives {label.lower()} as a time of day, but its rows have no time of day",
                    "lights_not_placed",
                )
            )
        elif label not in known:
            found.marks.append(Mark(seconds_after(found.starts[0], stamp.time_s), 0.0, label))
    if stated.unread_start and not has_clock:
        found.warnings.append(unread_start(stated.unread_start))
    if question := _about_unread_lines(found, stated):
        found.questions.append(question)


def _about_unread_lines(found: Marks, stated: Preamble) -> Question | None:
    slow_rate = stated.rate_line if stated.rate_hz and 0.04 < stated.rate_hz <= 1 else ""
    if found.timing == Timing.COUNTED and (line := stated.unread_step or slow_rate):
        return questions.about_epoch(f"{line} may say how long a row lasts", code="unread_epoch")
    if found.timing != Timing.ASSUMED or not stated.rate_hz or stated.rate_hz == 1:
        return None
    staged = sorted(mark for mark in found.marks if not labels.is_event(mark.label))
    lengths = [mark.duration_s for mark in found.marks if mark.duration_s] or steps_of(staged)
    # Read as samples, these would be shorter than any stage or A phase.
    if lengths and min(lengths) < stated.rate_hz and epoch_length(staged):
        return None
    return questions.about_unit(
        f"{stated.rate_line} gives a rate, so its times may count samples", code="may_count_samples"
    )
