"""Read one night of a folder without taking it up for review."""

from dataclasses import replace
from pathlib import Path

from capviewer.common.errors import CapviewerError
from capviewer.formats.scorings.options import ImportOptions
from capviewer.formats.scorings.recognise import read_aligned, read_scoring
from capviewer.scoring.scoring import Scoring
from capviewer.signals.recording import Recording
from capviewer.workflows.event_files import with_event_files, with_events
from capviewer.workflows.night import (
    open_samples,
    own_annotations,
    stages_differ,
    with_own_annotations,
)
from capviewer.workflows.pairing import Pair, only_scoring
from capviewer.workflows.reviews import StoredReview, for_figures, reviews_of


class NoStagesError(CapviewerError):
    """Neither the recording nor any file beside it has stages."""


def read_pair(
    pair: Pair, options: ImportOptions, event_options: ImportOptions | None = None
) -> tuple[Recording | None, Scoring, Path]:
    """The recording, its scoring, and the file that the scoring is from.

    A review in which a person has decided anything comes before any other scoring.
    """
    recording, scoring, source = _stages_and_phases(pair, options)
    event_options = event_options or ImportOptions(same_night=options.same_night)
    return recording, with_paired_events(scoring, pair, recording, event_options), source


def with_paired_events(
    scoring: Scoring, pair: Pair, recording: Recording | None, options: ImportOptions
) -> Scoring:
    """A list of events that cannot be used is named in the warnings, and the night goes on."""
    for file in pair.events:
        try:
            scoring = with_event_files(scoring, [file], recording, options)
            note = f"events were added from {file.name}"
        except CapviewerError as error:
            note = f"not used: {error}"
        scoring = replace(scoring, warnings=(*scoring.warnings, note))
    return scoring


def _stages_and_phases(
    pair: Pair, options: ImportOptions
) -> tuple[Recording | None, Scoring, Path]:
    if pair.recording is None:
        return None, read_scoring(pair.scorings[0], options), pair.scorings[0]
    recording = open_samples(pair.recording)
    untouched = None
    if taken := _review_to_take(recording):
        recording.correct(taken.review.corrections)
        untouched = recording, taken.review.scoring, taken.path
        if taken.is_worked_on:
            return untouched
    file = only_scoring(pair.recording, pair.scorings, options)
    if untouched and not file:
        return untouched
    scoring = _paired_stages(recording, file, options)
    if not scoring.a_phases:
        scoring = _with_a_phases(
            scoring, [f for f in pair.scorings if f != file], recording, options
        )
    return (
        untouched
        if untouched and not scoring.a_phases
        else (recording, scoring, file or pair.recording)
    )


def _paired_stages(recording: Recording, file: Path | None, options: ImportOptions) -> Scoring:
    """The paired file is read as the window reads a hypnogram that the user has named."""
    own = own_annotations(recording)
    scoring = with_own_annotations(read_aligned(file, recording, options), own) if file else own
    if not scoring.hypnogram:
        raise NoStagesError("no hypnogram was found for it", recording.path)
    if not (file and stages_differ(scoring, own)):
        return scoring
    note = f"the stages are from {file.name}, and differ from those inside the recording"
    return replace(scoring, warnings=(note, *scoring.warnings))


def _review_to_take(recording: Recording) -> StoredReview | None:
    """Its warnings say which it is, where there was a choice."""
    found, unread = reviews_of(recording)
    if "" in unread:
        raise unread[""]
    taken = for_figures(found)
    if taken is None:
        return None
    notes = [f"not used: {error}" for error in unread.values()]
    if others := ", ".join(other.path.name for other in found if other is not taken):
        notes.append(
            f"the figures are from the {taken.title} ({taken.path.name}), not from {others}"
        )
    notes += [
        f"{other.path.name} has changed since this consensus; compare the two scorings again"
        for other in found
        if taken.review.sides and not other.review.sides and other.was_decided_after(taken)
    ]
    stored = [text for texts in taken.review.warnings.values() for text in texts]
    scoring = replace(taken.review.scoring, warnings=(*notes, *stored))
    return replace(taken, review=replace(taken.review, scoring=scoring))


def _with_a_phases(
    stages: Scoring, files: list[Path], recording: Recording, options: ImportOptions
) -> Scoring:
    """A lab may keep the A phases in a file of their own."""
    found: list[Scoring] = []
    warnings = list(stages.warnings)
    for file in files:
        try:
            if (other := read_aligned(file, recording, options)).a_phases:
                found.append(other)
        except CapviewerError as error:
            warnings.append(f"not used: {error}")
    if len(found) > 1:
        names = ", ".join(other.source for other in found)
        raise CapviewerError(f"several files hold A phases for it: {names}", recording.path)
    warnings += [f"the A phases are from {other.source}" for other in found]
    if found:
        stages = with_events(stages, found[0].events)
        stages = replace(stages, a_phases=found[0].a_phases, viewing=found[0].viewing)
    return replace(stages, warnings=tuple(warnings))
