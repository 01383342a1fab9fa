"""Solutions, against closed forms and published reference values."""

from math import log, pi

import numpy as np
import pytest
import sympy
from pytest import approx

from popdyn_helpers import Flow, Map, analysis, models
from popdyn_helpers.errors import BlowUp, ModelError


@pytest.mark.parametrize("N", [1e-30, 1, 1e30])
@pytest.mark.parametrize("share", [1e-12, 0.1, 3])
def test_the_logistic_solution_at_any_scale(N, share):
    path = models.logistic.with_parameters(N=N).solve(share * N, 500)
    growth = np.exp(0.08 * path.t)
    assert path["x"] == approx(N * share * growth / (1 - share + share * growth), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (models.exponential, 10),
        (models.exponential.with_parameters(a=0), 10),
        (models.logistic, 100),
        (models.logistic.with_parameters(a=-0.1), 100),
        *((models.harvesting.with_parameters(h=h), 900) for h in (0, 15, 20, 25)),
        (Flow({"x": "-t*x^2"}, t=2), 3),
        (Flow({"x": "x0 - x"}, x0=4), 1),
        (models.linear_flow, (1, 2)),
        (models.cell_division, 3),
        (models.linear_map.with_parameters(alpha=-1.2, M=2), 1),
        (models.linear_map.with_parameters(alpha=1, M=2), 1),
        (models.tiger_deer, (100, 40)),
        (models.fibonacci, (1, 0)),
    ],
    ids=repr,
)
def test_closed_forms(model, start):
    path = model.iterate(start, 8) if model.discrete else model.solve(start, 8, points=9)
    assert approx(path.states, rel=1e-9) == model.exact(start, path.t).T
    known = dict(model.parameters)
    for name, value in [
        ("n" if model.discrete else "t", 8),
        *((f"{x}0", v) for x, v in zip(model.species, path.states[0], strict=True)),
    ]:
        known[name + "_" * (name in known)] = value
    letters = {sympy.Symbol(name): value for name, value in known.items()}
    assert [float(f.subs(letters)) for f in model.closed_form.values()] == approx(
        path.end, rel=1e-9
    )


def test_a_closed_form_ends_where_the_solution_does():
    assert Flow({"x": "x^2"}).exact(1, [0.5, 2])[0] == approx([2, np.nan], nan_ok=True)
    assert models.logistic.exact(100, 1e9) == approx([1000])
    assert models.allee.closed_form is None
    with pytest.raises(ModelError, match="No closed form"):
        models.allee.exact(100, 1)


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (models.lotka_mechanism, (1, 3)),
        (Flow({"S": "-beta S I", "I": "beta S I - gamma I"}, beta=0.3, gamma=0.1), (0.99, 0.01)),
        (Flow({"x": "y", "y": "-g sin(x)"}, g=2), (1, 0)),
        (Flow({"x": "x(1 - k x - y)", "y": "y(x - 1)"}, k=0), (2, 2)),
        (models.linear_flow.with_parameters(a=0.3, d=-0.3), (1, 1)),
    ],
    ids=repr,
)
def test_conserved_quantities_are_conserved(model, start):
    assert np.ptp(model.conserved_value(*model.solve(start, 20))) < 1e-9
    assert model.conserved_value(start) != approx(model.conserved_value(1.5 * np.array(start)))


@pytest.mark.parametrize("name", ["logistic_prey", "competition", "linear_flow", "false_center"])
def test_no_conserved_quantity_is_made_up(name):
    assert models.ALL[name].conserved is None


def test_stiff_reactions_reach_their_published_values():
    """Hairer and Wanner's test problems OREGO and ROBER."""
    orego = Flow(
        {"x": "77.27(y + x(1 - 8.375e-6x - y))", "y": "(z - (1 + x)y)/77.27", "z": "0.161(x - z)"}
    )
    assert orego.solve((1, 2, 3), 360).end == approx([1.00081487, 1228.17852, 132.055494], rel=1e-8)
    rober = Flow({"a": "1e4 b c - 0.04a", "b": "0.04a - 1e4 b c - 3e7b^2", "c": "3e7b^2"})
    assert rober.solve((1, 0, 0), 1e11).end == approx([2.08334e-8, 8.33336e-14, 1], rel=1e-5, abs=0)


def test_the_oregonator_is_sampled_finely_enough_to_show_its_spikes():
    path = models.oregonator.solve((0.1, 0.1), 25)
    assert path["x"].min() > 0.0008 and abs(np.diff(path["x"])).max() < 0.02


@pytest.mark.parametrize(
    ("model", "start", "until"),
    [
        (models.lotka_volterra, (1e5, 1e-3), 3e4),
        (models.competition.with_preset("exclusion"), (0.1, 1), 1e4),
        (models.chemostat.with_preset("washout"), (10, 5), 1e4),
        (Flow({"x": "-sqrt(x)"}), 1, 5),
        (Flow({"x": "-x^h"}, h=0.5), 1, 5),
        (Flow({"x": "exp(-x) - 1"}), 1, 500),
        (Flow({"x": "x(1 - x) - 2x y/(x + y)", "y": "y(0.8x/(x + y) - 0.6)"}), (0.1, 1), 2e4),
        (Flow(lambda x, y: (x * (1 - min(y, 1e9)), y * (x - 1))), (60, 1), 200),
    ],
    ids=repr,
)
def test_a_population_with_an_invariant_axis_never_turns_negative(model, start, until):
    path = model.solve(start, until)
    assert path.t[-1] == until and path.states.min() >= 0 and path.first_negative is None


def test_an_absent_species_stays_absent_and_an_equilibrium_stays_put():
    path = models.competition.solve((0, 0.1), 1e4)
    assert not path["x"].any() and path.end[1] == approx(0.75)
    assert set(models.allee.solve(200, 1e6)["x"]) == {200}


def test_a_species_that_settles_on_zero_by_cancellation_is_no_trouble():
    path = Flow({"x": "1 - y - x", "y": "1 - y"}).solve((0, 2), 1e7)
    assert path.end == approx([0, 1], abs=1e-11)


@pytest.mark.parametrize("within", [None, [(0, 1e4), (0, 1e4)]])
@pytest.mark.parametrize("K", [1500, 5000])
def test_a_settled_solution_runs_for_any_length_of_time(K, within):
    path = models.logistic_prey.with_parameters(K=K).solve((1000, 20), 1e12, within=within)
    assert (path.t[-1], *path.end) == approx((1e12, 1000, 80 * (1 - 1000 / K)), rel=1e-10)


@pytest.mark.parametrize(
    ("equations", "start", "time"),
    [
        ({"x": "x^2"}, 1, 1),
        ({"x": "x^5"}, 1, 0.25),
        ({"x": "1 + x^2"}, 0, pi / 2),
        ({"x": "exp(x)"}, 0, 1),
        ({"x": "1e-12x^2"}, 1e13, 0.1),
        ({"x": "x(1 - x + 2y)", "y": "y(1 - y + 2x)"}, (1, 1), log(2)),
    ],
)
def test_a_blow_up_is_reported_with_its_time(equations, start, time, capfd):
    with pytest.raises(BlowUp, match=f"infinite at t = {time:.6g}") as caught:
        Flow(equations).solve(start, 5)
    assert caught.value.time == approx(time, rel=1e-8)
    path = Flow(equations).solve(start, 5, on_blow_up="stop", points=50, tolerance=1e-8)
    assert path.blow_up == approx(time, rel=1e-5)
    assert len(path.t) == 50 and np.isfinite(path.states).all()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("model", "start", "message"),
    [
        (Flow({"x": "x"}), 1, r"t = 709.* too large"),
        (Flow({"x": "-1/x"}), 1, r"past t = 0.5:"),
        (Flow({"x": "-1 - sqrt(x)"}), 1, r"ends at t = 0.613706"),  # 2 − 2 ln 2
        (Flow(lambda x: 1 if x < 1 else -1), 0, r"past t = 1:.*jumps"),
        (Flow({"x": "log(x)"}), 0, r"can't start at x = 0"),
        (models.harvesting, 100, r"blows up.*turns negative at t = 9.1931"),
    ],
)
def test_other_endings_are_told_apart(model, start, message):
    with pytest.raises(ModelError, match=message):
        model.solve(start, 2000)
    path = model.solve(start, 2000, on_blow_up="stop")
    assert path.note and path.t[-1] < 2000


def test_endless_work_is_cut_short():
    path = models.lotka_volterra.solve((1000, 40), 1e12, on_blow_up="stop")
    assert "gave up" in path.note and path.blow_up is None and path.t[-1] > 1e4


def test_a_path_stops_at_the_rim_of_a_box():
    path = models.exponential.solve(1, 100, within=(0, 20))
    assert (path.t[-1], path.end[0]) == approx((2 * log(20), 20))


def test_times_of_ones_own_and_backward():
    path = models.exponential.solve({"x": 1}, [1790, 1790, 1792, 1796])
    assert list(path.t) == [1790, 1790, 1792, 1796] and path[0] == approx(np.exp([0, 0, 1, 3]))
    back = models.exponential.solve(1, -4)
    assert (back.at(-1.2345)[0], back.time_to(0.5)) == approx((np.exp(-0.61725), -2 * log(2)))
    assert Flow({"x": "x^2"}).solve(1, [10, 10.5, 12], on_blow_up="stop").blow_up == approx(11)


def test_a_value_that_is_only_approached_is_never_reached():
    path = models.logistic.solve(100, 2000)
    assert (path.time_to(1000), path.time_to(1001), path.time_to(100)) == (None, None, 0)
    assert models.cell_division.iterate(1, 10).time_to(100) == 7


def test_eulers_method_has_order_one():
    errors = [
        models.logistic.euler(100, 40, h).end[0] - models.logistic.exact(100, 40)[0]
        for h in (0.1, 0.05)
    ]
    assert errors[0] / errors[1] == approx(2, rel=0.02)
    path = Flow({"x": "x"}).euler(1, 1, 0.4)
    assert (path.t, path["x"]) == (approx([0, 0.4, 0.8, 1]), approx([1, 1.4, 1.96, 2.352]))


def test_a_map_that_cannot_go_on_says_at_which_step():
    with pytest.raises(BlowUp, match="step 1024"):
        models.cell_division.iterate(1, 2000)
    assert len(models.cell_division.iterate(1, 2000, on_blow_up="stop").t) == 1024
    with pytest.raises(ModelError, match="Step 2 can't be taken: at x = -1"):
        Map({"x": "x^0.5 - 2"}).iterate(1, 5)


@pytest.mark.parametrize(
    "model",
    [
        Map({"n": "0.5*n + m", "m": "2*m"}),
        Flow({"t": "-t + y", "y": "-2*y"}),
        Flow({"x": "t*x + y", "y": "-2*y"}, t=1),
    ],
)
def test_a_formula_keeps_time_apart_from_a_letter_of_the_same_name(model):
    time = sympy.Symbol("n_" if model.discrete else "t_")
    formulas = analysis.general_solution(model).formula((1, 2))
    assert [float(f.subs(time, 3)) for f in formulas.values()] == approx(model.exact((1, 2), 3))
    assert all(f.has(time) for f in model.closed_form.values())


def test_the_closed_form_of_a_map_whose_square_terms_cancel():
    model = Map({"x": "(a - b)*x^2 + x/2 - 1"}, a=1, b=1)
    assert model.exact(2, [0, 1, 2, 3])[0] == approx(model.iterate(2, 3)["x"])


def test_a_quick_solution_for_a_picture_is_solved_once_and_keeps_its_detail():
    calls = []

    def spring(x, y):
        calls.append(x)
        return y, -x

    def cost(**options):
        calls.clear()
        return Flow(spring).solve((1, 0), 150, tolerance=1e-8, **options), len(calls)

    (path, hasty), (careful, _), (_, once) = cost(on_blow_up="stop"), cost(), cost(points=2)
    assert hasty < 1.2 * once and 1001 < len(careful.t) <= len(path.t) < 2 * len(careful.t)
    assert path.t == approx(np.linspace(0, 150, len(path.t)))
    assert path["x"] == approx(np.cos(path.t), abs=1e-4)


def test_a_slow_start_alone_adds_no_points():
    spiral = Flow({"x": "1 - x + 3y", "y": "1 - 3x - y"})  # at rest within a hundredth of the run
    path = spiral.solve((1, 0), 2000, on_blow_up="stop", tolerance=1e-9)
    assert len(path.t) == 1001 and path.end == approx([0.4, -0.2])


@pytest.mark.parametrize(("top", "end"), [(1.1, 7), (0.5, np.pi / 6)])
def test_a_solution_for_a_picture_ends_only_if_it_leaves_the_box(top, end):
    box = [(-2, 2), (-2, top)]
    path = Flow({"x": "-y", "y": "x"}).solve((1, 0), 7, within=box, on_blow_up="stop")
    assert path.t[-1] == approx(end) and path["y"] == approx(np.sin(path.t), abs=1e-8)
    assert bool(path.note) == (end < 7)
