"""A figure in words, and how a notebook comes to show them as its alt text."""

import re
import sys
import unicodedata
from contextlib import suppress
from html import escape
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from popdyn_helpers.drawing import curves, narration
from popdyn_helpers.notebook import session

_MOST = 16  # sentences about one panel's lines
# The lines that `tell` has spoken for, or that only guide the eye.
_TOLD = {"cobweb", "equilibrium", "guide", "level", "link", "runs", "series", "start", "visits"}
_TOLD |= {"centers", "diagonal", "eigenvalues", "parabola", "unit circle"}
_PIECES = (
    "eigenvector",
    "nullcline",
    "stable",
    "unstable",
    "asymptotically",
    "neutrally",
    "semi",
    "undecided",
)

# Light and dark change places and hues stay, as in an explorer.
_DARK = (
    '<style>[data-jp-theme-light="false"] .pd-figure{filter:invert(.933) hue-rotate(180deg)}'
    "</style>"
)


def tell(ax: Axes, *sentences: str) -> None:
    """Add to the alt text what can't be read from the lines alone."""
    vars(ax).setdefault("_popdyn_told", []).extend(filter(None, sentences))


def describe(figure: Figure) -> str:
    panels = [_panel(ax) for ax in figure.axes if ax.get_visible()]
    if len(panels) > 1:
        panels = [f"Panel {i} of {len(panels)}. {text}" for i, text in enumerate(panels, 1)]
    title = figure.get_suptitle()
    return _plain(" ".join([f"{title}."] * bool(title) + panels)) or "An empty figure."


def _panel(ax: Axes) -> str:
    # Panels that share a scale often label it once.
    x = ax.get_xlabel() or max(a.get_xlabel() for a in ax.get_shared_x_axes().get_siblings(ax))
    y = ax.get_ylabel() or max(a.get_ylabel() for a in ax.get_shared_y_axes().get_siblings(ax))
    title = ax.get_title()
    axes = f"Graph of {y} against {x}." if x and y else f"Diagram of {x or y}." * bool(x or y)
    across = _plain(x).rpartition(", ")[2] or "position"
    with np.errstate(all="ignore"):
        lines = [_line(line, across, ax) for line in ax.lines if line.get_gid() not in _TOLD]
    bars = [_bars(ax, bars) for bars in ax.containers if isinstance(bars, BarContainer)]
    arrows = [_arrow(text) for text in ax.texts if isinstance(text, Annotation)]
    told = vars(ax).get("_popdyn_told", [])
    said = list(dict.fromkeys(filter(None, [*told, *lines, *bars, *arrows])))
    if len(said) > _MOST:
        said[_MOST:] = [f"There are {len(said) - _MOST} more lines and points."]
    text = " ".join([f"{title.rstrip('.')}."] * bool(title) + [axes, *said])
    key = zip(*ax.get_legend_handles_labels(), strict=True)
    labels = [name for it, name in key if getattr(it, "get_gid", str)() != "equilibrium"]
    rest = [label for label in dict.fromkeys(labels) if label not in text and label != "start"]
    return text + f" The key has: {'; '.join(rest)}." * bool(rest)


def _line(line: Line2D, across: str, ax: Axes) -> str:
    points, gid = np.asarray(line.get_xydata()), line.get_gid() or ""
    real = points[np.isfinite(points).all(axis=1)]
    if not len(real) or line.get_transform() != ax.transData:
        return ""
    label, dotted = str(line.get_label()), line.get_linestyle() == "None"
    name = "" if label.startswith("_") else label
    if gid == "orbit":
        which = f" ({name})" * bool(name)
        seen = np.flatnonzero(curves.inside(real, (ax.get_xbound(), ax.get_ybound()), margin=0.02))
        if len(seen) > 1 and np.ptp(seen) < len(real) - 1:
            real, which = real[seen[0] : seen[-1] + 1], f"{which}, as far as it is in view,"
        return f"An orbit{which} runs {narration.orbit(real, line.get_marker() != 'None')}."
    if len(real) == 1:
        return f"{name or 'A point'} is at {narration.point(real[0])}."
    name = name or ("A row of points" if dotted else "A curve")
    if gid.startswith(_PIECES):
        return f"{name} runs {narration.stretches(points, (ax.get_xbound(), ax.get_ybound()))}."
    if (np.diff(real[:, 0]) > 0).all():
        # A graph that breaks at a pole does not rise or fall across it.
        parts = [real] if dotted else curves.pieces(points)[:3]
        told = (narration.course(part[:, 0], part[:, 1], across, dotted) for part in parts)
        return f"{name} {'; after a break it '.join(told)}."
    if dotted:
        (left, bottom), (right, top) = (map(narration.number, f(real, 0)) for f in (np.min, np.max))
        trend = np.corrcoef(real.T)[0, 1]
        lean = f", and tend to {'rise' if trend > 0 else 'fall'} to the right" * int(
            abs(trend) > 0.5
        )
        which = "" if label.startswith("_") else f" ({label})"
        span = f"{left} to {right} across and {bottom} to {top} up"
        return f"{len(real)} points{which} span {span}{lean}."
    whole = len(real) == len(points)
    return f"{name} runs {narration.orbit(real) if whole else narration.stretches(points)}."


def _arrow(note: Annotation) -> str:
    if note.arrow_patch is None or note.xycoords != "data":
        return ""
    tip = narration.point(note.xy)
    if note.get_text():
        return f"An arrow labeled {note.get_text()} points to {tip}."
    placed = note.anncoords == "data"
    return f"An arrow points from {narration.point(note.xyann)} to {tip}." * placed


def _bars(ax: Axes, bars: BarContainer) -> str:
    values, names = np.asarray(bars.datavalues), [t.get_text() for t in ax.get_xticklabels()]
    label = str(bars.get_label())
    which = "" if label.startswith("_") else f" for {label}"
    if len(values) > 20:
        low, high = map(narration.number, (values.min(), values.max()))
        return f"{len(values)} bars{which}, of sizes from {low} to {high}."
    middles = [bar.get_x() + bar.get_width() / 2 for bar in bars]
    if len(names) != len(values) or not np.allclose(middles, ax.get_xticks(), atol=0.5):
        return f"Bars{which}, in order: {narration.listed(values)}."
    pairs = (f"{name} {narration.number(value)}" for name, value in zip(names, values, strict=True))
    return f"Bars{which}: {', '.join(pairs)}."


def _plain(text: str) -> str:
    """Without matplotlib's mathematics, which a screen reader would spell out."""

    def command(found: re.Match[str]) -> str:
        name = found[1].upper().replace("LAMBDA", "LAMDA")  # as Unicode spells it
        with suppress(KeyError):
            return unicodedata.lookup(
                f"GREEK {'CAPITAL' if found[1].istitle() else 'SMALL'} LETTER {name}"
            )
        return "" if name.startswith("MATH") else f" {found[1]} "

    def formula(found: re.Match[str]) -> str:
        inner = re.sub(r"\\([A-Za-z]+)", command, found[1].replace(r"^{\prime}", "′"))
        return re.sub(r"[{}_]", "", re.sub(r"_\{(n.*?)\}", r"(\1)", inner))

    return " ".join(re.sub(r"(?<!\\)\$(.*?)(?<!\\)\$", formula, text).replace(r"\$", "$").split())


def image(png: str, figure: Figure, width: float | None = None) -> str:
    """HTML for a figure that has been drawn, and encoded in base 64."""
    size = f' width="{width:.0f}"' if width else ""
    source = f"data:image/png;base64,{png}"
    return f'<img class="pd-figure" alt="{escape(describe(figure))}"{size} src="{source}">{_DARK}'


def install() -> None:
    """Have a notebook show each figure as HTML too, since JupyterLab gives a PNG no alt text."""
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    if not shell:
        return

    def bundle(figure: Figure) -> dict[str, str] | None:
        formatters = shell.display_formatter.formatters
        if session.current().grading or Figure in formatters["image/svg+xml"]:
            return None
        printers: dict[int, Any] = formatters["image/png"].singleton_printers
        printers.pop(id(figure), None)
        drawn = formatters["image/png"](figure)
        if not drawn:
            return None
        # IPython asks for the PNG next, and drawing it again would double the wait.
        printers[id(figure)] = lambda _: printers.pop(id(figure)) and drawn
        png, size = drawn if isinstance(drawn, tuple) else (drawn, {})
        with suppress(Exception):  # Anyone may have drawn this figure, and it must still show.
            return {"text/html": image(png, figure, size.get("width"))}
        return None

    shell.display_formatter.mimebundle_formatter.for_type(Figure, bundle)
