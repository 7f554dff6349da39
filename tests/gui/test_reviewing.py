import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import capviewer
from capviewer.gui.panels.why_content import evidence_plot
from capviewer.scoring.review import login_name
from tests.support.driver import LEFT, NO_KEY, pick, press_button

SHIFT = Qt.KeyboardModifier.ShiftModifier


def to_a_long_one(user):
    while user.session.selected.duration_s < 6:
        user.press("N")
    return user.session.selected


def test_one_key_decides_and_goes_on(scorer):
    scorer.decide("Return", "Enter", "Delete", "Backspace", "1", "2", "3")
    assert [p.status for p in scorer.phases[:4]] == ["accepted"] * 2 + ["rejected"] * 2
    assert [(p.status, p.subtype) for p in scorer.phases[4:7]] == [
        ("accepted", s) for s in ("A1", "A2", "A3")
    ]
    assert {p.status for p in scorer.phases[7:]} == {"pending"}
    assert f" {len(scorer.phases) - 7} " in scorer.space.rate.outlook.text()


def test_the_review_records_who_decided_when_and_what_was_proposed(scorer):
    proposal = scorer.session.selected.proposals
    scorer.press("}", "Return")
    scorer.will_answer("second scorer")
    scorer.menu("scorer")
    scorer.decide("Return")
    assert [p.decision.scorer for p in scorer.phases[:2]] == [login_name(), "second scorer"]
    assert scorer.phases[0].decision.at.startswith("20") and scorer.phases[0].proposals == proposal


@pytest.mark.usefixtures("blank_pages")
def test_the_page_moves_only_when_it_has_to_and_leaves_context_on_both_sides(scorer):
    pager, stayed = scorer.session.pager, 0
    for _ in range(20):
        start_s = pager.start_s
        scorer.press("N")
        phase = scorer.session.selected
        assert pager.start_s + 5 <= phase.onset_s and phase.end_s <= pager.end_s - 5
        fitted = start_s + 7.5 <= phase.onset_s and phase.end_s + 7.5 <= start_s + 60
        assert (pager.start_s == start_s) == fitted
        stayed += fitted
    assert 0 < stayed < 20


def test_a_key_never_decides_what_is_off_the_page(scorer):
    scorer.press("End", "Return")
    pager = scorer.session.pager
    assert all(p.end_s >= pager.duration_s - 60 for p in scorer.session.scoring.accepted)


def test_both_rates_are_shown_while_candidates_are_pending(scorer):
    scorer.decide(*["Return"] * 12)
    measures, panel = capviewer.measure(scorer.session.scoring), scorer.space.rate
    assert panel.rate.text() == f"CAP rate {measures.cap_rate_percent:.1f}%"
    assert panel.outlook.text() == (
        f"{measures.cap_rate_with_pending_percent:.1f}% if you accept the "
        f"{measures.pending_count} pending"
    )


def test_the_mouse_selects_and_the_buttons_decide(scorer):
    phase = to_a_long_one(scorer)
    scorer.session.select(None)
    scorer.click(phase.onset_s + 3)
    press_button(scorer.space, "A2")
    assert [(p.id, p.subtype) for p in scorer.session.scoring.accepted] == [(phase.id, "A2")]


def test_edges_move_by_key_and_by_mouse(scorer):
    phase = to_a_long_one(scorer)
    scorer.press("[", "[", "]", "}", "}", "}", "{")
    assert (scorer.session.selected.onset_s, scorer.session.selected.end_s) == (
        phase.onset_s - 0.5,
        phase.end_s + 1,
    )
    scorer.drag(phase.onset_s - 0.5, phase.onset_s + 2)
    scorer.drag(phase.end_s + 1, phase.end_s + 4)
    assert (scorer.session.selected.onset_s, scorer.session.selected.end_s) == pytest.approx(
        (phase.onset_s + 2, phase.end_s + 4), abs=0.11
    )


def test_one_key_fits_the_edges(scorer, simulated):
    to_a_long_one(scorer)
    scorer.press("N")  # the first has 4 s of raised background before it, which a fit takes in
    middle_s = to_a_long_one(scorer).onset_s + 3
    truth = capviewer.read_scoring(simulated.with_suffix(".txt"))
    (phase,) = (p for p in truth.a_phases if p.onset_s < middle_s < p.end_s)
    scorer.press(*"]]]]{{{{", "F")
    assert (scorer.session.selected.onset_s, scorer.session.selected.end_s) == pytest.approx(
        (phase.onset_s, phase.end_s), abs=1.3
    )


def test_split_at_the_cursor_then_merge(scorer):
    phase, count = to_a_long_one(scorer), len(scorer.phases)
    scorer.press(*["Shift+Right"] * 5, "S")
    assert (scorer.session.selected.duration_s, len(scorer.phases)) == (2.5, count + 1)
    scorer.press("M")
    assert (scorer.session.selected.duration_s, len(scorer.phases)) == (phase.duration_s, count)


def test_a_new_a_phase_by_mouse_and_by_key(scorer):
    scorer.press("Home")
    scorer.drag(20, 12)
    scorer.click(40)
    scorer.press(",", *["Shift+Right"] * 8, ".", "A")
    assert [(p.onset_s, p.duration_s) for p in scorer.session.scoring.accepted] == [
        pytest.approx(span, abs=0.11) for span in ((12, 8), (40, 4))
    ]


def test_every_edit_is_one_step_of_undo_and_redo(scorer):
    states = [scorer.session.scoring]
    to_a_long_one(scorer)
    for key in ("]", "S", "M", "Q", "F", "2", "Delete", "Ctrl+Return"):
        if key in ("Delete", "Ctrl+Return"):
            scorer.press("U")
        scorer.press(key)
        states.append(scorer.session.scoring)
    assert len({id(state) for state in states}) == 9
    for state in states[-2::-1]:
        scorer.press("Ctrl+Z")
        assert scorer.session.scoring == state
    scorer.press("Ctrl+Z")
    assert (scorer.session.scoring, scorer.can("undo", "redo")) == (states[0], ["redo"])
    scorer.press(*["Ctrl+Shift+Z"] * 8)
    assert scorer.session.scoring == states[-1]


@pytest.mark.usefixtures("blank_pages")
def test_an_unsure_candidate_waits_until_the_end_and_keeps_its_note(scorer):
    scorer.will_answer("<i>look again</i>")
    scorer.press("T", "Q", "N", "N", "U")
    assert (scorer.phases[0].unsure, scorer.phases[0].note, scorer.session.index) == (
        True,
        "<i>look again</i>",
        3,
    )
    scorer.decide(*["Return"] * (len(scorer.phases) - 1))
    while scorer.session.selected is None:
        scorer.press("Return")
    assert (scorer.session.index, scorer.session.unseen.total_s) == (0, 0)
    scorer.until(lambda: "Note: <i>look again</i>" in scorer.space.why.note.text())
    assert scorer.space.why.note.textFormat() == Qt.TextFormat.PlainText


def test_a_range_is_decided_in_bulk_as_one_step_and_overrules_nobody(scorer):
    scorer.press("Return")
    strip = scorer.space.overview
    ends = [strip.rect().center() for _ in range(2)]
    for point, time_s in zip(ends, (1, 900), strict=True):
        point.setX(round(strip.x_of(time_s)))
    QTest.mousePress(strip, LEFT, SHIFT, ends[0])
    QTest.mouseRelease(strip, LEFT, SHIFT, ends[1])
    scorer.will_answer("Reject")
    scorer.press("Ctrl+Del")
    inside = [p for p in scorer.phases if p.end_s < 890]
    assert (inside[0].status, len(inside) > 5) == ("accepted", True)
    assert {(p.status, p.decision.manner) for p in inside[1:]} == {("rejected", "bulk")}
    scorer.press("Ctrl+Z")
    assert scorer.session.scoring.pending_count == len(scorer.phases) - 1


def test_the_list_sorts_filters_selects_and_decides(scorer):
    events = scorer.space.events
    scorer.press("V")
    pick(events.filters[1], "Fast")
    events.table.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    listed = [phase for phase, _ in events.model.rows]
    assert listed == sorted(
        (p for p in scorer.phases if p.kind == "fast"), key=lambda p: -p.duration_s
    )
    QTest.mouseClick(
        events.table.viewport(),
        LEFT,
        NO_KEY,
        events.table.visualRect(events.model.index(0, 0)).center(),
    )
    assert scorer.session.selected == listed[0]
    press_button(events, "Accept listed")
    assert {p.id for p in scorer.session.scoring.accepted} == {p.id for p in listed}


def test_an_artefact_is_marked_left_out_by_detectors_and_unmarked(scorer):
    phase = scorer.session.selected
    scorer.drag(phase.onset_s - 3, phase.end_s + 3, SHIFT)
    scorer.press("X")
    scorer.will_answer("Detect")
    scorer.press("Ctrl+D")
    scorer.wait_for_detector(runs=2)
    assert not scorer.session.indices_in(phase.onset_s, phase.end_s)
    scorer.session.pager.reveal(phase.onset_s, phase.end_s)
    scorer.click(phase.onset_s)
    scorer.press("X")
    assert scorer.session.scoring.artefacts == ()


def test_the_panel_says_why(scorer):
    phase, why = to_a_long_one(scorer), scorer.space.why
    scorer.until(lambda: f"{phase.duration_s:g} s," in why.headline.text())
    assert not why.activity.pixmap().isNull()
    assert why.measured.height() == why.spectrum.height() == 0
    why.more.click()
    scorer.until(lambda: f"{phase.duration_s:g} s at" in why.record.text())
    assert all(
        words in why.measured.text()
        for words in ("meets the one-third rule", f"which means {phase.subtype}", "of 6 leads")
    )
    _, plot = evidence_plot(scorer.session, phase, "")
    assert "slow variability" in [curve.name for curve in plot.curves]
    assert plot.levels == [1.5, 1.6]
    assert not (why.evidence.pixmap().isNull() or why.spectrum.pixmap().isNull())
    assert scorer.space.candidate.role.text().startswith("If you accept all candidates, it ")


def test_after_a_pause_the_next_key_finds_its_page_and_its_explanation_ready(scorer, monkeypatch):
    read, real = [], scorer.session.recording.read_channels
    scorer.until(lambda: not scorer.space._survey.running)
    monkeypatch.setattr(
        scorer.session.recording, "read_channels", lambda *given: read.append(given) or real(*given)
    )
    starts = set()
    for key in ("Return", "Delete", "Space", "Return", "Return", "Space", "Return", "Return"):
        scorer.view.repaint()
        scorer.until(lambda: scorer.session.idle.is_done and scorer.space.why.is_up_to_date)
        read.clear()
        scorer.press(key)
        scorer.window.repaint()
        assert (read, scorer.space.why.is_up_to_date) == ([], True)
        starts.add(scorer.session.pager.start_s)
    assert len(starts) > 3


@pytest.mark.usefixtures("blank_pages")
def test_the_measures_follow_each_decision_and_the_rule_set(scorer):
    scorer.press("V", "V")
    scorer.decide(*["Return"] * 12)
    pick(scorer.space.measures.rules, "physionet rules")
    rate = capviewer.measure(scorer.session.scoring, "physionet").cap_rate_percent
    scorer.until(lambda: f"CAP rate, %\n{rate:.1f}" in scorer.space.measures.tables.toPlainText())
    assert "physionet" in scorer.space.rate.basis.text()
    assert "This is not CAP" in scorer.space.measures.tables.toPlainText()
