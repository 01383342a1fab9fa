import numpy as np
import pytest
from matplotlib.path import Path
from pytest import approx

from popdyn_helpers import analysis, data, drawing, fit, models, plot
from tests.popdyn_helpers.plot import drawn


def test_a_point_for_each_equilibrium_and_matrix():
    ax = plot.trace_determinant(models.competition, [[0, 1], [-2, 1]])
    assert drawn.symbols(ax) == {
        (1.75, 0.75): "unstable",
        (-0.75, -0.25): "saddle (unstable)",
        (-0.5, -0.1875): "saddle (unstable)",
        (-1, 0.125): "asymptotically stable",
        (1, 2): "unstable",
    }
    trace, determinant = drawn.points(ax, "parabola").T
    assert determinant == approx(trace**2 / 4)
    names = {text.get_text(): text.xy for text in ax.texts if hasattr(text, "xy")}
    assert names["(0.5, 0.5)"] == approx((-1, 0.125))


@pytest.mark.parametrize("scale", [1e-4, 1, 1e3])
def test_each_matrix_falls_in_the_region_that_names_it(scale):
    matrices = np.random.default_rng(0).normal(size=(40, 2, 2)) * scale
    plane = drawing.trace_plane(matrices)
    for matrix, point in zip(matrices, plane.points, strict=True):
        holders = [r.label for r in plane.regions if Path(r.outline).contains_point(point)]
        assert holders == [analysis.classify(matrix).description]
    assert all(Path(r.outline).contains_point(r.anchor) for r in plane.regions)


def test_a_map_has_the_unit_circle_and_a_flow_does_not():
    ax = plot.eigenvalues(models.tiger_deer)
    assert drawn.points(ax, "eigenvalues") == approx(np.array([(1.9, 0), (0.9, 0)]))
    assert np.hypot(*drawn.points(ax, "unit circle").T) == approx(1)
    assert drawn.lines(plot.eigenvalues(models.tiger_deer.equilibria()[0]), "unit circle")
    ax = plot.eigenvalues(models.lotka_volterra.equilibria()[1])
    assert drawn.points(ax, "eigenvalues") == approx(np.array([(0, 0.04), (0, -0.04)]))
    assert not drawn.lines(ax, "unit circle")
    assert "λ = ±0.04i" in drawn.legend(ax)


def test_a_fit_to_early_years_is_carried_past_the_counts_it_never_saw():
    census = data.census()
    early = fit(models.logistic, census.between(1790, 1910))
    ax = plot.data(census, early, until=2100)
    assert drawn.points(ax, "data")[:, 0].tolist() == list(range(1790, 1911, 10))
    assert drawn.points(ax, "unused data")[-1] == approx((2020, 331.449281))
    t, curve = drawn.points(ax, "fit").T
    assert (t[0], t[-1]) == (1790, 2100)
    assert curve == approx(early.predict(t))
    assert "fit to 1790–1910" in drawn.legend(ax)


def test_a_missing_day_has_no_point():
    assert 1 not in drawn.points(plot.data(data.paramecium()), "data")[:, 0]


def test_a_species_keeps_its_color_alone_and_mixed():
    def colors(table):
        return [line.get_color() for line in plot.data(table).lines if line.get_gid() == "data"]

    aurelia, caudatum, *mixed = colors(data.paramecium())
    assert aurelia != caudatum and mixed == [aurelia, caudatum]
    assert colors(data.paramecium().only("caudatum_mixed")) == [caudatum]


def test_two_columns_against_each_other():
    ax = plot.data(data.lynx_hare(), plane=True)
    assert drawn.points(ax, "data")[:2].tolist() == [[30, 4], [47.2, 6.1]]
    assert ax.get_ylabel() == "lynx (thousands of pelts)"


def test_an_eigenvalue_near_one_is_not_rounded_to_it():
    assert "λ = 1.0002, 0.5" in drawn.legend(
        plot.eigenvalues([[1.0002, 0], [0, 0.5]], unit_circle=True)
    )


def test_a_maps_first_and_last_points_show_whole():
    ax = plot.time_series(models.tiger_deer, (40, 10), 6)
    ax.figure.draw_without_rendering()
    series = [line for line in ax.lines if line.get_gid() == "series"]
    assert len(series) == 2
    for line in series:
        (first, _), (last, _) = ax.transData.transform(line.get_xydata()[[0, -1]])
        radius, box = line.get_markersize() / 2 * ax.figure.dpi / 72, line.get_clip_box()
        assert box.x0 < first - radius and last + radius < box.x1
