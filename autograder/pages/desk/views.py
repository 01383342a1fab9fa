"""What each page shows."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any
from zoneinfo import available_timezones

from nbgrader.api import Gradebook
from sqlalchemy import distinct, func, select

from autograder import copying, lms
from autograder.course import Course, cells, due_dates, journal
from autograder.course.settings import RETURNS
from autograder.exchange import timestamps
from autograder.files import regular_files
from autograder.grades import marks
from autograder.grades.status import Standing, standings
from autograder.lms.people import enrolled
from autograder.pages.desk.form import Form
from autograder.pages.outline import Item
from autograder.pages.report import attention
from autograder.pages.sheets import sheet, sheets
from popdyn_helpers.check import Mark

Values = dict[str, Any]
LOOKS = ("set_aside", "worked_as", "recheck", "fault")
MOST_FILES = 8


@dataclass(frozen=True)
class Cases:
    """Answers that get the same points. The `settle` action reads `seen`."""

    item: Item
    most: float
    standings: list[Standing]
    marks: list[Mark] = field(default_factory=list)

    @property
    def seen(self) -> str:
        answers = [
            [s.student, cell.manual if (cell := s.cells.get(self.item.id)) else None, work]
            for s in self.standings
            if s.record and (work := s.record.fingerprint)
        ]
        return json.dumps({"question": self.item.id, "most": self.most, "answers": answers})


@dataclass(frozen=True)
class Unreadable:
    """All who typed the same. It may be right on one student's numbers and not on another's."""

    item: Item
    marks: list[Mark]
    by_key: list[Cases]
    settled: bool

    @property
    def count(self) -> int:
        return sum(len(cases.standings) for cases in self.by_key)


def home(course: Course, _: Form) -> Values:
    course = _with_dates(course)
    with course.gradebook() as gradebook:
        waiting = {name: _waiting(course, gradebook, name) for name in course.assignments()}
    return {
        "course": course,
        "waiting": waiting,
        "enrolled": len(enrolled(course)),
        "journal": journal.recent(course)[:12],
        "returns": RETURNS,
        "zones": sorted(zone for zone in available_timezones() if "/" in zone),
    }


def assignment(course: Course, form: Form) -> Values:
    course = _with_dates(course)
    values = _class(course, form)
    name, everyone = values["name"], values["everyone"]
    to_mark = Counter(key for s in everyone for key, cell in s.cells.items() if cell.waits)
    looks_count = sum(len(values["groups"].get(key, ())) for key in LOOKS)
    return values | {
        "counts": Counter(standing.status for standing in everyone),
        "to_mark": to_mark,
        "looks": looks_count + sum(g.count for g in values["unreadable"] if not g.settled),
        "from_lms": bool(lms.receipts.current(course, name)),
        "formats": lms.export.FORMATS,
        "journal": [entry for entry in journal.recent(course) if f" {name} was due" in entry[1]][
            :1
        ],
    }


def look(course: Course, form: Form) -> Values:
    """What the grader could not settle, and leaves for a person."""
    values = _class(course, form)
    name, dropped = values["name"], course.settings.dropped.get(values["name"], ())

    def by_hand(standing: Standing) -> list[Cases]:
        with course.gradebook() as gradebook:
            return [
                Cases(what.item, what.item.points, [standing])
                for key, what in sheets(course, name).items()
                for row in what.question(course, gradebook).rows(standing.student)
                if key not in dropped and row.auto is None and row.marking.score is None
            ]

    accepted = {s.student: course.settings.accepted_id(name, s.student) for s in values["everyone"]}
    return values | {
        "by_hand": by_hand,
        "files_of": partial(_files_of, course, name),
        "accepted": {who: shown for who, shown in accepted.items() if shown is not None},
    }


def mark(course: Course, form: Form) -> Values:
    what = sheet(course, form.text("name"), form.text("question"))
    rubric = what.rubric(course)
    return {
        "name": what.outline.name,
        "sheet": what,
        "rubric": rubric,
        "seen": json.dumps([[item.text, item.points] for item in rubric]),
        "student": form.text("student"),
    }


def alike(course: Course, form: Form) -> Values:
    name = form.text("name")
    return {"name": name, "cases": copying.find(course, name), "everyone": standings(course, name)}


def students(course: Course, _: Form) -> Values:
    return {"people": sorted(enrolled(course).values(), key=lambda person: person.id)}


def _class(course: Course, form: Form) -> Values:
    name = course.require(form.text("name"))
    items: list[Item] = []
    if course.is_released(name):
        items = [what.item for what in sheets(course, name).values()]
    everyone = standings(course, name)
    groups = attention.to_act_on(course, name, everyone, datetime.now(course.settings.timezone))
    return {
        "course": course,
        "name": name,
        "items": items,
        "everyone": everyone,
        "groups": {group.key: group.cases for group in groups},
        "unreadable": _unreadable(items, everyone),
    }


def _with_dates(course: Course) -> Course:
    due_dates.take_in_changes(course)
    return Course.open(course.root)


def _waiting(course: Course, gradebook: Gradebook, name: str) -> int:
    """Submissions that lack a mark. Standings would read every file of the term to say so."""
    counted = cells.counted(course, gradebook, name).values()
    grade = marks.GRADE.c
    query = select(func.count(distinct(marks.NOTEBOOK.c.assignment_id)))
    query = query.select_from(marks.GRADE.join(marks.NOTEBOOK))
    waits = grade.needs_manual_grade & grade.cell_id.in_([cell.id for cell in counted])
    return int(gradebook.db.scalar(query.where(waits)))


def _unreadable(items: list[Item], everyone: list[Standing]) -> list[Unreadable]:
    """The largest groups first, within each question."""
    groups = []
    for item in items:
        found: dict[object, dict[object, Cases]] = defaultdict(dict)
        for standing in everyone:
            cell, record = standing.cells.get(item.id), standing.record
            given = record.marks.get(item.id, []) if record and cell else []
            if not cell or not (unread := [m for m in given if m.status == "unreadable"]):
                continue
            # With no text to compare, an answer is in a group of its own.
            typed = tuple((m.name, " ".join(m.typed.split()) or standing.student) for m in unread)
            key = (cell.manual, cell.auto, *(mark.key for mark in unread))
            fresh = Cases(item, sum(mark.points for mark in unread), [], unread)
            found[cell.manual is not None, typed].setdefault(key, fresh).standings.append(standing)
        for by_key in (list(each.values()) for each in found.values()):
            settled = by_key[0].standings[0].cells[item.id].manual is not None
            groups.append(Unreadable(item, by_key[0].marks, by_key, settled))
    return sorted(groups, key=lambda group: (items.index(group.item), -group.count))


def _files_of(course: Course, name: str, student: str) -> list[str]:
    found = regular_files(course.submitted(name, student))
    paths = (path for path in found if path.name not in timestamps.NAMES)
    named = [path.relative_to(course.root).as_posix() for path in paths]
    return sorted(named, key=lambda path: not path.endswith(".ipynb"))[:MOST_FILES]


PAGES: dict[str, Callable[[Course, Form], Values]] = {
    view.__name__: view for view in (home, assignment, look, mark, alike, students)
}
