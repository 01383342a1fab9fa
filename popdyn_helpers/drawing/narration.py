"""Curves and equilibria in words, for a reader who can't see them."""

from collections.abc import Iterable

import numpy as np

from popdyn_helpers import formatting
from popdyn_helpers.analysis import Equilibrium
from popdyn_helpers.drawing import curves
from popdyn_helpers.formatting import readout

_RIPPLE = 1e-4  # of a curve's range. A smaller swing can't be seen, and may be the solver's.
_NOISE = 0.05  # of the range of real counts. A smaller swing is no peak.
_SWING = 0.25  # of that range. Counts that seldom turn by this much are scattered, not cycling.
_MOST_TURNS = 3  # that are told one by one
_LEVEL = 0.02  # of a curve's range. This near to its last value, it looks level.


def number(value: float) -> str:
    if abs(abs(value) - 1) < 1e-4:  # `readout` would show the solver's error, as 0.999999999.
        value = round(value)
    return readout(value, 4 if 1e3 <= abs(value) < 1e4 else 3)


def point(values: Iterable[float]) -> str:
    return formatting.point(values, number)


def listed(values: Iterable[float]) -> str:
    return ", ".join(map(number, values))


def kind(e: Equilibrium) -> str:
    if len(e.point) == 1:
        return e.stability
    # "stable node" and "saddle" say their stability, and "center" does not.
    said = e.kind == "saddle" or e.stability.removeprefix("asymptotically ") in e.description
    return e.description if said else f"{e.description}, {e.stability}"


def equilibrium(e: Equilibrium, name: str = "") -> str:
    what = f"{'Fixed point' if e.discrete else 'Equilibrium'} {name}".strip()
    return f"{what} at {formatting.point(e.point, readout)}: {kind(e)}."


@np.errstate(all="ignore")
def course(x: np.ndarray, y: np.ndarray, across: str, noisy: bool = False) -> str:
    """What y does as x, which is called `across`, increases: "starts at 10 and rises to ..."."""
    real = np.isfinite(x) & np.isfinite(y)
    x, y = x[real], y[real]
    if not len(y):
        return "has no values"

    def place(value: float) -> str:
        return f"{across}{' =' * (len(across) < 3)} {number(value)}"

    def at(i: int) -> str:
        if i > 0 and x[i] - x[i - 1] != 1:  # A smooth curve turns between two of its points.
            where, height = _vertex(x, y, i) if smooth else (x[i], y[i])
            return f"{number(height)} near {place(where)}"
        return f"{number(y[i])} at {place(x[i])}"

    if len(y) == 1:
        return f"is {at(0)}"
    if np.ptp(y) <= 1e-9 * np.abs(y).max():
        return f"stays at {number(y[0])}"
    turns, smooth = _turns(y, _NOISE if noisy else _RIPPLE), len(y) > 50 and not noisy
    if len(turns) <= _MOST_TURNS:
        legs = zip([0, *turns], [*turns, -1], strict=True)
        moves = (f"{'rises' if y[b] > y[a] else 'falls'} to {at(b)}" for a, b in legs)
        settled = x[np.flatnonzero(np.abs(y - y[-1]) > _LEVEL * np.ptp(y))[-1] + 1]
        level = f", nearly level from {place(settled)}" * int(x[-1] - settled > np.ptp(x) / 5)
        return f"starts at {at(0)} and {', then '.join(moves)}{level}"
    if noisy and len(_turns(y, _SWING)) <= _MOST_TURNS:
        some = np.unique([*np.linspace(0, len(y) - 1, 6, dtype=int), y.argmax()])
        told = ", ".join(f"{number(y[i])} at {place(x[i])}" for i in some)
        return f"is {told}, with scatter between, and is never above {number(y.max())}"
    first = int(y[turns[0]] < y[turns[1]])
    peaks, troughs = turns[first::2], turns[1 - first :: 2]
    # Peaks may take turns to be large and small.
    late = y[peaks[-4:]] if len(peaks) > 5 else y[peaks[-1:]]
    last = f"four are {listed(late)}" if len(late) > 1 else f"is {listed(late)}"
    return (
        f"starts at {at(0)} and goes up and down between {number(y.min())} and {number(y.max())}, "
        f"with {len(peaks)} peaks, on average {number(np.diff(x[peaks]).mean())} apart. The first "
        f"peak is {at(peaks[0])}, the last {last}, and the last trough "
        f"is {number(y[troughs[-1]])}. It ends at {at(-1)}"
    )


def _vertex(x: np.ndarray, y: np.ndarray, i: int) -> tuple[float, float]:
    """The turn near point i, by the parabola through it and its neighbors if that fits."""
    (x0, x1, x2), (y0, y1, y2) = x[i - 1 : i + 2].tolist(), y[i - 1 : i + 2].tolist()
    if i < 2 or not x0 < x1 < x2:
        return x1, y1
    before, after = (y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)
    bend = (after - before) / (x2 - x0)
    slope = before + bend * (x1 - x0)
    back = x[i - 2] - x1
    # At a corner, or in counts that jump about, the parabola misses the next point.
    if not abs(y1 + slope * back + bend * back**2 - y[i - 2]) < 0.2 * abs(bend) * back**2:
        return x1, y1
    height = y1 - slope**2 / (4 * bend)
    return x1 - slope / (2 * bend), height * (abs(height) > 1e-9 * abs(y0))


def _turns(y: np.ndarray, least: float) -> list[int]:
    """Where the peaks and troughs are, in turn."""
    steps = np.diff(y)
    moving = np.flatnonzero(steps)
    bends = moving[:-1][np.diff(steps[moving] > 0)] + 1
    ripple, turns, extreme, way = least * np.ptp(y), [], 0, 0
    for i in [*bends.tolist(), len(y) - 1]:
        change = y[i] - y[extreme]
        if change * way > 0:
            extreme = i
        elif abs(change) > ripple:
            turns += [extreme] if way else []
            extreme, way = i, np.sign(change)
    return turns


@np.errstate(all="ignore")
def orbit(states: np.ndarray, stepped: bool = False) -> str:
    """Where an orbit goes: "from (1, 2) to (3, 4), circling clockwise"."""
    text = f"from {point(states[0])} to {point(states[-1])}"
    if stepped or states.shape[1] != 2:
        return text
    x, y = (np.diff(column) / np.ptp(column) for column in states.T)
    steps = x + 1j * y
    steps = steps[np.abs(steps) > _RIPPLE]
    laps = np.angle(steps[1:] * steps[:-1].conj()).sum() / (2 * np.pi)
    return text + f", circling {'counter' * int(laps > 0)}clockwise" * int(abs(laps) > 0.9)


def loop(curve: np.ndarray) -> str:
    """How far a closed curve reaches, or else where the curve ends."""
    if (np.abs(curve[0] - curve[-1]) > _RIPPLE * np.ptp(curve, axis=0)).any():
        return f"runs {stretches(curve)}"
    (left, bottom), (right, top) = map(number, curve.min(axis=0)), map(number, curve.max(axis=0))
    return f"is a closed loop, from {left} to {right} across and {bottom} to {top} up"


def stretches(curve: np.ndarray, within: curves.Box | None = None) -> str:
    """Where the first few pieces of a curve begin and end, in the box if there is one."""
    if within is not None:
        curve = np.where(curves.inside(curve, within)[:, None], curve, np.nan)
    pieces = curves.pieces(curve)
    # What is a hair from zero is on the axis.
    hair = 0 if within is None else 1e-3 * np.ptp(within, axis=1)
    ends = [np.where(np.abs(piece[[0, -1]]) < hair, 0, piece[[0, -1]]) for piece in pieces[:4]]
    texts = [
        f"from {point(a)}{_hump(piece)} to {point(b)}"
        for piece, (a, b) in zip(pieces, ends, strict=False)
    ]
    more = [f"in {len(pieces) - 4} more pieces"] * (len(pieces) > 4)
    return ", and ".join(texts + more) or "out of view"


def _hump(piece: np.ndarray) -> str:
    """A curve's one peak or trough, if it has just one that can be seen."""
    y = piece[:, 1]
    turns = _turns(y, _LEVEL) if np.ptp(y) > 1e-6 * np.abs(y).max() else []
    if len(turns) != 1:
        return ""
    return f" by a {'peak' if y[turns[0]] > y[0] else 'trough'} near {point(piece[turns[0]])}"


def motion(name: str, stretches: Iterable[tuple[float, float, int]]) -> str:
    """The arrows of a phase line."""
    verbs = {1: "increases", -1: "decreases", 0: "holds still"}
    parts = [f"{verbs[sign]} between {number(a)} and {number(b)}" for a, b, sign in stretches]
    return f"{name} {', and '.join(parts)}." if parts else ""


def arrows(places: np.ndarray, steps: np.ndarray) -> str:
    """A direction field: each way that its arrows point, at the most central arrow that does."""
    parts, signs = [], np.sign(steps)
    for way in np.unique(signs, axis=0)[::-1]:
        alike = places[(signs == way).all(axis=1)]
        offsets = (alike - alike.mean(axis=0)) / (np.ptp(places, axis=0) + 1e-300)
        names = ("", "right", "left")[int(way[0])], ("", "up", "down")[int(way[1])]
        central = alike[np.hypot(*offsets.T).argmin()]
        parts.append(f"{' and '.join(filter(None, names))} at {point(central)}")
    return f"Arrows point {'; '.join(parts)}." if parts else ""


def visits(parameter: str, values: np.ndarray, states: np.ndarray) -> str:
    """An orbit diagram, at a few values of its parameter."""
    real = np.isfinite(states)
    values, states = values[real], states[real]
    states = np.where(np.abs(states) < 1e-12 * np.abs(states).max(initial=0), 0, states)
    grid, parts = np.unique(values), []
    for value in np.unique(grid[np.linspace(0, len(grid) - 1, 13 * bool(len(grid)), dtype=int)]):
        seen = np.sort(states[values == value])
        apart = seen[np.diff(seen, prepend=-np.inf) > 1e-4 * (np.ptp(states) or 1)]
        spread = f"many values from {number(seen[0])} to {number(seen[-1])}"
        where = f"{parameter} = {readout(value, 4)}"
        parts.append(f"at {where}, {spread if len(apart) > 8 else listed(apart)}")
    return f"The sequence keeps visiting: {'; '.join(parts)}." if parts else ""
