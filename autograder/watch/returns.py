"""Whose feedback goes out without being asked for, by `[feedback]` in course.toml."""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from autograder import lms, pages
from autograder.course import Course
from autograder.course.settings import AT_ONCE, BY_HAND
from autograder.errors import CourseError
from autograder.files import digest, read_json, write_json
from autograder.grades import fingerprint
from autograder.grades.status import Standing, standings
from autograder.pages.feedback.returning import can_fetch, give


@dataclass
class Sent:
    attempts: list[str] = field(default_factory=list)  # a digest of each that got feedback
    page: str = ""  # a digest of what the last page said


@dataclass(frozen=True)
class Returned:
    sent: list[str]
    withheld: list[str]  # the due date has passed, and they have had all their feedback


def deadlines(course: Course, name: str) -> list[datetime]:
    """The moments at which someone's work starts to count as late."""
    settings = course.settings
    dates = [settings.due(name), *settings.extensions.get(name, {}).values()]
    return [_with_grace(course, date) for date in dates if date]


def give_what_is_due(course: Course, name: str, now: datetime) -> Returned:
    if course.settings.feedback_when == BY_HAND:
        return Returned([], [])
    everyone = standings(course, name)
    ends = deadlines(course, name)
    if not ends or max(ends) > now:  # a key that one student has, all have
        course = replace(course, settings=replace(course.settings, answers_shown=frozenset()))
    book, from_lms = _read(course, name), lms.receipts.current(course, name)
    chosen, said, withheld = {}, {}, []
    for standing in everyone:
        who = standing.student
        if standing.status in ("missing", "ungraded") or who in from_lms:
            continue
        if not can_fetch(course, name, who):
            continue
        sent, due = book.setdefault(who, Sent()), course.settings.due(name, who)
        is_over = bool(due and _with_grace(course, due) <= now)
        if not _admit(course, name, standing, sent, is_over):
            withheld += [who] * is_over
            continue
        remark = "" if is_over else _remark(course, standing, sent, due)
        told = (standing, remark, due, course.settings.show_answers(name))
        if (page := digest([ascii(told).encode()])) != sent.page:
            chosen[who], said[who] = (standing, remark), page
    if chosen:
        # An attempt is counted before its page goes, and the page is noted after, so that a
        # kill at any point neither grants an extra attempt nor loses a page.
        _write(course, name, book)
        give(course, name, only=chosen)
        for who, page in said.items():
            book[who].page = page
        _write(course, name, book)
    return Returned(sorted(chosen), withheld)


def _admit(course: Course, name: str, standing: Standing, sent: Sent, is_over: bool) -> bool:
    """Whether this attempt gets feedback, in which case it is counted."""
    early = course.settings.attempts * (course.settings.feedback_when == AT_ONCE)
    if standing.score is None:  # the page only says why the file can't be graded
        return bool(early or is_over)
    attempt = fingerprint.of_work(course, name, standing.student)
    if attempt not in sent.attempts and len(sent.attempts) < early + is_over:
        sent.attempts.append(attempt)
    return attempt in sent.attempts


def _remark(course: Course, standing: Standing, sent: Sent, due: datetime | None) -> str:
    most = course.settings.attempts
    left = max(most - len(sent.attempts), 0)
    if standing.score is None:
        return "This attempt is not counted. You can hand your work in again."
    until = f" until {pages.moment(due)}" if due else ""
    more = (
        f"You get feedback at once on {pages.counted(left, 'more attempt')}."
        if left
        else "Further attempts get no feedback" + (" before then." if due else " at once.")
    )
    return (
        f"This is early feedback. You can correct your work and hand it in again{until}, "
        f"and your last attempt counts. {more}"
    )


def _with_grace(course: Course, due: datetime) -> datetime:
    return datetime.fromtimestamp(due.timestamp(), UTC) + timedelta(
        minutes=course.settings.late.grace_minutes
    )


def _path(course: Course, name: str) -> Path:
    return course.state / "returned" / f"{name}.json"


def _read(course: Course, name: str) -> dict[str, Sent]:
    path = _path(course, name)
    try:
        return {who: Sent(**sent) for who, sent in read_json(path).items()}
    except (ValueError, TypeError, AttributeError):
        raise CourseError(
            f"{path} is damaged. Restore it, or delete it to count attempts anew."
        ) from None


def _write(course: Course, name: str, book: dict[str, Sent]) -> None:
    write_json(_path(course, name), {who: vars(sent) for who, sent in book.items()})
