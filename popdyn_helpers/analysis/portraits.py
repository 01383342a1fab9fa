"""The skeleton of a flow: its phase line, its separatrices and its basins of attraction."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise, repeat
from typing import Any

import numpy as np

from popdyn_helpers import inputs
from popdyn_helpers.analysis import rounding
from popdyn_helpers.analysis.equilibria import finding, search
from popdyn_helpers.analysis.equilibria.stability import SEMISTABLE, STABLE, Equilibrium
from popdyn_helpers.analysis.solving import stepping, tracing
from popdyn_helpers.system import Dynamics

_UNDEFINED = 2


@np.errstate(all="ignore")
def phase_line(model: Dynamics, within: Any = None) -> list[tuple[float, float, int]]:
    """(low, high, sign) for each stretch between equilibria and poles. Sign 1 is growth."""
    inputs.require_species(model, 1, "A phase line")
    ((low, high),) = box = model.box(within)

    def side(x: np.ndarray) -> np.ndarray:
        change, error = rounding.change(model, x[None])
        return np.where(np.isfinite(change), np.sign(change) * (abs(change) > error), _UNDEFINED)[0]

    cuts = {low, high, *(e.point[0] for e in finding.equilibria(model, box))}
    stretches = []
    for a, b in pairwise(sorted(cuts)):
        x = np.linspace(a, b, 400)[1:-1]
        x = np.union1d(x, search.grid(a, b, 2, 4, 30)[1:-1])
        sides = side(x)
        if (sides != 0).any():
            x, sides = x[sides != 0], sides[sides != 0]
        # With no equilibrium here, a change of sign is a pole, a jump or the edge of the domain.
        i = np.flatnonzero(np.diff(sides))
        ends = [a, *search.bisect(side, x[i], x[i + 1]), b]
        signs = sides[np.append(0, i + 1)]
        stretches += [
            (float(p), float(q), int(s))
            for (p, q), s in zip(pairwise(ends), signs, strict=True)
            if s != _UNDEFINED and q - p > 1e-12 * abs(q)
        ]
    return stretches


@dataclass(frozen=True, eq=False)
class Separatrix:
    saddle: Equilibrium
    stable: bool  # True if it runs into the saddle. These are the ones that divide basins.
    points: np.ndarray  # (x, y) rows in the order of time


def separatrices(model: Dynamics, within: Any = None) -> list[Separatrix]:
    """The orbits that run into and out of each saddle in the box, up to four for each."""
    inputs.require_flow(model, "Separatrices")
    inputs.require_species(model, 2, "Separatrices")
    box = model.box(within)
    low, high = np.transpose(box)
    size = high - low
    # A saddle just out of view can send a separatrix through it.
    near = np.column_stack([np.where(low == 0, 0, low - size), high + size])
    everything = finding.equilibria(model, near)
    rests = np.reshape([e.point for e in everything], (-1, 2))
    found = []
    for saddle in (e for e in everything if e.kind == "saddle"):
        point = np.array(saddle.point)
        others = rests[(rests != point).any(axis=1)]
        # Start well inside the range where the saddle is all that matters.
        gap = min(1e-4, 1e-2 * abs((others - point) / size).max(axis=1).min(initial=1))
        for rate, direction in zip(saddle.eigenvalues, saddle.eigenvectors.T, strict=True):
            for step in np.outer([gap, -gap], direction / abs(direction / size).max()):
                points = _branch(model, point + step, rate, near, size, rests, gap)
                if ((points >= low) & (points <= high)).all(axis=1).any():
                    points = np.vstack([point, points])
                    found.append(
                        Separatrix(saddle, bool(rate < 0), points[:: 1 if rate > 0 else -1])
                    )
    return found


@np.errstate(all="ignore")
def _branch(
    model: Dynamics,
    start: np.ndarray,
    rate: float,
    near: np.ndarray,
    size: np.ndarray,
    rests: np.ndarray,
    gap: float,
) -> np.ndarray:
    """Follow an orbit away from a saddle until it leaves, settles or has gone round enough."""
    low, high = near.T
    if (start < low).any() or (start > high).any():
        return np.empty((0, 2))
    # The solver must see the gap, also in a close view of large numbers.
    tolerance = max(0.01 * gap / max(1, *abs(start / size)), 1e-12)
    problem = stepping.pose(model, start.tolist(), tolerance)
    # Plain floats, since on two numbers NumPy would take longer than the solver's own step.
    (left, right), (bottom, top) = near.tolist()
    (wide, tall), ends = size.tolist(), (rests / size).tolist()
    reach, away = 10 * gap, 4 / abs(rate)  # half a pixel at most, and the time to get beyond that

    def is_over(t: float, u: np.ndarray) -> bool:
        x, y = problem.sizes(u)
        if not (left <= x <= right and bottom <= y <= top):
            return True
        return abs(t) > away and min(map(math.dist, ends, repeat((x / wide, y / tall)))) < reach

    def placed(states: np.ndarray) -> np.ndarray:
        return states.clip(low, high) / (0.008 * size)

    time, points = tracing.follow(problem, 1e6 / rate, 0.01 / rate, 900, is_over, placed)
    if (outside := ((points < low) | (points > high)).any(axis=1)).any():
        return points[: outside.argmax() + 1]
    reached = (np.hypot(*((rests - points[-1]) / size).T) < 1.1 * reach) & (abs(time) > away)
    return np.vstack([points, rests[reached][:1]])


_MAX_STEPS = 3000
_TOLERANCE = 3e-4


@dataclass(frozen=True, eq=False)
class Basins:
    """The start (x[j], y[i]) ends at attractors[index[i, j]]. It is −1 if it reached none."""

    x: np.ndarray
    y: np.ndarray
    index: np.ndarray
    attractors: tuple[Equilibrium, ...]


@np.errstate(all="ignore")
def basins(model: Dynamics, within: Any = None, resolution: int = 60) -> Basins:
    inputs.require_species(model, 2, "Basins")
    box, resolution = model.box(within), inputs.count(resolution, "The resolution", 2, 500)
    # An axis often has a fate of its own, so stay a hair inside the box.
    x, y = (np.linspace(a + 1e-5 * (b - a), b - 2e-5 * (b - a), resolution) for a, b in box)
    everything = finding.equilibria(model, [(0 if low >= 0 else -np.inf, np.inf) for low, _ in box])
    attractors = tuple(e for e in everything if e.stability in (STABLE, SEMISTABLE))
    index = np.full(resolution**2, -1)
    if attractors:
        starts, size = np.reshape(np.meshgrid(x, y), (2, -1)), np.ptp(box, axis=1)[:, None]
        targets, rests = (np.transpose([e.point for e in es]) for es in (attractors, everything))
        index = _fates(model, starts, size, targets, rests)
    return Basins(x, y, index.reshape(resolution, resolution), attractors)


def _fates(
    model: Dynamics, starts: np.ndarray, size: np.ndarray, targets: np.ndarray, rests: np.ndarray
) -> np.ndarray:
    """Move all the starts together, and note each as it arrives. Points are columns."""

    def distances(points: np.ndarray) -> np.ndarray:
        return abs((points[:, None] - targets[..., None]) / size[..., None]).max(axis=0)

    apart = distances(rests)
    reach = np.minimum(2e-3, 0.02 * np.where(apart > 0, apart, np.inf).min(axis=1))[:, None]
    far = 1e6 * (size + abs(targets).max(axis=1, keepdims=True))
    # Follow logarithms where `solve` would, so that no orbit jumps an axis.
    positive = np.min(starts, axis=1) > 0
    logs = (positive & stepping.per_capita(model.rules)[0] & (not model.discrete))[:, None]

    def sizes(u: np.ndarray) -> np.ndarray:
        return size * np.where(logs, np.exp(np.maximum(u, -200)), u)

    def slope(u: np.ndarray) -> np.ndarray:
        x = sizes(u)
        return model.rates(*x) / np.where(logs, x, size)

    u = np.where(logs, np.log(starts / size), starts / size)
    index, moving = np.full(u.shape[1], -1), np.arange(u.shape[1])
    width = np.fmin(1e-3 / abs(slope(u)).max(axis=0), 1e200)
    for _ in range(_MAX_STEPS):
        u, width = (slope(u), width) if model.discrete else _step(slope, u, width, logs)
        x = sizes(u)
        close = distances(x) < reach
        arrived = close.any(axis=0)
        index[moving[arrived]] = close.argmax(axis=0)[arrived]
        going = ~arrived & (abs(x) < far).all(axis=0) & (width > 0) & (width < 1e305)
        moving, u, width = moving[going], u[:, going], width[going]
        if not len(moving):
            break
    return index


def _step(
    f: Callable[[np.ndarray], np.ndarray], u: np.ndarray, h: np.ndarray, logs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """One step of Shampine and Reichelt's Rosenbrock method, and the next step sizes.

    SciPy's solvers would give all the orbits one step size, which a stiff model makes tiny.
    """
    here, weight = f(u), h / (2 + np.sqrt(2))
    nudge = 1e-7 * np.where(logs, 1, abs(u) + 1e-6)
    (a, c), (b, d) = (-weight * (f(u + e[:, None] * nudge) - here) / (e @ nudge) for e in np.eye(2))
    determinant = (1 + a) * (1 + d) - b * c

    def solved(v: np.ndarray) -> np.ndarray:
        return np.array([(1 + d) * v[0] - b * v[1], (1 + a) * v[1] - c * v[0]]) / determinant

    k1 = solved(here)
    middle = f(u + h * k1 / 2)
    k2 = solved(middle - k1) + k1
    new = u + h * k2
    k3 = solved(f(new) - (6 + np.sqrt(2)) * (k2 - middle) - 2 * (k1 - here))
    allowed = _TOLERANCE * np.where(logs, 1, abs(u) + 1e-3)
    error = np.nan_to_num(abs(h * (k1 - 2 * k2 + k3) / 6 / allowed).max(axis=0), nan=1e9)
    return np.where(error < 1, new, u), h * np.clip(0.8 * error ** (-1 / 3), 0.1, 4)
