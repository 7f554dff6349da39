import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import capviewer
from capviewer.formats.stored import documents
from capviewer.report.document import Headline
from capviewer.teaching.assignment import Answer, Task
from capviewer.teaching.cases import load_case, load_case_or_exam, make_case
from capviewer.teaching.courses import CaseCourse, Exam
from capviewer.teaching.progress import load_progress
from capviewer.teaching.results import load_result, save_result
from capviewer.workflows.classroom import read_class, write_class_tables
from capviewer.workflows.real_nights import remembered_folder
from capviewer.workflows.result_document import result_document
from tests.support.answers import blind_answers, perfect, sat
from tests.support.files import noise, with_burst, write_edf
from tests.support.scorings import marks, scored
from tests.test_stored_files import holds

STORED = Path(__file__).parents[1] / "stored"
KEY = [(40, 5), (70, 8, "A2"), (116, 9), (200, 5)]


def accept_all(task):
    answers = blind_answers(task)
    return answers.get("accept all") or answers.get("paint all") or answers["type 100"]


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def case(tmp_path):
    samples = noise(300, 256)
    for onset_s, length_s, *_ in KEY:
        with_burst(samples, onset_s, length_s, 1.5, 60, 256)
    recording = capviewer.open_recording(write_edf(tmp_path / "n.edf", {"C4-A1": samples}, 256))
    key = scored(*KEY, stages="N2 " * 10)
    return make_case(recording, [recording.lead("C4-A1")], key, (0, 300), "Title", "")


def test_an_exam_sat_without_looking_is_headed_by_a_kappa_of_nothing():
    result = sat(Exam(1, 1), accept_all)
    (headline,) = (b for b in result_document(result).blocks if isinstance(b, Headline))
    assert headline.figures[0] == ("0.00", "Kappa against the key")
    assert result.score == 0


def test_a_second_try_says_so_even_if_the_first_was_never_saved(case):
    tries = [sat(CaseCourse(case), answer) for answer in (accept_all, perfect)]
    assert [(result.attempt, result.score) for result in tries] == [(1, 0), (2, 1)]


def test_damaged_progress_costs_the_attempts_number_and_not_the_result(case, user_folder):
    (user_folder / "progress.json").write_text("{")
    result = sat(CaseCourse(case), perfect)
    assert (result.attempt, result.score) == (None, 1)


def test_every_answer_of_a_saved_exam_is_replayed_on_the_same_traces(tmp_path):
    asked = []
    save_result(tmp_path / "a", sat(Exam(3, 4), lambda t: asked.append(t) or perfect(t)))
    for task, item in zip(asked, load_result(tmp_path / "a").items, strict=True):
        again = item.replay.assignment(item.title)
        assert np.array_equal(again.recording.samples, task.recording.samples)
        assert (again.key, marks(again.given)) == (task.key, marks(perfect(task).scoring))
    assert (tmp_path / "a").stat().st_size < 200_000


def test_a_result_on_a_case_carries_its_signals_so_that_it_replays_without_the_case(case, tmp_path):
    save_result(tmp_path / "a", sat(CaseCourse(case), lambda task: Answer(scored((41, 9)))))
    again = load_result(tmp_path / "a").items[0].replay.assignment("")
    original = case.assignment().recording.read("C4-A1")
    assert (
        np.corrcoef(again.recording.read("C4-A1", 70, 8), original[70 * 256 : 78 * 256 : 2])[0, 1]
        > 0.95
    )
    assert marks(again.given) == [(41, 9, "A1")]


def test_the_class_table_has_every_result_and_the_places_where_most_went_wrong(case, tmp_path):
    answers = {
        "=student 1": KEY,
        "student 2": [*KEY[:3], (250, 5)],
        "student 3": [*KEY[1:3], (252, 5)],
        "student 4": [(38, 5), (72, 8, "A2"), KEY[2]],
    }
    for number, (student, given) in enumerate(answers.items()):
        result = sat(CaseCourse(case), lambda task, given=given: Answer(scored(*given)), student)
        save_result(tmp_path / f"{number}.capresult", replace(result, attempt=1))
    save_result(tmp_path / "5.capresult", sat(CaseCourse(case), accept_all, "Student 2"))
    shutil.copy(STORED / "1" / "result.json", tmp_path / "6.capresult")
    (tmp_path / "x.capresult").write_text("{")
    write_class_tables(read_class(tmp_path), tmp_path / "class.csv")
    rows, wrong = table(tmp_path / "class.csv"), table(tmp_path / "class-mistakes.csv")
    assert [(r["Student"], r["Question 1, %"], r["Missed"]) for r in rows[:2]] == [
        ("'=student 1", "100.0", "0"),
        ("student 2", "62.5", "1"),
    ]
    assert rows[3]["Edge error, s"] == "1.333"  # 2 s early and 2 s late do not cancel
    assert (rows[4]["Attempt"], rows[5]["Attempt"]) == ("5", "")
    assert "earlier release" in rows[5]["Marked"] and "damaged" in rows[6]["Problem"]
    assert [(r["Students"], r["Out of"], r["Mistake"], r["At"]) for r in wrong] == [
        ("3", "4", "Missed", "0:03:20"),
        ("2", "4", "False mark", "0:04:10"),
        ("1", "4", "Missed", "0:00:40"),
    ]
    write_class_tables(read_class(tmp_path), tmp_path / "class.xlsx")
    assert len(openpyxl.load_workbook(tmp_path / "class.xlsx").sheetnames) == 2
    (tmp_path / "class-mistakes.csv").write_text("the teacher's own")
    with pytest.raises(capviewer.CapviewerError, match="another table"):
        write_class_tables(read_class(tmp_path), tmp_path / "class.csv")


def test_errors_of_the_rate_in_opposite_directions_do_not_cancel():
    errors = iter((5, -5))

    def answer(task):
        right = perfect(task)
        return (
            replace(right, number=right.number + next(errors)) if task.task == Task.RATE else right
        )

    assert sat(Exam(1, 1), answer).mean("rate_difference") == pytest.approx(5, abs=0.05)


@pytest.mark.parametrize(
    ("kind", "load"),
    [
        ("result", load_result),
        ("exam", load_case_or_exam),
        ("progress", lambda _: load_progress()),
        ("real-nights", lambda _: remembered_folder()),
    ],
)
def test_nothing_in_a_stored_file_is_lost(kind, load, user_folder):
    path = Path(shutil.copy(STORED / "2" / f"{kind}.json", user_folder))
    then = json.loads(path.read_text(encoding="utf-8"))
    now = json.loads(documents.dumps(kind, then["version"], load(path)))
    assert holds(now, {key: value for key, value in then.items() if key != "written_by"})


def test_an_old_case_keeps_the_code_that_its_old_results_have(tmp_path):
    old = load_result(STORED / "1" / "result.json")
    assert load_case(STORED / "1" / "case.json").code == old.code
    assert "earlier release" in str(result_document(old).blocks[0])


@pytest.mark.parametrize(("name", "value"), [("duration_s", 10**9), ("seed", -1)])
def test_a_result_with_impossible_traces_is_refused(tmp_path, name, value):
    document = json.loads((STORED / "2" / "result.json").read_text(encoding="utf-8"))
    document["items"][0]["replay"]["plan"][name] = value
    (tmp_path / "a").write_text(json.dumps(document))
    with pytest.raises(capviewer.CapviewerError, match="damaged"):
        load_result(tmp_path / "a")


def test_a_mistake_that_was_stored_under_its_earlier_name_opens(tmp_path):
    stored = (Path(__file__).parents[1] / "stored" / "2" / "result.json").read_text("utf-8")
    path = tmp_path / "a.capresult"
    path.write_text(stored.replace('"fault": "False mark"', '"fault": "Wrong standing"'), "utf-8")
    assert load_result(path).items[0].replay.mistakes[0].fault == "Wrong role in CAP"
