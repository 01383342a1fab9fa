"""`verify` finds the ways in which a wrong answer could gain, and how long a lesson takes."""

import nbformat
import pytest

from autograder.authoring import duration, structure
from autograder.authoring.lesson import Lesson
from autograder.authoring.verify import verify
from autograder.errors import CourseError
from tests.autograder.authoring.test_verify import TINY


def changed(*edits):
    lesson = Lesson.read(TINY)
    for old, new in edits:
        (cell,) = (cell for cell in lesson.notebook.cells if old in cell.source)
        cell.source = cell.source.replace(old, new)
    return lesson


def peak(formula):
    return [("peak = my.K / 2", f"peak = {formula}"), ("0.5 * my.K", formula)]


LOOPHOLES = {
    "grading would draw this for every student": [
        ("half = 0.5", "half = plot.data(counts).get_xlim()[1]"),
        ("peak = my.K / 2", "peak = my.K * half"),
    ],
    "0 in every gap earns over a tenth": [
        ("equilibria = [(my.K, 0), (0, 0)]", "equilibria = [(0, 0)]"),
        ("[(0, 0), (my.K, 0)], 2", "[(0, 0)], 2"),
    ],
    "`peak` passes with 1 for 1 - 1 / (9 * my.K)": [
        *peak("(1 - 1 / (9 * my.K)) * 7"),
        ('number("peak")', 'number("peak", tolerance=0.02)'),
    ],
    "the lesson's own 3.2 passes for `peak`": [
        *peak("3.247"),
        ('number("peak")', 'number("peak", tolerance=0.02)'),
        ("A small lesson", "Take peak = 3.2 in this lesson"),
    ],
    "the inputs of `growth_rate` barely catch": [
        ("[3, 7.5, 333]", "[0.001 * n for n in range(1, 12)] + [333]")
    ],
    "can give the value of the mistake": [
        *peak("my.K / (7 - my.r)"),
        ('stops.": my.K', 'stops.": my.K / 9'),
    ],
}


@pytest.mark.parametrize("problem", LOOPHOLES)
def test_a_loophole_is_found(problem):
    faults = verify(changed(*LOOPHOLES[problem]), 12).faults
    assert any(problem in fault.problem for fault in faults), faults


@pytest.mark.parametrize(
    ("edit", "problem"),
    [
        (("At what size $x$", "*2 points.* At what size $x$"), "its text says 2"),
        (("my.K, 1,", "my.K, points=3,"), "`mark` gives out 3"),
        (("Your model is", "There are 11 points. Your model is"), "there are 12"),
    ],
)
def test_points_that_disagree_are_refused(edit, problem):
    structure.require_agreement(changed())
    with pytest.raises(CourseError, match=problem):
        structure.require_agreement(changed(edit))


def test_the_time_follows_the_stated_rule():
    lesson = changed(("A small lesson", "word " * 1050), ("half * 1000", "explore(model)"))
    lesson.notebook.cells.append(nbformat.v4.new_markdown_cell("## Going deeper\n" + "more " * 300))
    # 1,100 words, a practice and an explorer; seven questions and 100 words; 300 words.
    assert duration.of(lesson) == duration.Duration(20, 43, 3)
