"""Fill in Moodle's grading worksheet. Moodle leaves alone a row whose grade is empty."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from autograder.course import Course
from autograder.errors import CourseError
from autograder.lms import receipts
from autograder.lms.layouts import Column, Sheet, as_text
from autograder.lms.matching import Directory, Unmatched, student_in
from autograder.lms.people import Person
from autograder.lms.receipts import Receipt
from autograder.lms.table import Table, read_maximum, read_table
from autograder.lms.worksheet import Participant, participants_in
from autograder.wording import listed, number

AGAIN = "Download the grading worksheet from Moodle again"
OUR_COMMENT = re.compile(r"Score: [\d.]+ of [\d.]+ points(, [a-z ]+ [\d.]+( of [\d.]+)?)*\.")
REMARKS = {
    "stranger": "Left as they were, since they are not surely on the roster",
    "uncollected": "Left as they were, since Moodle has work that is newer than any collected. "
    "Collect and grade again",
    "elsewhere": "Left as they were, since their work came from another Moodle assignment",
    "kept": "No grade here, so they keep the one that they have in Moodle",
    "replaced": "This replaces another grade in Moodle",
    "capped": "Cut to the maximum, since Moodle skips a grade above it",
    "locked": "Moodle will skip these until the lock or override in its gradebook is taken off",
    "absent": "Graded, but not in the worksheet, so they may have left the course",
}


@dataclass(frozen=True)
class Worksheet:
    table: Table
    participants: dict[str, Participant]
    grade: int  # the column
    maximum: float

    @classmethod
    def read(cls, course: Course, path: Path) -> "Worksheet":
        table = read_table(path)
        participants = participants_in(table, course.settings.timezone)
        grade, maximum = table.place("Grade", "Bewertung"), table.column("maximum")
        if grade is None or maximum is None:
            raise CourseError(
                f"{path.name} lacks the column Grade or Maximum grade. In the assignment's "
                f"settings, the grade's type must be Point. {AGAIN}, with Moodle in English."
            )
        usual = next((row.maximum for row in participants.values()), None)
        odd = [row.row for row in participants.values() if row.maximum != usual]
        if odd or not usual:
            row = next(row for row in table.rows if row.number in odd or not usual)
            raise CourseError(
                f"{path.name}, row {row.number}: the maximum grade {row[maximum]!r} should be "
                f"a plain number, and the same in each row. {AGAIN}."
            )
        return cls(table, participants, grade, usual)

    def assignment(self, course: Course, choices: list[str]) -> str:
        """The one that it is for. Each Moodle assignment has participant numbers of its own."""
        senders = {name: _senders(course, name) for name in course.assignments()}
        fitting = [name for name, found in senders.items() if found & self.participants.keys()]
        if len(found := [name for name in choices if name in fitting] or choices) != 1:
            raise CourseError(
                f"Say which one assignment {self.table.filename} is for, with --assignment NAME."
            )
        if (name := found[0]) not in fitting and (fitting or senders[name]):
            whose = f"is that of {fitting[0]}" if fitting else "has other participant numbers"
            raise CourseError(
                f"{self.table.filename} is not the worksheet of the Moodle assignment that "
                f"{name} was collected from: it {whose}. Download that assignment's."
            )
        return name


def _senders(course: Course, name: str) -> set[str]:
    return {r.sender for r in receipts.current(course, name).values() if r.lms == "moodle"}


def fill(course: Course, sheet: Worksheet, roster: dict[str, Person], column: Column) -> Sheet:
    """The worksheet's rows, with a grade and a comment for each student whose grade is final."""
    table, column = sheet.table, replace(column, out_of=sheet.maximum)
    comments = table.place("Feedback comments", "Feedback als Kommentar")
    changeable = table.place("Grade can be changed")
    held = receipts.current(course, column.name)
    students = _students(sheet, roster)
    given = {row.number: row for row in table.rows}
    remarks = defaultdict(list)
    rows = [table.headings]
    for sender, participant in sheet.participants.items():
        row = given[participant.row]
        cells = [as_text(row.verbatim(at)) for at in range(len(table.headings))]
        cells[row.cells.index(participant.identifier)] = as_text(participant.identifier)
        rows.append(cells)
        if comments is not None:  # Moodle stores what it is given, so a comment stays as it came
            cells[comments] = row.verbatim(comments)
        if (student := students.get(sender)) is None:
            remarks["stranger"].append(participant.person.name or participant.identifier)
        elif doubt := _doubt(sender, participant, held.get(student), column.status(student)):
            remarks[doubt].append(student)
        elif column.status(student) != "graded":
            remarks["kept"] += [student] * bool(row[sheet.grade])
        else:
            points = column.scaled(column.standings[student].score or 0)
            grade = min(max(points, 0), sheet.maximum)
            cells[sheet.grade] = number(grade)
            if comments is not None:
                cells[comments] = _comment(cells[comments], column, student, grade)
            before = row[sheet.grade] and abs((read_maximum(row[sheet.grade]) or 0) - grade) > 0.006
            remarks["replaced"] += [f"{student} (had {row[sheet.grade]})"] * bool(before)
            remarks["capped"] += [student] * (points > sheet.maximum + 1e-9)
            remarks["locked"] += [student] * (row[changeable].casefold() == "no")
    listed_here = set(students.values())
    remarks["absent"] = [
        who for who in column.standings if column.status(who) == "graded" and who not in listed_here
    ]
    notes = [
        *column.scaling("Moodle"),
        *(f"{text}: {listed(remarks[key])}." for key, text in REMARKS.items() if remarks[key]),
        'In the Moodle assignment, choose Actions ▸ "Upload grading worksheet". Do so before you '
        "upload feedback files: Moodle skips a row that changed after the worksheet's download.",
    ]
    return rows, notes


def _students(sheet: Worksheet, roster: dict[str, Person]) -> dict[str, str]:
    """By participant number. Two rows that could be one student are both left out."""
    directory, found, reason = Directory.of(roster), {}, None
    for sender, participant in sheet.participants.items():
        try:
            found[sender] = student_in(participant, directory).id
        except Unmatched as why:
            reason = reason or why
    if not found:
        raise CourseError(f"No row of {sheet.table.filename} can be filled in: {reason}.")
    rows = Counter(found.values())
    return {sender: student for sender, student in found.items() if rows[student] == 1}


def _doubt(sender: str, row: Participant, receipt: Receipt | None, status: str) -> str | None:
    """Why the grade here may not be for the work that Moodle has."""
    if status == "missing":
        return "uncollected" if row.time else None
    if not (receipt and receipt.lms == "moodle" and receipt.reply_to):
        return None
    if receipt.sender != sender:
        return "elsewhere"
    seen = receipt.seen or receipt.time
    # Clock times, without their offsets, in case the course's time zone has been corrected.
    return "uncollected" if seen and row.time and row.time.isoformat()[:19] > seen[:19] else None


def _comment(before: str, column: Column, student: str, grade: float) -> str:
    """The instructor's own comment, with our sentence in place of our last one."""
    standing = column.standings[student]
    parts = [f"Score: {number(max(standing.score or 0, 0))} of {number(column.points)} points"]
    if standing.penalty:
        parts.append(f"after a late penalty of {number(standing.penalty)}")
    if column.is_scaled:
        parts.append(f"which counts as {number(grade, 2)} of {number(column.maximum)}")
    ours = ", ".join(parts) + "."
    text, found = OUR_COMMENT.subn(ours, before, count=1)
    return text if found else f"{ours} {before}".strip()
