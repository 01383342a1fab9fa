"""Follow a flow until something happens, for a picture.

`odeint` is several times as quick as a solver that returns after each step, but it can't be told
when to stop. So one run is broken off to learn the time, and a second fills in the curve.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.integrate import OdeSolution

from popdyn_helpers.analysis.solving import stepping
from popdyn_helpers.analysis.solving.stepping import Problem, Stuck

Ending = Callable[[float, np.ndarray], bool]  # of the time and the solver's u
Placing = Callable[[np.ndarray], np.ndarray]  # from states to where they are drawn


class _Over(Exception):
    pass


def follow(
    problem: Problem, until: float, first_step: float, most: int, ends: Ending, placed: Placing
) -> tuple[float, np.ndarray]:
    """The last time, and states up to then that are `placed` about 1 apart at most.

    It stops after the step that `ends` it, at `until`, after `most` steps, or where it is stuck.
    """
    try:
        times, rows = _scouted(problem, until, first_step, most, ends)
        # From the same first step, the solver takes the same steps again.
        between = _filled(problem, times, rows, placed)
        return times[-1], stepping.run(problem, problem.slope, between, 2 * most, first_step)[0]
    except Stuck:
        return _step_by_step(problem, until, most, ends, placed)


def _scouted(
    problem: Problem, until: float, first_step: float, most: int, ends: Ending
) -> tuple[list[float], list[np.ndarray]]:
    """The time of each step, and u there to a few times the tolerance."""
    times, rows = [0.0], [problem.first]
    tried, place = 0.0, problem.first

    def watched(t: float, u: np.ndarray) -> list[float]:
        nonlocal tried, place
        # A step that fails is tried again shorter, so a later time means that the last one stood.
        if abs(t) > abs(tried) > abs(times[-1]):
            times.append(tried)
            rows.append(place)
            if len(times) > most or ends(tried, place):
                raise _Over
        tried, place = t, u.copy()
        return problem.slope(t, u)

    with suppress(_Over):
        stepping.run(problem, watched, np.array([0, until]), 2 * most, first_step)
    if len(times) < 2:
        raise Stuck("stalled")
    return times, rows


def _step_by_step(
    problem: Problem, until: float, most: int, ends: Ending, placed: Placing
) -> tuple[float, np.ndarray]:
    times, rows, pieces = [0.0], [problem.first], []
    with suppress(Stuck):
        for solver in stepping.steps(problem, until, most):
            times.append(solver.t)
            rows.append(solver.y)
            pieces.append(solver.dense_output())
            if ends(solver.t, solver.y):
                break
    if not pieces:
        return 0.0, problem.state(problem.first[None])
    between = _filled(problem, times, rows, placed)
    return times[-1], problem.state(OdeSolution(times, pieces)(between).T)


def _filled(
    problem: Problem, times: list[float], rows: list[np.ndarray], placed: Placing
) -> np.ndarray:
    """More times. In logarithms one step can span many powers of ten, so it takes a few rounds."""
    table = np.vstack([times, np.transpose(rows)])
    for _ in range(4):
        lengths = np.linalg.norm(np.diff(placed(problem.state(table[1:].T)), axis=0), axis=1)
        if lengths.max() < 1.2:
            break
        marks = np.append(0, np.ceil(lengths).clip(1, 40).cumsum())
        table = np.array([np.interp(np.arange(marks[-1] + 1), marks, row) for row in table])
    return table[0]
