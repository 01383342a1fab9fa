"""Solve a flow. `odeint` does it in one quick call, and if it meets trouble we go step by step."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from operator import lt
from typing import Any

import numpy as np
from scipy.integrate import OdeSolution
from scipy.optimize import brentq

from popdyn_helpers import formatting
from popdyn_helpers.analysis.solving import stepping
from popdyn_helpers.analysis.solving.stepping import Problem, Stuck
from popdyn_helpers.inputs import Box
from popdyn_helpers.system import Dynamics

POINTS, MAX_POINTS = 1001, 100_001
_SLOW, _SPARE = 2000, 12_001  # evaluations in about POINTS steps, and the times for such a run
# Evaluations of the rates before giving up: a few seconds' worth, or less for a picture.
PATIENT, IMPATIENT = 2_000_000, 200_000
_SHORTEST_SEASON = 2000  # What lasts one part in this many of a run is never missed.
UNDEFINED = "the model divides by zero, or takes the root or logarithm of a negative number"


class _Settled(Exception):
    """The solution has come to rest, at this time and in this state."""


class _Slow(Exception):
    """The solver is likely to take more steps than there are times."""


@dataclass(frozen=True)
class Run:
    times: np.ndarray
    states: np.ndarray
    note: str = ""
    failed: bool = False
    blow_up: float | None = None


@np.errstate(all="ignore")
def solve(
    model: Dynamics,
    start: Sequence[float],
    until: float | np.ndarray,
    points: int | None,
    box: Box | None,
    tolerance: float,
    patient: bool,
    longest: float = np.inf,
) -> Run:
    even = np.ndim(until) == 0
    times = np.linspace(0, until, points or POINTS) if even else np.asarray(until)
    if model.rules.timed:
        # While nothing changes the solver takes long steps, and could step over a whole season.
        longest = np.ptp(times) / _SHORTEST_SEASON or 1.0
        start, box = (*start, float(times[0])), box and (*box, (-np.inf, np.inf))
        run = solve(model.clocked, start, until, points, box, tolerance, patient, longest)
        return replace(run, states=run.states[:, :-1])
    if not np.isfinite(model.rates(*start)).all():
        where = formatting.state(model.species, start)
        note = f"The solution can't start at {where}: there {UNDEFINED}, or overflows."
        return Run(times[:1], np.array([start]), note, failed=True)
    if times[0] == times[-1] or stepping.at_rest(model, start):
        return Run(times, np.tile(start, (len(times), 1)))
    problem, budget = (
        stepping.pose(model, start, tolerance, longest),
        PATIENT if patient else IMPATIENT,
    )
    if box is None:
        try:
            if even and points is None:
                return _dense_enough(problem, times[-1], budget, hasty=not patient)
            return Run(times, _at_once(problem, times - times[0], budget)[0])
        except Stuck as stuck:
            if stuck.args[0] == "work" and patient:
                return Run(times[:1], np.array([start]), _too_long(times[0] + stuck.args[1]), True)
    elif not patient:
        with suppress(Stuck):
            return _staying(problem, times, box, budget // 10)
    return _step_by_step(model, problem, times, even, box, budget // 10)


def _dense_enough(problem: Problem, until: float, budget: int, hasty: bool) -> Run:
    """Even times, and about two for each of the solver's steps if it takes many.

    Only solving tells how many it takes. To save solving twice, a `hasty` run that sets out
    slowly begins again with times to spare, and drops those that it turns out not to need.
    """
    times = np.linspace(0, until, POINTS)
    try:
        states, steps = _at_once(problem, times, budget, _SLOW if hasty else np.inf)
    except _Slow:
        times = np.linspace(0, until, _SPARE)
        states, steps = _at_once(problem, times, budget)
    wanted = min(1000 * (2 * steps // 1000) + 1, MAX_POINTS) if steps > POINTS else POINTS
    if wanted > len(times):
        times = np.linspace(0, until, wanted)
        return Run(times, _at_once(problem, times, 2 * budget)[0])
    gaps = len(times) - 1
    stride = max(n for n in range(1, gaps // (wanted - 1) + 1) if gaps // 1000 % n == 0)
    return Run(times[::stride].copy(), states[::stride].copy())


def _at_once(
    problem: Problem, times: np.ndarray, budget: int, slow: float = np.inf
) -> tuple[np.ndarray, int]:
    """Raises _Slow if its first evaluations are on course for more than `slow` in all."""
    calls, mark = 0, 0.0

    def watched(t: float, u: np.ndarray) -> list[float]:
        nonlocal calls, mark
        calls += 1
        if not calls % 500:
            if abs(t - mark) < 1e-7 * abs(t) or calls > budget:
                raise Stuck("work" if calls > budget else "stalled", t)
            if calls == 500 and calls * abs(times[-1]) / slow > abs(t):
                raise _Slow
            mark = t
            if not calls % 4000 and 0 < t < times[-1] and problem.settled(u):
                raise _Settled(t, problem.state(u))
        return problem.slope(t, u)

    try:
        return stepping.run(problem, watched, times, budget)
    except _Settled as settled:
        time, rest = settled.args
        early = times[times < time]
        states, steps = _at_once(problem, np.append(early, time), budget)
        return np.vstack([states[:-1], np.tile(rest, (len(times) - len(early), 1))]), steps


def _staying(problem: Problem, times: np.ndarray, box: Box, budget: int) -> Run:
    """The quick way for a solution that stays in the box. Raises Stuck as soon as it may not."""
    low, high = zip(*box, strict=True)

    def fenced(t: float, u: np.ndarray) -> list[float]:
        slope, x = problem.slope(t, u), problem.sizes(u)
        if any(map(lt, x, low)) or any(map(lt, high, x)):
            raise Stuck("left")
        return slope

    states = _at_once(replace(problem, slope=fenced), times - times[0], budget)[0]
    return Run(times, np.clip(states, low, high))


def _step_by_step(
    model: Dynamics, problem: Problem, times: np.ndarray, even: bool, box: Box | None, most: int
) -> Run:
    start = problem.state(problem.first)
    low, high = np.transpose(box or [(-np.inf, np.inf)] * len(start))
    low, high = np.minimum(low, start), np.maximum(high, start)

    def outside(u: np.ndarray) -> bool:
        x = problem.state(u)
        return bool(((x < low) | (x > high)).any())

    knots, pieces, cause = [0.0], [], ""
    try:
        for solver in stepping.steps(problem, times[-1] - times[0], most):
            knots.append(solver.t)
            pieces.append(solver.dense_output())
            if box and outside(solver.y):
                cause = "left"
                break
    except Stuck as stuck:
        cause = stuck.args[0]
    if not pieces:
        return _explained(model, Run(times[:1], start[None]), cause, None)
    solution, end = OdeSolution(knots, pieces), knots[-1]
    if cause == "left" and not outside(pieces[-1](knots[-2])):
        precision = 1e-9 * abs(end - knots[-2])
        end = brentq(lambda t: outside(pieces[-1](t)) - 0.5, knots[-2], end, xtol=precision)
    elapsed = times - times[0]
    if cause:
        elapsed = np.linspace(0, end, len(times)) if even else elapsed[abs(elapsed) <= abs(end)]
        times = elapsed if even else times[: len(elapsed)]
    states = problem.state(solution(elapsed).T)
    states[0] = start
    run = Run(times, np.clip(states, low, high))
    if not cause:
        return run
    approach = problem.state(solution(end * (1 - np.array([1e-3, 1e-6, 1e-9, 0]))).T)
    return _explained(model, run, cause, (times[0] + end, approach))


def _explained(model: Dynamics, run: Run, cause: str, ending: Any) -> Run:
    """Say why a run stopped. `ending` is the time, and states ever closer to it."""
    time, approach = ending or (run.times[0], np.tile(run.states[0], (4, 1)))
    when, where = f"t = {time:.6g}", formatting.state(model.species, approach[-1])
    if cause == "left":
        return replace(run, note=f"The solution leaves the box at {when}.")
    if cause == "work":
        return replace(run, note=_too_long(time), failed=True)
    # On the way to infinity a size gains as much in each thousandfold shorter time as in the last.
    gains = np.diff(abs(approach[:3]), axis=0)
    runaway = (gains[1] > 0.9 * gains[0]) & (gains[0] > 1e-3 * abs(approach[0]))
    if runaway.any():
        note = (
            f"The solution blows up: {model.species[runaway.argmax()]} becomes infinite at {when}."
        )
    elif cause == "overflow":
        note = f"At {when} the numbers grow too large for a computer."
    elif cause == "undefined":
        return replace(
            run,
            note=f"The solution ends at {when}, near {where}: beyond that {UNDEFINED}.",
            failed=True,
        )
    else:
        note = f"The solution can't be followed past {when}: near {where} "
        note += "a rate jumps or becomes infinite."
        return replace(run, note=note, failed=True)
    return replace(run, note=note, failed=True, blow_up=float(time))


def _too_long(time: float) -> str:
    return f"The solver gave up at t = {time:.6g}, after very many steps. Ask for an earlier end."
