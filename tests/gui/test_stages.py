import pytest

import capviewer
from capviewer.cli.main import main
from capviewer.formats.stored.review_file import load_review
from capviewer.scoring.sources import remarks_of
from tests.support.driver import pick, press_button
from tests.support.files import write_stages

pytestmark = pytest.mark.usefixtures("blank_pages")


def test_a_night_with_no_hypnogram_opens_and_is_staged_from_the_keyboard(user, night):
    night.with_suffix(".txt").unlink()
    user.open(night)
    assert user.lines == ["no_stages"]
    user.press("H")
    assert user.lines == ["staging"]
    user.press("W", "1", "2", "3", "R", "Left", "Left", "2", "Ctrl+Z", "H")
    assert [bout.stage for bout in user.session.scoring.hypnogram.bouts] == [
        "W",
        "N1",
        "N2",
        "N3",
        "REM",
    ]
    assert not {"staging", "no_stages"} & {*user.lines}


def test_cap_follows_a_corrected_stage_at_once(scorer):
    scorer.press(*["Return"] * 12)
    cycle = scorer.session.structure().cycles[1]
    before = scorer.space.rate.rate.text()
    scorer.session.pager.reveal(cycle[0], cycle[2])
    scorer.press("H")
    scorer.click(cycle[1])
    scorer.press("W", "H")
    assert scorer.session.scoring.hypnogram.stage_at(cycle[1]) == "W"
    assert (
        before
        != scorer.space.rate.rate.text()
        == f"CAP rate {capviewer.measure(scorer.session.scoring).cap_rate_percent:.1f}%"
    )


def test_the_offset_is_shown_and_can_be_changed(scorer):
    assert scorer.space.status.offset.text().endswith("+0 s")
    scorer.will_answer(-15.0)
    scorer.menu("offset")
    assert scorer.space.status.offset.text().endswith("-15 s")
    assert scorer.session.scoring.hypnogram.start_s == -15


def test_other_events_are_imported_and_displayed(scorer, tmp_path):
    stages = scorer.session.scoring.hypnogram
    scorer.will_choose_file(
        write_stages(
            tmp_path / "events.csv",
            ["onset,duration,event", "100,20,Obstructive apnea", "125,5,Arousal"],
        )
    )
    scorer.menu("import")
    assert [event.label for event in scorer.view.lanes()[0].events] == [
        "Obstructive apnea",
        "Arousal",
    ]
    assert scorer.session.scoring.hypnogram == stages


def test_another_hypnogram_replaces_a_reviews_stages_only_on_the_scorers_word(
    scorer, night, tmp_path
):
    scorer.press("Return")
    other = write_stages(tmp_path / "other.txt", ["N2"] * 60)
    for answer, n2_is_all in (("Keep the present stages", False), ("Replace the stages", True)):
        scorer.window.close()
        scorer.will_answer(answer)
        scorer.open(night, other)
        assert (scorer.session.scoring.stage_seconds["N2"] == 1800) == n2_is_all
        assert len(scorer.session.scoring.accepted) == 1


def test_bare_numbers_get_a_preview_whose_preset_serves_the_command_line(user, night, capsys):
    codes = write_stages(night.with_suffix(".txt"), ["0"] * 10 + ["3"] * 40 + ["1"] * 10)

    def settle(dialog):
        assert dialog.scoring is None
        for code, stage in {"0": "W", "1": "REM", "3": "N2"}.items():
            pick(dialog.codes[code], stage)
        assert "N2 20 min" in dialog.outcome.text()
        press_button(dialog, "Save as a preset…")
        press_button(dialog, "Import")

    user.will_answer(settle, "our lab")
    user.open(night)
    assert user.session.scoring.stage_seconds["REM"] == 300
    assert main(["info", str(codes), "--preset", "our lab", "--json"]) == 0
    assert '"REM": 300' in capsys.readouterr().out


def test_sleep_staged_after_detection_keeps_the_night_provisional_until_searched(scorer):
    scorer.press("Home", "H", "2", "H")
    (missed,) = (n for n in scorer.session.judgement.notices if n.code == "nrem_unsearched")
    assert missed.facts == {"nrem_s": 30}
    press_button(scorer.space.lines, "Detect there")
    scorer.wait_for_detector(runs=2)
    scorer.until(lambda: "nrem_unsearched" not in scorer.space.lines.texts)


def test_an_import_asks_before_leaving_out_a_phases(scorer, simulated):
    scorer.press(*["Return"] * 3)
    before = scorer.session.scoring
    scorer.will_choose_file(simulated.with_suffix(".txt"))
    scorer.will_answer("Cancel")
    scorer.menu("import")
    assert "would be left out" in scorer.told[-1] and scorer.session.scoring == before


def test_the_warnings_about_imported_stages_follow_undo_and_redo(small_night, tmp_path):
    user, stored = small_night((70, 5)), []
    user.will_choose_file(write_stages(tmp_path / "short.txt", ["N2"] * 5))
    user.will_answer("Replace the stages")
    user.menu("import")
    for key in ("Ctrl+Z", "Ctrl+Shift+Z", "Ctrl+Z"):
        user.press(key, "Ctrl+S")
        saved = " ".join(remarks_of(load_review(user.space.saver.path).scoring.sources))
        stored.append(("a.txt: " in saved, "short.txt: " in saved, "short.txt: " in user.notices))
    assert stored == [(True, False, False), (False, True, True), (True, False, False)]
