"""Test a lesson's questions over many students' numbers."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from autograder.authoring import loopholes, solutions, structure
from autograder.authoring.lesson import Lesson
from autograder.authoring.solutions import Outcome, Solved, rounded
from autograder.course import Course
from autograder.course.notebooks import sources_in
from autograder.errors import CourseError
from popdyn_helpers import check
from popdyn_helpers.check import hints
from popdyn_helpers.check.scheme import Scheme
from popdyn_helpers.check.targets import Region

PROBES = 2000  # ids drawn in search of distinct sets of numbers


@dataclass(frozen=True)
class Fault:
    question: str  # the cell at fault, by its grade id if it has one
    problem: str
    student: str = ""
    numbers: str = ""


@dataclass(frozen=True)
class Verification:
    variants: int  # distinct sets of numbers found, so a lower bound
    tried: int
    mistakes: int
    faults: list[Fault]  # the first variant to show each


def verify(lesson: Lesson, variants: int = 200) -> Verification:
    faults = {found: Fault(*found) for found in structure.faults(lesson)}
    for name, problem in structure.disagreements(lesson):
        faults[name, problem.partition(":")[0]] = Fault(name, problem)
    if drawn := solutions.drawn_in_grading(lesson):
        problem = "grading would draw this for every student, since a later cell shares its names"
        slow = [Fault(lesson.label(cell), f"{problem}. Give it its own") for cell in drawn]
        return Verification(0, 0, 0, [*faults.values(), *slow])
    try:
        students = distinct_students(lesson)
    except CourseError as error:
        return Verification(0, 0, 0, [*faults.values(), Fault("set-up", str(error))])
    tried = list(students.items())[:variants]
    points = {question.test_id: question.points for question in lesson.questions}
    declared = set()
    search = loopholes.Search(lesson)
    for index, (numbers, student) in enumerate(tried):
        try:
            solved = solutions.run_solutions(lesson, student, practice=index == 0, explain=False)
            blank = solutions.run_solutions(lesson, student, blank=True)
        except CourseError as error:
            faults["", str(error)] = Fault("solutions", str(error), student, numbers)
            break
        is_sound = True  # or a search for loopholes would meet the same faults again
        for name, outcome in solved.outcomes.items():
            declared |= {(s.name, hint) for s in outcome.schemes for hint in s.mistakes}
            found = list(_solution(lesson, outcome, solved, points.get(name)))
            if name in points and not outcome.error:
                found += _blank(blank.outcomes[name], uses_check=bool(outcome.schemes))
            is_sound &= not found
            for topic, detail in found:
                faults.setdefault((name, topic), Fault(name, f"{topic}{detail}", student, numbers))
        if is_sound:
            for name, topic, detail in search.add(solved, student, numbers):
                faults.setdefault((name, topic), Fault(name, f"{topic}{detail}", student, numbers))
    for name, topic, detail, student, numbers in search.faults():
        faults.setdefault((name, topic), Fault(name, f"{topic}{detail}", student, numbers))
    return Verification(len(students), len(tried), len(declared), list(faults.values()))


def distinct_students(lesson: Lesson) -> dict[str, str]:
    """A made-up id for each set of numbers that turns up, keyed by those numbers."""
    students: dict[str, str] = {}
    for index in range(PROBES):
        student = f"variant{index}"
        numbers = solutions.numbers(lesson, student)
        listing = ", ".join(f"{name} = {json.dumps(value)}" for name, value in numbers.items())
        students.setdefault(listing, student)
        if not numbers:
            break
    return students


def _solution(
    lesson: Lesson, outcome: Outcome, solved: Solved, points: float | None
) -> Iterator[tuple[str, str]]:
    """Each fault as its topic, and the details of this variant."""
    if outcome.error:
        yield "the test stops on the solution", f": {type(outcome.error).__name__}: {outcome.error}"
        return
    if outcome.verdict and outcome.verdict.score != points:
        given = outcome.verdict
        why = given.fault or " ".join(given.notes) or f"it earns {given.score:g} of {points:g}"
        yield "the solution does not pass the test", f": {why}"
    if points is not None and outcome.marks:
        offered = sum(mark.points for mark in outcome.marks)
        if offered != points:
            yield (
                "the points disagree",
                f": the cell is worth {points:g}, and `mark` gives out {offered!r}",
            )
        earned = sum(mark.earned for mark in outcome.marks)
        if type(outcome.result) is not float or not math.isclose(outcome.result, earned):
            yield (
                "the cell must end with its `mark`, or the sum of its marks",
                ", with no semicolon, for nbgrader to record",
            )
    for scheme in outcome.schemes:
        try:
            yield from _scheme(scheme, solved.answers.get(scheme.name, ...))
        except Exception as error:  # an author's key or mistake can raise anything
            yield f"marking `{scheme.name}` stops", f": {type(error).__name__}: {error}"
        if scheme.reread and scheme.reread not in lesson.headings:
            yield f"no section is headed {scheme.reread!r}", ""


def _scheme(scheme: Scheme, solution: Any) -> Iterator[tuple[str, str]]:
    name = f"`{scheme.name}`"
    mark = scheme.mark(solution)
    if mark.status != "right":
        read = f"it is {mark.answer} and the key is {mark.key}"
        said = f": {read if mark.answer else mark.hints[0]}"
        yield f"the solution for {name} loses points", said
        return
    if isinstance(scheme.key, Region):
        if scheme.mark(scheme.key.example).status != "right":
            yield f"the example for {name} fails its own test", ""
    elif scheme.mark(rounded(check.plain(solution), 3)).status != "right":
        yield f"{name} is refused when rounded to three figures", f": the key is {mark.key}"
    for follow in scheme.follows:
        keys = [route(follow.reading().value) for route in follow.routes]
        alone = replace(scheme, follows=())
        if any(alone.mark(scheme.example(key)).status != "right" for key in keys):
            yield f"following through from a right `{follow.earlier}` misses the key", ""
    for hint, target in scheme.mistakes.items():
        if target is None:
            continue
        wrong = scheme.mark(scheme.example(target))
        if wrong.status == "right" or wrong.earned >= wrong.points > 0:
            yield f"the mistake {hint!r} earns full marks for {name}", f": both are {mark.key}"
        elif hints.sentence(hint) not in wrong.hints:
            yield f"the mistake {hint!r} misses its hint", f": it gets: {' '.join(wrong.hints)}"


def _blank(outcome: Outcome, uses_check: bool) -> Iterator[tuple[str, str]]:
    if uses_check and outcome.error:
        yield (
            "the test stops on a blank answer",
            f": {type(outcome.error).__name__}: {outcome.error}. Work the key out from set-up "
            "cells, not from an answer cell, and use `follow` for an earlier answer",
        )
    elif any(mark.earned for mark in outcome.marks) or (outcome.verdict and outcome.verdict.score):
        yield "a blank answer earns points", ""


def notebooks(name: str | None) -> list[Path]:
    """What a name stands for: a notebook, a folder of lessons, an assignment, or all of them."""
    if name and Path(name).is_file():
        return [Path(name)]
    if name and Path(name).is_dir():
        folder = Path(name).resolve()
        places = [folder, *sorted(folder.glob("[!.]*/"))]
        if found := [path for place in places for path in sources_in(place).values()]:
            return found
    if name and (name.endswith(".ipynb") or "/" in name.rstrip("/")):
        raise CourseError(f"There is no lesson at {name}. A lesson is a notebook NAME/NAME.ipynb.")
    course = Course.open()
    if name:
        course.require(name)
    names = [name] if name else course.assignments()
    return [path for each in names for path in course.sources(each).values()]
