"""What many tests would work out again from the same bytes is worked out once in a process.

The first test that needs a result has the product make it. A test that watches the work being
done, and not its result, is marked `unshared`.
"""

import hashlib
from functools import lru_cache
from weakref import WeakKeyDictionary

import pytest

from capviewer.common import caching
from capviewer.formats.recordings.edf.reader import EdfRecording
from capviewer.formats.scorings import recognise
from capviewer.formats.scorings.named import remlogic
from capviewer.gui.traces import pictures
from capviewer.teaching import exercises, lessons, truth_check
from capviewer.workflows.staging import yasa_model

_SELF_CONTAINED = (remlogic.TEXT.name, recognise.TABLE)  # their reading looks at no other file
_SCORING_BYTES = range(200, 1_000_000)
_SMALL_RECORDING_BYTES = 2_000_000
_PAGES_KEPT = 40
_SCORINGS, _OF_RECORDINGS, _PAGES, _STAGES, _DIGESTS = {}, {}, {}, {}, {}
_simulated_once = lru_cache(maxsize=100)(truth_check.truthful)


@pytest.fixture(autouse=True)
def shared_work(request, monkeypatch):
    # `tells` watches remarks being made.
    if request.node.get_closest_marker("unshared") or "tells" in request.fixturenames:
        return
    monkeypatch.setattr(caching, "_KEPT", _KeptByContent())
    monkeypatch.setattr(recognise, "_content_in", _read_once)
    monkeypatch.setattr(pictures, "draw_page", _drawn_once)
    monkeypatch.setattr(yasa_model, "probabilities", _staged_once)
    for module in (lessons, exercises):
        monkeypatch.setattr(module, "truthful", _simulated_once)


def _read_once(path, options, read=recognise._content_in):
    if not path.is_file() or path.stat().st_size not in _SCORING_BYTES:
        return read(path, options)
    key = path.name, _digest(path), repr(options)
    found = _SCORINGS.get(key) or read(path, options)
    if found.format_name in _SELF_CONTAINED:
        _SCORINGS[key] = found
    return found


def _drawn_once(recording, rows, at, theme, font, ratio, draw=pictures.draw_page):
    if not (content := _content_of(recording)):
        return draw(recording, rows, at, theme, font, ratio)
    key = content, recording.channels, tuple(rows), at, theme, font.key(), ratio
    _PAGES[key] = _PAGES.pop(key, None) or draw(recording, rows, at, theme, font, ratio)
    if len(_PAGES) > _PAGES_KEPT:
        del _PAGES[next(iter(_PAGES))]
    picture, is_whole = _PAGES[key] if _PAGES[key][1] else _PAGES.pop(key)
    return picture, is_whole


def _staged_once(inputs, stage=yasa_model.probabilities):
    key = tuple((name, hashlib.sha256(each.tobytes()).digest()) for name, each in inputs.items())
    if key not in _STAGES:
        _STAGES[key] = stage(inputs)
    return _STAGES[key].copy()


class _KeptByContent(WeakKeyDictionary):
    """What capviewer keeps with an open recording serves every opening of the same bytes."""

    def setdefault(self, owner, default):
        if owner not in self and (content := _content_of(owner)):
            default = _OF_RECORDINGS.setdefault(content, default)
        return super().setdefault(owner, default)


def _content_of(recording):
    """A small file may be written twice within one tick of the clock, so it is always read."""
    if not (isinstance(recording, EdfRecording) and recording.path.is_file()):
        return None
    state = recording.path.stat()
    key = state.st_dev, state.st_ino, state.st_size, state.st_mtime_ns
    if state.st_size <= _SMALL_RECORDING_BYTES or key not in _DIGESTS:
        _DIGESTS[key] = _digest(recording.path)
    return _DIGESTS[key], recording.duration_s


def _digest(path):
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
