"""Each member of the LMS's course has one id here, given once, since their numbers come from it."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from autograder.course import Course
from autograder.errors import CourseError
from autograder.files import locked, read_json, write_whole
from autograder.lms import people
from autograder.lms.people import Person, unpadded

STUDENT, ASSISTANT, INSTRUCTOR, NOBODY = "student", "assistant", "instructor", ""
# A role in the course. One at the institution, which Canvas also sends, gives no right here.
ROLE = re.compile(r"(?:http://purl\.imsglobal\.org/vocab/lis/v2/membership(?:/\w+)?#)?(\w+)")
ROLES = {"TeachingAssistant": ASSISTANT, "Instructor": INSTRUCTOR, "Learner": STUDENT}


@dataclass
class Member:
    id: str
    role: str
    launched_as: str = ""


@dataclass
class Link:
    """What launches and member lists have told us."""

    issuer: str = ""
    course: str = ""
    members_url: str = ""
    grades: dict[str, Any] = field(default_factory=dict)  # the service's address and scopes
    columns: dict[str, str] = field(default_factory=dict)  # a link's line item -> its lesson
    members: dict[str, Member] = field(default_factory=dict)  # by the LMS's id for them

    def staff(self) -> list[Member]:
        return [each for each in self.members.values() if each.role in (ASSISTANT, INSTRUCTOR)]


def _path(course: Course) -> Path:
    return people.state_folder(course) / "lti.json"


def recall(course: Course) -> Link:
    stored = read_json(_path(course))
    known = {user: Member(**member) for user, member in stored.pop("members", {}).items()}
    return Link(**stored, members=known)


def save(course: Course, path: Path, content: bytes) -> None:
    """The hub is root, and must leave the file to the owner of the teaching folder."""
    owner = course.root.stat()
    write_whole(path, content, (owner.st_uid, owner.st_gid if os.geteuid() == 0 else -1))


@contextmanager
def changing(course: Course) -> Iterator[Link]:
    _path(course).parent.mkdir(parents=True, exist_ok=True)
    with locked(_path(course).parent):
        link = recall(course)
        before = asdict(link)
        yield link
        if asdict(link) != before:
            save(course, _path(course), json.dumps(asdict(link), indent=1).encode())


def role_in(roles: Iterable[str]) -> str:
    names = {found[1] for found in map(ROLE.fullmatch, roles) if found}
    return next((role for name, role in ROLES.items() if name in names), NOBODY)


def enroll(
    course: Course, link: Link, entries: Iterable[Mapping[str, Any]], *, launch: bool = False
) -> list[str]:
    """Takes entries of a member list into `link` and the roster. Returns what is in doubt."""
    roster, doubts = people.enrolled(course), []
    assistants = {name.strip().lower() for name in course.settings.assistants}
    students, staff = {}, set()
    for entry in entries:
        user, person = str(entry["user_id"]), _person(entry)
        is_active = entry.get("status", "Active") == "Active"
        role = role_in(entry.get("roles") or ()) if is_active else NOBODY
        if user not in link.members:
            if role == NOBODY:
                continue
            try:
                link.members[user] = Member(_new_id(user, person, link, roster, assistants), role)
            except CourseError as error:
                doubts.append(str(error))
                continue
        member = link.members[user]
        # Moodle lists a non-editing teacher as a learner, so a launch or course.toml must tell.
        if launch:
            member.launched_as = role
        elif role == STUDENT:
            role = member.launched_as or role
        member.role = ASSISTANT if role and member.id.lower() in assistants else role
        if member.role == STUDENT:
            students[member.id] = person
        elif member.role != NOBODY:
            staff.add(member.id)
    _update_roster(course, roster, students, staff)
    return doubts


def _person(entry: Mapping[str, Any]) -> Person:
    def text(key: str) -> str:
        return " ".join(str(entry.get(key) or "").split())

    first, _, last = text("name").rpartition(" ")
    return Person(
        id="",
        first_name=text("given_name") or first,
        last_name=text("family_name") or last,
        email=text("email"),
        login=text("ext_user_username"),
        number=text("lis_person_sourcedid"),
    )


def _new_id(
    user: str, new: Person, link: Link, roster: Mapping[str, Person], assistants: set[str]
) -> str:
    """The id that a class list already gave them, or else one that nobody has."""
    taken = {member.id.lower() for member in link.members.values()}
    unclaimed = [person for person in roster.values() if person.id.lower() not in taken]
    found = [person.id for person in unclaimed if _is_same(person, new)]
    if len(found) > 1:
        raise CourseError(
            f"{new.name or user} could be {' or '.join(found)} on the roster. "
            "The instructor must remove or correct one of them."
        )
    if found:
        return found[0]
    taken |= {student.lower() for student in roster}
    base = "u" + hashlib.sha256(user.encode()).hexdigest()[:8]
    for text in (new.number, new.email, new.login):  # the last that will do
        with suppress(ValueError):
            wanted = people.student_id(text)
            # People choose their own email, which must not make them an assistant.
            base = wanted if wanted not in assistants or text == new.login else base
    spellings = (base if n == 1 else f"{base[:28]}-{n}" for n in count(1))
    return next(spelling for spelling in spellings if spelling not in taken)


def _is_same(old: Person, new: Person) -> bool:
    if old.login and new.login:  # unlike the rest, a username is not its owner's to change
        return old.login.casefold() == new.login.casefold()
    if old.number and new.number and unpadded(old.number) != unpadded(new.number):
        return False
    if old.identifiers() & new.identifiers():
        return True
    if unpadded(old.id) in (unpadded(value) for value in (new.login, new.number) if value):
        return True
    return not old.email and old.id.casefold() == new.email.partition("@")[0].casefold()


def _update_roster(
    course: Course, roster: Mapping[str, Person], students: Mapping[str, Person], staff: set[str]
) -> None:
    """Nobody who has handed in work is ever taken off it."""
    with course.gradebook() as gradebook:
        for student, person in students.items():
            told = {n: v for n in ("first_name", "last_name", "email") if (v := getattr(person, n))}
            old = roster.get(student)
            if old is None or any(getattr(old, name) != value for name, value in told.items()):
                gradebook.update_or_create_student(student, **told)
        for name in staff & set(roster):
            has_work = (course.root / "submitted" / name).exists()
            if not has_work and not gradebook.find_student(name).submissions:
                gradebook.remove_student(name)
