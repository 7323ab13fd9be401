"""The rule for feasibility, on points whose violations can be worked out by hand."""

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest

from jotrd.formulations.reading.formulation import Build, Formulation
from jotrd.solvers.any_model.completing import evaluate, has_noise_for_objective
from tests.helpers.own_problems import model_of


@pytest.fixture(autouse=True)
def _no_canonical_form(monkeypatch):
    monkeypatch.delattr(Build, "form_given")


def in_cvxpy(constraints, values, objective=lambda **_: 0, **attributes):
    def build():
        own = {k: cp.Variable(np.shape(v), k, **attributes.get(k, {})) for k, v in values.items()}
        anchor = sum(cp.sum(cp.real(each) if each.is_complex() else each) for each in own.values())
        return cp.Problem(cp.Minimize(objective(**own) + 0 * anchor), constraints(**own))

    return evaluate(model_of(build), {}, values)


def in_pyomo(constraints, values, objective=lambda **_: 0, **attributes):
    def build():
        m = pyo.ConcreteModel()
        for name, value in values.items():
            domain = pyo.Binary if attributes.get(name) == BINARY else pyo.Reals
            m.add_component(name, pyo.Var(*map(range, np.shape(value)), within=domain))
        own = {name: m.component(name) for name in values}
        m.rows = pyo.ConstraintList()
        for each in constraints(**own):
            m.rows.add(each)
        m.cost = pyo.Objective(expr=objective(**own))
        return m

    return evaluate(model_of(build, "pyomo"), {}, values)


BINARY = {"boolean": True}
both_languages = pytest.mark.parametrize("judged", [in_cvxpy, in_pyomo])


def about(expected):
    return pytest.approx(expected, rel=2e-3, abs=0)


@both_languages
@pytest.mark.parametrize(
    ("constraint", "x", "expected"),
    [
        (lambda x: x[0] + x[1] <= 3, [1, 2 + 1e-11], 0),
        (lambda x: x[0] + x[1] <= 3, [1, 2 + 3e-10], 1e-10),
        (lambda x: x[0] + x[1] <= 3, [2, 2], 1 / 4),
        (lambda x: 1e-15 * (x[0] + x[1]) - 3e-15 <= 0, [2, 2], 1 / 4),
        (lambda x: x[0] + x[1] == 3, [1, 1], 1 / 2),
        (lambda x: x[0] + 1e6 <= 1e6 + 1, [2, 0], 1 / 2),
        (lambda x: x[0] * x[1] <= 3, [2, 2], 1 / 4),
        # A stated limit keeps its meaning beside a far larger entry, on either side.
        (lambda x: x[1] <= 1e-3, [1e12, 2e-3], 1 / 2),
        (lambda x: x[1] - 1e-3 <= 0, [1e12, 2e-3], 1 / 2),
        (lambda x: x[1] >= 1e-8, [1, 0], 1),
        # Without one, noise is measured against the largest entry.
        (lambda x: x[1] >= 0, [2, -1e-16], 0),
        (lambda x: x[1] >= 0, [2, -2e-9], 1e-9),
        (lambda x: x[1] + x[2] <= 0, [1, 3e-9, -1e-9], 1e-9),
        (lambda x: x[1] <= x[2], [1, 2e-4, 1e-4], 1 / 2),
        (lambda x: x[1] <= x[2], [1, 2e-16, 1e-16], 0),
    ],
)
def test_violation(judged, constraint, x, expected):
    assert judged(lambda x: [constraint(x)], {"x": x}).violation == about(expected)


@both_languages
@pytest.mark.parametrize(
    ("constraint", "p", "on", "expected"),
    [
        (lambda p, on: p <= 1 + 1e12 * on, 2, 0, 1 / 2),
        (lambda p, on: p <= 1 + 1e12 * on, 2, 2e-12, 1 / 2),
        (lambda p, on: p <= 1 + 1e12 * (1 - on), 2, 1, 1 / 2),
        (lambda p, on: p + 1e5 * on <= 1e5, 0.1, 1, 1),
        (lambda p, on: p + 1e10 * on - 1e10 <= 0.1, 0.1, 1, 0),
        (lambda p, on: p <= on, 0, 1e-4, 1e-4),
    ],
)
def test_a_big_m_neither_hides_nor_makes_a_violation(judged, constraint, p, on, expected):
    found = judged(lambda p, on: [constraint(p, on)], {"p": p, "on": on}, on=BINARY)
    assert found.violation == about(expected)


@both_languages
@pytest.mark.parametrize("big_m", [1e9, 1e10, 1e12])
def test_a_big_m_on_both_sides_blurs_only_the_amount(judged, big_m):
    found = judged(lambda p, on: [p + big_m * on <= big_m], {"p": 0.1, "on": 1}, on=BINARY)
    assert found.violation > 1e-4


@both_languages
@pytest.mark.parametrize(("rest", "expected"), [(-5e-17, 0), (-1e-8, 1e-8), (-1e-3, 1)])
def test_a_variable_that_is_only_noise_is_measured_by_the_terms_beside_it(judged, rest, expected):
    found = judged(lambda x, rest: [x + rest <= 1, rest >= 0], {"x": 1, "rest": rest})
    assert found.violation == about(expected)


@both_languages
@pytest.mark.parametrize(
    "constraints",
    [
        lambda x, p: [x <= 1, p <= 0],
        lambda x, p: [x <= 1, p <= 0, p <= 1e12],
        lambda x, p: [x + p <= 2, p <= 0, p >= 1e-13],
    ],
)
def test_a_small_variable_is_no_noise_if_it_stands_alone_or_is_needed(judged, constraints):
    assert judged(constraints, {"x": 1, "p": 1e-13}).violation == 1


@pytest.mark.parametrize(("judged", "sqrt"), [(in_cvxpy, cp.sqrt), (in_pyomo, pyo.sqrt)])
def test_a_domain_is_a_constraint_like_any_other(judged, sqrt):
    def at(second):
        return judged(lambda x: [], {"x": [4, second]}, lambda x: -sqrt(x[0]) - sqrt(x[1]))

    assert (at(-1e-17).objective, at(-1e-17).violations) == (-2, [])
    (broken,) = at(-1).violations
    assert broken.constraint.startswith("the domain of")
    assert broken.excess == about(1 / 4)


@both_languages
@pytest.mark.parametrize(("second", "expected"), [(0, 0), (1e-17, 0), (1, 1 / 4)])
def test_an_infinite_coefficient_needs_a_zero(judged, second, expected):
    found = judged(lambda x: [], {"x": [4, second]}, lambda x: 2 * (x[0] + np.inf * x[1]))
    assert (found.objective, found.violation) == (8, about(expected))


@pytest.mark.parametrize(("t", "is_broken"), [(1e-12, False), (0.999e-12, True)])
def test_a_matrix_inequality_does_not_depend_on_the_units_of_its_rows(t, is_broken):
    def schur(t, f):
        return [cp.bmat([[f, 1, 1e6], [1, 2 * t, 0], [1e6, 0, 2]]) >> 0]

    assert in_cvxpy(schur, {"t": t, "f": 1e12}).violation == (
        pytest.approx(2.5e-4, rel=0.6) if is_broken else 0
    )


@pytest.mark.parametrize(
    ("attributes", "right", "wrong"),
    [
        ({"nonpos": True}, [-1, 0], [-1, 0.01]),
        ({"bounds": [0, np.array([1, 2])]}, [1, 2], [1.01, 2]),
        ({"boolean": ([1],)}, [2.5, 1], [2.5, 2]),
        ({"integer": ([1],)}, [2.5, 2], [2.5, 2.1]),
        ({"imag": True}, [1j, 0], [1j, 0.01]),
        ({"diag": True}, [[1, 0], [0, 2]], [[1, 0.01], [0, 2]]),
        ({"sparsity": ([0], [1])}, [[0, 1], [0, 0]], [[0, 1], [0.01, 0]]),
        ({"symmetric": True}, [[1, 3], [3, 2]], [[1, 3], [3.01, 2]]),
        ({"hermitian": True}, [[1, 3j], [-3j, 2]], [[1, 3j], [3j, 2]]),
        ({"PSD": True}, [[1, 2], [2, 4]], [[1, 2], [2, 3.9]]),
        ({"NSD": True}, [[-1, 2], [2, -4]], [[-1, 2], [2, -3.9]]),
    ],
)
def test_each_attribute_of_a_variable_is_checked(attributes, right, wrong):
    assert in_cvxpy(lambda x: [], {"x": right}, x=attributes).violations == []
    assert in_cvxpy(lambda x: [], {"x": wrong}, x=attributes).violation > 1e-3


@pytest.mark.parametrize(
    ("cone", "right", "wrong"),
    [
        (lambda x: cp.SOC(x[0], x[1:]), [5, 3, 4], [4.99, 3, 4]),
        (lambda x: cp.ExpCone(*x), [2, 2, 2 * np.e], [2.01, 2, 2 * np.e]),
        (lambda x: cp.ExpCone(*x), [-2, 2, 2 / np.e], [-1.99, 2, 2 / np.e]),
        (lambda x: cp.ExpCone(*x), [1e-14, 1e-18, 1], [-1, -0.01, 1]),
        (lambda x: cp.PowCone3D(*x, 0.25), [16, 1, -2], [16, 1, -2.01]),
        (lambda x: cp.PowConeND(x[:2], x[2], np.array([0.25, 0.75])), [16, 1, 2], [16, -1, 0]),
        (lambda x: cp.FiniteSet(x, [0.5, 2]), [0.5, 2], [0.5, 1.99]),
    ],
)
def test_each_cone_is_checked(cone, right, wrong):
    assert in_cvxpy(lambda x: [cone(x)], {"x": right}).violations == []
    assert in_cvxpy(lambda x: [cone(x)], {"x": wrong}).violation > 1e-3


@pytest.mark.parametrize(("bits", "expected"), [(0, 0), (1, np.inf)])
def test_a_ratio_may_be_zero_over_zero(bits, expected):
    found = in_cvxpy(lambda x: [cp.quad_over_lin(x[0], x[1]) <= 1], {"x": [bits, 0]})
    assert found.violation == expected


@pytest.mark.parametrize(
    ("left", "expected"),
    [
        (lambda x: 1 / (1 + pyo.exp(1e4 + x)), 0),
        (lambda x: pyo.log(x), 0),
        (lambda x: x**-2, np.inf),
        (lambda x: pyo.asin(x + 2), np.inf),
    ],
)
def test_where_pyomo_raises_an_error_the_limit_counts(caplog, left, expected):
    assert in_pyomo(lambda x: [left(x) <= 1], {"x": 0}).violation == expected
    assert not caplog.text


def test_an_exponent_counts_as_it_is_written():
    x, p, weights = np.array([2.0, 9.0]), 2.334, np.array([1, np.pi]) / (1 + np.pi)
    norm = in_cvxpy(lambda x: [], {"x": x}, lambda x: cp.pnorm(x, p))
    mean = in_cvxpy(lambda x: [], {"x": x}, lambda x: -cp.geo_mean(x, weights))
    assert norm.objective == pytest.approx((x**p).sum() ** (1 / p), rel=1e-13)
    assert mean.objective == pytest.approx(-(x**weights).prod(), rel=1e-13)


@pytest.mark.parametrize(("excess", "is_broken"), [(1e-8, False), (1e-5, True)])
def test_only_the_inaccuracy_of_a_chosen_variable_is_excused(excess, is_broken):
    def build():
        x = cp.Variable(2, "x")
        return cp.Problem(cp.Minimize(x[1]), [x[1] <= 1])

    built, point = Formulation(model_of(build), "cvxpy", {}).build(None), np.r_[1e12, 1 + excess]
    assert built.evaluate(point).violation == about(excess)
    assert bool(built.evaluate(point, np.ones(2, bool)).violations) == is_broken


@both_languages
@pytest.mark.parametrize(("price", "is_exact"), [(1, True), (1e9, False)])
def test_an_entry_is_no_noise_if_the_objective_feels_it(judged, price, is_exact):
    found = judged(lambda x: [x[1] >= 0], {"x": [1, -1e-14]}, lambda x: x[0] + price * x[1])
    assert (found.violation == 0) == is_exact
    assert found.violation < 1e-13


@pytest.mark.parametrize("is_chosen", [None, np.r_[True, True, False]])
@pytest.mark.parametrize("big_m", [1e8, 1e13])
def test_a_big_m_on_a_relaxed_choice_leaves_the_answer_inexact(big_m, is_chosen):
    def build():
        x, p = cp.Variable(2, "x"), cp.Variable(name="p")
        return cp.Problem(cp.Minimize(cp.sum(x) - p), [p <= big_m * x[1]])

    built = Formulation(model_of(build), "cvxpy", {}).build(None)
    assert 0 < built.evaluate(np.r_[1, 0, 0.1], is_chosen).violation < 1e-8


@pytest.mark.parametrize(
    ("rest", "limit", "is_noise"),
    [(1e-9, 4e6, True), (-1e-9, 4e6, True), (1, 4e6, False), (1e-9, 3e6, False)],
)
def test_a_whole_objective_may_be_the_remainder_of_a_binding_constraint(rest, limit, is_noise):
    def build():
        sent, unsent = cp.Variable(name="sent"), cp.Variable(name="unsent", nonneg=True)
        return cp.Problem(cp.Minimize(unsent), [sent + unsent >= limit])

    model, values = model_of(build), {"sent": 4e6, "unsent": rest}
    assert has_noise_for_objective(model, {}, values, 1) == is_noise
    violation = evaluate(model, {}, values).violation
    assert 0 < violation < 1e-11 if rest < 0 else violation == 0


@pytest.mark.parametrize(("floor", "is_noise"), [(0, True), (1e-17, False)])
def test_a_whole_objective_may_be_an_entry_that_is_noise(floor, is_noise):
    def build():
        x = cp.Variable(2, "x")
        return cp.Problem(cp.Minimize(x[1]), [x >= floor])

    assert has_noise_for_objective(model_of(build), {}, {"x": [1, 1e-17]}, 1) == is_noise


@both_languages
@pytest.mark.parametrize(("start", "short", "is_exact"), [(1, 1e-12, True), (1.7e9, 5e-4, False)])
def test_huge_entries_that_cancel_do_not_hide_a_stated_limit(judged, start, short, is_exact):
    found = judged(lambda x: [x[1] - x[0] >= 1e-3], {"x": [start, start + 1e-3 - short]})
    assert (found.violation == 0) == is_exact
    assert found.violation <= 1e-11


def test_a_perspective_has_its_value_and_its_domain_at_any_scale():
    def at(x, s):
        def rate(x, s):
            return -cp.perspective(cp.log(1 + x), s)

        return in_cvxpy(lambda x, s: [], {"x": x, "s": s}, rate, s={"nonneg": True})

    assert at(3e-12, 1e-12).objective == about(-1e-12 * np.log(4))
    assert (at(0, 0).objective, at(0, 0).violations) == (0, [])
    assert at(-2, 4).violations == []
    assert at(-0.5, 0.25).violation > 0.1


@pytest.mark.parametrize(("t", "expected"), [(0.33 * (1 + 1e-12), 0), (0.33 * (1 + 1e-4), 1e-4)])
def test_the_outer_scalar_moves_too(t, expected):
    def build(t):
        slots = cp.Variable(name="slots", integer=True)
        return cp.Problem(cp.Minimize(slots), [0.11 * slots == t])

    model = model_of(build, search_range=lambda data: (0, 1))
    assert evaluate(model, {}, {"t": t, "slots": 3}).violation == about(expected)


def test_a_jump_beside_the_outer_scalar_hides_nothing():
    def build(t):
        p = cp.Variable(name="p")
        return cp.Problem(cp.Maximize(p), [p <= (1e9 if t > 0.5 + 1e-8 else 1)])

    model = model_of(build, search_range=lambda data: (0, 1))
    assert evaluate(model, {}, {"t": 0.5, "p": 2}).violation == about(1 / 2)
