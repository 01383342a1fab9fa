"""What an explorer says to a screen reader, and how well its pens stand out."""

import re

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from popdyn_helpers import Flow, Map, chance, data, explore, models
from popdyn_helpers.explorers.picture import INK, PENS
from tests.popdyn_helpers.explorers.test_board import words

CLOSE = {"panel": "linearization"}
TWICE = {"layers": ["second iterate"]}
DAMPED = Flow({"x": "-y - x^3", "y": "x - y^3"})  # a spiral whose linearization is a center


@pytest.mark.parametrize(
    ("model", "arguments", "says"),
    [
        (models.harvesting, {}, "decreases between 0 and 250, and increases between 250 and 750"),
        (models.lotka_volterra, {}, "circling counterclockwise"),
        (models.competition, {"starts": [(1, 1), (1, 2)], "time": 200}, "(1, 1) to (0.5, 0.5)."),
        (models.competition, {}, "“y′ = 0” runs from (0, 0) to"),
        (models.competition, {"panel": "trace-determinant"}, "trace −1 and determinant 0.125"),
        (models.logistic_map.with_parameters(r=3.2), {"time": 99}, "0.513, 0.799, 0.513, 0.799"),
        (models.tiger_deer, {"panel": "eigenvalues"}, "size 1.9 and 0.9: saddle"),
        (models.harvesting, {"starts": [100, 200]}, "falls to 0 at time 32.5."),
        (models.harvesting, {"starts": [100, 200]}, "Another solution runs from 100 to 0."),
        (models.lotka_volterra, CLOSE, "near B show x from 500 to 1500 and y from 55 to 105."),
        (models.lotka_volterra, CLOSE, "3 orbits circling B counterclockwise and as near, to 1%,"),
        (models.competition, CLOSE, "The real system has 8 orbits closing in on C."),
        (models.competition, CLOSE, "line for λ = −0.1464 runs from (0.312, 0.633) to"),
        (models.competition.with_preset("exclusion"), CLOSE, "has 8 orbits leaving the view."),
        (DAMPED, CLOSE, "real system has 3 orbits circling A counterclockwise and nearer"),
        (DAMPED, CLOSE, "linearization has 3 orbits circling A counterclockwise and as near"),
        (Flow({"x": "0.2x + y", "y": "0.2y - x"}), CLOSE, "circling A clockwise and farther"),
        (Flow({"x": "0.2x + y", "y": "0.2y - x"}), CLOSE, "up to 0% of the view apart"),
        (DAMPED, CLOSE, "type: center."),
        (Flow({"x": "0.001x + y", "y": "-x"}), CLOSE, "type: unstable spiral."),
        (models.logistic_map.with_parameters(r=2.8), TWICE, "diagonal twice, near 0, 0.643."),
        (
            models.logistic_map.with_parameters(r=3.4),
            TWICE,
            "4 times, near 0, 0.452, 0.706, 0.842.",
        ),
        (Map({"x": "1 - x"}), TWICE, "F(F(x)) runs along the diagonal."),
        (models.sir, {}, "rises to 0.154"),
        (data.loggerhead(), {"panel": "elasticities"}, "stage 7 0.23."),
        (chance.GoodAndBadYears(), {}, "have fallen to"),
    ],
)
def test_the_summary_tells_the_pictures(model, arguments, says):
    assert says in words(explore(model, **arguments).board.summary)


def test_the_close_views_are_told_to_differ_by_half_at_twice_the_zoom():
    board, gaps = explore(models.competition, **CLOSE).board, []
    for zoom in (16, 32):
        board.lens.zoom.value = zoom
        gaps.append(float(re.search(r"up to (\S+)% of the view", words(board.summary))[1]))
    assert gaps[1] == pytest.approx(gaps[0] / 2, rel=0.1) and gaps[1] > 0


@pytest.mark.parametrize("layers", [[], ["log scale"]])
def test_the_spread_is_told_as_the_runs_lie(layers):
    board = explore(chance.GoodAndBadYears(), panel="spread", layers=layers).board
    board.clock.track.value = 20
    state, told = board.state, words(board.summary).partition("The spread of the runs at year 20")
    sizes = state.model.simulate(state.starts[0][0], state.time, 1000, seed=0).sizes[:, 20]
    parts = re.findall(r"([\d.]+)% (below|at|between) ([\d.]*\d)(?: and ([\d.]*\d))?", told[2])
    assert sum(float(part[0]) for part in parts[:-1]) == pytest.approx(100)  # then the tallest
    for share, word, a, b in parts:
        low, high = (0, float(a)) if word == "below" else (float(a), float(b or "inf"))
        assert float(share) == pytest.approx(100 * np.mean((low <= sizes) & (sizes < high)))


def test_it_gives_away_nothing_that_is_not_drawn():
    told = words(explore(models.competition, layers=[], starts=[]).board.summary)
    assert told == ""
    board = explore(models.logistic_map, starts=0.1, step=0).board
    assert "0.252" not in words(board.summary)
    board.clock.track.value = 1
    assert "rises to 0.252" in words(board.summary)


@pytest.mark.parametrize(("paper", "ink"), [("#ffffff", "#212121"), ("#111111", "#ffffff")])
def test_every_line_has_a_contrast_of_three_as_it_is_painted(paper, ink):
    def luminance(rgb):  # WCAG 2
        linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
        return linear @ (0.2126, 0.7152, 0.0722) + 0.05

    ground = np.array(to_rgb(paper))
    for name, pen in PENS.items():
        color = np.array(to_rgb(ink if pen.color == INK else pen.color))
        painted = ground + (1 if pen.filled else pen.opacity) * (color - ground)
        darker, lighter = sorted(map(luminance, (painted, ground)))
        assert lighter / darker >= 3, name
