"""An assignment's graded cells in the gradebook, and those that course.toml drops."""

from collections.abc import Collection
from typing import Any, NamedTuple

from nbgrader import api
from sqlalchemy import select

from autograder.course.folder import Course
from autograder.course.notebooks import cell_key
from autograder.errors import CourseError


class Cell(NamedTuple):
    id: str
    points: float


def graded(gradebook: api.Gradebook, assignment: str) -> dict[str, Cell]:
    """By `cell_key`."""
    found = _by_key(gradebook, assignment, api.GradeCell, api.TaskCell, column="max_score")
    return {key: Cell(*row) for key, row in found.items()}


def commented(gradebook: api.Gradebook, assignment: str) -> dict[str, str]:
    """The id of each cell that takes a marker's comment, by `cell_key`."""
    found = _by_key(gradebook, assignment, api.SolutionCell, api.TaskCell, column="name")
    return {key: row[0] for key, row in found.items()}


def dropped(course: Course, gradebook: api.Gradebook, assignment: str) -> dict[str, Cell]:
    """The cells that count for nobody. Their marks stay, so that they can be brought back."""
    keys = course.settings.dropped.get(assignment)
    cells = graded(gradebook, assignment) if keys else {}
    where = f"course.toml: dropped.{assignment}"
    return {require(key, cells, where): cells[key] for key in keys or () if cells}


def counted(course: Course, gradebook: api.Gradebook, assignment: str) -> dict[str, Cell]:
    gone = dropped(course, gradebook, assignment)
    return {key: cell for key, cell in graded(gradebook, assignment).items() if key not in gone}


def require(key: str, known: Collection[str], where: str) -> str:
    if key not in known:
        raise CourseError(f"{where} has no such question as {key!r}. Use {', '.join(known)}.")
    return key


def notebook_names(gradebook: api.Gradebook, assignment: str) -> dict[str, str]:
    """By their ids in the database."""
    named = select(api.Notebook.id, api.Notebook.name).join(api.Assignment)
    return dict(gradebook.db.execute(named.where(api.Assignment.name == assignment)).all())


def _by_key(gradebook: api.Gradebook, assignment: str, *kinds: Any, column: str) -> dict[str, Any]:
    names, found = notebook_names(gradebook, assignment), {}
    for kind in kinds:
        query = select(kind.notebook_id, kind.name, kind.id, getattr(kind, column))
        for within, label, *row in gradebook.db.execute(query.where(kind.notebook_id.in_(names))):
            found[cell_key(names, names[within], label)] = row
    return found
