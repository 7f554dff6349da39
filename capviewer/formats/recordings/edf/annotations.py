"""EDF+ annotations and record onsets: the time-stamped annotation lists."""

import os
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, repeat
from typing import BinaryIO

import numpy as np

from capviewer.common import limits
from capviewer.common.errors import CapviewerError
from capviewer.formats.recordings.edf.header import Header, Signal, decode
from capviewer.scoring.phases import Event

_NUMBER = rb"\d{1,12}(?:[.,]\d*)?"
_LIST = re.compile(rb"([+-]%s)(?:\x15(%s)?)?\x14([^\x00]*)" % (_NUMBER, _NUMBER))
_TEXT = re.compile(rb"\x14[^\x14\x00]")  # few records have any: most hold only their time
_BLOCK_BYTES = 1 << 20
_SMALL_RECORD_BYTES = 8192  # up to here, to read the samples too is quicker than to pass over them


def record_onset(file: BinaryIO, header: Header, record: int) -> float | None:
    """When a record begins, in seconds from the header's start time."""
    signal = next((signal for signal in header.signals if signal.is_annotations), None)
    found = signal and _LIST.match(_bytes(file, header, signal, record))
    return _seconds(found[1]) if found else None


def read_annotations(file: BinaryIO, header: Header, origin_s: float) -> list[Event]:
    events: list[Event] = []
    places = [_place(header, signal) for signal in header.signals if signal.is_annotations]
    places = [(first, size) for first, size in places if size]
    lists = _lists_in_blocks if header.record_bytes <= _SMALL_RECORD_BYTES else _lists
    for raw in lists(file, header, places) if places else ():
        events.extend(_events(raw, origin_s))
        if len(events) > limits.ROWS:
            raise CapviewerError(
                f"it has over {limits.ROWS} annotations, which is the limit", code="too_many_rows"
            )
    return events


def _lists(file: BinaryIO, header: Header, places: list[tuple[int, int]]) -> Iterator[bytes]:
    read = _reader_of(file)
    step, length = header.record_bytes, header.record_count * header.record_bytes
    each = [map(read, repeat(size), range(first, first + length, step)) for first, size in places]
    return filter(_TEXT.search, chain.from_iterable(zip(*each, strict=True)))


def _reader_of(file: BinaryIO) -> Callable[[int, int], bytes]:
    """Of so many bytes at a place. One call to the system is twice as quick as two."""
    if hasattr(os, "pread"):
        return partial(os.pread, file.fileno())

    def read(size: int, at: int) -> bytes:
        file.seek(at)
        return file.read(size)

    return read


def _lists_in_blocks(
    file: BinaryIO, header: Header, places: list[tuple[int, int]]
) -> Iterator[bytes]:
    step, left = header.record_bytes, header.record_count
    parts = [(first - header.data_offset, size) for first, size in places]
    file.seek(header.data_offset)
    while count := min(_BLOCK_BYTES // step, left):
        block, left = b"", left - count
        while len(block) < count * step and (more := file.read(count * step - len(block))):
            block += more  # a network drive may give less than was asked for
        records = np.frombuffer(block, np.uint8, len(block) // step * step).reshape(-1, step)
        each = [records[:, at : at + size] for at, size in parts]
        for record in np.unique(np.concatenate([_rows_with_text(rows) for rows in each])):
            yield from (rows[record].tobytes() for rows in each)


def _rows_with_text(rows: np.ndarray) -> np.ndarray:
    """Among them is every row that has `_TEXT`."""
    joined = rows.ravel()
    after = np.flatnonzero(joined[:-1] == 0x14) + 1
    return after[(joined[after] != 0x14) & (joined[after] != 0)] // rows.shape[1]


def _events(raw: bytes, origin_s: float) -> Iterator[Event]:
    for onset, duration, texts in _LIST.findall(raw):
        for text in texts.split(b"\x14"):
            if label := decode(text).strip():
                yield Event(round(_seconds(onset) - origin_s, 6), _seconds(duration), label)


def _bytes(file: BinaryIO, header: Header, signal: Signal, record: int) -> bytes:
    first, size = _place(header, signal)
    file.seek(first + record * header.record_bytes)
    return file.read(size)


def _place(header: Header, signal: Signal) -> tuple[int, int]:
    """Where its bytes are in the first record, and how many."""
    width = header.sample_bytes
    return header.data_offset + signal.first * width, signal.samples * width


def _seconds(raw: bytes) -> float:
    return float(raw.replace(b",", b".") or 0)
