"""An EDF or BDF file as a recording.

Records are read on demand with plain reads: a mapped file on a network drive that drops would
kill the process. Each read opens the file anew, so threads share nothing and a drive that comes
back works again.
"""

import hashlib
import os
from bisect import bisect_right
from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property
from math import ceil, floor
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from capviewer.common import limits
from capviewer.common.errors import CapviewerError, Remark, naming
from capviewer.formats.recordings.edf.annotations import read_annotations, record_onset
from capviewer.formats.recordings.edf.header import Header, Signal, read_header
from capviewer.signals.channels import Channel, ChannelType, channel_type, unique_names
from capviewer.signals.recording import Annotation, Recording, sample_range

SIMULATED_MARK = "simulated_by_capviewer"
_BLOCK_BYTES = 8 << 20  # more outgrows the cache, and less would cut a long page in two
_JITTER_S = 0.001


class Segment(NamedTuple):
    """Records that follow one another with no gap."""

    onset_s: float
    first_record: int
    record_count: int


class EdfRecording(Recording):
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()
        with naming(self.path), self.path.open("rb", buffering=0) as file:
            self._header = header = read_header(file, os.fstat(file.fileno()).st_size)
            warnings = list(header.warnings)
            self._origin_s = (header.record_count and record_onset(file, header, 0)) or 0.0
            self._segments = _segments(file, header, self._origin_s, warnings)
            ends = [s.onset_s + s.record_count * header.record_s for s in self._segments]
            self.duration_s = round(ends[-1], 6)
            self._signals = [s for s in header.signals if s.samples and not s.is_annotations]
            longest_s = max(self.duration_s if self._signals else 0, abs(self._origin_s))
            if longest_s > limits.DURATION_S:
                raise CapviewerError(
                    f"it spans {longest_s / 86400:.0f} days; the limit is 14", code="too_long"
                )
        self.gaps = tuple(
            (round(end_s, 6), round(following.onset_s - end_s, 6))
            for end_s, following in zip(ends, self._segments[1:], strict=False)
        )
        self.clock = header.clock and header.clock + timedelta(seconds=self._origin_s)
        self.start = self.clock if header.day else None
        self.channels = _channels(self._signals, header.record_s, warnings)
        self.patient = " ".join(w.replace("_", " ") for w in header.patient.split() if w != "X")
        self.simulated = SIMULATED_MARK in header.description
        self.warnings = tuple(warnings)

    def annotations(self) -> list[Annotation]:
        with naming(self.path), self.path.open("rb", buffering=0) as file:
            events = read_annotations(file, self._header, self._origin_s)
        return [Annotation(e.onset_s, e.duration_s, e.label) for e in events]

    @cached_property
    def fingerprint(self) -> str:
        """A digest of some of the samples, so that anonymising the header does not change it."""
        header = self._header
        size = header.record_count * header.record_bytes
        digest = hashlib.sha256(str(size).encode())
        with naming(self.path), self.path.open("rb") as file:
            for offset in (size * step // 16 for step in range(16)):
                file.seek(header.data_offset + offset)
                digest.update(file.read(min(16384, size - offset)))
        return digest.hexdigest()[:32]

    @cached_property
    def samples_digest(self) -> str:
        header = self._header
        digest = hashlib.sha256(repr((header.record_count, self.duration_s, self.gaps)).encode())
        with naming(self.path), self.path.open("rb", buffering=0) as file:
            for record in range(0, header.record_count, max(header.record_count // 8, 1)):
                records = self._records(file, record, 1)
                for signal in self._signals:
                    digest.update(self._digital(records, signal).tobytes())
        return digest.hexdigest()[:32]

    def read_channels(
        self, indices: Sequence[int], start_s: float, duration_s: float, dtype: type = np.float32
    ) -> list[np.ndarray]:
        ranges = [sample_range(self.channels[i].rate_hz, start_s, duration_s) for i in indices]
        read: list[np.ndarray] = [np.empty(count, dtype) for _, count in ranges]
        filled = [0] * len(read)
        with naming(self.path), self.path.open("rb", buffering=0) as file:
            for segment, first, count in self._blocks(start_s, start_s + duration_s):
                records = self._records(file, segment.first_record + first, count)
                for i, (index, (wanted, _)) in enumerate(zip(indices, ranges, strict=True)):
                    signal, channel = self._signals[index], self.channels[index]
                    at = round(segment.onset_s * channel.rate_hz) + first * signal.samples - wanted
                    digital = self._digital(records, signal)
                    read[i][filled[i] : max(at, 0)] = np.nan  # a gap
                    _place(digital, signal, channel.scale, read[i], at)
                    filled[i] = max(filled[i], at + digital.size)
        for out, count in zip(read, filled, strict=True):
            out[count:] = np.nan
        return read

    def _blocks(self, start_s: float, end_s: float) -> list[tuple[Segment, int, int]]:
        """The records of a span, in blocks: segment, first in it, count."""
        record_s, blocks = self._header.record_s, []
        step = max(1, _BLOCK_BYTES // self._header.record_bytes)
        begin = bisect_right(self._segments, start_s, key=lambda segment: segment.onset_s)
        for segment in self._segments[max(begin - 1, 0) :]:
            if segment.onset_s > end_s:
                break
            # One record to spare at each end, as samples are rounded to the grid.
            first = max(floor((start_s - segment.onset_s) / record_s - 0.01), 0)
            last = min(ceil((end_s - segment.onset_s) / record_s + 0.01), segment.record_count)
            blocks += [(segment, at, min(step, last - at)) for at in range(first, last, step)]
        return blocks

    def _records(self, file: BinaryIO, first: int, count: int) -> np.ndarray:
        size = self._header.record_bytes
        file.seek(self._header.data_offset + first * size)
        raw = file.read(count * size)
        while len(raw) < count * size:
            if not (more := file.read(count * size - len(raw))):
                raise CapviewerError(
                    "the file has become shorter since it was opened", code="file_shrank"
                )
            raw += more
        return np.frombuffer(raw, np.uint8).reshape(count, size)

    def _digital(self, records: np.ndarray, signal: Signal) -> np.ndarray:
        """One row a record."""
        width = self._header.sample_bytes
        raw = records[:, signal.first * width : (signal.first + signal.samples) * width]
        if width == 2:
            return raw.view("<i2")
        high = raw[:, 2::3].view(np.int8).astype(np.int32)
        return high << 16 | raw[:, 1::3].astype(np.int32) << 8 | raw[:, 0::3]


def _place(digital: np.ndarray, signal: Signal, scale: float, out: np.ndarray, at: int) -> None:
    """Calibrate samples into `out` from index `at`, which may lie before or after it."""
    first, last = max(at, 0), min(at + digital.size, len(out))
    if last <= first:
        return
    target = out[first:last]
    _copy_samples(digital, first - at, target)
    target *= signal.gain * scale
    target += signal.offset * scale


def _copy_samples(records: np.ndarray, first: int, target: np.ndarray) -> None:
    """Fill `target` from sample `first` on. Flattening the records would copy them once more."""
    width = records.shape[1]
    row, column = divmod(first, width)
    head = min(width - column, len(target))
    whole, tail = divmod(len(target) - head, width)
    target[:head] = records[row, column : column + head]
    target[head : head + whole * width].reshape(whole, width)[:] = records[row + 1 :][:whole]
    if tail:
        target[-tail:] = records[row + 1 + whole, :tail]


def _segments(
    file: BinaryIO, header: Header, origin_s: float, warnings: list[str]
) -> list[Segment]:
    count, record_s = header.record_count, header.record_s
    whole = [Segment(0.0, 0, count)]
    if count < 2 or all(signal.is_annotations for signal in header.signals):
        return whole
    last_s = record_onset(file, header, count - 1)
    drifts = (
        last_s is not None and last_s - origin_s - (count - 1) * record_s > max(record_s, 1) / 2
    )
    if not header.discontinuous and not drifts:
        return whole
    if not header.discontinuous:
        warnings.append(
            Remark(
                "its header calls it continuous, but its records have gaps; the gaps were kept",
                "gaps_in_continuous",
            )
        )
    segments = [Segment(0.0, 0, 1)]
    for record in range(1, count):
        onset_s, first, length = segments[-1]
        expected_s = onset_s + length * record_s
        stamp_s = record_onset(file, header, record)
        if stamp_s is None:
            raise CapviewerError(
                f"it is discontinuous, and record {record + 1} has no time stamp",
                code="no_time_stamp",
            )
        if stamp_s - origin_s < expected_s - record_s / 2:
            raise CapviewerError(
                f"record {record + 1} begins before the one before it ends", code="records_overlap"
            )
        if stamp_s - origin_s > expected_s + _JITTER_S:
            segments.append(Segment(stamp_s - origin_s, record, 1))
        else:
            segments[-1] = Segment(onset_s, first, length + 1)
    return segments


def _channels(signals: list[Signal], record_s: float, warnings: list[str]) -> tuple[Channel, ...]:
    channels = []
    for signal, name in zip(signals, unique_names([s.label for s in signals]), strict=True):
        kind = channel_type(signal.label, signal.unit)
        rate_hz = round(signal.samples / record_s, 9)
        channel = Channel(signal.label, name, rate_hz, signal.unit, kind, signal.calibrated)
        if signal.label and name != signal.label:
            warnings.append(
                Remark(
                    f"two channels are labelled {signal.label}; the second is called {name} here",
                    "repeated_label",
                )
            )
        if kind == ChannelType.EEG and signal.calibrated and channel.unit != "µV":
            warnings.append(
                Remark(
                    f"{name}: its unit, {signal.unit!r}, is not a voltage, so its values are "
                    "shown as they are stored",
                    "not_a_voltage",
                )
            )
        channels.append(channel)
    return tuple(channels)
