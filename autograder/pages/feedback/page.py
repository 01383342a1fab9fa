"""One student's page."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime

from markupsafe import Markup

from autograder import pages
from autograder.course import Course
from autograder.grades.records import Record
from autograder.grades.status import CellGrade, Standing, verdict
from autograder.pages import markup
from autograder.pages.feedback import work as working
from autograder.pages.feedback.work import Work
from autograder.pages.outline import Item, Outline
from popdyn_helpers.check import Mark


@dataclass(frozen=True)
class Entry:
    """A question, and all that explains its points."""

    item: Item
    grade: CellGrade
    verdict: str
    marks: list[Mark]
    work: Work | None
    problems: list[str]
    comments: list[Markup]

    @property
    def unread(self) -> list[Mark]:
        waits = self.grade.manual is None
        return [mark for mark in self.marks if waits and mark.status == "unreadable"]

    @property
    def lost(self) -> float:
        return 0.0 if self.grade.base is None else max(self.grade.points - self.grade.base, 0.0)

    @property
    def shows_code(self) -> bool:
        """Whether the student's code says something that the answers as read do not."""
        if not self.work or not self.marks:
            return True
        is_read = all(mark.answer or mark.typed or mark.status == "blank" for mark in self.marks)
        return bool(self.problems or (self.lost and not (self.work.literal and is_read)))

    @property
    def sections(self) -> list[str]:
        wanted = [
            m.reread for m in self.marks if m.reread and m.status not in ("right", "unreadable")
        ]
        return [] if self.verdict == "right" else list(dict.fromkeys(wanted))


def page(course: Course, outline: Outline, standing: Standing, remark: str = "") -> str:
    settings, record = course.settings, standing.record or Record()
    answers = settings.show_answers(outline.name)
    entries = _entries(course, outline, standing, record, answers)
    placed = {key for entry in entries for key in (entry.item.id, entry.item.answer_id)}
    due = settings.due(outline.name, standing.student)
    submitted = standing.submitted and standing.submitted.astimezone(settings.timezone)
    return pages.render(
        "feedback/page.html",
        course=settings.name,
        outline=outline,
        standing=standing,
        remark=remark,
        dropped=[i for i in outline.items if i.id in settings.dropped.get(outline.name, ())],
        entries=entries,
        earned=sum(entry.grade.earned or 0.0 for entry in entries),
        waiting=sum(entry.grade.points for entry in entries if entry.grade.waits),
        reread=_reread(entries),
        # Named one by one, since a record also holds the faults of hidden tests.
        set_aside=record.set_aside,
        repairs=record.repairs,
        worked_as=record.worked_as,
        group_numbers=record.group_numbers,
        numbers=record.numbers,
        problems=[p.text for p in record.problems if p.grade_id not in placed],
        comments=[markup.prose(text) for k, text in standing.comments.items() if k not in placed],
        submitted=submitted,
        due=due,
        extended=due != settings.due(outline.name),
        late=_lateness(submitted, due),
        policy=settings.late,
    )


def _entries(
    course: Course, outline: Outline, standing: Standing, record: Record, answers: bool
) -> list[Entry]:
    works = working.read(course, outline, standing.student)
    entries, told = [], set[str]()
    for item in outline.items:
        if (grade := standing.cells.get(item.id)) is None:
            continue
        marks = record.marks.get(item.id, [])
        if not answers:
            marks = [replace(mark, key="", key_latex="") for mark in marks]
        work = works.get(item.answer_id)
        # An answer cell can have several tests, and what is said of it belongs under the first.
        keys = [key for key in dict.fromkeys((item.answer_id, item.id)) if key not in told]
        told.update(keys)
        outcome = verdict(grade, marks)
        if outcome == "wrong" and not marks and work and work.untouched:
            outcome = "blank"
        problems = [problem.text for problem in record.problems if problem.grade_id in keys]
        if outcome == "blank" and problems:  # there was an answer, but its cell stopped
            outcome = "wrong"
        comments = [markup.prose(standing.comments[k]) for k in keys if k in standing.comments]
        entries.append(Entry(item, grade, outcome, marks, work, problems, comments))
    return entries


def _reread(entries: list[Entry]) -> list[tuple[str, list[Entry]]]:
    """Sections of the lesson with the questions that point to them, the costliest first."""
    sections = defaultdict(list)
    for entry in entries:
        for section in entry.sections:
            sections[section].append(entry)
    return sorted(sections.items(), key=lambda pair: -sum(entry.lost for entry in pair[1]))


def _lateness(submitted: datetime | None, due: datetime | None) -> str:
    """Such as "1 day and 3 hours". Empty for work that was on time."""
    # Subtracting two times of one zone would ignore a change of the clocks between them.
    seconds = submitted.timestamp() - due.timestamp() if submitted and due else 0
    if seconds <= 0:
        return ""
    minutes = int(seconds // 60)
    amounts = {"day": minutes // 1440, "hour": minutes // 60 % 24, "minute": minutes % 60}
    parts = [pages.counted(amount, unit) for unit, amount in amounts.items() if amount]
    return " and ".join(parts[:2]) or "less than a minute"
