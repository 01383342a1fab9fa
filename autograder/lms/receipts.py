"""What was collected from a zip for each student, and how to send feedback back."""

import json
from dataclasses import asdict, dataclass, field

from autograder.course import Course
from autograder.course.groups import receipts_folder
from autograder.exchange import timestamps
from autograder.files import write_json


@dataclass(frozen=True)
class Receipt:
    lms: str
    sender: str
    digest: str  # of the files as they came, so that the instructor's later edits survive
    attachment: int
    time: str | None  # ISO, in the course's time zone
    late: bool  # by Canvas's word
    reply_to: str | None
    members: list[str] = field(default_factory=list)  # of the group, if it is a group's
    member_ids: list[str] = field(default_factory=list)
    seen: str | None = None  # the worksheet's time, which is later if the same work came again


def save(course: Course, name: str, student: str, receipt: Receipt) -> None:
    write_json(receipts_folder(course, name) / f"{student}.json", asdict(receipt))


def current(course: Course, name: str) -> dict[str, Receipt]:
    """Receipts for work that is still there, and that the exchange has not since replaced."""
    return {
        path.stem: Receipt(**json.loads(path.read_bytes()))
        for path in sorted(receipts_folder(course, name).glob("*.json"))
        if (work := course.submitted(name, path.stem)).is_dir()
        and not (work / timestamps.SECRET).exists()
    }


def marked_late(course: Course, name: str) -> set[str]:
    """The students whom Canvas calls late, and for whom there is no time to base a penalty on."""
    return {
        student
        for student, receipt in current(course, name).items()
        if receipt.late and not (course.submitted(name, student) / timestamps.TIMESTAMP).exists()
    }
