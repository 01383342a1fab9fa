"""Moodle's offline grading worksheet: who each participant is, and when they submitted."""

import re
from dataclasses import dataclass
from datetime import datetime, tzinfo
from pathlib import Path

from dateutil import parser

from autograder.course import Course
from autograder.errors import CourseError
from autograder.files import read_json, write_json
from autograder.lms.classlist import SUMMARIES, columns_of, person_in
from autograder.lms.people import Person, state_folder
from autograder.lms.table import Table, read_maximum, read_table, squash


@dataclass(frozen=True)
class Participant:
    row: int
    person: Person
    status: str
    time: datetime | None
    group: str = ""  # if the assignment is handed in by groups
    identifier: str = ""
    maximum: float | None = None

    @property
    def is_anonymous(self) -> bool:
        return not (self.person.name or self.person.identifiers())


def read_worksheet(path: Path, zone: tzinfo) -> dict[str, Participant]:
    """The participants, by the number in their folder's name."""
    return participants_in(read_table(path), zone)


def participants_in(table: Table, zone: tzinfo) -> dict[str, Participant]:
    columns = columns_of(table)
    # In German the identifier's heading is "ID". Its values are "Participant 12" in any language.
    identifiers = columns["id"] if columns["participant"] is None else columns["participant"]
    participants: dict[str, Participant] = {}
    if identifiers is None:
        raise CourseError(
            f"{table.filename} has no Identifier column with values. On the assignment's "
            'submissions page in Moodle, choose "Download grading worksheet".'
        )
    for row in table.rows:
        person = person_in(row, columns)
        if not (number := re.fullmatch(r"\D+(\d+)", row[identifiers])):
            if squash(row[identifiers]) in ("", *SUMMARIES) and not (person.email or person.name):
                continue  # a row of totals or units, added in a spreadsheet
            raise CourseError(
                f"{table.filename}, row {row.number}: the identifier {row[identifiers]!r} should "
                "be like 'Participant 12'. Download the grading worksheet from Moodle again."
            )
        time = _time(row[columns["time"]], zone)
        status, group = row[columns["status"]], row[columns["group"]]
        maximum = read_maximum(row[columns["maximum"]])
        new = Participant(row.number, person, status, time, group, number[0], maximum)
        old = participants.setdefault(number[1], new)
        if (old.person, old.time, old.group) != (new.person, new.time, new.group):
            raise CourseError(
                f"{table.filename}: rows {old.row} and {new.row} differ, but both are "
                f"{row[identifiers]}. Download the grading worksheet from Moodle again."
            )
    return participants


def _time(text: str, zone: tzinfo) -> datetime | None:
    """Read 'Monday, 2 March 2026, 5:07 PM', or ISO. 02/03/2026 has two readings, so none."""
    unambiguous = re.match(r"\d{4}-\d\d-\d\d", text) or re.search("[A-Za-z]{3}", text)
    if not (unambiguous and re.search(r"\d:\d\d", text)):
        return None
    try:
        # The parser fills what is missing from its default: two defaults show if it had to.
        one, other = (parser.parse(text, default=datetime(y, m, m)) for y, m in ((4, 1), (8, 3)))
    except (ValueError, OverflowError):
        return None
    if one != other:
        return None
    # When clocks go back and an hour comes twice, this is the earlier one.
    return one if one.tzinfo else one.replace(tzinfo=zone)


def known_maxima(course: Course) -> dict[str, float]:
    """What each assignment is out of in Moodle, by the last worksheet that was given for it."""
    return read_json(_maxima_file(course))


def remember_maximum(course: Course, name: str, maximum: float) -> None:
    write_json(_maxima_file(course), known_maxima(course) | {name: maximum})


def _maxima_file(course: Course) -> Path:
    return state_folder(course) / "moodle_maxima.json"
