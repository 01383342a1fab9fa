"""The keys, and the figures in the text, against the library's numerics."""

import numpy as np
import pytest
from pytest import approx

from popdyn_helpers import analysis, models
from tests.lessons.course import STUDENTS, marks, numbers, refused, share_of_points

NAME = "05_tiger_deer"
FOREST = models.tiger_deer.with_parameters(a=0.4, b=1.3, c=1.2, d=0.3)
DRY = FOREST.with_parameters(a=0.5, b=0.25, c=0.2, d=0.4)


def model_of(student):
    my = numbers(NAME, student)
    return FOREST.with_parameters(a=my.a, b=my.b, c=my.c, d=my.d)


def origin(model):
    return analysis.classify(model.jacobian((0, 0)), discrete=True)


def answers_from(matrix, my):
    """Questions 2 to 5, worked correctly from this matrix."""
    values, vectors = np.linalg.eig(matrix)
    vectors = vectors[:, np.argsort(-abs(values))]
    return {
        "eigenvalues": values,
        "eigenvector": vectors[:, 0],
        "coefficients": np.linalg.solve(vectors, (my.T0, my.D0)) * vectors[0],
        "tiger_limit": my.D0 * vectors[0, 1] / vectors[1, 1],
    }


@pytest.mark.parametrize(
    ("student", "own"),
    [
        ("ada", {"a": 0.6, "b": 0.5, "c": 0.3, "d": 0.28, "T0": 55, "D0": 60}),
        ("007", {"a": 0.6, "b": 0.4, "c": 0.1, "d": 0.25, "T0": 78, "D0": 60}),
        ("Zoë Ñ", {"a": 0.7, "b": 0.2, "c": 0.3, "d": 0.45, "T0": 48, "D0": 64}),
    ],
)
def test_own_numbers_never_change(student, own):
    assert vars(numbers(NAME, student)) == own


def test_some_forests_grow_and_some_decline():
    assert {origin(model_of(s)).description for s in STUDENTS} == {"saddle", "stable node"}


def test_own_numbers_are_workable_and_as_the_prompts_promise():
    for student in (f"simulated{n}" for n in range(150)):
        my, model = numbers(NAME, student), model_of(student)
        work = answers_from(model.jacobian((0, 0)), my)
        tenths, coefficients = 10 * work["eigenvalues"], work["coefficients"]
        assert tenths == approx(tenths.round()) and 10 not in tenths.round()
        assert coefficients == approx(coefficients.round()) and min(coefficients) > 0.5
        assert work["tiger_limit"] > my.T0


def test_half_of_the_points_need_more_than_a_call():
    beyond = ["tiger_limit", "balanced_d", "advice"]
    assert share_of_points(NAME, *beyond) >= 0.5


@pytest.mark.parametrize("student", STUDENTS[:12])
def test_the_keys_agree_with_the_library(student):
    model, my = model_of(student), numbers(NAME, student)
    empty, path = origin(model), model.iterate((my.T0, my.D0), 60)
    powers = empty.eigenvalues ** np.arange(6)[:, None]
    assert not refused(
        NAME,
        student,
        update=empty.jacobian,
        eigenvalues=empty.eigenvalues,
        stability=empty.stability,
        eigenvector=-empty.eigenvectors[:, 0],
        deer_per_tiger=100 * path["D"][-1] / path["T"][-1],
        coefficients=np.linalg.lstsq(powers, path["T"][:6])[0],
        balanced_stability=origin(model.with_parameters(d=my.a * my.c / my.b)).stability,
    )


@pytest.mark.parametrize("student", STUDENTS[:8])
def test_the_limit_is_where_the_deer_start_to_run_out(student):
    model, deer = model_of(student), numbers(NAME, student).D0
    limit = float(marks(NAME, student)["tiger_limit"].key)
    assert model.iterate((0.999 * limit, deer), 60).first_negative is None
    assert model.iterate((1.001 * limit, deer), 60).first_negative[1] == "D"


def test_right_work_from_a_wrong_matrix_earns_half():
    my = numbers(NAME, "ada")
    matrix = [[1 - my.a, my.b], [my.d, 1 + my.c]]
    work = answers_from(np.array(matrix), my)
    found = marks(NAME, "ada", update=matrix, **work)
    assert [found[name].earned / found[name].points for name in work] == [0.5] * 4


def test_work_with_rounded_eigenvectors_is_accepted():
    assert not refused(NAME, "bjorn7", eigenvector=(0.714, 1), coefficients=(16.9, 49.1))
    assert refused(NAME, "bjorn7", coefficients=(16, 50))["coefficients"].earned == 0
    assert not refused(NAME, "bjorn7", tiger_limit=78.75 * 1.00625)  # the worst of any forest


@pytest.mark.parametrize("vectors", [[(5, 7), (5, 2)], [(0.5, 0.7), (0.5, 0.2)]])
def test_the_constants_in_place_of_the_coefficients_are_named(vectors):
    constants = np.linalg.solve(np.transpose(vectors), (55, 60))
    (mark,) = refused(NAME, "ada", coefficients=constants).values()
    assert mark.earned == 0 and "k₁ and k₂" in mark.mistakes[0]


def test_the_balance_makes_a_line_of_equilibria():
    model, my = model_of("ada"), numbers(NAME, "ada")
    assert not model.equilibria().curves
    assert model.with_parameters(d=my.a * my.c / my.b).equilibria().curves


def test_other_right_forms():
    assert not refused(
        NAME,
        "ada",
        stability="saddle",
        eigenvector=(5, 7),
        balanced_d="d = ca/b",
        balanced_stability="neutral",
    )


def test_the_first_forest_is_as_the_text_says():
    n = np.arange(21)[:, None]
    path = FOREST.iterate((20, 10), 20)
    assert path.states == approx(7 * 1.9**n + 0.9**n * (13, 3))
    assert 2e6 < path["T"][20] < 3e6
    assert origin(FOREST).description == "saddle"
    ends = [FOREST.iterate((tigers, 10), 30).first_negative for tigers in (40, 43, 44, 46, 50, 60)]
    assert ends == [None, None, (6, "D"), (4, "D"), (3, "D"), (2, "D")]


def test_fibonaccis_rabbits_are_as_the_text_says():
    totals = models.fibonacci.iterate((1, 0), 7).states.sum(axis=1)
    assert totals.tolist() == [1, 1, 2, 3, 5, 8, 13, 21]
    assert origin(models.fibonacci).eigenvalues == approx([1.618, -0.618], abs=1e-4)


@pytest.mark.parametrize(
    ("d", "stability", "turns"),
    [
        (0.39, "unstable", False),
        (0.4, "neutrally stable", False),
        (0.41, "asymptotically stable", False),
        (0.48, "asymptotically stable", False),
        (0.5, "asymptotically stable", True),
        (1.59, "asymptotically stable", True),
        (1.6, "neutrally stable", True),
        (1.61, "unstable", True),
    ],
)
def test_the_dry_forest_changes_where_the_text_says(d, stability, turns):
    model = DRY.with_parameters(d=d)
    assert origin(model).stability == stability
    assert np.iscomplexobj(origin(model).eigenvalues) == turns
    assert (model.iterate((20, 28), 100).first_negative is not None) == turns


def test_the_dry_forest_settles_where_the_text_says():
    assert DRY.iterate((20, 28), 60).end == approx((10, 20))


@pytest.mark.parametrize(
    ("matrix", "stability"),
    [
        ([[0.6, -0.8], [0.8, 0.6]], "neutrally stable"),
        ([[1, 1], [0, -1]], "neutrally stable"),
        ([[1, 0], [0, 1]], "neutrally stable"),
        ([[-1, 0], [0, -1]], "neutrally stable"),
        ([[1, 1], [0, 1]], "unstable"),
        ([[-1, 1], [0, -1]], "unstable"),
        ([[0.9, 1], [0, 0.9]], "asymptotically stable"),
    ],
)
def test_the_cases_on_the_unit_circle(matrix, stability):
    size = np.linalg.norm(np.linalg.matrix_power(matrix, 1001))
    seen = "unstable" if size > 100 else "neutrally stable" if size > 1 else "asymptotically stable"
    assert seen == analysis.classify(matrix, discrete=True).stability == stability
