"""Reading and compiling CVXPY problems."""

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse

import jotrd
from jotrd.formulations.reading.built import Members
from jotrd.formulations.reading.cvxpy.constants import semidefinite_factor
from jotrd.formulations.reading.cvxpy.model import BuiltCvxpy
from jotrd.formulations.reading.errors import MisstatedError
from jotrd.formulations.reading.formulation import Formulation
from jotrd.solvers.any_model.completing import evaluate
from jotrd.solvers.any_model.inner_problem import sample_at
from tests.helpers.own_problems import model_of, solved


def test_a_problem_that_is_not_convex_is_read_but_has_no_canonical_form():
    x = cp.Variable(2, name="x", bounds=[1, 3])
    built = BuiltCvxpy(cp.Problem(cp.Maximize(x[0] * x[1]), [cp.sum(x) <= 4]), Members())
    x.value = np.array([1.5, 2.5])

    assert not built.is_convex
    assert built.is_maximised
    assert [each.name for each in built.variables] == ["x"]
    assert built.limits.upper.tolist() == [3, 3]
    assert built.current_point().tolist() == [1.5, 2.5]
    with pytest.raises(MisstatedError, match="the objective is not concave"):
        built.canonical_form()
    assert BuiltCvxpy(cp.Problem(cp.Maximize(cp.geo_mean(x))), Members()).is_convex


SHARES = np.array([0.3337, 0.0, 0.6663])


def exact_power(x):
    return cp.Maximize(x[0]), [cp.power(x[0], cp.Parameter(value=2.334)) <= 1e9], 1e9 ** (1 / 2.334)


def exact_norm(x):
    return cp.Maximize(cp.sum(x)), [cp.pnorm(x, 3.001) <= 1], 3 ** (1 - 1 / 3.001)


def exact_weights(x):
    mean = cp.geo_mean(x, SHARES, max_denom=8)
    return (
        cp.Maximize(mean),
        [x @ [1, 1, 50] <= 1, x >= 0],
        np.prod((SHARES / [1, 1, 50]) ** SHARES),
    )


def means_of_two_subsets(x):
    return cp.Maximize(cp.geo_mean(x, [1, 1, 0]) + cp.geo_mean(x, [0, 1, 1])), [x <= [1, 4, 9]], 8


def sparse_form_in_hertz(x):
    matrix = sparse.diags_array([1e-18, 1, 0])
    return cp.Minimize(cp.quad_form(x, matrix, True)), [1e-9 * x[0] + x[1] == 1], 0.5


def form_with_rounding_on_its_diagonal(x):
    return cp.Minimize(cp.quad_form(x, np.diag([1, 1, -1e-17]))), [x[0] + x[1] == 2, x[2] == 1], 2


def gain_with_a_rounded_phase(x):
    return cp.Minimize(cp.norm(x)), [np.array([3, 4 + 1e-16j, 0]) @ x == 1], 0.2


def perspectives_of_the_same_variables(x):
    s = cp.Variable(name="s", nonneg=True)
    energy = cp.perspective(cp.sum(cp.power(x, 2.334)), s) + cp.perspective(cp.sum(x**2), s)
    return cp.Minimize(energy), [x == [1, 2, 4], s == 2], 2 * (0.5**2.334 + 1 + 2**2.334) + 10.5


def perspective_of_a_bounded_variable(x):
    v, s = cp.Variable(name="v", bounds=[0, 3]), cp.Variable(name="s", nonneg=True)
    return cp.Maximize(cp.perspective(cp.sqrt(1 + v), s)), [s <= 0.5], 1


def supports_of_two_sets(x):
    v = cp.Variable(3)
    ball, box = cp.suppfunc(v, [cp.norm(v) <= 1]), cp.suppfunc(v, [cp.abs(v) <= 1])
    return cp.Minimize(ball(x) + box(x)), [x == [0, 3, 4]], 12


def squares_of_complex_columns(x):
    squares = cp.sum_squares(cp.outer(np.array([1, 2j]), x), axis=0, keepdims=True)
    return cp.Maximize(cp.sum(x)), [squares <= np.array([[5, 20, 45]])], 6


def parts_of_a_real_channel(x):
    return cp.Maximize(cp.real(x[0])), [cp.imag(x[0]) == 0, x <= 2], 2


KNOWN = [exact_power, exact_norm, exact_weights, means_of_two_subsets, sparse_form_in_hertz]
KNOWN += [form_with_rounding_on_its_diagonal]
KNOWN += [gain_with_a_rounded_phase, perspectives_of_the_same_variables, supports_of_two_sets]
KNOWN += [perspective_of_a_bounded_variable, squares_of_complex_columns, parts_of_a_real_channel]


@pytest.mark.slow
@pytest.mark.parametrize("state", KNOWN)
def test_an_atom_that_we_rewrite_has_the_optimum_found_by_hand(state):
    found = solved(lambda: cp.Problem(*state(cp.Variable(3, "x"))[:2]))
    assert found.objective == pytest.approx(state(cp.Variable(3))[2], rel=1e-7)
    assert found.status == "optimal"


def test_a_factor_keeps_noise_beside_strong_interference():
    beam = np.array([1, 1j])
    factor = semidefinite_factor(1e11 * np.outer(beam, beam.conj()) + np.eye(2))
    # The entries of the matrix hold the noise only to 2e-5.
    assert np.linalg.norm(factor @ beam.conj()) ** 2 == pytest.approx(2, rel=1e-4)


def test_an_indefinite_form_is_not_convex_in_any_units():
    x = cp.Variable(2, "x")
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, 1e-18 * np.diag([1, -1]))))
    assert problem.is_dcp()
    assert not BuiltCvxpy(problem, Members()).is_convex


def test_a_perspective_keeps_its_curvature():
    x, s = cp.Variable(name="x"), cp.Variable(name="s", nonneg=True)
    for sense, is_convex in ((cp.Minimize, True), (cp.Maximize, False)):
        problem = cp.Problem(sense(cp.perspective(cp.exp(x), s)))
        assert BuiltCvxpy(problem, Members()).is_convex == is_convex


def test_builds_that_differ_only_inside_an_atom_share_no_compilation():
    def build(t):
        x, v = cp.Variable(name="x"), cp.Variable()
        return cp.Problem(cp.Minimize(cp.suppfunc(v, [v <= t])(x)), [x == 1])

    shared = Formulation(model_of(build, search_range=lambda data: (1, 3)), "cvxpy", {})
    assert [sample_at(shared, t).cost for t in (1, 2, 3)] == pytest.approx([1, 2, 3])


def test_what_cvxpy_cannot_compile_is_refused_by_name():
    def with_a_harmonic_mean():
        x, w = cp.Variable(2, "x"), cp.Variable(name="w", complex=True)
        return cp.Problem(cp.Maximize(cp.log(x[0]) + cp.harmonic_mean(x) - cp.abs(w)), [x <= 1])

    def with_diagonal_matrices():
        return cp.Problem(cp.Minimize(cp.sum_squares(cp.Variable((2, 3, 3), "d", diag=True))))

    with pytest.raises(
        jotrd.InputError, match=r"compile Pnorm of shape \(2,\) in a problem with c"
    ):
        solved(with_a_harmonic_mean)
    with pytest.raises(jotrd.InputError, match="d is a stack of matrices with diag=True"):
        solved(with_diagonal_matrices)


@pytest.mark.parametrize("given", [[0.36, 0.64], [-1e-17, 1], [0.1 + 0.2, 0.7 + 1e-16]])
def test_given_values_are_folded_even_at_the_edge_of_a_domain(given):
    def build():
        x, y = cp.Variable(2, "x", nonneg=True), cp.Variable(name="y")
        roots = cp.sum(cp.sqrt(x)) + cp.sqrt(1 - cp.sum(x))
        return cp.Problem(cp.Maximize(y), [y <= roots])

    found = evaluate(model_of(build), {}, {"x": given})
    assert found.violations == []
    assert found.objective == pytest.approx(np.sqrt(np.abs(given)).sum(), rel=1e-7)


def test_given_values_are_folded_with_the_exponent_as_written():
    def build():
        x, y = cp.Variable(2, "x"), cp.Variable(name="y")
        return cp.Problem(cp.Minimize(y), [y >= cp.pnorm(x, 3.001)])

    found = evaluate(model_of(build), {}, {"x": [1, 1]})
    assert found.violations == []
    assert found.objective == pytest.approx(2 ** (1 / 3.001), rel=1e-12)


def test_a_complex_cone_has_no_dual_but_its_neighbour_has():
    def build():
        w, t = cp.Variable(2, "w", complex=True), cp.Variable(name="t")
        limits = [cp.SOC(t, w).set_label("cone"), (t <= 2).set_label("power")]
        return cp.Problem(cp.Maximize(cp.real(np.array([3, 4j]) @ w)), limits)

    assert solved(build).duals == {"power": pytest.approx(5, rel=1e-4)}
