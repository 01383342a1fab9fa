"""From an answer to what it says: Python's value, or else the text that was typed.

No reading depends on the key. A scale that can be meant in two ways gives two readings.
"""

import re
import warnings
from dataclasses import dataclass
from typing import Any

from popdyn_helpers.check import scalars
from popdyn_helpers.check.functions import Function, Unwritten
from popdyn_helpers.check.kind import Kind, Unreadable
from popdyn_helpers.check.unordered import Collection
from popdyn_helpers.check.values import is_blank, leaves, plain
from popdyn_helpers.notebook.answer_cells import TYPED
from popdyn_helpers.parsing import lists, numerals, remarks

MISSING = object()  # stands for the value of a name that is not defined
_ONE_NUMBER = re.compile(r"-?\d+,\d+")  # or two
SHOWN = 300  # characters of an unreadable answer that are kept for the instructor


@dataclass(frozen=True)
class Reading:
    status: str  # read, blank or unreadable
    value: Any = None
    problem: str = ""
    others: tuple[Any, ...] = ()  # what else it can mean
    typed: str = ""  # when it is unreadable


def read(kind: Kind, name: str, answer: Any) -> Reading:
    if answer is MISSING:
        cause = "The cell that sets it hasn't run, or it stopped with an error."
        return Reading("blank", problem=f"`{name}` has no value. {cause}")
    with warnings.catch_warnings(action="ignore"):
        value = plain(answer)
        is_typed = isinstance(value, dict) and isinstance(value.get(TYPED), str)
        line = value if is_typed else {"value": value}
        try:
            with scalars.knowing(line.get("variables")):
                first, *others = _meanings(kind, line)
        except Unwritten:
            return Reading("blank", problem=f"`{name}` is not answered yet.")
        except Unreadable as problem:
            typed = line.get(TYPED) or ("" if callable(value) else repr(value))
            said = f"`{name}` can't be read. {problem}"
            return Reading("unreadable", problem=said, typed=typed[:SHOWN])
    return Reading("read", first, others=tuple(others))


def _meanings(kind: Kind, line: dict[str, Any]) -> list[Any]:
    if "error" in line:
        raise Unreadable(f"Its line stops with {str(line['error']).rstrip('.')}.")
    text, value = line.get(TYPED, ""), line.get("value", MISSING)
    if value is None or is_blank(value) or (value is MISSING and _is_template(text)):
        raise Unwritten
    if isinstance(kind, Function):
        return [kind.read(text if value is MISSING else value)]
    sources = [] if value is MISSING else [value]
    if text:
        sources.insert(0 if sources and _misread(kind, text, value) else 1, text)
    if not kind.is_words:  # words have their own rules for what may follow them
        texts = [source for source in sources if isinstance(source, str)]
        sources += [head for x in texts for head in remarks.heads(lists.unquoted(x), kind.letters)]
    problems = []
    for source in sources:
        try:
            return _spellings(kind, source)
        except Unreadable as problem:
            problems.append(problem)
    if (unknown := line.get("unknown")) and isinstance(problems[0], scalars.UnknownWord):
        raise Unreadable(f"{problems[0]} If another cell sets `{unknown}`, run that one first.")
    raise problems[0]


def _is_template(text: str) -> bool:
    return not text.strip(" .…,;()[]{}\"'\n?_")


def _misread(kind: Kind, text: str, value: Any) -> bool:
    """Whether this is good Python that means something else to the person who typed it."""
    code = re.sub(r""""[^"]*"|'[^']*'""", "''", text)
    if numerals.respell(code, numerals.USUAL[0]) != code:  # [0, 1,966]
        return True
    if isinstance(kind, Collection) and _ONE_NUMBER.fullmatch(code):
        return True
    if isinstance(kind, Collection) and "," not in code and re.search(r"\+-|\[.*\d -[\d.]", code):
        return True
    # Letters that happen to have values are still letters, where a formula is asked for.
    has_text = any(isinstance(leaf, str) for leaf in leaves(value))
    return not has_text and any(re.search(rf"\b{re.escape(x)}\b", code) for x in kind.letters)


def _spellings(kind: Kind, source: Any) -> list[Any]:
    if not any(isinstance(leaf, str) for leaf in leaves(source)):
        return [kind.read(source)]
    problems, tried = [], []
    found: list[Any] = []
    for tier in (numerals.USUAL, numerals.FURTHER):
        for spelled in (_respelled(source, how) for how in tier if how.scaled or not kind.letters):
            if spelled in tried:
                continue
            tried.append(spelled)
            try:
                meaning = kind.read(spelled)
            except Unreadable as problem:
                problems.append(problem)
                continue
            if not found or kind.describe(meaning) not in map(kind.describe, found):
                found.append(meaning)
        if found and not (isinstance(kind, Collection) and _ONE_NUMBER.fullmatch(str(source))):
            break
    if not found:
        raise problems[0]
    return found


def _respelled(part: Any, how: numerals.Spelling) -> Any:
    if isinstance(part, str):
        return numerals.respell(lists.unquoted(part), how) if len(part) < 2000 else part
    if isinstance(part, dict):
        return {label: _respelled(each, how) for label, each in part.items()}
    if isinstance(part, tuple | frozenset):
        return type(part)(_respelled(each, how) for each in part)
    return part
