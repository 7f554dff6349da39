"""Tramonti Fantozzi et al. 2021: Ferri's method with the threshold of each 90 s window."""

from functools import partial

from capviewer.detectors import amplitude_variability as appendix
from capviewer.detectors import ferri
from capviewer.detectors.base import Detector

ADAPTED = appendix.Variant(local_threshold=True, tidy=appendix.follow_neighbours)

DETECTOR = Detector(
    "ferri-adapted",
    "Tramonti Fantozzi 2021: Ferri's method on one lead. Each moment is compared with the 90 s "
    "around it.",
    partial(ferri.run, variant=ADAPTED),
    appendix.PARAMETERS,
    lead="F4-C4",
    gives_variability=True,
    reach_s=appendix.REACH_S,
)
