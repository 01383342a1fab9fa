"""Faults that show in a lesson's cells, their types and their points, before anything is run."""

import ast
import math
import re
from collections.abc import Iterator

from nbformat import NotebookNode

from autograder.authoring import kinds
from autograder.authoring.lesson import (
    Lesson,
    grade_id,
    is_answer,
    is_practice_check,
    is_setup,
    is_test,
)
from autograder.authoring.statements import assigned, parse
from autograder.errors import CourseError

_DRAW = re.compile(r"""^[^#\n]*\bown_numbers\(\s*(?:["']([^"'\n]*)["'])?""", re.MULTILINE)
_EMPTY_ID = re.compile(r"""^student_id *= *(""|'') *(#.*)?$""", re.MULTILINE)
_STATED = re.compile(r"[*_]+(\d+(?:\.\d+)?) points?\b")
_TOTAL = re.compile(r"There are (\d+(?:\.\d+)?) points\b")


def faults(lesson: Lesson) -> Iterator[tuple[str, str]]:
    """Each as the name of a cell, and what is wrong with it."""
    code = [cell for cell in lesson.notebook.cells if cell.cell_type == "code"]
    answered = {name for cell in filter(is_answer, code) for name in assigned(cell.source)}
    written = {question.answer_id for question in lesson.questions if question.test_id is None}
    draws = any(_DRAW.search(cell.source) for cell in code)
    checking, is_lesson = kinds.with_check(code), kinds.has_checks(code)
    for index, cell in enumerate(code):
        problems = [*_own_numbers(lesson, cell, code[:index]), *(_id(cell) if draws else ())]
        if grade_id(cell) not in written:
            problems += _type(cell, is_lesson)
        if grade_id(cell) in checking:
            problems += _test(cell, answered)
        yield from ((lesson.label(cell), problem) for problem in problems)


def _type(cell: NotebookNode, is_lesson: bool) -> Iterator[str]:
    if "BEGIN HIDDEN TESTS" in cell.source and not is_test(cell):
        yield "it has hidden tests, so its type must be Autograded tests"
    if "BEGIN SOLUTION" in cell.source and not is_answer(cell):
        yield "it has a solution, so its type must be Autograded answer"
    if is_lesson and is_answer(cell) and "BEGIN SOLUTION" not in cell.source:
        yield "it has no `### BEGIN SOLUTION`, so students would get none of the cell"
    if is_lesson and ".practice(" in cell.source and not is_practice_check(cell):
        yield "a practice check must be Read-only, with an id that starts with `practice`"


def _test(cell: NotebookNode, answered: set[str]) -> Iterator[str]:
    visible = (
        cell.source.partition("BEGIN HIDDEN TESTS")[0]
        + cell.source.partition("END HIDDEN TESTS")[2]
    )
    if ".mark(" in visible:
        yield (
            "`mark` must stand between `### BEGIN HIDDEN TESTS` and `### END HIDDEN TESTS`, "
            "or students see the key"
        )
    # Plain nbgrader runs tests and answers in one namespace, where these would collide.
    for name in sorted(assigned(cell.source) & answered):
        yield f"the test sets `{name}`, and so does an answer cell"


def _own_numbers(lesson: Lesson, cell: NotebookNode, earlier: list[NotebookNode]) -> Iterator[str]:
    if not (draw := _DRAW.search(cell.source)):
        return
    if not is_setup(cell):
        yield "own numbers need a Read-only cell, with an id that starts with `setup`"
    # Grading tells by this name which lesson a submitted file is.
    if draw[1] not in (None, lesson.name):
        yield f'`own_numbers` names "{draw[1]}", but this lesson is "{lesson.name}"'
    if not any("student_id" in assigned(c.source) for c in [*earlier, cell]):
        yield 'an ordinary cell with `student_id = ""` must come before it'


def _id(cell: NotebookNode) -> Iterator[str]:
    if "student_id" not in assigned(cell.source):
        return
    if not _EMPTY_ID.search(cell.source):
        yield 'put back `student_id = ""`, or students away from the hub start with your numbers'
    if cell.metadata.get("nbgrader", {}).get("locked"):
        yield "students must be able to type their id, so this cell can't be Read-only"


def disagreements(lesson: Lesson) -> Iterator[tuple[str, str]]:
    """Points stand in a question's text, on its cell and in its test. They must agree.

    Each fault is the name of a cell, and what is wrong. Only lessons that use `check` are held.
    """
    if not lesson.graded_names:
        return
    sources = {grade_id(cell): cell.source for cell in lesson.notebook.cells}
    answers = [question.answer_id for question in lesson.questions]
    for question in lesson.questions:
        name, worth = question.test_id or question.answer_id, question.points
        stated = _STATED.match(question.prompt)
        if stated and answers.count(question.answer_id) == 1 and float(stated[1]) != worth:
            yield (
                name,
                f"the points disagree: the cell is worth {worth:g}, and its text says {stated[1]}",
            )
        given = _given_out(sources[name]) if question.test_id else None
        if given is not None and not math.isclose(given, worth):
            yield (
                name,
                f"the points disagree: the cell is worth {worth:g}, and `mark` gives out {given:g}",
            )
    total = sum(question.points for question in lesson.questions)
    for cell in lesson.notebook.cells:
        stated = _TOTAL.search(cell.source) if cell.cell_type == "markdown" else None
        if stated and not math.isclose(float(stated[1]), total):
            yield (
                lesson.label(cell),
                f"it says that there are {stated[1]} points, and there are {total:g}",
            )


def require_agreement(lesson: Lesson) -> None:
    if found := [f"In {name}, {problem}." for name, problem in disagreements(lesson)]:
        raise CourseError(f"{lesson.name} can't be released. {' '.join(found)}")


def _given_out(test: str) -> float | None:
    """The sum of a test's marks, if that can be read off without running it."""
    tree = parse(test)
    lines = [node for node in tree.body if isinstance(node, ast.Expr | ast.Assign)] if tree else []
    every, plain = _marks(tree.body if tree else []), _marks(lines)
    given = []
    for call in every:
        named = [keyword.value for keyword in call.keywords if keyword.arg == "points"]
        points = next(iter(named or call.args[1:2]), None)
        given.append(points.value if isinstance(points, ast.Constant) else None)
    is_plain = len(every) == len(plain) and not re.search(r"\b(?:max|min)\(\s*\w+\.mark\(", test)
    numbers = [points for points in given if isinstance(points, int | float)]
    return sum(numbers) if is_plain and numbers and len(numbers) == len(given) else None


def _marks(statements: list[ast.stmt] | list[ast.Expr | ast.Assign]) -> list[ast.Call]:
    calls = (node for line in statements for node in ast.walk(line) if isinstance(node, ast.Call))
    return [call for call in calls if getattr(call.func, "attr", "") == "mark"]
