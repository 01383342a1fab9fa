"""Read the numbers and models that a student passes in, or say what is wrong with them."""

import math
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

from popdyn_helpers.errors import ModelError, unknown
from popdyn_helpers.parsing import parse

Box = tuple[tuple[float, float], ...]
Point = tuple[float, ...]


class Values(dict[str, float]):
    """A model's parameters: a dict that says how to change it, where another would let you."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise ModelError(
            "A model never changes. Make a new one: new = model.with_parameters(a=0.5)."
        )

    __setitem__ = __delitem__ = __ior__ = update = pop = popitem = clear = setdefault = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[str, float]]]:
        return Values, (dict(self),)


def number(value: Any, what: str, *, infinite: bool = False) -> float:
    if value is ...:
        raise ModelError(f"{what} is still `...`. Replace the dots with a number.")
    try:
        if isinstance(value, bool | complex) or getattr(value, "shape", ()) != ():
            raise TypeError
        result = float(parse(value) if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{what} must be one real number, not {reprlib.repr(value)}.") from None
    if math.isnan(result):
        raise ModelError(f"{what} is NaN (not a number). Check the step that worked it out.")
    if math.isinf(result) and not infinite:
        raise ModelError(f"{what} is infinite. Give an ordinary number, however large.")
    return result


def parameters(given: Mapping[str, Any]) -> dict[str, float]:
    return {name: number(value, f"The parameter {name}") for name, value in given.items()}


def count(value: Any, what: str, least: int = 0, most: int = 5_000_000) -> int:
    result = number(value, what)
    if not result.is_integer() or not least <= result <= most:
        raise ModelError(f"{what} must be a whole number from {least} to {most:,}, not {value}.")
    return int(result)


def listed(value: Any) -> list[Any]:
    """The items of a list, a tuple or an array. Anything else is one item."""
    if isinstance(value, str | Mapping | set) or not np.iterable(value):
        return [value]
    return list(value)


def array(value: Any) -> np.ndarray:
    """The value as an array, or as a lone NaN if it is not an array of numbers."""
    try:
        dated = np.asarray(value).dtype.kind in "Mm"  # NumPy would count in its own units
        return np.array(np.nan if dated else value, dtype=float)
    except (TypeError, ValueError):
        return np.array(np.nan)


def state(value: Any, species: Sequence[str], what: str) -> tuple[float, ...]:
    value = getattr(value, "point", value)  # an equilibrium stands for its point
    if isinstance(value, Mapping):
        for name in value:
            if name not in species:
                raise unknown("species", name, species)
        value = [value[name] for name in species if name in value]
    items = listed(value)
    if len(items) != len(species):
        wanted = "one number" if len(species) == 1 else f"{len(species)} numbers in round brackets"
        raise ModelError(
            f"The {what} needs {wanted}, for {' and '.join(species)}, but it has {len(items)}."
        )
    return tuple(number(v, f"The {what} of {name}") for name, v in zip(species, items, strict=True))


def arrays(given: tuple[Any, ...], species: Sequence[str]) -> list[np.ndarray]:
    """A number or an array for each species, from f(x, y) or from f((x, y))."""
    if len(given) != len(species):
        given = state(given[0] if len(given) == 1 else given, species, "point")
    try:
        result = [np.asarray(x, dtype=float) for x in given]
        np.broadcast(*result)
    except (TypeError, ValueError):
        names = " and ".join(species)
        raise ModelError(f"Give numbers, or arrays of one shape, for {names}.") from None
    return result


def box(value: Any, species: Sequence[str], *, infinite: bool = False) -> Box:
    pairs = [listed(pair) for pair in listed(value)]
    if len(species) == 1 and [len(pair) for pair in pairs] == [1, 1]:
        pairs = [pairs[0] + pairs[1]]
    if [len(pair) for pair in pairs] != [2] * len(species):
        example = ", ".join(["(0, 10)"] * len(species))
        raise ModelError(
            f"`within` needs a (low, high) pair for {' and for '.join(species)}, "
            f"such as within=[{example}]."
        )
    ranges = []
    for name, pair in zip(species, pairs, strict=True):
        low, high = (number(end, f"A limit of {name}", infinite=infinite) for end in pair)
        if low >= high:
            raise ModelError(
                f"The range of {name} must go from low to high, not {low:g} to {high:g}."
            )
        ranges.append((low, high))
    return tuple(ranges)


def rows_of(matrix: Any) -> list[list[Any]]:
    return [listed(row) for row in listed(matrix.tolist() if hasattr(matrix, "tolist") else matrix)]


def square_rows(matrix: Any) -> list[list[Any]]:
    rows = rows_of(matrix)
    if not rows or any(len(row) != len(rows) for row in rows):
        raise ModelError("The matrix must be square, and given by rows: [[a, b], [c, d]].")
    return rows


def square(matrix: Any) -> np.ndarray:
    rows = square_rows(matrix)
    return np.array([[number(entry, "An entry of the matrix") for entry in row] for row in rows])


def stops(on_blow_up: str) -> bool:
    if on_blow_up not in ("raise", "stop"):
        raise ModelError(f'on_blow_up must be "raise" or "stop", not {on_blow_up!r}.')
    return on_blow_up == "stop"


def require_species(model: Any, count: int, what: str) -> None:
    require_model(model, what)
    if model.dimension != count:
        wanted = "one species" if count == 1 else "two species"
        raise ModelError(f"{what}: the model must have {wanted}, and this has {model.dimension}.")


def require_flow(model: Any, what: str) -> None:
    require_model(model, what)
    if model.discrete:
        raise ModelError(f"{what}: the model must be a Flow, and this is a Map.")


def require_map(model: Any, what: str) -> None:
    require_model(model, what)
    if not model.discrete:
        raise ModelError(f"{what}: the model must be a Map, and this is a Flow.")


def require_model(model: Any, what: str) -> None:
    if not hasattr(model, "rules"):
        raise ModelError(f"{what}: give a Flow or a Map first, not a {type(model).__name__}.")
