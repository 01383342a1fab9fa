"""The Jacobian at a point.

At a corner of `abs`, `min` or `if` there is none, but one slope on each side.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from popdyn_helpers.analysis import rounding
from popdyn_helpers.system import Dynamics


def at(model: Dynamics, point: Any) -> np.ndarray:
    """The matrix of partial derivatives, which is all NaN at a corner."""
    state = model.state(point, "point")
    matrix = rounding.jacobian(model, state)[0]
    return matrix if corner_slopes(model, state) is None else np.full_like(matrix, np.nan)


def rough_eigenvalues(model: Dynamics, point: Any) -> np.ndarray:
    """For a time scale only: a slope that is undefined or infinite counts as zero."""
    return np.linalg.eigvals(np.nan_to_num(at(model, point), posinf=0, neginf=0))


@np.errstate(all="ignore")
def corner_slopes(model: Dynamics, point: Sequence[float]) -> np.ndarray | None:
    """At a corner, the Jacobians from below and from above. Anywhere else, None.

    On a smooth curve the gap between the two shrinks with the distance. At a corner it stays.
    """
    formulas = model.rules.formulas
    if formulas is not None and not any(map(_can_bend, formulas)):
        return None
    state = np.array(point, dtype=float)
    (far, _), (near, noise) = (_one_sided(model, state, share) for share in (1e-4, 1e-5))
    gap, wider = near[1] - near[0], far[1] - far[0]
    stays = (abs(gap) > 8 * noise) & (abs(wider - gap) < 0.2 * abs(gap))
    if formulas is None:
        stays &= state != 0  # a student's function often treats negative sizes apart
    for border in (0, 1):  # rounding must not tip a side over
        near[abs(near - border) <= noise] = border
    return near if stays.any() else None


def _can_bend(formula: sympy.Expr) -> bool:
    """A root can hide a corner too: √(x²) is |x|."""
    return formula.has(sympy.Abs) or any(not p.exp.is_Integer for p in formula.atoms(sympy.Pow))


def _one_sided(model: Dynamics, state: np.ndarray, share: float) -> rounding.Measured:
    """The chords keep clear of the point itself, which a search finds only nearly."""
    size = len(state)
    chords, noise = np.empty((2, size, size)), np.empty((size, size))
    for i, x in enumerate(state):
        h = share * (abs(x) or 1e-3 * min(abs(state).max() or 1, 1))
        probes = state[:, None] + np.outer(np.eye(size)[i], h * np.array([-2, -1, 1, 2]))
        value, error = rounding.rates(model, probes)
        chords[:, :, i] = np.diff(value).T[::2] / h
        noise[:, i] = error.sum(axis=1) / h
    return chords, noise
