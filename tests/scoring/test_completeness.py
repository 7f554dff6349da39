from capviewer.scoring import edits
from capviewer.scoring.completeness import completeness, unsearched
from capviewer.scoring.hypnogram import Bout, Stage
from capviewer.scoring.measures import measure
from capviewer.scoring.phases import Status
from tests.support.scorings import SOMEONE, proposed, scored

PROPOSED = proposed(scored(stages="W W N2 N2 N2 N2"), (70, 5), (100, 5), (130, 5))
DONE = edits.amend(PROPOSED, {p.id for p in PROPOSED.a_phases}, SOMEONE, status=Status.ACCEPTED)


def test_a_night_is_final_once_every_candidate_is_decided():
    assert completeness(PROPOSED).provisional and not completeness(DONE).provisional


def test_nrem_that_no_detector_has_searched_does_not_pass_for_reviewed():
    restaged = edits.set_stage(DONE, Bout(30, 60, Stage.N2), SOMEONE)
    assert list(unsearched(restaged)) == [(30, 60)]
    assert completeness(restaged).provisional
    assert not completeness(proposed(restaged)).provisional


def test_an_artefact_is_reported_and_needs_searching_once_unmarked():
    marked = edits.mark_artefact(DONE, 40, 68)
    assert (measure(marked).nrem_artefact_s, completeness(marked).provisional) == (8, False)
    assert list(unsearched(edits.unmark_artefact(marked, 50))) == [(60, 68)]
