"""What every kind of answer can do: be read, be shown and be compared with a key."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from popdyn_helpers.check.values import Foreign
from popdyn_helpers.notebook.notices import Math
from popdyn_helpers.parsing import lists, prose

WORDS = ("",)  # for `split`: the items are words, so none is a remark


class Unreadable(Exception):
    """The answer has the wrong form. The message is a sentence for the student."""


@dataclass(frozen=True)
class Verdict:
    share: float  # of the points, from 0 to 1
    notes: tuple[str, ...] = ()
    slips: tuple[str, ...] = ()  # names in hints.NAMED


class Kind:
    is_words = False

    @property
    def letters(self) -> tuple[str, ...]:
        """Those that an answer of this kind may use."""
        return ()

    def read(self, value: Any) -> Any:
        """Plain data in this kind's one standard form. Raises Unreadable."""
        raise NotImplementedError

    def describe(self, value: Any) -> Math:
        raise NotImplementedError

    def compare(self, answer: Any, key: Any) -> Verdict:
        raise NotImplementedError


def what(value: Any) -> str:
    """A few words on what a plain value is, to end the sentence "but this is …"."""
    if isinstance(value, Foreign):
        return f"a Python {value.type_name}"
    if isinstance(value, frozenset):
        return "a set in curly brackets, which has no order"
    if isinstance(value, tuple):
        return f"a list of {counted(len(value), 'item')}"
    if isinstance(value, str):
        return f"the text `{value[:40]}`"
    if isinstance(value, dict):
        return "a dictionary"
    if callable(value):
        return "a function"
    if value is None or value is ... or isinstance(value, bool):
        return "still `...`" if value is ... else f"`{value}`"
    return f"the single number {value:.6g}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + "s" * (count != 1)


def split(value: Any, letters: Collection[str] = ()) -> Any:
    """Text such as "(1, 2), (3, 4)" as a tuple of its parts. Anything else is unchanged."""
    if not isinstance(value, str):
        return value
    head, *reasons = lists.cut(value, rf"(?i){prose.REASON.pattern}(?<!\bby)") or [""]
    if len(reasons) == 1 and not prose.HEDGE.search(reasons[0]) and lists.items(head):
        value = head.rstrip(",;-–— ")  # first, or the commas of a reason would part more items
    if (parts := lists.items(value)) is None:
        return value
    while letters is not WORDS and len(parts) > 1 and prose.is_remark(parts[-1], letters):
        parts = parts[:-1]
    return parts if len(parts) != 1 else split(parts[0], letters)


def joined(parts: list[Math], left: str = "", right: str = "") -> Math:
    """Several things in a row, with commas. Typeset if any one of them is."""
    text = left + ", ".join(part.text for part in parts) + right
    if not any(part.latex for part in parts):
        return Math(text)
    inner = r",\; ".join(part.latex or part.text for part in parts)
    return Math(text, rf"\left{left}{inner}\right{right}" if left else inner)


def tally(right: int, wanted: int, noun: str) -> tuple[str, ...]:
    """A note on how many of several parts are right, unless all or none are."""
    verb = "is" if right == 1 else "are"
    return (f"{right} of the {wanted} {noun} {verb} right.",) if 0 < right < wanted else ()
