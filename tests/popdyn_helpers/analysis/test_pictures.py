"""Nullclines, separatrices, basins, periods, cobwebs and cycles."""

from math import log, pi, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.special import ellipk

from popdyn_helpers import Flow, Map, analysis, models
from popdyn_helpers.errors import ModelError

EXCLUSION = models.competition.with_preset("exclusion")


def drawn(curve):
    return curve[np.isfinite(curve[:, 0])].T


def test_nullclines_include_the_axes():
    (x, y), (u, v) = map(drawn, analysis.nullclines(models.lotka_volterra, [(0, 3000), (0, 200)]))
    assert ((x == 0) | np.isclose(y, 80)).all() and (y[x == 0].max(), x.max()) == (200, 3000)
    assert ((v == 0) | np.isclose(u, 1000)).all() and (u[v == 0].max(), v.max()) == (3000, 200)


@pytest.mark.parametrize(
    "model",
    [
        Flow({"x": "(y - x)/(x - 1.03)", "y": "(y - 1)^2"}),
        Flow({"x": "(y - x)/(x - 1.03) + z sin(x)", "y": "y - 1"}, z=0),
        Flow(lambda x, y: ((y - x) / (x - 1.03), min(y, 9) - 1)),
    ],
)
def test_a_pole_is_not_drawn_as_a_nullcline(model):
    (x, y), (_, level) = map(drawn, analysis.nullclines(model, [(0, 2), (0, 2)]))
    assert y == approx(x, abs=1e-4) and np.ptp(x) > 1.9
    assert len(level) and level == approx(1)


def test_the_oregonators_nullcline_keeps_its_sharp_bend():
    x, z = drawn(analysis.nullclines(models.oregonator, [(0, 1), (0, 0.5)])[0])
    assert z[(x > 0.0009) & (x < 0.01)].min() == approx((3 + 2 * sqrt(2)) * 0.0008, rel=0.02)


def test_separatrices_of_a_pendulum_keep_the_saddles_energy():
    model = Flow({"x": "y", "y": "-sin(x)"})
    branches = analysis.separatrices(model, [(0, 2 * pi), (-3, 3)])
    own = [b for b in branches if b.saddle.point == approx((pi, 0))]
    assert sorted(b.stable for b in own) == [False, False, True, True]
    for branch in own:
        x, y = branch.points.T
        assert y**2 / 2 - np.cos(x) == approx(1, abs=1e-4) and abs(y).max() == approx(2, abs=1e-3)
        assert tuple(branch.points[-1 if branch.stable else 0]) == branch.saddle.point


def test_the_stable_separatrix_divides_the_basins():
    box = [(0, 1.5), (0, 2.5)]
    line = np.vstack([s.points for s in analysis.separatrices(EXCLUSION, box) if s.stable])
    line = line[line[:, 0].argsort()]
    found = analysis.basins(EXCLUSION, box, 40)
    assert [e.point for e in found.attractors] == [(0, 2), (1, 0)]
    height = found.y[:, None] - np.interp(found.x, *line.T)
    assert (found.index == (height < 0))[abs(height) > 0.002].all()
    assert EXCLUSION.solve((0.5, 0.49), 200).end == approx([1, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("model", "box"),
    [
        (EXCLUSION, [(0, 1.5), (0, 2.5)]),
        (EXCLUSION.with_parameters(r=0.7), [(0, 1.5), (0, 2.5)]),
        (EXCLUSION, [(0.4995, 0.5005), (0.4995, 0.5005)]),
        (Flow({"x": "x(1 - x/5e6 - y/20)", "y": "300y(1 - y/40 - x/2e6)"}), [(0, 6e6), (0, 50)]),
        (Flow({"x": "y", "y": "x - x^3 - 0.3y"}), [(-2, 2), (-2, 2)]),
        # Traced backward, it reaches x = 0, where the root ends and the quick solver with it.
        (Flow({"x": "sqrt(x)(1 - x)(x - 3)(x - 5) + y", "y": "-y"}), [(0, 6), (-20, 20)]),
    ],
)
def test_starts_a_pixel_to_either_side_of_a_separatrix_part_ways(model, box):
    low, high = np.transpose(box)
    pixel, tried = (high - low) / 500, 0
    for branch in (b for b in analysis.separatrices(model, box) if b.stable):
        # The middles of the chords, where the line as drawn is at its worst
        middles, chords = (branch.points[1:] + branch.points[:-1]) / 2, np.diff(branch.points.T).T
        seen = np.flatnonzero(((middles > low + pixel) & (middles < high - pixel)).all(axis=1))
        for i in seen[:: len(seen) // 4 + 1]:
            across = (chords[i] / pixel)[::-1] * (1, -1)
            across *= pixel / np.hypot(*across)
            one, other = (
                model.solve(middles[i] + side * across, 150, points=2, tolerance=1e-9).end
                for side in (1, -1)
            )
            assert abs((one - other) / pixel).max() > 100
            tried += 1
    assert tried >= 6


def test_a_separatrix_ends_on_the_equilibrium_that_it_reaches():
    found = analysis.separatrices(EXCLUSION, [(0, 1.5), (0, 2.5)])
    assert sorted(tuple(b.points[-1]) for b in found if not b.stable) == [(0, 2), (1, 0)]
    loops = analysis.separatrices(Flow({"x": "y", "y": "x - x^3"}), [(-2, 2), (-2, 2)])
    assert len(loops) == 4
    for loop in loops:  # once round, and not on into the other loop
        assert not loop.points[[0, -1]].any() and len(set(np.sign(loop.points[1:-1, 0]))) == 1


def test_a_separatrix_along_an_axis_is_drawn_in_short_chords_to_beyond_the_box():
    for branch in analysis.separatrices(models.lotka_volterra, [(0, 4000), (0, 200)]):
        shares = branch.points / (4000, 200)
        assert 2 < shares.max() < 2.1 and abs(np.diff(shares, axis=0)).max() < 0.02


def test_basins_of_a_stiff_model_a_runaway_and_a_map():
    assert not analysis.basins(models.oregonator.with_preset("reduced"), resolution=15).index.any()
    ring = Flow({"x": "x(x^2 + y^2 - 1) - y", "y": "y(x^2 + y^2 - 1) + x"})
    found = analysis.basins(ring, [(-2, 2), (-2, 2)], 20)
    assert ((found.index == 0) == (np.hypot(found.x, found.y[:, None]) < 1)).all()
    rivals = Map({"x": "x exp(1 - x - 2y)", "y": "y exp(1 - y - 2x)"})
    found = analysis.basins(rivals, [(0, 1), (0, 1.1)], 9)
    assert (found.index == (found.x > found.y[:, None])).all()
    assert (analysis.basins(models.lotka_volterra, resolution=5).index == -1).all()


def test_periods():
    pendulum = Flow({"x": "y", "y": "-sin(x)"})
    assert analysis.period(pendulum, (2, 0)) == approx(4 * ellipk(np.sin(1) ** 2), rel=1e-9)
    circle = Flow({"x": "x(1 - x^2 - y^2) - 3y", "y": "y(1 - x^2 - y^2) + 3x"})
    assert analysis.period(circle, (0.01, 0)) == approx(2 * pi / 3, rel=1e-9)
    assert np.hypot(*analysis.cycle(circle, (0.01, 0))) == approx(1, rel=1e-8)


@pytest.mark.parametrize(
    ("model", "start", "message"),
    [
        (models.logistic_prey, (1000, 40), r"settles on the equilibrium \(1000, 64\)"),
        (models.linear_flow, (1, 1), r"settles on the equilibrium \(0, 0\)"),
        (models.lotka_volterra, (1000, 80), "it is an equilibrium"),
        (models.lotka_volterra, (1000, 0), "does not repeat"),
        (models.false_center, (0.2, 0), "does not repeat"),
        (models.logistic, 100, "one species"),
        (models.logistic_map, 0.1, "must be a Flow"),
    ],
)
def test_no_period_is_made_up(model, start, message):
    with pytest.raises(ModelError, match=message):
        analysis.period(model, start)


def test_a_cobweb_goes_to_the_curve_and_then_to_the_diagonal():
    corners = analysis.cobweb(models.linear_map, 8, 2)
    assert corners.tolist() == [[8, 0], [8, 4], [4, 4], [4, 2], [2, 2]]


def test_the_two_cycle_of_the_logistic_map():
    r = 3.2
    (cycle,) = analysis.cycles(models.logistic_map.with_parameters(r=r), 2)
    spread = sqrt((r - 3) * (r + 1))
    assert cycle.points == approx(((r + 1 - spread) / (2 * r), (r + 1 + spread) / (2 * r)))
    assert cycle.multiplier == approx(4 + 2 * r - r**2)
    assert analysis.cycles(models.logistic_map.with_parameters(r=3), 2) == []


def test_full_chaos_has_as_many_cycles_as_there_are_binary_necklaces():
    chaos, tent = models.logistic_map.with_parameters(r=4), Map(lambda x: 2 * min(x, 1 - x))
    assert [len(analysis.cycles(chaos, n)) for n in range(1, 8)] == [2, 1, 2, 3, 6, 9, 18]
    assert [c.points[0] for c in analysis.cycles(tent, 3, (0, 1))] == approx([2 / 9, 2 / 7])
    assert analysis.lyapunov_exponent(chaos, 0.1) == approx(log(2), abs=1e-3)


@pytest.mark.parametrize(
    ("r", "length"),
    [(0.5, 1), (1, 1), (2.8, 1), (3, 1), (3.001, 2), (3.5, 4), (3.83, 3), (3.9, None), (5, None)],
)
def test_attractors(r, length):
    found = analysis.attractor(models.logistic_map.with_parameters(r=r), 0.1)
    assert (found and len(found.points)) == length


def test_the_orbit_diagram_leaves_out_orbits_that_escape():
    values, sizes = analysis.orbit_diagram(models.logistic_map, "r", [2.5, 3.2, 3.5, 4.5])
    assert [len(set(sizes[values == r].round(8))) for r in (2.5, 3.2, 3.5, 4.5)] == [1, 2, 4, 0]
    assert sizes[values == 2.5] == approx(0.6)


def test_period_doublings_are_followed_through_an_exchange_of_stability():
    assert analysis.period_doublings(models.logistic_map, "r", 0.5, 3.5) == approx([3, 1 + sqrt(6)])
    assert analysis.period_doublings(models.ricker, "r", 1, 3, 2) == approx([2, 2.5265], abs=5e-5)


def test_a_general_solution_with_too_few_eigenvectors():
    solution = analysis.general_solution(Map.linear([[2, 1], [0, 2]]))
    assert repr(solution) == "x, y = c1 (2)^n (1, 0) + c2 [(2)^n (0, 1) + n (2)^(n-1) (1, 0)]"
    assert analysis.general_solution(models.tiger_deer.with_preset("oscillation")).ratio is None


def test_a_leslie_matrix_settles_on_its_leading_eigenvector():
    model = Map.linear([[0, 1, 5], [0.3, 0, 0], [0, 0.5, 0]])
    solution, path = analysis.general_solution(model), model.iterate((10, 0, 0), 300)
    assert solution.ratio == approx(path.end / path.end.sum())
    assert solution.growth_rate == approx(path.end[0] / path.states[-2, 0])
