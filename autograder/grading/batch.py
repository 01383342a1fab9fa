"""Grades whatever is new in an assignment's submissions."""

import json
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from functools import cache, partial

from sqlalchemy.exc import DatabaseError

from autograder.course import Course, due_dates
from autograder.errors import CourseError
from autograder.grades import fingerprint, records
from autograder.grades.gradebook import GradeWriter
from autograder.grading import control, key, options, planning, pool, scoring
from autograder.grading.control import Parts
from autograder.grading.job import Outcome
from autograder.grading.key import Key
from autograder.grading.planning import Plan
from autograder.grading.pool import Pool
from autograder.grading.summary import Summary
from autograder.sandbox.fork_server import GO_ON, ForkServer

log = logging.getLogger(__name__)
WAITING = "Another grader is at work in this course. Waiting for it to finish."


def _quiet(*_: object) -> None:
    pass


def grade(
    course: Course,
    name: str,
    *,
    jobs: int | None = None,
    students: list[str] | None = None,
    force: bool = False,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] = _quiet,
    notify: Callable[[str], object] = log.warning,
    nursery: ForkServer | None = None,
) -> Summary:
    """Grades each submission that has changed, or whose key has, since it was last graded.

    `progress` gets the number done and the number to do. `nursery` is a fork server that was
    started earlier: it saves waiting for one, and can serve several runs in one course.
    """
    students = _students(course, name, students)
    options.require_supported(course.config)
    summary = Summary(name)
    turn = course.lock("grading", lambda: notify(WAITING))
    try:
        with turn, course.gradebook() as gradebook, ExitStack() as stack:
            keys = key.load_all(course, gradebook, name)
            writer = GradeWriter(course, gradebook, name)
            due = students if force else _due(course, keys, writer, students, summary)
            if due:
                progress(0, len(due))
                opened = _pool(course, keys, jobs, scheduler, nursery, notify)
                workers = stack.enter_context(opened)
                plans = ([planning.plan(course, each, who) for each in keys] for who in due)
                solved = cache(partial(_solved, course, keys, workers))
                for done, parts in enumerate(_outcomes(keys, plans, workers), start=1):
                    parts = control.excused(parts, solved)
                    results = [
                        scoring.assemble(k, *part) for k, part in zip(keys, parts, strict=True)
                    ]
                    for each in results:
                        options.tidy(course, each.notebook)
                    record = records.joined({each.name: each.record for each in results})
                    gaps = {gap for _, outcome in parts for gap in outcome.gaps}
                    summary.add(results[0].plan.student, record, writer.save(*results), gaps)
                    progress(done, len(due))
            due_dates.apply(course, gradebook, name, students[0] if len(students) == 1 else None)
    except DatabaseError as error:
        raise CourseError(f"The gradebook can't be used: {error.orig}. {GO_ON}") from None
    except OSError as error:
        raise CourseError(f"Grading stopped: {error}. {GO_ON}") from None
    return summary


def _students(course: Course, name: str, wanted: list[str] | None) -> list[str]:
    course.released(name)
    students = course.submitters(name)
    if not students:
        raise CourseError(f"There are no submissions of {name}. Run `popdyn collect {name}`.")
    if absent := sorted(set(wanted or ()) - set(students)):
        raise CourseError(f"There is no submission of {name} from {absent[0]!r} in submitted/.")
    return students if wanted is None else wanted


def _due(
    course: Course, keys: list[Key], writer: GradeWriter, students: list[str], summary: Summary
) -> list[str]:
    entered, due, lesson = writer.entered(), [], keys[0]
    as_nbgrader = any(each.tests.as_nbgrader for each in keys)
    for student in students:
        record = records.read(course, lesson.name, student)
        if (
            record
            and not record.fault  # it may have been a passing one
            and record.as_nbgrader == as_nbgrader
            and student in entered
            and writer.notebook(student).is_file()
            and record.fingerprint == fingerprint.of(course, lesson.name, student, lesson.digest)
        ):
            summary.keep(student, record)
        else:
            due.append(student)
    return due


def _pool(
    course: Course,
    keys: list[Key],
    jobs: int | None,
    scheduler: str | None,
    nursery: ForkServer | None,
    notify: Callable[[str], object],
) -> AbstractContextManager[Pool]:
    libraries = [statement for each in keys for statement in each.libraries]
    if scheduler is not None:
        from autograder.grading import cluster

        return cluster.connect(scheduler, libraries, jobs, notify)
    exchange = course.config.Exchange.get("root")
    secrets = [str(path) for path in (course.root, exchange) if path]
    return pool.local(nursery, libraries, secrets, jobs or pool.cores(), notify)


def _solved(course: Course, keys: list[Key], workers: Pool) -> Parts:
    return next(_outcomes(keys, iter([[planning.of_solutions(course, k) for k in keys]]), workers))


def _outcomes(keys: list[Key], submissions: Iterator[list[Plan]], workers: Pool) -> Iterator[Parts]:
    """Reads only a little ahead of the workers, so memory does not grow with the class.

    As in nbgrader, a submission's notebooks run in turn, each with the files left by those before.
    """
    running: dict[Future[Outcome], tuple[list[Plan], Parts]] = {}

    def advance(plans: list[Plan], parts: Parts) -> Iterator[Parts]:
        for plan in plans[len(parts) :]:
            if plan.job:
                left = {name: data for _, done in parts for name, data in done.written.items()}
                if any(each.opens_notebooks for each in keys):
                    pairs = zip(keys, plans, strict=True)
                    left |= {
                        f"{k.notebook}.ipynb": json.dumps(p.notebook or k.template).encode()
                        for k, p in pairs
                    }
                job = replace(plan.job, files=plan.job.files | left, hands_on=plan is not plans[-1])
                running[workers.submit(job)] = plans, parts
                return
            parts.append((plan, Outcome()))
        yield parts

    while True:
        room = 2 * workers.width()
        while len(running) < room and (plans := next(submissions, None)):
            yield from advance(plans, [])
        if not running:
            return
        for future in wait(running, timeout=5, return_when=FIRST_COMPLETED).done:
            plans, parts = running.pop(future)
            yield from advance(plans, [*parts, _settled(plans[len(parts)], future)])


def _settled(plan: Plan, future: Future[Outcome]) -> tuple[Plan, Outcome]:
    try:
        return plan, future.result()
    except (CourseError, OSError):  # the machine's trouble, and not this student's
        raise
    except Exception as error:
        return plan.failed(error), Outcome()
