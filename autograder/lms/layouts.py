"""The rows of a plain, a Canvas and a Moodle file of grades.

Only finished grading gives a number. Other work has no grade, and a column beside it says why.
"""

import re
from collections import Counter
from dataclasses import dataclass, replace

from autograder.grades.status import Standing
from autograder.lms.people import Person
from autograder.lms.table import read_maximum, squash
from autograder.wording import listed, number

STATUS = {
    "missing": "missing",
    "ungraded": "not yet graded",
    "set_aside": "set aside",
    "unmarked": "not yet marked",
    "recheck": "to be marked again",
    "graded": "graded",
}
MOODLE_FIELDS = {field: field for field in ("Username", "Email address", "ID number")}

Sheet = tuple[list[list[str]], list[str]]  # rows, and notes for the instructor


@dataclass(frozen=True)
class Column:
    name: str
    points: float
    standings: dict[str, Standing]
    marked_late: set[str]
    out_of: float | None = None  # what to scale the points to

    @property
    def maximum(self) -> float:
        return self.out_of if self.out_of and self.points else self.points

    @property
    def is_scaled(self) -> bool:
        return number(self.maximum) != number(self.points)

    def scaled(self, points: float) -> float:
        return points * self.maximum / self.points if self.is_scaled else points

    def scaling(self, where: str) -> list[str]:
        """Says so, if the points are scaled."""
        ours, theirs = number(self.points), number(self.maximum)
        note = (
            f"{self.name} is out of {theirs} in {where}, so its {ours} points are scaled to that."
        )
        return [note] if self.is_scaled else []

    def status(self, student: str) -> str:
        if (standing := self.standings.get(student)) is None:
            return "missing"
        return "recheck" if standing.recheck else standing.status

    def cells(self, student: str, no_grade: str = "") -> list[str]:
        """The score, after any penalty, and the status."""
        status = STATUS[self.status(student)]
        if self.status(student) != "graded":
            return [no_grade, status]
        standing = self.standings[student]
        if standing.penalty:
            status += f", late penalty {number(self.scaled(standing.penalty))}"
        elif student in self.marked_late:
            status += ", late in Canvas, no penalty applied"
        return [number(self.scaled(standing.score or 0)), status]


def plain(people: list[Person], columns: list[Column]) -> Sheet:
    rows = [["id", "first_name", "last_name", "email"]]
    for column in columns:
        rows[0] += [column.name, f"{column.name} status", f"{column.name} out of"]
    for person in people:
        cells = [cell for c in columns for cell in (*c.cells(person.id), number(c.maximum))]
        rows.append([person.id, person.first_name, person.last_name, person.email, *cells])
    return rows, [note for column in columns for note in column.scaling("this file")]


def canvas(people: list[Person], columns: list[Column], known: dict[str, str]) -> Sheet:
    """`known` has the assignments' headings in Canvas's own export, and their points."""
    headings = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
    points = ["    Points Possible", "", "", "", ""]
    notes, unsure = [], []
    titles = {c.name: _canvas_heading(c.name, [c.name for c in columns], known) for c in columns}
    # The points row sets a new assignment's maximum. One that exists keeps its own.
    columns = [
        replace(c, out_of=c.out_of or read_maximum(known.get(titles[c.name], ""))) for c in columns
    ]
    for column in columns:
        heading = titles[column.name]
        # Canvas takes any other heading for an assignment, but skips those with "Current Grade".
        headings += [heading, f"{column.name} Current Grade status"]
        points += [number(column.maximum), "(read only)"]
        notes += column.scaling("Canvas")
        if column.points and not column.out_of:
            unsure.append(f"{column.name} {number(column.points)}")
    if unsure:
        notes.append(
            f"Not scaled, since Canvas's points possible are not known: {', '.join(unsure)}. An "
            "import does not change those of an assignment that exists. If they differ, give a new "
            "gradebook export to `popdyn roster`, or give --out-of, and export again."
        )
    rows = [headings, points]
    for person in people:
        name = ", ".join(filter(None, (person.last_name, person.first_name))) or person.id
        # Canvas tries the ID, then the SIS User ID, then the login.
        who = [name, person.canvas_id, person.number, person.login or person.id, person.section]
        rows.append(who + [cell for column in columns for cell in column.cells(person.id)])
    if unknown := [person.id for person in people if not person.canvas_id]:
        notes.append(
            f"No Canvas ID, so Canvas will go by login, then by name: {listed(unknown)}. "
            "To be sure, import Canvas's gradebook export with `popdyn roster` and export again."
        )
    return rows, notes


def _canvas_heading(name: str, names: list[str], known: dict[str, str]) -> str:
    """The heading of the one Canvas assignment whose title has this lesson's name, and no other."""
    titles = {heading: squash(heading.rpartition(" (")[0]) for heading in known}
    same = [heading for heading, title in titles.items() if title == squash(name)]
    within = [
        heading
        for heading, title in titles.items()
        if [other for other in names if squash(other) in title] == [name]
    ]
    found = same or within
    return found[0] if len(found) == 1 else name


def moodle(people: list[Person], columns: list[Column]) -> Sheet:
    keys = {
        "Username": _own([person.login.lower() for person in people]),
        "Email address": _own([person.email for person in people]),
        "ID number": _own([person.number for person in people]),
    }
    best = min(keys, key=lambda key: keys[key].count(""))
    notes = [
        "A gradebook import overrides and locks every row, even one with no work, and the Moodle "
        'assignment still shows "Not graded". For an assignment, use --worksheet instead.',
        f'In Moodle\'s grade import, map from "{best}" to "{MOODLE_FIELDS[best]}".',
        *(note for column in columns for note in column.scaling("Moodle")),
    ]
    if unsure := [f"{c.name} {number(c.points)}" for c in columns if not c.out_of]:
        notes.append(
            "Moodle takes the points as they are, so give --out-of, or first set each maximum "
            f"grade there: {', '.join(unsure)}."
        )
    pairs = list(zip(people, keys[best], strict=True))
    if lacking := [person.id for person, value in pairs if not value]:
        notes.append(
            f"No {best} of their own, so their id stands in for it: {listed(lacking)}. If Moodle "
            "refuses them, import Moodle's grade export with `popdyn roster` and export again."
        )
    # Moodle can't place a row whose key is blank, so only a full column is offered as a key.
    keys[best] = [value or person.id for person, value in pairs]
    keys = {key: values for key, values in keys.items() if all(values)}
    rows = [["First name", "Last name", *keys]]
    for column in columns:
        rows[0] += [column.name, f"{column.name} status"]
    for index, person in enumerate(people):
        who = [person.first_name, person.last_name, *(values[index] for values in keys.values())]
        rows.append(who + [cell for c in columns for cell in c.cells(person.id, no_grade="-")])
    return rows, notes


def _own(values: list[str]) -> list[str]:
    """Blank out the values that two people share."""
    counts = Counter(values)
    return [value if counts[value] == 1 else "" for value in values]


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula, even one that splits at semicolons."""
    if re.fullmatch(r"-|-\d+(\.\d+)?", cell):
        return cell
    return re.sub(r"""(^|[;\t\r\n])(?=[\s"]*[=+@-])""", r"\1'", cell)
