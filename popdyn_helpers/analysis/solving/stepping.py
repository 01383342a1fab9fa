"""A flow in the form that SciPy's LSODA solves best, and its solution one step at a time.

A species with x' = x·g is followed as u = ln(x/x₀), with u' = g. It then can't cross zero,
and keeps all its digits however rare it becomes.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from scipy.integrate import LSODA, odeint

from popdyn_helpers.analysis import rounding
from popdyn_helpers.errors import ModelError
from popdyn_helpers.system import Dynamics
from popdyn_helpers.system.equations import Equations
from popdyn_helpers.system.formulas import compiled, pulled_out


class Stuck(Exception):
    """The solver can't go on: the cause is "overflow", "undefined", "stalled" or "work"."""


@dataclass(frozen=True)
class Problem:
    slope: Callable[[float, np.ndarray], list[float]]  # raises Stuck where it has no value
    first: np.ndarray
    state: Callable[[np.ndarray], np.ndarray]  # back to populations, along the last axis
    rtol: np.ndarray
    atol: np.ndarray
    # Whether u is at a stable equilibrium. LSODA can go on taking short steps there for ever.
    settled: Callable[[np.ndarray], bool]
    longest: float = math.inf  # step
    sizes: Callable[[np.ndarray], list[float]] = list  # `state` of one point, in plain floats


def pose(
    model: Dynamics, start: Sequence[float], tolerance: float, longest: float = math.inf
) -> Problem:
    """Steps have a `longest` only if the model has a clock, and then samples show no invariance."""
    logs, rates = per_capita(model.rules)
    values, origin = tuple(model.parameters.values()), np.array(start)
    logged = [(i, x) for i, x in enumerate(start) if logs[i]]
    absent = [i for i, x in logged if x == 0]
    floored = [
        i
        for i, x in enumerate(start)
        if longest == math.inf and not logs[i] and x >= 0 and _invariant(model, start, i)
    ]
    exp, isfinite = math.exp, math.isfinite

    def sizes(u: np.ndarray) -> list[float]:
        x = u.tolist()
        for i, first in logged:
            x[i] = first * exp(x[i] if x[i] > -600 else -600)  # never zero, which could divide
        for i in floored:
            if x[i] < 0:
                x[i] = 0.0
        return x

    def slope(_: float, u: np.ndarray) -> list[float]:
        try:
            x = sizes(u)
            result = rates(*x, *values)
        except ModelError:
            raise
        except (ArithmeticError, ValueError) as error:
            raise Stuck("overflow" if isinstance(error, OverflowError) else "undefined") from None
        if not isfinite(sum(result) + sum(x)):
            raise Stuck("overflow" if max(map(abs, x)) > 1e100 else "undefined")
        for i in absent:
            result[i] = 0.0
        return result

    lowest = np.array([0 if i in floored else -np.inf for i in range(len(start))])
    mask = np.array(logs)

    def state(u: np.ndarray) -> np.ndarray:
        return np.where(mask, origin * np.exp(u * mask), np.maximum(u, lowest))

    scales = np.where(origin != 0, abs(origin), min(abs(origin[origin != 0]), default=1e-6))
    atol = np.where(mask, tolerance, tolerance * 1e-6 * scales)
    if not mask.all():
        atol = np.where(mask, atol, np.clip(_noise(model, origin), atol, tolerance * scales))
    rtol = np.where(mask, max(tolerance / 100, 3e-14), tolerance)

    def settled(u: np.ndarray) -> bool:
        x = state(u)
        matrix = (
            rounding.jacobian(model, list(x))[0] if np.isfinite(x).all() else np.full(1, np.nan)
        )
        if not np.isfinite(matrix).all() or np.linalg.eigvals(matrix).real.max() >= 0:
            return False
        left = np.linalg.lstsq(matrix, model.rates(*x), rcond=0)[0]
        return bool((abs(left) <= 100 * (tolerance * abs(x) + atol * ~mask)).all())

    return Problem(slope, np.where(mask, 0.0, origin), state, rtol, atol, settled, longest, sizes)


def _still(_: float, u: np.ndarray) -> list[float]:
    return [0.0] * len(u)


@lru_cache(maxsize=256)
def per_capita(rules: Equations) -> tuple[tuple[bool, ...], Callable[..., list[float]]]:
    """Which species have x' = x·g with g finite at x = 0, and a function for g or else x'."""
    if rules.formulas is None:
        return (False,) * len(rules.species), rules.on_numbers
    logs, formulas = [], []
    for x, formula in zip(rules.variables, rules.formulas, strict=True):
        rest = pulled_out(formula) / x
        logs.append(
            not rest.xreplace({x: sympy.S.Zero}).has(
                sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.AccumBounds
            )
        )
        formulas.append(rest if logs[-1] else formula)
    return tuple(logs), compiled(tuple(formulas), rules.letters, arrays=False)


@np.errstate(all="ignore")
def _noise(model: Dynamics, start: np.ndarray) -> np.ndarray:
    """How far rounding keeps each species from zero, as in x' = 1 − y − x with y at 1.

    Asking for more than this would make the solver chase the last digit for ever.
    """
    error = np.diag(rounding.rates(model, start[:, None] * (1 - np.eye(len(start))))[1])
    return np.nan_to_num(
        10 * error / abs(np.diag(rounding.jacobian(model, list(start))[0])), posinf=0
    )


def _invariant(model: Dynamics, start: Sequence[float], i: int) -> bool:
    """Whether species i stays at zero once there, whatever the sizes of the others."""
    samples = np.outer(np.where(np.equal(start, 0), 0.37, start), [1, 0.013, 71, 3.1e5, -0.83])
    samples[i] = 0
    rates = model.rates(*samples)[i]
    return bool(rates[0] == 0 and not np.nan_to_num(rates).any())


def at_rest(model: Dynamics, start: Sequence[float]) -> bool:
    """A start on an unstable equilibrium stays there, though rounding would tip it off."""
    change, error = rounding.change(model, start)
    return bool((abs(change) <= error).all() and np.isfinite(error).all())


def run(
    problem: Problem,
    slope: Callable[[float, np.ndarray], list[float]],
    times: np.ndarray,
    most: int,
    first_step: float = 0,
) -> tuple[np.ndarray, int]:
    """The states at these times, from one call to the solver, and how many steps it took."""
    with warnings.catch_warnings(action="ignore"):
        u, report = odeint(
            slope, problem.first, times, rtol=problem.rtol, atol=problem.atol,
            mxstep=most, full_output=True, tfirst=True, h0=first_step,
            hmax=problem.longest if problem.longest < np.inf else 0,
        )  # fmt: skip
    states = problem.state(u)
    if "successful" not in report["message"] or not np.isfinite(states).all():
        raise Stuck("stalled")
    return states, int(report["nst"][-1])


def steps(problem: Problem, until: float, most: int) -> Iterator[Any]:
    """Yield SciPy's solver after each step from time 0. Raises Stuck if it can't reach `until`."""
    t, u, width, retries = 0.0, problem.first, None, 0
    solver, mark, slope = None, 0.0, problem.slope
    for count in range(1, most + 1):
        try:
            solver = solver or LSODA(
                slope,
                t,
                u,
                until,
                first_step=width,
                rtol=problem.rtol,
                atol=problem.atol,
                max_step=problem.longest,
            )
            with warnings.catch_warnings(action="ignore"):
                solver.step()
            if solver.status == "failed":
                raise Stuck("stalled")
            problem.slope(solver.t, solver.y)
        except Stuck:
            # A trial step may only have overshot, so start again from here with a shorter one.
            width = (width or abs(t) or abs(until) * 1e-6) / 10
            solver, retries = None, retries + 1
            if width < 1e-14 * abs(t) or retries > 40:
                raise
            width = min(width, abs(until - t))
            continue
        if abs(solver.t - t) <= 1e-14 * abs(t) and solver.status != "finished":
            raise Stuck("stalled")
        t, u, width = solver.t, solver.y, abs(solver.t - t)
        yield solver
        if solver.status == "finished":
            return
        if count % 1000 == 0:
            if abs(t - mark) < min(1e4 * problem.rtol.max(), 1e-3) * abs(t):
                raise Stuck("stalled")
            mark = t
            if until > 0 and problem.settled(u):
                solver, slope, width = None, _still, abs(until - t)
    raise Stuck("work")
