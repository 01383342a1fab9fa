"""Conditions such as K > c/d. Two are the same when they hold for the same values."""

import re
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import sympy

from popdyn_helpers.check.kind import Kind, Unreadable, Verdict, what
from popdyn_helpers.check.scalars import THREE_FIGURES, Formula, samples
from popdyn_helpers.notebook.notices import Math
from popdyn_helpers.parsing import ParseError, evaluate, lists, prose

MAX_COMPARISONS = 12
LINES = 12
_POSITIVE = np.geomspace(1.0001e-6, 1e6, 6000)

_IS = r"\b(?:(?:is|must be|has to be|needs to be|should be) )?(?:strictly )?"
_SIGNS = {
    r"≤|⩽|=<|\\leq?\b": "<=",
    r"≥|⩾|\\geq?\b": ">=",
    r"\\lt\b": "<",
    r"\\gt\b": ">",
    r"(?<!\S)(?:<=>|==>|->)|[⇒⇔→]": " so ",
    rf"{_IS}(?:at most|no more than|(?:less|smaller) than or equal to)\b": "<=",
    rf"{_IS}(?:at least|no less than|(?:greater|larger|bigger|more) than or equal to)\b": ">=",
    rf"{_IS}(?:(?:less|smaller|lower) than|below|under)\b": "<",
    rf"{_IS}(?:(?:greater|larger|bigger|more|higher) than|above|(?:must )?exceeds?)\b": ">",
    rf"(\w+) {_IS}between (.+?) and ": r"\2 < \1 < ",
    r"(\w+) ?(?:∈|\bin\b) ?[(\]]([^,;]+)[,;]([^,;]+)[)\[]$": r"\2 < \1 < \3",
    r"(\w+) ?(?:∈|\bin\b) ?\[([^,]+),([^,]+)\]$": r"\2 <= \1 <= \3",
}
_LEAD = re.compile(r"(?i)^[^<>=]*\b(?:iff?|when(?:ever)?|provided(?: that)?|as long as)\s")
_OPPOSITE = prose.any_of(r"unless except fails? dies? extinct\w*")  # in a lead, they turn it around
_AND = r"\band\b|&+|∧|;|,(?!\d)|\bso\b"
_OR = r"\bor\b|∨|\|\||(?<=\)) ?\| ?(?=\()"
_LATEX = {"<": "<", ">": ">", "<=": r"\le", ">=": r"\ge"}

Comparison = tuple[sympy.Expr, str, sympy.Expr]
Alternatives = tuple[tuple[Comparison, ...], ...]  # any one group must hold in full


@dataclass(frozen=True)
class Condition(Kind):
    side: Formula

    @property
    def letters(self) -> tuple[str, ...]:
        return self.side.letters

    def read(self, value: Any) -> Alternatives:
        if isinstance(value, tuple) and value and all(isinstance(part, str) for part in value):
            value = " and ".join(value)
        text = self._in_signs(value[:1000]) if isinstance(value, str) else ""
        if not re.search("[<>]", text):
            example = f'`"{self.letters[0]} > 2"`'
            raise Unreadable(
                f"An inequality in quotes, like {example}, is needed, but this is {what(value)}."
            )
        if len(re.findall("[<>]", text)) > MAX_COMPARISONS or text.count("(") > 60:
            raise Unreadable(f"That is more than {MAX_COMPARISONS} inequalities. Simplify it.")
        return self._alternatives(text)

    def _in_signs(self, text: str) -> str:
        # Between two inequalities => is an arrow, and elsewhere it is ≥.
        text = re.sub(r"([<>][^,;]*?\s)=>(?=\s.*[<>])", r"\1 so ", text)
        text = re.sub(r"(?<![=<])=>", ">=", text)
        try:
            for written, meant in _SIGNS.items():
                text = re.sub(written, meant, text)
            prose.refuse(prose.NEGATION, re.split("[<>]", text)[0])
            prose.refuse(_OPPOSITE, re.split("[<>]", text)[0])
            return prose.without_reason(_LEAD.sub("", text), self.letters)
        except ParseError as error:
            raise Unreadable(str(error)) from None

    def _alternatives(self, text: str) -> Alternatives:
        if (inner := lists.inside(text)) is not None:
            return self._alternatives(inner)
        if len(parts := lists.cut(text, _OR)) > 1:
            return sum(map(self._alternatives, parts), ())
        parts = lists.cut(text, _AND)
        parts[1:] = [
            p for p in parts[1:] if re.search("[<>]", p) or not prose.is_remark(p, self.letters)
        ]
        if parts and parts != [text]:
            return tuple(sum(groups, ()) for groups in product(*map(self._alternatives, parts)))
        return (tuple(self._chain(text)),)

    def _chain(self, text: str) -> list[Comparison]:
        pieces = re.split("([<>]=?)", text)
        if len(pieces) < 3 or not all(piece.strip(" .…") for piece in pieces):
            raise Unreadable(f"`{text[:40]}` needs `<` or `>`, with something on each side.")
        if any("=" in piece for piece in pieces[::2]):
            raise Unreadable("Leave out the `=`: give the inequality alone.")
        sides = [self.side.read(piece) for piece in pieces[::2]]
        return list(zip(sides, pieces[1::2], sides[1:], strict=False))

    def describe(self, value: Alternatives) -> Math:
        def written(comparison: Comparison) -> Math:
            left, right = self.side.describe(comparison[0]), self.side.describe(comparison[2])
            sign = comparison[1]
            return Math(
                f"{left.text} {sign} {right.text}", f"{left.latex} {_LATEX[sign]} {right.latex}"
            )

        groups = [[written(comparison) for comparison in group] for group in value]
        return Math(
            " or ".join(" and ".join(part.text for part in group) for group in groups),
            r" \text{ or } ".join(
                r" \text{ and } ".join(p.latex for p in group) for group in groups
            ),
        )

    def compare(self, answer: Alternatives, key: Alternatives) -> Verdict:
        """Sweep one letter at a time, and compare the two everywhere but at the key's borders."""
        agree = opposite = same_signs = True
        for sweep, at in self._sweeps():
            wanted, given = _holds(key, at, sweep), _holds(answer, at, sweep)
            borders = np.zeros(len(sweep), dtype=bool)
            for step in np.flatnonzero(np.diff(wanted)):
                middle, gap = sweep[step : step + 2].mean(), sweep[step + 1] - sweep[step]
                border = abs(sweep - middle) <= THREE_FIGURES * abs(middle) + 0.51 * gap
                borders |= border
                signs = [_strictness(side, at, sweep, border) for side in (answer, key)]
                same_signs &= signs[0] <= signs[1]
            agree &= bool(np.all((given == wanted) | borders))
            opposite &= bool(np.all((given != wanted) | borders))
            if not agree and not opposite:
                return Verdict(0)
        if not agree:
            return Verdict(0, slips=("reversed",))
        return Verdict(1) if same_signs else Verdict(0.75, slips=("border",))

    def _sweeps(self) -> Any:
        ranges = self.side.ranges
        for line in range(LINES if len(ranges) > 1 else 1):
            name, limits = ranges[line % len(ranges)]
            sweep = _POSITIVE
            if limits:  # the odd offset keeps the sweep off round numbers
                sweep = limits[0] + (limits[1] - limits[0]) * (np.arange(6000) + 0.4142) / 6000
            at = {letter: values[line] for letter, values in samples(ranges).items()}
            yield sweep, at | {sympy.Symbol(name): sweep}


def _true(comparison: Comparison, at: Any, sweep: Any) -> Any:
    left, sign, right = comparison
    with np.errstate(all="ignore"):
        gap = evaluate(right, at) - evaluate(left, at) + np.zeros(len(sweep))
    return (gap.imag == 0) & (gap.real > 0 if sign[0] == "<" else gap.real < 0)


def _holds(condition: Alternatives, at: Any, sweep: Any) -> Any:
    return np.any([np.all([_true(c, at, sweep) for c in group], 0) for group in condition], 0)


def _strictness(condition: Alternatives, at: Any, sweep: Any, border: Any) -> set[bool]:
    """Whether the comparisons that draw the border leave it out. A stray h >= 0 doesn't count."""
    return {
        len(comparison[1]) == 1
        for group in condition
        for comparison in group
        if np.any(np.diff(_true(comparison, at, sweep)) & border[1:])
    }
