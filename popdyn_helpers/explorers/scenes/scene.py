"""One state's solutions and equilibria, for its pictures and its table, and what went wrong."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import count, islice
from typing import Any

import numpy as np

from popdyn_helpers import drawing
from popdyn_helpers.analysis import Equilibria, Equilibrium
from popdyn_helpers.analysis.solving.paths import Path
from popdyn_helpers.drawing import curves, narration
from popdyn_helpers.errors import ModelError
from popdyn_helpers.explorers.picture import Axis, Mark, padded
from popdyn_helpers.explorers.state import State
from popdyn_helpers.formatting import point, readout, readout_eigenvalues
from popdyn_helpers.inputs import Point


@lru_cache(maxsize=128)
def kept(function: Callable[..., Any], *arguments: Any) -> Any:
    """A result, remembered, so that moving one start or the cursor works out nothing else again."""
    return function(*arguments)


@dataclass
class Scene:
    state: State
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Let one layer fail, with its reason shown, while the others are still drawn."""
        try:
            yield
        except ModelError as error:
            self.problems.append(str(error))
        except Exception as error:  # a student's own function can raise anything
            self.problems.append(f"{type(error).__name__}: {error}")

    def shows(self, layer: str) -> bool:
        return layer in self.state.layers

    def axis(self, index: int) -> Axis:
        return Axis(drawing.label(self.state.model, index), padded(self.state.within[index]))

    def time_axis(self) -> Axis:
        return Axis(self.state.model.time_label, padded((0, self.state.time)))

    @property
    def living(self) -> bool:
        """A view that stops at zero is of populations, and a flow below zero has left it."""
        return not self.state.model.discrete and min(low for low, _ in self.state.within) >= 0

    @cached_property
    def paths(self) -> list[Path | None]:
        """A solution for each start, or None where there is none."""
        state = self.state
        paths: list[Path | None] = [None] * len(state.starts)
        for i, start in enumerate(state.starts):
            with self.attempt():
                paths[i] = kept(_run, state.model, start, state.time)
        chosen = paths[state.selected] if paths else None
        note = chosen is not None and (
            (self.living and kept(turns_negative, chosen)) or chosen.note
        )
        if note:
            self.notes.append(note)
        return paths

    @property
    def path(self) -> Path | None:
        """The solution from the selected start."""
        return self.paths[self.state.selected] if self.paths else None

    @property
    def other_paths(self) -> list[Path]:
        return [path for path in self.paths if path is not None and path is not self.path]

    @cached_property
    def now(self) -> np.ndarray | None:
        """The selected solution at the time cursor, once that has left 0."""
        path, time = self.path, self.state.now
        if path is None or not 0 < time <= path.t[-1] * (1 + 1e-12):
            return None
        return np.array([np.interp(time, path.t, column) for column in path.states.T])

    @cached_property
    def found(self) -> Equilibria | None:
        """The equilibria in the view, or None if they can't be found."""
        with self.attempt():
            model = self.state.model  # With many species, no picture shows the whole view.
            return model.equilibria(self.state.within if model.dimension <= 2 else None)
        return None

    @property
    def equilibria(self) -> tuple[Equilibrium, ...]:
        return tuple(self.found or ())

    def marks(self, place: Callable[[Equilibrium], Any], upright: bool = False) -> list[Mark]:
        """A symbol for each equilibrium, lettered as in the table.

        In an `upright` picture the population runs up the page.
        """
        model, marks = self.state.model, []
        for i, e in enumerate(self.equilibria):
            side = drawing.filled_side(model, e, self.equilibria, self.state.within)
            if upright and e.stability == "semistable":
                side = {"left": "bottom", "right": "top"}[side]
            name = self.letter(i) if model.dimension > 1 else ""
            marks.append(Mark(tuple(place(e)), drawing.symbol(e), name, side))
        return marks

    def letter(self, index: int) -> str:
        """An equilibrium's name, which is never that of a species or a parameter."""
        taken = {*self.state.model.species, *self.state.model.parameters}
        names = map(letter, count())
        return next(islice((name for name in names if name not in taken), index, None))


def letter(index: int) -> str:
    return chr(ord("A") + index % 26) + str(index // 26 or "")


def _run(model: Any, start: Point, time: float) -> Path:
    if model.discrete:
        return model.iterate(start, int(time), on_blow_up="stop")
    return model.solve(start, time, on_blow_up="stop", tolerance=1e-8)


def turns_negative(path: Path) -> str:
    """A sentence, if a population that began at 0 or more falls below it."""
    if not path.first_negative or (path.states[0] < 0).any():
        return ""
    (time, name), model = path.first_negative, path.model
    words = model.labels[model.species.index(name)]
    who = name if words == name else f"{name} ({words})"
    when = f"{model.time_label} {time:g}" if model.discrete else f"t = {readout(time)}"
    return f"{who} turns negative at {when}, and no longer describes a population."


@dataclass(frozen=True)
class Row:
    mark: Mark | None
    cells: tuple[str, ...]
    reason: str


@dataclass(frozen=True)
class Table:
    headings: tuple[str, ...]
    rows: list[Row]
    remarks: list[str]


def table(scene: Scene) -> Table:
    model = scene.state.model
    what = "fixed point" if model.discrete else "equilibrium"
    headings: tuple[str, ...]
    if model.dimension == 1:
        headings = (what, "slope F′" if model.discrete else "slope f′", "stability")
    else:
        headings = (what, "eigenvalues", *(["|λ|"] if model.discrete else []), "type")
    marks = scene.marks(lambda e: e.point)
    rows = [
        Row(mark, _cells(e, model.discrete), e.reason)
        for mark, e in zip(marks, scene.equilibria, strict=True)
    ]
    return Table(headings, rows, [] if scene.found is None else _remarks(scene, scene.found, what))


def _cells(e: Equilibrium, discrete: bool) -> tuple[str, ...]:
    if len(e.point) == 1:
        return point(e.point, readout), readout(e.slope), e.stability
    sizes = ", ".join(dict.fromkeys(map(readout, np.abs(e.eigenvalues))))
    return (
        point(e.point, readout),
        readout_eigenvalues(e.eigenvalues),
        *([sizes] if discrete else []),
        narration.kind(e),
    )


def _remarks(scene: Scene, found: Equilibria, what: str) -> list[str]:
    state = scene.state
    remarks = [found.note] if found.note else []
    if not (found or found.curves or found.everywhere):
        remarks.insert(0, f"No {what} in view.")
    if found.exact:  # Only then is it cheap, and certain, to look beyond the view.
        with scene.attempt():
            beyond = [
                point(e.point, readout)
                for e in state.model.equilibria()
                if not curves.inside(np.array(e.point), state.within)
            ]
            if beyond:
                remarks.append(f"Outside the view: {', '.join(beyond)}.")
    return remarks
