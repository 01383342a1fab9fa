"""Solve polynomial equations with exact coefficients.

Roots are counted and separated in exact arithmetic, so none is missed and a double root comes
once. Only then are they turned into decimals.
"""

import decimal
import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, product
from typing import Any

from sympy import ZZ, Poly, Symbol
from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import PolyElement

from popdyn_helpers.analysis.equilibria.factors import bits, degree
from popdyn_helpers.inputs import Point

Family = tuple[PolyElement, ...]  # equations that hold along a whole curve or surface

_DIGITS = 120
_X = Symbol("x")
# Beyond these, factoring could take too long for a slider.
_MAX_DEGREE, _MAX_TERMS, _MAX_BITS = 4, 40, 2000


def can_solve(polynomials: Sequence[PolyElement]) -> bool:
    """Whether `solve` takes these, and finishes within a second or so."""
    degrees = [degree(p) for p in polynomials]
    if len(degrees) == 1 or max(degrees) <= 1:
        return True
    crossings = math.prod(degrees)
    return len(degrees) == 2 and crossings <= 36 and crossings * max(map(bits, polynomials)) < 8000


@lru_cache(maxsize=256)
def solve(polynomials: Family, rounded: bool) -> tuple[list[Point], list[Family]]:
    """The isolated real solutions, and the families. The empty family is every point.

    If the coefficients were `rounded`, a near miss of a double root counts as one.
    """
    if max(map(degree, polynomials)) <= 1:
        return _linear(polynomials, rounded)
    with decimal.localcontext(decimal.Context(prec=_DIGITS)):
        if len(polynomials) == 1:
            return [(float(x),) for x in _roots(polynomials[0], rounded)], []
        p, q = polynomials
        shared, p, q = p.cofactors(q)
        points, curves = _crossings(p, q, rounded), []
        for curve, _ in shared.factor_list()[1]:
            if _has_arcs(curve):
                curves.append((curve.monic(),))
            else:  # like x² + y² = 0
                slopes = [curve.diff(x) for x in curve.ring.gens]
                points += _crossings(curve, slopes[0] or slopes[1], False)
        return points, curves


def _linear(polynomials: Family, rounded: bool) -> tuple[list[Point], list[Family]]:
    ring = polynomials[0].ring
    rows = [[*(p.coeff(x) for x in ring.gens), p.coeff(1)] for p in polynomials]
    if rounded and len(rows) == 2 and (ratio := rows[1][0] / rows[0][0] if rows[0][0] else 0):
        # Lines that are parallel but for rounding would cross far away, or anywhere.
        rows[1] = [
            ratio * a if abs(b - ratio * a) * 10**14 <= abs(b) else b
            for a, b in zip(*rows, strict=True)
        ]
    rows, pivots = _row_reduced(rows, ring.domain)
    if ring.ngens in pivots:  # 0 = 1
        return [], []
    if len(pivots) == ring.ngens:
        return [tuple(float(_decimal(-row[-1])) for row in rows)], []
    letters = [*ring.gens, ring.one]
    return [], [tuple(sum(x * c for x, c in zip(letters, row, strict=True)) for row in rows)]


def _row_reduced(rows: list[list[Any]], domain: Any) -> tuple[list[list[Any]], tuple[int, ...]]:
    """The rows that are not all zero, and the column that each begins in."""
    reduced, pivots = DomainMatrix(rows, (len(rows), len(rows[0])), domain).rref(method="GJ")
    return reduced.to_list()[: len(pivots)], pivots


def _crossings(p: PolyElement, q: PolyElement, rounded: bool) -> list[Point]:
    """Eliminate y to get the possible x, and x to get the possible y. Keep the pairs that fit."""
    if p.is_ground or q.is_ground:
        return []
    xs, ys = (_roots(_eliminate(p, q, other), rounded) for other in (1, 0))
    close = Decimal("1e-14" if rounded else "1e-70")
    return [
        (float(x), float(y))
        for x, y in product(xs, ys)
        if all(
            _vanishes([_decimal(c) * _to(x, i) * _to(y, j) for (i, j), c in f.items()], close)
            for f in (p, q)
        )
    ]


def _eliminate(p: PolyElement, q: PolyElement, variable: int) -> PolyElement:
    for f in (p, q):
        if f.degree(variable) == 0:
            return f
    symbols = p.ring.symbols
    ring = p.ring.clone(symbols=(symbols[variable], symbols[1 - variable]), domain=ZZ)
    p, q = (f.clear_denoms()[1].set_ring(ring) for f in (p, q))
    return p.resultant(q)


def _has_arcs(curve: PolyElement) -> bool:
    """Whether an irreducible curve has more real points than a few isolated ones."""
    x, y = curve.ring.gens
    if curve.degree(y) == 0:
        return bool(_roots(curve, False))
    if curve.degree(y) % 2 or degree(curve) > 6:
        return True
    # The number of points above x can change only where the curve turns or runs off.
    turns = [Fraction(t) for t in _roots(_eliminate(curve, curve.diff(y), 1), False)] or [
        Fraction(0)
    ]
    between = [(a + b) / 2 for a, b in pairwise(turns)]
    samples = [turns[0] - 1, *between, turns[-1] + 1]
    return any(_roots(curve.subs(x, curve.ring.domain.convert(s)), False) for s in samples)


def _roots(polynomial: PolyElement, rounded: bool) -> list[Decimal]:
    """The distinct real roots of a polynomial in any one of the variables."""
    terms = {sum(powers): int(c) for powers, c in polynomial.clear_denoms()[1].items()}
    if not any(terms):
        return []
    whole = [terms.get(n, 0) for n in range(max(terms), min(terms) - 1, -1)]
    roots = _nonzero_roots(whole) + [Decimal(0)] * (min(terms) > 0)
    if rounded and len(whole) > 2:
        for x in _nonzero_roots(Poly(whole, _X, domain=ZZ).diff().all_coeffs()):
            if _vanishes([c * _to(x, n) for n, c in enumerate(whole[::-1])], Decimal("1e-15")):
                roots.append(x)
    return sorted(roots)


def _nonzero_roots(whole: list[Any]) -> list[Decimal]:
    while whole[-1] == 0:
        whole = whole[:-1]
    simple = Poly(whole, _X, domain=ZZ).sqf_part()
    coefficients = [Decimal(int(c)) for c in simple.all_coeffs()]
    if len(coefficients) == 2:
        return [-coefficients[1] / coefficients[0]]
    intervals = simple.intervals(sqf=True, fast=True)
    return [_refine(coefficients, _decimal(low), _decimal(high)) for low, high in intervals]


def _refine(coefficients: list[Decimal], low: Decimal, high: Decimal) -> Decimal:
    """The one root strictly between low and high, by Newton's method kept inside by bisection.

    SymPy's own refinement to this many digits is too slow for a slider.
    """

    def at(x: Decimal) -> tuple[Decimal, Decimal]:
        value = slope = Decimal(0)
        for c in coefficients:
            value, slope = value * x + c, slope * x + value
        return value, slope

    if low == high:
        return low
    # An end can be another root, so take the sign from just inside.
    rising = at(low + abs(low) * Decimal("1e-90"))[0] < 0
    x, small = (low + high) / 2, Decimal("1e-95")
    for _ in range(5000):
        value, slope = at(x)
        if abs(value) <= small * abs(x * slope) or high - low <= small * abs(x):
            break
        low, high = (x, high) if (value < 0) == rising else (low, x)
        newton = x - value / slope if slope else low
        x = newton if low < newton < high else (low + high) / 2
    return x


def _vanishes(terms: list[Decimal], close: Decimal) -> bool:
    return abs(sum(terms, Decimal(0))) <= close * sum(abs(term) for term in terms)


def _to(x: Decimal, power: int) -> Decimal:
    return x**power if power else Decimal(1)  # Decimal refuses 0**0


def _decimal(exact: Any) -> Decimal:
    return Decimal(int(exact.numerator)) / int(exact.denominator)


@lru_cache(maxsize=256)
def by_elimination(equations: Family) -> tuple[list[Point], list[Family]] | None:
    """Solve equations in three or more species as one would by hand. None if that is not enough.

    Add and subtract them to get linear ones, put those into the rest, and split what then factors.
    That does for most epidemics and reactions, whose equilibria fill lines and planes.
    """
    if any(
        degree(p) > _MAX_DEGREE or len(p) > _MAX_TERMS or bits(p) > _MAX_BITS for p in equations
    ):
        return None
    equations = _combined(equations)
    if any(p.is_ground for p in equations):  # 1 = 0
        return [], []
    linear = tuple(p for p in equations if degree(p) == 1)
    curved = tuple(p for p in equations if degree(p) > 1)
    if not curved:
        return solve(linear, False) if linear else ([], [()])
    reduced = tuple(p.rem(list(linear)) for p in curved) if linear else curved
    if reduced != curved:
        return by_elimination(linear + reduced)
    for p in curved:
        parts = [part for part, _ in p.factor_list()[1]]
        if len(parts) > 1 or degree(parts[0]) < degree(p):
            rest = tuple(other for other in equations if other != p)
            branches = [by_elimination((*rest, part)) for part in parts]
            solved = [branch for branch in branches if branch is not None]
            if len(solved) < len(branches):
                return None
            return [x for points, _ in solved for x in points], [f for _, fs in solved for f in fs]
    return _last(linear, curved[0]) if len(curved) == 1 else None


def _combined(equations: Family) -> Family:
    """Row reduction with the highest terms first, which cancels as many of them as can be."""
    ring = equations[0].ring
    terms = sorted({term for p in equations for term in p}, key=lambda t: (sum(t), t), reverse=True)
    rows = [[p.get(term, ring.domain.zero) for term in terms] for p in equations]
    return tuple(
        ring.from_dict(dict(zip(terms, row, strict=True)))
        for row in _row_reduced(rows, ring.domain)[0]
    )


def _last(linear: Family, curved: PolyElement) -> tuple[list[Point], list[Family]] | None:
    """One equation is left that does not factor."""
    gens = curved.ring.gens
    if 1 in curved.degrees():  # It can be solved for that species, so it has a whole surface.
        return [], [(*linear, curved)]
    if len(linear) < len(gens) - 1:
        return None
    free = gens[next(i for i, power in enumerate(curved.degrees()) if power)]
    lines = [x.rem(list(linear)) for x in gens]
    roots = [root for (root,) in solve((curved,), False)[0]]
    return [tuple(float(x.coeff(free)) * r + float(x.coeff(1)) for x in lines) for r in roots], []
