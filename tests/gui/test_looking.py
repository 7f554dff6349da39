from shutil import copytree, ignore_patterns

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QTextDocument, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import capviewer
from capviewer.common.folders import shipped
from capviewer.gui.commands import COMMANDS, Mode, keys_of
from capviewer.gui.dialogs.help import Manual
from capviewer.gui.settings import settings
from capviewer.gui.theme import DARK, theme_of
from capviewer.gui.traces.curves import draw_page
from tests.support.driver import LEFT, NO_KEY, pick, press_button
from tests.support.files import noise, with_burst, write_edf, write_stages


def darkest_row(image, x, rows):
    return min(rows, key=lambda y: image.pixelColor(x, y).lightness())


def test_keys_move_through_the_night_and_change_the_page(scorer):
    pager, seen = scorer.session.pager, []
    for key in ("Home", "PgDown", "Right", "Left", "PgUp", "End"):
        scorer.press(key)
        seen.append(pager.start_s)
    assert seen == [0, 60, 70, 60, 0, 1740]
    scorer.press(*["Up"] * 5)
    assert pager.page_s == 10
    pick(scorer.space.toolbar.controls.page, "5 min")
    assert pager.page_s == 300


def test_the_overview_moves_the_page_zooms_and_gets_its_spectrogram(scorer):
    strip = scorer.space.overview
    place = QPoint(round(strip.x_of(1000)), 50)
    QTest.mouseClick(strip, LEFT, NO_KEY, place)
    assert scorer.session.pager.start_s == pytest.approx(970, abs=2)
    wheel = QWheelEvent(
        QPointF(place),
        QPointF(place),
        QPoint(),
        QPoint(0, 360),
        Qt.MouseButton.NoButton,
        NO_KEY,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(strip, wheel)
    assert (strip.length_s < 700, strip.time_at(place.x())) == (True, pytest.approx(1000, abs=2))
    scorer.until(lambda: strip.grab().toImage().pixelColor(300, 14).saturation() > 60)


@pytest.mark.parametrize("ratio", [1, 2])
def test_eeg_is_drawn_negative_up_at_the_stated_gain(user, tmp_path, ratio):
    samples = np.zeros(60 * 128)
    samples[29 * 128 : 31 * 128] = -100
    user.open(write_edf(tmp_path / "a.edf", {"C4-A1": samples}))
    pick(user.space.toolbar.controls.filters, "Unfiltered")
    at = user.view.page_geometry()
    image, _ = draw_page(
        user.session.recording,
        user.view.display.rows,
        at,
        theme_of(user.view),
        user.view.font(),
        ratio,
    )
    rows = range(at.top * ratio, (at.bottom - 1) * ratio)
    baseline, step = (darkest_row(image, round(at.x(t) * ratio), rows) for t in (10.5, 30.5))
    assert (baseline - step) / ratio / at.pixels_per_mm == pytest.approx(100 / 7, abs=0.4)


def test_the_ruler_gives_time_amplitude_and_frequency(user, tmp_path):
    user.open(
        write_edf(tmp_path / "a.edf", {"C4-A1": with_burst(np.zeros(60 * 128), 0, 60, 5, 40)})
    )
    user.press("L")
    user.drag(20, 24, row=0)
    measured = user.view.measurement
    assert (
        measured.end_s - measured.onset_s,
        measured.peak_to_peak,
        measured.strongest_hz,
    ) == pytest.approx((4, 80, 5), rel=0.03)
    assert user.phases == ()
    user.press("Esc")
    assert user.view.measurement is None


def test_gain_filters_montage_and_theme_are_remembered_and_leave_detection_alone(scorer, night):
    before = [(p.onset_s, p.duration_s) for p in scorer.phases]
    pick(scorer.space.toolbar.montage, "Atlas, left chain")
    pick(scorer.space.toolbar.controls.filters, "1.6 to 30 Hz (CAP atlas)")
    scorer.press("+", "+", "-")
    scorer.menu("theme")
    scorer.until(lambda: theme_of(scorer.view) is DARK)
    scorer.window.close()
    night.with_name("night.capviewer.json").unlink()

    scorer.open(night)
    first = scorer.view.display.rows[0]
    assert (first.name, first.style.per_mm, first.style.high_pass_hz, settings().theme) == (
        "Fp1-F3",
        7,
        1.6,
        "dark",
    )
    scorer.wait_for_detector()
    assert [(p.onset_s, p.duration_s) for p in scorer.phases] == before


def test_the_montage_editor_derives_a_lead_styles_it_and_saves_the_montage(scorer):
    def edit(dialog):
        pick(dialog.source, "Atlas, right chain")
        dialog.table.selectRow(0)
        press_button(dialog, "Remove")
        dialog.lead.setCurrentText("fp2:m1")
        press_button(dialog, "Add")
        press_button(dialog, "Up")
        at = dialog.table.currentRow()
        dialog.table.cellWidget(at, 4).setCurrentText("60")
        dialog.table.cellWidget(at, 5).setChecked(False)
        dialog.name.setText("Mine")
        press_button(dialog, "OK")

    scorer.will_answer(edit)
    scorer.press("Ctrl+M")
    rows = scorer.view.display.rows
    assert (
        rows[0].name,
        len(rows[-2].lead.terms),
        rows[-2].style.notch_hz,
        rows[-2].style.negative_up,
    ) == ("F4-C4", 3, 60, False)
    assert settings().montages["Mine"].leads[-2] == "fp2:m1"


def test_implausible_eeg_is_flagged_and_its_unit_and_type_can_be_corrected(user, tmp_path):
    path = write_edf(tmp_path / "a.edf", {"C4-A1": noise(60), "Extra": noise(60)}, unit="mV")
    user.open(path, write_stages(tmp_path / "a.txt", ["N2"] * 2))
    user.until(lambda: "implausible" in user.notices)

    def correct(dialog):
        pick(dialog.units[0], "µV")
        pick(dialog.types[1], "EMG")
        press_button(dialog, "OK")

    user.will_answer(correct)
    user.menu("channels")
    user.window.close()
    user.open(path)
    assert user.session.recording.read("C4-A1").std() == pytest.approx(10, rel=0.05)
    assert [row.lead.type for row in user.view.display.rows] == ["EEG", "EMG"]


def test_damaged_settings_are_kept_aside_and_stop_nobody(user, night, user_folder):
    (user_folder / "settings.json").write_text("{")
    user.open(night)
    assert settings().recent == (str(night),)
    assert next(user_folder.glob("settings.damaged-*")).read_text() == "{"


def test_the_window_fits_a_small_screen(scorer):
    assert scorer.window.minimumSizeHint().width() <= 1366
    assert scorer.window.minimumSizeHint().height() <= 700


def test_the_list_of_keys_has_every_key_and_no_two_commands_share_one(scorer):
    shown = []
    scorer.will_answer(lambda dialog: (shown.append(dialog.browser.toPlainText()), dialog.accept()))
    scorer.press("?")
    assert all(keys_of(name) in shown[0] for name in COMMANDS)
    for mode in (Mode.EVENTS, Mode.STAGING, Mode.TEACHING):
        together = [c for c in COMMANDS.values() if c.mode in (mode, Mode.ALWAYS)]
        keys = [key.toString() for command in together for key in command.shortcuts]
        assert len(keys) == len(set(keys))


def test_help_opens_the_manual_offline_and_its_links_lead_somewhere(scorer):
    scorer.press("F1")
    browser = scorer.window.findChild(Manual).browser
    assert browser.source().toLocalFile() == str(shipped("docs", "index.md"))
    assert 'href="scoring.md"' in browser.toHtml()
    browser.setSource(browser.source().resolved("scoring.md"))
    assert browser.source().toLocalFile() == str(shipped("docs", "scoring.md"))
    assert "Enter" in browser.toPlainText() and "list: keys" not in browser.toPlainText()
    for path in shipped("docs", "images").iterdir():
        kind = QTextDocument.ResourceType.ImageResource.value
        assert 0 < browser.loadResource(kind, f"images/{path.name}").width() < browser.width()


def test_the_page_saves_as_a_picture_and_the_scoring_exports(scorer, tmp_path, night):
    scorer.decide("Return", "Return")
    for command, name in (("picture", "page.png"), ("export", "out.tsv")):
        scorer.will_choose_file(tmp_path / name)
        scorer.menu(command)
    assert QImage(str(tmp_path / "page.png")).size() == scorer.view.size()
    assert len(capviewer.read_scoring(tmp_path / "out.tsv").accepted) == 2
    assert "out.tsv: " in scorer.notices and "provisional" in scorer.notices
    scorer.will_choose_file(night.with_suffix(".txt"))
    scorer.will_answer("OK")
    scorer.menu("export")
    assert "never overwritten" in scorer.told[0]


def test_the_report_is_previewed_and_saved_and_its_comment_kept(scorer, tmp_path):
    def write(dialog):
        assert dialog.pages.count == 2
        dialog.comment.setPlainText("Unstable first cycle")
        press_button(dialog, "Save PDF…")
        press_button(dialog, "Close")

    scorer.will_choose_file(tmp_path / "a.pdf")
    scorer.will_answer(write)
    scorer.press("Ctrl+R")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert scorer.space.saver.review.comment == "Unstable first cycle"


def test_the_cohort_dialog(user, cohort, tmp_path):
    folder = copytree(cohort, tmp_path / "lab", ignore=ignore_patterns("n[12].edf", "plm*.edf"))

    def run(dialog):
        dialog.folder.setText(str(folder))
        dialog.output.setText(str(tmp_path / "cohort.csv"))
        press_button(dialog, "Start")
        user.until(lambda: "4 reviewed, 1 failed" in dialog.outcome.text())
        press_button(dialog, "Close")

    user.open()
    user.will_answer(run)
    user.menu("batch")
    assert len((tmp_path / "cohort.csv").read_text(encoding="utf-8").splitlines()) == 6
