"""After any run of imports, edits, reopenings and changes to the files, every way in gives the
window's figures and no decision is lost. CAPVIEWER_HISTORIES sets how many runs are tried."""

import os
import random
import shutil
from dataclasses import replace

import pytest

import capviewer
from capviewer.gui.night import file_commands
from capviewer.scoring.cap.rules import RULE_SETS
from capviewer.scoring.editing import edits
from capviewer.scoring.hypnogram import Bout, Stage
from capviewer.scoring.judging.judge import CONFIRMABLE, confirm
from capviewer.scoring.phases import SUBTYPES, Status
from tests.gui.conftest import blank_pages, user  # noqa: F401
from tests.support import lab
from tests.support.lab import Answer, minutes, write_recording, write_scoring

pytestmark = pytest.mark.usefixtures("blank_pages")
EEG = minutes(("W", 2), ("N2", 20), ("REM", 3), ("N2", 10), ("W", 2))
LENGTH_S = 30 * len(EEG)
STEPS = 24
SAVED_AS = "-copy.capviewer.json"


class History:
    def __init__(self, seed, folder, scorer):
        self.random, self.user, self.count = random.Random(seed), scorer, 0
        self.recording, self.elsewhere = folder / "lab" / "night.edf", folder
        self.marks, self.stages = set(), {}  # what the scorer has decided
        lights = [(self.random.choice((0, 240)), 0, "Lights off")]
        write_recording(self.recording, EEG, lights, dead=[(1200, 1290)])
        self.correct_the_file()
        self.open()

    @property
    def scoring(self):
        return self.user.session.scoring

    @property
    def by(self):
        return self.user.session.decision()

    def apply(self, scoring):
        self.user.session.apply("a step", scoring)

    def open(self):
        self.user.open(self.recording)
        self.user.wait_for_checks()

    def close(self):
        self.user.wait_for_checks()
        path = self.user.space.saver.path
        self.user.window.close()
        return path

    def span(self, length_s):
        start_s = 30 * self.random.randrange(2, len(EEG) - 8)
        return start_s, start_s + length_s

    def write(self, path):
        stages = [
            self.random.choice(("N1", "W")) if self.random.random() < 0.03 else s for s in EEG
        ]
        onsets_s = sorted(self.random.sample(range(120, LENGTH_S - 130, 15), 40))
        return write_scoring(path, stages, [(s, 5, self.random.choice(SUBTYPES)) for s in onsets_s])

    def new_path(self, name):
        self.count += 1
        return self.elsewhere / f"{self.count}{name}"

    def change(self, scoring):
        """What the scorer does may replace their own earlier decision."""
        before, after = set(map(mark, self.scoring.a_phases)), set(map(mark, scoring.a_phases))
        self.marks = (self.marks & after) | (after - before)
        self.apply(scoring)

    def draw(self):
        start_s, end_s = self.span(4.5)
        self.change(edits.draw(self.scoring, start_s + 7, end_s + 7, SUBTYPES[2], self.by))

    def decide(self):
        phase = self.random.choice(self.scoring.a_phases)
        new = self.random.choice([{"status": Status.REJECTED}, {"subtype": SUBTYPES[1]}])
        self.change(edits.amend(self.scoring, {phase.id}, self.by, **new))

    def restage(self):
        (start_s, end_s), stage = self.span(30), self.random.choice((Stage.W, Stage.N3))
        self.stages[start_s + 15] = stage
        self.apply(edits.set_stage(self.scoring, Bout(start_s, end_s, stage), self.by))

    def move_the_stages(self):
        self.user.space.move_stages(self.random.choice((-30.0, 0.0, 30.0)))

    def set_the_lights(self):
        self.apply(replace(self.scoring, period=(self.span(0)[0] / 3, LENGTH_S - 60.0)))

    def judge_the_eeg(self):
        how = self.random.choice((edits.mark_unreadable, edits.mark_readable))
        self.apply(how(self.scoring, self.random.choice([self.span(120), (1170, 1320)])))

    def choose_rules(self):
        self.user.session.set_rules(self.random.choice(list(RULE_SETS.values())))

    def confirm_all(self):
        self.user.wait_for_checks()
        self.apply(confirm(self.scoring, CONFIRMABLE, self.by))

    def draw_and_undo(self):
        self.apply(edits.draw(self.scoring, *self.span(9), SUBTYPES[0], self.by))
        self.user.session.undo()

    def import_a_scoring(self):
        file_commands.import_file(self.user.space, self.write(self.new_path(".csv")))

    def import_events(self):
        events = [(self.span(0)[0] + 3, 12, "Hypopnea") for _ in range(3)]
        path = write_scoring(self.new_path(".csv"), [], events=events)
        file_commands.import_file(self.user.space, path)

    def correct_the_file(self):
        self.write(self.recording.with_suffix(".csv"))

    def take_the_correction(self):
        self.user.window.commands.run("take_corrected")

    def update_by_command(self):
        capviewer.update(self.close())
        self.open()

    def save_as(self):
        self.user.space.saver.save_as(self.recording.with_name(self.new_path(SAVED_AS).name))

    def reopen(self):
        self.close()
        self.open()

    def move_the_folder(self):
        """As a copy does, this gives every file a new time."""
        self.close()
        old, self.recording = self.recording.parent, self.new_path("lab") / self.recording.name
        shutil.copytree(old, self.recording.parent, copy_function=shutil.copyfile)
        shutil.rmtree(old)
        self.open()

    def assert_nothing_is_lost(self):
        assert self.marks <= set(map(mark, self.scoring.a_phases))
        for time_s, stage in self.stages.items():
            assert self.scoring.hypnogram.spans(stage).contains(time_s)


ACTS = (
    *("draw", "draw", "decide", "decide", "restage", "move_the_stages", "set_the_lights"),
    *("judge_the_eeg", "choose_rules", "confirm_all", "draw_and_undo", "import_a_scoring"),
    *("import_events", "correct_the_file", "take_the_correction", "update_by_command"),
    *("save_as", "reopen", "move_the_folder"),
)


def mark(phase):
    return phase.onset_s, phase.duration_s, phase.subtype, phase.status


@pytest.mark.parametrize("seed", range(int(os.environ.get("CAPVIEWER_HISTORIES", 3))))
def test_every_way_in_agrees_and_no_decision_is_lost(seed, user, tmp_path):  # noqa: F811
    user.monkeypatch.setattr(file_commands, "ask", lambda parent, question, first, *rest: first)
    history = History(seed, tmp_path, user)
    for act in history.random.choices(ACTS, k=STEPS):
        print(act)  # shown if the test fails
        getattr(history, act)()
        history.assert_nothing_is_lost()
    history.reopen()
    history.assert_nothing_is_lost()
    judged, rate = user.session.judgement, user.session.structure().cap_rate_percent
    expected = Answer(pytest.approx(rate, abs=1e-3), judged.provisional, set(judged.codes))
    lab.assert_every_way_gives(expected, history.recording, history.close(), tmp_path)
