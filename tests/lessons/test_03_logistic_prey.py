"""The keys, and the figures in the text, against the library's numerics."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from popdyn_helpers import Flow, models
from tests.lessons.course import STUDENTS, numbers, refused, share_of_points

NAME = "03_logistic_prey"
WOLVES = models.logistic_prey.with_parameters(a=0.08, b=0.001, c=0.02, d=0.00002, K=5000)


def island(student):
    return {name: getattr(numbers(NAME, student), name) for name in "abcdK"}


def model_of(student):
    return WOLVES.with_parameters(**island(student))


def ending(model, **changes):
    """The one stable equilibrium."""
    equilibria = model.with_parameters(**changes).equilibria()
    (found,) = (e for e in equilibria if e.stability == "asymptotically stable")
    return found


def regime(a, b, c, d, K):
    end = ending(WOLVES, a=a, b=b, c=c, d=d, K=K)
    return end.description if end.point[1] > 0 else "extinction"


@pytest.mark.parametrize(
    ("student", "own"),
    [
        ("ada", {"a": 2, "b": 0.04, "c": 0.6, "d": 0.003, "K": 500}),
        ("s1234567", {"a": 2.5, "b": 0.02, "c": 0.8, "d": 0.002, "K": 1000}),
        ("zoë", {"a": 6, "b": 0.05, "c": 0.25, "d": 0.002, "K": 250}),
    ],
)
def test_own_numbers_never_change(student, own):
    assert island(student) == own


def test_students_get_nodes_and_spirals():
    regimes = [regime(**island(student)) for student in STUDENTS]
    assert set(regimes) == {"stable node", "stable spiral"}
    assert min(map(regimes.count, regimes)) >= len(STUDENTS) / 4


def test_half_of_the_points_need_more_than_a_call():
    beyond = ["capacities", "best_h", "reindeer_rate", "advice"]
    assert share_of_points(NAME, *beyond) >= 0.5


@pytest.mark.parametrize("student", STUDENTS[:8])
def test_the_keys_agree_with_the_library(student):
    model, my = model_of(student), numbers(NAME, student)
    together = ending(model)
    (alone,) = (e for e in model.equilibria() if e.point[0] > 0 == e.point[1])

    def shortfall(a):
        return 1350 - models.exponential.with_parameters(a=a).solve(29, 13, points=2).end[0]

    rate = brentq(shortfall, 0.1, 0.5, rtol=1e-5)
    # Any c and d will do, if the wolves break even at the stated herd.
    herd, wolves = ending(WOLVES, a=rate, b=my.kill, c=0.2, d=0.2 / my.herd, K=my.capacity).point
    assert herd == pytest.approx(my.herd)

    def lost_catch(h):
        return -h * ending(model, c=my.c + h).point[1]

    assert not refused(
        NAME,
        student,
        equilibria=model.equilibria(),
        jacobian=together.jacobian,
        eigenvalues=together.eigenvalues,
        reindeer_rate=rate,
        island_wolves=wolves,
        best_h=minimize_scalar(lost_catch, bounds=(0, alone.eigenvalues[0])).x,
    )


def test_two_capacities_are_accepted_exactly_when_they_work():
    own, verdicts = island("ada"), set()
    for first in (150, 270, 290, 305, 310):
        for second in (first + 2, first * 1.1, first * 1.11):
            regimes = [regime(**own | {"K": K}) for K in (first, second)]
            works = regimes == ["stable node", "stable spiral"] and second <= 1.1 * first
            assert (not refused(NAME, "ada", capacities=(first, second))) == works
            verdicts.add(works)
    assert verdicts == {True, False}


def test_capacities_around_the_wrong_border_are_told_only_that():
    (mark,) = refused(NAME, "ada", capacities=(195, 205)).values()  # c/d is 200
    assert mark.earned == 0 and ["around c/d" in hint for hint in mark.hints] == [True]


def test_the_trapping_condition_is_when_both_persist():
    equations = {"x": "a*x*(1 - x/K) - b*x*y - h*x", "y": "-c*y + d*x*y - h*y"}
    trapped, verdicts = Flow(equations, a=1, b=1, c=1, d=1, K=1, h=1), set()
    for a, b, c, d, K, share in np.random.default_rng(3).uniform(0.2, 3, (20, 6)):
        h = a * share / 4
        persist = ending(trapped, a=a, b=b, c=c, d=d, K=K, h=h).point[1] > 0
        assert persist == (d * K * (a - h) > a * (c + h))
        verdicts.add(persist)
    assert verdicts == {True, False}


def test_the_islands_wolves_survive_rounding_each_step():
    def short(value):
        return float(f"{value:.3g}")

    rate = short(short(np.log(short(1350 / 29))) / 13)
    for student in STUDENTS:
        my = numbers(NAME, student)
        wolves = short(short(rate / my.kill) * short(1 - short(my.herd / my.capacity)))
        assert not refused(NAME, student, reindeer_rate=rate, island_wolves=wolves)


@pytest.mark.parametrize("student", STUDENTS)
def test_the_model_advice_holds_for_each_student(student):
    model, K = model_of(student), numbers(NAME, student).K
    now, meadows = ending(model).point, ending(model, K=2 * K).point
    assert meadows[0] == pytest.approx(now[0])
    assert meadows[1] > now[1]
    assert ending(model, K=K / 5).point == pytest.approx((K / 5, 0))


@pytest.mark.parametrize(
    ("K", "expected"),
    [(999, "extinction"), (1001, "stable node"), (1618, "stable node"), (1619, "stable spiral")],
)
def test_the_wolves_regimes_change_where_the_text_says(K, expected):
    assert regime(**WOLVES.parameters | {"K": K}) == expected


@pytest.mark.parametrize(
    ("K", "eigenvalues"),
    [
        (600, [-0.008, -0.08]),
        (1500, [-0.0133, -0.04]),
        (5000, [-0.008 + 0.0349j, -0.008 - 0.0349j]),
    ],
)
def test_the_wolves_eigenvalues_are_as_the_text_says(K, eigenvalues):
    assert ending(WOLVES, K=K).eigenvalues == pytest.approx(eigenvalues, abs=5e-5)


def test_orbits_climb_the_hill_at_the_rate_that_the_text_derives():
    path = WOLVES.solve((1000, 20), 800, points=8000)
    x, y = path.states.T
    height = 0.001 * (64 * np.log(y) - y) + 0.00002 * (1000 * np.log(x) - x)
    climb = 0.08 * 0.00002 / 5000 * (x - 1000) ** 2
    assert np.gradient(height, path.t) == pytest.approx(climb, abs=1e-3 * climb.max())
    assert path.end == pytest.approx((1000, 64), rel=0.01)


def test_each_small_wave_keeps_the_stated_fraction():
    path = WOLVES.solve((1001, 64), 180.2)
    assert path.end - (1000, 64) == pytest.approx((0.237, 0), abs=1e-3)


def test_eigenvalues_from_a_root_rounded_to_three_figures_are_accepted():
    # √5.6 = 2.37, and half of that is rounded again to 1.19, where the true value is 1.183.
    student = "simulated2"
    assert ending(model_of(student)).eigenvalues[0] == pytest.approx(-1 + 1.4**0.5 * 1j)
    assert not refused(NAME, student, eigenvalues="-1 ± 1.19i")
    assert refused(NAME, student, eigenvalues="-1 ± 1.2i")
