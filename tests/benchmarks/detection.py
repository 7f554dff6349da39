"""Probes of detection: from the file to candidates."""

import statistics
from functools import partial
from pathlib import Path

import capviewer
from tests.benchmarks.probe import answer, median_ms, peak_mb


def detect(path, method="common-events"):
    found = capviewer.detect(path, Path(path).with_suffix(".txt"), method)
    assert len(found.channels) == 6


def alone(path):
    return {"detect": median_ms(partial(detect, path), 3) / 1000}


def memory(path, method):
    detect(path, method)
    return {"peak": peak_mb()}


def against_filtering(path, method):
    """In turn, so that both meet the same load on the machine."""
    from scipy.signal import butter, sosfiltfilt

    from capviewer.detectors.leads import RIGHT

    leads = [capviewer.open_recording(path).read(name) for name in RIGHT]
    bands = [butter(4, band, "bandpass", fs=512, output="sos") for band in ((0.3, 4.5), (7, 25))]

    def filter_all():
        for lead in leads:
            for band in bands:
                sosfiltfilt(band, lead)

    rounds = [
        (median_ms(partial(detect, path, method), 1), median_ms(filter_all, 1)) for _ in range(9)
    ]
    ours, theirs = (statistics.median(times) / 1000 for times in zip(*rounds, strict=True))
    return {"detect": ours, "filter": theirs}


if __name__ == "__main__":
    answer(globals())
