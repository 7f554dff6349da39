"""The same files give the same figures, status and notices, whichever way they are asked for."""

import time
from dataclasses import replace

import pytest

from capviewer.gui.night import detecting
from capviewer.scoring.cap.rules import PHYSIONET
from capviewer.scoring.editing import edits
from capviewer.scoring.hypnogram import Bout, Stage
from tests.gui.conftest import blank_pages, user  # noqa: F401
from tests.support import lab
from tests.support.lab import (
    STAGES,
    WHOLE,
    answer,
    every_30_s,
    minutes,
    write_recording,
    write_scoring,
)
from tests.support.scorings import SOMEONE

pytestmark = pytest.mark.usefixtures("blank_pages")


def each_minute(first_s, last_s):
    """The same CAP time from half as many A phases, each of which is a row of every report."""
    return every_30_s(first_s, last_s)[::2]


PHASES = each_minute(300, 2100)


class Night:
    def __init__(self, folder, scorer):
        self.folder, self.user = folder, scorer
        self.recording, self.named = folder / "night.edf", folder / "night.csv"

    def write(self, stages=STAGES, phases=PHASES, events=(), eeg=None, **recording):
        write_recording(self.recording, eeg or stages, **recording)
        write_scoring(self.named, stages, phases, events)

    def open(self):
        self.user.open(self.named if self.named.suffix == ".json" else self.recording)
        self.user.wait_for_checks()
        return self.user.session

    def close(self):
        self.named = self.user.space.saver.path
        self.user.window.close()


def ordinary(night):
    night.write()
    return WHOLE


def lights_inside_the_recording(night):
    night.write(annotations=[(1200, 0, "Lights off"), (3300, 0, "Lights on")])
    return answer(900, 2100, codes="sleep_left_out")


def a_lone_lights_off(night):
    night.write(annotations=[(900, 0, "Lights off")])
    return answer(1200, 3000, codes="sleep_left_out")


def an_import_keeps_the_lights_of_the_recording(night):
    expected = lights_inside_the_recording(night)
    night.open()
    other = write_scoring(night.folder.parent / "other.csv", ["REM", *STAGES[1:]])
    night.user.will_choose_file(other)
    night.user.will_answer("Replace the stages")
    night.user.menu("import")
    night.close()
    return expected


def a_review_set_to_other_rules(night):
    night.write(phases=[*PHASES, (2165, 5, "A1")])  # 60 s later: a link by the atlas alone
    night.open().set_rules(PHYSIONET)
    night.close()
    return WHOLE


def half_unstaged(night):
    night.write(minutes(("W", 5), ("N2", 30), ("?", 30), ("W", 5)), each_minute(300, 1200))
    return answer(900, 1800, True, "unstaged")


def automatic_stages(night):
    night.write(events=[(0, 0, "Automatic stages: YASA")])
    return answer(1800, 3600, True, "automatic_stages_unchecked")


def automatic_stages_confirmed(night):
    automatic_stages(night)
    night.open()
    night.user.press_in_notices("I have checked them")
    night.close()
    return answer(1800, 3600, False, "automatic_stages_unchecked")


def a_dead_lead(night):
    night.write(dead=[(2700, 3900)])
    return answer(1800, 2400, True, "unreadable_eeg")


def a_short_dead_stretch(night):
    night.write(dead=[(3000, 3120), (3300, 3360)])
    return answer(1800, 3480, False, "unreadable_eeg")


def a_late_lights_off(night):
    night.write(phases=each_minute(300, 3000), events=[(2400, 0, "Lights off")])
    return answer(600, 1500, True, "sleep_outside_lights")


def a_late_lights_off_set_by_the_scorer(night):
    a_late_lights_off(night)
    session = night.open()
    session.apply("set lights off", replace(session.scoring, period=(2400.0, 4200.0)))
    night.close()
    return answer(600, 1500, False, "sleep_left_out")


def a_scoring_that_stops(night):
    night.write(phases=each_minute(300, 900))
    return answer(600, 3600, True, "scoring_incomplete")


def a_scoring_that_begins_late(night):
    night.write(phases=each_minute(3200, 3800))
    return answer(600, 3600, True, "scoring_incomplete")


def a_corrected_file(night):
    night.write()
    night.open()
    write_scoring(night.named, STAGES, each_minute(300, 3000))
    night.close()
    return answer(1800, 3600, True, "source_changed")


def a_corrected_file_taken(night):
    a_corrected_file(night)
    night.open()
    night.user.press_in_notices("Take the corrected file")
    night.close()
    return answer(2700, 3600)


def stages_that_do_not_fit(night):
    lengths = (2, 3, 1.5, 4, 2, 2.5, 3.5, 1, 3, 2, 4.5, 1.5, 2, 3.5, 2.5, 1, 4, 3, 2, 1.5)
    stages = minutes(*zip(["W", "N2", "N3", "N2"] * 10, lengths * 2, strict=True))
    night.write(stages, [(s, 5, "A1") for s in range(130, 6000, 400)], eeg=stages[8:] + ["W"] * 8)
    return answer(0, 1, True, "stages_do_not_fit")


def never_ending(recording, scoring, request, progress, workers):
    while True:
        progress(0.0)  # which raises when the night is closed
        time.sleep(0.01)


def closed_during_the_first_detection(night):
    night.write(phases=())
    night.user.monkeypatch.setattr(detecting, "detect", never_ending)
    night.open()
    night.user.until(lambda: night.user.space.detecting.task.running)
    night.user.will_answer("Declare as checked")
    night.user.menu("declare")
    night.close()
    return answer(0, 3600, True, "detection_incomplete no_a_phases nrem_declared")


def a_restaged_side_of_a_consensus(night):
    night.write()
    second = write_scoring(night.folder.parent / "second.csv", STAGES, PHASES)
    session = night.open()
    night.user.will_choose_file(second)
    night.user.menu("compare")
    (consensus,) = (w for w in night.user.windows if w is not night.user.window)
    path = consensus.space.saver.path
    consensus.close()
    session.apply("stage", edits.set_stage(session.scoring, Bout(3000, 3900, Stage.W), SOMEONE))
    night.close()
    night.named = path
    night.open()
    night.close()  # merely opening it settles nothing
    return answer(1800, 3600, True, "consensus_outdated")


def a_consensus_compared_again(night):
    a_restaged_side_of_a_consensus(night)
    night.open()
    night.user.press_in_notices("Compare again")
    night.close()
    assert night.folder.parent.name not in night.named.read_text()  # so that the folder can move
    return answer(1800, 2700)


SITUATIONS = [
    *(ordinary, lights_inside_the_recording, a_lone_lights_off),
    *(an_import_keeps_the_lights_of_the_recording, a_review_set_to_other_rules, half_unstaged),
    *(automatic_stages, automatic_stages_confirmed, a_dead_lead, a_short_dead_stretch),
    *(a_late_lights_off, a_late_lights_off_set_by_the_scorer, a_scoring_that_stops),
    *(a_scoring_that_begins_late, a_corrected_file, a_corrected_file_taken),
    *(stages_that_do_not_fit, closed_during_the_first_detection),
    *(a_restaged_side_of_a_consensus, a_consensus_compared_again),
]


@pytest.mark.parametrize("situation", SITUATIONS)
def test_every_way_in_agrees(situation, user, tmp_path):  # noqa: F811
    night = Night(tmp_path / "lab", user)
    expected = situation(night)
    lab.assert_every_way_gives(expected, night.recording, night.named, tmp_path)

    if not night.named.name.endswith(".json"):
        taught = lab.by_teaching(night.recording)
        assert taught == (expected.codes if expected.provisional else expected.cap_rate_percent)

    session = night.open()
    shown = session.judgement
    in_window = session.structure().cap_rate_percent, shown.provisional, set(shown.codes)
    assert in_window == expected
    assert user.space.rate.state.text() == ("Provisional" if expected.provisional else "Final")
    night.close()
    assert lab.by_python(night.named) == expected
