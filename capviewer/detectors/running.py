"""Run a detector on a recording."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from capviewer.common.errors import CapviewerError
from capviewer.common.parallel import core_count, one_thread
from capviewer.common.progress import Progress, part, silent
from capviewer.common.spans import Spans, runs
from capviewer.common.version import VERSION
from capviewer.detectors import registry
from capviewer.detectors.base import Detector, Job, Trace, stages_of
from capviewer.detectors.leads import choose_leads
from capviewer.detectors.models import remarks_on, require_model
from capviewer.detectors.possible_artefacts import PossibleArtefact
from capviewer.scoring.hypnogram import NREM
from capviewer.scoring.measuring.variability import variability
from capviewer.scoring.phases import Candidate, Event
from capviewer.scoring.review import now
from capviewer.scoring.scoring import DetectorRun, Scoring
from capviewer.signals.derivation import Lead
from capviewer.signals.eeg import load_eeg
from capviewer.signals.recording import Recording

_LOADING_SHARE = 0.45


@dataclass(frozen=True)
class Request:
    method: str | None = None
    channels: Sequence[str] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)
    model: Any = None


@dataclass(frozen=True)
class Detection:
    run: DetectorRun
    events: tuple[Candidate, ...]
    evidence: tuple[Trace, ...]
    warnings: tuple[str, ...]

    @property
    def method(self) -> str:
        return self.run.method

    @property
    def channels(self) -> tuple[str, ...]:
        return self.run.channels

    @property
    def hints(self) -> tuple[Candidate, ...]:
        return self.run.hints

    @property
    def variability(self) -> dict[str, float | None]:
        return self.run.variability

    def within(self, spans: Spans) -> "Detection":
        """With only the candidates and hints that begin there."""
        events, hints = (
            tuple(each for each in found if spans.contains(each.onset_s))
            for found in (self.events, self.hints)
        )
        graded = tuple(each for each in self.run.graded if spans.contains(each.candidate.onset_s))
        return replace(self, events=events, run=replace(self.run, hints=hints, graded=graded))


def detect(
    recording: Recording,
    scoring: Scoring,
    request: Request,
    progress: Progress = silent,
    workers: int | None = None,
) -> Detection:
    """Propose candidates in the NREM sleep of a scoring that is aligned to the recording."""
    # Our own threads fill the cores; the matrix library's would only get in their way.
    with one_thread():
        detector, job, notes = prepare(recording, scoring, request, progress, workers)
        findings = detector.run(job)
    events = tuple(findings.candidates)
    analysed = Spans(runs(np.any([eeg.usable for eeg in job.leads], axis=0)))
    figures = variability(events, scoring.hypnogram, analysed) if detector.gives_variability else {}
    parameters: dict[str, Any] = dict(job.parameters)
    if detector.needs_model:
        parameters["model"] = request.model.description
        notes += remarks_on(request.model, recording)
    channels = tuple(eeg.name for eeg in job.leads)
    run = DetectorRun(
        detector.name,
        channels,
        parameters,
        now(),
        VERSION,
        tuple(Event(e.onset_s, e.duration_s, e.label) for e in findings.layer),
        figures,
        tuple(scoring.hypnogram.spans(*NREM) - Spans(scoring.artefacts)),
        tuple(findings.hints),
        (*notes, *findings.notes),
        detector.version,
        tuple(findings.graded),
        tuple((e.onset_s, e.end_s) for e in findings.layer if isinstance(e, PossibleArtefact)),
    )
    return Detection(run, events, tuple(findings.evidence), run.warnings)


def prepare(
    recording: Recording,
    scoring: Scoring,
    request: Request,
    progress: Progress = silent,
    workers: int | None = None,
) -> tuple[Detector, Job, list[str]]:
    """Settle the method and the leads, and read them."""
    recording.require_samples()
    detector = registry.method(request.method) if request.method else None
    if detector and detector.needs_model:
        require_model(detector.name, request.model)
    nrem = scoring.hypnogram.spans(*NREM) & recording.recorded
    choice = choose_leads(recording, request.channels, detector.lead if detector else None, nrem)
    _require_nrem(recording, scoring, nrem)
    detector = detector or registry.default_method(len(choice.leads))
    notes = [*choice.notes, *_check_leads(detector, choice.leads, recording)]
    parameters = detector.settings(request.parameters)
    workers, reach_s = workers or min(core_count(), 6), detector.reach_s
    leads = load_eeg(
        recording,
        choice.leads,
        excluded=Spans(scoring.artefacts),
        rate_hz=detector.rate_hz,
        workers=workers,
        progress=part(progress, 0, _LOADING_SHARE),
        wanted=Spans(
            (max(a - reach_s, 0), min(b + reach_s, recording.duration_s)) for a, b in nrem
        ),
    )
    in_nrem = nrem.sampled(len(leads[0].usable))
    rest = part(progress, _LOADING_SHARE, 1)
    job = Job(
        leads,
        in_nrem,
        parameters,
        request.model,
        workers,
        rest,
        stages_of(scoring.hypnogram),
        recording,
    )
    return detector, job, notes


def _require_nrem(recording: Recording, scoring: Scoring, nrem: Spans) -> None:
    if not scoring.hypnogram:
        raise CapviewerError(
            "it has no sleep stages, and a detector needs them. Give a hypnogram, or stage the "
            "night first",
            recording.path,
            code="no_stages",
        )
    if nrem.total_s < 2 or recording.duration_s < 2:
        raise CapviewerError(
            f"it has no NREM sleep within {recording.path.name}, so there is nothing to detect",
            scoring.source or recording.path,
        )


def _check_leads(detector: Detector, leads: Sequence[Lead], recording: Recording) -> list[str]:
    names = ", ".join(lead.name for lead in leads)
    if len(leads) < detector.fewest_leads:
        raise CapviewerError(
            f"{detector.name} needs {detector.fewest_leads} usable leads, and has only {names}",
            recording.path,
        )
    if detector.lead and len(leads) > 1:
        raise CapviewerError(
            f"{detector.name} reads one lead, and was given {names}", recording.path
        )
    rate_hz = min(recording.channels[i].rate_hz for lead in leads for i, _ in lead.terms)
    notes = []
    for name, (low_hz, high_hz) in detector.bands.items():
        band = f"the {name} band ({low_hz:g} to {high_hz:g} Hz)"
        if rate_hz / 2 <= low_hz + 1:
            raise CapviewerError(
                f"{band} cannot be measured in EEG that is sampled at {rate_hz:g} Hz",
                recording.path,
            )
        if rate_hz / 2 <= high_hz:
            notes.append(
                f"this EEG is sampled at only {rate_hz:g} Hz, so some activity may be missed: "
                f"{band} is cut at the Nyquist frequency ({rate_hz / 2:g} Hz)"
            )
    return notes
