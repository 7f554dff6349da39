"""A program that goes from the lightest use of capviewer to the heaviest, and prints which
libraries are loaded after each. It must be the first thing that its process does."""

import json
import runpy
import sys
from importlib import import_module

import capviewer

LIBRARIES = {"numpy", "pandas", "mne", "yasa", "sklearn", "PySide6"}


def uses(by_hand, night, truth, report, model):
    yield "import"

    for name in capviewer.__all__:
        getattr(capviewer, name)
    assert capviewer.open_night(by_hand).measure().cap_rate_percent == 50
    yield "measure"

    import_module("capviewer.cli.batch")
    import_module("capviewer.cli.stage")
    capviewer.check(night)
    assert capviewer.detect(night, truth).events and capviewer.measure(truth).cap_time_s
    assert capviewer.compare(truth, truth).event.f1 == 1
    yield "commands"

    sys.argv[1:] = ["report", truth, "--output", report]
    try:
        runpy.run_module("capviewer", run_name="__main__")
    except SystemExit as end:
        assert not end.code
    yield "report"

    import_module("capviewer.gui.app")
    import_module("capviewer.gui.night.workspace")
    assert capviewer.detect(night, truth, "learned", model=model).events
    yield "learned"


if __name__ == "__main__":
    print(json.dumps({use: sorted(LIBRARIES & set(sys.modules)) for use in uses(*sys.argv[1:])}))
