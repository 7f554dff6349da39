"""Open a night for review: its recording, its stages, and the file that keeps the work."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from capviewer.common.errors import AmbiguousError, CapviewerError, naming
from capviewer.common.folders import user_folder
from capviewer.formats.recordings.opening import RECORDING_SUFFIXES, open_recording
from capviewer.formats.scorings.align import align_to_recording
from capviewer.formats.scorings.options import ImportOptions
from capviewer.formats.scorings.recognise import (
    NO_OPTIONS,
    embedded_scoring,
    is_review,
    read_aligned,
)
from capviewer.formats.stored.review_file import SUFFIX
from capviewer.formats.stored.review_store import ReviewStore, peek
from capviewer.scoring.hypnogram import STAGED
from capviewer.scoring.review import Review
from capviewer.scoring.scoring import Scoring
from capviewer.signals.recording import Recording
from capviewer.workflows import locations
from capviewer.workflows.pairing import scorings_beside


@dataclass
class Night:
    recording: Recording
    review: Review
    store: ReviewStore
    read_only: bool
    is_new: bool
    variant: str = ""
    notices: list[str] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)  # the scorings read, which no export replaces

    @property
    def is_beside_recording(self) -> bool:
        return self.store.path.absolute().parent == self.recording.path.parent


def open_samples(path: Path) -> Recording:
    recording = open_recording(path)
    recording.require_samples()
    return recording


class Questions:
    """How to ask what is in doubt about a hypnogram. The command line can only refuse."""

    def which(self, recording: Recording, found: list[Path]) -> Path | None:
        names = ", ".join(path.name for path in found)
        raise AmbiguousError(
            f"there are several hypnograms for it ({names}). Name one with --hypnogram",
            recording.path,
        )

    def read(self, path: Path, recording: Recording, options: ImportOptions) -> Scoring | None:
        return read_aligned(path, recording, options)

    def found_beside(self, scoring: Scoring, path: Path) -> Scoring:
        return replace(scoring, warnings=(f"the stages are from {path.name}", *scoring.warnings))


def find_stages(
    recording: Recording,
    hypnogram: Path | None,
    options: ImportOptions = NO_OPTIONS,
    ask: Questions | None = None,
) -> Scoring:
    """From the named file, else the recording's own annotations, else a file beside it.

    With none of these the scoring has no stages. The recording's own events are always in it.
    """
    ask, own = ask or Questions(), own_annotations(recording)
    if own.hypnogram and not hypnogram:
        return replace(own, warnings=(*own.warnings, *_passed_over(recording, own, options)))
    beside = [] if hypnogram else scorings_beside(recording.path, options)
    path = ask.which(recording, beside) if len(beside) > 1 else next(iter(beside), hypnogram)
    found = ask.read(path, recording, options) if path else None
    if not (path and found):
        return own
    found = with_own_annotations(found, own)
    return found if hypnogram else ask.found_beside(found, path)


def with_own_annotations(found: Scoring, own: Scoring) -> Scoring:
    """A file's scoring with the recording's events, and with its stages if the file has none."""
    events = tuple(dict.fromkeys(found.events + own.events))
    return replace(found, hypnogram=found.hypnogram or own.hypnogram, events=events)


def _passed_over(recording: Recording, own: Scoring, options: ImportOptions) -> list[str]:
    """A lab often corrects its stages after the recording was exported."""
    notes = []
    for file in scorings_beside(recording.path, options):
        with suppress(CapviewerError):
            other = read_aligned(file, recording, options)
            if stages_differ(own, other) or len(other.a_phases) > len(own.a_phases):
                notes.append(
                    f"the stages inside the recording were used, but {file.name} beside it has "
                    "another scoring. To use that one, open it as the hypnogram"
                )
    return notes


def stages_differ(first: Scoring, second: Scoring) -> bool:
    """Where both have a stage."""
    return any(
        (first.hypnogram.spans(stage) & second.hypnogram.spans(*set(STAGED) - {stage})).total_s > 1
        for stage in STAGED
    )


def own_annotations(recording: Recording) -> Scoring:
    try:
        own = embedded_scoring(recording)
    except CapviewerError as error:
        own = Scoring(warnings=(f"its annotations were not read: {error.cause}",))
    return align_to_recording(own, recording, ImportOptions(offset_s=0.0))


def open_night(recording: Recording, path: Path | None = None, variant: str = "") -> Night:
    """Take up the recording's review, or begin an empty one. The caller releases the store."""
    found = [path] if path else locations.existing_reviews(recording, variant)
    source = found[0] if found else locations.beside(recording.path, variant)
    notices = [f"an older review also exists, and is left as it is: {other}" for other in found[1:]]
    store, is_ours = _claimed(source, recording, variant)
    read_only = not is_ours
    try:
        review, recovered = peek(source, locations.identity_of(recording))
        if recovered and not read_only and store.path == source:
            recovered.append(f"the damaged file is kept as {store.keep_aside('damaged').name}")
    except BaseException:
        store.release()
        raise
    if review:
        recording.correct(review.corrections)
    elif (lost := locations.remembered(recording, variant)) and lost != store.path:
        notices.append(f"a review of this night was last saved to {lost}, which is not there now")
    empty = align_to_recording(Scoring(), recording, NO_OPTIONS)
    opened = replace(review or Review(empty), recording=locations.identity_of(recording))
    return Night(recording, opened, store, read_only, not review, variant, notices + recovered)


def _claimed(source: Path, recording: Recording, variant: str) -> tuple[ReviewStore, bool]:
    """Where the review will be saved, and whether it is ours to write."""
    if locations.can_save_at(source):
        with suppress(CapviewerError):  # Windows calls every folder writable until it is tried
            store = ReviewStore(source)
            return store, store.claim()
    with naming(user_folder("reviews")):
        user_folder("reviews").mkdir(parents=True, exist_ok=True)
    store = ReviewStore(locations.in_user_folder(recording, variant))
    return store, store.claim()


def recording_of(review_path: Path, review: Review) -> Recording | None:
    """The recording in a review's folder that it belongs to, whatever it is called now."""
    stem = review_path.name.removesuffix(SUFFIX)
    files = [
        f for f in review_path.absolute().parent.iterdir() if f.suffix.lower() in RECORDING_SUFFIXES
    ]
    for file in sorted(files, key=lambda f: (f.name != review.recording.name, f.stem != stem)):
        try:
            recording = open_recording(file)
            if recording.fingerprint == review.recording.fingerprint:
                return recording
        except CapviewerError:
            continue
    return None


def claim_for_review(path: Path, if_busy: str) -> ReviewStore:
    """A file that the user has named for a review. The caller releases the store."""
    if path.exists() and not is_review(path):
        raise CapviewerError(
            "it already exists and is not a review, so it was not overwritten", path
        )
    store = ReviewStore(path)
    if not store.claim():
        raise CapviewerError(if_busy, path)
    return store
