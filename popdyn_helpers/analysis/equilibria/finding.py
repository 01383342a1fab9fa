"""Find every equilibrium: take one factor from each equation, in every way, and solve.

Points that come from a search, or from rounded numbers, are then sifted.
"""

import html
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import compress, product
from typing import Any

import numpy as np

from popdyn_helpers import formatting, inputs
from popdyn_helpers.analysis import rounding
from popdyn_helpers.analysis.equilibria import polynomials, search
from popdyn_helpers.analysis.equilibria.curves import EquilibriumCurve
from popdyn_helpers.analysis.equilibria.factors import Factor, factors
from popdyn_helpers.analysis.equilibria.polynomials import Family
from popdyn_helpers.analysis.equilibria.stability import Equilibrium, examine
from popdyn_helpers.errors import ModelError
from popdyn_helpers.inputs import Box, Point
from popdyn_helpers.system import Dynamics
from popdyn_helpers.system.formulas import is_rounded

MAX_CHOICES = 256


class Equilibria(tuple[Equilibrium, ...]):
    """The isolated equilibria, in order. Lines of equilibria are in `curves`."""

    species: tuple[str, ...] = ()
    curves: tuple[EquilibriumCurve, ...] = ()
    everywhere: bool = False
    exact: bool = True  # False if they come from a search, which can miss one
    note: str = ""

    def __repr__(self) -> str:
        return "\n".join(filter(None, [*map(repr, self), self.note])) or "No equilibria."

    def _repr_html_(self) -> str:
        def row(cells: Iterable[str], tag: str) -> str:
            style = "text-align:left"
            return "".join(f'<{tag} style="{style}">{html.escape(c)}</{tag}>' for c in cells)

        alone = len(self.species) == 1
        heads = (
            [self.species[0], "slope"]
            if alone
            else [f"({', '.join(self.species)})", "eigenvalues", "kind"]
        )
        rows = [row([*heads, "stability"], "th")]
        for e in self:
            numbers = [
                formatting.point(e.point),
                ", ".join(map(formatting.number, e.eigenvalues)),
            ]
            rows.append(row([*numbers, *([] if alone else [e.kind]), e.stability], "td"))
        table = f"<table>{''.join(f'<tr>{r}</tr>' for r in rows)}</table>" if self else ""
        note = self.note or ("" if self else "No equilibria.")
        return table + (f"<p>{html.escape(note)}</p>" if note else "")


def equilibria(model: Dynamics, within: Any = None) -> Equilibria:
    """Those with no negative population, or those `within` [(low, high), ...]."""
    if within is None:
        found = find(model, ((0.0, np.inf),) * model.dimension)
        return found if found or found.curves or found.everywhere else _below_zero(model, found)
    return find(model, inputs.box(within, model.species, infinite=True))


def _below_zero(model: Dynamics, none: Equilibria) -> Equilibria:
    """An empty list, which says so if there are equilibria with a negative coordinate."""
    others = find(model, ((-np.inf, np.inf),) * model.dimension)
    places = [formatting.point(e.point) for e in others] + [c.text for c in others.curves]
    if not places:
        return none
    box = ", ".join(['(-float("inf"), float("inf"))'] * model.dimension)
    note = (
        f"Every equilibrium found has a negative coordinate: {', '.join(places[:3])}"
        f"{' and more' * (len(places) > 3)}. To list them, ask for .equilibria(within=[{box}])."
    )
    return _listed(model, exact=none.exact, note=note)


@lru_cache(maxsize=32)
def find(model: Dynamics, box: Box) -> Equilibria:
    model.rules.require_steady()
    if math.prod(map(len, factors(model))) > MAX_CHOICES:
        raise ModelError("This model has too many possible equilibria to list. Try fewer species.")
    if not is_defined_somewhere(model, box):
        return _listed(model, note="The equations are undefined at these parameter values.")
    rounded = model.rules.is_rounded or any(map(is_rounded, model.parameters.values()))
    solved, searched, families, exact = _solve(model, box, rounded)
    if () in families:
        return _listed(model, everywhere=True, note="Every point is an equilibrium.")

    curves = [EquilibriumCurve(model, family) for family in dict.fromkeys(families)]
    curves = [c for c in curves if c.meets(box) and not any(map(c.within, curves))]
    notes = [f"Every point with {curve.text} is an equilibrium." for curve in curves]
    candidates = [p for p in dict.fromkeys(solved + searched) if _inside(p, box)]
    candidates = [p for p in candidates if not any(curve.holds(p) for curve in curves)]
    points = _defined(model, candidates)
    if (origin := (0.0,) * len(box)) in set(candidates) - set(points):
        notes.append(f"The equations are undefined at {formatting.point(origin)}.")
    trusted = set() if rounded else set(solved)
    if not trusted.issuperset(points):
        points = distinct(model, points, trusted)

    if not exact:
        singular = [p for p in points if model.dimension > 1 and is_singular(model, p)]
        # Far enough out, rounding alone makes nullclines that run side by side seem to meet.
        points = [p for p in points if p not in singular or math.hypot(*p) < 1e11]
        if len(set(singular) & set(points)) >= 6:
            curves.append(EquilibriumCurve(model, ()))
            points = [p for p in points if p not in singular]
            notes.append("The nullclines share a curve, and every point of it is an equilibrium.")
        if model.dimension == 1 and model.rules.formulas is None:
            for low, high in flat_stretches(factors(model)[0][0], box):
                points = [p for p in points if not low <= p[0] <= high]
                end = f"to {high:.6g}" if high < math.inf else "upward"
                notes.append(f"Every point from {low:.6g} {end} is an equilibrium.")
        if _endless(points, box):
            points = _nearest(model, points, box)
            notes.append("There are more than these. Look for the others with `within`.")
        notes.append(
            "A numerical search was used, so an equilibrium could be missing."
            if points or notes
            else "A numerical search found no equilibrium."
        )
    found = [_examined(model, p, p in trusted) for p in sorted(points)]
    return _listed(model, found, curves=tuple(curves), exact=exact, note=" ".join(notes))


@lru_cache(maxsize=64)  # An explorer asks about two or three boxes, which share their equilibria.
def _examined(model: Dynamics, point: Point, trusted: bool) -> Equilibrium:
    return examine(model, point, None if trusted else slack(model, point))


def _solve(
    model: Dynamics, box: Box, rounded: bool
) -> tuple[list[Point], list[Point], list[Family], bool]:
    """Points solved exactly, points found by a search, families, and whether all was exact."""
    solved: list[Point] = []
    searched: list[Point] = []
    families: list[Family] = []
    exact = True
    for choice in product(*factors(model)):
        equations = tuple(f.polynomial for f in choice if f.polynomial is not None)
        if len(equations) == len(choice) and polynomials.can_solve(equations):
            points, more = polynomials.solve(equations, rounded)
            solved, families = solved + points, families + more
        elif len(equations) == len(choice) > 2 and (found := polynomials.by_elimination(equations)):
            solved, families = solved + found[0], families + found[1]
        elif is_flat(choice, box):
            families.append(())
        else:
            searched += zeros(choice, box)
            exact = False
    return solved, searched, families, exact


def _listed(model: Dynamics, found: Iterable[Equilibrium] = (), **details: object) -> Equilibria:
    listed = Equilibria(found)
    vars(listed).update(details, species=model.species)
    return listed


def _defined(model: Dynamics, points: list[Point]) -> list[Point]:
    """A zero of a numerator is no equilibrium if a denominator is zero there too."""
    change = rounding.change(model, np.reshape(points, (-1, model.dimension)).T)[0]
    return list(compress(points, np.isfinite(change).all(axis=0)))


def _endless(points: list[Point], box: Box) -> bool:
    """Too many to list, or a sample from a row that goes on for ever, such as a pendulum's."""
    if np.isfinite(box).all():
        return len(points) > 200
    sizes = [math.hypot(*p) for p in points if any(p)]
    return len(sizes) > 12 or (len(sizes) > 4 and max(sizes) > 1e9 * min(sizes))


def _nearest(model: Dynamics, points: list[Point], box: Box) -> list[Point]:
    """The first few of them. A second, closer look leaves no gaps."""
    points = sorted(points, key=lambda p: math.hypot(*p))
    if np.isfinite(box).all():
        return points[:200]
    reach = 6.5 * math.hypot(*next(filter(any, points)))
    near = tuple((max(low, -reach), min(high, reach)) for low, high in box)
    return [e.point for e in find(model, near)]


def _inside(point: Point, box: Box) -> bool:
    return all(
        math.isfinite(x) and low - 1e-12 * abs(low) <= x <= high + 1e-12 * abs(high)
        for x, (low, high) in zip(point, box, strict=True)
    )


def zeros(choice: Sequence[Factor], box: Box) -> list[Point]:
    if len(box) == 1:
        found = search.on_line(choice[0], search.grid(*box[0], 1500, 80, 30))[:, None]
    else:
        found = search.in_space(choice, box)
    return [tuple(point) for point in (found + 0.0).tolist()]


def _samples(box: Box) -> np.ndarray:
    """Points scattered over the box at every scale, as a row for each species."""
    random = np.random.default_rng(0)
    return np.array([random.choice(search.grid(*side, 40, 3, 12), 120) for side in box])


def is_flat(choice: Sequence[Factor], box: Box) -> bool:
    measured = [factor.measure(_samples(box)) for factor in choice]
    return all(np.isfinite(v).any() and not (abs(v) > error).any() for v, error in measured)


def is_defined_somewhere(model: Dynamics, box: Box) -> bool:
    usual = np.isfinite(model.rates(*[0.7] * len(box))).all()
    return bool(usual or np.isfinite(model.rates(*_samples(box))).all(axis=0).any())


def distinct(model: Dynamics, points: list[Point], trusted: set[Point]) -> list[Point]:
    """Two points are one if they are close, and rounding hides any change between them."""
    left = np.reshape(
        sorted(points, key=lambda p: (p not in trusted, -p.count(0))), (-1, model.dimension)
    )
    kept: list[Point] = []
    while len(left):
        first = left[0]
        close = ((abs(left - first) <= 1e-4 * abs(first)) | (first == 0)).all(axis=1)
        change, error = rounding.change(model, (first + 0.382 * (left[close] - first)).T)
        close[close] = (abs(change) <= 8 * error).all(axis=0)
        close |= (abs(left - first) <= 1e-11 * abs(first)).all(axis=1)
        alike = close & ((left == 0) == (first == 0)).all(axis=1)
        middle = first if tuple(first) in trusted else np.median(left[alike], axis=0)
        kept.append(tuple((middle + 0.0).tolist()))
        left = left[~close]
    return kept


@np.errstate(all="ignore")
def slack(model: Dynamics, point: Point) -> np.ndarray:
    """How far a point that was not solved exactly may be from the true equilibrium."""
    slope = rounding.jacobian(model, point)[0] - model.discrete * np.eye(len(point))
    most = 1e-5 * np.abs(point)
    try:
        return np.fmin(4 * abs(np.linalg.inv(slope)) @ rounding.change(model, point)[1], most)
    except np.linalg.LinAlgError:
        return most / 100


def is_singular(model: Dynamics, point: Point) -> bool:
    slope = rounding.jacobian(model, point)[0] - model.discrete * np.eye(len(point))
    if not np.isfinite(slope).all():
        return False
    for axis in (1, 0):
        slope = slope / (abs(slope).max(axis=axis, keepdims=True) + 1e-300)
    return bool(np.linalg.svd(slope, compute_uv=False)[-1] < 1e-6)


def flat_stretches(factor: Factor, box: Box) -> list[tuple[float, float]]:
    """Ranges over which a function of one species, such as max(0, 1 − x), is exactly zero."""

    def is_zero(x: np.ndarray) -> np.ndarray:
        return factor.value(x[None]) == 0

    x = search.grid(*box[0], 200, 10, 12)
    value, error = factor.measure(x[None])
    stretches = []
    for first, last in search.runs(value == 0):
        outer = np.array([max(first - 1, 0), min(last, len(x) - 1)])
        # Beside a function that fades or rounds to zero, the values are tiny.
        if last - first > 2 and (abs(value[outer]) > 1e6 * error[outer] + 1e-30).any():
            ends = search.bisect(is_zero, x[[first, last - 1]], x[outer])
            low, high = np.where([first == 0, last == len(x)], box[0], ends)
            stretches.append((float(low), float(high)))
    return stretches
