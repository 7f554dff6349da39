"""What many tests would work out again from the same bytes is worked out once in a process.

The first test that needs a result has the product make it. A test that watches the work being
done, and not its result, is marked `unshared`.
"""

import hashlib
from functools import cache, lru_cache
from weakref import WeakKeyDictionary

import pytest

from capviewer.common import caching
from capviewer.formats.recordings.edf.reader import EdfRecording
from capviewer.formats.scorings import recognise
from capviewer.formats.scorings.named import remlogic
from capviewer.teaching import lessons

_SELF_CONTAINED = (remlogic.TEXT.name, recognise.TABLE)  # their reading looks at no other file
_SCORING_BYTES = range(200, 1_000_000)
_SMALL_RECORDING_BYTES = 2_000_000
_SCORINGS, _OF_RECORDINGS = {}, {}


@pytest.fixture(autouse=True)
def shared_work(request, monkeypatch):
    # `tells` watches remarks being made.
    if request.node.get_closest_marker("unshared") or "tells" in request.fixturenames:
        return
    monkeypatch.setattr(caching, "_KEPT", _KeptByContent())
    monkeypatch.setattr(recognise, "_content_in", _read_once)


@pytest.fixture(scope="session", autouse=True)
def lessons_simulated_once():
    """The tests that go through every lesson are in the xdist group "lessons"."""
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(lessons, "truthful", cache(lessons.truthful))
        yield


def _read_once(path, options, read=recognise._content_in):
    if not path.is_file() or path.stat().st_size not in _SCORING_BYTES:
        return read(path, options)
    key = path.name, _digest(path), repr(options)
    found = _SCORINGS.get(key) or read(path, options)
    if found.format_name in _SELF_CONTAINED:
        _SCORINGS[key] = found
    return found


class _KeptByContent(WeakKeyDictionary):
    """What capviewer keeps with an open recording serves every opening of the same bytes."""

    def setdefault(self, owner, default):
        if owner not in self and isinstance(owner, EdfRecording) and owner.path.is_file():
            default = _OF_RECORDINGS.setdefault(content_of(owner.path), default)
        return super().setdefault(owner, default)


def content_of(path):
    """A small file may be written twice within one tick of the clock, so it is always read."""
    state = path.stat()
    if state.st_size <= _SMALL_RECORDING_BYTES:
        return _digest(path)
    return _digest_of_large(path, state.st_size, state.st_mtime_ns)


@lru_cache(maxsize=256)
def _digest_of_large(path, size, time_ns):
    return _digest(path)


def _digest(path):
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
