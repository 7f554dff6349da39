import errno
import json
import random
import shutil
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from capviewer.formats.recordings.opening import open_samples
from capviewer.formats.stored.review_file import VERSION, load_review
from capviewer.formats.stored.review_store import ReviewStore, spare_of
from capviewer.scoring.review import Review
from capviewer.workflows.autosave import Autosave
from capviewer.workflows.open_review import open_review
from tests.support.codes import codes, refused
from tests.support.files import noise, write_edf
from tests.support.scorings import scored

WORK = scored((10, 5), (40, 5))

WRITER = """
import os, sys, time
from pathlib import Path
from capviewer.formats.stored.review_store import ReviewStore
from capviewer.scoring.review import Review
from tests.support.scorings import scored

scoring = scored(*((10 * i, 5) for i in range(40)))
for line in sys.stdin:
    if child := os.fork():
        print("ended", os.waitpid(child, 0)[1], flush=True)
        continue
    store, number = ReviewStore(Path(sys.argv[1])), int(line)
    assert store.claim()
    store.save(Review(scoring, comment=str(number)))
    print(os.getpid(), flush=True)
    while True:
        number += 1
        store.save(Review(scoring, comment=str(number)))
        os.write(1, b"saved %d\\n" % number)
"""


@pytest.fixture
def recording(tmp_path):
    (tmp_path / "lab").mkdir()
    return write_edf(tmp_path / "lab" / "night.edf", {"C4-A1": noise(60)})


def reviewed(recording, scoring=WORK):
    night = open_review(open_samples(recording))
    night.store.save(replace(night.review, scoring=scoring))
    night.store.release()
    return night.store.path


def reopened(recording):
    night = open_review(open_samples(recording))
    night.store.release()
    return night


@pytest.mark.skipif(sys.platform == "win32", reason="it forks a writer for each kill")
def test_100_kills_at_random_points_of_writing_lose_no_saved_state_and_damage_nothing(
    tmp_path, pytestconfig
):
    import os
    import signal

    path, chance, interrupted = tmp_path / "a.capviewer.json", random.Random(0), 0
    pipes = {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "text": True,
        "cwd": pytestconfig.rootpath,
    }
    with subprocess.Popen([sys.executable, "-c", WRITER, str(path)], **pipes) as writer:
        for round_number in range(5000):
            if round_number >= 100 and interrupted:  # where a kill falls is up to the system
                break
            confirmed, began_s = 100_000 * round_number, time.monotonic()
            print(confirmed, file=writer.stdin, flush=True)
            child = int(
                writer.stdout.readline()
            )  # it could claim the review: a kill leaves no lock
            time.sleep(chance.uniform(0, time.monotonic() - began_s))  # that held a whole save
            os.kill(child, signal.SIGKILL)
            while (words := writer.stdout.readline().split())[0] == "saved":
                confirmed = int(words[1])
            assert int(words[1]) == signal.SIGKILL
            for copy in (path, spare_of(path)):
                review = load_review(copy)
                assert len(review.scoring.a_phases) == 40
                assert int(review.comment) in (confirmed, confirmed + 1)
            interrupted += any(tmp_path.glob(".*.part"))
    assert interrupted, "no kill fell inside a write"


def test_a_review_is_saved_beside_its_recording_and_survives_moving_the_folder(recording, tmp_path):
    assert reviewed(recording) == recording.with_name("night.capviewer.json")
    moved = shutil.move(recording.parent, tmp_path / "elsewhere")
    assert reopened(moved / "night.edf").review.scoring == WORK


def test_from_a_read_only_folder_it_goes_to_the_users_folder_and_is_found_again(
    recording, user_folder
):
    recording.parent.chmod(0o555)
    assert reviewed(recording).parent == user_folder / "reviews"
    assert reopened(recording).review.scoring == WORK
    assert [path.name for path in recording.parent.iterdir()] == ["night.edf"]


def test_a_review_in_a_folder_that_became_read_only_is_carried_on_elsewhere(recording):
    reviewed(recording)
    recording.parent.chmod(0o555)
    assert reopened(recording).review.scoring == WORK
    reviewed(recording, scored((10, 5)))
    recording.parent.chmod(0o755)
    night = reopened(recording)
    assert (len(night.review.scoring.a_phases), codes(night.remarks)[0]) == (1, "older_review")


@pytest.mark.parametrize(
    "damage",
    [
        lambda raw: raw[:200],
        lambda raw: b"",
        lambda raw: bytes(len(raw)),
        lambda raw: raw.replace(b'"a_phases"', b'"a_phasez"'),
    ],
)
def test_a_damaged_review_falls_back_to_its_last_good_copy_and_is_kept(recording, damage):
    path = reviewed(recording)
    path.write_bytes(broken := damage(path.read_bytes()))
    night = reopened(recording)
    assert (night.review.scoring, codes(night.remarks)[0]) == (WORK, "spare_copy_opened")
    reviewed(recording)
    assert next(path.parent.glob("*.damaged-*")).read_bytes() == broken


def test_a_damaged_review_with_no_good_copy_is_refused_and_left_alone(recording):
    path = recording.with_name("night.capviewer.json")
    path.write_text("{")
    with refused("no_spare_copy", file=path.name):
        reopened(recording)
    assert path.read_text() == "{"


def test_a_review_from_a_newer_version_is_refused_by_name(recording):
    path = reviewed(recording)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": VERSION + 1}))
    with refused("newer_format", VERSION + 1, file=path.name):
        reopened(recording)


def test_a_newer_versions_review_is_not_passed_over_for_an_older_copy(recording):
    recording.parent.chmod(0o555)
    older = reviewed(recording)
    recording.parent.chmod(0o755)
    recording.with_name("night.capviewer.json").write_text(
        json.dumps(json.loads(older.read_text()) | {"version": VERSION + 1})
    )
    with refused("newer_format"):
        reopened(recording)


def test_a_review_of_another_recording_is_refused_by_name(recording):
    reviewed(recording)
    write_edf(recording, {"C4-A1": noise(60, seed=9)})
    with refused("review_of_other_recording", file="night.capviewer.json"):
        reopened(recording)


def test_a_second_claim_is_read_only_until_the_first_lets_go(recording):
    first = open_review(open_samples(recording))
    assert (first.read_only, reopened(recording).read_only) == (False, True)
    first.store.release()
    assert not reopened(recording).read_only


def test_what_another_computer_wrote_meanwhile_is_kept(tmp_path):
    store = ReviewStore(tmp_path / "a.capviewer.json")
    store.claim()
    store.save(Review(WORK))
    store.path.write_text("from a sync service")
    store.save(Review(WORK))
    assert next(tmp_path.glob("*.conflict-*")).read_text() == "from a sync service"


def test_a_full_disk_keeps_the_work_in_memory_and_the_old_file_whole(tmp_path, monkeypatch):
    def full(handle):
        raise OSError(errno.ENOSPC, "ENOSPC")

    autosave = Autosave(ReviewStore(tmp_path / "a.capviewer.json"))
    autosave.submit(Review(WORK, comment="old"))
    assert autosave.flush()
    with monkeypatch.context() as patched:
        patched.setattr("os.fsync", full)
        autosave.submit(Review(WORK, comment="new"))
        assert not autosave.flush()
        assert ("ENOSPC" in autosave.failure, load_review(autosave.store.path).comment) == (
            True,
            "old",
        )
    assert autosave.flush()
    autosave.stop()
    assert (autosave.failure, load_review(autosave.store.path).comment) == ("", "new")
