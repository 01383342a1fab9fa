"""A source notebook in full: with the course's header and footer, and each AUTOTEST written out.

Releasing keeps a copy wherever that differs from the source, and grading reads the copy.
"""

import json
import logging
from contextlib import chdir
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader.preprocessors import IncludeHeaderFooter, InstantiateTests
from traitlets.config import Config

from autograder.course.folder import Course
from autograder.errors import CourseError
from autograder.files import digest, write_json


def expand(source: Path, notebook: NotebookNode, config: Config) -> NotebookNode:
    """AUTOTEST runs the solutions in a kernel, as it does in nbgrader."""
    master = nbformat.from_dict(json.loads(json.dumps(notebook)))
    folder = source.resolve().parent
    quiet = logging.Logger("expanding")
    quiet.addHandler(logging.NullHandler())
    framing, autotest = IncludeHeaderFooter(config=config), InstantiateTests(config=config)
    autotest.log = quiet
    resources = {"metadata": {"path": str(folder)}}
    with chdir(config.CourseDirectory.get("root", folder)):
        try:
            master, _ = framing(master, resources)
        except Exception as error:
            raise CourseError(f"its header or footer can't be read: {error}") from None
        if len(master.cells) > len(notebook.cells):
            _renew_ids(master, f"{source.stem}-")
        if not has_autotest(master, config):
            return master
        try:
            return autotest(master, resources)[0]
        except FileNotFoundError:
            raise CourseError(
                f"it has AUTOTEST lines, which need {autotest.autotest_filename} beside it or in "
                "the teaching folder"
            ) from None
        except Exception as error:
            what = getattr(error, "ename", type(error).__name__)
            cause = f"{what}: {getattr(error, 'evalue', error)}"
            if type(error) is Exception:  # nbgrader's whole account of it
                cause = "they must stand in a cell of the type Autograded tests"
            raise CourseError(f"its AUTOTEST lines can't be written out: {cause}") from None
        finally:
            if autotest.kc:  # after an error nbgrader leaves the kernel running
                autotest.kc.shutdown()
                autotest.kc.stop_channels()


def has_autotest(notebook: NotebookNode, config: Config) -> bool:
    word = config.InstantiateTests.get("autotest_delimiter", "AUTOTEST")
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    return any(word in line and line.lstrip().startswith("#") for line in code.split("\n"))


def _renew_ids(notebook: NotebookNode, seed: str) -> None:
    """A header may be saved in another version of the format, or share an id with the notebook."""
    seen = set()
    for number, cell in enumerate(notebook.cells):
        if notebook.nbformat_minor < 5:
            cell.pop("id", None)
        elif cell.get("id") is None or cell.id in seen:
            cell.id = digest([f"{seed}{number}".encode()])[:12]
        seen.add(cell.get("id"))


def path(course: Course, assignment: str, notebook: str) -> Path:
    return course.state / "released" / assignment / f"{notebook}.ipynb"


def keep(file: Path, source: NotebookNode, master: NotebookNode) -> None:
    if master.cells == source.cells:
        file.unlink(missing_ok=True)
    else:
        metadata = {**master.metadata, "made_from": _code(source)}
        write_json(file, {**master, "metadata": metadata})


def is_made_from(master: NotebookNode, source: NotebookNode) -> bool:
    return bool(master.metadata.get("made_from") == _code(source))


def _code(notebook: NotebookNode) -> str:
    """A digest that prose and saved outputs don't change."""
    cells = [
        (cell.source * (cell.cell_type == "code"), labels.get("grade_id"), labels.get("points"))
        for cell in notebook.cells
        if (labels := cell.metadata.get("nbgrader", {})) or cell.cell_type == "code"
    ]
    return digest([json.dumps(cells).encode()])
