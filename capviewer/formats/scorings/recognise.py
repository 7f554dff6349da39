"""Read a scoring, recognising its format by its content."""

import hashlib
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from capviewer.common.advice import if_options, option
from capviewer.common.errors import CapviewerError, Remark, naming
from capviewer.common.formatting import counted, quoted
from capviewer.formats.recordings.edf.header import looks_like_edf
from capviewer.formats.recordings.opening import is_meant_as_recording, open_recording
from capviewer.formats.scorings.align import align_to_recording
from capviewer.formats.scorings.assemble import assemble
from capviewer.formats.scorings.format_table import format_of
from capviewer.formats.scorings.marks import Mark, Marks
from capviewer.formats.scorings.named.visbrain import is_description
from capviewer.formats.scorings.options import ImportOptions
from capviewer.formats.scorings.questions import NOTHING_FOUND, listing
from capviewer.formats.scorings.source import Container, Source
from capviewer.formats.scorings.table.reader import read_table
from capviewer.formats.stored import documents
from capviewer.formats.stored.review_file import SUFFIX
from capviewer.formats.stored.review_store import peek
from capviewer.scoring import sources
from capviewer.scoring.review import Review
from capviewer.scoring.scoring import Scoring
from capviewer.signals.recording import Recording

NO_OPTIONS = ImportOptions()
REVIEW, TABLE = "capviewer review", "Table"
_EDF_SUFFIXES = (".edf", ".bdf", ".rec")
_UNKNOWN = "not in a scoring format that capviewer knows. Export the scoring as a table or as EDF+"
_PART_OF_A_RECORDING = re.compile(
    r"Brain ?Vision (?:\S+ )?Data (?:Exchange )?(?:Header|Marker) File"
)


def is_edf(path: Path) -> bool:
    return looks_like_edf(_head(path))


def is_review(path: Path) -> bool:
    head = _head(path).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.startswith(b"{") or path.name.endswith(SUFFIX)


def is_embedded(path: Path) -> bool:
    """Whether the file's scoring is the markers of a recording, or of an EDF+ with no signals."""
    is_other = path.suffix.lower() not in _EDF_SUFFIXES and is_meant_as_recording(path)
    return is_other or is_edf(path)


def read_scoring(
    path: Path, options: ImportOptions = NO_OPTIONS, events_suffice: bool = False
) -> Scoring:
    """The file's stages and events, with times from the file's own start."""
    with naming(path):
        if is_review(path):
            return read_review(path).scoring
        return _if_scored(_named(_content_in(path, options), path, options), events_suffice)


def read_embedded(recording: Recording, options: ImportOptions, events_suffice: bool) -> Scoring:
    """The same, of a recording that is open."""
    with naming(recording.path):
        found = _if_scored(embedded_scoring(recording, options), events_suffice)
    return replace(found, cropped_s=recording.cropped_s)


def _if_scored(scoring: Scoring, events_suffice: bool) -> Scoring:
    if not (scoring.hypnogram or scoring.a_phases or (events_suffice and scoring.events)):
        code = "only_events" if scoring.events else "nothing_found"
        raise CapviewerError(_why_nothing(scoring), code=code)
    return scoring


def read_aligned(
    path: Path,
    recording: Recording,
    options: ImportOptions = NO_OPTIONS,
    events_suffice: bool = False,
) -> Scoring:
    """The same, with times from the start of the recording."""
    with naming(path):
        return align_to_recording(read_scoring(path, options, events_suffice), recording, options)


def embedded_scoring(recording: Recording, options: ImportOptions = NO_OPTIONS) -> Scoring:
    """What a recording's own annotations or markers hold."""
    with naming(recording.path):
        return _named(_content_of(*_embedded_marks(recording), options), recording.path, options)


def marks_in(path: Path, options: ImportOptions) -> tuple[str, Marks]:
    """The name of the file's format, and what its reader finds."""
    if is_embedded(path):
        return _embedded_marks(open_recording(path))
    source = Source(path, options)
    if known := format_of(source):
        name, found = known.name, known.read(source)
    else:
        _require_a_table(source)
        name, found = TABLE, read_table(source.table, options)
    if len(source.sheets) > 1 and not options.sheet and source.chosen_sheet:
        found.warnings.append(
            Remark(f"of its sheets, only {quoted(source.chosen_sheet)} was read", "one_sheet_read")
        )
    return name, found


def _require_a_table(source: Source) -> None:
    if source.container != Container.ROWS:
        raise CapviewerError(
            f"it is {source.container.value}, but {_UNKNOWN}", code="unknown_format"
        )
    if is_description(source.path):
        raise CapviewerError(
            "it only describes the codes of the hypnogram beside it. Give the hypnogram itself",
            code="only_a_description",
        )
    if _PART_OF_A_RECORDING.search(source.text[:300]):
        raise CapviewerError(
            "it is part of a recording, and not a scoring. Give the recording itself",
            code="part_of_recording",
        )


def _embedded_marks(recording: Recording) -> tuple[str, Marks]:
    marks = [Mark(e.onset_s, e.duration_s, e.label) for e in recording.annotations()]
    starts = (recording.clock,) if recording.clock else ()
    is_plus = recording.path.suffix.lower() in _EDF_SUFFIXES or not recording.channels
    name = "EDF+ annotations" if is_plus else "Markers of the recording"
    return name, Marks(marks, starts, simulated=recording.simulated)


def read_review(path: Path) -> Review:
    try:
        review, notices = peek(path, None)
    except documents.OtherKindError as error:
        if path.name.endswith(SUFFIX):
            raise
        raise CapviewerError(
            f"it is a JSON file, but not a capviewer review, and {_UNKNOWN}", code="unknown_format"
        ) from error
    if review is None:
        raise CapviewerError("there is no such review", code="no_such_review")
    return replace(review, scoring=replace(review.scoring, warnings=tuple(notices)))


def _why_nothing(scoring: Scoring) -> str:
    if not scoring.events:
        return NOTHING_FOUND + (f" ({scoring.warnings[-1]})" if scoring.warnings else "")
    names = listing(dict.fromkeys(event.label for event in scoring.events), 4)
    return (
        f"{NOTHING_FOUND}, only {counted(len(scoring.events), 'other event')} ({names})"
        + if_options(f"; if some of these are stages, say which with {option('codes')}")
    )


def _head(path: Path) -> bytes:
    with naming(path), path.open("rb") as file:
        return file.read(256)


class _Content(NamedTuple):
    """What a file holds, wherever it lies."""

    format_name: str
    scoring: Scoring
    digests: dict[str, str]


def _content_in(path: Path, options: ImportOptions) -> _Content:
    return _content_of(*marks_in(path, options), options)


def _content_of(format_name: str, found: Marks, options: ImportOptions) -> _Content:
    scoring = assemble(found, options)
    events = [(float(e.onset_s), float(e.duration_s), e.label) for e in scoring.events]
    digests = {
        sources.STAGES: sources.digest([(a, b, str(s)) for a, b, s in scoring.hypnogram.bouts]),
        sources.A_PHASES: sources.digest(sources.marks_of(scoring.a_phases)),
        sources.EVENTS: sources.digest(sorted(events)),
        sources.START: sources.digest(str(scoring.start)),
    }
    return _Content(format_name, scoring, digests)


def _named(content: _Content, path: Path, options: ImportOptions) -> Scoring:
    format_name, scoring, digests = content
    place, how = str(path.absolute()), documents.as_json(options)
    source = sources.Source(path.name, place, dict(digests), bytes_digest(path), how)
    if not scoring.hypnogram:
        source = source.without(sources.STAGES)
    if not scoring.hypnogram and not scoring.a_phases:
        found = replace(scoring, source_format=format_name, sources=(source,))
        return found if scoring.events else scoring
    named = replace(scoring, source=path.name, source_digest=digests[sources.STAGES])
    return replace(named, source_format=format_name, sources=(source,))


def bytes_digest(path: Path) -> str:
    """Empty for a recording, which is too large to read for this."""
    if not path.is_file() or is_embedded(path):
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]
