"""An explorer's pictures in sentences, so that its tasks can be done without seeing them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from popdyn_helpers import analysis, drawing
from popdyn_helpers.analysis.solving.paths import Path
from popdyn_helpers.chance import RandomModel
from popdyn_helpers.drawing import curves, narration
from popdyn_helpers.drawing.narration import number
from popdyn_helpers.explorers.picture import Picture
from popdyn_helpers.explorers.scenes import close_views, linearization, random_runs
from popdyn_helpers.explorers.scenes.scene import Scene, Table, kept
from popdyn_helpers.formatting import readout
from popdyn_helpers.matrices import MatrixModel

_TRACED = ("nullcline", "inward", "outward", "eigenline")  # pens that are told by their ends


def caption(picture: Picture) -> str:
    """What a chart is of. What it shows just now is in the summary."""
    up = " and ".join(axis.label for axis in (picture.y, picture.twin) if axis)
    return f"{picture.title or 'Graph'}: {up} against {picture.x.label}. The summary describes it."


def summary(scene: Scene, pictures: Sequence[Picture], table: Table | None) -> list[str]:
    """Only what is on show is told, so a layer that is off gives no answer away."""
    sentences = [*scene.notes, *_table(table)]
    if not isinstance(scene.state.model, RandomModel):
        sentences += _solutions(scene)
    for picture in pictures:
        sentences += _picture(scene, picture)
    return list(dict.fromkeys(filter(None, sentences)))


def _table(table: Table | None) -> Iterator[str]:
    if table is None:
        return
    what, *headings = table.headings
    for row in table.rows:
        first, *cells = row.cells
        name = f"{what.capitalize()} {row.mark.name} at {first}" if row.mark else first
        facts = "; ".join(f"{h}: {cell}" for h, cell in zip(headings, cells, strict=True))
        yield f"{' '.join(name.split())}, {facts}."
    yield from table.remarks


def _solutions(scene: Scene) -> Iterator[str]:
    state, path = scene.state, scene.path
    model = state.model

    def seen(path: Path) -> Path:
        return kept(_while_alive, path) if scene.living else path

    if path is not None:
        path = seen(path)
        known = (state.frame + 3) // 2 if state.cobweb else len(path.t)
        yield from kept(_courses, path, known)
        if scene.now is not None and model.dimension <= 2 and not state.cobweb:
            place = narration.point(scene.now)
            yield f"At {model.time_label} {readout(state.now)} it is at {place}."
    for other in scene.other_paths:
        yield f"Another solution runs {kept(_orbit, seen(other))}."


def _while_alive(path: Path) -> Path:
    """Up to where a population first falls through zero, and so out of the picture."""
    below = path.states < 0
    if not (i := int(below.any(axis=1).argmax())):
        return path
    rows = np.column_stack([path.t, path.states])[: i + 1]
    before, after = path.states[i - 1 : i + 1, below[i]]
    shares = before / (before - after)
    rows[i] = rows[i - 1] + shares.min() * (rows[i] - rows[i - 1])
    rows[i, 1 + np.flatnonzero(below[i])[shares.argmin()]] = 0
    return replace(path, t=rows[:, 0], states=rows[:, 1:])


def _orbit(path: Path) -> str:
    return narration.orbit(path.states, path.model.discrete)


def _courses(path: Path, known: int) -> list[str]:
    model, t, states = path.model, path.t[:known], path.states[:known]
    told = [f"The orbit runs {_orbit(path)}."] if model.dimension == 2 else []
    for i, values in enumerate(states.T):
        told.append(f"{drawing.label(model, i)} {narration.course(t, values, model.time_label)}.")
    if isinstance(model, MatrixModel):
        told.append(f"The total {narration.course(t, path.total, model.time_label)}.")
    elif model.discrete and model.dimension == 1 and len(t) > 8:
        told.append(f"The last eight terms are {narration.listed(states[-8:, 0])}.")
    return told


def _meetings(graph: np.ndarray) -> str:
    """Where a graph meets the diagonal. A gap in it, as at a pole, is no meeting."""
    x, y = graph.T
    above = np.where(abs(y - x) <= 1e-12 * abs(x), 0, y - x)
    if ((above[:-1] == 0) & (above[1:] == 0)).any():
        return "runs along the diagonal"
    i = np.flatnonzero(np.sign(above[:-1]) * np.sign(above[1:]) < 0)
    crossings = x[i] + (x[i + 1] - x[i]) * above[i] / (above[i] - above[i + 1])
    places = np.union1d(crossings, x[above == 0])
    if not len(places):
        return "does not meet the diagonal in view"
    count = {1: "once", 2: "twice"}.get(len(places), f"{len(places)} times")
    more = ", and more" * (len(places) > 8)
    return f"meets the diagonal {count}, near {narration.listed(places[:8])}{more}"


def _picture(scene: Scene, picture: Picture) -> Iterator[str]:
    state, drawn = scene.state, picture.curves
    for pen, meaning in picture.key.items():
        if pen.startswith(_TRACED) and picture.name == "plane":
            yield f"The line “{meaning}” runs {narration.stretches(drawn[pen], state.within)}."
        elif pen.startswith("bars") and picture.name in ("mix", "elasticities"):
            bars = drawn[pen].reshape(-1, 5, 2)[:, 1:3].mean(axis=1)
            heights = ", ".join(f"stage {x:.0f} {number(y)}" for x, y in bars)
            yield f"The {picture.y.label}, {meaning}: {heights}."
    if "graph" in drawn:
        across = state.model.species[0] if picture.marks is not None else picture.x.label
        for piece in curves.pieces(drawn["graph"])[:3]:
            told = narration.course(piece[:, 0], piece[:, 1], across)
            yield f"The graph of {picture.y.label} {told}."
    if "second-iterate" in drawn:
        yield f"{picture.key['second-iterate']} {_meetings(drawn['second-iterate'])}."
    if picture.name == "growth" and scene.shows("equilibria") and scene.found is not None:
        stretches = kept(analysis.phase_line, state.model, state.within)
        yield narration.motion(state.model.species[0], stretches)
    if picture.name == "diagram" and "diagram" in drawn:
        yield narration.visits(picture.x.label, *drawn["diagram"].T)
    if picture.name in ("trace", "eigenvalues"):
        for name, e in linearization.spectra(scene):
            if picture.name == "trace":
                facts = f"trace {readout(e.trace)} and determinant {readout(e.determinant)}"
            else:
                facts = f"eigenvalues of size {' and '.join(map(readout, np.abs(e.eigenvalues)))}"
            yield f"{name or 'The matrix'} has {facts}: {narration.kind(e)}."
    if picture.name == "linear" and "web" in drawn:
        yield from close_views.in_words(scene)
    if picture.name == "spread":
        yield from random_runs.spread_in_words(scene)
