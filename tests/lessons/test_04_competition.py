"""The keys, and the figures in the text, against the library's numerics."""

import numpy as np
import pytest
from scipy.optimize import brentq

from popdyn_helpers import Flow, data, fit, models
from tests.lessons.course import STUDENTS, marks, numbers, refused, share_of_points

NAME = "04_competition"
FIRST = models.competition.with_parameters(r=1, a=1, b=1, s=0.75, c=0.5, d=1)
SECOND = FIRST.with_parameters(s=0.5, c=0.75, d=0.25)


def reserve(student):
    return {name: getattr(numbers(NAME, student), name) for name in "rabscd"}


def model_of(student):
    return models.competition.with_parameters(**reserve(student))


def outcome(model):
    """Who is left, found by solving from a start near each axis."""
    r, a, s, d = (model.parameters[name] for name in "rasd")
    ends = [model.solve(start, 3000, points=2).end for start in [(r / a, 1e-6), (1e-6, s / d)]]
    alive = {tuple(end > 1e-4) for end in ends}
    names = {(True, True): "both", (True, False): "zebra", (False, True): "buffalo"}
    return names[alive.pop()] if len(alive) == 1 else "either"


@pytest.mark.parametrize(
    ("student", "own"),
    [
        ("ada", {"r": 12, "a": 2, "b": 3, "s": 13, "c": 3, "d": 2}),
        ("s1234567", {"r": 19, "a": 1, "b": 3, "s": 17, "c": 5, "d": 2}),
        ("zoë", {"r": 18, "a": 1, "b": 2, "s": 12, "c": 2, "d": 1}),
    ],
)
def test_own_numbers_never_change(student, own):
    assert reserve(student) == own


def test_students_get_both_outcomes():
    assert {outcome(model_of(student)) for student in STUDENTS} == {"both", "either"}


def test_half_of_the_points_need_more_than_a_call():
    beyond = ["threshold", "gause_c", "advice"]
    assert share_of_points(NAME, *beyond) >= 0.5


@pytest.mark.parametrize("student", STUDENTS[:12])
def test_the_keys_agree_with_the_library(student):
    model = model_of(student)
    (interior,) = (e for e in model.equilibria() if min(e.point) > 0)
    assert not refused(
        NAME,
        student,
        equilibria=model.equilibria(),
        jacobian=interior.jacobian,
        eigenvalues=interior.eigenvalues,
        kind=f"{interior.stability} {interior.kind}",
    )


@pytest.mark.parametrize("student", STUDENTS[:6])
def test_the_threshold_is_where_buffalo_start_to_win_from_every_start(student):
    model, r = model_of(student), numbers(NAME, student).r
    h = float(marks(NAME, student)["threshold"].key)
    assert outcome(model.with_parameters(r=r - 1.02 * h)) == "buffalo"
    assert outcome(model.with_parameters(r=r - 0.98 * h)) != "buffalo"


def test_the_rates_with_removal_are_the_eigenvalues_where_one_species_lives_alone():
    equations = {"x": "x*(r - a*x - b*y) - h*x", "y": "y*(s - c*x - d*y)"}
    jacobian = Flow(equations, **dict.fromkeys("rabscdh", 1)).jacobian()
    zebra = str(jacobian[0, 0]).replace("x", "(0)").replace("y", "(s/d)")
    buffalo = str(jacobian[1, 1]).replace("x", "((r - h)/a)").replace("y", "(0)")
    assert not refused(NAME, "ada", removal_rates=(zebra, buffalo))
    assert not refused(NAME, "ada", removal_rates=("(dr - dh - bs)/d", "s - cr/a + ch/a"))


def later_counts(student):
    """The days elapsed, and the first and last counts of aurelia and of caudatum."""
    my = numbers(NAME, student)
    tubes = data.paramecium().between(my.first_day, my.last_day)
    return np.ptp(tubes.t), tubes["aurelia_mixed"][[0, -1]], tubes["caudatum_mixed"][[0, -1]]


@pytest.mark.parametrize("student", STUDENTS[:6])
def test_the_estimate_of_c_carries_caudatum_from_its_first_count_to_its_last(student):
    days, x, y = later_counts(student)
    model = FIRST.with_parameters(s=0.66, d=0.66 / 202)

    def miss(c):
        rate = model.with_parameters(c=c)(x.mean(), y.mean())[1] / y.mean()
        return y[0] * np.exp(rate * days) - y[1]

    c = brentq(miss, 0, 0.01)
    invasion = model.with_parameters(c=c).jacobian((543, 0))[1, 1]
    assert invasion < 0
    assert not refused(NAME, student, gause_c=c, gause_invasion=invasion)


def test_the_separatrix_passes_where_the_text_says():
    def lead(x, y):
        return np.subtract(*SECOND.solve((x, y), 300, points=2).end)

    assert brentq(lambda y: lead(1, y), 0.5, 1) == pytest.approx(0.7458, abs=1e-4)
    assert lead(0.2, 0.2) > 0 > lead(1, 1)


def test_the_fit_to_gauses_mixed_tubes_is_as_the_text_says():
    guess = FIRST.with_parameters(r=0.79, a=0.79 / 543, s=0.66, d=0.66 / 202, b=0.002, c=0.002)
    tubes = data.paramecium().only("aurelia_mixed", "caudatum_mixed")
    mixed = fit(guess, tubes, start=(2, 2), vary=["b", "c"])
    assert (round(mixed["b"], 5), round(mixed["c"], 5)) == (0.00343, 0.00127)
    assert outcome(mixed.model) == "zebra"
    assert outcome(mixed.model.with_parameters(c=0.95 * mixed["c"])) == "both"
    assert mixed.errors["c"] > 0.05 * mixed["c"]


def three(number):
    return float(f"{number:.3g}")


@pytest.mark.parametrize("student", [*STUDENTS, "dev"])
def test_working_to_three_figures_throughout_loses_nothing(student):
    my = numbers(NAME, student)
    x, y = np.linalg.solve([[my.a, my.b], [my.c, my.d]], [my.r, my.s])
    trace = -my.a * x - my.d * y
    root = three((trace**2 - 4 * (my.a * my.d - my.b * my.c) * x * y) ** 0.5)
    zebra = my.r - my.b * three(my.s / my.d)
    days, aurelia, caudatum = later_counts(student)
    growth = three(three(np.log(three(caudatum[1] / caudatum[0]))) / days)
    crowding = three(three(0.66 / 202) * caudatum.mean())
    c = three(three(0.66 - crowding - growth) / three(aurelia.mean()))
    assert not refused(
        NAME,
        student,
        eigenvalues=[three((trace + root) / 2), three((trace - root) / 2)],
        threshold=three(max(zebra, my.r - my.a * three(my.s / my.c))),
        gause_c=c,
        gause_invasion=three(0.66 - three(543 * c)),
    )


def test_rounding_is_allowed_for_only_as_far_as_it_can_reach():
    assert not refused(NAME, "ada", threshold=3.36)  # the key is 12 - 26/3
    assert refused(NAME, "ada", threshold=3.4)


def test_a_jacobian_follows_from_an_interior_point_with_a_wrong_sign():
    slipped = [(0, 0), (6, 0), (0, 6.5), (3, -2)]
    assert (
        marks(NAME, "ada", equilibria=slipped, jacobian=[[-6, -9], [6, 4]])["jacobian"].earned
        == 1.5
    )
    assert (
        marks(NAME, "ada", equilibria=slipped, jacobian=[[12, 0], [0, 13]])["jacobian"].earned == 0
    )


def test_the_invasion_rate_follows_from_a_wrong_c():
    found = marks(NAME, "ada", gause_c=0.00127, gause_invasion=0.66 - 0.00127 * 543)
    assert (found["gause_c"].earned, found["gause_invasion"].earned) == (0, 1)


def test_the_fits_to_gauses_single_tubes_are_as_the_text_and_the_question_say():
    guess, my = Flow({"x": "x*(r - a*x)"}, r=0.7, a=0.002), numbers(NAME, "ada")
    for tube, quoted in [
        ("aurelia_alone", (0.79, my.aurelia_capacity)),
        ("caudatum_alone", (my.caudatum_rate, my.caudatum_capacity)),
    ]:
        found = fit(guess, data.paramecium().only(tube), start=2)
        assert (round(found["r"], 2), round(found["r"] / found["a"])) == quoted
    assert np.nanargmax(data.paramecium()["caudatum_mixed"]) == 8


def test_a_jacobian_without_its_factors_is_named():
    my = numbers(NAME, "ada")
    (mark,) = refused(NAME, "ada", jacobian=[[-my.a, -my.b], [-my.c, -my.d]]).values()
    assert "Multiply the rows" in mark.mistakes[0]
