"""Closed orbits and limit cycles of a flow: the period, one lap, and averages over it."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import brentq

from popdyn_helpers import formatting, inputs
from popdyn_helpers.analysis.equilibria import finding
from popdyn_helpers.analysis.linear import jacobians
from popdyn_helpers.analysis.solving import paths, stepping
from popdyn_helpers.errors import ModelError
from popdyn_helpers.system import Dynamics

_MAX_STEPS = 80_000


def period(model: Dynamics, start: Any) -> float:
    """The period of the closed orbit through `start`, or of the limit cycle that it settles on."""
    return _settle(model, start)[1]


def cycle(model: Dynamics, start: Any) -> paths.Path:
    """One lap of that orbit. It begins at `start` if `start` is on it."""
    peak, time = _settle(model, start)
    lap = paths.solve(model, start, time)
    closed = abs(lap.end - lap.states[0]) <= 1e-6 * np.ptp(lap.states, axis=0)
    return lap if closed.all() else paths.solve(model, peak, time)


def time_average(model: Dynamics, start: Any) -> np.ndarray:
    """The mean size of each species over one lap."""
    return cycle(model, start).states[:-1].mean(axis=0)


@np.errstate(all="ignore")
def _settle(model: Dynamics, start: Any) -> tuple[np.ndarray, float]:
    """Follow the orbit until the first species peaks in the same state as it did before."""
    inputs.require_flow(model, "A period")
    state = model.state(start)
    opening = f"The solution from {formatting.point(state)} has no period:"
    if model.dimension == 1:
        raise ModelError(f"{opening} a flow with one species only rises or falls.")
    if stepping.at_rest(model, state):
        raise ModelError(f"{opening} it is an equilibrium. Start a little way off it.")
    pace = abs(jacobians.rough_eigenvalues(model, state)).max()
    problem = stepping.pose(model, state, 1e-12)
    # A species that is absent, or constant, has no peaks to go by.
    rates = model.rates(*(np.array(state) * np.linspace(1.01, 1.02, len(state))))
    watched = int(np.argmax(rates != 0))
    peaks: list[tuple[float, np.ndarray]] = []
    visited, before, fate = [problem.first], 0.0, "it does not repeat itself"
    with suppress(stepping.Stuck):
        for solver in stepping.steps(problem, 1e9 / (pace or 1), _MAX_STEPS):
            visited.append(solver.y)
            now = problem.slope(0, solver.y)[watched]
            if before > 0 >= now and (peak := _peak(problem, solver, watched)):
                time, x = peak
                swing = np.ptp(problem.state(np.array(visited)), axis=0)
                if (
                    peaks
                    and (swing <= 1e-8 * abs(x) + 1e3 * problem.atol * (problem.first != 0)).all()
                ):
                    break
                for earlier, y in peaks[:-9:-1]:
                    if (abs(x - y) <= 1e-9 * swing + 3e-11 * abs(x)).all():
                        return x, time - earlier
                peaks.append(peak)
                visited = [solver.y]
            before = now
    end = problem.state(visited[-1])
    for e in finding.equilibria(model, [(-np.inf, np.inf)] * model.dimension):
        if (abs(end - e.point) <= 1e-5 * (np.abs(e.point) + np.abs(state)).max()).all():
            fate = f"it settles on the equilibrium {formatting.point(e.point)}"
    raise ModelError(f"{opening} {fate}.")


def _peak(problem: stepping.Problem, solver: Any, i: int) -> tuple[float, np.ndarray] | None:
    between = solver.dense_output()
    try:
        precision = 1e-13 * solver.step_size
        time = brentq(
            lambda t: problem.slope(t, between(t))[i], solver.t_old, solver.t, xtol=precision
        )
    except (ValueError, RuntimeError):  # the change of sign was only rounding
        return None
    return time, problem.state(between(time))
