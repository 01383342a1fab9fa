"""Who is in the class, and how the LMS knows each of them.

The gradebook is the roster. What it has no column for is kept in .popdyn/lms/roster.json.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from autograder.course import Course
from autograder.files import read_json, write_json
from autograder.lms.table import squash

# The fields of a Person that are columns of nbgrader's Student, and their names there.
IN_GRADEBOOK = {
    "first_name": "first_name",
    "last_name": "last_name",
    "email": "email",
    "canvas_id": "lms_user_id",
}
DETAILS = ("login", "number", "section")


@dataclass(frozen=True)
class Person:
    id: str
    first_name: str = ""
    last_name: str = ""
    email: str = ""
    canvas_id: str = ""
    login: str = ""
    number: str = ""  # the institution's: Canvas's SIS User ID, Moodle's ID number
    section: str = ""

    @property
    def name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()

    def identifiers(self) -> set[tuple[str, str]]:
        """What is theirs alone, apart from the id, in a form that can be compared."""
        kinds = ("canvas_id", "login", "number", "email")
        return {(kind, unpadded(value)) for kind in kinds if (value := getattr(self, kind))}


@dataclass(frozen=True)
class Remembered:
    """What earlier class lists said, beyond the gradebook's columns."""

    id_column: str | None = None
    details: dict[str, dict[str, str]] = field(default_factory=dict)  # by student id
    canvas_columns: dict[str, str] = field(default_factory=dict)  # heading -> points possible


def state_folder(course: Course) -> Path:
    return course.state / "lms"


def recall(course: Course) -> Remembered:
    return Remembered(**read_json(state_folder(course) / "roster.json"))


def remember(course: Course, remembered: Remembered) -> None:
    write_json(state_folder(course) / "roster.json", asdict(remembered))


def enrolled(course: Course) -> dict[str, Person]:
    details = recall(course).details
    with course.gradebook() as gradebook:
        return {
            student.id: Person(
                student.id,
                **{ours: getattr(student, theirs) or "" for ours, theirs in IN_GRADEBOOK.items()},
                **details.get(student.id, {}),
            )
            for student in gradebook.students
        }


def by_identifier(people: Iterable[Person]) -> dict[tuple[str, str], list[Person]]:
    index = defaultdict(list)
    for person in people:
        for identifier in person.identifiers():
            index[identifier].append(person)
    return dict(index)


def by_name(people: Iterable[Person]) -> dict[tuple[str, ...], list[Person]]:
    index = defaultdict(list)
    for person in people:
        if name := words(person.name):
            index[name].append(person)
    return dict(index)


def words(name: str) -> tuple[str, ...]:
    """A name in any order, case or punctuation: Moodle drops apostrophes from folder names."""
    return tuple(sorted(filter(None, map(squash, re.split(r"[\s,_-]", name)))))


MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
MANGLED = {
    r"\d([.,]\d+)?e\+\d+": "was rounded by a spreadsheet",
    r"\d{1,3}([., ]\d{3})+": "was formatted as a number by a spreadsheet",
    rf"\d\d?-{MONTH}(-\d+)?|{MONTH}-\d\d|\d{{4}}-\d\d-\d\d( .*)?|\d+/\d+/\d+": (
        "was turned into a date by a spreadsheet"
    ),
}
# The superuser, and names that Windows allows no folder to have.
RESERVED = r"root|(con|prn|aux|nul|com\d|lpt\d)(\..*)?"
PLACEHOLDERS = {"total", "totals", "average", "none", "null", "nan", "tbd", "unknown"}


def whole(text: str) -> str:
    """An identifier without the `.0` that a spreadsheet or a data frame gives to digits."""
    return re.sub(r"^(\d+)[.,]00?$", r"\1", text)


def mangling(text: str) -> str | None:
    """What a spreadsheet did to an identifier, if it can't be undone."""
    found = (harm for form, harm in MANGLED.items() if re.fullmatch(form, text.casefold()))
    return next(found, None)


def student_id(text: str) -> str:
    """The id that a cell gives. A ValueError has the rest of a sentence about the cell."""
    if not text:
        raise ValueError("is empty. Fill it in, or delete the row")
    if harm := mangling(text):
        raise ValueError(
            f"{text!r} {harm}. Download the list again and import it without saving it "
            "in a spreadsheet, or format the column as text and retype it"
        )
    # Lower case, because JupyterHub lowers logins and some disks don't tell the cases apart.
    student = re.sub(r"@[\w.-]+$", "", whole(text)).lower()
    if not re.fullmatch(r"[a-z0-9]([a-z0-9._-]{0,30}[a-z0-9_-])?", student) or ".." in student:
        raise ValueError(
            f"{text!r} can't be a login and a folder's name. Use at most 32 letters (a to z), "
            "digits, dots, hyphens and underscores, starting with a letter or a digit"
        )
    if re.fullmatch(RESERVED, student):
        raise ValueError(f"{text!r} is a name that the system reserves. Use another")
    if student in PLACEHOLDERS:
        raise ValueError(f"{text!r} is not an id. Fill it in, or delete the row")
    return student


def unpadded(identifier: str) -> str:
    """An identifier in the form that survives a spreadsheet, which drops leading zeros."""
    return identifier.lstrip("0") or "0" if identifier.isdigit() else identifier.casefold()
