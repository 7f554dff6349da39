import pytest

from tests.support import lab, short_night


@pytest.fixture
def lab_night(tmp_path):
    """The recording, with its whole scoring beside it."""
    lab.write_scoring(tmp_path / "lab" / "night.csv", lab.STAGES, lab.PHASES)
    return lab.write_recording(tmp_path / "lab" / "night.edf", lab.STAGES)


@pytest.fixture
def recording(tmp_path):
    """The short night, with one event of its own and no scoring."""
    path = tmp_path / "lab" / "night.edf"
    return lab.write_recording(path, short_night.STAGES, [(70, 3, "Arousal")])
