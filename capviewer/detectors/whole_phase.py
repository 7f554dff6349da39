"""Whole A phases as the atlas defines them, and hints where one may have been missed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

import numpy as np

from capviewer.common.progress import part
from capviewer.common.spans import Spans, runs
from capviewer.detectors import amplitude_variability as appendix
from capviewer.detectors.base import (
    FAST_HZ,
    SLOW_HZ,
    Detector,
    Findings,
    Job,
    Parameter,
    Trace,
    candidate,
)
from capviewer.detectors.body_signs import BodySigns
from capviewer.detectors.ferri_adapted import ADAPTED
from capviewer.detectors.global_analysis import pooled
from capviewer.detectors.hints import shown_spans
from capviewer.detectors.phase_rules import PhaseRules, Verdict
from capviewer.detectors.possible_artefacts import possible_artefacts
from capviewer.scoring import sensitivity
from capviewer.scoring.cap.rules import LONGEST_S, SHORTEST_S
from capviewer.scoring.phases import Candidate
from capviewer.scoring.sensitivity import Graded
from capviewer.signals.activity import ONE_THIRD_HIGHER, Activity
from capviewer.signals.bands import BANDS_HZ, STEP_S, Row
from capviewer.signals.ecg_artefact import without_ecg
from capviewer.signals.edges import Edges
from capviewer.signals.phase_activity import PhaseActivity

_FIRST_SHARE = 0.7  # of the work
_FAINT = "It is too faint or too short to be proposed."
_UNCLEAR = "It has no clear onset in NREM sleep."
SENSITIVITY = Parameter(
    sensitivity.SETTING,
    "Sensitivity: higher proposes smaller phases",
    sensitivity.USUAL,
    sensitivity.LOWEST,
    sensitivity.HIGHEST,
)


def run(job: Job) -> Findings:
    body, marked = _body_and_marks(replace(job, progress=part(job.progress, 0, _FIRST_SHARE)))
    activity = _activity(replace(job, progress=part(job.progress, _FIRST_SHARE, 1)), body.beats_s)
    rules = PhaseRules(activity, body, pooled(marked, min(2, len(marked))))
    graded = _graded(rules, job.nrem, Spans(runs(marked.sum(0) > 0)))
    setting = job.parameters[SENSITIVITY.name]
    return Findings(
        sensitivity.candidates_at(graded, setting),
        _evidence(activity),
        layer=possible_artefacts(job, activity),
        hints=sensitivity.hints_at(graded, setting),
        graded=graded,
    )


def _body_and_marks(job: Job) -> tuple[BodySigns, np.ndarray]:
    """With the seconds that `ferri-adapted` marks, one row a lead."""
    work: list[Callable[[], Any]] = [partial(BodySigns.of, job)]
    work += [partial(appendix.mark_lead, eeg, job, ADAPTED) for eeg in job.leads]
    body, *leads = job.results_of(work)
    return body, np.array([lead.marked for lead in leads])


def _activity(job: Job, beats_s: np.ndarray) -> PhaseActivity:
    each = job.for_each_lead(lambda eeg: job.lead_activity(without_ecg(eeg, beats_s)))
    return PhaseActivity(each, stages=job.stages)


def _graded(rules: PhaseRules, nrem: np.ndarray, finds: Spans) -> list[Graded]:
    """Every stretch that some sensitivity would show, and what `ferri-adapted` finds besides."""
    judged = (
        rules.judge(span)
        for span in Edges(rules.activity).under(0, len(nrem))
        if nrem[int(span[0])] and span[1] - span[0] >= SHORTEST_S and rules.is_worth_judging(span)
    )
    stretches = {v.span: v for v in judged if not v.objection or v.span[1] - v.span[0] <= LONGEST_S}
    shown = shown_spans(finds, {span: verdict.near_from for span, verdict in stretches.items()})
    graded = []
    for span, (lowest, highest) in shown.items():
        verdict = stretches.get(span) or rules.judge(span)
        is_unclear = span not in stretches and verdict.strength >= 1
        graded.append(
            Graded(
                _candidate(rules, verdict),
                verdict.objection or (_UNCLEAR if is_unclear else _FAINT),
                lowest,
                highest if highest < inf else None,
                verdict.proposed_from if span in stretches else None,
            )
        )
    return graded


def _candidate(rules: PhaseRules, verdict: Verdict) -> Candidate:
    """Confidence is the mean of three signs, each from 0 to 1. It orders; it is no probability."""
    activity, span, showing = rules.activity, verdict.span, verdict.showing
    signs = (
        1 - 0.5 / max(verdict.strength, 0.5),
        len(showing) / len(activity.leads),
        min(len(verdict.signs) / 2, 1),
    )
    return candidate(
        activity,
        *span,
        leads=showing or tuple(lead.name for lead in activity.leads),
        confidence=round(sum(signs) / len(signs), 2),
        reasons=(*rules.description(span), *verdict.signs),
    )


def _evidence(activity: Activity) -> list[Trace]:
    rises = {
        "slow": activity.ratio[Row.SLOW],
        "fast": activity.fast,
        "sigma": activity.ratio[Row.SIGMA],
    }
    return [
        Trace(f"{name} / background", "", STEP_S, rise, (ONE_THIRD_HIGHER,))
        for name, rise in rises.items()
    ]


DETECTOR = Detector(
    "whole-phase",
    "capviewer's own method. It proposes whole A phases with fitted edges, and gives hints. It "
    "has not been compared with experts' A phases.",
    run,
    (SENSITIVITY, *appendix.PARAMETERS),
    bands={"slow": SLOW_HZ, "fast": FAST_HZ, "beta": (BANDS_HZ[Row.BETA][0], 20.0)},
    activity=PhaseActivity,
    version=2,
)
