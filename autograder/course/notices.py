"""Leaves in the exchange what students' notebooks tell them: due dates, and corrections.

popdyn_helpers.notebook.corrections reads it. An exchange that is not a folder gets none.
"""

import json
import os
import pwd
import struct
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from autograder.course.folder import Course
from autograder.errors import CourseError
from autograder.files import read_json, read_regular, write_whole
from popdyn_helpers.notebook import editions
from popdyn_helpers.notebook.corrections import USUAL_EXCHANGE

ACCOUNTS = ".popdyn/accounts.json"
ACL = "system.posix_acl_access"
PADDED = 4096  # so that a file's size does not tell who has an extension


def hub_accounts(root: Path) -> dict[str, str]:
    """The id of each person for whom `popdyn hub` made an account, by its Unix name."""
    return read_json(root / ACCOUNTS)


def post(course: Course) -> None:
    """Call it before a release as well as after, so that the edition it replaces is noted."""
    folder = _folder(course)
    released = [
        name for name in course.assignments() if (folder.parent / "outbound" / name).is_dir()
    ]
    if not released:
        return
    try:
        with course.lock("notices"):
            _make(folder, 0o755)
            own = _post_extensions(course, folder / "own")
            for name in released:
                earlier = editions_of(course, name)
                with suppress(ValueError, LookupError, FileNotFoundError):  # it is being replaced
                    now = editions.of(folder.parent / "outbound" / name)
                    earlier += [now] * (bool(now["cells"]) and now not in earlier)
                notice = {
                    "due": _spelled(course.settings.due(name)),
                    "own": own,
                    "editions": earlier,
                }
                path, content = folder / f"{name}.json", json.dumps(notice).encode()
                if read_regular(path) != content:
                    write_whole(path, content)
                    path.chmod(0o644)
    except OSError as error:
        raise CourseError(f"Cannot post due dates in {folder}: {error.strerror}.") from None


def editions_of(course: Course, name: str) -> list[editions.Edition]:
    """Each version that students may have fetched, the oldest first."""
    with suppress(ValueError, LookupError, TypeError):
        return list(json.loads(read_regular(_folder(course) / f"{name}.json") or b"")["editions"])
    return []


def _post_extensions(course: Course, folder: Path) -> bool:
    """In a file for each of the hub's accounts, which no other student can read."""
    settings, wanted = course.settings, {}
    for unix, student in hub_accounts(course.root).items():
        dates = {name: settings.due(name, student) for name in settings.extensions}
        own = {name: _spelled(due) for name, due in dates.items() if due != settings.due(name)}
        with suppress(KeyError):
            wanted[pwd.getpwnam(unix).pw_uid] = json.dumps(own).ljust(PADDED).encode()
    paths = {uid: folder / f"{uid}.json" for uid in wanted}
    if all(read_regular(path) == wanted[uid] and _is_for(path, uid) for uid, path in paths.items()):
        return bool(wanted)
    _make(folder, 0o711)
    try:
        for uid, path in paths.items():  # all of them, or their times would tell
            write_whole(path, wanted[uid], private_to=(os.geteuid(), os.getegid()))
            os.setxattr(path, ACL, _acl(uid))
    except OSError:  # a file system with no access lists
        return False
    return True


def _acl(uid: int) -> bytes:
    """Linux's form of `user::rw-, user:UID:r--, group::---, mask::r--, other::---`.

    Unlike giving the file away, that takes no root.
    """
    entries = ((0x01, 6, -1), (0x02, 4, uid), (0x04, 0, -1), (0x10, 4, -1), (0x20, 0, -1))
    packed = (struct.pack("<HHI", tag, rights, who % 2**32) for tag, rights, who in entries)
    return struct.pack("<I", 2) + b"".join(packed)


def _is_for(path: Path, uid: int) -> bool:
    with suppress(OSError):
        return os.getxattr(path, ACL) == _acl(uid)
    return False


def _folder(course: Course) -> Path:
    root = course.config.Exchange.get("root", USUAL_EXCHANGE)
    return Path(root, course.settings.id, "notices")


def _make(folder: Path, mode: int) -> None:
    if not folder.is_dir():
        folder.mkdir()
        folder.chmod(mode | folder.parent.stat().st_mode & 0o2020)  # as shared as the exchange is


def _spelled(due: datetime | None) -> str:
    return f"{due:%A, %B} {due.day}, {due:%Y, at %H:%M %Z}" if due else ""
