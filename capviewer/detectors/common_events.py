"""Tramonti Fantozzi et al. 2021, Common Events: what two or more leads show at once."""

from functools import partial

from capviewer.detectors import amplitude_variability as appendix
from capviewer.detectors import global_analysis
from capviewer.detectors.base import Detector

DETECTOR = Detector(
    "common-events",
    "Tramonti Fantozzi 2021: events that two or more leads show at the same time. It was the best "
    "method in that paper.",
    partial(global_analysis.run, fewest_at_once=2),
    appendix.PARAMETERS,
    fewest_leads=2,
    gives_variability=True,
    reach_s=appendix.REACH_S,
)
