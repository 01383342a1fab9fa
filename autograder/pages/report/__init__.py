"""One page for the instructor, on an assignment or on the term. See docs/feedback.md."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from urllib.parse import quote

from autograder import copying, pages
from autograder.course import Course
from autograder.errors import CourseError
from autograder.files import write_whole
from autograder.grades.status import nothing_collected
from autograder.pages.feedback import folder
from autograder.pages.report import statistics
from autograder.pages.report.summaries import STATUSES, Summary, summarize, transcripts
from autograder.wording import listed


@dataclass(frozen=True)
class Report:
    path: Path
    summaries: list[Summary]
    copied: Sequence[copying.Case] = ()

    def lines(self) -> list[str]:
        lines = [summary.line() for summary in self.summaries]
        lines += [f"Unusually alike: {listed(case.students, 8)}." for case in self.copied[:8]]
        return [*lines, f"The report is {self.path}"]


def write(course: Course, name: str | None = None, output: Path | None = None) -> Report:
    """The report on one assignment, or with no name on all that have been released."""
    now = datetime.now(course.settings.timezone)
    path = (output or course.root / "reports" / f"{name or 'term'}.html").resolve()
    if name:
        if not course.submitters(course.require(name)):
            raise nothing_collected(name)
        summaries = [summarize(course, name, now)]
    else:
        if not any(map(course.submitters, course.assignments())):
            raise CourseError("No submissions have been collected. Run `popdyn collect NAME`.")
        begun = [n for n in course.assignments() if course.is_released(n) or course.submitters(n)]
        summaries = [summarize(course, each, now) for each in begun]
    if path.is_dir() or path.suffix.lower() not in (".html", ".htm"):
        raise CourseError(f"The report is a web page, so name a file that ends in .html: {output}")

    def link(assignment: str, student: str) -> str | None:
        page = folder.path(course, assignment, student) / f"{assignment}.html"
        return quote(os.fsencode(os.path.relpath(page, path.parent))) if page.is_file() else None

    copied = copying.find(course, name) if name else []
    html = pages.render(
        "report/assignment.html" if name else "report/term.html",
        course=course.settings.name,
        zone=course.settings.timezone,
        now=now,
        summaries=summaries,
        transcripts=[] if name else transcripts(summaries),
        copied=copied,
        link=link,
        statuses=STATUSES,
        fewest=statistics.FEWEST,
        **pages.script("report/table.js"),
    )
    try:
        write_whole(path, html.encode())
    except OSError as error:
        raise CourseError(f"The report can't be written to {path}: {error.strerror}.") from None
    return Report(path, summaries, copied)
