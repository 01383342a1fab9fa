"""Populations against time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, TransformedBbox

from popdyn_helpers import drawing
from popdyn_helpers.analysis.solving.paths import Path
from popdyn_helpers.drawing import narration, palette
from popdyn_helpers.methods import System
from popdyn_helpers.plot import alt_text, canvas, inputs, strokes, words


def time_series(
    model: System | Path | list[Path],
    starts: Any = None,
    duration: float | None = None,
    *,
    log: bool = False,
    twin: bool = False,
    equilibria: bool = False,
    label: str | None = None,
    ax: Axes | None = None,
    title: str | None = None,
    legend: bool = True,
) -> Axes:
    """Each species against time, from one start or a list of them, or along a path you have.

    `twin=True` gives the second of two species its own scale, on the right. `equilibria=True` rules
    a line at each equilibrium level. Each call on the same axes has its own dashes, which `label`
    names.
    """
    paths = inputs.paths(model, "time_series", starts, duration)
    if not paths:
        inputs.require(model, "time_series")
        assert isinstance(model, System)
        points = inputs.starts(model, starts)
        points = points if len(points) else np.array([model.start()])
        paths = [inputs.run(model, start, duration) for start in points]
    system: Any = paths[0].model
    if twin:
        inputs.require(system, "time_series with twin=True", species=2)
    ax = canvas.axes(ax)
    factors = _factors(ax, paths, twin)

    # Curves of a one-species flow never cross, so they need no telling apart.
    alike = system.dimension == 1 and not system.discrete
    apart = 1 < len(paths) <= len(strokes.DASHES) and not alike
    style = strokes.next_style(ax)
    for count, path in enumerate(paths):
        style = strokes.next_style(ax) if apart and count else style
        origin = words.origin(path.states[0]) if apart else None
        _draw(ax, path, style, [text for text in (label, origin) if text], factors)

    if equilibria:
        _levels(ax, system, factors)
    ax.set_xlabel(words.plain(system.time_label))
    if ax.child_axes:
        ax.set_ylabel(words.species(system, 0), color=palette.SPECIES[0])
    else:
        ax.set_ylabel(_amount(system))
    ax.set_xmargin(0)
    if system.discrete:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if log:
        ax.set_yscale("log", nonpositive="mask")
    else:
        _from_zero(ax, paths)
    return canvas.finish(ax, title, legend)


def _amount(model: System) -> str:
    if model.dimension == 1:
        return words.species(model, 0)
    names = [words.name(model, i) for i in range(model.dimension)]
    if len("".join(model.labels)) > 26:
        return ",\n".join(names) if model.dimension == 2 else "amount"
    return ", ".join(names)


def _factors(ax: Axes, paths: list[Path], twin: bool) -> np.ndarray:
    """What to multiply each species by, so that the second reads right on its own scale."""
    model = paths[0].model
    if twin and "_popdyn_twin" not in vars(ax):
        first, second = np.abs(np.vstack([inputs.bounded(path) for path in paths])).max(axis=0)
        factor = vars(ax)["_popdyn_twin"] = 0.8 * first / second if first and second else 1.0
        scale = ax.secondary_yaxis(
            "right", functions=(lambda y: np.divide(y, factor), lambda y: np.multiply(y, factor))
        )
        scale.spines["right"].set_position(("outward", 7))
        scale.set_ylabel(words.species(model, 1), color=palette.SPECIES[1])
    return np.where(np.arange(model.dimension) == 1, vars(ax).get("_popdyn_twin", 1.0), 1.0)


def _draw(ax: Axes, path: Path, style: int, notes: list[str], factors: np.ndarray) -> None:
    model = path.model
    for i, values in enumerate((factors * path.states).T):
        look: dict[str, Any] = {"linestyle": strokes.DASHES[style], "linewidth": 1.8}
        if model.discrete:
            # Every other series is open, so that two that agree can both be seen.
            hollow = (i + style) % 2
            size = (4.5 if len(path.t) <= 60 else 2.5) * (1.5 if hollow else 1)
            marker = strokes.MARKERS[(style + i // 2) % len(strokes.MARKERS)]
            look.update(marker=marker, markersize=size, linewidth=0.9)
            look.update(fillstyle="none" if hollow else "full")
        elif i:  # Dashes tell the runs apart, so a few markers tell the species.
            marker = strokes.MARKERS[i % len(strokes.MARKERS)]
            look.update(marker=marker, markersize=4.5, markevery=(0.03 * i, 0.14))
        parts = [words.name(model, i), *notes] if model.dimension > 1 else notes
        curve, color = np.column_stack([path.t, values]), palette.species_color(i)
        strokes.line(ax, curve, "series", color=color, label=", ".join(parts), **look)
        if model.discrete:  # The first and last points lie on the edges, and must show whole.
            ax.lines[-1].set_clip_box(TransformedBbox(Bbox([[-0.02, 0], [1.02, 1]]), ax.transAxes))
        told = narration.course(path.t, path.states[:, i], words.plain(model.time_label))
        alt_text.tell(ax, f"{', '.join([words.name(model, i), *notes])} {told}.")
    if path.note and not _dies_out(path):
        canvas.remark(ax, words.plain(path.note))
        strokes.rule(ax, x=path.t[-1], linestyle=":", linewidth=1.2, clip_on=False, gid="stop")


def _dies_out(path: Path) -> bool:
    """An overharvested population reaches zero. Its later plunge to −∞ is no part of the story."""
    lowest = min(path.states[0].min(), np.min(path.model.view()))
    return bool(lowest >= 0 and path.end.max() < 0 and not path.model.discrete)


def _levels(ax: Axes, model: System, factors: np.ndarray) -> None:
    for equilibrium in model.equilibria():
        if model.dimension > 1 and not all(equilibrium.point):
            continue  # A level of zero for one species and not the other would only confuse.
        alt_text.tell(ax, narration.equilibrium(equilibrium))
        for i, level in enumerate(factors * equilibrium.point):
            stable = equilibrium.stability == "asymptotically stable"
            kind = "stable" if stable else equilibrium.stability
            strokes.rule(
                ax,
                y=level,
                color=palette.species_color(i) if model.dimension > 1 else palette.GUIDE,
                linestyle="-" if stable else "--" if kind == "unstable" else ":",
                linewidth=1,
                label=f"{words.name(model, i)} at equilibrium\n({kind})"
                if model.dimension > 1
                else f"{kind} equilibrium",
                clip_on=level != 0,
                gid="level",
            )


def _from_zero(ax: Axes, paths: list[Path]) -> None:
    """Show zero, and keep a blow-up from flattening everything else."""
    ax.update_datalim([(paths[0].t[0], 0)])
    ax.autoscale_view()
    if any(path.blow_up is not None for path in paths):
        sides = drawing.view(paths[0].model, np.vstack([inputs.bounded(path) for path in paths]))
        ends = [path.end for path in paths if path.blow_up is not None and not _dies_out(path)]
        reach = 3 * np.abs(sides).max()
        low = -reach if np.min(ends, initial=0) < 0 else min(0, np.min(sides))
        ax.set_ylim(low, reach if np.max(ends, initial=0) > 0 else np.max(sides))
    elif ax.get_autoscaley_on():
        if ax.dataLim.y0 < -1e-9 * ax.dataLim.height:
            strokes.rule(ax, y=0)
        else:
            ax.set_ylim(bottom=0, auto=True)
