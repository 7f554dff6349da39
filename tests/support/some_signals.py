"""A simulated night with only the signals that a test reads."""

import pytest

from capviewer.teaching.simulator import render
from capviewer.teaching.simulator.night import write_night


def write_night_of(labels, path, **how):
    """Each signal is what it would be among all the others."""
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(render, "LABELS", labels)
        return write_night(path, **how)
