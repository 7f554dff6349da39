"""Ferri et al. 2012: amplitude variability on one lead, with one threshold for all NREM."""

import numpy as np

from capviewer.detectors import amplitude_variability as appendix
from capviewer.detectors.base import Detector, Findings, Job


def tidy(marks: np.ndarray) -> np.ndarray:
    """Equations 19 and 20. Both read the unmodified vector."""
    return appendix.follow_neighbours(marks) | appendix.fill_two_second_gaps(marks)


ORIGINAL = appendix.Variant(local_threshold=False, tidy=tidy)


def run(job: Job, variant: appendix.Variant = ORIGINAL) -> Findings:
    (marks,), activity = appendix.measure_leads(job, variant)
    return Findings(appendix.events_of(activity, [marks], marks.marked), marks.evidence)


DETECTOR = Detector(
    "ferri",
    "Ferri 2012: bursts in which the amplitude of one lead varies more than usual. They are "
    "compared with all of NREM sleep.",
    run,
    appendix.PARAMETERS,
    lead="C4-A1",
    gives_variability=True,
    reach_s=appendix.REACH_S,
)
