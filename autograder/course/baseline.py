"""Digests of the lessons as popdyn supplied them, which tell an instructor's edits from ours."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from autograder.errors import CourseError
from autograder.files import visible_files, write_json
from popdyn_helpers.notebook import editions
from popdyn_helpers.notebook.editions import Cell

FILE = ".popdyn/baseline.json"
# The first release kept no baseline in its folders, so this is what it supplied.
FIRST = Path(__file__).with_name("first_baseline.json")
QUESTION = "question "
# By lesson and file: a digest, or for a notebook one of each piece.
Baseline = dict[str, dict[str, Any]]


def pieces(cells: list[Cell]) -> dict[str, list[Cell]]:
    """A question's prompt, answer and tests are one piece, since they must agree. Any other cell
    is a piece by itself."""
    groups: list[list[Cell]] = []
    start = 0  # the first group that may belong to the next question
    for cell in cells:
        if cell["cell_type"] == "markdown" and not editions.labels(cell).get("solution"):
            start = len(groups) if re.search(r"^#+ ", editions.text(cell), re.M) else start
        groups.append([cell])
        if _is(cell, "grade", "task"):
            has_answer = any(_is(group[0], "solution", "task") for group in groups[start:])
            start -= bool(start and not has_answer and _is(groups[start - 1][-1], "grade"))
            groups[start:] = [[each for group in groups[start:] for each in group]]
            start = len(groups)
    found: dict[str, list[Cell]] = {}
    for group in groups:
        name = editions.key(next((c for c in group if _is(c, "solution", "task")), group[-1]))
        name = QUESTION * _is(group[-1], "grade", "task") + name
        while name in found:
            name += "+"
        found[name] = group
    return found


def digest(piece: list[Cell]) -> str:
    """Running a notebook and saving it changes none of this."""
    facts = [
        (
            cell["cell_type"],
            editions.digest(editions.text(cell)),
            editions.labels(cell).get("grade_id"),
            float(editions.labels(cell).get("points") or 0),
            [_is(cell, flag) for flag in ("grade", "solution", "locked", "task")],
            sorted(cell.get("attachments") or ()),
        )
        for cell in piece
    ]
    return editions.digest(json.dumps(facts))


def of_lessons(folders: Iterable[Path]) -> Baseline:
    return {
        folder.name: {name: _of_file(path) for name, path in visible_files(folder).items()}
        for folder in folders
    }


def read(root: Path) -> Baseline:
    path = root / FILE if (root / FILE).exists() else FIRST
    try:
        return dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError):
        raise CourseError(f"{path} is damaged. Restore it from a backup.") from None


def write(root: Path, baseline: Baseline) -> None:
    write_json(root / FILE, baseline)


def _of_file(path: Path) -> Any:
    if path.suffix != ".ipynb":
        return editions.digest(path.read_bytes())
    cells = json.loads(path.read_bytes())["cells"]
    return {name: digest(piece) for name, piece in pieces(cells).items()}


def _is(cell: Cell, *flags: str) -> bool:
    return any(map(editions.labels(cell).get, flags))
