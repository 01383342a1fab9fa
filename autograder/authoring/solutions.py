"""Run a lesson's own solutions and tests in this process. Never give it a student's code.

The steps, the shell and the judge are those of `grade`. Only the confinement is missing.
"""

import json
import os
import re
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import nbformat
from nbformat import NotebookNode

from autograder.authoring import companions, marking
from autograder.authoring.lesson import (
    Lesson,
    blanked,
    grade_id,
    is_answer,
    is_practice_check,
    is_setup,
    is_test,
)
from autograder.authoring.marking import Check, Step, Tests, Verdict
from autograder.authoring.statements import assigned
from autograder.errors import CourseError
from autograder.sandbox import judge_main, local
from autograder.sandbox.shell import Shell, answer
from popdyn_helpers import check, formatting
from popdyn_helpers.check.own import OwnNumbers
from popdyn_helpers.check.scheme import Scheme
from popdyn_helpers.check.variations import Variations
from popdyn_helpers.notebook import kernel

_DRAWS = r"\b(?:plot\.\w+|explore)\("


@dataclass
class Outcome:
    """What one test cell, or practice check, did."""

    schemes: list[Scheme] = field(default_factory=list)
    marks: list[check.Mark] = field(default_factory=list)
    result: object = None
    error: Exception | None = None
    verdict: Verdict | None = None  # what `grade` makes of an ordinary test


@dataclass
class Solved:
    outcomes: dict[str, Outcome]  # by grade id
    answers: dict[str, Any]  # the names in the student's process
    variations: Variations = field(default_factory=lambda: Variations((), (), {}))

    @property
    def earned(self) -> float:
        return sum(mark.earned for outcome in self.outcomes.values() for mark in outcome.marks)


def numbers(lesson: Lesson, student: str) -> dict[str, Any]:
    """The student's own numbers, as JSON would store them."""
    cells = lesson.notebook["cells"]
    drawing = [at for at, c in enumerate(cells) if "own_numbers" in c["source"] and is_setup(c)]
    if not drawing:
        return {}
    steps = _planned(_code(lesson), lesson.protected, True, False)[1]
    with local.shells(_files(lesson)) as (shell, _), check.grading(student=student):
        shell.user_ns["student_id"] = student
        for step in steps:
            if step.cell <= drawing[-1] and step.source:
                error = shell.run(step.source, history=False)[1]
                if is_setup(cells[step.cell]):
                    _require_no_error(lesson, cells[step.cell], error)
        drawn = [value for value in shell.user_ns.values() if isinstance(value, OwnNumbers)]
    return {name: value for my in drawn for name, value in my.as_dict().items()}


def run_solutions(
    lesson: Lesson,
    student: str,
    *,
    blank: bool = False,
    answers: dict[str, Any] | None = None,
    practice: bool = False,
    explain: bool = True,
) -> Solved:
    """Mark the solutions, or a blank notebook, for one student. `answers` replace theirs.

    Without `explain`, no search is made for the slip behind a wrong answer. `practice` asks for
    the thorough run, which also puts the answer cells through the reader of typed mathematics.
    """
    cells, outcomes = lesson.notebook.cells, {}
    tests, steps = _planned(_code(lesson), lesson.protected, blank, practice)
    with (
        local.shells(_files(lesson), tests.as_nbgrader) as (work, bench),
        kernel.reading(work, tests.typed) if practice else nullcontext(),
    ):
        names = work.user_ns
        names["student_id"] = bench.user_ns["student_id"] = student

        variations = Variations(tests.solutions, tests.graded, bench.user_ns)

        def fetch(name: str, exact: bool) -> Any:
            return answers[name] if answers and name in answers else answer(names, name, exact)

        opening = {"imports": tests.imports, "private": tests.private}
        judge = local.LocalJudge(bench, fetch, opening)
        for step in steps:
            cell = cells[step.cell]
            if step.source.strip():
                with check.grading(student=student):
                    _, error = work.run(step.source, history=tests.as_nbgrader)
                if (is_setup(cell) and not tests.is_plain) or (is_answer(cell) and not blank):
                    _require_no_error(lesson, cell, error)
            if step.check:
                test = tests.checks.get(step.check) or Check(step.check, cell.source)
                outcome = _test(test, work, judge, student, variations if explain else None)
                if is_setup(cell):
                    _require_no_error(lesson, cell, outcome.error)
                else:
                    outcomes[step.check] = outcome
    return Solved(outcomes, names, variations)


def drawn_in_grading(lesson: Lesson) -> list[NotebookNode]:
    """The lesson's figures that its set-up or solutions seem to need, by sharing a name."""
    tests, steps = _planned(_code(lesson), lesson.protected, False, False)
    cells = (lesson.notebook.cells[s.cell] for s in steps if re.search(_DRAWS, s.source))
    return [] if tests.is_plain or tests.as_nbgrader else [c for c in cells if not grade_id(c)]


def _test(
    test: Check, work: Shell, judge: local.LocalJudge, student: str, variations: Variations | None
) -> Outcome:
    outcome = Outcome()
    if test.in_judge:
        with check.grading(
            student, judge.fetch, outcome.marks.append, outcome.schemes.append, variations
        ):
            outcome.result, outcome.error = judge.execute(test.source, test.answers)
    else:
        with check.grading(student):
            work.lend(test.imports)
            outcome.result, outcome.error = work.run(test.source)
    if test.is_ordinary:
        reply = judge_main.report(outcome.marks, outcome.result, outcome.error)
        outcome.verdict = marking.verdict(test, {**reply, "stderr": work.outputs.stderr})
    return outcome


def _code(lesson: Lesson) -> str:
    """All that the steps depend on, as text, so that they are worked out once for many students."""
    return json.dumps(
        [
            {**cell, "outputs": []} if cell["cell_type"] == "code" else None
            for cell in lesson.notebook["cells"]
        ]
    )


@lru_cache(maxsize=32)
def _planned(code: str, protected: bool, blank: bool, practice: bool) -> tuple[Tests, list[Step]]:
    prose = {"cell_type": "markdown", "metadata": {}, "source": ""}
    cells = [nbformat.from_dict(cell or prose) for cell in json.loads(code)]
    stubs = {grade_id(cell): blanked(cell.source) for cell in cells if is_answer(cell)}
    tests, asks = marking.tests_of(cells, stubs, {}, protected=protected)
    for cell in cells:
        is_untried = grade_id(cell).startswith("practice") and not (practice or tests.is_plain)
        if is_answer(cell) and (blank or is_untried):
            cell.source = stubs[grade_id(cell)]
    given = {stubs.get(grade_id(cell), cell.source).strip() for cell in cells}
    steps = marking.steps(cells, given, tests, asks)
    if practice and not tests.is_plain:
        tried = [
            Step(at, "", False, grade_id(c)) for at, c in enumerate(cells) if is_practice_check(c)
        ]
        steps = sorted(steps + tried, key=lambda step: step.cell)
    return tests, steps


def _files(lesson: Lesson) -> dict[str, bytes]:
    """What lies beside it, unless it is a loose notebook among much else."""
    folder = lesson.folder
    if folder is None or not (folder.name == lesson.name or folder.parent.name == "source"):
        return {}
    with os.scandir(folder) as entries:
        if all(entry.name.endswith((".ipynb", ".ipynb_checkpoints")) for entry in entries):
            return {}
    return {name: path.read_bytes() for name, path in companions.beside(folder).items()}


def _require_no_error(lesson: Lesson, cell: NotebookNode, error: BaseException | None) -> None:
    if error is not None:
        advice = _missing(lesson, error.name) if isinstance(error, NameError) else ""
        raise CourseError(
            f"{lesson.name}: the cell {grade_id(cell)} stops with "
            f"{type(error).__name__}: {str(error).rstrip('.')}.{advice}"
        ) from error


def _missing(lesson: Lesson, name: str | None) -> str:
    for cell in lesson.notebook.cells:
        plain = cell.cell_type == "code" and not (
            is_setup(cell) or is_answer(cell) or is_test(cell)
        )
        if plain and name in assigned(cell.source, imports=True):
            return (
                f" `{name}` comes from {lesson.label(cell)}: put it above, in a Read-only cell "
                "with an id that starts with `setup`."
            )
    return ""


def rounded(value: Any, figures: int) -> Any:
    """A plain value as someone with a calculator would type it."""
    if isinstance(value, tuple | frozenset):
        return tuple(rounded(part, figures) for part in value)
    if isinstance(value, complex):
        return complex(rounded(value.real, figures), rounded(value.imag, figures))
    return formatting.rounded(value, figures) if isinstance(value, float) else value
