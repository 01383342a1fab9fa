"""What a screen reader is told of a figure."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pytest

from popdyn_helpers import Flow, MatrixModel, data, models, plot
from popdyn_helpers.drawing import narration
from popdyn_helpers.plot.alt_text import describe
from tests.popdyn_helpers.plot.test_every_figure import CALLS

SPRING = Flow({"x": "y", "y": "-x"})


@pytest.mark.parametrize("name", plot.__all__)
def test_every_figure_names_its_axes_in_plain_words(name):
    text = describe(getattr(plot, name)(*CALLS[name]).figure)
    assert text.startswith(("Graph of", "Diagram of")) and not re.search(r"[$\\{]|\bnan\b", text)
    assert re.search(r"\d", text)


@pytest.mark.parametrize(
    ("draw", "says"),
    [
        (lambda: plot.phase_plane(models.competition), "Equilibrium at (0.5, 0.5): stable node."),
        (lambda: plot.orbits(SPRING, (1, 0), 2.5 * np.pi), "circling clockwise"),
        (lambda: plot.phase_line(models.logistic), "x increases between 0 and 1000, and decreases"),
        # The logistic rate peaks at aN/4.
        (lambda: plot.growth_curve(models.logistic, (0, 1000)), "rises to 20 near x = 500, then"),
        (lambda: plot.cobweb(models.logistic_map, 0.1, 1), "rises to 0.252 at step 1."),
        (lambda: plot.time_series(SPRING, (1, 0), 40), "6 peaks, on average 6.2"),
        (lambda: plot.time_series(SPRING, (1, 0), 40), "The first peak is 1 near time 4.71,"),
        # The lynx's small wobbles are not peaks of its cycle.
        (lambda: plot.data(data.lynx_hare()), "rises to 59.4 at year 1904, then falls to 7.4"),
        (
            lambda: plot.contours(SPRING, "x^2 + y^2", through=(2, 0), within=[(-3, 3), (-3, 3)]),
            "is a closed loop, from −2 to 2 across",
        ),
        (
            lambda: plot.orbits(SPRING, (0, 1), np.pi / 2, within=[(0, 2), (0.5, 2)]),
            "as far as it is in view, runs from (0, 1) to (0.8",
        ),
        (lambda: plot.time_series(models.lotka_volterra, (9, 40), twin=True), "starts at 40 at"),
        (lambda: plot.orbit_diagram(models.logistic_map, "r", [2, 3.2, 3.5]), "3.2, 0.513, 0.799;"),
        (lambda: plot.trace_determinant([[0, 1], [-2, -1]]), "trace −1 and determinant 2: stable"),
        (lambda: plot.life_cycle(MatrixModel([[0, 2], [0.3, 0]])), "moving to stage 2 at 0.3"),
        (lambda: plot.elasticities(MatrixModel([[0, 2], [0.5, 0.0001]])), "Bars for births"),
    ],
)
def test_it_tells_what_was_drawn(draw, says):
    assert says in describe(draw().figure)


def test_a_figure_of_plain_matplotlib_is_told_from_its_lines():
    figure, (left, right) = plt.subplots(1, 2)
    left.plot([0, 1, 2], [1, 5, 2], label=r"$\lambda$ in \$")
    left.set(xlabel="year", ylabel="cost", title="Prices")
    right.plot([2, 1, 3], [4, 2, 6], "o")
    assert describe(figure) == (
        "Panel 1 of 2. Prices. Graph of cost against year. λ in $ starts at 1 at year 0 and rises "
        "to 5 at year 1, then falls to 2 at year 2. Panel 2 of 2. 3 points span 1 to 3 across and "
        "2 to 6 up, and tend to rise to the right."
    )


def test_a_shared_scale_is_named_in_each_panel():
    figure, (left, right) = plt.subplots(1, 2, sharey=True)
    left.set_ylabel("deer")
    right.set_xlabel("year")
    assert describe(figure).endswith("Panel 2 of 2. Graph of deer against year.")


def test_rounding_error_is_no_peak():
    t = np.linspace(0, 40, 400)
    told = narration.course(t, 1 - np.exp(-t) + 1e-9 * np.sin(50 * t), "day")
    # It is within 2% of its end from t = ln 50 = 3.91, and the next point is at 4.01.
    assert told == "starts at 0 at day 0 and rises to 1 at day 40, nearly level from day 4.01"


def test_a_smooth_peak_is_found_between_points_and_a_corner_is_not_rounded():
    x = np.linspace(0, 1100, 401)
    assert "rises to 0 near x = 500," in narration.course(x, 0.08 * x * (1 - x / 1000) - 20, "x")
    assert "rises to 550 near x = 550," in narration.course(x, np.minimum(x, 825 - x / 2), "x")


def test_direction_arrows_are_told_as_the_model_points():
    text = describe(plot.direction_field(SPRING, within=[(-1, 1), (-1, 1)]).figure)
    told = re.findall(r"(right|left) and (up|down) at \((.*?), (.*?)\)", text.replace("−", "-"))
    assert len(told) == 4
    for across, up, x, y in told:  # x′ = y and y′ = −x
        assert (across == "right", up == "up") == (float(y) > 0, float(x) < 0)


def test_scatter_about_a_line_and_arrows_drawn_by_hand_are_told():
    figure, ax = plt.subplots()
    ax.plot(range(8), [9, 7, 7.5, 5, 5.5, 3, 3.5, 1], "o")
    ax.annotate("", (1, 2), (1, 5), arrowprops={})
    ax.annotate("$N$", (7, 1), (6, 6), arrowprops={})
    assert describe(figure) == (
        "A row of points is 9 at position 0, 7 at position 1, 7.5 at position 2, 5.5 at position "
        "4, 3 at position 5, 1 at position 7, with scatter between, and is never above 9. "
        "An arrow points from (1, 5) to (1, 2). An arrow labeled N points to (7, 1)."
    )


def test_a_hump_and_peaks_that_take_turns_are_told():
    x = np.linspace(0, 4, 401)
    hump = np.column_stack([x, (1 + x) * (4 - x)])
    assert narration.stretches(hump) == "from (0, 4) by a peak near (1.5, 6.25) to (4, 0)"
    assert narration.stretches(np.column_stack([x, 3 + 1e-12 * hump[:, 1]])).count("(") == 2
    told = narration.course(np.arange(17), np.tile([0, 9, 0, 2], 5)[:17], "year")
    assert "the last four are 9, 2, 9, 2," in told


def test_an_author_can_add_a_sentence():
    ax = plot.time_series(models.logistic)
    plot.alt_text.tell(ax, "The lake froze in year 3.")
    assert "The lake froze in year 3." in describe(ax.figure)


@pytest.mark.parametrize("model", [models.competition, models.sir, models.tiger_deer])
def test_species_differ_by_more_than_color(model):
    lines = [line for line in plot.time_series(model).lines if line.get_gid() == "series"]
    looks = {(line.get_linestyle(), line.get_marker(), line.get_fillstyle()) for line in lines}
    assert len(looks) == model.dimension
