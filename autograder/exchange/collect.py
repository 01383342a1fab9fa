"""Brings work into submitted/: from the exchange, or from the instructor's hand."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from autograder.course import Course, due_dates
from autograder.errors import CourseError
from autograder.exchange import timestamps
from autograder.files import next_shelf


@dataclass(frozen=True)
class Collected:
    new: list[str]
    replaced: list[str]
    unchanged: list[str]
    notes: list[str]


def collect(course: Course, name: str, expected: bool = True) -> Collected:
    """Brings each student's last attempt into submitted/. Some is `expected`, or it's an error."""
    course.released(name)
    before = _times(course, name)
    notes = list(getattr(course.exchange("Collect", name, update=True), "notes", []))
    after = _times(course, name)
    if expected and not after:
        nothing = f"Nobody has submitted {name} yet. For a download from an LMS, add --zip FILE."
        raise CourseError(" ".join([nothing, *notes]))

    replaced = [student for student in before if after[student] != before[student]]
    for student in replaced:
        old, new, due = before[student], after[student], course.settings.due(name, student)
        if old and new and due and old <= due < new:
            notes.append(f"{student}: a late attempt replaces one that was on time.")
    notes += due_dates.unused_extensions(course, name)
    return Collected(
        new=[student for student in after if student not in before],
        replaced=replaced,
        unchanged=[student for student in before if student not in replaced],
        notes=notes,
    )


def _times(course: Course, name: str) -> dict[str, datetime | None]:
    return {s: timestamps.time_of(course.submitted(name, s)) for s in course.submitters(name)}


def replace_work(course: Course, name: str, student: str, files: Sequence[Path]) -> Path:
    """Takes work that reached the instructor another way, in place of what a student handed in.

    The time of submission stays. Returns the folder that the old files are moved to.
    """
    folder = course.submitted(name, student)
    if student not in course.submitters(name) or folder.is_symlink() or folder.parent.is_symlink():
        raise CourseError(f"There is no folder of work on {name} from {student!r} in submitted/.")
    if not (files := [file for file in files if file.name not in timestamps.NAMES]):
        raise CourseError("Choose the files to grade instead.")
    old = [path for path in folder.iterdir() if path.name not in timestamps.NAMES]
    shelf = next_shelf(course.state / "replaced" / name / student)
    shelf.mkdir()
    for path in old:
        shutil.move(path, shelf / path.name)
    # A student fetches feedback by the name of the notebook that they handed in.
    theirs, ours = ([p for p in paths if p.suffix == ".ipynb"] for paths in (old, files))
    renamed = {ours[0]: theirs[0].name} if len(theirs) == len(ours) == 1 else {}
    for file in files:
        shutil.copyfile(file, folder / renamed.get(file, file.name))
    return shelf
