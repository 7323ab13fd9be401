"""The steps of solving a conic program that a right final answer would not miss."""

import math

import cvxpy as cp
import numpy as np
import pytest

from jotrd.formulations.programs.program import Candidate
from jotrd.formulations.reading.formulation import Formulation
from jotrd.solvers.any_model import feasible_points
from jotrd.solvers.any_model.confirming import confirmed
from jotrd.solvers.any_model.inner_problem import sample_at
from jotrd.solvers.programs import integers, on_highs
from jotrd.solvers.programs.continuous import solve_if_possible
from jotrd.solvers.programs.optimality import distances
from jotrd.solvers.programs.postsolve import polished
from jotrd.solvers.programs.presolve import implied_bounds
from jotrd.solvers.programs.solving import solve
from tests.helpers.own_problems import model_of, solved


def built(build):
    return Formulation(model_of(build), "cvxpy", {}).build(None)


def over_t(build):
    return Formulation(model_of(build, search_range=lambda data: (-9, 9)), "cvxpy", {})


def test_a_point_that_breaks_a_row_is_refused_whatever_its_objective(monkeypatch):
    def build():
        x = cp.Variable(2, "x", nonneg=True)
        return cp.Problem(cp.Minimize(0), [cp.sum(x) == 1])

    program, real = built(build).form.program, on_highs.candidate
    monkeypatch.setattr(on_highs, "candidate", lambda *a: real(*a)._replace(values=np.ones(2)))
    assert solve_if_possible(program) is None


@pytest.mark.parametrize(("short_by", "is_kept"), [(3e-11, True), (3e-9, False)])
def test_integers_that_fit_within_the_tolerance_of_highs_are_kept(short_by, is_kept):
    def build():
        slots, left = cp.Variable(name="slots", integer=True), cp.Variable(nonneg=True)
        return cp.Problem(cp.Minimize(1 + left), [0.05 * slots + left == 0.55 - short_by])

    model = built(build)
    tree = integers._Tree(model.form.program, math.inf, integers.INTEGER_GAP)
    tree._try(np.full(2, 11.0))
    assert (tree._incumbent is not None) == is_kept


def test_a_huge_cost_that_is_never_paid_does_not_hide_the_best_integers(monkeypatch):
    values, weights = np.array([3.0, 4, 5, 7, 8]), np.array([2, 3, 4, 5, 7])

    def build():
        x, penalty = cp.Variable(5, "x", boolean=True), cp.Variable(boolean=True)
        return cp.Problem(
            cp.Minimize(values @ x + 1e18 * penalty), [weights @ x + 9 * penalty >= 9]
        )

    real = on_highs.candidate

    def with_absolute_tolerance(program, deadline):
        """Every solution is optimal if all their objectives are tiny, so it takes the worst."""
        worst = np.append(np.ones(5), 0)
        if program.is_integer.all() and program.objective(worst) < 1e-7:
            return Candidate("solved", worst, bound=program.objective(worst))
        return real(program, deadline)

    monkeypatch.setattr(on_highs, "candidate", with_absolute_tolerance)
    assert solve(built(build).form.program).objective == pytest.approx(11)


def test_branching_ends_even_where_a_relaxation_is_whole(monkeypatch):
    def build():
        on = cp.Variable(2, "on", boolean=True)
        return cp.Problem(cp.Minimize(cp.norm(on - 3)))

    monkeypatch.setattr(integers._Tree, "_try", lambda *_: None)
    monkeypatch.setattr(integers, "MAX_CONIC_NODES", 9)
    real = integers._Tree._by_clarabel

    def exactly_whole(tree, node):
        relaxed = real(tree, node)
        return relaxed._replace(values=relaxed.values.round())

    monkeypatch.setattr(integers._Tree, "_by_clarabel", exactly_whole)
    assert solve(built(build).form.program).objective == pytest.approx(8**0.5)


def test_a_loose_bound_does_not_blur_a_limit_of_zero():
    def build():
        z = cp.Variable(name="z", bounds=[0, 1e12])
        return cp.Problem(cp.Maximize(z), [z <= 0])

    assert implied_bounds(built(build).form.program).upper[0] == 0


def test_a_variable_that_is_not_used_is_exactly_zero():
    def build():
        p = cp.Variable(2, "p", nonneg=True)
        return cp.Problem(cp.Maximize(cp.sum(cp.log(p + np.array([1, 9])))), [cp.sum(p) <= 1])

    assert solved(build).variables["p"][1] == 0


@pytest.mark.parametrize("excess", [1e-10, 5e-9])
def test_a_point_that_polishing_leaves_outside_steps_inside_and_no_further(monkeypatch, excess):
    monkeypatch.setattr(feasible_points, "polished", lambda program, values, sizes: values)

    def build():
        x = cp.Variable(2, "x")
        return cp.Problem(cp.Maximize(cp.sum(x)), [cp.norm(x) <= 1])

    model = built(build)
    optimum = solve(model.form.program)
    outside = optimum._replace(values=optimum.values * np.array([1 + excess, 1 + excess, 1]))
    answer = confirmed(model, outside, 0, -math.inf)
    assert 1 - 10 * excess < np.linalg.norm(answer.values["x"]) <= 1


@pytest.mark.parametrize("function", [cp.norm, cp.sum_squares, cp.log_sum_exp])
def test_polishing_moves_a_point_into_its_cones(function):
    def build():
        x = cp.Variable(2, "x")
        return cp.Problem(cp.Maximize(x[0] + 2 * x[1]), [function(x) <= 3])

    program = built(build).form.program
    outside = solve(program).values
    outside[:2] *= 1 + 1e-8
    inside = polished(program, outside, np.abs(outside))
    assert distances(program, outside).max() > 1e-9
    assert distances(program, inside).max() < 1e-13
    assert inside == pytest.approx(outside, rel=1e-7)


def test_polishing_does_not_take_a_real_value_for_noise():
    def build():
        x = cp.Variable(2, "x", bounds=[0, 1e15])
        return cp.Problem(cp.Minimize(cp.square(x[0])), [cp.sum(x) >= 3, x[1] <= 2])

    program = built(build).form.program
    values = solve(program).values
    assert values == pytest.approx([1, 2, 1])  # The bound must not make 1 look like 0 there either.
    assert polished(program, values, np.array([1, 1e15, 0])) == pytest.approx(values)


def test_a_loose_bound_in_a_row_does_not_spoil_the_units():
    def build():
        x = cp.Variable(2, "x", nonneg=True)
        return cp.Problem(cp.Minimize(cp.square(x[0])), [cp.sum(x) >= 3, x[1] <= 2, x <= 1e15])

    assert solve(built(build).form.program).objective == pytest.approx(1)


def test_a_loose_bound_on_integers_does_not_set_the_other_units():
    def build():
        blocks = cp.Variable(3, "blocks", integer=True, bounds=[np.array([17, 5, 21]), 1e9])
        band_hz = cp.Variable(name="band_hz", bounds=[0, 1e20])
        return cp.Problem(cp.Minimize(4e-21 * band_hz), [band_hz == 180e3 * cp.sum(blocks)])

    found = solved(build, time_limit_s=5)
    assert (found.status, list(found.variables["blocks"])) == ("optimal", [17, 5, 21])


def test_a_norm_of_zero_is_not_refuted_by_the_rounding_of_its_terms():
    gain = np.array([0.35 + 0.82j, 0.33 - 1.3j, 0.91 + 0.45j]) * 1e3

    def build():
        b = cp.Variable(3, "b", complex=True)
        return cp.Problem(cp.Minimize(cp.norm(cp.multiply(gain, b) - 1)), [cp.abs(b) <= 1])

    found = solved(build)
    assert found.status == "optimal"
    assert found.objective < 1e-14


def test_the_languages_answer_gains_nothing_by_a_tiny_violation(monkeypatch):
    def build():
        z = cp.Variable(2, "z", nonneg=True)
        return cp.Problem(cp.Minimize(1 + 1e5 * (1 - cp.sum(z))), [cp.sum(z) <= 1])

    monkeypatch.setattr(
        "jotrd.solvers.any_model.confirming.native_solution",
        lambda *_: np.array([0.5, 0.5 + 5e-10]),
    )
    assert solved(build).status == "optimal"


def free_switch(t):
    x, on = cp.Variable(name="x"), cp.Variable(name="on", boolean=True)
    return cp.Problem(cp.Minimize(x), [x >= t, on <= 1])


@pytest.mark.parametrize("value", [0.0, 1.0])
def test_a_tie_between_integers_keeps_the_neighbours(value):
    formulation, integer = over_t(free_switch), np.array([value]).tobytes()
    neighbour = sample_at(formulation, 1)._replace(integers=integer)
    assert sample_at(formulation, 2, neighbours=[neighbour]).integers == integer


def test_a_sample_whose_relaxation_cannot_win_is_not_solved():
    assert sample_at(over_t(free_switch), 2, cutoff=1).optimum is None
    assert sample_at(over_t(free_switch), 2, cutoff=3).optimum is not None


def test_a_shared_compilation_is_dropped_where_cvxpy_would_freeze_its_parameters():
    def build(t):
        x = cp.Variable(2, "x")
        return cp.Problem(cp.Minimize(cp.quad_form(t * x, np.eye(2))), [cp.sum(x) == 2])

    formulation = over_t(build)
    assert [sample_at(formulation, t).cost for t in (1, 2, 3)] == pytest.approx([2, 8, 18])


def test_a_shared_compilation_does_not_hide_a_change_of_curvature():
    def build(t):
        x = cp.Variable(name="x", bounds=[-1, 2])
        return cp.Problem(cp.Minimize(t * cp.square(x)))

    formulation = over_t(build)
    for t in (1, 2):
        formulation.build(t).form  # noqa: B018
    with pytest.raises(ValueError, match="not convex"):
        formulation.build(-1).form  # noqa: B018


def test_an_inactive_constraint_has_a_dual_of_exactly_zero():
    def build():
        p = cp.Variable(2, "p")
        rows = [cp.sum(p) <= 1, (p <= 5).set_label("peak")]
        return cp.Problem(cp.Maximize(cp.sum(cp.log(p))), rows)

    assert list(solved(build).duals["peak"]) == [0, 0]


def test_a_model_with_nothing_to_choose_has_its_constant_as_the_optimum():
    def build():
        return cp.Problem(cp.Minimize(3 + cp.sum(cp.Variable(0, "x"))))

    assert solved(build).objective == 3


@pytest.mark.slow
def test_a_rate_too_low_to_resolve_is_in_doubt_and_not_wrong():
    def build():
        p = cp.Variable(2, "p", nonneg=True)
        return cp.Problem(cp.Maximize(cp.sum(cp.log(1 + 1e-10 * p) - 0.5e-10 * p**2)))

    found = solved(build)
    assert found.status == "inaccurate" or found.objective == pytest.approx(1e-10, rel=1e-6, abs=0)
