"""The keys, and the figures in the text, against the library's numerics."""

from math import exp, log, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from popdyn_helpers import Map, analysis, models
from tests.lessons.course import STUDENTS, marks, numbers, refused, share_of_points

NAME = "06_cobweb"
SALMON = Map({"x": "(1 - h)*x*exp(r*(1 - x/K))"}, h=0.5, r=2, K=1000)


def logistic(r):
    return models.logistic_map.with_parameters(r=r)


def trout_of(student):
    my = numbers(NAME, student)
    return models.linear_map.with_parameters(alpha=my.alpha, M=my.M)


def salmon_of(student):
    my = numbers(NAME, student)
    return SALMON.with_parameters(h=my.h, r=my.r, K=my.K)


def behavior(model):
    """What a small nudge does to the largest fixed point, found by iterating."""
    (fixed,) = model.equilibria()[-1].point
    before, after = model.iterate(fixed + 1e-3, 1)["x"] - fixed
    return (
        "stable" if abs(after) < abs(before) else "unstable",
        "monotone" if after > 0 else "oscillating",
    )


def horizon(r, x, y):
    gaps = logistic(r).iterate(x, 100)["x"] - logistic(r).iterate(y, 100)["x"]
    return np.argmax(abs(gaps) > 0.1)


@pytest.mark.parametrize(
    ("student", "own"),
    [
        ("ada", (0.8, 16, 150, 1.2, 3200, 0.45, 0.65)),
        ("007", (0.5, 40, 170, 3.0, 4400, 0.4, 0.66)),
        ("Zoë Ñ", (-0.4, 84, 140, 2.6, 3400, 0.25, 0.628)),
    ],
)
def test_own_numbers_never_change(student, own):
    names = ["alpha", "M", "x0", "r", "K", "h", "average"]
    assert vars(numbers(NAME, student)) == dict(zip(names, own, strict=True))


def test_students_get_every_outcome():
    assert len({behavior(trout_of(student)) for student in STUDENTS}) == 4
    assert len({behavior(salmon_of(student)) for student in STUDENTS}) == 3
    assert {numbers(NAME, student).r > 2 for student in STUDENTS} == {True, False}
    assert len({marks(NAME, student)["cycle_stability"].key for student in STUDENTS[:8]}) == 2


def test_half_of_the_points_need_more_than_a_call():
    beyond = ["calm_range", "moth_r", "advice"]
    assert share_of_points(NAME, *beyond) >= 0.5


@pytest.mark.parametrize("student", STUDENTS[:12])
def test_the_keys_agree_with_the_library(student):
    my, trout, salmon = numbers(NAME, student), trout_of(student), salmon_of(student)
    moth_r = float(marks(NAME, student)["moth_r"].key)
    (cycle,) = analysis.cycles(logistic(moth_r), 2)
    assert np.mean(cycle.points) == approx(my.average, rel=1e-5)
    assert not refused(
        NAME,
        student,
        corners=analysis.cobweb(trout, my.x0, 2),
        trout_fixed=trout.equilibria()[0].point,
        trout_motion=behavior(trout)[1],
        salmon_fixed=salmon.equilibria(),
        salmon_slope=salmon.equilibria()[-1].slope,
        salmon_stability=behavior(salmon)[0],
        cycle_stability=cycle.stability,
    )


def test_a_slope_worked_from_a_rounded_fixed_point_is_accepted():
    for student in STUDENTS[:15]:
        my, salmon = numbers(NAME, student), salmon_of(student)
        x = float(f"{salmon.equilibria()[-1].point[0]:.3g}")
        for slope in [salmon.jacobian(x).item(), 1 - my.r * x / my.K]:
            assert not refused(NAME, student, salmon_fixed=[x, 0], salmon_slope=slope)


@pytest.mark.parametrize("student", STUDENTS[:6])
def test_the_calm_range_ends_where_the_behavior_changes(student):
    salmon, my = salmon_of(student), numbers(NAME, student)

    def fixed(h):
        model = salmon.with_parameters(h=h)
        return model, brentq(lambda x: model(x) - x, 1e-6, 2 * my.K)

    def slope(h):
        model, x = fixed(h)
        return model.jacobian(x).item()

    high = brentq(lambda h: salmon.with_parameters(h=h).jacobian(0).item() - 1, 0, 0.999)
    low = brentq(slope, 0, high - 1e-3)
    assert not refused(NAME, student, calm_range=(low, high))
    assert behavior(salmon.with_parameters(h=low - 0.01)) == ("stable", "oscillating")
    assert behavior(salmon.with_parameters(h=low + 0.01)) == ("stable", "monotone")
    assert len(salmon.with_parameters(h=high + 0.01).equilibria()) == 1


def test_the_slope_in_letters_agrees_with_the_library():
    for R, b in [(2, 1), (3, 4), (1.5, 2.5)]:
        crowded = Map({"x": "R*x/(1 + x^b)"}, R=R, b=b)
        assert crowded.equilibria(within=[(0.01, 10)])[0].slope == approx(1 - b + b / R)


def test_work_rounded_at_every_step_is_accepted():
    def three(x):
        return float(f"{x:.3g}")

    everyone = [f"simulated{n}" for n in range(150)]

    def by_hand(student):
        my = numbers(NAME, student)
        return three(my.K * three(1 + three(three(log(1 - my.h)) / my.r)))

    def error(student):
        my = numbers(NAME, student)
        return abs(by_hand(student) / (my.K * (1 + log(1 - my.h) / my.r)) - 1)

    worst = max(everyone, key=error)
    assert error(worst) > 0.005
    assert not refused(NAME, worst, salmon_fixed=[0, by_hand(worst)])


def test_the_moths_rate_is_not_met_by_a_value_from_the_text():
    assert not refused(NAME, "Zoë Ñ", moth_r=3.91)  # the key is 1/0.256
    assert "rounded" in refused(NAME, "Zoë Ñ", moth_r=1 / 0.26)["moth_r"].hints[0]
    # The explorer's examples, and the window. These students have the nearest keys.
    for example, average in [(3.4, 0.65), (3.95, 0.628), (3.83, 0.63)]:
        student = next(s for s in map(str, range(500)) if numbers(NAME, s).average == average)
        assert marks(NAME, student, moth_r=example)["moth_r"].status == "wrong"


@pytest.mark.parametrize(
    ("student", "right", "wrong"),
    [
        ("ada", ["monotonic", "Monotonically"], "oscillates"),
        ("Zoë Ñ", ["oscillates", "oscillatory", "oscillation"], "monotonic"),
    ],
)
def test_the_motion_may_be_named_with_any_ending(student, right, wrong):
    assert not any(refused(NAME, student, trout_motion=word) for word in right)
    assert marks(NAME, student, trout_motion=wrong)["trout_motion"].status == "wrong"


def test_other_right_forms():
    my = numbers(NAME, "ada")
    web = analysis.cobweb(trout_of("ada"), my.x0, 3).tolist()
    assert not refused(NAME, "ada", corners=web)
    assert not refused(NAME, "ada", corners=[(my.x0, my.x0), *web[1:5]])
    assert not refused(NAME, "ada", salmon_fixed=[f"{my.K}(1 + ln({1 - my.h})/{my.r})", 0])


def test_the_two_cycle_is_as_the_text_says():
    for r in (3.4, 3.7):
        (cycle,) = analysis.cycles(logistic(r), 2)
        gap = sqrt((r + 1) * (r - 3))
        assert sorted(cycle.points) == approx([(r + 1 + s * gap) / (2 * r) for s in (-1, 1)])
        assert cycle.multiplier == approx(4 + 2 * r - r**2)
    assert sorted(logistic(3.4).iterate(0.1, 80)["x"][-2:]) == approx([0.452, 0.842], abs=5e-4)
    assert analysis.attractor(logistic(3.95), 0.1) is None


def test_the_doublings_are_where_the_text_says():
    found = analysis.period_doublings(logistic(3), "r", 2.8, 3.57, count=4)
    assert found == approx([3, 3.449490, 3.544090, 3.564407], abs=5e-7)
    # The gaps shrink by Feigenbaum's ratio, so the rest add up as a geometric series.
    assert found[3] + (found[3] - found[2]) / (4.6692 - 1) == approx(3.569946, abs=1e-5)


def test_the_window_is_as_the_text_says():
    opening = 1 + sqrt(8)
    assert analysis.attractor(logistic(opening - 1e-4), 0.5) is None
    assert len(analysis.attractor(logistic(opening + 1e-4), 0.5).points) == 3
    slider = np.arange(3810, 3829) / 1000
    _, states = analysis.orbit_diagram(logistic(3.8), "r", slider, 0.5)
    assert min(len(set(row)) for row in states.reshape(len(slider), -1).round(3)) > 30
    assert sorted(logistic(3.829).iterate(0.5, 100)["x"][-3:].round(2)) == [0.16, 0.51, 0.96]
    assert len(analysis.attractor(logistic(3.847), 0.5).points) == 6


def test_errors_grow_as_the_text_says():
    assert horizon(4, 0.2, 0.200001) == 17
    assert analysis.lyapunov_exponent(logistic(4), 0.2) == approx(log(2), rel=0.02)


def test_a_slope_of_one_can_go_either_way():
    assert 0 < Map({"x": "x - x^3"}).iterate(0.1, 1000).end[0] < 0.03
    assert Map({"x": "x + x^3"}).iterate(0.1, 50).end[0] > 0.3
    assert logistic(3).iterate(0.6, 2000).end[0] == approx(2 / 3, abs=0.01)


def test_rickers_map_is_as_the_text_says():
    empty, full = models.ricker.with_parameters(r=1.7, K=300).equilibria()
    assert (empty.slope, *full.point, full.slope) == approx((exp(1.7), 300, -0.7))
