"""What popdyn did while nobody was looking, for the desk to show."""

import json
from contextlib import suppress
from datetime import UTC, datetime

from autograder.course.folder import Course
from autograder.files import read_regular, write_json

KEPT = 200


def note(course: Course, text: str) -> None:
    with course.lock("journal"):
        entries = [(datetime.now(UTC), text), *recent(course)][:KEPT]
        write_json(course.state / "journal.json", [(at.isoformat(), text) for at, text in entries])


def recent(course: Course) -> list[tuple[datetime, str]]:
    """The newest first."""
    with suppress(ValueError, TypeError):
        stored = json.loads(read_regular(course.state / "journal.json") or b"[]")
        return [(datetime.fromisoformat(time), text) for time, text in stored]
    return []
