"""Numbers, counts and lists in messages."""

from collections.abc import Sequence, Sized


def number(value: float, places: int = 4) -> str:
    """With no zeros at the end, and never as -0."""
    return f"{round(value, places) + 0.0:.{places}f}".rstrip("0").rstrip(".")


def count(items: Sized, noun: str) -> str:
    return f"{len(items)} {noun}{'' if len(items) == 1 else 's'}"


def listed(items: Sequence[str], most: int = 20) -> str:
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def printable(line: str) -> str:
    """A student's text must not steer the terminal."""
    return "".join(c if c.isprintable() else "?" for c in line)
