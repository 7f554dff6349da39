"""The public recordings and scorings beside the checkout. Tests skip where they are absent."""

import json
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import capviewer
from tests.support.files import write_edf

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
needs_shared = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")
DREAMS_RATES = {1: 100, 3: 50, 5: 200, 6: 200}


def expected(folder):
    """(path, expectation) for each file of a folder, as pytest parameters."""
    listing = DATA / folder / "expected.json"
    entries = json.loads(listing.read_text(encoding="utf-8")) if listing.exists() else {}
    return [pytest.param(DATA / folder / name, entry, id=name) for name, entry in entries.items()]


@cache
def read_once(path):
    """Tests that read the whole CAP Sleep Database share it, in the group "database"."""
    return capviewer.read_scoring(path)


def dreams_excerpt(number, folder):
    """The paths of an excerpt as EDF, and of its hypnogram."""
    hypnogram = DATA / "dreams" / f"Hypnogram_excerpt{number}.txt"
    if number == 3:
        return DATA / "dreams" / "excerpt3.edf", hypnogram
    path, rate = Path(folder) / f"excerpt{number}.edf", DREAMS_RATES[number]
    if not path.exists():
        samples = np.loadtxt(DATA / "dreams" / f"excerpt{number}.txt", skiprows=1)[: 1800 * rate]
        write_edf(path, {"C3-A1": samples}, rate, start=datetime(2003, 11, 17, 1))
    return path, hypnogram


def dreams_spindles(number):
    """The spans that either DREAMS expert marked."""
    files = sorted((DATA / "dreams").glob(f"Visual_scoring*_excerpt{number}.txt"))
    return [(a, a + b) for file in files for a, b in np.loadtxt(file, skiprows=1)]
