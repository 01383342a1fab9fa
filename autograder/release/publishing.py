"""Releases an assignment, or releases it again without harm to the work that is under way."""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from nbconvert.exporters import NotebookExporter
from nbformat import NotebookNode
from nbgrader import utils
from nbgrader.api import MissingEntry
from nbgrader.converters import GenerateAssignment, NbGraderException
from nbgrader.exchange import ExchangeFactory
from nbgrader.exchange.default import ExchangeReleaseAssignment
from nbgrader.preprocessors import NbGraderPreprocessor

from autograder.authoring import solutions, structure
from autograder.authoring.lesson import Lesson
from autograder.course import Course, due_dates, masters, notices
from autograder.course.notebooks import cell_key
from autograder.errors import CourseError
from autograder.files import (
    read_json,
    remove_tree,
    visible_files,
    write_json,
)
from autograder.release import student_version, telling

# Made-up ids, enough of them to notice a change to one rare choice of one number.
PROBES = [f"probe{number:03}" for number in range(200)]
Numbers = dict[str, dict[str, Any]]


def release(course: Course, name: str, *, force: bool = False) -> None:
    """Generates the student version and publishes it. A refusal leaves all as it was."""
    course.require_plain_name(name)
    coursedir = course.coursedir
    coursedir.assignment_id, coursedir.notebook_id = name, "*"
    publish = True

    def decide(files: dict[str, bytes]) -> None:
        nonlocal publish
        publish = _is_folder_exchange(course) or _should_replace(course, name, files, force)

    class Releasing(Generator):
        def generate(self) -> None:
            self.generate_one(course, name, keep_numbers=not force, approve=decide)

    converter = GenerateAssignment(coursedir=coursedir, config=course.config)
    converter.force, converter.exporter_class = True, Releasing
    try:
        converter.start()
    except NbGraderException:
        raise CourseError(
            f"nbgrader could not generate {name}. "
            f"`nbgrader generate_assignment {name} --force` shows why."
        ) from None
    if publish:
        course.exchange("ReleaseAssignment", name, force=True)
    notices.post(course)


class Generator(NotebookExporter):
    """Takes charge of nbgrader's GenerateAssignment, which deletes a release before any check."""

    DONE_HERE = ("IncludeHeaderFooter", "InstantiateTests", "KeepNumbers")

    def __init__(self, parent: GenerateAssignment, **options: Any) -> None:
        super().__init__(parent=parent, **options)
        self.converter, self.convert = parent, parent.convert_notebooks
        self.found = dict(parent.assignments)
        self.masters: dict[Path, NotebookNode] = {}
        parent.convert_notebooks = self.generate
        parent.preprocessors = [
            step
            for step in parent.preprocessors
            if getattr(step, "__name__", str(step)).rpartition(".")[2] not in self.DONE_HERE
        ]

    def from_filename(self, filename: str, resources: Any = None, **options: Any) -> Any:
        return self.from_notebook_node(self.masters[Path(filename)], resources, **options)

    def generate(self) -> None:
        converter = self.converter
        try:
            course = Course.open(converter.coursedir.root)
            for folder, notebooks in sorted(self.found.items()):
                target = course.root / "release" / (name := Path(folder).name)
                if converter.coursedir.notebook_id == "*":
                    exists = target.exists()
                else:
                    exists = all((target / Path(path).name).exists() for path in notebooks)
                if exists and not converter.force:
                    converter.log.info("Skipping existing assignment: %s", target)
                else:
                    self.generate_one(course, name)
                    for note in telling.held_back(course, name):
                        converter.log.warning("%s", note)
        except CourseError as error:
            converter.log.error("%s", error)
            raise NbGraderException(str(error)) from None

    def generate_one(
        self,
        course: Course,
        name: str,
        keep_numbers: bool = True,
        approve: Callable[[dict[str, bytes]], None] = lambda _: None,
    ) -> None:
        converter, config = self.converter, self.converter.config
        course.require_plain_name(name)
        folder = next(folder for folder in self.found if Path(folder).name == name)
        paths = sorted(self.found[folder])
        student_version.keep_only_the_lesson(paths)
        if not paths:
            raise CourseError(f"That notebook is a draft, and no part of {name}.")
        self.masters = {path: student_version.master(path, config) for path in map(Path, paths)}
        for path, master in self.masters.items():
            structure.require_agreement(Lesson(path.stem, master))
        files = student_version.files_from(self.masters, config, converter.preprocessors)
        if recorded := not converter.no_database:
            _require_same_cells(course, name, {p.stem: nb for p, nb in self.masters.items()})
        numbers = _numbers(course, name)
        if keep_numbers:
            _require_same_numbers(course, name, numbers)
        approve(files)
        notices.post(course)

        converter.assignments = {folder: paths}
        with _restored_on_failure(course.root / "release" / name):
            self.convert()
            student_version.remove_stray_files(course.root)(paths)
        if recorded:
            for path, master in self.masters.items():
                kept = masters.path(course, name, path.stem)
                masters.keep(kept, Lesson.read(path).notebook, master)
            _note_release(course, name, numbers)


@contextmanager
def _restored_on_failure(folder: Path) -> Iterator[None]:
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(folder, Path(scratch, "copy")) if folder.is_dir() else None
        try:
            yield
        except BaseException:
            remove_tree(folder)
            if copy:
                shutil.copytree(copy, folder)
            raise


def _is_folder_exchange(course: Course) -> bool:
    publisher = ExchangeFactory(config=course.config).release_assignment
    return issubclass(publisher, ExchangeReleaseAssignment)


def _should_replace(course: Course, name: str, files: dict[str, bytes], force: bool) -> bool:
    """ngshare deletes an assignment's submissions when it is replaced, so that is a last resort."""
    if name not in {entry["assignment_id"] for entry in _listed(course)}:
        return True
    with tempfile.TemporaryDirectory() as scratch:
        course.exchange("FetchAssignment", name, assignment_dir=scratch)
        fetched = next(Path(scratch).rglob("*.ipynb"), Path(scratch, "none")).parent
        if {key: path.read_bytes() for key, path in visible_files(fetched).items()} == files:
            return False
    course.exchange("Collect", name, update=True)
    if course.submitters(name) and not force:
        raise CourseError(
            f"This changes what students see of {name}, and this exchange may delete their "
            "submissions when it is replaced. They are collected, but feedback could no longer go "
            "back through it. Change only solutions and hidden tests, or add --force."
        )
    return True


def _listed(course: Course) -> list[dict[str, Any]]:
    entries = course.exchange("List", "*").result
    return [entry for entry in entries if entry["course_id"] == course.settings.id]


class KeepNumbers(NbGraderPreprocessor):
    """Keeps the rule on students' numbers in a course that has replaced `Generator`."""

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        course = Course.open(self.config.CourseDirectory.root)
        name = resources["nbgrader"]["assignment"]
        numbers = _numbers(course, name)
        _require_same_numbers(course, name, numbers)
        _note_release(course, name, numbers)
        return nb, resources


def _record(course: Course, name: str) -> Path:
    return course.state / "released" / f"{name}.json"


def _note_release(course: Course, name: str, numbers: Numbers) -> None:
    write_json(_record(course, name), numbers)
    with course.gradebook() as gradebook:
        due_dates.apply(course, gradebook, name)  # so that the Formgrader shows the due date


def _numbers(course: Course, name: str) -> Numbers:
    """Each student's numbers as the source now gives them, in the form in which they are stored."""
    lessons = {each: Lesson.read(path) for each, path in course.sources(name).items()}
    earlier = read_json(_record(course, name))
    students = dict.fromkeys([*course.roster(), *course.submitters(name), *earlier, *PROBES])
    numbers: Numbers = {student: {} for student in students}
    for each, lesson in lessons.items():
        if not any("own_numbers" in cell.source for cell in lesson.notebook.cells):
            continue
        within = "" if each == name else f"{each}/"
        for student in students:
            drawn = solutions.numbers(lesson, student)
            numbers[student] |= {within + key: value for key, value in drawn.items()}
    return json.loads(json.dumps(numbers, default=str))


def _require_same_numbers(course: Course, name: str, numbers: Numbers) -> None:
    stored = read_json(_record(course, name))
    for student in sorted(stored, key=PROBES.__contains__):  # a real student is the best example
        for key, old in stored[student].items():
            new = numbers[student].get(key, "nothing")
            if new != old:
                whose = "some ids" if student in PROBES else student
                raise CourseError(
                    f"This change to {name} would alter numbers that students may have worked "
                    f"with: {key} goes from {old} to {new} for {whose}. Undo the change to "
                    f"own_numbers, or run `popdyn release {name} --force` and have them start anew."
                )


def _require_same_cells(course: Course, name: str, notebooks: dict[str, NotebookNode]) -> None:
    """The gradebook has a row for each cell of each graded submission, so the cells are fixed."""
    with course.gradebook() as gradebook:
        try:
            assignment = gradebook.find_assignment(name)
        except MissingEntry:
            return
        if not assignment.submissions:
            return
        known = {saved.name: saved for saved in assignment.notebooks}
        if odd := sorted(known.keys() ^ course.sources(name).keys()):
            raise CourseError(
                f"{name} has grades, so its notebooks can't be added, removed or renamed. Undo "
                f"that for {odd[0]}.ipynb. A new notebook can go in an assignment of its own."
            )
        changed = set()
        for each, notebook in notebooks.items():
            saved = known[each]
            for rows, belongs in (
                (saved.grade_cells, utils.is_grade),
                (saved.solution_cells, utils.is_solution),
                (saved.task_cells, utils.is_task),
                (saved.source_cells, lambda c: utils.is_solution(c) or utils.is_locked(c)),
            ):
                now = {cell.metadata.nbgrader.grade_id for cell in notebook.cells if belongs(cell)}
                changed |= {cell_key(known, each, c) for c in now ^ {row.name for row in rows}}
    if changed:
        raise CourseError(
            f"{name} has grades, so its answer, test and locked cells can be edited but not added, "
            f"removed or renamed. Undo that for {', '.join(sorted(changed))}. "
            "To drop a question, give it 0 points, both for its cell and in its `mark`."
        )
