"""Collects from nbgrader's file exchange by what a student cannot choose: owner and real time.

A student picks the name of the folder that they hand in, and with it the id and the time that
nbgrader believes. They can also leave links in it, which nbgrader's own copy would follow.
"""

import hashlib
import os
import pwd
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from fnmatch import fnmatch, fnmatchcase
from pathlib import Path

from nbgrader.api import Gradebook
from nbgrader.exchange.default import ExchangeCollect
from nbgrader.utils import parse_utc

from autograder.course import Course, due_dates, notices
from autograder.exchange import timestamps
from autograder.files import (
    digest,
    open_unfollowed,
    read_json,
    write_json,
)

ACCOUNTS = notices.ACCOUNTS
hub_accounts = notices.hub_accounts


@dataclass(frozen=True)
class Attempt:
    folder: Path
    student: str
    time: datetime
    owner: int
    digest: str | None = None  # of what it held at that time. Staff's word needs none
    notes: tuple[str, ...] = ()


class CollectByOwner(ExchangeCollect):
    """Takes each student's last attempt. `notes` then lists what the instructor should know."""

    def init_src(self) -> None:
        if not self.coursedir.course_id:
            self.fail("There is no course id. Mend course.toml.")
        inbound = Path(self.root, self.coursedir.course_id, "inbound")
        if not os.access(inbound, os.R_OK | os.X_OK):
            self.fail(f"cannot read {inbound}. Release the assignment, and collect as that user.")
        self.notes: list[str] = []
        self.staff = {0, os.geteuid(), inbound.stat().st_uid}
        with Gradebook(self.coursedir.db_url, self.coursedir.course_id) as gradebook:
            roster = {student.id.lower(): student.id for student in gradebook.students}
            self.due = self._due_dates(gradebook)
        self.ids = roster | hub_accounts(Path(self.coursedir.root))
        # Restoring a backup of the exchange moves every time on, and must make nobody late. So
        # each folder's digest is kept with the time at which it was first seen to hold that.
        log = Path(self.coursedir.root, ".popdyn", f"attempts-{self.coursedir.assignment_id}.json")
        self.seen: dict[str, list[str]] = read_json(log)
        self.attempts: dict[str, Attempt] = {}
        for folder in sorted(inbound.iterdir()):
            if f"+{self.coursedir.assignment_id}+" not in folder.name:
                continue
            try:
                attempt = self._identify(folder)
            except (OSError, ValueError, OverflowError) as error:
                self._note(f"Passed over {folder.name!r} in the exchange: {error}.")
                continue
            last = self.attempts.get(attempt.student)
            chosen = self.coursedir.student_id or "*"
            wanted = chosen == attempt.student or fnmatchcase(attempt.student, chosen)
            if wanted and (last is None or self._rank(attempt) > self._rank(last)):
                self.attempts[attempt.student] = attempt
        write_json(log, self.seen)

    def copy_files(self) -> None:
        for student, attempt in sorted(self.attempts.items()):
            try:
                self._take(attempt)
            except (OSError, ValueError) as error:
                self._note(f"{student}: could not collect {attempt.folder.name!r}: {error}.")

    def _due_dates(self, gradebook: Gradebook) -> Callable[[str], datetime | None]:
        """Each student's, with any extension, if `before_duedate` asks for work on time."""
        if not self.before_duedate:
            return lambda _: None
        course, name = Course.open(self.coursedir.root), self.coursedir.assignment_id
        due_dates.apply(course, gradebook, name)  # which takes in a date set in the Formgrader
        return lambda student: course.settings.due(name, student)

    def _rank(self, attempt: Attempt) -> tuple[bool, datetime]:
        due = self.due(attempt.student)
        return due is not None and attempt.time <= due, attempt.time

    def _note(self, text: str) -> None:
        self.notes.append(text)
        self.log.warning("%s", text)

    def _identify(self, folder: Path) -> Attempt:
        status = folder.lstat()
        if not stat.S_ISDIR(status.st_mode):
            raise ValueError("it is not a folder")
        named, _, rest = folder.name.partition(f"+{self.coursedir.assignment_id}+")
        try:
            claimed = parse_utc(rest.partition("+")[0]).replace(tzinfo=UTC)
        except (ValueError, OverflowError, TypeError):
            claimed = None
        if status.st_uid in self.staff:
            if claimed is None or not named or named.startswith("."):
                raise ValueError("its name gives no student and time")
            return Attempt(folder, named, claimed, status.st_uid)
        try:
            user = pwd.getpwuid(status.st_uid).pw_name
        except KeyError:
            raise ValueError(f"its owner, user {status.st_uid}, has no account") from None
        work = self._read(folder, status.st_uid)
        if self.seen.get(folder.name, [""])[0] != (held := work.digest):
            self.seen[folder.name] = [held, work.changed.isoformat()]
        time = datetime.fromisoformat(self.seen[folder.name][1])
        notes = []
        login = user if user.lower() in self.ids else _login(user, self.ids)
        student = self.ids.get(login.lower(), login)
        if self.check_owner and named.lower() not in (user.lower(), student.lower()):
            notes.append(f"was labeled as the work of {named!r}, and is collected as their own")
        if claimed is None or abs((time - claimed).total_seconds()) > 120:
            notes.append(
                f"was labeled {rest.partition('+')[0]!r}, but last changed at "
                f"{time:%Y-%m-%d %H:%M} UTC, which is the time that counts"
            )
        return Attempt(folder, student, time, status.st_uid, held, tuple(notes))

    def _read(self, folder: Path, owner: int) -> "HandedIn":
        room = 1000 * self.coursedir.max_dir_size
        return read_owned(folder, owner, self.coursedir.ignore, room)

    def _take(self, attempt: Attempt) -> None:
        coursedir = self.coursedir
        destination = Path(
            coursedir.format_path(
                coursedir.submitted_directory, attempt.student, coursedir.assignment_id
            )
        )
        if destination.exists() and not self._replaces(attempt, destination):
            return
        work = self._read(attempt.folder, attempt.owner)
        if attempt.digest not in (None, work.digest):
            raise ValueError(CHANGING)
        with tempfile.TemporaryDirectory(dir=coursedir.root, prefix=".collecting") as scratch:
            copy = Path(scratch, "new")
            for name, data in work.files.items():
                if why := self._unwanted(name, len(data)):
                    work.left_out.append(f"{str(name)!r}, which {why}")
                elif name.parts[0] != timestamps.TIMESTAMP:
                    (copy / name).parent.mkdir(parents=True, exist_ok=True)
                    (copy / name).write_bytes(data)
            timestamps.write_time(copy, attempt.time)
            destination.parent.mkdir(parents=True, exist_ok=True)
            for path in (copy, *copy.rglob("*")) if coursedir.groupshared else ():
                path.chmod(path.stat().st_mode | (0o2770 if path.is_dir() else 0o660))
            if destination.exists():
                shutil.move(destination, Path(scratch, "old"))
            shutil.move(copy, destination)
        self.log.info("Collected: %s %s", attempt.student, coursedir.assignment_id)
        for note in attempt.notes:
            self._note(f"{attempt.student}: the submission {note}.")
        for what in work.left_out:
            self._note(f"{attempt.student}: left out {what}.")

    def _unwanted(self, name: Path, size: int) -> str | None:
        if str(name) in timestamps.NAMES:
            return None
        if not any(fnmatch(name.name, pattern) for pattern in self.coursedir.include):
            return "is not in CourseDirectory.include"
        is_large = size > 1000 * self.coursedir.max_file_size
        return "is over CourseDirectory.max_file_size" if is_large else None

    def _replaces(self, attempt: Attempt, destination: Path) -> bool:
        if before := timestamps.time_of(destination):
            if self.before_duedate:  # as in nbgrader, it needs no `update`
                return self._rank(attempt) > self._rank(replace(attempt, time=before))
            return self.update and attempt.time > before
        if has_work := any(destination.iterdir()):  # from Canvas, say, or put there by hand
            self._note(
                f"{attempt.student}: kept the work that is here, which has no time and may be "
                "newer than that in the exchange. To take that instead, move "
                f"{Path(*destination.parts[-3:])} away and collect again."
            )
        return not has_work


def _login(user: str, roster: Iterable[str]) -> str:
    """The login behind a Unix name, which The Littlest JupyterHub prefixes and may shorten."""
    for login in roster:
        full = f"jupyter-{login}"
        if user == f"{full[:26]}-{hashlib.sha256(full.encode()).hexdigest()[:5]}":
            return login
    return user.removeprefix("jupyter-")


MAX_ENTRIES = 2000
MAX_DEPTH = 8
CHANGING = "it changed while it was read. Collect again"


@dataclass(frozen=True)
class HandedIn:
    files: dict[Path, bytes]
    left_out: list[str]  # each with the reason
    changed: datetime  # the kernel alone sets a file's change time, and moves it on at any edit

    @property
    def digest(self) -> str:
        sums = [(str(name), hashlib.sha256(data).digest()) for name, data in self.files.items()]
        return digest([ascii(sorted(sums)).encode()])


def read_owned(folder: Path, owner: int, ignored: list[str], room: int) -> HandedIn:
    """The owner's plain files, up to `room` bytes in all. No link is followed."""

    def wanted(names: list[str]) -> list[str]:
        return sorted(n for n in names if not any(fnmatch(n, pattern) for pattern in ignored))

    files, left_out = {}, []
    entries, changed = 0, folder.lstat().st_ctime
    for path, folders, names, descriptor in os.fwalk(folder):
        within = Path(path).relative_to(folder)
        folders[:] = wanted(folders)
        entries += len(folders) + len(names)
        if entries > MAX_ENTRIES or len(within.parts) > MAX_DEPTH:
            raise ValueError(f"it has over {MAX_ENTRIES} files or {MAX_DEPTH} nested folders")
        for name in wanted(names):
            found = os.stat(name, dir_fd=descriptor, follow_symlinks=False)
            if not stat.S_ISREG(found.st_mode) or found.st_uid != owner:
                left_out.append(f"{str(within / name)!r}, which is not their own plain file")
            elif found.st_size > room:
                left_out.append(f"{str(within / name)!r}, which is too large")
            else:
                with open_unfollowed(name, descriptor) as file:
                    if not os.path.samestat(found, os.fstat(file.fileno())):
                        raise ValueError(CHANGING)
                    files[within / name] = file.read(found.st_size)
                    changed = max(changed, os.fstat(file.fileno()).st_ctime)
                room -= found.st_size
        changed = max(changed, os.fstat(descriptor).st_ctime)
    return HandedIn(files, left_out, datetime.fromtimestamp(changed, UTC))
