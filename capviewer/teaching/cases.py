"""A teacher's own case: a stretch of a recording with its key, and nothing of the patient."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, floor
from pathlib import Path

import numpy as np

from capviewer.common import limits
from capviewer.common.errors import CapviewerError, naming
from capviewer.common.formatting import counted
from capviewer.common.spans import Span
from capviewer.formats.stored import documents
from capviewer.scoring.phases import APhase, Status
from capviewer.scoring.scoring import Scoring, numbered
from capviewer.signals.channels import ChannelType
from capviewer.signals.derivation import Lead
from capviewer.signals.recording import Recording
from capviewer.teaching.assignment import Assignment, Task, open_spans
from capviewer.teaching.real.clarity import lenient
from capviewer.teaching.real.stretches import stages_within
from capviewer.teaching.stored_leads import StoredLead, check_leads, recording_of

VERSION = 1
EXAM_VERSION = 1
LONGEST_S = 1800
MOST_IN_EXAM = 30


@dataclass(frozen=True)
class Case:
    title: str
    text: str
    leads: tuple[StoredLead, ...]
    key: Scoring

    def __post_init__(self) -> None:
        check_leads(self.leads, 2 * LONGEST_S)
        if (
            not limits.is_epoch_length(self.key.hypnogram.epoch_s)
            or max(map(abs, self.key.extent)) > 2 * LONGEST_S
        ):
            raise ValueError("its key does not fit its signals")

    @property
    def code(self) -> str:
        """Tells cases with the same title apart in the teacher's table."""
        marks = [(float(p.onset_s), float(p.duration_s), str(p.subtype)) for p in self.key.accepted]
        return _digest(self.leads[0].samples + repr([*marks, *open_spans(self.key)]))

    def assignment(self) -> Assignment:
        recording, key = recording_of(self.leads, self.key.simulated), self.key
        made = Assignment(Task.MARK, self.title, self.text, recording, key, key.stages_only())
        is_real_eeg = not key.simulated and recording.leads_of(ChannelType.EEG)
        return lenient(made) if is_real_eeg else made


@dataclass(frozen=True)
class CaseExam:
    """Several cases, to be answered one after another and marked at the end."""

    title: str
    cases: tuple[Case, ...]

    def __post_init__(self) -> None:
        if not 0 < len(self.cases) <= MOST_IN_EXAM:
            raise ValueError(f"an exam has 1 to {MOST_IN_EXAM} cases")

    @property
    def code(self) -> str:
        return _digest(" ".join(case.code for case in self.cases))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def case_span(scoring: Scoring, span: Span, duration_s: float) -> Span:
    """Whole epochs, and no A phase cut in two."""
    while True:
        cut = [p for p in scoring.accepted if p.onset_s < span[1] and p.end_s > span[0]]
        first_s, last_s = (
            min([span[0], *(p.onset_s for p in cut)]),
            max([span[1], *(p.end_s for p in cut)]),
        )
        first_s, last_s = (
            scoring.hypnogram.epoch_at(first_s)[0],
            scoring.hypnogram.epoch_at(last_s - 1e-3)[1],
        )
        grown = float(max(floor(first_s), 0)), float(min(ceil(last_s), floor(duration_s)))
        if grown == span or scoring.hypnogram.start_s % 1:
            return grown
        span = grown


def phases_of_case(scoring: Scoring, span: Span) -> list[APhase]:
    """Refuses a stretch that cannot be a case."""
    inside = [p for p in scoring.a_phases if span[0] <= p.onset_s and p.end_s <= span[1]]
    if pending := sum(p.status == Status.PENDING and not p.unsure for p in inside):
        raise CapviewerError(
            f"first decide the {counted(pending, 'pending candidate')} in this stretch"
        )
    if not 10 <= span[1] - span[0] <= LONGEST_S:
        raise CapviewerError("a case must last from 10 s to 30 minutes")
    return inside


def make_case(
    recording: Recording, leads: Sequence[Lead], scoring: Scoring, span: Span, title: str, text: str
) -> Case:
    """It is built from nothing, so that no name, date, clock time or file name can slip in."""
    first_s, last_s = case_span(scoring, span, recording.duration_s)
    inside = phases_of_case(scoring, (first_s, last_s))
    if not leads:
        raise CapviewerError("a case needs at least one lead")
    phases = (
        APhase(round(p.onset_s - first_s, 3), p.duration_s, p.subtype, unsure=p.unsure, note=p.note)
        for p in inside
    )
    key = Scoring(
        stages_within(scoring.hypnogram, (first_s, last_s)),
        numbered(
            phase if own.status == Status.ACCEPTED else replace(phase, status=Status.REJECTED)
            for own, phase in zip(inside, phases, strict=True)
            if own.status == Status.ACCEPTED or own.unsure or own.note  # it may say why it is none
        ),
        simulated=recording.simulated,
    )
    read = recording.read_leads(leads, first_s, last_s - first_s, np.float64)
    return Case(
        title, text, tuple(StoredLead.of(*each) for each in zip(leads, read, strict=True)), key
    )


def save_case(path: Path, case: Case) -> None:
    documents.store(path, "case", VERSION, case)


def load_case(path: Path) -> Case:
    return documents.load(path, "case", VERSION, Case)


def gather_cases(title: str, files: Sequence[Path]) -> CaseExam:
    """An exam among the files gives all its cases. A case that comes twice is taken once."""
    loaded = map(load_case_or_exam, files)
    cases = [c for each in loaded for c in ([each] if isinstance(each, Case) else each.cases)]
    distinct = tuple({case.code: case for case in cases}.values())
    if not 2 <= len(distinct) <= MOST_IN_EXAM:
        raise CapviewerError(f"choose from 2 to {MOST_IN_EXAM} different cases for an exam")
    return CaseExam(title, distinct)


def save_exam(path: Path, exam: CaseExam) -> None:
    """It takes the ending of a case, so that it opens in all the same ways."""
    size = sum(len(lead.samples) for case in exam.cases for lead in case.leads)
    if size > 0.95 * limits.REVIEW_BYTES:
        raise CapviewerError("these cases are too large for one exam; choose fewer", path)
    documents.store(path, "exam", EXAM_VERSION, exam)


def load_case_or_exam(path: Path) -> Case | CaseExam:
    with naming(path), path.open("rb") as file:
        is_exam = b'"capviewer-exam"' in file.read(256).replace(b"\0", b"")
    return documents.load(path, "exam", EXAM_VERSION, CaseExam) if is_exam else load_case(path)
