import gc
import os
import shutil
from functools import cache
from itertools import count

import pytest
from hypothesis import HealthCheck, settings

from capviewer.common.system_libraries import point_qt_at_fonts
from tests.support.once import made_once

pytest_plugins = ["tests.support.codes", "tests.support.outcomes", "tests.support.sharing"]
pytest.register_assert_rewrite("tests.support.lab")
os.environ["QT_QPA_PLATFORM"] = "offscreen"
# Each core has a process of tests already, and the idle threads of these libraries spin.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
# glibc gives large arrays back to the system, and to fault them in again takes a tenth of the time.
os.environ["MALLOC_MMAP_MAX_"], os.environ["MALLOC_TRIM_THRESHOLD_"] = "0", str(1 << 30)
os.environ["MALLOC_ARENA_MAX"] = "1"
os.environ["MNE_USE_NUMBA"] = "false"  # it takes longer to load than MNE takes to read these files
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of many processes compiles capviewer
point_qt_at_fonts()
settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
_NUMBERS = count()
_HAS_FAILED = pytest.StashKey[bool]()
_MEMORY = "/dev/shm"
_GROUPS = {  # files that share what is slow to make or to import
    "models": "test_learn test_own_learning test_staging test_stages_and_eeg test_other_recordings"
    " test_raw api.test_night",
    "database": "test_stage_check test_expert_nights test_notices_travel test_references"
    " test_measures test_real_nights test_export test_folders test_running test_perfect_review"
    " test_commands test_edges",
    "real": "test_real_sleep test_whole_phase test_one_judgement test_ferri detectors.test_hints",
    "teaching": "test_teaching test_marking test_results test_lessons_and_cases",
}
_LONG_FILES = (
    *("night.test_every_way_in", "gui.test_whole_night", "formats.test_damaged_files"),
    *("gui.test_whole_job", "gui.test_looking", "gui.test_reviewing"),
    *("workflows.test_keeping_reviews", "night.test_any_history", "formats.test_questions"),
    "tests.test_imports",
    *("teaching.test_simulator", "teaching.test_hard_traces", "teaching.test_disorders"),
)


def pytest_configure():
    """Where there is room, the tests' files stay in memory."""
    if os.access(_MEMORY, os.W_OK) and shutil.disk_usage(_MEMORY).free > 4 << 30:
        os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", _MEMORY)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported stays to the end, so the collector of garbage need never look at it.

    It also runs less often: the tests make many small objects and few cycles.
    """
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests of a file run in one process, so what they share is made once.

    The long groups come first, so that the processes end together.
    """
    for item in items:
        item.add_marker(pytest.mark.xdist_group(_group_of(item.path)))
    places = {name: place for place, name in enumerate([*_GROUPS, *_LONG_FILES])}
    items.sort(key=lambda item: places.get(_group_of(item.path), len(places)))


@cache
def _group_of(path):
    file = f"{path.parent.name}.{path.stem}"
    return next((n for n, parts in _GROUPS.items() if any(map(file.count, parts.split()))), file)


@pytest.fixture(scope="session", autouse=True)
def no_waiting_for_the_disk():
    """That wait matters only in a power cut. A handle that is not open is still refused."""
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(os, "fsync", os.fstat)
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.failed:
        item.stash[_HAS_FAILED] = True
    return report


@pytest.fixture(autouse=True)
def new_folder(tmp_path_factory, request):
    """The folders that it makes go when all else of the test has ended, unless that failed."""
    made = []

    def make(kind):
        made.append(tmp_path_factory.getbasetemp() / f"{kind}{next(_NUMBERS)}")
        made[-1].mkdir()
        return made[-1]

    yield make
    for folder in () if request.node.stash.get(_HAS_FAILED, False) else made:
        shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture
def tmp_path(new_folder):
    """pytest names it after the test, and capviewer searches all around a folder whose name has a
    word such as "file" or "export"."""
    return new_folder("test")


@pytest.fixture(autouse=True)
def user_folder(new_folder, monkeypatch):
    """No test sees the real user's settings and reviews, or another test's."""
    folder = new_folder("user")
    monkeypatch.setenv("CAPVIEWER_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    """Half an hour of simulated sleep, with its true scoring beside it. Not to be written to."""
    from capviewer.teaching.simulator.night import write_night

    def write(folder):
        write_night(folder / "night.edf", hours=0.5, seed=3)

    return made_once(tmp_path_factory, "simulated", write) / "night.edf"


@pytest.fixture(scope="session")
def cohort(tmp_path_factory):
    """Four simulated nights, named as in the CAP Sleep Database, and one that is no recording.

    Their EEG is that of the right side, which the detectors would choose anyway.
    """
    from capviewer.teaching.simulator.render import FOR_TEACHING
    from tests.support.some_signals import write_night_of

    def write(folder):
        labels = (*FOR_TEACHING, "ECG1-ECG2")
        for seed, name in enumerate(("n1", "n2", "plm1", "plm2")):
            write_night_of(labels, folder / f"{name}.edf", hours=0.75, seed=seed + 10)
        (folder / "n3.edf").write_text("not a recording")

    return made_once(tmp_path_factory, "cohort", write)


@pytest.fixture(scope="session")
def simulated_stages(simulated, tmp_path_factory):
    import capviewer
    from capviewer.formats.exports.export import export

    path = tmp_path_factory.mktemp("stages") / "night.txt"
    export(capviewer.read_scoring(simulated.with_suffix(".txt")).stages_only(), path)
    return path


@pytest.fixture
def night(simulated, simulated_stages, tmp_path):
    """The simulated recording, with only its stages beside it.

    It is a second name for the same bytes, so a test that would write to it makes a copy.
    """
    folder = tmp_path / "lab"
    folder.mkdir()
    shutil.copyfile(simulated_stages, folder / "night.txt")
    (folder / "night.edf").hardlink_to(simulated)
    written_ns = simulated.stat().st_mtime_ns
    yield folder / "night.edf"
    assert simulated.stat().st_mtime_ns == written_ns, "the shared recording was written to"


@pytest.fixture(scope="session")
def yasa_loaded():
    """For tests that run YASA in this process, which are in the group "models"."""
    from capviewer.workflows.staging.yasa_model import compile_only_what_is_used

    compile_only_what_is_used()


@pytest.fixture
def endless_yasa(monkeypatch, tmp_path):
    """YASA's process never answers, so it cannot end before the test has cancelled it."""
    from capviewer.workflows.staging import yasa_model

    (tmp_path / "endless.py").write_text("import time; time.sleep(3600)")
    monkeypatch.setattr(yasa_model, "__file__", str(tmp_path / "endless.py"))


@pytest.fixture(scope="session")
def dreams(tmp_path_factory):
    """A DREAMS excerpt by number: its recording and its aligned stages."""
    import capviewer
    from tests.support.shared import dreams_excerpt

    folder = tmp_path_factory.mktemp("dreams")

    def load(number):
        path, hypnogram = dreams_excerpt(number, folder)
        recording = capviewer.open_recording(path)
        return recording, capviewer.read_scoring(hypnogram, recording)

    return load
