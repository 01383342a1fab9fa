"""A random model: the fan of its runs, the risk of a fall, and the spread at the time cursor."""

from functools import lru_cache

import numpy as np

from popdyn_helpers import drawing
from popdyn_helpers.chance import RandomModel, Runs
from popdyn_helpers.drawing import curves, narration
from popdyn_helpers.drawing.curves import Box
from popdyn_helpers.explorers.picture import Axis, Picture, bars, grown, level, padded, upright
from popdyn_helpers.explorers.scenes.scales import Scale, scale
from popdyn_helpers.explorers.scenes.scene import Row, Scene, Table
from popdyn_helpers.explorers.state import State
from popdyn_helpers.formatting import readout
from popdyn_helpers.system.dynamics import round_up

_SHOWN, _BINS = 10, 30
_GROUP = 5  # bars that are told as one


@lru_cache(maxsize=2)  # Runs are large, so they are not `kept` with the paths.
def _simulate(
    model: RandomModel, start: float, time: float, count: int, seed: int
) -> tuple[Runs, np.ndarray]:
    runs = model.simulate(start, time, count, seed=seed)
    return runs, runs.quantile([0.05, 0.25, 0.5, 0.75, 0.95])


def simulated(state: State) -> tuple[Runs, np.ndarray]:
    """The runs, and five quantiles of them from the lowest to the highest."""
    return _simulate(state.model, state.starts[0][0], state.time, state.runs, state.seed)


def frame(scene: Scene) -> Box:
    return ((0.0, round_up(simulated(scene.state)[1].max())),)


def _scale(scene: Scene) -> Scale:
    state, (runs, bands) = scene.state, simulated(scene.state)
    held = np.concatenate([bands.ravel(), [state.threshold], runs.expected * scene.shows("mean")])
    return scale(drawing.label(state.model, 0), state.within[0], held, scene.shows("log scale"))


def fan(scene: Scene) -> Picture:
    state, (runs, bands), y = scene.state, simulated(scene.state), _scale(scene)
    picture = Picture("fan", scene.time_axis(), y.axis)

    def draw(pen: str, meaning: str, curve: np.ndarray) -> None:
        picture.curves[pen], picture.key[pen] = curve, meaning

    for i, share in enumerate((90, 50)):
        edges = y.curve(runs.t, bands[i]), y.curve(runs.t, bands[-1 - i])[::-1]
        draw(f"band-{share}", f"middle {share}%", np.vstack(edges))
    if scene.shows("single runs"):
        draw("runs", "single runs", curves.join(y.curve(runs.t, r) for r in runs.sizes[:_SHOWN]))
    draw("series-0", "median", y.curve(runs.t, bands[2]))
    if scene.shows("mean"):
        draw("series-1", "mean of the model", y.curve(runs.t, runs.expected))
    if state.threshold:
        draw(
            "threshold", "threshold", y.curve(np.array(picture.x.span), np.full(2, state.threshold))
        )
    picture.moving["cursor"] = upright(state.now, y.axis.span)
    return picture


def _fate(state: State) -> str:
    return f"fallen to {readout(state.threshold)}" if state.threshold else "died out"


def risk(scene: Scene) -> Picture:
    state, runs = scene.state, simulated(scene.state)[0]
    fallen = np.column_stack([runs.t, runs.fallen(state.threshold)])
    picture = Picture("risk", scene.time_axis(), Axis("share of runs", padded((0, 1))))
    picture.curves = {"zero": level(0, picture.x.span), "graph": fallen}
    picture.key["graph"] = f"have {_fate(state)} by then"
    picture.moving = {"cursor": upright(state.now, picture.y.span), "now": fallen[[state.frame]]}
    return picture


def _histogram(scene: Scene, x: Scale) -> tuple[np.ndarray, np.ndarray]:
    """The share of the runs in each bar at the cursor, and the bars' edges on the axis."""
    state, runs = scene.state, simulated(scene.state)[0]
    span = (x.axis.span[0] if x.log else 0, x.axis.span[1])
    places = np.clip(x.placed(runs.sizes[:, state.frame]), *span)
    counts, edges = np.histogram(places, _BINS, span)
    return counts / len(runs), edges


def spread_in_words(scene: Scene) -> list[str]:
    """The tallest bar, and all of them in a few groups."""
    state, x = scene.state, _scale(scene)
    shares, edges = _histogram(scene, x)
    sizes = [narration.number(size) for size in (10**edges if x.log else edges)]

    def held(first: int, last: int) -> str:
        if first == 0:
            where = f"below {sizes[last]}"
        elif last == _BINS:
            where = f"at {sizes[first]} or more"
        else:
            where = f"between {sizes[first]} and {sizes[last]}"
        return f"{readout(100 * shares[first:last].sum(), 3)}% {where}"

    groups = [held(i, i + _GROUP) for i in range(0, _BINS, _GROUP) if shares[i : i + _GROUP].any()]
    when, tallest = f"{state.model.time_label} {readout(state.now)}", int(shares.argmax())
    return [
        f"The spread of the runs at {when}: {', '.join(groups)}.",
        f"The tallest bar has {held(tallest, tallest + 1)}.",
    ]


def spread(scene: Scene) -> Picture:
    x = _scale(scene)
    shares, edges = _histogram(scene, x)
    width = edges[1] - edges[0]
    picture = Picture("spread", x.axis, Axis("share of runs", padded(grown((0, 0.2), shares))))
    picture.curves["bars-0"] = bars(edges[:-1] + width / 2, shares, 0.9 * width)
    picture.key["bars-0"] = "at the cursor; the end bars take in all beyond them"
    return picture


def table(scene: Scene) -> Table:
    state, (runs, bands) = scene.state, simulated(scene.state)
    low, _, median, _, high = (readout(size, 3) for size in bands[:, state.frame])
    found = {"median": median, "middle 90%": f"{low} to {high}"}
    if scene.shows("mean"):
        found["mean of these runs"] = readout(runs.sizes[:, state.frame].mean(), 3)
        found["mean of the model"] = readout(runs.expected[state.frame], 3)
    found[f"have {_fate(state)}"] = f"{runs.fallen(state.threshold)[state.frame]:.1%}"
    headings = (
        f"{len(runs):,} runs, seed {state.seed}",
        f"at {state.model.time_label} {readout(state.now)}",
    )
    return Table(headings, [Row(None, cells, "") for cells in found.items()], [])
