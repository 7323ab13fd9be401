"""What the solvers claim about rays, options and accuracy, and what we make of it."""

import logging
import math
from dataclasses import replace
from types import SimpleNamespace

import clarabel
import cvxpy as cp
import highspy
import numpy as np
import pytest

import jotrd
from jotrd.formulations.programs.program import Candidate, Optimum
from jotrd.formulations.reading.formulation import Formulation
from jotrd.solvers.any_model import native
from jotrd.solvers.programs import continuous, feasibility, on_clarabel, on_highs
from jotrd.solvers.programs.optimality import is_descent_ray
from jotrd.solvers.programs.solving import solve
from tests.helpers.own_problems import model_of, solved


def program_of(build):
    return Formulation(model_of(build), "cvxpy", {}).build(None).form.program


def disc():
    x = cp.Variable(2, "x")
    return cp.Problem(cp.Minimize(x[0]), [cp.norm(x) <= 1])  # -1


def test_the_bounds_of_integers_are_whole():
    program = replace(
        program_of(disc),
        lower=np.array([-1.5, 0.1 * 3 / 0.3, 0.5]),
        upper=np.array([0.3 / 0.1, 3 - 1e-9, 2.5]),
        is_integer=np.array([True, True, False]),
    )
    assert program.lower.tolist() == [-1, 1, 0.5]
    assert program.upper.tolist() == [3, 2, 2.5]


@pytest.mark.parametrize(
    ("limit", "direction", "is_ray"),
    [
        (lambda x: x[0] <= x[1], [1, 1], True),
        (lambda x: x[1] == 3, [1, 1e-12], True),
        (lambda x: x[0] <= x[1], [1, 1 - 1e-6], False),
        (lambda x: x[0] <= x[1], [0, 1], False),
        (lambda x: x[1] + 1e-15 * x[0] <= 1, [1, 0], False),
        (lambda x: x[0] <= x[1], [-1, -1], False),
        (lambda x: x[0] <= x[1], [math.nan, 1], False),
    ],
)
def test_a_ray_must_lower_the_cost_and_keep_every_row(limit, direction, is_ray):
    def build():
        x = cp.Variable(2, "x", nonneg=True)
        return cp.Problem(cp.Maximize(x[0]), [limit(x)])

    assert is_descent_ray(program_of(build), np.array(direction, dtype=float)) == is_ray


def test_a_false_certificate_of_unboundedness_is_not_believed(monkeypatch):
    real, claims = on_clarabel.candidate, [Candidate("unbounded", np.array([-1.0, 0, 0]))]
    monkeypatch.setattr(on_clarabel, "candidate", lambda *a: claims.pop() if claims else real(*a))
    assert solve(program_of(disc)).objective == pytest.approx(-1)


def test_a_ray_does_not_make_an_infeasible_model_unbounded():
    def build():
        x, free = cp.Variable(2, "x"), cp.Variable(name="free")
        return cp.Problem(cp.Minimize(free), [cp.norm(x) <= 1, cp.sum(x) >= 1.5])

    def finding_the_ray(program, *limits):
        if program is given:
            raise feasibility.DescentRayError
        return continuous.solve_continuous(program, *limits)

    given = program_of(build)
    assert feasibility.solve_or_refute(finding_the_ray, given, math.inf).amount > 0


def with_a_faint_reward(term, limit):
    def build():
        rate, y, z = cp.Variable(name="rate", nonneg=True), cp.Variable(), cp.Variable()
        rows = [rate <= z + y, rate >= y, *([z <= limit] if limit else [])]
        return cp.Problem(cp.Minimize(term(y - 1) + 1 - 1e-18 * rate), rows)

    return build


@pytest.mark.parametrize("term", [cp.abs, cp.square])
def test_a_faint_cost_is_followed_as_far_as_its_variable_can_go(term):
    assert solve(program_of(with_a_faint_reward(term, 5e17))).objective == pytest.approx(0.5)
    assert solve(program_of(with_a_faint_reward(term, 5))).objective == pytest.approx(1)
    with pytest.raises(jotrd.InputError, match="unbounded"):
        solved(with_a_faint_reward(term, None))


def test_tiny_limits_do_not_freeze_a_variable_that_shares_rows_with_them():
    def build():
        z = cp.Variable(7, "z", bounds=[0, np.array([1, 1, *[1e-60] * 5])])
        return cp.Problem(cp.Minimize(3 - cp.sum(z) + cp.max(z)))

    assert solve(program_of(build)).objective == pytest.approx(2)


def with_clarabel(monkeypatch, solve_with):
    real = clarabel.DefaultSolver
    monkeypatch.setattr(
        clarabel, "DefaultSolver", lambda *a: SimpleNamespace(solve=lambda: solve_with(real(*a)))
    )


def test_almost_dual_infeasible_is_not_solved(monkeypatch):
    def almost(solver):
        found = solver.solve()
        return SimpleNamespace(status="AlmostDualInfeasible", x=found.x, z=found.z, s=found.s)

    with_clarabel(monkeypatch, almost)
    assert on_clarabel.candidate(program_of(disc), math.inf).status == "unbounded"


class PanicException(BaseException):
    """Named as Rust's own."""


def test_a_panic_in_clarabel_is_a_failure_of_the_solver(monkeypatch):
    def panic(_):
        raise PanicException

    with_clarabel(monkeypatch, panic)
    with pytest.raises(jotrd.SolverError):
        solved(disc)


def test_ctrl_c_is_no_panic(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    with_clarabel(monkeypatch, interrupt)
    with pytest.raises(KeyboardInterrupt):
        solved(disc)


def test_a_refused_option_of_highs_gives_one_warning(caplog):
    highs = highspy.Highs()
    on_highs._warn_of_refusal.cache_clear()
    for _ in range(2):
        on_highs.set_options(highs, {"output_flag": False, "mip_rel_gap": -1.0})
    (message,) = caplog.messages
    assert "refused its option mip_rel_gap" in message


@pytest.mark.parametrize(
    ("step", "warnings"), [("get_problem_data", 1), ("unpack_results", 0)], ids=["run", "solve"]
)
def test_a_second_opinion_warns_only_if_it_cannot_run(monkeypatch, caplog, step, warnings):
    def broken(*_, **__):
        raise cp.SolverError("it is broken")

    model = Formulation(model_of(disc), "cvxpy", {}).build(None).model
    native._warn_of_no_check.cache_clear()
    monkeypatch.setattr(cp.Problem, step, broken)
    with caplog.at_level(logging.WARNING):
        assert native.native_solution(model, 1) is None
    assert sum("lacks that second check" in each for each in caplog.messages) == warnings


@pytest.mark.parametrize(
    ("x", "error", "refuted_by"),
    [(-0.9, 0.5, 0.8), (-0.4, 1e-10, 0.2), (-0.4, 0.5, 0), (-1.5, 0.5, 0)],
    ids=["lower", "higher and checked", "only higher", "lower by a violation"],
)
def test_passes_that_disagree_raise_the_error(x, error, refuted_by):
    def answer(x, error):
        values = np.array([x, 0, min(-x, 1)])
        return Optimum(values, duals, x, error, x, scale=-x)

    program = program_of(disc)
    duals = solve(program).duals
    found = continuous.with_disagreement(program, answer(-0.5, 0), [answer(x, error)])
    assert found.error == pytest.approx(refuted_by, abs=1e-6)


def test_a_pass_that_a_later_one_refutes_is_not_optimal(monkeypatch):
    real = continuous.Rescaling.until_accurate

    def first_wrong(passes, *arguments):
        right = real(passes, *arguments)
        return right._replace(objective=right.objective + 1e-5, bound=right.objective + 1e-5)

    monkeypatch.setattr(continuous.Rescaling, "until_accurate", first_wrong)
    assert solve(program_of(disc)).error == pytest.approx(1e-5, rel=0.01)


@pytest.mark.parametrize(("factor", "is_usable"), [(1e4, True), (1e10, False)])
def test_what_a_loosened_program_gains_counts_as_error(factor, is_usable):
    def with_large_duals(program, *limits):
        if program is given:
            return None
        found = continuous.solve_continuous(program, *limits)
        return found._replace(duals=found.duals * factor)

    given = program_of(disc)
    if is_usable:
        assert 1e-9 < feasibility.solve_or_refute(with_large_duals, given, math.inf).error < 1e-4
    else:
        with pytest.raises(jotrd.SolverError):
            feasibility.solve_or_refute(with_large_duals, given, math.inf)


@pytest.mark.parametrize(("distance", "has_none"), [(2, True), (1.99, False)])
def test_discs_that_only_touch_have_no_interior(distance, has_none):
    def build():
        x = cp.Variable(2, "x")
        discs = [cp.norm(x) <= 1, cp.norm(x - np.array([distance, 0])) <= 1]
        return cp.Problem(cp.Minimize(x[1]), discs)

    point = np.array([1.0, 0, 1, 1])
    assert feasibility.has_no_interior(program_of(build), point, math.inf) == has_none


@pytest.mark.parametrize("snr", [1e-6, 1e-8])
def test_a_rate_at_a_low_snr_is_solved_with_no_doubt(snr):
    def build():
        p = cp.Variable(2, "p", nonneg=True)
        return cp.Problem(cp.Maximize(cp.sum(cp.log(1 + snr * p) - snr * p**2 / 2)))

    found, p = solved(build), 2 / (1 + math.sqrt(1 + 4 * snr))
    assert found.status == "optimal"
    assert found.objective == pytest.approx(2 * math.log1p(snr * p) - snr * p**2, rel=1e-7, abs=0)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_an_optimum_of_zero_whose_terms_all_vanish_raises_no_doubt(unit):
    def build():
        x = cp.Variable(3, "x")
        return cp.Problem(cp.Minimize(cp.sum(cp.huber(x[1:], unit))), [cp.sum(x) == 4 * unit])

    found = solved(build)
    assert found.status == "optimal"
    assert found.objective <= 1e-14 * unit**2
