"""Near an equilibrium: a close view beside its linearization, and where its eigenvalues lie."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from popdyn_helpers import analysis, drawing
from popdyn_helpers.analysis import Equilibrium
from popdyn_helpers.drawing import curves
from popdyn_helpers.drawing.curves import Box, widened
from popdyn_helpers.errors import ModelError
from popdyn_helpers.explorers.picture import Axis, Mark, Picture, grown, level, round_ticks, upright
from popdyn_helpers.explorers.scenes.scene import Scene, kept
from popdyn_helpers.formatting import readout
from popdyn_helpers.methods import System

Halves = tuple[np.ndarray, np.ndarray]  # of an orbit: backward and forward from its start


def near(scene: Scene) -> int | None:
    """The chosen equilibrium, or else the last of those with the most species alive."""
    count, chosen = len(scene.equilibria), scene.state.near
    if chosen is not None and chosen < count:
        return chosen
    alive = [np.count_nonzero(e.point) for e in scene.equilibria]
    return max(reversed(range(count)), key=alive.__getitem__, default=None)


def real(scene: Scene) -> Picture:
    return _close_view(scene, "real", "real system")


def linear(scene: Scene) -> Picture:
    return _close_view(scene, "linear", "linearization")


def close_box(scene: Scene, e: Equilibrium) -> Box:
    reach = np.ptp(scene.state.within, axis=1) / 2 / scene.state.zoom
    return tuple((float(p - r), float(p + r)) for p, r in zip(e.point, reach, strict=True))


def _close_view(scene: Scene, name: str, title: str) -> Picture:
    state, index = scene.state, near(scene)
    if index is None:
        scene.notes.append("There is no isolated equilibrium in view to linearize about.")
        return Picture(name, scene.axis(0), scene.axis(1), marks=[], title=title)
    e = scene.equilibria[index]
    box = close_box(scene, e)
    x, y = (Axis(species, side) for species, side in zip(state.model.species, box, strict=True))
    picture = Picture(name, x, y, title=f"{title} near {scene.letter(index)}")
    picture.marks = [scene.marks(lambda e: e.point)[index]] if name == "real" else []
    if not np.isfinite(e.eigenvalues).all():
        where = scene.letter(index)
        scene.notes.append(f"There is no linearization at {where}: it has no Jacobian.")
        return picture
    with scene.attempt():
        for i, (_, line) in enumerate(drawing.eigenlines(e, box)):
            picture.curves[f"eigenline-{i}"] = line
            picture.key["eigenline-0"] = "eigenvectors"
        picture.curves["web"] = kept(_web, state.model, e, box, name == "linear")
    return picture


def _seeds(e: Equilibrium, reach: np.ndarray) -> tuple[np.ndarray, float]:
    """Starts that show the pattern, and how long to follow them. Both pictures use the same."""
    rates = np.abs(e.eigenvalues)
    turning = np.abs(e.eigenvalues.imag).max()
    decay = np.abs(e.eigenvalues.real).min()
    angles = (np.arange(8) + 0.5) * np.pi / 4
    around = 0.7 * np.column_stack([np.cos(angles), np.sin(angles)])
    if turning > 50 * decay:
        offsets, time = np.outer((0.25, 0.5, 0.75), (1, 0)), 2.04 * np.pi / turning
    elif turning > 2 * decay:
        # The more slowly a spiral closes in, the fewer arms it takes to fill the picture.
        offsets = around[:: 4 if turning < 10 * decay else 8]
        time = min(4 / decay, 10 * np.pi / turning)
    else:
        offsets = around
        slowest = max(decay, rates.max() / 30)
        time = 5 / slowest if slowest else 10.0
    return e.point + offsets * reach, float(time)


def orbits(model: Any, e: Equilibrium, box: Box, linear: bool) -> list[Halves]:
    starts, time = _seeds(e, np.ptp(box, axis=1) / 2)
    times = time * np.linspace(0, 1, 200) ** 1.7  # closer at first, for a fast eigenvalue's sake
    outer = widened(box, 0.5)
    if linear:
        both = (_linear_paths(e, starts, way * times, outer) for way in (-1, 1))
    else:
        both = (_real_paths(model, starts, way * times, outer) for way in (-1, 1))
    return list(zip(*both, strict=True))


def whole(halves: Halves) -> np.ndarray:
    before, after = halves
    return np.vstack([before[::-1], after[1:]])


def _web(model: Any, e: Equilibrium, box: Box, linear: bool) -> np.ndarray:
    lines = curves.join(map(whole, kept(orbits, model, e, box, linear)))
    return curves.join([lines, curves.heads(lines, box, size=0.045)])


def _real_paths(model: Any, starts: np.ndarray, times: np.ndarray, box: Box) -> list[np.ndarray]:
    return [
        model.solve(start, times, within=box, on_blow_up="stop", tolerance=1e-6).states
        for start in starts
    ]


def _linear_paths(
    e: Equilibrium, starts: np.ndarray, times: np.ndarray, box: Box
) -> list[np.ndarray]:
    """u(t) = exp(Jt) u(0), for as long as it stays in the box."""
    # In closed form, as SciPy's expm stalls on its threads when the machine is busy.
    first, second = e.eigenvalues.astype(complex)
    one, two = np.exp(first * times), np.exp(second * times)
    repeated = abs(first - second) * np.abs(times).max() < 1e-6
    between = times * one if repeated else (one - two) / (first - second)
    u = starts - e.point
    turned = u @ e.jacobian.T - e.trace / 2 * u
    moved = (one + two)[:, None] / 2 * u[:, None] + between[:, None] * turned[:, None]
    paths = e.point + moved.real
    return [path[np.logical_and.accumulate(curves.inside(path, box))] for path in paths]


_BELOW = 0.4  # the height of the saddles' region, as a share of the height above it

# Where each region's name may stand, best first, in shares of the plane's reach.
_PLACES = {
    "stable spiral": [(-0.36, 0.9), (-0.29, 0.58)],
    "unstable spiral": [(0.38, 0.9), (0.32, 0.58)],
    "stable node": [(-0.77, 0.08), (-0.79, 0.28), (-0.5, 0.05)],
    "unstable node": [(0.74, 0.08), (0.76, 0.23), (0.5, 0.05)],
    "saddle": [(0.84, -0.31), (-0.84, -0.31), (0.3, -0.31)],
}


def trace_determinant(scene: Scene) -> Picture:
    """Saddles get a scale of their own, or one strong saddle would flatten all the rest."""
    wide, top, bottom = _extent(scene)

    def placed(points: np.ndarray) -> np.ndarray:
        trace, determinant = np.reshape(points, (-1, 2)).T
        return np.column_stack(
            [trace, determinant / np.where(determinant < 0, bottom / _BELOW, top)]
        )

    values = [round_ticks((-bottom, 0), 3)[0], *round_ticks((0, top), 3)]
    ticks = {round(placed(np.array([0, v]))[0, 1], 4): readout(v) for v in values}
    x, y = Axis("trace", (-wide, wide)), Axis("determinant", (-_BELOW, 1), ticks)
    plane = drawing.trace_plane(within=(x.span, (-bottom, top)))
    picture = Picture(
        "trace", x, y, key={"guide": "repeated eigenvalues", "heads": "imaginary eigenvalues"}
    )
    for region in plane.regions:
        picture.curves[region.label.replace(" ", "-")] = placed(region.outline)
    picture.curves["zero"] = level(0, x.span)
    picture.curves["heads"] = upright(0, (0, 1))
    picture.curves["guide"] = placed(plane.parabola)
    picture.marks = []
    for name, e in spectra(scene):
        point = placed(np.array([e.trace, e.determinant]))[0]
        _add(picture.marks, Mark(tuple(point), drawing.symbol(e), name), wide)
    taken = np.reshape([mark.point for mark in picture.marks], (-1, 2)) / (wide, 1)
    picture.words = {}
    for text, places in _PLACES.items():
        across, up = max(places, key=partial(_room, text, taken))
        picture.words[text] = (across * wide, up)
    return picture


def _add(marks: list[Mark], new: Mark, wide: float) -> None:
    """Marks in one place share it, or one letter would hide the other."""
    for i, old in enumerate(marks):
        gap = np.subtract(old.point, new.point) / (wide, 1)
        if old.symbol == new.symbol and np.abs(gap).max() < 1e-3:
            marks[i] = replace(old, name=f"{old.name}, {new.name}")
            return
    marks.append(new)


def _room(text: str, marks: np.ndarray, place: tuple[float, float]) -> float:
    """How clear a label is of the marks and the letters above them. 1 is clear enough."""
    reach = (0.014 * len(text) + 0.05, 0.135)
    gaps = np.abs(marks + np.array([0.02, 0.03]) - place) / reach
    return float(gaps.max(axis=1).min(initial=1))


def _extent(scene: Scene) -> tuple[float, float, float]:
    """How far the plane reaches to each side, up and down."""

    def needs(equilibria: Sequence[analysis.Equilibrium]) -> tuple[float, float]:
        points = np.reshape([(e.trace, e.determinant) for e in equilibria], (-1, 2))
        trace, determinant = points[np.isfinite(points).all(axis=1)].T
        wide = np.max([np.abs(trace), 2.1 * np.sqrt(np.maximum(determinant, 0))], initial=0)
        return 1.08 * wide, -1.2 * determinant.min(initial=0)

    wide, bottom = needs([e for _, e in spectra(scene)])
    first_wide, first_bottom = needs(kept(_reference, scene.state.reference, scene.state.within))
    wide = grown((0, 1.1 * first_wide or wide or 1), np.array([wide]))[1]
    top = wide**2 / 4
    return wide, top, grown((0, 1.1 * first_bottom or _BELOW * top), np.array([bottom]))[1]


def unit_circle(scene: Scene) -> Picture:
    marks = [
        Mark((value.real, value.imag), drawing.symbol(e), name)
        for name, e in spectra(scene)
        for value in e.eigenvalues
    ]
    reach = np.abs([mark.point for mark in marks]).reshape(-1, 2) / (2, 1)
    size = grown((0, 1.35), 1.1 * reach)[1]
    x, y = Axis("real part", (-2 * size, 2 * size)), Axis("imaginary part", (-size, size))
    angle = np.linspace(0, 2 * np.pi, 121)
    circle = np.column_stack([np.cos(angle), np.sin(angle)])
    lines = {
        "disk": circle,
        "zero": curves.join([level(0, x.span), upright(0, y.span)]),
        "links-0": circle,
    }
    key = {"links-0": "|λ| = 1: stable with every eigenvalue inside"}
    return Picture("eigenvalues", x, y, lines, marks=marks, key=key, to_scale=True)


def spectra(scene: Scene) -> list[tuple[str, analysis.Equilibrium]]:
    """Each equilibrium that has eigenvalues, with its letter."""
    named = [(scene.letter(i), e) for i, e in enumerate(scene.equilibria)]
    if not named:
        with scene.attempt():
            named = [("", e) for e in _of_matrix(scene.state.model)]
    return [(name, e) for name, e in named if np.isfinite(e.eigenvalues).all()]


def _of_matrix(model: System) -> list[analysis.Equilibrium]:
    """A linear model has eigenvalues even when it has no isolated equilibrium."""
    return [analysis.classify(model.jacobian((0, 0)), model.discrete)] if model.is_linear else []


def _reference(model: System, within: drawing.Box) -> Sequence[analysis.Equilibrium]:
    with suppress(ModelError):
        return model.equilibria(within) or _of_matrix(model)
    return ()
