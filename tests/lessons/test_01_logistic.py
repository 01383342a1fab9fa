"""The keys, and the figures in the text, against the library's numerics."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from popdyn_helpers import Flow, data, explore, fit, models
from popdyn_helpers.explorers.scenes.one_species import growth_curve
from popdyn_helpers.explorers.scenes.scene import Scene
from tests.lessons.course import STUDENTS, lesson, marks, numbers, refused, share_of_points

NAME = "01_logistic"
LAKE = models.logistic.with_parameters(a=0.08, N=1000)
EFFORT = Flow({"x": "a*x*(1 - x/N) - E*x"}, a=1, N=1, E=0)
ALLEE = Flow({"x": "a*x*(x/A - 1)*(1 - x/N) - E*x"}, a=1, A=1, N=2, E=0)


def long_run(a, N, h, start):
    """Where the population ends, found by solving until it settles or reaches zero."""
    model = models.harvesting.with_parameters(a=a, N=N, h=h)
    (end,) = model.solve(start, 400 / a, points=2, within=[(0, 2 * N)]).end
    return end if end > 1e-3 * N else 0


@pytest.mark.parametrize(
    ("student", "own"),
    [
        ("ada", {"a": 0.2, "N": 6000, "h": 252, "x1": 900, "x0": 150, "T": 11, "A": 400}),
        ("s1234567", {"a": 0.4, "N": 8000, "h": 408, "x1": 800, "x0": 120, "T": 9, "A": 800}),
        ("zoë", {"a": 0.4, "N": 9000, "h": 756, "x1": 3600, "x0": 100, "T": 5, "A": 800}),
    ],
)
def test_own_numbers_never_change(student, own):
    assert own.items() <= vars(numbers(NAME, student)).items()


def test_some_lakes_last_and_some_collapse():
    lakes = [numbers(NAME, student) for student in STUDENTS]
    lasting = [long_run(my.a, my.N, my.h, my.x1) > 0 for my in lakes]
    assert 0.25 < np.mean(lasting) < 0.75


def test_half_of_the_points_need_more_than_a_call():
    assert share_of_points(NAME, "per_head", "catch", "long_run", "advice") >= 0.5


@pytest.mark.parametrize("student", STUDENTS[:8])
def test_the_keys_agree_with_the_library(student):
    my = numbers(NAME, student)
    lake = LAKE.with_parameters(a=my.a, N=my.N)
    quota = models.harvesting.with_parameters(a=my.a, N=my.N, h=my.h).equilibria()
    decades = [data.census().between(y, y + 10)["population"] for y in (my.year1, my.year2)]
    rates = np.diff(decades).ravel() / 10 / np.mean(decades, axis=1)

    def catch(E):
        return E * EFFORT.with_parameters(a=my.a, N=my.N, E=E).equilibria()[-1].point[0]

    assert not refused(
        NAME,
        student,
        later=lake.solve(my.x0, my.T).end[0],
        wait=lake.solve(my.x0, 20 / my.a).time_to(my.target * my.N),
        per_head=rates,
        ceiling=np.roots(np.polyfit(np.mean(decades, axis=1), rates, 1))[0],
        slopes=[e.slope for e in quota],
        ending=long_run(my.a, my.N, my.h, my.x1),
        best_effort=minimize_scalar(lambda E: -catch(E), bounds=(0, my.a)).x,
    )


@pytest.mark.parametrize("student", ["ada", "zoë"])
def test_the_efforts_of_the_worked_answer_part_the_two_starts(student):
    my = numbers(NAME, student)
    least, most = 2 * my.a * (1 - 3 * my.A / my.N), my.a * (my.N - my.A) ** 2 / (4 * my.A * my.N)
    for effort, alive in [(0.99 * least, 2), (1.01 * least, 1), (0.99 * most, 1), (1.01 * most, 0)]:
        model = ALLEE.with_parameters(a=my.a, A=my.A, N=my.N, E=effort)
        ends = [model.solve(x, 500 / my.a, points=2).end[0] for x in (my.N, 3 * my.A)]
        assert sum(end > 1 for end in ends) == alive


def short(value):
    return float(f"{value:.3g}")


def later_by_hand(my):
    y0 = short(my.x0 / my.N)
    top = short(y0 * short(np.exp(my.a * my.T)))
    return short(my.N * short(top / short(1 - y0 + top)))


def later_without_y0(my):
    top = my.x0 / my.N * np.exp(my.a * my.T)
    return my.N * top / (1 + top)


def test_rounding_each_step_to_three_figures_costs_nothing():
    for student in STUDENTS:
        my = numbers(NAME, student)
        y0 = short(my.x0 / my.N)
        wait = short(short(np.log(short(4 / short(y0 / short(1 - y0))))) / my.a)
        averages, rates = [], []
        for year in (my.year1, my.year2):
            before, after = data.census().between(year, year + 10)["population"].round(3)
            averages.append(short((before + after) / 2))
            rates.append(short(short(after - before) / 10 / averages[-1]))
        fall = short(short(rates[0] - rates[1]) / short(averages[1] - averages[0]))
        ceiling = short(averages[0] + short(rates[0] / fall))
        work = {"later": later_by_hand(my), "wait": wait, "per_head": rates, "ceiling": ceiling}
        assert not refused(NAME, student, **work)


def test_a_dropped_start_earns_nothing_when_typed_as_a_calculation():
    for student in STUDENTS:
        my = numbers(NAME, student)
        slips = {"later": later_without_y0(my), "wait": np.log(4 * my.N / my.x0) / my.a}
        found = marks(NAME, student, **slips)
        assert (found["later"].earned, found["wait"].earned) == (0, 0)


def test_right_work_that_rounds_to_the_slip_keeps_its_points():
    student = "simulated2"
    my = numbers(NAME, student)
    assert later_by_hand(my) == short(later_without_y0(my))
    assert not refused(NAME, student, later=later_by_hand(my))
    assert "without the −y₀" in refused(NAME, student, later=later_without_y0(my))["later"].hints[0]


def test_the_lake_explorers_axis_keeps_still():
    (cell,) = (c for c in lesson(NAME).notebook.cells if "explore(\n    lake," in c.source)
    state = eval(cell.source, {"explore": explore, "lake": LAKE}).board.state
    a, N = map(float, re.findall(r'"[aN]": \([\d.]+, ([\d.]+),', cell.source))
    highest = replace(state, model=LAKE.with_parameters(a=a, N=N))
    assert growth_curve(Scene(highest)).y.span == growth_curve(Scene(state)).y.span


def test_a_forecast_by_simulation_is_accepted():
    assert not refused(NAME, "ada", long_run=long_run)


@pytest.mark.parametrize("formula", ["EN(1 - E/a)", "N*E - N*E**2/a", "(a - E) E N / a"])
def test_the_catch_in_other_forms(formula):
    assert not refused(NAME, "ada", catch=formula)


def test_the_ending_follows_from_a_students_own_slopes():
    # These are the slopes at 600 and 5400, where the true equilibria are 1800 and 4200.
    found = marks(NAME, "ada", slopes=(0.16, -0.16), ending=5400)
    assert [found[name].earned for name in ("slopes", "ending")] == [0, 0.5]


def test_an_ending_at_the_capacity_is_told_of_the_quota():
    (mark,) = refused(NAME, "ada", ending=numbers(NAME, "ada").N).values()
    assert mark.earned == 0 and "with no fishing" in mark.mistakes[0]


def test_the_lake_fills_as_the_text_says():
    path = LAKE.solve(100, 100)
    assert path.at(40)[0] == pytest.approx(731.6, abs=0.05)
    assert path.time_to(900) == pytest.approx(54.9, abs=0.05)
    assert 1000 < LAKE.solve(1400, 100).end[0] < 1001


def test_the_harvest_explorer_shows_what_the_text_says():
    assert [long_run(0.08, 1000, 15, x) for x in (249, 251)] == pytest.approx([0, 750])
    (last,) = models.harvesting.with_parameters(h=20).equilibria()
    assert (last.point[0], last.stability) == (pytest.approx(500), "semistable")
    assert long_run(0.08, 1000, 19, 1000) > 600
    path = models.harvesting.with_parameters(h=21).solve(1000, 400, within=[(-10, 1100)])
    assert path.time_to(0) == pytest.approx(300, abs=5)
    assert path.time_to(400) - path.time_to(600) > 150


def test_the_yeast_is_as_the_text_says():
    counts = data.yeast()["yeast"]
    gains = np.diff(counts)
    averages = counts[:-1] + gains / 2
    assert (averages[7], gains[7] / averages[7]) == pytest.approx((304, 0.307), abs=5e-4)
    assert gains / averages == pytest.approx(0.547 * (1 - averages / 663), abs=0.1)
    assert (counts[gains.argmax()], gains.max()) == pytest.approx((257.3, 93.4))
    culture = fit(LAKE.with_parameters(a=0.5, N=600), data.yeast())
    assert (culture["a"], culture["N"], *culture.start) == pytest.approx((0.547, 663, 9.14), 1e-3)


def test_the_census_forecast_fails_as_the_text_says():
    census, guess = data.census(), LAKE.with_parameters(a=0.03, N=300)
    counted = dict(zip(census.t, census["population"], strict=True))
    early = fit(guess, census.between(1790, 1910))
    assert (round(early["N"]), round(fit(guess, census)["N"])) == (198, 499)
    assert abs(early.residuals).max() < 1.2
    assert early.predict(1950) == pytest.approx(counted[1950], rel=0.02)
    assert 2 * counted[1910] < early["N"] < counted[1970]
