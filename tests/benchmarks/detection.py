"""Probes of detection: from the file to candidates."""

from pathlib import Path

import capviewer
from tests.benchmarks.probe import answer, median_ms


def alone(path):
    def detect():
        assert (
            len(capviewer.detect(path, Path(path).with_suffix(".txt"), "common-events").channels)
            == 6
        )

    return {"detect": median_ms(detect, 5 if "long" not in Path(path).name else 3) / 1000}


def against_filtering(path):
    from scipy.signal import butter, sosfiltfilt

    from capviewer.detectors.leads import RIGHT

    found, recording = alone(path), capviewer.open_recording(path)
    leads = [recording.read(name) for name in RIGHT]
    bands = [butter(4, band, "bandpass", fs=512, output="sos") for band in ((0.3, 4.5), (7, 25))]

    def filter_all():
        for lead in leads:
            for band in bands:
                sosfiltfilt(band, lead)

    return found | {"filter": median_ms(filter_all, 3) / 1000}


if __name__ == "__main__":
    answer(globals())
