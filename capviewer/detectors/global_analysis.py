"""Tramonti Fantozzi et al. 2021, Global Analysis: the events of every lead together."""

import numpy as np

from capviewer.common.spans import bridged, runs
from capviewer.detectors import amplitude_variability as appendix
from capviewer.detectors.base import Detector, Findings, Job, Trace
from capviewer.detectors.ferri_adapted import ADAPTED


def pooled(marked: np.ndarray, fewest_at_once: int) -> np.ndarray:
    """The union over leads (rows) with 1 s gaps bridged, keeping whole those events in which
    enough leads are marked in the same second."""
    count = marked.sum(0)
    union = bridged(count > 0, 1)
    for first, last in runs(union).tolist():
        union[first:last] = count[first:last].max() >= fewest_at_once
    return union


def run(job: Job, fewest_at_once: int = 1) -> Findings:
    leads, activity = appendix.measure_leads(job, ADAPTED)
    marked = np.array([lead.marked for lead in leads])
    count = Trace("leads marked", "", 1.0, marked.sum(0).astype(np.float32), (fewest_at_once,))
    evidence = [*(trace for lead in leads for trace in lead.evidence), count]
    return Findings(appendix.events_of(activity, leads, pooled(marked, fewest_at_once)), evidence)


DETECTOR = Detector(
    "global",
    "Tramonti Fantozzi 2021: everything that ferri-adapted finds on any lead. In that paper it "
    "missed the fewest A phases.",
    run,
    appendix.PARAMETERS,
    gives_variability=True,
    reach_s=appendix.REACH_S,
)
