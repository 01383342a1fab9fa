"""Changes settings in course.toml, and keeps its comments and its order."""

import codecs
import copy
import os
import tempfile
import tomllib
from collections.abc import Callable, Iterator, Mapping, MutableMapping, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from autograder.course import settings
from autograder.course.folder import Course
from autograder.errors import CourseError
from autograder.files import write_whole

Key = tuple[str, ...]  # a table, then one or two names within it
Changes = Mapping[Key, Any]  # None removes the key


def change(course: Course, changes: Changes | Callable[[Course], Changes]) -> Course:
    """Makes all of the changes or none, and returns the course as it then is.

    Changes that depend on the present settings are given as a function of the course, so that
    nobody else's edit can come between the reading and the writing.
    """
    path = (course.root / "course.toml").resolve()
    with course.lock("settings"):
        course = Course.open(course.root)
        text = settings.toml_text(path)
        for key, value in (changes(course) if callable(changes) else changes).items():
            text = _edited(text, key, value)
        with tempfile.TemporaryDirectory(dir=course.state) as scratch:
            draft = Path(scratch, "course.toml")
            draft.write_text(text, encoding="utf-8")
            changed = settings.read(draft, course.assignments())
        try:
            before, status = path.read_bytes(), path.stat()
            text = text.replace("\n", "\r\n") if b"\r\n" in before else text
            mark = codecs.BOM_UTF8 * before.startswith(codecs.BOM_UTF8)
            write_whole(path, mark + text.encode())
            path.chmod(status.st_mode)
            with suppress(PermissionError):
                os.chown(path, status.st_uid, status.st_gid)
        except OSError as error:
            raise CourseError(f"Cannot write {path}: {error.strerror}.") from None
    return Course(course.root, changed)


def set_due(course: Course, name: str, when: str | None) -> tuple[Course, list[str]]:
    """Also returns the students whose extensions the new date overtakes, which are removed."""
    course.require(name)
    overtaken: list[str] = []

    def changes(course: Course) -> Changes:
        zone, extended = course.settings.timezone, course.settings.extensions.get(name, {})
        if when is None:
            if extended:
                raise CourseError(f"{name} has extensions, which need a due date. Remove them.")
            return {("due", name): None}
        due = settings.read_moment(when, zone, f"due.{name}").timestamp()
        overtaken.extend(who for who, own in extended.items() if own.timestamp() <= due)
        ended: Changes = {("extensions", name, who): None for who in overtaken}
        return {("timezone",): zone.key, ("due", name): when, **ended}

    return change(course, changes), overtaken


def spelled(course: Course, moment: datetime) -> str:
    """A time as course.toml has it. The hour that happens twice needs its offset."""
    local = moment.astimezone(course.settings.timezone)
    twice = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    text = local.isoformat(" ", "minutes")
    return text if twice else text[:16]


def _edited(text: str, key: Key, value: Any) -> str:
    """A table can be spelled in several ways, so the result is read back to prove it right."""
    wanted = tomllib.loads(text)
    _remove(wanted, key)
    if value is not None:
        _assign(wanted, key, value)
    for put in (_replace, _add_dotted, _assign):
        with suppress(TOMLKitError, tomllib.TOMLDecodeError, LookupError, TypeError, ValueError):
            document = tomlkit.parse(text)
            if value is None or put is not _replace:
                _remove(document, key)
                document = tomlkit.parse(document.as_string())
            if value is not None:
                put(document, key, _item(value))
            result = document.as_string()
            if _pruned(tomllib.loads(result)) == _pruned(wanted):
                return result
    raise CourseError(f"Cannot change {'.'.join(key)} as course.toml is laid out. Edit the file.")


def _item(value: Any) -> Any:
    if not (isinstance(value, list) and value and isinstance(value[0], dict)):
        return copy.deepcopy(value)
    rows = tomlkit.array().multiline(True)
    for row in value:
        line = tomlkit.inline_table()
        line.update(row)
        rows.append(line)
    return rows


def _replace(document: Any, key: Key, value: Any) -> None:
    """In place, so that a comment beside it stays."""
    table = document
    for part in key[:-1]:
        table = table[part]
    if table[key[-1]] != value:
        table[key[-1]] = value


def _add_dotted(document: Any, key: Key, value: Any) -> None:
    table = document.setdefault(key[0], tomlkit.table()) if key[1:] else document
    table.append(tomlkit.key(key[1:]) if key[2:] else key[-1], value)


def _assign(table: Any, key: Key, value: Any) -> None:
    for part in key[:-1]:
        if part not in table:
            table[part] = {}
        table = table[part]
    table[key[-1]] = value


def _remove(table: Any, key: Key) -> None:
    """A student's id may be in another case, and TOML reads first.last as a table in a table."""
    for part in key[:-1]:
        table = table.get(part, {})
    is_id = key[0] in ("extensions", "numbers")
    for path in list(_paths(table)) if is_id else [(key[-1],)] * (key[-1] in table):
        if ".".join(path).strip().casefold() == key[-1].strip().casefold():
            inner = table
            for part in path[:-1]:
                inner = inner[part]
            del inner[path[-1]]


def _paths(table: Mapping[str, Any]) -> Iterator[Sequence[str]]:
    for name, value in table.items():
        is_table = isinstance(value, MutableMapping)
        yield from ([name, *rest] for rest in (_paths(value) if is_table else [[]]))


def _pruned(table: dict[str, Any]) -> dict[str, Any]:
    inner = {k: _pruned(v) if isinstance(v, dict) else v for k, v in table.items()}
    return {key: value for key, value in inner.items() if value != {}}
