"""Collect a Canvas or Moodle download into submitted/<student>/<name>/."""

import errno
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from autograder.course import Course, due_dates
from autograder.errors import CourseError
from autograder.exchange import timestamps
from autograder.files import digest_files, next_shelf, regular_files
from autograder.lms import download, people, receipts
from autograder.lms.groups import group_notes, members_of, read_groups, share, typed_ids
from autograder.lms.lateness import lateness_notes
from autograder.lms.matching import Unmatched, match_uploads
from autograder.lms.people import Person
from autograder.lms.receipts import Receipt
from autograder.lms.uploads import Upload, sort_uploads
from autograder.lms.worksheet import read_worksheet, remember_maximum
from autograder.wording import count, listed

BAD_NAME = (errno.ENAMETOOLONG, errno.EEXIST, errno.ENOTDIR, errno.EISDIR, errno.EINVAL)
# The call as it stands in a notebook's JSON, where a quote or a new line has a backslash.
OWN_NUMBERS = re.compile(rb"""own_numbers\((?:\\n",\s*"|\\n|\s)*(?:\\"|')([\w.-]+)""")
MAX_BYTES = 20 * 2**20  # of a notebook, searched for that call


@dataclass(frozen=True)
class Collection:
    collected: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    unmatched: list[str] = field(default_factory=list)  # each says why, and what to do
    notes: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        return [
            f"Collected {count(self.collected, 'submission')}; {len(self.unchanged)} unchanged.",
            *self.notes,
            *(f"Not collected: {sentence}" for sentence in self.unmatched),
        ]


def collect_zip(
    course: Course,
    name: str,
    file: Path,
    *,
    worksheet: Path | None = None,
    groups: Path | None = None,
) -> Collection:
    """Collect each upload that is surely a student's or a group's, and newer than what is here.

    `groups` lists each student's group, for when no worksheet does.
    """
    course.require(name)
    file = Path(file)
    zone = course.settings.timezone
    participants = read_worksheet(Path(worksheet), zone) if worksheet else None
    roster = people.enrolled(course)
    if not roster:
        raise CourseError("The roster is empty. Import the LMS's class list with `popdyn roster`.")
    grouped, strangers = read_groups(Path(groups), roster) if groups else ({}, [])
    if grouped and any(row.group for row in (participants or {}).values()):
        raise CourseError("The worksheet says who is in each group. Leave out --groups.")
    before = receipts.current(course, name)
    state = people.state_folder(course)
    state.mkdir(parents=True, exist_ok=True)

    with download.opened(file) as zipped, TemporaryDirectory(dir=state) as staging:
        uploads, strays = sort_uploads(download.files_in(zipped), course.sources(name))
        if not uploads:
            raise CourseError(
                f"{file.name} has no file named as Canvas or Moodle names a submission. Use the "
                "zip from the LMS's page for the assignment, with anonymous grading turned off."
            )
        matched, unmatched = match_uploads(uploads, roster, participants, before)
        matched, divided = share(matched, grouped)
        unmatched += divided + [f"{path!r}: its name doesn't say whose it is." for path in strays]
        result = Collection(unmatched=unmatched, notes=strangers)
        # Everything is unpacked first, so that a damaged zip changes nothing.
        for student, upload in list(matched.items()):
            if not _unpack(upload, Path(staging, student)):
                del matched[student]
                unmatched.append(
                    f"{upload.label}: a file's name is too long, or is also a folder's. "
                    "Rename it in the zip."
                )
        distinct = {upload.group or student: student for student, upload in matched.items()}
        require_same_lesson(course, name, [Path(staging, s) for s in distinct.values()], file.name)
        had_work = set(course.submitters(name))
        rows = {
            student: participants[upload.sender]
            for student, upload in matched.items()
            if participants and upload.lms == "moodle"
        }
        for student, upload in sorted(matched.items()):
            staged = Path(staging, student)
            time = rows[student].time if student in rows else None
            members = [roster[who] for who in members_of(matched, student)]
            receipt = _receipt(upload, staged, time, members)
            try:
                is_new = _deliver(course, name, student, staged, receipt, before.get(student))
            except Unmatched as why:
                unmatched.append(f"{upload.label}: {why}.")
                continue
            (result.collected if is_new else result.unchanged).append(student)
            if older := [repr(str(file.path)) for file in upload.superseded]:
                result.notes.append(f"{student}: took the last attempt, and left {listed(older)}.")
    if len(stated := {row.maximum for row in rows.values()}) == 1 and (maximum := stated.pop()):
        remember_maximum(course, name, maximum)
    result.notes.extend(_class_notes(course, name, set(roster), had_work & {*result.collected}))
    result.notes.extend(group_notes(matched, roster))
    result.notes.extend(lateness_notes(course, name, result.collected + result.unchanged, rows))
    return result


def _class_notes(course: Course, name: str, roster: set[str], changed: set[str]) -> list[str]:
    notes = []
    if changed:
        notes.append(f"New work, or a new time, replaces what was here: {listed(sorted(changed))}.")
    if absent := sorted(roster - set(course.submitters(name))):
        notes.append(f"No work from {count(absent, 'student')}: {listed(absent)}.")
    return notes + due_dates.unused_extensions(course, name)


def _unpack(upload: Upload, folder: Path) -> bool:
    try:
        for file in upload.files:
            download.unpack(file.member, folder / file.path)
    except OSError as error:
        if error.errno in BAD_NAME:
            return False
        raise CourseError(f"Nothing was collected: {error.strerror}.") from None
    return True


def _digest(folder: Path) -> str:
    files = {path.relative_to(folder).as_posix(): path for path in regular_files(folder)}
    work = ((name, files[name].read_bytes()) for name in sorted(files.keys() - {*timestamps.NAMES}))
    return digest_files(work, lambda name: ascii(name).encode())


def _receipt(upload: Upload, staged: Path, time: datetime | None, members: list[Person]) -> Receipt:
    return Receipt(
        lms=upload.lms,
        sender=upload.sender,
        digest=_digest(staged),
        attachment=upload.newest.attachment,
        time=time.isoformat() if time else None,
        late=upload.newest.late,
        reply_to=upload.reply_to,
        members=[member.id for member in members],
        member_ids=typed_ids(members),
        seen=time.isoformat() if time else None,
    )


def _deliver(
    course: Course, name: str, student: str, staged: Path, new: Receipt, old: Receipt | None
) -> bool:
    """Put the staged work in place, unless it is there already. Say whether anything changed."""
    folder = course.submitted(name, student)
    if old and old.digest == new.digest:
        # The same work sent again is not late. Clock times are compared, without their
        # offsets, so that correcting the course's time zone corrects the timestamps.
        if old.time and (not new.time or new.time[:19] > old.time[:19]):
            new = replace(new, time=old.time, seen=new.seen or old.seen)
        if new.attachment < old.attachment:
            new = old
        if new.time != old.time:
            _stamp(folder, new)
        if new != old:
            receipts.save(course, name, student, new)
        return new.time != old.time
    if folder.is_dir() and _digest(folder) == new.digest:
        if not (folder / timestamps.TIMESTAMP).exists():
            _stamp(folder, new)
        receipts.save(course, name, student, new)
        return False
    if folder.is_dir() and any(folder.iterdir()):
        _require_newer(folder, new, old)
        folder.rename(next_shelf(people.state_folder(course) / "replaced" / name / student))
    _stamp(staged, new)
    folder.parent.mkdir(parents=True, exist_ok=True)
    staged.replace(folder)
    receipts.save(course, name, student, new)
    return True


def _require_newer(folder: Path, new: Receipt, old: Receipt | None) -> None:
    there = timestamps.time_of(folder)
    newer: bool | None  # None when there is no telling
    if old and old.attachment and new.attachment:
        newer = new.attachment >= old.attachment
    elif there and new.time:
        newer = datetime.fromisoformat(new.time) >= there
    else:
        # With no times, Moodle's latest download stands, as does a file after a typed entry.
        newer = True if old and not there and new.attachment >= old.attachment else None
    if not newer:
        age = "newer work" if newer is False else "other work, which may be newer"
        times = ", or give --worksheet" if there and new.lms == "moodle" and not new.time else ""
        raise Unmatched(
            f"{folder.parent.name} already has {age}. To take this upload, move "
            f"{Path(*folder.parts[-3:])} away and collect again{times}"
        )


def _stamp(folder: Path, receipt: Receipt) -> None:
    if receipt.time:
        timestamps.write_time(folder, datetime.fromisoformat(receipt.time))


def require_same_lesson(course: Course, name: str, uploads: list[Path], filename: str) -> None:
    """Notice the zip of another assignment, before it replaces everyone's work on this one.

    One student's wrong notebook is for grading to set aside. Most of a class's is a mix-up.
    """
    ours = {lesson for path in course.sources(name).values() for lesson in _lessons(path)}
    others: Counter[str] = Counter()
    for folder in uploads:
        notebooks = [path for path in regular_files(folder) if path.suffix == ".ipynb"]
        named = {lesson for path in notebooks for lesson in _lessons(path)}
        if ours and not named & ours:
            others.update(named)
    for other, many in others.most_common(1):
        if many > max(1, len(uploads) / 2):
            raise CourseError(
                f"Nothing was collected: {many} of the {len(uploads)} uploads in {filename} are "
                f"work on {other}, not on {name}. Check the assignment's name and the download."
            )


def _lessons(notebook: Path) -> set[str]:
    with notebook.open("rb") as file:
        return {found.decode() for found in OWN_NUMBERS.findall(file.read(MAX_BYTES))}
