"""Simulated students: the notebooks that they write, and how they hand them in."""

import copy
import random
import re
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader.auth import Authenticator
from nbgrader.exchange.default import ExchangeSubmit

from autograder.authoring.lesson import Lesson, grade_id, is_answer
from autograder.authoring.solutions import rounded, run_solutions
from autograder.course import Course
from autograder.files import write_files
from popdyn_helpers import check
from popdyn_helpers.check.scheme import Scheme

KINDS = ("right", "partial", "blank")
_MARKER = re.compile(r"^.*(BEGIN|END) SOLUTION.*\n?", re.MULTILINE)


def submission(
    lesson: Lesson, released: NotebookNode, student: str, kind: str, seed: int = 0
) -> NotebookNode:
    """The released notebook, with the student's numbers typed in.

    A `partial` one makes at least one of the mistakes that the lesson declares, and about
    four in ten of those it could.
    """
    if kind not in KINDS:
        raise ValueError(f"A simulated submission is one of {KINDS}, not {kind!r}.")
    rng = random.Random(f"{lesson.name} {student} {seed}")
    typed = {} if kind == "blank" else _answers(lesson, student, rng, kind == "partial")
    notebook = copy.deepcopy(released)
    for cell in notebook.cells:
        if is_answer(cell):
            cell.source = typed.get(grade_id(cell), cell.source)
        elif cell.source.startswith('student_id = ""'):
            cell.source = cell.source.replace('""', repr(student), 1)
    return notebook


def _answers(lesson: Lesson, student: str, rng: random.Random, errs: bool) -> dict[str, str]:
    solved = run_solutions(lesson, student)
    schemes: dict[str, list[Scheme]] = {}
    for question in lesson.questions:
        outcome = solved.outcomes.get(question.test_id or "")
        schemes.setdefault(question.answer_id, []).extend(outcome.schemes if outcome else [])
    slips = {s.name: w for group in schemes.values() for s in group if (w := _mistakes(s))}
    count = max(1, sum(rng.random() < 0.4 for _ in slips)) if errs and slips else 0
    values = solved.answers | {
        name: rng.choice(slips[name]) for name in rng.sample(list(slips), count)
    }

    typed = {}
    for cell in lesson.notebook.cells:
        if not is_answer(cell) or (group := schemes.get(grade_id(cell))) is None:
            continue
        if cell.cell_type == "markdown":
            typed[grade_id(cell)] = f"A written answer by the simulated student {student}."
            continue
        lines = [_line(s, values[s.name]) for s in group if not callable(values[s.name])]
        if len(lines) < len(group) or not group:  # a function can't be typed as a number
            lines.insert(0, _MARKER.sub("", cell.source))
        typed[grade_id(cell)] = "\n".join(lines)
    return typed


def _mistakes(scheme: Scheme) -> list[Any]:
    wrong = [scheme.example(target) for target in scheme.mistakes.values() if target is not None]
    return [value for value in wrong if not callable(value)]


def _line(scheme: Scheme, value: Any) -> str:
    exact = check.plain(value)
    short = rounded(exact, 4)
    value = short if scheme.mark(short).earned == scheme.mark(exact).earned else exact
    is_list = isinstance(value, tuple) and (len(value) != 2 or isinstance(value[0], tuple))
    return f"{scheme.name} = {list(value) if is_list else value!r}"


class _SubmitAt(ExchangeSubmit):
    moment: datetime

    def set_timestamp(self) -> None:
        self.timestamp = self.moment.astimezone(UTC).strftime(self.timestamp_format)


def submit(
    course: Course,
    assignment: str,
    student: str,
    files: dict[str, bytes],
    at: datetime | None = None,
    home: Path | None = None,
) -> None:
    """Submits these files. `home` keeps the student's copy, which fetching feedback needs."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, assignment).mkdir()
        write_files(Path(scratch, assignment), files)
        coursedir = course.coursedir
        coursedir.assignment_id, coursedir.student_id = assignment, student
        step = _SubmitAt(
            coursedir=coursedir,
            authenticator=Authenticator(config=course.config),
            config=course.config,
            assignment_dir=scratch,
            cache=str(Path(home or scratch, "cache")),
        )
        step.moment = at or datetime.now(UTC)
        step.start()
