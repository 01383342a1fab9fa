"""Who needs something from the instructor, the most pressing first."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from autograder import lms, pages
from autograder.course import Course
from autograder.grades.records import Record
from autograder.grades.status import Standing
from autograder.lms.people import Person, enrolled, unpadded
from autograder.pages.report.questions import is_blank


@dataclass(frozen=True)
class Group:
    key: str
    title: str
    tone: str
    advice: str
    cases: list[tuple[Standing, str]]  # each with a detail, which may be empty


# A detail to list a student with, or None to leave them out.
Finder = Callable[[Standing, Record], str | None]


def to_act_on(course: Course, name: str, standings: list[Standing], now: datetime) -> list[Group]:
    untimed = lms.marked_late(course, name)

    def missing(standing: Standing, _: Record) -> str | None:
        waited_for = _not_yet_due(course, name, standing, now)
        return "" if standing.status == "missing" and not waited_for else None

    kinds: list[tuple[str, str, str, str, Finder]] = [
        (
            "set_aside", "Set aside", "wrong",
            f"These have no grade. Put the cause right, then run `popdyn grade {name}`. "
            f"The files are in `submitted/<student>/{name}/`.",
            _set_aside,
        ),
        (
            "ungraded", "Not graded", "wrong",
            f"These are left out of all the figures. Run `popdyn grade {name}`.",
            _ungraded,
        ),
        (
            "fault", "A test failed", "wrong",
            "The fault is in the lesson, so the question has no points yet. Mend the test, then "
            f"release and grade {name} again, or mark the question by hand.",
            lambda standing, record: record.fault if standing.lacks_a_mark else None,
        ),
        (
            "recheck", "Marks to check again", "partial",
            "The answer, its points or its automatic score changed after it was marked by hand. "
            "No grade is exported until you keep or change the mark on the desk.",
            _recheck,
        ),
        (
            "worked_as", "Worked under another id", "partial",
            "Each was marked with the student’s own numbers. It may be a typing slip or a "
            "borrowed notebook, so ask before you conclude. To accept a slip, put "
            f'`{name}.<student> = "<id shown>"` under `[numbers]` in `course.toml`, '
            "and grade again.",
            partial(_worked_as, enrolled(course)),
        ),
        (
            "unread", "Answers that could not be read", "unreadable",
            "These are not marked wrong, but earn nothing until you mark them, under Needs a look "
            "on the desk (`popdyn desk`). They don’t hold back an export.",
            _unread,
        ),
        (
            "unmarked", "To mark by hand", "waiting",
            f"Mark these on the desk (`popdyn desk`), then run `popdyn feedback {name}`.",
            lambda standing, _: "" if standing.lacks_a_mark else None,
        ),
        (
            "untimed", "Late by Canvas’s word", "partial",
            "The download gives no time, so no penalty was applied here.",
            lambda standing, _: "" if standing.student in untimed else None,
        ),
        (
            "missing", "Missing", "blank",
            "Nothing has been collected from them. This is not counted as a zero.",
            missing,
        ),
        (
            "blank", "Handed in blank", "blank",
            "No automatic question is answered. They may have handed in an unsaved copy.",
            lambda standing, _: "" if is_blank(standing) else None,
        ),
    ]  # fmt: skip
    return _groups(kinds, standings)


def to_know(course: Course, name: str, standings: list[Standing], now: datetime) -> list[Group]:
    def expected(standing: Standing, _: Record) -> str | None:
        due = _not_yet_due(course, name, standing, now)
        return f"Due {pages.moment(due)}." if due and standing.status == "missing" else None

    def listed(standing: Standing, sentences: Sequence[object]) -> str | None:
        return " ".join(map(str, sentences)) if sentences and not standing.stale else None

    kinds: list[tuple[str, str, str, str, Finder]] = [
        ("expected", "Still have time", "blank", "Their work is not due yet.", expected),
        (
            "late", "Late penalties", "blank",
            "To change one, give an extension in `course.toml`.",
            lambda s, _: f"Lost {pages.counted(s.penalty, 'point')}." if s.penalty else None,
        ),
        (
            "problems", "Cells that stopped", "blank",
            "The rest of each notebook was graded. The limits are in `course.toml`.",
            lambda standing, record: listed(standing, record.problems),
        ),
        (
            "repairs", "Repaired", "blank",
            "A mended copy was graded, and each student’s feedback says so.",
            lambda standing, record: listed(standing, record.repairs),
        ),
    ]  # fmt: skip
    return _groups(kinds, standings)


def _groups(
    kinds: list[tuple[str, str, str, str, Finder]], everyone: list[Standing]
) -> list[Group]:
    groups = []
    for key, title, tone, advice, find in kinds:
        details = ((s, find(s, s.record or Record())) for s in everyone)
        if cases := [(standing, detail) for standing, detail in details if detail is not None]:
            groups.append(Group(key, title, tone, advice, cases))
    return groups


def _not_yet_due(course: Course, name: str, standing: Standing, now: datetime) -> datetime | None:
    due = course.settings.due(name, standing.student)
    return due if due and due.timestamp() > now.timestamp() else None


def _set_aside(standing: Standing, record: Record) -> str | None:
    if standing.status != "set_aside":
        return None
    return " ".join(filter(None, (record.set_aside, record.fault)))


def _ungraded(standing: Standing, _: Record) -> str | None:
    if standing.status != "ungraded":
        return None
    return "The work, the key or a limit has changed since grading." * standing.stale


def _unread(standing: Standing, _: Record) -> str | None:
    lines = (f"{mark.name} = {mark.typed[:80] or '…'}" for _, mark in standing.unread)
    return ", ".join("`" + " ".join(line.replace("`", "'").split()) + "`" for line in lines) or None


def _recheck(standing: Standing, _: Record) -> str | None:
    return ", ".join(f"`{name}`" for name, cell in standing.cells.items() if cell.recheck) or None


def _worked_as(people: Mapping[str, Person], standing: Standing, record: Record) -> str | None:
    if record.worked_as is None or standing.stale:
        return None
    if not record.worked_as:
        return "Used the sample numbers."
    typed = unpadded(record.worked_as)
    owners = [
        person
        for person in people.values()
        if typed in (unpadded(person.id), *(value for _, value in person.identifiers()))
    ]
    whose = " or ".join(
        "their own in the class list" if p.id == standing.student else f"{p.name or p.id}’s"
        for p in owners
    )
    shown = record.worked_as.replace("`", "'")
    return f"The notebook shows the id `{shown}`{whose and f', which is {whose}'}."
