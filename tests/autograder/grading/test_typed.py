"""Typed mathematics is read alike live, under Validate, by our grader and by plain nbgrader."""

import nbformat
import pytest
from nbclient import NotebookClient
from nbgrader.validator import Validator

from autograder import lms
from autograder.grades.status import standings
from popdyn_helpers.check import MARK_MIME
from tests.autograder.grading import warm_kernel
from tests.autograder.grading.classroom import FULL, cell
from tests.autograder.pages.classroom import LIVE

UNTIDY = {
    "peak": "from google.colab import drive\nhalf = 0,5\npeak ≈ half*my.K animals",
    "equilibria": "%matplotlib widget\nequilibria = (0,0) and (my.K, 0)",
    "jacobian": "typo = 3 +* 4\njacobian = [[−my.r, 0] [0, my.c(my.K) - my.d]]",
    "eigenvalues": "eigenvalues = {'l1': jacobian[0][0], 'l2': jacobian[1][1]^1}",
    "top_rate": "top_rate = rK/4 per year",
    "growth_rate": "def growth_rate(x):\n    return my.r*x - my.r*x^2/my.K",
}


@pytest.fixture(scope="module")
def kernels():
    with warm_kernel.installed():
        yield


def said(notebook, label):
    return [out.data["text/plain"] for out in cell(notebook, label).outputs if "data" in out]


@pytest.mark.parametrize("is_saved", [True, False])  # in Colab the notebook is not on the disk
def test_what_is_shown_live_is_what_is_marked(room, kernels, tmp_path, is_saved):
    assert room.mark(before={"peak": "other = 6^3\nprint(other)"}, **UNTIDY) == FULL
    assert room.printed("peak") == "5\n"  # elsewhere, Python keeps its meaning
    notebook = room.work(**UNTIDY)
    (folder := tmp_path / "live").mkdir()
    if is_saved:
        nbformat.write(notebook, folder / "tiny.ipynb")
    NotebookClient(notebook, allow_errors=True).execute(cwd=folder)
    for label, (mark,) in room.record().marks.items():
        assert said(notebook, label) == [f"`{mark.name}` is read as {mark.answer}"]


def test_validate_and_plain_nbgrader_read_it_too(room, kernels, tmp_path):
    notebook = room.work(**UNTIDY)
    nbformat.write(notebook, tmp_path / "work.ipynb")
    assert Validator().validate(str(tmp_path / "work.ipynb")) == {}
    source = nbformat.read(room.course.source("tiny"), 4)
    for label in FULL.keys() - {"meaning"}:
        cell(notebook, label).source = cell(source, label).source
    NotebookClient(notebook, allow_errors=True).execute(cwd=tmp_path)
    data = [out.get("data", {}) for each in notebook.cells for out in each.get("outputs", ())]
    assert [each[MARK_MIME]["status"] for each in data if MARK_MIME in each] == ["right"] * 6


def test_the_grader_names_a_slip_in_the_working(room):
    room.mark(jacobian="jacobian = [[-my.r, 0], [0, my.K*my.c + my.d]]")
    assert "one sign changed" in room.record().marks["jacobian_test"][0].mistakes[0]


def test_an_unreadable_answer_is_told_apart_until_a_marker_looks(room, popdyn, tmp_path):
    assert room.mark(peak=f"peak = 5 or {LIVE}")["peak_test"] == 0
    assert "could not be read" in "".join(room.grade(force=True).lines())
    ((label, mark),) = standings(room.course, "tiny", "ada")[0].unread
    assert (label, mark.typed, mark.reread) == ("peak_test", f"5 or {LIVE}", "")
    lines = lms.export_grades(room.course, "csv", tmp_path / "grades.csv")
    assert any(
        "1 answer that could not be read earned nothing, from ada." in line for line in lines
    )

    for command in ("feedback", "report"):
        assert popdyn(room.root, command, "tiny").status == 0
    feedback = next(room.root.glob("feedback/ada/tiny/*.html")).read_text(encoding="utf-8")
    report = next(room.root.glob("report*/**/tiny*.html")).read_text(encoding="utf-8")
    assert "Could not be read" in feedback and "reread" not in feedback.partition("<main")[2]
    assert "Answers that could not be read" in report
    assert "<script>window" not in feedback + report

    with room.course.gradebook() as gradebook:
        gradebook.find_grade("peak_test", "tiny", "tiny", "ada").manual_score = 0
        gradebook.db.commit()
    assert standings(room.course, "tiny", "ada")[0].unread == []


def test_a_blank_with_writing_beside_it_goes_to_a_marker(room):
    room.mark(peak="peak = ...  # I get 350", top_rate="Answer: 12", jacobian="jacobian = ...")
    unread = {mark.name: mark.typed for _, mark in standings(room.course, "tiny", "ada")[0].unread}
    assert unread["peak"] == "peak = ...  # I get 350"
    assert unread["top_rate"] == "Answer: 12"
    assert "jacobian" not in unread


def test_the_last_cell_lists_each_answer(room, kernels, tmp_path):
    notebook = room.work(peak="peak = 5 or 6", jacobian="jacobian = ...", eigenvalues="")
    notebook.cells.append(nbformat.v4.new_code_cell("check.summary()", id="last"))
    nbformat.write(notebook, tmp_path / "tiny.ipynb")
    notebook.cells.remove(cell(notebook, "top_rate_test"))
    NotebookClient(notebook).execute(cwd=tmp_path)
    heading, *lines = said(notebook, "last")[0].splitlines()
    assert heading.startswith("2 of your 6 answers")
    states = ["Unreadable", "Read", "Blank", "Blank", "Not run", "Read"]
    assert [line.partition(":")[0] for line in lines] == states
