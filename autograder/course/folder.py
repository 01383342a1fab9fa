"""A teaching folder: a plain nbgrader course, and its settings."""

import fcntl
import logging
import os
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from jupyter_core.paths import jupyter_config_path
from nbgrader.api import Gradebook
from nbgrader.auth import Authenticator
from nbgrader.coursedir import CourseDirectory
from nbgrader.exchange import ExchangeError, ExchangeFactory
from traitlets.config import Config, PyFileConfigLoader

from autograder.course import settings
from autograder.course.notebooks import notebooks_in, sources_in
from autograder.course.settings import Settings
from autograder.errors import CourseError


def lessons_in(folder: Path) -> list[str]:
    """The names of the assignments in a folder, each of which is a folder with notebooks in it."""
    return sorted({path.parent.name for path in folder.glob("[!.]*/[!.]*.ipynb")})


def require_plain_path(root: Path) -> None:
    """nbgrader searches with the path as a pattern, and would find no notebook."""
    odd = [character for character in "[*?" if character in str(root)]
    if odd := odd or ["$"] * (os.path.expandvars(root) != str(root)):  # which it would expand
        raise CourseError(f"nbgrader cannot work in {root}. Use a folder with no {odd[0]} in it.")


def _main(notebooks: dict[str, Path], assignment: str) -> Path:
    return notebooks.get(assignment) or next(iter(notebooks.values()))


@dataclass(frozen=True)
class Course:
    root: Path
    settings: Settings

    @classmethod
    def open(cls, path: Path | str | None = None) -> "Course":
        """The teaching folder that is, or contains, `path` (by default the current folder)."""
        start = Path(path or Path.cwd()).resolve()
        if not start.exists():
            raise CourseError(f"There is no folder {start}. Make one with `popdyn init DIR`.")
        for root in (start, *start.parents):
            if (root / "course.toml").is_file():
                require_plain_path(root)
                if not (root / "source").is_dir():
                    raise CourseError(
                        f"{root} has no source/ folder of lessons. Restore it, or make a "
                        "teaching folder with `popdyn init DIR`."
                    )
                return cls(root, settings.read(root / "course.toml", lessons_in(root / "source")))
        raise CourseError(
            f"{start} is not in a teaching folder: there is no course.toml. "
            "Go to yours, or make one with `popdyn init DIR`."
        )

    @property
    def state(self) -> Path:
        """Where popdyn keeps what nbgrader has no place for."""
        return self.root / ".popdyn"

    @cached_property
    def config(self) -> Config:
        """What nbgrader's own commands see here: the machine's configuration, then the course's."""
        if not (self.root / "nbgrader_config.py").is_file():
            raise CourseError(
                f"{self.root} has lost its nbgrader_config.py. "
                "Copy the one from a new folder made by `popdyn init DIR`."
            )
        config = Config()
        for folder in (*reversed(jupyter_config_path()), str(self.root)):
            if Path(folder, "nbgrader_config.py").is_file():
                config.merge(PyFileConfigLoader("nbgrader_config.py", folder).load_config())
        return config

    @property
    def coursedir(self) -> CourseDirectory:
        """A new one each time, since nbgrader's commands change theirs."""
        return CourseDirectory(config=self.config)

    @contextmanager
    def gradebook(self) -> Iterator[Gradebook]:
        # To make a gradebook nbgrader runs `alembic`, which only an activated environment finds.
        path, scripts = os.environ.get("PATH", os.defpath), sysconfig.get_path("scripts")
        if scripts not in path.split(os.pathsep):
            os.environ["PATH"] = os.pathsep.join([scripts, path])
        with Gradebook(self.coursedir.db_url, self.settings.id) as gradebook:
            yield gradebook

    @contextmanager
    def lock(self, name: str, waiting: Callable[[], object] | None = None) -> Iterator[None]:
        """One process at a time. The system frees a lock however its holder ends.

        Calls `waiting` if another has the lock. Taking a lock that one holds waits forever.
        """
        self.state.mkdir(mode=0o700, exist_ok=True)
        with open(self.state / f"{name}.lock", "a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if waiting:
                    waiting()
                fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def roster(self) -> list[str]:
        """The ids of the students in the gradebook."""
        with self.gradebook() as gradebook:
            return [student.id for student in gradebook.students]

    def assignments(self) -> list[str]:
        return lessons_in(self.root / "source")

    def require(self, assignment: str) -> str:
        """Returns the name if the course has such an assignment."""
        known = self.assignments()
        if assignment in known:
            return assignment
        close = [name for name in known if assignment.strip("/").lower() in name.lower()]
        close = close or get_close_matches(assignment, known, n=1)
        mend = f"Did you mean {close[0]}?" if len(close) == 1 else f"It has {', '.join(known)}."
        raise CourseError(
            f"This course has no assignment {assignment!r}. "
            + (mend if known else "Its source/ folder holds no folder of notebooks.")
        )

    def require_plain_name(self, assignment: str) -> None:
        """nbgrader's exchange parts a submission's name at +, and searches with the others."""
        notebooks = [(path.name, "[*?") for path in self.sources(assignment).values()]
        for name, barred in ((assignment, "+[*?"), *notebooks):
            if odd := [character for character in barred if character in name]:
                raise CourseError(
                    f"Cannot release {name}: nbgrader's exchange loses work whose name has "
                    f"{odd[0]} in it. Rename it in source/."
                )

    def sources(self, assignment: str) -> dict[str, Path]:
        """The instructor's notebooks, with solutions and hidden tests, by name."""
        return sources_in(self.root / "source" / self.require(assignment))

    def releases(self, assignment: str) -> dict[str, Path]:
        """The student versions by name, which must have been generated. These are graded."""
        if found := notebooks_in(self.root / "release" / self.require(assignment)):
            return found
        raise CourseError(f"{assignment} is not released. Run `popdyn release {assignment}`.")

    def is_released(self, assignment: str) -> bool:
        return bool(notebooks_in(self.root / "release" / assignment))

    def source(self, assignment: str) -> Path:
        """The main one of `sources`: the one named after the assignment, or else the first."""
        return _main(self.sources(assignment), assignment)

    def released(self, assignment: str) -> Path:
        """The main one of `releases`."""
        return _main(self.releases(assignment), assignment)

    def autograded(self, assignment: str, student: str, notebook: str) -> Path:
        """A student's notebook as it was graded."""
        return self.root / "autograded" / student / assignment / f"{notebook}.ipynb"

    def submitted(self, assignment: str, student: str) -> Path:
        """The folder that a student's work is collected into."""
        return self.root / "submitted" / student / assignment

    def submitters(self, assignment: str) -> list[str]:
        """The students whose work has been collected."""
        folders = (self.root / "submitted").glob("*/")
        return sorted(folder.name for folder in folders if (folder / assignment).is_dir())

    def exchange(self, action: str, assignment: str, student: str = "*", **options: Any) -> Any:
        """Runs one action of nbgrader's ExchangeFactory, such as "Collect", and returns it.

        What the action itself returned is then its `result`.
        """
        coursedir = self.coursedir
        coursedir.assignment_id, coursedir.student_id = assignment, student
        step = getattr(ExchangeFactory(config=self.config), action)(
            coursedir=coursedir, authenticator=Authenticator(config=self.config), **options
        )
        # ngshare only logs a failure, which must not pass for success.
        errors = BufferingHandler(sys.maxsize)
        errors.setLevel(logging.ERROR)
        step.log = logging.Logger("exchange")
        step.log.addHandler(errors)
        try:
            step.result = step.start()
        except (ExchangeError, OSError) as error:
            step.log.error("%s", error)
        if errors.buffer:
            causes = dict.fromkeys(" ".join(r.getMessage().split()) for r in errors.buffer[:3])
            raise CourseError(f"The exchange failed: {' '.join(causes)}")
        return step
