"""What each use of capviewer loads. One process serves all, as to start it takes the longest."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import lab

MODEL = Path(__file__).parent / "stored" / "3" / "learned-model.json"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("imports")


@pytest.fixture(scope="module")
def loaded(simulated, folder, pytestconfig):
    lab.write_recording(folder / "night.edf", lab.STAGES)
    by_hand = lab.write_scoring(folder / "night.csv", lab.STAGES, lab.PHASES)
    files = by_hand, simulated, simulated.with_suffix(".txt"), folder / "a.pdf", MODEL
    of_screens = ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY")
    bare = {name: value for name, value in os.environ.items() if name not in of_screens}
    output = subprocess.check_output(
        [sys.executable, "-m", "tests.support.fresh_process", *files],
        env=bare | {"CAPVIEWER_HOME": str(folder / "user")},
        cwd=pytestconfig.rootpath,
    )
    return json.loads(output.splitlines()[-1])


def test_importing_loads_nothing_heavy(loaded):
    assert loaded["import"] == []


def test_a_night_and_the_commands_need_no_qt_pandas_or_extra(loaded):
    assert loaded["measure"] == loaded["commands"] == ["numpy"]


def test_a_report_needs_no_screen(loaded, folder):
    assert "PySide6" in loaded["report"]
    assert (folder / "a.pdf").read_bytes().startswith(b"%PDF")


def test_only_learning_imports_scikit_learn(loaded):
    assert "sklearn" not in loaded["learned"]
