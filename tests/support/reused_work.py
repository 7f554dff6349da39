"""The work that tests share, each with a key that holds all that its result depends on."""

import time
from contextlib import suppress
from hashlib import file_digest
from weakref import WeakKeyDictionary

import numpy as np
from xxhash import xxh3_128

from capviewer.common import caching
from capviewer.common.parallel import core_count
from capviewer.detectors import amplitude_variability, running
from capviewer.detectors.base import Job
from capviewer.detectors.learned import learning
from capviewer.detectors.mariani import features
from capviewer.formats.recordings.edf.reader import EdfRecording
from capviewer.formats.scorings import recognise
from capviewer.formats.scorings.named import remlogic
from capviewer.gui.teach import home
from capviewer.gui.traces import pictures
from capviewer.signals import ecg_artefact
from capviewer.teaching import exercises, lessons
from capviewer.teaching.real import exercises as real_exercises
from capviewer.workflows.staging import yasa_model
from tests.support import literal_ferri
from tests.support.sharing import is_on, replaces, shares

_SELF_CONTAINED = (remlogic.TEXT.name, recognise.TABLE)  # their reading looks at no other file
_SCORING_BYTES = range(200, 1_000_000)
_SETTLED_NS = 50_000_000  # a file that is written twice within less may keep its time
_OF_RECORDINGS, _DIGESTS = {}, {}


@shares(recognise, "_content_in", 300, lambda found: found.format_name in _SELF_CONTAINED)
def _scoring_file(path, options):
    with suppress(OSError):
        if path.is_file() and path.stat().st_size in _SCORING_BYTES:
            return path.name, _file_digest(path), repr(options)
    return None


@shares(pictures, "draw_page", 24, keeps=lambda drawn: drawn[1])
def _page(recording, rows, at, theme, font, ratio):
    content = _content_of(recording)
    return content and (content, recording.channels, tuple(rows), at, theme, font.key(), ratio)


@shares(running, "load_eeg", 30)
def _leads(recording, leads, *, excluded, rate_hz, workers, progress, wanted):
    content = _content_of(recording)
    spans = tuple(excluded), tuple(wanted)
    return content and (content, recording.channels, tuple(leads), spans, rate_hz)


def _lead(eeg):
    return eeg.name, eeg.rate_hz, eeg.start_s, _digest(eeg.samples, eeg.usable, eeg.at_limit)


@shares(Job, "lead_activity")
def _lead_in_stages(job, eeg):
    return _lead(eeg), tuple(job.stages.nrem)


@shares(amplitude_variability, "mark_lead")
def _lead_in_job(eeg, job, variant):
    return _lead(eeg), _digest(job.nrem), repr(job.parameters), variant


@shares(features, "descriptors")
def _lead_where_analysed(eeg, analysed):
    return _lead(eeg), _digest(analysed)


@shares(ecg_artefact, "spike_times")
@shares(learning, "grow")
@shares(literal_ferri, "instantaneous")
def _arrays(*arguments):
    return _digest(*arguments)


@shares(real_exercises, "activity_of")
def _stretch(recording, hypnogram):
    return recording.channels, _digest(*recording.samples), hypnogram


@shares(lessons, "truthful", 50)
@shares(exercises, "truthful", 130)
def _plan(*arguments):
    return arguments


@shares(home, "load_lesson")
def _lesson_file(path):
    return (path, _file_digest(path)) if path.is_file() else None


@shares(yasa_model, "probabilities")
def _staging(inputs):
    return tuple(inputs), _digest(*inputs.values())


class _KeptByContent(WeakKeyDictionary):
    """What capviewer keeps with an open recording serves every opening of the same bytes."""

    def setdefault(self, owner, default):
        if is_on() and owner not in self and (content := _content_of(owner)):
            default = _OF_RECORDINGS.setdefault(content, default)
        return super().setdefault(owner, default)


replaces(caching, "_KEPT", _KeptByContent())
# Each core has a process of tests already. A test that names its workers still gets them.
replaces(running, "core_count", lambda: 1 if is_on() else core_count())


def _content_of(recording):
    if isinstance(recording, EdfRecording):
        with suppress(OSError):  # a test may take the file away while a worker is here
            return _file_digest(recording.path), recording.duration_s
    return None


def _file_digest(path):
    state = path.stat()
    key = state.st_dev, state.st_ino, state.st_size, state.st_mtime_ns
    digest = _DIGESTS.get(key) or _read_digest(path)
    if time.time_ns() - state.st_mtime_ns > _SETTLED_NS:
        _DIGESTS[key] = digest
    return digest


def _read_digest(path):
    with path.open("rb") as file:
        return file_digest(file, xxh3_128).digest()


def _digest(*values):
    digest = xxh3_128()
    for array in map(np.ascontiguousarray, (value for value in values if value is not None)):
        digest.update(repr((array.shape, array.dtype.str)).encode())
        digest.update(array)
    return digest.digest()
