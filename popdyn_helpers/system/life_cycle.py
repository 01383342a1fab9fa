"""A projection matrix as formulas in named rates, with births told apart from survival."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy

from popdyn_helpers import inputs
from popdyn_helpers.errors import ModelError
from popdyn_helpers.parsing import ParseError, parse
from popdyn_helpers.system.dynamics import Parameter, round_up

Place = tuple[int, int]  # row and column: to and from


@dataclass(frozen=True)
class LifeCycle:
    size: int
    entries: dict[Place, sympy.Expr]  # those that are not 0
    births: dict[Place, sympy.Expr] | None  # the part of each that is births, if that is known
    values: dict[str, float]
    places: dict[str, Place]  # of the rates that were given as bare numbers

    def sliders(self, stages: tuple[str, ...]) -> dict[str, Parameter]:
        found = {}
        for name, (to, source) in self.places.items():
            meaning = {
                "F": f"offspring of {stages[source]}",
                "P": f"stay {stages[source]}",
                "G": f"move on from {stages[source]}",
                "A": f"{stages[source]} to {stages[to]}",
            }[name[0]]
            value = self.values[name]
            high = 1.0 if name[0] in "PG" and value <= 1 else round_up(3 * value)
            high = min(high, round_up(10 * value))
            found[name] = Parameter(meaning, 0, high, high / 200)
        return found


def read(matrix: Any, births: Any, parameters: Mapping[str, Any]) -> LifeCycle:
    values = inputs.parameters(parameters)
    matrix, births = (m.to_numpy() if hasattr(m, "to_numpy") else m for m in (matrix, births))
    rows = inputs.square_rows(matrix)
    entries = _formulas(rows, values)
    born: dict[Place, sympy.Expr] | None
    if births is not None:
        given = inputs.rows_of(births)
        given = [[row[0] for row in given]] if all(len(row) == 1 for row in given) else given
        if len(given) not in (1, len(rows)) or any(len(row) != len(rows) for row in given):
            raise ModelError(
                f"births= needs {len(rows)} numbers for the top row, or a whole matrix."
            )
        born = _formulas(given, values)
        if not set(born) <= set(entries):
            raise ModelError("births= is a part of the matrix, so it must be 0 where that is.")
    else:  # The top left entry could as well be survival as births.
        born = None if (0, 0) in entries else {p: f for p, f in entries.items() if p[0] == 0}
    if not values:
        return _named(len(rows), entries, born)
    used = {x.name for formula in entries.values() for x in formula.free_symbols}
    for name in [name for name in values if name not in used]:
        raise ModelError(f"The parameter `{name}` has no part in the matrix. Check its spelling.")
    return LifeCycle(len(rows), entries, born, values, {})


def _formulas(rows: list[list[Any]], values: Mapping[str, float]) -> dict[Place, sympy.Expr]:
    found = {}
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            what = f"The entry in row {i + 1}, column {j + 1}"
            if isinstance(entry, str):
                try:
                    found[i, j] = parse(entry, tuple(values))
                except ParseError as error:
                    raise ModelError(
                        f"{what} can't be read. {error} Give each letter's value after the matrix, "
                        "as in s=0.5."
                    ) from None
            elif number := inputs.number(entry, what):
                found[i, j] = sympy.Rational(repr(number))
            if (i, j) in found and found[i, j].is_number and not found[i, j].is_nonnegative:
                raise ModelError(
                    f"{what} is {entry}, and a rate can't be negative. See Map.linear."
                )
    return {place: formula for place, formula in found.items() if formula != 0}


def _named(
    size: int, entries: dict[Place, sympy.Expr], born: dict[Place, sympy.Expr] | None
) -> LifeCycle:
    """Each number becomes a parameter: F for fecundity, P for staying and G for moving on."""
    values, places = {}, {}
    formulas: dict[Place, sympy.Expr] = {}
    births = {}
    for (i, j), entry in sorted(entries.items(), key=lambda item: item[0][::-1]):
        fertile = entry * int(i == 0 < j) if born is None else born.get((i, j), sympy.S.Zero)
        if fertile > entry:
            raise ModelError(
                f"In row {i + 1}, column {j + 1}, births= is more than the matrix has."
            )
        other = {0: f"P{j + 1}", 1: f"G{j + 1}"}.get(i - j, f"A{i + 1}_{j + 1}")
        other = "A1_1" if born is None and i == j == 0 else other
        parts = {f"F{i + 1}_{j + 1}" if i else f"F{j + 1}": fertile, other: entry - fertile}
        for name, part in parts.items():
            if part:
                values[name], places[name] = float(part), (i, j)
                formulas[i, j] = formulas.get((i, j), 0) + sympy.Symbol(name)
                if name[0] == "F":
                    births[i, j] = sympy.Symbol(name)
    return LifeCycle(size, formulas, None if born is None else births, values, places)
