"""The two close views of the Linearization tab in words: what each shows, and how they differ."""

from collections import Counter
from itertools import chain
from typing import Any

import numpy as np

from popdyn_helpers import drawing
from popdyn_helpers.analysis import Equilibrium
from popdyn_helpers.drawing import curves
from popdyn_helpers.drawing.curves import Box
from popdyn_helpers.drawing.narration import point
from popdyn_helpers.explorers.scenes import linearization
from popdyn_helpers.explorers.scenes.linearization import Halves
from popdyn_helpers.explorers.scenes.scene import Scene, kept
from popdyn_helpers.formatting import readout

_THERE = 1e-3  # of the view's half width. Any nearer, and an orbit's bearing is the solver's error.


def in_words(scene: Scene) -> list[str]:
    if (index := linearization.near(scene)) is None:
        return []
    e, sentences = scene.equilibria[index], []
    with scene.attempt():
        box = linearization.close_box(scene, e)
        sentences = kept(_sentences, scene.state.model, e, box, scene.letter(index))
    return sentences


def _sentences(model: Any, e: Equilibrium, box: Box, name: str) -> list[str]:
    sides = (
        f"{species} from {readout(low)} to {readout(high)}"
        for species, (low, high) in zip(model.species, box, strict=True)
    )
    told = [f"The close views near {name} show {' and '.join(sides)}."]
    way = "stable " if e.eigenvalues.real.max() < 0 else "unstable "
    # Not its description, which is of the real system.
    told.append(f"The linearization's type: {way * (e.kind in ('node', 'spiral'))}{e.kind}.")
    for value, line in drawing.eigenlines(e, box):
        ends = f"from {point(line[0])} to {point(line[1])}"
        told.append(f"The eigenvector line for λ = {readout(value)} runs {ends}.")
    real, linear = (kept(linearization.orbits, model, e, box, which) for which in (False, True))
    for title, orbits in (("real system", real), ("linearization", linear)):
        fates = Counter(_fate(orbit, e, box).format(name) for orbit in orbits)
        parts = (f"{count} orbit{'s' * (count > 1)} {fate}" for fate, count in fates.items())
        told.append(f"The {title} has {'; '.join(parts)}.")
    gap = readout(100 * _gap(real, linear, box), 2)
    told.append(f"From the same starts, the two are up to {gap}% of the view apart at one time.")
    return told


def _fate(orbit: Halves, e: Equilibrium, box: Box) -> str:
    """With {0} for the equilibrium's name."""

    def seen(points: np.ndarray) -> np.ndarray:
        return (points - e.point) / np.ptp(box, axis=1) @ (2, 2j)

    places = seen(linearization.whole(orbit))
    places = places[abs(places) > _THERE]
    laps = np.cumsum(np.angle(places[1:] * places[:-1].conj())) / (2 * np.pi)
    if (round_once := np.flatnonzero(abs(laps) >= 1)).size:
        i = round_once[0]
        change = np.interp(1, abs(laps[i - 1 : i + 1]), abs(places[i : i + 2])) / abs(places[0]) - 1
        way = f"{'counter' * int(laps[i] > 0)}clockwise"
        then = "as near, to 1%," if abs(change) < 0.01 else "farther" if change > 0 else "nearer"
        return f"circling {{0}} {way} and {then} after a lap"
    ahead = orbit[1]
    if not curves.inside(ahead[-1], box):
        return "leaving the view"
    first, last = abs(seen(ahead[[0, -1]]))
    return "closing in on {0}" if last < 0.25 * first else "ending elsewhere in the view"


def _gap(real: list[Halves], linear: list[Halves], box: Box) -> float:
    """The most that two solutions from one start differ while both are in view, in views."""
    pairs = zip(chain(*real), chain(*linear), strict=True)
    both = np.hstack([np.stack([a[: len(b)], b[: len(a)]]) for a, b in pairs])
    gaps = abs(both[0] - both[1])[curves.inside(both, box).all(axis=0)] / np.ptp(box, axis=1)
    return round(float(gaps.max(initial=0)), 4)  # less is the solver's error
