"""Where each student stands on an assignment. Feedback, the report and exports all read this."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any, Literal

from nbgrader import api
from sqlalchemy import select

from autograder.course import Course, due_dates
from autograder.course.cells import counted, notebook_names
from autograder.course.notebooks import cell_key
from autograder.errors import CourseError
from autograder.grades import fingerprint, records, rubric
from autograder.grades.records import Record
from popdyn_helpers.check import Mark

Status = Literal["missing", "ungraded", "set_aside", "unmarked", "graded"]
Verdict = Literal["right", "partial", "wrong", "blank", "unreadable", "waiting"]


@dataclass(frozen=True)
class CellGrade:
    """One graded cell's row in the gradebook."""

    points: float
    auto: float | None = None
    manual: float | None = None
    extra: float = 0.0
    recheck: bool = False  # the manual mark is older than the answer or the key

    @property
    def base(self) -> float | None:
        """The points before extra credit, or None until the cell is marked."""
        return self.auto if self.manual is None else self.manual

    @property
    def waits(self) -> bool:
        """Whether a marker has yet to give the points, or to confirm them."""
        return self.base is None or self.recheck

    @property
    def earned(self) -> float | None:
        return None if self.base is None else self.base + self.extra


@dataclass(frozen=True)
class Standing:
    """`score` is after `penalty`. It is final when graded, so far when unmarked, and else None.

    Work that has changed since it was graded, or whose key has, is `ungraded` and `stale`. Once
    it is graded again, it is `unmarked` for as long as it has a manual mark to `recheck`.
    """

    student: str
    status: Status
    score: float | None = None
    max_score: float = 0.0
    penalty: float = 0.0
    name: str = ""
    stale: bool = False
    submitted: datetime | None = None
    record: Record | None = None
    cells: Mapping[str, CellGrade] = field(default_factory=dict)  # by `cell_key`
    comments: Mapping[str, str] = field(default_factory=dict)  # the marker's, by `cell_key`

    @property
    def recheck(self) -> bool:
        return any(cell.recheck for cell in self.cells.values())

    @property
    def unread(self) -> list[tuple[str, Mark]]:
        """Answers that could not be read, each after its cell's id, until a marker gives points."""
        marks = self.record.marks if self.record else {}
        return [
            (label, mark)
            for label, cell in self.cells.items()
            for mark in marks.get(label, ())
            if mark.status == "unreadable" and cell.manual is None
        ]

    @property
    def lacks_a_mark(self) -> bool:
        return any(cell.base is None for cell in self.cells.values())


def standings(course: Course, assignment: str, student: str | None = None) -> list[Standing]:
    """One for each student on the roster or with a submission (or just `student`), by id."""
    course.require(assignment)
    with course.gradebook() as gradebook:
        rubric.follow(course, gradebook, assignment, student)
        due_dates.apply(course, gradebook, assignment, student)  # marks move a capped penalty
        names = {
            row.id: " ".join(filter(None, (row.first_name, row.last_name)))
            for row in gradebook.db.execute(
                select(api.Student.id, api.Student.first_name, api.Student.last_name)
            )
        }
        points = dict(counted(course, gradebook, assignment).values())
        entries = _entries(gradebook, assignment, student, points)
    collected = set(course.submitters(assignment))
    max_score = sum(points.values())
    key = fingerprint.of_key(course, assignment)
    found = []
    for who in sorted({*names, *collected}):
        if student in (None, who):
            entry = entries.get(who, Standing(who, "ungraded" if who in collected else "missing"))
            entry = replace(entry, name=names.get(who, ""), max_score=max_score)
            record = records.read(course, assignment, who) if who in collected else None
            if record and record.fingerprint != fingerprint.of(course, assignment, who, key):
                record = replace(record, stale=True)
            found.append(_settle(entry, record, collected=who in collected))
    return found


def nothing_collected(assignment: str) -> CourseError:
    return CourseError(
        f"No submissions of {assignment} have been collected. Run `popdyn collect {assignment}`."
    )


def verdict(grade: CellGrade, marks: Sequence[Mark]) -> Verdict:
    """How a question went. The gradebook decides, since a marker may have changed the points."""
    if grade.base is None:
        return "waiting"
    if grade.points == 0 and marks and grade.manual is None:
        full = all(mark.status == "right" for mark in marks)
    else:
        full = grade.base >= grade.points - 1e-9
    if full or grade.base > 0:
        return "right" if full else "partial"
    statuses = {mark.status for mark in marks}
    if grade.manual is None and statuses - {"blank"} == {"unreadable"}:
        return "unreadable"
    return "blank" if statuses == {"blank"} else "wrong"


def _settle(entry: Standing, record: Record | None, collected: bool) -> Standing:
    cells = entry.cells.values()
    if record and record.stale:
        return _without_score(entry, "ungraded", record=record, stale=True)
    if record and record.set_aside and not (cells and all(c.base is not None for c in cells)):
        return _without_score(entry, "set_aside", record=record)
    if not record and (collected or not cells):  # a record is what shows that grading finished
        return _without_score(entry, entry.status)
    earned = sum(cell.earned or 0.0 for cell in cells)
    return replace(
        entry,
        status="unmarked" if any(cell.waits for cell in cells) else "graded",
        score=round(earned - entry.penalty, 6),
        record=record,
    )


def _without_score(entry: Standing, status: Status, **fields: Any) -> Standing:
    return replace(entry, status=status, penalty=0.0, cells={}, **fields)


def _entries(
    gradebook: api.Gradebook, assignment: str, student: str | None, points: dict[str, float]
) -> dict[str, Standing]:
    """The whole class in a few queries. nbgrader's own totals scan every grade for each student."""
    work, notebook = api.SubmittedAssignment, api.SubmittedNotebook

    def rows(*columns: Any, of: Any = None) -> Any:
        query = select(work.student_id, *columns).select_from(work).join(api.Assignment)
        query = query.join(notebook, notebook.assignment_id == work.id)
        if of is not None:
            query = query.join(of, of.notebook_id == notebook.id)
            query = query.join(api.BaseCell, api.BaseCell.id == of.cell_id)
        if student is not None:
            query = query.where(work.student_id == student)
        return gradebook.db.execute(query.where(api.Assignment.name == assignment))

    names = notebook_names(gradebook, assignment)
    grade, cell = api.Grade, api.BaseCell
    place = (notebook.notebook_id, cell.name)
    cells: dict[str, dict[str, CellGrade]] = defaultdict(dict)
    scores = (grade.auto_score, grade.manual_score, grade.extra_credit, grade.needs_manual_grade)
    for who, cell_id, within, label, *marked in rows(cell.id, *place, *scores, of=grade):
        auto, manual, extra, waiting = marked
        if cell_id in points:
            recheck = bool(waiting) and manual is not None
            name = cell_key(names, names[within], label)
            cells[who][name] = CellGrade(points[cell_id], auto, manual, extra or 0.0, recheck)
    comments: dict[str, dict[str, str]] = defaultdict(dict)
    for who, within, label, text in rows(*place, api.Comment.manual_comment, of=api.Comment):
        if text and text.strip():
            comments[who][cell_key(names, names[within], label)] = text
    moments, penalties = {}, defaultdict[str, float](float)
    for who, moment, penalty in rows(work.timestamp, notebook.late_submission_penalty):
        moments[who] = moment
        penalties[who] += penalty or 0.0
    return {
        who: Standing(
            who,
            "ungraded",
            penalty=round(penalties[who], 6),
            submitted=moment and moment.replace(tzinfo=UTC),
            cells=cells[who],
            comments=comments[who],
        )
        for who, moment in moments.items()
    }
