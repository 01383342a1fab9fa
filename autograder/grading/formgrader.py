"""Makes nbgrader's Autograde, which the Formgrader's button runs, grade as `popdyn grade` does.

Preprocessors alone come too late. Before the first one runs, Autograde has skipped a renamed
notebook, failed on a byte-order mark, and copied whatever a submitted link points to. The one
part that it lets a course replace before all that is its exporter, so ours takes over from there.
"""

from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from nbconvert.exporters import NotebookExporter
from nbgrader.converters import Autograde, NbGraderException
from nbgrader.preprocessors import NbGraderPreprocessor

from autograder.course import Course
from autograder.errors import CourseError
from autograder.grading.batch import grade


class Exporter(NotebookExporter):
    def __init__(self, parent: Autograde, **options: Any) -> None:
        super().__init__(parent=parent, **options)
        parent.convert_notebooks = partial(_grade, parent)


class Refuse(NbGraderPreprocessor):
    """If another exporter is configured, this keeps students' code from running unconfined."""

    def preprocess(self, nb: Any, resources: Any) -> NoReturn:
        raise NbGraderException("Autograde.exporter_class must be popdyn's. Use `popdyn grade`.")


def _grade(converter: Autograde) -> None:
    places, log = converter.coursedir, converter.log
    try:
        course = Course.open(places.root)
        course.config.merge(converter.config)  # with the command line's options
        for name in sorted({Path(folder).name for folder in converter.assignments}):
            students = _chosen(converter, course, name)
            if not all(fnmatchcase(each, places.notebook_id) for each in course.releases(name)):
                raise CourseError(f"{name} is graded as a whole. Leave out --notebook.")
            summary = grade(course, name, students=students, force=converter.force, notify=log.info)
            if places.groupshared or "permissions" in {
                *converter.config.Autograde,
                *converter.config.BaseConverter,
            }:
                for student in summary.graded:
                    converter.set_permissions(name, student)
            first, *notes = summary.lines()
            log.info("%s", first)
            for note in notes:
                log.warning("%s", note.strip())
            if summary.faults or (summary.set_aside and len(students) == 1):
                raise CourseError("Not everything could be marked. The log says why.")
    except CourseError as error:
        log.error("%s", error)
        raise NbGraderException(str(error)) from None


def _chosen(converter: Autograde, course: Course, name: str) -> list[str]:
    places = converter.coursedir
    excluded = places.student_id_exclude.split(",")
    students = [
        student
        for student in course.submitters(name)
        if fnmatchcase(student, places.student_id) and student not in excluded
    ]
    if not converter.create_student and (unknown := set(students) - set(course.roster())):
        raise CourseError(f"The gradebook has no student {', '.join(sorted(unknown))}.")
    return students
