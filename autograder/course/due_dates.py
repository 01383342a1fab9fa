"""Due dates, extensions and late penalties: course.toml decides, and the gradebook follows."""

import logging
import math
from datetime import UTC, datetime

from nbgrader.api import Assignment, Gradebook, MissingEntry
from sqlalchemy import Column, DateTime, MetaData, String, Table, delete, insert, inspect, select

from autograder.course import cells, editing, journal
from autograder.course.folder import Course
from autograder.course.settings import LatePolicy
from autograder.errors import CourseError
from autograder.wording import listed

DAY = 24 * 60 * 60
# The date that popdyn last gave each assignment. Any other was typed into the Formgrader. It is
# in the gradebook so that the two are saved, and restored from a backup, together.
GIVEN = Table(
    "popdyn_due", MetaData(), Column("name", String(128), primary_key=True), Column("due", DateTime)
)


def penalty(policy: LatePolicy, seconds_late: float, score: float, max_score: float) -> float:
    """A share of the assignment's points for each day begun, and never more than was earned."""
    if seconds_late <= policy.grace_minutes * 60 or score <= 0:
        return 0.0
    if policy.zero_after_days is not None and seconds_late > policy.zero_after_days * DAY:
        return score
    days = math.ceil(seconds_late / DAY)
    return min(score, round(max_score * days * policy.percent_per_day / 100, 6))


def apply(
    course: Course, gradebook: Gradebook, assignment: str, student: str | None = None
) -> None:
    """Brings the gradebook into line with course.toml, for one student or for all.

    A penalty is capped by the score, so call this again after marks may have changed.
    """
    settings = course.settings
    try:
        entry = gradebook.find_assignment(assignment)
        submissions = (
            gradebook.assignment_submissions(assignment)
            if student is None
            else [gradebook.find_submission(assignment, student)]
        )
    except MissingEntry:
        return
    _agree_on_date(course, gradebook, entry)
    due = _utc(settings.due(assignment))
    dropped = dict(cells.dropped(course, gradebook, assignment).values()) if submissions else {}
    for submission in submissions:
        own = _utc(settings.due(assignment, submission.student_id))
        submission.extension = own - due if own and due and own != due else None
        seconds = submission.total_seconds_late
        if seconds or submission.late_submission_penalty:
            notebooks = sorted(submission.notebooks, key=lambda notebook: notebook.name)
            scores = [notebook.score for notebook in notebooks]
            most = sum(notebook.max_score for notebook in notebooks) - sum(dropped.values())
            for at, notebook in enumerate(notebooks if dropped else ()):
                scores[at] -= sum(g.score for g in notebook.grades if g.cell_id in dropped)
            owed = penalty(settings.late, seconds, sum(scores), most)
            for notebook, score in zip(notebooks, scores, strict=True):  # nbgrader keeps one each
                cost = min(owed, max(score, 0))
                notebook.late_submission_penalty = cost or None
                owed = round(owed - cost, 6)
    gradebook.db.commit()


def take_in_changes(course: Course) -> None:
    """Copies into course.toml each due date that was changed in the Formgrader."""
    known = course.assignments()
    with course.gradebook() as gradebook:
        changed = [
            entry.name
            for entry in gradebook.assignments
            if entry.name in known and entry.duedate != _utc(course.settings.due(entry.name))
        ]
        for name in changed:
            apply(course, gradebook, name)


def _agree_on_date(course: Course, gradebook: Gradebook, entry: Assignment) -> None:
    """Leaves one date in the gradebook, in course.toml and in `course`."""
    name = entry.name
    if _given(gradebook, name) == [entry.duedate] == [_utc(course.settings.due(name))]:
        return
    with course.lock("dates"):
        gradebook.db.commit()  # to see what another process did meanwhile
        given, typed = _given(gradebook, name), entry.duedate
        # Nothing was given to a new assignment, or in a gradebook from before the table.
        if not _same(typed, given[0] if given else None):
            fresh = _take_in(Course.open(course.root), name, typed, given).settings
            for field in ("due_dates", "extensions"):  # the caller goes on with these settings
                ours, theirs = getattr(course.settings, field), getattr(fresh, field)
                ours.pop(name, None)
                ours |= {name: theirs[name]} if name in theirs else {}
        entry.duedate = _utc(course.settings.due(name))
        GIVEN.create(gradebook.db.connection(), checkfirst=True)
        gradebook.db.execute(delete(GIVEN).where(GIVEN.c.name == name))
        gradebook.db.execute(insert(GIVEN), {"name": name, "due": entry.duedate})
        gradebook.db.commit()


def _given(gradebook: Gradebook, name: str) -> list[datetime | None]:
    if not inspect(gradebook.db.connection()).has_table(GIVEN.name):
        return []
    return list(gradebook.db.scalars(select(GIVEN.c.due).where(GIVEN.c.name == name)))


def _take_in(
    course: Course, name: str, typed: datetime | None, given: list[datetime | None]
) -> Course:
    due = _utc(course.settings.due(name))
    if _same(typed, due):
        return course
    when = editing.spelled(course, typed.replace(tzinfo=UTC)) if typed else None
    text = f"In the Formgrader, {name} " + (f"was due {when}" if when else "had no due date")
    try:
        if not given or not _same(due, given[0]):
            raise CourseError("course.toml says otherwise, and decides. Set it there.")
        course, overtaken = editing.set_due(course, name, when)
        text += ", and course.toml now says so too."
        text += f" It replaces the extensions of {listed(overtaken)}." * bool(overtaken)
    except CourseError as error:
        text += f", which was not kept: {error}"
    logging.getLogger(__name__).warning("popdyn: %s", text)
    journal.note(course, text)
    return course


def _same(one: datetime | None, other: datetime | None) -> bool:
    """To the minute, since the Formgrader's form drops the rest."""
    return (one and one.isoformat(timespec="minutes")) == (
        other and other.isoformat(timespec="minutes")
    )


def unused_extensions(course: Course, assignment: str) -> list[str]:
    """A note for each id with an extension that is on no roster and submitted nothing."""
    known = course.roster() + course.submitters(assignment)
    extended = course.settings.extensions.get(assignment, {})
    return [
        f"course.toml: extensions.{assignment}.{student} names nobody in the course. Check the id."
        for student in sorted(set(extended) - {student.casefold() for student in known})
    ]


def _utc(moment: datetime | None) -> datetime | None:
    """The gradebook keeps times in UTC, with no zone."""
    return moment.astimezone(UTC).replace(tzinfo=None) if moment else None
