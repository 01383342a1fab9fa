"""Answers whose items may come in any order: equilibria and eigenvalues."""

import re
from dataclasses import dataclass
from typing import Any

from popdyn_helpers.check import diagnosis
from popdyn_helpers.check.kind import Kind, Unreadable, Verdict, counted, joined, split, what
from popdyn_helpers.check.ordered import Row
from popdyn_helpers.check.scalars import THREE_FIGURES, Number, Scalar
from popdyn_helpers.check.values import is_blank, leaves
from popdyn_helpers.notebook.notices import Math
from popdyn_helpers.parsing import lists

MAX_ITEMS = 50
_BOTH_SIGNS = re.compile(r"∓|(?:\+|plus) ?(?:/|or) ?(?:[-−]|minus)|[-−] ?/ ?\+|\\pm")
_PLUS_MINUS = re.compile(r"±|(?<!\S)(?:\+[-−]|[-−]\+)|(?:\+ ?[-−]|[-−]\+)(?!\S)")
_CONJUGATE = re.compile(r"[-−+]([^-−+]*[ij]\W*?),? and (?:its|the) (?:complex )?conjugate")
_BOTH_LABEL = re.compile(r"^[^\W\d]+_?\{?[1₁] ?, ?[2₂]\}?\s*=")  # λ₁,₂ =


@dataclass(frozen=True)
class Collection(Kind):
    """Each right item earns its share. Items beyond the number wanted dilute it."""

    item: Scalar | Row
    noun: str

    @property
    def letters(self) -> tuple[str, ...]:
        return self.item.letters

    def read(self, value: Any) -> tuple[Any, ...]:
        return tuple(dict.fromkeys(self.read_items(value)))

    def read_items(self, value: Any) -> list[Any]:
        if isinstance(value, str):
            value = _CONJUGATE.sub(r"±\1", _BOTH_SIGNS.sub("±", _BOTH_LABEL.sub("", value)))
            if isinstance(self.item, Row):
                value = re.sub(r"\b[A-Z][\d₀-₉]?\*?(?=\([^()]*[,;])", "", value)  # P1(0, 0)
                value = re.sub(r"(?i)(?:the )?origin(?= *(?:,|;|and ))", "(0, 0)", value)
            # "x = 0 or x = K" lists solutions. Within a longer list, `or` is a hedge.
            if len(lists.cut(value, r"[,;]|\sand\s")) == 1:
                value = ", ".join(lists.cut(value, r"\sor\s"))
        value = split(value, self.letters)
        if isinstance(value, str) and value.strip().casefold() in ("none", "there are none"):
            return []
        if isinstance(value, dict):  # named items, or else one point with named coordinates
            named = tuple(value.values())
            is_point = isinstance(self.item, Row) and not any(map(_is_list, named))
            value = (value,) if is_point else named
        if isinstance(value, frozenset):
            value = tuple(sorted(value, key=repr))
        if isinstance(self.item, Row):
            items = self._points(value)
        else:
            if isinstance(value, tuple) and len(value) == 1:
                value = split(value[0], self.letters)
            parts = value if isinstance(value, tuple) else (value,)
            items = [item for part in parts for item in _both_signs(part, len(parts) == 1)]
        if len(items) > MAX_ITEMS:
            raise Unreadable(f"That is {len(items)} {self.noun}s. List only those you have found.")
        return [self.item.read(item) for item in items if not is_blank(item)]

    def _points(self, value: Any) -> list[Any]:
        if not isinstance(value, tuple):
            raise Unreadable(
                "A list of points such as `[(0, 0), (1, 0.5)]` is needed, "
                f"but this is {what(value)}."
            )
        if len(value) == 1 and isinstance(split(value[0]), tuple):  # doubled brackets
            return self._points(split(value[0]))
        if not value or any(map(_is_list, value)):
            return [point for part in value for point in _unnested(part)]
        if len(value) > 2:
            raise Unreadable("Put each point in its own brackets, like `[(0, 0), (1, 0.5)]`.")
        return [value]

    def describe(self, value: tuple[Any, ...]) -> Math:
        if not value:
            return Math(f"no {self.noun}s")
        items = joined([self.item.describe(item) for item in value])
        count = counted(len(value), self.noun)
        return Math(f"{count}: {items.text}", items.latex and rf"\text{{{count}: }} {items.latex}")

    def missing(self, answer: Any, key: Any) -> list[Any]:
        """The items of the key that are left when each given item claims at most one."""
        from scipy.optimize import linear_sum_assignment

        fits = [[self.item.same(a, k, key) for a in answer] for k in key]
        pairs = (
            zip(*linear_sum_assignment(fits, maximize=True), strict=True) if answer and key else ()
        )
        found = {row for row, column in pairs if fits[row][column]}
        return [item for row, item in enumerate(key) if row not in found]

    def compare(self, answer: Any, key: Any) -> Verdict:
        missing = self.missing(answer, key)
        right, most = len(key) - len(missing), max(len(answer), len(key))
        if right == most:
            return Verdict(1)
        wrong = len(answer) - right
        verb = "is" if right == 1 else "are"
        note = f"Of your {counted(len(answer), self.noun)}, {right} {verb} right."
        notes = [note] * bool(wrong and len(answer) > 1)
        notes += ["At least one is missing."] * (len(answer) < len(key))
        notes += ["Extra guesses cost points."] * (len(answer) > len(key))
        # Zero and the origin are too easily guessed to earn anything by themselves.
        is_earned = sum(map(_is_something, missing)) < sum(map(_is_something, key))
        slips = self.slips(answer, key, missing) or self._causes(answer, key, missing)
        return Verdict(is_earned * right / most, tuple(notes), slips)

    def _causes(self, answer: Any, key: Any, missing: list[Any]) -> tuple[str, ...]:
        """The slip that turns the missing items into the wrong ones."""
        extra = self.missing(key, answer)
        if len(extra) == len(missing) == 1:
            return self.item.compare(extra[0], missing[0]).slips
        if len(extra) == len(missing) == 2 and isinstance(self.item, Number):
            orders = (zip(order, missing, strict=True) for order in (extra, extra[::-1]))
            return diagnosis.only(
                cause for pairs in orders for cause in diagnosis.of_numbers(pairs)
            )
        return ()

    def slips(self, answer: Any, key: Any, missing: list[Any]) -> tuple[str, ...]:
        if not isinstance(self.item, Row):
            return ("missed_zero",) if missing == [0] and len(answer) < len(key) else ()
        if missing and not self.missing([point[::-1] for point in answer], missing):
            return ("swapped",)
        return ("missed_axes",) if len(answer) < len(key) and any(0 in p for p in missing) else ()


@dataclass(frozen=True)
class Eigenvalues(Collection):
    """A repeated eigenvalue may be given once or twice."""

    def read(self, value: Any) -> tuple[Any, ...]:
        if isinstance(value, str):
            value = re.sub(r"^([^,;]+?),? \(?twice\)?$", r"\1", value)
        # SymPy's eigenvals() maps each to its multiplicity.
        if isinstance(value, dict) and not any(
            str(label).isidentifier() and label not in self.letters for label in value
        ):
            value = tuple(value)
        if isinstance(value, tuple) and any(isinstance(p, tuple) and len(p) > 1 for p in value[1:]):
            raise Unreadable('Give the eigenvalues alone, like `[-1, 0.5]` or `"-1 ± 2i"`.')
        return tuple(self.read_items(value))

    def compare(self, answer: Any, key: Any) -> Verdict:
        if len(answer) == 1 and all(self.item.same(answer[0], k, key) for k in key):
            return Verdict(1)
        compare = super().compare
        return max((compare(answer, k) for k in [key, *self._by_hand(key)]), key=lambda v: v.share)

    def _by_hand(self, key: Any) -> list[tuple[float, float]]:
        """What (T ± √(T² − 4D))/2 gives once the root is rounded to three or four figures.

        The subtraction cancels leading figures, so the smaller eigenvalue can end up far off.
        """
        if not isinstance(self.item, Number) or self.item.tolerance < THREE_FIGURES:
            return []
        if len(key) != 2 or any(k.imag for k in key):
            return []
        low, high = sorted(key)
        middle, root = (low + high) / 2, high - low
        gaps = [float(f"{root / n:.{figures}g}") * n / 2 for n in (1, 2) for figures in (3, 4)]
        pairs = [(middle - gap, middle + gap) for gap in gaps]
        # Rounding is no excuse once it has cost the first figure, or the sign.
        return [(a, b) for a, b in pairs if abs(a - low) < 0.1 * min(abs(low), abs(high))]

    def slips(self, answer: Any, key: Any, missing: list[Any]) -> tuple[str, ...]:
        if not missing or len(answer) != len(key):
            return ()
        wrong_keys = [("sign", [-k for k in key])]
        if len(key) == 2:
            middle, half = (key[0] + key[1]) / 2, (key[0] - key[1]) / 2
            wrong_keys += [
                ("halving", [m * middle + h * half, m * middle - h * half])
                for m, h in [(1, 2), (2, 1)]
            ]
        if len(key) == 2 and isinstance(key[0], complex):
            real, size = key[0].real, abs(key[0].imag)
            # With no root: ±i·ac for ±i√(ac), or the whole discriminant over 2.
            gaps = [("dropped_i", size), ("dropped_root", 1j * size**2)]
            gaps += [("dropped_root", 2j * size**2), ("dropped_root", size**2)]
            wrong_keys += [(name, [real + gap, real - gap]) for name, gap in gaps]
        return tuple(name for name, wrong in wrong_keys if not self.missing(answer, wrong))[:1]


def _is_list(value: Any) -> bool:
    return isinstance(split(value), tuple | dict | frozenset)


def _unnested(value: Any) -> tuple[Any, ...]:
    """The points of an item that is itself a list of them, as in `[(0, 0), (6, 0)], (3, 1)`."""
    parts = split(value)
    return parts if parts and isinstance(parts, tuple) and all(map(_is_list, parts)) else (value,)


def _is_something(item: Any) -> bool:
    return any(leaf != 0 for leaf in leaves(item))


def _both_signs(value: Any, is_alone: bool) -> list[Any]:
    """Alone, -1+-2i is a pair. Beside -1+2i, it is -1 + (-2i)."""
    if not isinstance(value, str):
        return [value]
    value = _BOTH_SIGNS.sub("±", value)
    if is_alone and not _PLUS_MINUS.search(value):
        value = value.replace("+-", "±")
    if _PLUS_MINUS.search(value):
        return [_PLUS_MINUS.sub(sign, value) for sign in "+-"]
    return [value]
