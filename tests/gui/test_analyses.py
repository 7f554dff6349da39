from datetime import timedelta

import openpyxl
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

import capviewer
from capviewer.formats.exports.export import export
from capviewer.gui.dialogs.nights import NightsDialog
from capviewer.gui.dialogs.parts import PartsDialog
from capviewer.scoring.parts import Part
from tests.support.driver import pick, press_button
from tests.support.files import START
from tests.support.scorings import scored

pytestmark = pytest.mark.usefixtures("blank_pages")


def typing(*rows, then="OK"):
    def fill_in(dialog):
        for entries, texts in zip(dialog.rows, rows, strict=False):
            for entry, text in zip(entries, texts, strict=True):
                entry.setText(text)
        press_button(dialog, then)

    return fill_in


def test_parts_are_saved_with_the_review_stay_when_the_stages_move_and_can_be_undone(small_night):
    user = small_night((100, 10), (130, 10), (160, 10))
    user.decide("Return", "Return", "Return")
    user.will_answer(typing(("Before", "", "5"), (" With  CPAP", "+0:02:30", "")))
    user.menu("parts")
    parts = Part("Before", 0, 150), Part("With CPAP", 150, 600)
    assert user.session.scoring.parts == parts
    user.press("Ctrl+S")
    stored = capviewer.measure(user.space.saver.path).by_part
    assert [part.cap_time_s for part in stored.values()] == [50, 10]
    user.space.measures.refresh()
    assert "Before 1.5 55.6 With CPAP 4.5 3.7" in " ".join(
        user.space.measures.tables.toPlainText().split()
    )
    user.space.move_stages(30)
    assert user.session.scoring.parts == parts
    user.menu("undo")
    user.will_answer(typing(("", "", "")))
    user.menu("parts")
    assert user.session.scoring.parts == parts[1:]
    user.menu("undo")
    user.menu("undo")
    assert user.session.scoring.parts == ()


def test_a_marked_range_is_offered_and_an_impossible_part_is_refused(small_night, monkeypatch):
    user, told = small_night((100, 10)), []
    monkeypatch.setattr("capviewer.gui.widgets.tell", lambda _, text: told.append(text))
    user.session.pager.mark(70.25, 200.5)
    dialog = PartsDialog(user.space, user.session)
    dialog.accept()  # it has no name
    dialog.rows[0][0].setText("a")
    for second in (("A", "", ""), ("b", "9", "3"), ("b", "soon", ""), ("b", "99", ""), ("",) * 3):
        assert dialog.parts == ()
        for entry, text in zip(dialog.rows[1], second, strict=True):
            entry.setText(text)
        dialog.accept()
    assert (dialog.parts, len(told)) == ((Part("a", 70.25, 200.5),), 5)


def test_a_class_of_the_users_own_and_spectra_reach_the_workbook(small_night, tmp_path):
    def add_class(dialog):
        QTest.keyClicks(dialog.new_class, "Spike\r")
        pick(dialog.classes["Punta"], "Spike event")
        press_button(dialog, "OK")

    def save(dialog):
        dialog.spectra.click()
        press_button(dialog, "Save xlsx…")
        press_button(dialog, "Close")

    user = small_night((100, 10), (130, 10), (160, 10))
    (tmp_path / "e.csv").write_text(
        "onset,duration,label\n101,1,Punta\n135,1,SPIKE\n300,14,Hypopnea\n"
    )
    user.will_choose_file(tmp_path / "e.csv")
    user.menu("import")
    user.decide("Return", "Return", "Return")
    user.will_answer(add_class, save)
    user.menu("event_classes")
    user.will_choose_file(tmp_path / "r.xlsx")
    user.menu("report")
    rows = [row[:2] for row in openpyxl.load_workbook(tmp_path / "r.xlsx")["Report"].values]
    assert ("Per hour of A phase", 360) in rows and ("A1", 30) in rows


def test_further_nights_are_added_in_order_of_date_and_removed(small_night, tmp_path):
    def choose(days, pressed):
        start = START + timedelta(days=days)
        night = scored((0, 9), (30, 9), (60 + abs(days), 9), start=start, date_known=True)
        export(night, tmp_path / f"{days}.csv")
        user.will_choose_file(tmp_path / f"{days}.csv")
        pressed.click()

    def cap_times_s():
        tables = dialog.document().tables()
        row = next(row for table in tables for row in table.rows if row[0] == "CAP time, min")
        return [round(60 * minutes) for minutes in row[1:]]

    user = small_night((100, 10), (130, 10), (160, 10))
    user.decide("Return", "Return", "Return")
    dialog = NightsDialog(user.space, user.space.night)
    assert not dialog.adding.isEnabled()
    for days, pressed in (
        (30, dialog.choosers[1].choose),
        (-6, dialog.adding),
        (12, dialog.adding),
    ):
        choose(days, pressed)
    assert cap_times_s() == [66, 60, 72, 90, 24]
    dialog.choosers[2].findChildren(QPushButton)[-1].click()
    assert cap_times_s() == [66, 60, 90, 24]
