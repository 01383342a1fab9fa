"""What an update would do to each lesson, what holds one back, and carrying it out."""

import shutil
import tempfile
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from autograder.authoring import solutions
from autograder.authoring.lesson import Lesson, grade_id
from autograder.authoring.verify import verify
from autograder.course import Course, baseline, init
from autograder.errors import CourseError
from autograder.files import digest_folder, write_whole
from autograder.grades import fingerprint
from autograder.lms.people import enrolled
from autograder.release import student_version
from autograder.release.publishing import PROBES
from autograder.update.merging import Merge, merge
from autograder.wording import count, listed

VARIANTS = 10


@dataclass(frozen=True)
class Plan:
    newer: Path
    seen: str  # a digest of the instructor's folder when this was planned
    merge: Merge = field(default_factory=Merge)
    is_new: bool = False
    held: str = ""  # why it stays as it is
    then: str = ""

    @property
    def name(self) -> str:
        return self.newer.name

    @property
    def changes(self) -> bool:
        return bool(self.merge.files) and not self.held

    def lines(self, diff: bool = False) -> Iterator[str]:
        found = self.merge
        if self.held:
            yield f"{self.name}: stays as it is. {self.held}"
        elif self.is_new:
            yield f"{self.name}: a new lesson."
        elif found.files:
            first = sorted(found.taken, key=lambda label: not label.startswith(baseline.QUESTION))
            yield f"{self.name}: {count(first, 'change')}, to {listed(first, 4)}."
        elif found.clashes:
            yield f"{self.name}: nothing to change."
        if self.changes and found.kept:
            yield f"  Your edits stay: {listed(found.kept, 8)}."
        if found.clashes and not self.held:
            yield f"  Changed in both versions, and yours stays: {listed(found.clashes)}."
            yield f"  To compare, the newer lesson is in {self.newer}"
        if self.then:
            yield f"  {self.then}"
        if diff and not self.is_new:
            yield from (f"    {line}" for line in found.diff)


def plan(
    course: Course, names: Collection[str] = (), released: bool = False, force: bool = False
) -> list[Plan]:
    """`released` lets a released lesson's marking change, and `force` its numbers too."""
    supplied, base = {folder.name: folder for folder in init.lessons()}, baseline.read(course.root)
    if unknown := sorted(set(names) - supplied.keys()):
        raise CourseError(f"popdyn has no lesson {unknown[0]!r}. It has {', '.join(supplied)}.")
    plans = []
    for name, newer in supplied.items():
        folder = course.root / "source" / name
        if names and name not in names:
            continue
        if not folder.exists():
            if name not in base or name in names:  # one that was deleted stays so
                plans.append(Plan(newer, digest_folder(folder), merge(folder, newer, {}), True))
            continue
        seen, found = digest_folder(folder), Merge()
        try:
            found = merge(folder, newer, base.get(name, {}))
            if name not in base and (found.files or found.clashes):
                raise CourseError("You have a lesson of your own with this name.")
            then = _check(course, name, found, released or force, force) if found.files else ""
            plans.append(Plan(newer, seen, found, then=then))
        except CourseError as error:
            plans.append(Plan(newer, seen, found, held=str(error)))
    return plans


def apply(course: Course, plans: Sequence[Plan]) -> Path:
    """Returns the folder that holds the lessons as they were."""
    backup = course.state / "before-update" / f"{datetime.now():%Y-%m-%d_%H%M%S}"
    try:
        with course.lock("grading"):
            base, source = baseline.read(course.root), course.root / "source"
            taken = [each for each in plans if not each.held]
            if edited := [p.name for p in taken if digest_folder(source / p.name) != p.seen]:
                raise CourseError(f"{edited[0]} was edited just now. Run `popdyn update` again.")
            for each in taken:
                if each.changes and not each.is_new:
                    shutil.copytree(source / each.name, backup / each.name, dirs_exist_ok=True)
                _write(source / each.name, each.merge)
                base |= baseline.of_lessons([each.newer])
                baseline.write(course.root, base)
    except OSError as error:
        raise CourseError(f"The update stopped: {error}. It is safe to run it again.") from None
    return backup


def _check(course: Course, name: str, found: Merge, regrade: bool, renumber: bool) -> str:
    """Raises the reason to hold the lesson back, or says what to do after it is updated."""
    with tempfile.TemporaryDirectory() as scratch:
        draft = Course(Path(scratch), course.settings)
        for place in ("source", "release"):
            if (folder := course.root / place / name).is_dir():
                shutil.copytree(folder, draft.root / place / name)
        key = fingerprint.of_key(draft, name)
        _write(draft.root / "source" / name, found)
        old, new = ([*map(Lesson.read, each.sources(name).values())] for each in (course, draft))
        then = ""
        if course.is_released(name):
            then = f"Then `popdyn release {name}` offers it to students as a correction."
            if fingerprint.of_key(draft, name) != key or _cells(old) != _cells(new):
                then = _allow(course, name, old, new, regrade, renumber)
        if found.kept or found.clashes:
            _require_sound(draft, name, new)
    return then


def _allow(
    course: Course, name: str, old: list[Lesson], new: list[Lesson], regrade: bool, renumber: bool
) -> str:
    if _cells(old) != _cells(new) and any(course.root.glob(f"autograded/*/{name}")):
        raise CourseError("It has grades, and the newer version has other answer or test cells.")
    if not _same_numbers(course, name, old, new):
        if not renumber:
            raise CourseError(
                "It is released, and students' numbers would change. To take it anyway: "
                f"popdyn update {name} --force"
            )
        return f"Students' numbers change. Then run `popdyn release {name} --force`."
    if not regrade:
        raise CourseError(
            "It is released, and its marking would change. To take it: "
            f"popdyn update {name} --released"
        )
    return f"Its marking changes. Then run `popdyn release {name}`, and grade any work again."


def _cells(lessons: list[Lesson]) -> set[tuple[Any, ...]]:
    flags = ("grade", "solution", "task", "locked")
    return {
        (lesson.name, grade_id(cell), *(bool(cell.metadata.nbgrader.get(f)) for f in flags))
        for lesson in lessons
        for cell in lesson.notebook.cells
        if grade_id(cell)
    }


def _same_numbers(course: Course, name: str, old: list[Lesson], new: list[Lesson]) -> bool:
    for student in (*enrolled(course), *course.submitters(name), *PROBES):
        was, now = (
            {k: v for lesson in lessons for k, v in solutions.numbers(lesson, student).items()}
            for lessons in (old, new)
        )
        if any(now.get(key) != value for key, value in was.items()):
            return False
    return True


def _require_sound(draft: Course, name: str, lessons: list[Lesson]) -> None:
    """Each version may be sound, and a mixture of them not."""
    for lesson in lessons:
        try:
            student_version.files(draft.sources(name)[lesson.name])
            faults = [f"{f.question}: {f.problem}" for f in verify(lesson, VARIANTS).faults]
        except CourseError as error:
            faults = [str(error).replace(f"{draft.root}/", "")]
        if faults:
            raise CourseError(f"With your edits, the newer version would be faulty ({faults[0]}).")


def _write(folder: Path, found: Merge) -> None:
    for name, content in found.files.items():
        if content is None:
            (folder / name).unlink(missing_ok=True)
        else:
            write_whole(folder / name, content)
