"""Writes a class's pages, and sends each back the way that its work came."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from autograder import lms
from autograder.course import Course
from autograder.errors import CourseError
from autograder.files import remove_tree
from autograder.grades.status import Standing, nothing_collected, standings
from autograder.pages.feedback import folder
from autograder.pages.feedback.page import page
from autograder.pages.outline import outline
from autograder.wording import count, listed


@dataclass(frozen=True)
class Given:
    pages: dict[str, Path]  # by student
    returned: list[str]  # through the exchange
    archive: Path | None  # to upload to the LMS
    notes: list[str]

    def lines(self) -> list[str]:
        example = next(iter(self.pages.values()))
        lines = [f"Wrote {count(self.pages, 'feedback page')}, such as {example}"]
        if self.returned:
            lines.append(f"Returned {len(self.returned)} through the exchange.")
        if self.archive:
            lines.append(f"For work that came from the LMS, upload {self.archive}")
        return lines + self.notes


def give(
    course: Course,
    name: str,
    student: str | None = None,
    send: bool = True,
    only: Mapping[str, tuple[Standing, str]] | None = None,
) -> Given:
    """Feedback for all graded or set-aside work, or for one student's.

    `only` limits it to these students' standings, each with a remark for the top of the page.
    """
    if not course.submitters(course.require(name)):
        raise nothing_collected(name)
    everyone = [standing for standing, _ in only.values()] if only else standings(course, name)
    remarks = {who: remark for who, (_, remark) in (only or {}).items()}
    chosen = [s for s in everyone if s.status != "missing" and student in (None, s.student)]
    if not chosen:
        raise CourseError(f"No submission of {name} has been collected from {student!r}.")
    ready = [s for s in chosen if s.status != "ungraded"]
    if not ready:
        what = "has changed since it was graded" if chosen[0].stale else "is not graded yet"
        raise CourseError(f"{name} {what}. Run `popdyn grade {name}`.")

    plan = outline(course, name)
    pages = {}
    for standing in ready:
        html = page(course, plan, standing, remarks.get(standing.student, ""))
        pages[standing.student] = folder.fill(course, name, standing.student, html)
    for standing in everyone:
        if standing.status in ("ungraded", "missing"):  # an earlier page no longer tells the truth
            remove_tree(folder.path(course, name, standing.student))
    notes = _notes(name, chosen) + _still_working(course, name, everyone)
    if not send:
        return Given(
            pages, [], None, [*notes, f"Nothing was returned. Next: popdyn feedback {name}"]
        )

    from_lms = lms.receipts.current(course, name)
    returned = [who for who in pages if who not in from_lms and can_fetch(course, name, who)]
    if returned:
        _release(course, name, returned)
    archive = lms.feedback_zip(course, name) if from_lms.keys() & pages.keys() else None
    zipped = {who for who, receipt in from_lms.items() if receipt.reply_to}
    if stranded := sorted(pages.keys() - zipped - set(returned)):
        notes.append(
            f"Send {count(stranded, 'page')} yourself, since the work was not a notebook "
            f"that the exchange or the LMS can reply to: {listed(stranded)}."
        )
    return Given(pages, returned, archive, notes)


def can_fetch(course: Course, name: str, student: str) -> bool:
    # Another exchange, such as ngshare, finds a submission by its time and keeps no secret.
    needed = folder.TIMESTAMP if course.settings.exchange == "site" else folder.SECRET
    return bool(
        folder.stamp(course, name, student, needed) and folder.notebook_names(course, name, student)
    )


def _release(course: Course, name: str, students: list[str]) -> None:
    written = {path.parent.name for path in (course.root / "feedback").glob(f"*/{name}")}
    narrowed = replace(course)  # with a configuration of its own
    narrowed.config.CourseDirectory.student_id_exclude = ",".join(written - set(students))
    narrowed.exchange("ReleaseFeedback", name)


def _notes(name: str, chosen: list[Standing]) -> list[str]:
    advice = {
        "unmarked": "still to be marked, so the page gives a score so far",
        "set_aside": "set aside, so the page says why there is no grade",
        "ungraded": f"without a page until you run `popdyn grade {name}`",
    }
    cases = {text: [s for s in chosen if s.status == status] for status, text in advice.items()}
    cases["with a manual mark from before a change, to be confirmed"] = [
        s for s in chosen if s.recheck
    ]
    return [
        f"{count(found, 'submission')} {text}: {listed([s.student for s in found], 8)}."
        for text, found in cases.items()
        if found
    ]


def _still_working(course: Course, name: str, everyone: list[Standing]) -> list[str]:
    if not course.settings.show_answers(name):
        return []
    now = datetime.now(UTC)
    early = [s.student for s in everyone if (course.settings.due(name, s.student) or now) > now]
    rest = f" It is not yet due for {listed(early, 8)}." if early else ""
    return [f"The pages show the right answers.{rest}"]
