"""What each long job does. It calls what the commands call, and prints its progress as JSON."""

import json
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from autograder import lms
from autograder.course import Course, editing
from autograder.errors import CourseError
from autograder.exchange.collect import collect, replace_work
from autograder.files import visible_files, write_whole
from autograder.grading import batch
from autograder.pages import report
from autograder.pages.desk.form import Form
from autograder.pages.feedback.returning import give
from autograder.release import publishing, telling

NEWS = "popdyn-desk: "


@dataclass
class Job:
    course: Course
    form: Form
    uploads: dict[str, list[str]]
    lines: list[str] = field(default_factory=list)
    files: list[tuple[str, str]] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.course.require(self.form.text("name"))

    def upload(self, field: str) -> Path | None:
        return next(map(Path, self.uploads.get(field, [])), None)

    def step(self, text: str, done: int | None = None, total: int | None = None) -> None:
        _tell(step=text, done=done, total=total)

    def turn(self, text: str) -> Any:
        self.step(text)
        return self.course.lock("grading", lambda: self.step("Waiting for another grader"))

    def say(self, *lines: str) -> None:
        self.lines += [line.replace(f"{self.course.root}/", "").strip() for line in lines]
        _tell(lines=self.lines)

    def offer(self, label: str, path: Path) -> None:
        self.files.append((label, path.relative_to(self.course.root).as_posix()))
        _tell(files=self.files)


def release(job: Job) -> None:
    with job.turn("Releasing"):
        publishing.release(job.course, job.name, force=bool(job.form.text("force")))
    job.say(f"Released {job.name}.", *telling.notes(job.course, job.name))
    folder = job.course.released(job.name).parent
    path, *more = visible_files(folder).values()
    if more:
        base = str(job.course.root / "reports" / job.name)
        path = Path(shutil.make_archive(base, "zip", folder.parent, folder.name))
    job.offer("The student version, for an LMS", path)
    if job.course.submitters(job.name):
        _grade(job)


def grade(job: Job) -> None:
    with job.turn("Collecting"):
        found = collect(job.course, job.name, expected=not job.course.submitters(job.name))
    job.say(f"Collected {len(found.new)} new and {len(found.replaced)} replaced.", *found.notes)
    _grade(job)


def download(job: Job) -> None:
    if not (archive := job.upload("zip")):
        raise CourseError("Choose the zip that you downloaded from the LMS.")
    lists = {name: job.upload(name) for name in ("worksheet", "groups")}
    with job.turn("Collecting"):
        found = lms.collect_zip(job.course, job.name, archive, **lists)
    if sheet := lists["worksheet"]:
        write_whole(_worksheet(job), sheet.read_bytes())
    job.say(*found.lines())
    _grade(job)
    if found.unmatched:
        raise CourseError("Some of the download was not collected.")


def accept(job: Job) -> None:
    student, shown = job.form.text("student"), job.form.text("shown")
    accepted = None if job.form.text("undo") else shown
    job.course = editing.change(job.course, {("numbers", job.name, student): accepted})
    _grade(job)


def replace(job: Job) -> None:
    student, files = job.form.text("student"), map(Path, job.uploads.get("files", []))
    with job.turn("Replacing"):
        shelf = replace_work(job.course, job.name, student, list(files))
    job.say(f"What {student} handed in is now in {shelf}.")
    _grade(job, [student])


def feedback(job: Job) -> None:
    preview = bool(job.form.text("preview"))
    with job.turn("Writing feedback"):
        given = give(job.course, job.name, send=not preview)
    job.say(*given.lines())
    if preview:
        job.offer("One student’s page", next(iter(given.pages.values())))
        return
    sources = {receipt.lms for receipt in lms.receipts.current(job.course, job.name).values()}
    # Moodle's other import would lock every grade, so that is only made when it is asked for.
    for format in sorted(sources if _worksheet(job).exists() else sources - {"moodle"}):
        _export(job, format, [job.name])
    if given.archive:
        job.offer("Feedback, to upload to the LMS", given.archive)


def export(job: Job) -> None:
    _export(job, job.form.text("format"), [job.name] if job.form.text("name") else [])


def write_report(job: Job) -> None:
    job.step("Writing the report")
    written = report.write(job.course, job.form.text("name") or None)
    job.say(*written.lines()[:-1])
    job.offer("The report", written.path)


def roster(job: Job) -> None:
    if not (file := job.upload("file")):
        raise CourseError("Choose a class list.")
    with job.turn("Reading the class list"):
        change = lms.import_roster(
            job.course,
            file,
            id_column=job.form.text("id_column").strip() or None,
            encoding=job.form.text("encoding").strip() or None,
            replace=bool(job.form.text("replace")),
        )
    job.say(*change.lines())


def _grade(job: Job, students: list[str] | None = None) -> None:
    job.step("Grading")
    summary = batch.grade(
        job.course,
        job.name,
        students=students,
        progress=lambda done, total: job.step("Grading", done, total),
        notify=job.say,
    )
    job.say(*summary.lines())
    if summary.faults:
        raise CourseError("Not everything could be marked. Mend the test, or mark it by hand.")


def _export(job: Job, format: str, names: list[str]) -> None:
    job.step("Writing the grades")
    path = job.course.root / "reports" / f"{'_'.join([*names, 'grades', format])}.csv"
    sheet = _worksheet(job) if names and format == "moodle" and _worksheet(job).exists() else None
    job.say(*lms.export_grades(job.course, format, path, names, worksheet=sheet))
    label = "Grades" if format == "csv" else f"Grades, to import into {format.title()}"
    job.offer("The grading worksheet, to upload first" if sheet else label, path)


def _worksheet(job: Job) -> Path:
    """Moodle's, as it came with the last download, to be filled in when the work is returned."""
    return job.course.state / "worksheets" / f"{job.name}.csv"


JOBS: dict[str, Callable[[Job], None]] = {
    job.__name__: job
    for job in (release, grade, download, accept, replace, feedback, export, write_report, roster)
}


def _tell(**news: object) -> None:
    print(NEWS + json.dumps(news), flush=True)


def main(path: str) -> None:
    order = json.loads(Path(path).read_bytes())
    try:
        JOBS[order["job"]](Job(Course.open(order["root"]), Form(order["fields"]), order["files"]))
    except CourseError as error:
        _tell(error=str(error))


if __name__ == "__main__":
    main(sys.argv[1])
