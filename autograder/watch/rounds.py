"""The watcher's rounds. Each step can be done twice, so a kill at any point loses nothing."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from autograder.course import Course, due_dates, journal, notices
from autograder.course.settings import BY_HAND, Settings
from autograder.errors import CourseError
from autograder.exchange.collect import collect
from autograder.grades.status import standings
from autograder.grading.batch import grade
from autograder.watch import returns
from autograder.wording import listed, printable

# Some changes show in none of the places that `_signs` looks at.
FULL_ROUND_SECONDS = 600


@dataclass
class Watcher:
    root: Path
    say: Callable[[str], object]
    troubles: dict[str, str] = field(default_factory=dict)  # of the last round, by its step
    _told: set[str] = field(default_factory=set)
    _seen: dict[str, list[object]] = field(default_factory=dict)

    def round(self, now: datetime | None = None) -> None:
        """Does all that there is to do. A step that fails is told once, and tried again."""
        now = now or datetime.now(UTC)
        with self._trying("course.toml"):
            course = Course.open(self.root)
            with course.lock("watch"):
                with self._trying("due dates"):
                    due_dates.take_in_changes(course)
                    notices.post(course)
                for name in course.assignments():
                    with self._trying(name):
                        self._attend(Course.open(self.root), name, now)

    def forever(self, seconds: float) -> None:
        while True:
            self.round()
            time.sleep(seconds)

    def _attend(self, course: Course, name: str, now: datetime) -> None:
        if not course.is_released(name):
            return
        # Twice after each change, since a student's files may still have been on their way.
        signs, earlier = _signs(course, name, now), self._seen.pop(name, [])
        if earlier != [signs, signs]:
            with self._trying(f"collecting {name}"):
                self._collect(course, name)
            with self._trying(f"grading {name}"):
                self._grade(course, name)
            with self._trying(f"returning {name}"):
                self._return(course, name, now)
        self._seen[name] = [*earlier[-1:], signs]

    def _collect(self, course: Course, name: str) -> None:
        with course.lock("grading"):
            found = collect(course, name, expected=False)
        if arrived := sorted(found.new + found.replaced):
            self._tell(f"Collected {name} from {listed(arrived, 8)}.")
        for note in found.notes:
            self._tell_once(f"{name}: {note}")

    def _grade(self, course: Course, name: str) -> None:
        collected = set(course.submitters(name))
        everyone = standings(course, name) if collected else []
        if new := sorted(collected & {s.student for s in everyone if s.status == "ungraded"}):
            self._tell("\n".join(grade(course, name, students=new).lines()))

    def _return(self, course: Course, name: str, now: datetime) -> None:
        returned = returns.give_what_is_due(course, name, now)
        if returned.sent:
            self._tell(f"Returned feedback on {name} to {listed(returned.sent, 8)}.")
        for who in returned.withheld:
            self._tell_once(
                f"{who} handed {name} in again after their last feedback. It is graded, and "
                f"`popdyn feedback {name}` returns it.",
            )

    @contextmanager
    def _trying(self, step: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # whatever one step meets, the others go on
            text = str(error) if isinstance(error, CourseError) else repr(error)
            if self.troubles.get(step) != text:
                self._tell(f"Trouble with {step}: {text}")
            self.troubles[step] = text
        else:
            self.troubles.pop(step, None)

    def _tell_once(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            self._tell(text)

    def _tell(self, text: str) -> None:
        text = "\n".join(map(printable, text.split("\n")))
        self.say(text)
        with suppress(OSError):  # a full disk may be the very trouble
            journal.note(Course(self.root, Settings()), text)


def _signs(course: Course, name: str, now: datetime) -> object:
    """Changes when there may be something to do, and is far quicker than finding out."""
    if course.settings.exchange == "site":  # it may be a service, which has to be asked
        return now
    inbound = Path(course.config.Exchange.root, course.settings.id, "inbound")
    watched = [
        course.root / "course.toml",
        *[course.root / "gradebook.db"] * (course.settings.feedback_when != BY_HAND),  # for marks
        *course.root.glob(f"submitted/*/{name}"),
        *course.root.glob(f"release/{name}/*"),
        *course.root.glob(f"source/{name}/*"),
        *inbound.glob(f"*+{name}+*"),
    ]
    changed = set()
    for path in watched:
        with suppress(OSError):
            changed.add((path, os.lstat(path).st_ctime_ns))
    passed = sum(end <= now for end in returns.deadlines(course, name))
    return changed, passed, now.timestamp() // FULL_ROUND_SECONDS
