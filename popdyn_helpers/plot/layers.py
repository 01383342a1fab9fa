"""Layers of the phase plane. Each starts a figure, or adds to the one in `ax`."""

from collections.abc import Callable
from itertools import cycle
from typing import Any

import numpy as np
import sympy
from matplotlib.axes import Axes

from popdyn_helpers import analysis, drawing, formatting
from popdyn_helpers.drawing import Box, narration, palette
from popdyn_helpers.errors import ModelError
from popdyn_helpers.flows import Flow
from popdyn_helpers.methods import System
from popdyn_helpers.parsing import ParseError, evaluate, parse
from popdyn_helpers.plot import alt_text, canvas, inputs, strokes, words


def window(model: System, ax: Axes | None, within: Any) -> Box | None:
    """The box asked for, or else that of a figure already begun."""
    if within is not None:
        return model.box(within)
    if canvas.given(ax) and ax and (ax.has_data() or not ax.get_autoscale_on()):
        return limits(ax)
    return None


def limits(ax: Axes) -> Box:
    return ax.get_xbound(), ax.get_ybound()


def frame(model: System, ax: Axes | None, within: Any) -> tuple[Axes, Box]:
    box = window(model, ax, within) or model.view()
    ax = canvas.axes(ax, canvas.SQUARE)
    ax.set_xbound(*box[0])
    ax.set_ybound(*box[1])
    ax.set_autoscale_on(False)
    name_axes(model, ax)
    return ax, box


def name_axes(model: System, ax: Axes) -> None:
    ax.set_xlabel(ax.get_xlabel() or words.species(model, 0))
    ax.set_ylabel(ax.get_ylabel() or words.species(model, 1))


def _layer(draw: Callable[[System, Axes, Box], None]) -> Callable[..., Axes]:
    """A figure with the usual arguments, from a function that draws in a box."""

    def figure(
        model: System,
        *,
        within: Any = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool = True,
    ) -> Axes:
        inputs.require(model, draw.__name__, species=2)
        ax, box = frame(model, ax, within)
        draw(model, ax, box)
        return canvas.finish(ax, title, legend)

    # Not `functools.wraps`, with which help() would show the arguments of `draw`.
    figure.__name__ = figure.__qualname__ = draw.__name__
    figure.__doc__ = draw.__doc__
    return figure


@_layer
def direction_field(model: System, ax: Axes, box: Box) -> None:
    """Arrows that show which way the populations change. All have one length."""
    width, height = canvas.inches(ax)
    width = min(width, 5.0) if canvas.alone(ax) else width  # The legend will take the rest.
    field = drawing.arrows(model, box, height / width, max(8, round(width / 0.28)))
    middles = field.tails + field.steps / 2
    strokes.arrows(ax, middles, field.steps, "field", 0.16, color=palette.GUIDE, zorder=1.5)
    alt_text.tell(ax, narration.arrows(middles, field.steps))


@_layer
def nullclines(model: System, ax: Axes, box: Box) -> None:
    """The curves on which one species holds still, each in that species' color."""
    for i, curve in enumerate(analysis.nullclines(model, box)):
        strokes.line(
            ax,
            curve,
            f"nullcline {model.species[i]}",
            color=palette.species_color(i),
            linestyle=((0, (6, 1.5)), (0, (2.2, 1.2)))[i],
            linewidth=1.8,
            label=words.nullcline(model, i),
            zorder=2.5,
        )


@_layer
def equilibria(model: System, ax: Axes, box: Box) -> None:
    """Each equilibrium, with its stability shown by shape and fill."""
    found = model.equilibria(box)
    for equilibrium in found:
        strokes.symbol(ax, drawing.symbol(equilibrium), equilibrium.point)
        alt_text.tell(ax, narration.equilibrium(equilibrium))
    for curve in found.curves:
        look = {"color": canvas.ink(), "linewidth": 4, "alpha": 0.55, "zorder": 3}
        strokes.line(ax, curve.points(box), "equilibria", label="line of equilibria", **look)
    if found.everywhere:
        canvas.remark(ax, "every point is an equilibrium")


def separatrices(
    flow: Flow,
    *,
    within: Any = None,
    ax: Axes | None = None,
    title: str | None = None,
    legend: bool = True,
) -> Axes:
    """The orbits that run into each saddle, which divide the plane, and those that leave it."""
    inputs.require(flow, "separatrices", Flow, 2)
    ax, box = frame(flow, ax, within)
    inward, outward = drawing.separatrices(flow, box)
    for curve, gid, label, color, width in (
        (inward, "stable manifold", "separatrix, into a saddle", palette.SEPARATRIX, 2.6),
        (outward, "unstable manifold", "orbit out of a saddle", palette.OUTFLOW, 1.4),
    ):
        strokes.line(ax, curve, gid, color=color, linewidth=width, label=label, zorder=2.4)
        strokes.heads_along(ax, curve, box, color)
    return canvas.finish(ax, title, legend)


@_layer
def eigenvectors(model: System, ax: Axes, box: Box) -> None:
    """The direction of each real eigenvector: a whole line if the model is linear."""
    for equilibrium in model.equilibria(box):
        reach = box
        if not model.is_linear:  # The linearization speaks only of what is near.
            sides = zip(equilibrium.point, box, strict=True)
            reach = tuple((max(a, p - (b - a) / 8), min(b, p + (b - a) / 8)) for p, (a, b) in sides)
        for i, (value, curve) in enumerate(drawing.eigenlines(equilibrium, reach)):
            which = f"λ = {formatting.short_eigenvalues([value])}"
            if not (model.is_linear and canvas.alone(ax)):  # One entry then serves several lines.
                which = f"{('larger', 'smaller')[i]} {'|λ|' if model.discrete else 'λ'}"
            strokes.line(
                ax,
                curve,
                "eigenvector",
                color=(palette.SEPARATRIX, palette.OUTFLOW)[i],
                linestyle=("-", "-.")[i],
                linewidth=1.8,
                label=f"eigenvector, {which}",
                zorder=2.6,
            )


@_layer
def basins(model: System, ax: Axes, box: Box) -> None:
    """Shade each start by the equilibrium where it ends."""
    found = analysis.basins(model, box, resolution=120)
    spare = cycle(palette.REGIONS[2:])
    winners = set()
    for i, attractor in enumerate(found.attractors):
        if not (found.index == i).any():
            continue
        # Where one species alone survives, the basin has its color.
        alive = tuple(k for k, size in enumerate(attractor.point) if size)
        sole = len(alive) == 1 and min(attractor.point) >= 0 and alive not in winners
        winners.add(alive)
        color = palette.species_color(alive[0]) if sole else next(spare)
        look: dict[str, Any] = {"alpha": 0.16, "zorder": 0}
        share = (found.index == i).astype(float)
        hatch = strokes.HATCHES[i % len(strokes.HATCHES)][:1] or None
        ax.contourf(
            found.x, found.y, share, [0.5, 1.5], colors=[color], hatches=[hatch], **look
        ).set_gid("basin")
        label = f"ends at {words.point(attractor.point)}"
        look.update(facecolor=color, edgecolor=canvas.ink(), hatch=hatch and 3 * hatch)
        ax.fill([], [], linewidth=0, label=label, **look)
        alt_text.tell(ax, f"{share.mean():.0%} of the view {label}.")
    if not winners:
        canvas.remark(ax, "no equilibrium here attracts")


def contours(
    model: System,
    quantity: str | Callable[..., Any] | None = None,
    *,
    through: Any = None,
    label: str | None = None,
    within: Any = None,
    ax: Axes | None = None,
    title: str | None = None,
    legend: bool = True,
) -> Axes:
    """Level curves of a formula, of a function f(x, y), or of the model's conserved quantity.

    `through` is a point or a list of points that the curves are to pass through.
    """
    inputs.require(model, "contours", species=2)
    points = inputs.starts(model, through)
    height = _height(model, quantity)
    box = window(model, ax, within) or drawing.view(model, points)
    # The lines crowd toward the edges, where a logarithm changes fastest.
    share = (1 - np.cos(np.linspace(0, np.pi, 241))) / 2
    x, y = np.meshgrid(*(low + (high - low) * share for low, high in box))
    with np.errstate(all="ignore"):
        z = np.ma.masked_invalid(height(x, y))
        chosen = height(*points.T) if len(points) else None
    if not z.count() or z.min() == z.max():
        raise ModelError("The quantity has no level curves here: it is constant or undefined.")
    if chosen is None:
        weights = np.outer(np.gradient(share), np.gradient(share))[~np.ma.getmaskarray(z)]
        shares = [0.02, 0.08, 0.18, 0.32, 0.5, 0.68, 0.82, 0.92, 0.98]
        chosen = np.quantile(z.compressed(), shares, weights=weights, method="inverted_cdf")
    elif not np.isfinite(chosen).all():
        undefined = words.point(points[~np.isfinite(chosen)][0])
        raise ModelError(f"The quantity is undefined at {undefined}, so no curve passes there.")

    ax, _ = frame(model, ax, box)
    color, levels = palette.SEPARATRIX, np.unique(chosen)
    drawn = ax.contour(x, y, z, levels, colors=color, linewidths=1.1, linestyles="-")
    drawn.set_gid("contour")
    pieces = [piece for level in drawn.allsegs for piece in level if len(piece) > 1]
    alt_text.tell(ax, *(f"A level curve {narration.loop(piece)}." for piece in pieces[:9]))
    ax.plot([], [], color=color, linewidth=1.1, label=label or "level curve")
    return canvas.finish(ax, title, legend)


def _height(model: System, quantity: Any) -> Callable[..., np.ndarray]:
    if quantity is None:
        if model.conserved is None:
            raise ModelError(
                "This model has no known conserved quantity. Give a formula to draw, as in "
                f'plot.contours(model, "{model.species[0]}^2 + {model.species[1]}^2").'
            )
        return model.conserved_value
    if isinstance(quantity, str | sympy.Expr):
        return _formula(model, str(quantity))
    if not callable(quantity):
        raise ModelError("The quantity must be a formula in quotes or a function f(x, y).")

    def one(x: float, y: float) -> float:
        try:
            return quantity(x, y)
        except (ValueError, ArithmeticError):  # math.log(0), where NumPy would give NaN
            return np.nan

    return np.vectorize(one, otypes=[float])


def _formula(model: System, text: str) -> Callable[..., np.ndarray]:
    names = [*model.species, *model.parameters]
    try:
        formula = parse(text, names)
    except ParseError as error:
        raise ModelError(f"The quantity could not be read. {error}") from None

    def height(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        values = dict(zip(names, (x, y, *model.parameters.values()), strict=True))
        z = evaluate(formula, {letter: values[str(letter)] for letter in formula.free_symbols})
        return np.where(np.isreal(z), np.real(z), np.nan) + 0 * x

    return height
