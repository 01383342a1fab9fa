"""Files that a crash can't leave half written, and folders whose links are not followed."""

import fcntl
import hashlib
import json
import os
import secrets
import shutil
import stat
import subprocess
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO


def write_whole(path: Path, content: bytes, private_to: tuple[int, int] | None = None) -> None:
    """Replace a file in one step, so that a reader sees the old one or the new one.

    `private_to` is the user and group of a file that nobody else may read.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{secrets.token_hex(4)}.partial")
    flags, mode = os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600 if private_to else 0o666
    try:
        with open(os.open(partial, flags, mode), "wb") as file:
            file.write(content)
            if private_to:
                os.fchown(file.fileno(), *private_to)
        partial.replace(path)
    except BaseException:
        partial.unlink(missing_ok=True)
        raise


def write_json(path: Path, value: object) -> None:
    write_whole(path, json.dumps(value).encode())


def read_json(path: Path) -> dict[str, Any]:
    """One of our own files. Until it is first written, it is empty."""
    return json.loads(path.read_bytes()) if path.exists() else {}


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Each by its path within the folder."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """One holder at a time. No lock file is made, which root would leave closed to others."""
    held = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(held, fcntl.LOCK_EX)
        yield
    finally:
        os.close(held)


def open_unfollowed(path: Path | str, folder: int | None = None) -> BinaryIO:
    """Safe even if the file is swapped for a link or a pipe after it was listed."""
    return open(os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK, dir_fd=folder), "rb")


def read_regular(path: Path, most: int = 2**40) -> bytes | None:
    """What an ordinary file of at most so many bytes holds. None for a link, or anything else."""
    try:
        with open_unfollowed(path) as file:
            status = os.fstat(file.fileno())
            fits = stat.S_ISREG(status.st_mode) and status.st_size <= most
            return file.read(status.st_size) if fits else None
    except OSError:
        return None


def walk(
    folder: Path,
    passed_over: type[OSError] | tuple[type[OSError], ...] = (),
    enter: Callable[[os.DirEntry[str]], object] = bool,
) -> Iterator[os.DirEntry[str]]:
    """All that is under a folder, in a fixed order, with no link followed.

    A folder that can't be listed raises its error, unless that is of a kind `passed_over`.
    """
    pending = [] if folder.is_symlink() else [str(folder)]
    while pending:
        try:
            entries = sorted(os.scandir(pending.pop()), key=lambda entry: entry.name)
        except passed_over:
            continue
        for entry in entries:
            yield entry
            if entry.is_dir(follow_symlinks=False) and enter(entry):
                pending.append(entry.path)


def regular_files(folder: Path) -> Iterator[Path]:
    """The ordinary files under a folder: no link, pipe or device."""
    return (Path(e) for e in walk(folder, OSError) if e.is_file(follow_symlinks=False))


def visible_files(folder: Path) -> dict[str, Path]:
    """The files in one of our own or the instructor's folders, who may link them in, by name."""
    paths = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
    return {
        path.as_posix(): folder / path
        for path in paths
        if not any(part.startswith((".", "__pycache__")) for part in path.parts)
    }


def digest(parts: Iterable[bytes]) -> str:
    """Teaching folders store digests, so what a caller feeds in must never change."""
    total = hashlib.sha256()
    for part in parts:
        total.update(part)
    return total.hexdigest()


def digest_files(
    files: Iterable[tuple[str, bytes]], spell: Callable[[str], bytes] = os.fsencode, *more: bytes
) -> str:
    """A digest of names and contents."""
    return digest([*(spell(name) + hashlib.sha256(data).digest() for name, data in files), *more])


def digest_folder(folder: Path) -> str:
    return digest_files((name, path.read_bytes()) for name, path in visible_files(folder).items())


def next_shelf(shelves: Path) -> Path:
    """The first of 1, 2, 3 and so on that is free there, for work that is being replaced."""
    shelves.mkdir(parents=True, exist_ok=True)
    return next(path for n in count(1) if not (path := shelves / str(n)).exists())


def remove_tree(folder: Path) -> None:
    try:
        shutil.rmtree(folder)
    except (OSError, RecursionError):  # student code can make folders unreadable, or very deep
        if folder.exists():
            subprocess.run(["chmod", "-R", "u+rwX", folder], capture_output=True)
            subprocess.run(["rm", "-rf", folder], capture_output=True)
