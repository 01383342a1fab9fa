"""A view, a start and a duration for pictures of a model.

What the model's author has not given is worked out from its equilibria, and its cycles.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy

from popdyn_helpers import inputs
from popdyn_helpers.analysis import rounding
from popdyn_helpers.analysis.equilibria import finding
from popdyn_helpers.analysis.equilibria.stability import UNSTABLE, Equilibrium
from popdyn_helpers.analysis.linear import jacobians
from popdyn_helpers.analysis.solving import paths
from popdyn_helpers.formatting import rounded
from popdyn_helpers.inputs import Box
from popdyn_helpers.system import Dynamics
from popdyn_helpers.system.dynamics import round_up
from popdyn_helpers.system.equations import TIME
from popdyn_helpers.system.formulas import derivative


@lru_cache(maxsize=32)
def view(model: Dynamics) -> Box:
    box = _first_view(model)
    if _given_view(model) or model.is_linear:
        return box
    if model.steady:
        # With nowhere to rest, solutions may settle on a cycle far from every equilibrium.
        found = _landmarks(model)
        if model.dimension == 1 or not found or any(e.stability != UNSTABLE for e in found):
            return box
    return _around_attractor(model, box)


def _around_attractor(model: Dynamics, box: Box) -> Box:
    if model.discrete:
        path = paths.iterate(model, start(model), 600, stop=True)
    else:
        path = paths.solve(model, start(model), 3 * duration(model), tolerance=1e-5, patient=False)
    if path.note:
        return box
    earlier, later = np.array_split(path.states, 2)
    if (np.abs(later).max(axis=0) > 1.2 * np.abs(earlier).max(axis=0)).any():  # It runs away.
        return box
    return tuple(
        (
            -round_up(-1.1 * least) if least < low - 1e-6 * (high - low) else low,
            round_up(1.1 * most) if most > high else high,
        )
        for (low, high), least, most in zip(box, later.min(axis=0), later.max(axis=0), strict=True)
    )


def _given_view(model: Dynamics) -> Box | None:
    return _advice(model, model.guide.view, lambda v: inputs.box(v, model.species))


def _first_view(model: Dynamics) -> Box:
    if given := _given_view(model):
        return given
    if not model.steady:
        return ((0.0, round_up(1.4 * _likely_size(model))),) * model.dimension
    found = _landmarks(model)
    points = np.array([e.point for e in found]).reshape(-1, model.dimension)
    for curve in finding.equilibria(model).curves:
        points = np.vstack([points, *curve.intercepts()])
    reach = np.abs(points).max(axis=0, initial=0)
    reach[reach == 0] = reach.max() or (1 if _signed(model) else _likely_size(model))
    # Orbits swing wide around a point that is not a node or a saddle.
    room = 2.5 if any(np.iscomplexobj(e.eigenvalues) for e in found) else 1.4
    if _signed(model):
        reach = np.maximum(reach, 0.7 * reach.max())
    elif model.discrete and model.dimension == 1 and not model.is_linear:
        hump = np.nan_to_num(model(np.linspace(0, reach[0], 200))).max()  # a cobweb climbs it
        reach = np.maximum(reach, 0.8 * hump)
    highs = [round_up(min(room * size, 1e307)) for size in reach]
    return tuple((-high if _signed(model) else 0.0, high) for high in highs)


def start(model: Dynamics) -> tuple[float, ...]:
    if given := _advice(model, model.guide.start, model.state):
        return given
    shares = np.resize([0.1] if model.dimension == 1 else [0.3, 0.15, 0.2], model.dimension)
    return tuple(
        rounded(max(low, 0) + share * (high - max(low, 0)) if high > 0 else high, 6)
        for share, (low, high) in zip(shares, _first_view(model), strict=True)
    )


def duration(model: Dynamics) -> float:
    given = _advice(model, model.guide.duration, lambda v: inputs.number(v, "The duration"))
    if given and given > 0:
        return given
    if model.discrete:
        return 30
    if not model.steady:
        return round_up(5 * _longest_season(model))
    found = [e for e in _landmarks(model) if np.isfinite(e.eigenvalues).all()]
    rates = np.array([value for e in found for value in e.eigenvalues if value], dtype=complex)
    if not len(rates):
        rates = jacobians.rough_eigenvalues(model, start(model))
        rates = rates[rates != 0]
    if rates.imag.any():
        return round_up(4 * 2 * np.pi / np.abs(rates[rates.imag != 0]).min())
    if not len(rates):
        return 10.0
    if model.is_linear and rates.real.max() > 0:
        return round_up(3 / rates.real.max())
    return round_up(8 / max(np.abs(rates).min(), np.abs(rates).max() / 100))


def _longest_season(model: Dynamics) -> float:
    waves = [w for f in model.rules.formulas or () for w in f.atoms(sympy.sin, sympy.cos)]
    slopes = [derivative(wave.args[0], TIME) for wave in waves]
    fixed = [s for s in slopes if not s.has(*model.clocked.rules.variables)]
    speeds = [abs(rounding.constant(slope, model.clocked)) for slope in fixed]
    return max((2 * math.pi / speed for speed in speeds if speed > 0), default=2.0)


def _advice(model: Dynamics, given: Any, read: Callable[[Any], Any]) -> Any:
    if not callable(given):
        return None if given is None else read(given)
    try:
        return read(np.vectorize(lambda n: rounded(n, 12))(given(model.parameters)))
    except (ArithmeticError, ValueError):  # a formula such as 2c/d, with d at zero
        return None


def _landmarks(model: Dynamics) -> list[Equilibrium]:
    within = [(-math.inf, math.inf)] * model.dimension if _signed(model) else None
    return sorted(finding.equilibria(model, within), key=lambda e: math.hypot(*e.point))[
        : 5 if _signed(model) else 9
    ]


def _signed(model: Dynamics) -> bool:
    """Whether the variables are no populations: one at zero is pushed below zero by another."""
    if model.dimension == 1 or model.discrete:
        return False
    for i in range(model.dimension):
        others = np.outer(np.arange(model.dimension) != i, [0, 1e-3, 1, 1e3, 1e9])
        alone, *rates = model.rates(*others)[i]
        if min(rates) < min(alone, 0):
            return True
    return False


def _likely_size(model: Dynamics) -> float:
    """With no equilibrium to go by, a carrying capacity is usually the largest number about."""
    written = [n for f in model.rules.formulas or () for n in f.atoms(sympy.Rational)]
    sizes = [abs(float(n)) for n in (*model.parameters.values(), *written)]
    return min(max([1.0, *(1 / n if 0 < n < 0.01 else n for n in sizes)]), 1e300)
