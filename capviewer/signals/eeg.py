"""EEG leads made ready for analysis: one pass over the file, one rate, holes marked."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from capviewer.common.parallel import spread
from capviewer.common.progress import Progress, silent
from capviewer.common.spans import Spans
from capviewer.signals.derivation import Lead
from capviewer.signals.filters import bridge_holes
from capviewer.signals.masks import slices_of
from capviewer.signals.recording import Recording, combine
from capviewer.signals.resampling import MARGIN_S, depends_on_block, resampled

RATE_HZ = 64
_BLOCK_S = 1000
_TILE_S = 10
_LOOKS = 32  # in a second, for clipping


@dataclass(frozen=True)
class Eeg:
    """One lead over whole seconds from `start_s`."""

    name: str
    samples: np.ndarray
    usable: np.ndarray  # a second with signal that is neither flat nor marked as artefact
    rate_hz: int = RATE_HZ
    start_s: int = 0
    at_limit: np.ndarray | None = None  # a second in which one of its channels is clipped


def load_eeg(
    recording: Recording,
    leads: Sequence[Lead],
    span_s: tuple[int, int] | None = None,
    excluded: Spans | None = None,
    rate_hz: int = RATE_HZ,
    workers: int = 1,
    progress: Progress = silent,
    wanted: Spans | None = None,
) -> list[Eeg]:
    """What lies outside `wanted` may be left unread: it is then 0, and not usable."""
    if not leads:
        return []
    start_s, end_s = span_s or (0, int(recording.duration_s))
    indices = sorted({index for lead in leads for index, _ in lead.terms})
    samples = [np.empty((end_s - start_s) * rate_hz, np.float32) for _ in leads]
    moving, limited = np.zeros((2, len(leads), end_s - start_s), bool)
    is_odd = any(depends_on_block(recording.channels[i].rate_hz, rate_hz) for i in indices)
    is_read = _whole_tiles(None if is_odd else wanted, start_s, end_s)

    def load(some: slice) -> None:
        first, seconds = some.start, some.stop - some.start
        block, clipped = _block(recording, indices, start_s + first, seconds, rate_hz)
        for lead, whole, moves, at_limit in zip(leads, samples, moving, limited, strict=True):
            at_limit[first : first + seconds] = np.any([clipped[i] for i, _ in lead.terms], axis=0)
            part = whole[first * rate_hz : (first + seconds) * rate_hz]
            part[:] = combine(lead, block)
            moves[first : first + seconds] = _moves(part.reshape(seconds, rate_hz))

    spread(load, slices_of(is_read, _BLOCK_S), workers, progress)
    seconds = np.arange(start_s, end_s, dtype=float)
    present = recording.recorded.seconds_in(seconds, seconds + 1) > 0.99
    present &= ~(excluded or Spans()).touches(seconds, seconds + 1)
    loaded = []
    for lead, whole, moves, at_limit in zip(leads, samples, moving, limited, strict=True):
        usable = present & moves
        whole.reshape(-1, rate_hz)[~is_read] = 0
        if (holes := is_read & ~usable).any():
            bridge_holes(whole, np.repeat(holes, rate_hz))
        loaded.append(Eeg(lead.name, whole, usable, rate_hz, start_s, at_limit & present))
    return loaded


def _whole_tiles(wanted: Spans | None, start_s: int, end_s: int) -> np.ndarray:
    """The seconds to read. Clipping is judged in the same tiles, whichever are wanted."""
    if wanted is None:
        return np.ones(end_s - start_s, bool)
    tiles_s = np.arange(start_s, end_s, _TILE_S)
    return np.repeat(wanted.touches(tiles_s, tiles_s + _TILE_S), _TILE_S)[: end_s - start_s]


def _block(
    recording: Recording, indices: list[int], start_s: int, seconds: int, rate_hz: int
) -> tuple[dict[int, np.ndarray], dict[int, np.ndarray]]:
    """Each channel at the new rate, and the seconds in which it is clipped."""
    span = start_s - MARGIN_S, start_s + seconds + MARGIN_S
    has_holes = recording.recorded.seconds_in(*span) < span[1] - span[0] - 1e-4
    block, clipped = {}, {}
    for index, raw in zip(
        indices, recording.read_channels(indices, span[0], span[1] - span[0]), strict=True
    ):
        clipped[index] = _at_limit(raw, seconds, recording.channels[index].rate_hz)
        if has_holes or np.isnan(raw[[0, -1]] if len(raw) else raw).any():
            bridge_holes(raw, np.isnan(raw))
        block[index] = resampled(raw, seconds, recording.channels[index].rate_hz, rate_hz)
    return block, clipped


def _at_limit(raw: np.ndarray, seconds: int, rate_hz: float) -> np.ndarray:
    """True for a second that spends a third of its time at exactly the highest or the lowest
    value of its 10 s. A header's range is no guide: amplifiers often clip well inside it."""
    if rate_hz < _LOOKS:
        return np.zeros(seconds, bool)
    if rate_hz % _LOOKS or seconds % _TILE_S:
        tiles = raw.take(_looks(seconds, rate_hz), mode="clip")
    else:  # the same samples, with no list of them
        looks = raw[MARGIN_S * int(rate_hz) :: int(rate_hz) // _LOOKS][: seconds * _LOOKS]
        tiles = np.ascontiguousarray(looks).reshape(-1, _TILE_S * _LOOKS)
    highest, lowest = tiles.max(1, keepdims=True), tiles.min(1, keepdims=True)
    at_limit = (tiles == highest) | (tiles == lowest)
    if np.count_nonzero(at_limit) <= 2 * len(tiles) + _LOOKS // 4:  # as nearly always
        return np.zeros(seconds, bool)
    return (at_limit & (highest > lowest)).reshape(-1, _LOOKS).sum(1)[:seconds] > _LOOKS // 3


@lru_cache(maxsize=8)
def _looks(seconds: int, rate_hz: float) -> np.ndarray:
    """The samples to look at, one row a tile. The last tile is filled up by repeating."""
    times_s = np.arange(seconds * _LOOKS) / _LOOKS + MARGIN_S
    indices = np.pad((times_s * rate_hz).astype(int), (0, -seconds % _TILE_S * _LOOKS), "edge")
    return indices.reshape(-1, _TILE_S * _LOOKS)


def _moves(seconds: np.ndarray) -> np.ndarray:
    """False for a second that is flat, to within the rounding of its offset."""
    # numpy is far quicker along a few long rows than along many short ones.
    middle = seconds[:, seconds.shape[1] // 4 : -seconds.shape[1] // 4 : 3].T.copy()
    return np.ptp(middle, axis=0) > 2e-6 * np.abs(middle[0])
