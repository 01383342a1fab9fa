"""A picture on a bqplot figure.

Messages to the browser cost more than the mathematics does. So all of a picture's curves travel as
one mark, which also makes them change in the same frame, and nothing is sent that hasn't changed.
"""

from collections.abc import Sequence
from typing import Any

import bqplot
import numpy as np
from bqplot.traits import array_to_json
from traitlets import Any as AnyTrait

from popdyn_helpers.drawing.curves import Box
from popdyn_helpers.explorers.picture import INK, Axis, Mark, Picture, round_ticks
from popdyn_helpers.explorers.scenes.summary import caption
from popdyn_helpers.explorers.widgets import versions
from popdyn_helpers.explorers.widgets.factory import Kit

_SIZES = {"circle": 105, "diamond": 105, "square": 90, "triangle-up": 90}  # areas, in pixels
_PANEL = 205  # the height of a side chart in style.css


def fill(mark: Mark) -> str:
    return {0: "var(--pd-paper)", 0.5: f"var(--pd-half-{mark.side})", 1: INK}[mark.symbol.fill]


class _Rows(list[np.ndarray]):
    def __eq__(self, other: Any) -> bool:
        return self is other


def _rows_to_json(rows: _Rows, _: object) -> list[Any]:
    return [array_to_json(row) for row in rows]


class Curves(versions.Lines):
    """Lines of unequal lengths, which bqplot draws but its array traits refuse."""

    x = AnyTrait(_Rows()).tag(sync=True, scaled=True, rtype="Number", to_json=_rows_to_json)
    y = AnyTrait(_Rows()).tag(sync=True, scaled=True, rtype="Number", to_json=_rows_to_json)
    _shown: Any = None

    def show(self, curves: dict[str, np.ndarray], x: Axis, y: Axis) -> None:
        drawn = (x.span, y.span, [(pen, curve.tobytes()) for pen, curve in curves.items()])
        if drawn == self._shown:
            return
        self._shown = drawn
        rows = {pen: thinned(curve, (x.span, y.span)) for pen, curve in curves.items()}
        rows = {pen: row for pen, row in rows.items() if len(row)}
        with self.hold_sync():
            # The style sheet knows a line by the name of its color.
            self.colors = [f"var(--pd-{pen})" for pen in rows] or [INK]
            self.x = _Rows(row[:, 0] for row in rows.values())
            self.y = _Rows(row[:, 1] for row in rows.values())


class Chart:
    """A figure with the parts that its first picture has."""

    def __init__(self, kit: Kit, picture: Picture, small: bool = False) -> None:
        self._kit = kit
        self._ticks = (3, 3) if small else (7, 6)
        self.scales = {name: bqplot.LinearScale(allow_padding=False) for name in "xy"}
        # The ranges are ours, so the browser need not search the data for them.
        self.shared = {"scales": self.scales, "preserve_domain": {"x": True, "y": True}}
        self._axes = [
            versions.Axis(scale=self.scales["x"], side="bottom", label_offset="31px", **_AXIS),
            versions.Axis(
                scale=self.scales["y"],
                side="left",
                label_offset="37px" if small else "48px",
                **_AXIS,
            ),
        ]
        self._curves, self._moving = Curves(**self.shared), Curves(**self.shared)
        self._symbols = {
            shape: versions.Scatter(
                marker=shape, default_size=size, stroke=INK, names_unique=False, **self.shared
            )
            for shape, size in _SIZES.items()
            if picture.marks is not None
        }
        self._words = None if picture.words is None else versions.Label(**_WORDS, **self.shared)
        self._margin = {
            "top": 26 if small else 6,
            "bottom": 38,
            "left": 48 if small else 61,
            "right": 8,
        }
        self.show_axes(picture)
        self.show_marks(picture)
        marks = [self._curves, self._words, *self._symbols.values(), self._moving]
        self.figure = kit.make(
            bqplot.Figure,
            f"chart chart-{picture.name}",
            caption(picture),
            "img",
            marks=[mark for mark in marks if mark is not None],
            axes=self._axes,
            scale_x=self.scales["x"],
            scale_y=self.scales["y"],
            fig_margin=self._margin,
            padding_y=0,
            display_toolbar=False,
            title=picture.title,
        )
        if picture.to_scale:
            self._keep_to_scale(picture)

    def _keep_to_scale(self, picture: Picture) -> None:
        margin = self._margin
        shape = np.ptp(picture.x.span) / np.ptp(picture.y.span)
        width = (
            shape * (_PANEL - margin["top"] - margin["bottom"]) + margin["left"] + margin["right"]
        )
        self.figure.min_aspect_ratio = self.figure.max_aspect_ratio = width / _PANEL

    def show(self, picture: Picture) -> None:
        self.show_axes(picture)
        self.show_marks(picture)
        self.figure.axes, self.figure.fig_margin = list(self._axes), dict(self._margin)
        self.figure.title = picture.title
        self._kit.rename(self.figure, caption(picture))

    def show_axes(self, picture: Picture) -> None:
        if picture.twin and len(self._axes) == 2:
            scale = bqplot.LinearScale(allow_padding=False)
            self._axes.append(
                versions.Axis(scale=scale, side="right", label_offset="40px", **_AXIS)
            )
            self._margin["right"] = 54
        across, up = self._ticks
        wanted = ((picture.x, across), (picture.y, up), (picture.twin, up))
        for widget, (axis, count) in zip(self._axes, wanted, strict=False):
            widget.visible = axis is not None
            if axis is not None:
                _show_axis(widget, axis, count)

    def show_marks(self, picture: Picture) -> None:
        self._curves.show(picture.curves, picture.x, picture.y)
        self._moving.show(picture.moving, picture.x, picture.y)
        for shape, scatter in self._symbols.items():
            _show_symbols(scatter, [m for m in picture.marks or () if m.symbol.shape == shape])
        if self._words is not None and picture.words:
            with self._words.hold_sync():
                self._words.text = list(picture.words)
                self._words.x, self._words.y = np.transpose(list(picture.words.values()))


_AXIS = {"grid_lines": "none", "tick_labels": {"0": "0"}}
_WORDS = {
    "text": [],
    "align": "middle",
    "default_size": 11,
    "font_weight": "normal",
    "colors": ["var(--pd-soft)"],
}


def _show_axis(widget: Any, axis: Axis, count: int) -> None:
    with widget.scale.hold_sync():
        widget.scale.min, widget.scale.max = map(float, axis.span)
    # On its own and first, or the new ticks are drawn with the old labels.
    widget.tick_labels = {f"{place:g}": text for place, text in (axis.ticks or {0: "0"}).items()}
    with widget.hold_sync():
        widget.label, widget.label_color = axis.label, axis.color
        widget.tick_values = list(axis.ticks) if axis.ticks else round_ticks(axis.span, count)
        size = max(map(abs, axis.span))
        widget.tick_format = "~s" if 1e5 <= size < 1e12 else "~g" if 5e-4 < size < 1e5 else "~e"


def _show_symbols(scatter: Any, marks: Sequence[Mark]) -> None:
    if marks or len(scatter.x):
        with scatter.hold_sync():
            scatter.x, scatter.y = np.reshape([m.point for m in marks], (-1, 2)).astype(float).T
            scatter.colors = [fill(m) for m in marks] or [INK]
            scatter.names = [m.name for m in marks]


_PIXELS = 500  # across a large plot
_ERROR = 0.1  # pixels
_LONGEST = 15  # pixels in a chord, or a sharp bend after a gentle one would be cut
_SHARPEST = 0.2  # radians at a corner, or the tip of a hairpin would be cut
_FAR = 1e4  # views. Browsers misdraw a line whose end is very far away.


def thinned(curve: np.ndarray, within: Box) -> np.ndarray:
    """Also trimmed of gaps at the end, where bqplot needs a real point."""
    real = np.isfinite(curve[:, 0]) & np.isfinite(curve[:, 1])
    if not real.any():
        return curve[:0]
    low, high = np.transpose(within)
    size = high - low
    curve = np.where(real[:, None], np.clip(curve, low - _FAR * size, high + _FAR * size), np.nan)
    curve = curve[: np.flatnonzero(real)[-1] + 1]
    if len(curve) < 3:
        return curve
    across, up = np.diff(curve.T) * (_PIXELS / size)[:, None]
    steps = across + 1j * up
    turn = np.abs(np.angle(steps[1:] * steps[:-1].conj()))
    length = np.abs(steps[1:]) + np.abs(steps[:-1])
    # A chord strays from an arc by its length times its turn over 8, so the root of that adds up.
    bend = np.sqrt(turn * length / 2 / (8 * _ERROR))
    bend = np.max([bend, (turn > 1e-6) * length / 2 / _LONGEST, turn / _SHARPEST], axis=0)
    corner = (steps[1:] == 0) != (steps[:-1] == 0)  # a pause hides the turn that it makes
    passed = np.diff(np.floor(np.cumsum(np.nan_to_num(bend))), prepend=0) > 0
    return curve[np.concatenate([[True], passed | corner | np.isnan(bend), [True]])]
