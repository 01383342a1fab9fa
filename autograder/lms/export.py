"""Write the grades to a file for a spreadsheet, Canvas or Moodle."""

import csv
import io
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from autograder.course import Course
from autograder.course.cells import counted
from autograder.errors import CourseError
from autograder.files import write_whole
from autograder.grades.status import standings
from autograder.lms import filling, layouts, people, receipts
from autograder.lms.layouts import STATUS, Column, as_text
from autograder.lms.table import squash
from autograder.lms.worksheet import known_maxima, remember_maximum
from autograder.wording import count, listed, number

FORMATS = ("csv", "canvas", "moodle")
REMEDIES = {
    "ungraded": "run `popdyn grade {name}`",
    "unmarked": "mark the work on the desk or in the Formgrader",
    "recheck": "a manual mark is older than the answer or the key. "
    "Keep or change it on the desk, or press Resolve in the Formgrader",
    "set_aside": "`popdyn report {name}` says why the work was set aside",
}


def export_grades(
    course: Course,
    format: str,
    output: Path,
    assignments: Sequence[str] = (),
    *,
    worksheet: Path | None = None,
    out_of: float | None = None,
) -> list[str]:
    """Write these assignments, or all that are released. Returns lines for the instructor.

    With Moodle's grading `worksheet`, the file is that worksheet, filled in. Points are scaled
    to `out_of`, or else to the LMS's maximum where that is known.
    """
    if format not in FORMATS:
        raise CourseError(f"There is no format {format!r}. Choose from {', '.join(FORMATS)}.")
    output = _csv_path(output)
    if worksheet and (format == "canvas" or out_of is not None):
        raise CourseError("--worksheet is for Moodle, and has its own maximum. Give it alone.")
    if out_of is not None and not 0 < out_of < math.inf:
        raise CourseError(f"--out-of is {out_of:g}. Give a number above 0, such as 100.")
    points = _points(course, assignments)
    sheet = filling.Worksheet.read(course, Path(worksheet)) if worksheet else None
    names = [sheet.assignment(course, list(points))] if sheet else list(points)
    columns = [_column(course, name, points[name], out_of) for name in names]
    everyone = people.enrolled(course)
    for column in columns:
        everyone |= {s: people.Person(s) for s in column.standings if s not in everyone}
    if not everyone:
        raise CourseError("There are no students. Import a class list with `popdyn roster FILE`.")
    ordered = sorted(everyone.values(), key=lambda p: (squash(p.last_name), p.first_name, p.id))

    if sheet:
        rows, notes = filling.fill(course, sheet, everyone, columns[0])
        remember_maximum(course, names[0], sheet.maximum)
    else:
        rows, notes = _laid_out(course, format, ordered, columns)
    _write(output, rows)

    lines = [f"Wrote {output}: {count(rows[1:] if sheet else ordered, 'student')}."]
    tallies = {c.name: Counter(c.status(person.id) for person in ordered) for c in columns}
    for name, tally in tallies.items():
        lines.append(f"{name}: " + ", ".join(f"{n} {STATUS[s]}" for s, n in tally.most_common()))
    for column in columns:
        if unread := [who for who, standing in column.standings.items() for _ in standing.unread]:
            lines.append(
                f"{column.name}: {count(unread, 'answer')} that could not be read earned nothing, "
                f"from {listed(sorted(set(unread)), 8)}. Such answers wait under Needs a look on "
                "the desk. Export again if you give points there."
            )
        for status, remedy in REMEDIES.items():
            if held := [person.id for person in ordered if column.status(person.id) == status]:
                advice = remedy.format(name=column.name)
                lines.append(f"No grade in {column.name} for {listed(held, 8)}: {advice}.")
        lines += _unequal_groups(course, column)
    unfinished = any(set(tally) != {"graded"} for tally in tallies.values())
    if unfinished and format != "csv" and not sheet:
        notes.append(
            "Work that is not graded has no grade, not a zero. Importing that clears a grade "
            "that was typed in the LMS for the same work."
        )
    return lines + notes


def export_ids(course: Course, output: Path) -> list[str]:
    """Write each student's id, and the line to type, which a spreadsheet can't rob of its zeros."""
    everyone = people.enrolled(course).values()
    rows = [[p.first_name, p.last_name, p.email, p.id, f'student_id = "{p.id}"'] for p in everyone]
    headings = ["First name", "Last name", "Email address", "id", "Line to type"]
    _write(_csv_path(output), [headings, *([as_text(cell) for cell in row] for row in rows)])
    return [f"Wrote {output}: the line to type for {count(rows, 'student')}."]


def _csv_path(output: Path) -> Path:
    if (path := Path(output)).suffix.casefold() != ".csv":
        raise CourseError(f"The file is a CSV in every format. Name it {path.stem}.csv.")
    return path


def _write(output: Path, rows: list[list[str]]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    try:
        # The byte-order mark is how Excel knows UTF-8. Both LMSs write one themselves.
        write_whole(output, text.getvalue().encode("utf-8-sig"))
    except OSError as error:
        raise CourseError(f"Can't write {output}: {error.strerror}. Name another file.") from None


def _laid_out(
    course: Course, format: str, ordered: list[people.Person], columns: list[Column]
) -> layouts.Sheet:
    if format == "canvas":
        rows, notes = layouts.canvas(ordered, columns, people.recall(course).canvas_columns)
    elif format == "moodle":
        known = known_maxima(course)
        columns = [replace(c, out_of=c.out_of or known.get(c.name)) for c in columns]
        rows, notes = layouts.moodle(ordered, columns)
    else:
        rows, notes = layouts.plain(ordered, columns)
    return [[as_text(cell) for cell in row] for row in rows], notes


def _unequal_groups(course: Course, column: Column) -> list[str]:
    """Each member's copy is marked by hand separately, so a slip would go unseen."""
    scores: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
    for student, receipt in receipts.current(course, column.name).items():
        if receipt.members and column.status(student) == "graded":
            standing = column.standings[student]
            scores[*receipt.members][student] = number((standing.score or 0) + standing.penalty)
    return [
        f"One group has different marks in {column.name}, before any penalty: "
        f"{', '.join(f'{who} {score}' for who, score in group.items())}. Check that you meant it."
        for group in scores.values()
        if len(set(group.values())) > 1
    ]


def _points(course: Course, chosen: Sequence[str]) -> dict[str, float]:
    with course.gradebook() as gradebook:
        points = {
            each.name: sum(cell.points for cell in counted(course, gradebook, each.name).values())
            for each in gradebook.assignments
        }
    for name in chosen:
        if course.require(name) not in points:
            raise CourseError(f"{name} is not released. Run `popdyn release {name}`.")
    names = list(dict.fromkeys(chosen)) or [n for n in course.assignments() if n in points]
    if not names:
        raise CourseError("No assignment is released yet. Run `popdyn release NAME`.")
    return {name: points[name] for name in names}


def _column(course: Course, name: str, points: float, out_of: float | None) -> Column:
    by_student = {standing.student: standing for standing in standings(course, name)}
    return Column(name, points, by_student, receipts.marked_late(course, name), out_of)
