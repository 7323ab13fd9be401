"""No solver is believed, and neither is our own reading of a model."""

import os
import signal
import threading
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest

import jotrd
from jotrd.formulations.models import paper
from jotrd.formulations.programs.program import Candidate
from jotrd.formulations.reading.formulation import Build
from jotrd.solvers.programs import integers, on_clarabel, on_highs
from tests.helpers.own_problems import solved
from tests.helpers.support import small


def linear():
    x = cp.Variable(3, "x", nonneg=True)
    return cp.Problem(cp.Minimize([1, 2, 3] @ x), [cp.sum(x) >= 1, x <= 0.6])  # 1.4


def conic():
    x = cp.Variable(2, "x")
    return cp.Problem(cp.Minimize([1, 4] @ cp.inv_pos(x)), [cp.sum(x) <= 1])  # 9


@pytest.mark.parametrize("factor", [0.99, 1.01], ids=["too small", "too large"])
def test_a_wrong_vertex_gives_way_to_the_languages_own_answer(monkeypatch, factor):
    real = on_highs.candidate

    def lying(program, deadline):
        claim, is_correction = real(program, deadline), program.lower.min() < 0
        return (
            Candidate("failed") if is_correction else claim._replace(values=claim.values * factor)
        )

    monkeypatch.setattr(on_highs, "candidate", lying)
    found = solved(linear)
    assert found.objective == pytest.approx(1.4)
    assert found.status == "inaccurate"
    assert "the modelling language found by itself" in found.warning


@pytest.mark.slow
@pytest.mark.parametrize("factor", [0.99, 1.01], ids=["too small", "too large"])
def test_a_wrong_interior_point_is_a_failure(monkeypatch, factor):
    real = on_clarabel.candidate

    def lying(*arguments, **options):
        claim = real(*arguments, **options)
        return claim._replace(values=claim.values * factor)

    monkeypatch.setattr(on_clarabel, "candidate", lying)
    monkeypatch.setattr("jotrd.solvers.any_model.confirming.native_solution", lambda *_: None)
    with pytest.raises(jotrd.SolverError, match="passed the check"):
        solved(conic)


def test_a_vertex_that_is_slightly_off_is_refined(monkeypatch):
    real = on_highs.candidate

    def sloppy(program, deadline):
        claim = real(program, deadline)
        return claim._replace(values=claim.values * (1 - 1e-7))

    monkeypatch.setattr(on_highs, "candidate", sloppy)
    found = solved(linear)
    assert found.status == "optimal"
    assert found.objective == pytest.approx(1.4, rel=1e-12)


def test_an_answer_that_is_a_little_inaccurate_says_so(monkeypatch):
    real = on_clarabel.candidate

    def sloppy(*arguments, **options):
        claim = real(*arguments, **options)
        return claim._replace(duals=claim.duals * (1 + 1e-5))

    monkeypatch.setattr(on_clarabel, "candidate", sloppy)
    found = solved(conic)
    assert found.status == "inaccurate"
    assert "relative accuracy of only" in found.warning


def test_a_wrong_claim_of_infeasibility_is_checked(monkeypatch):
    real, claims = on_highs.candidate, [Candidate("infeasible")]
    monkeypatch.setattr(on_highs, "candidate", lambda *a: claims.pop() if claims else real(*a))
    found = solved(linear)
    assert found.status == "optimal"
    assert found.objective == pytest.approx(1.4)


def misread(monkeypatch, change):
    real = Build.finite
    monkeypatch.setattr(Build, "finite", lambda self, form: change(real(self, form)))


def test_the_language_finds_what_a_misread_row_has_hidden(monkeypatch):
    misread(monkeypatch, lambda p: replace(p, offset=np.where(p.offset == 0.6, 0.5, p.offset)))
    found = solved(linear)
    assert found.objective == pytest.approx(1.4)
    assert found.status == "inaccurate"
    assert "CVXPY by itself found an answer that is 6.67% better" in found.warning


def test_an_answer_to_a_misread_row_is_refused(monkeypatch):
    misread(monkeypatch, lambda p: replace(p, offset=np.where(p.offset == 0.6, 0.7, p.offset)))
    with pytest.raises(jotrd.SolverError, match=r"fails in the model itself: constraint 2\[0\]"):
        solved(linear)


def test_a_misread_objective_is_noticed(monkeypatch):
    misread(monkeypatch, lambda p: replace(p, cost=2 * p.cost))
    found = solved(linear)
    assert found.objective == pytest.approx(1.4)
    assert "the model itself gives 1.4" in found.warning


def fixed_charges(big_m, **attributes):
    def build():
        p, on = cp.Variable(4, "p", nonneg=True), cp.Variable(4, "on", **attributes)
        rows = [p <= big_m * on, cp.sum(p) == 1, on <= 1]
        return cp.Problem(cp.Minimize([1, 2, 3, 4] @ p + [5, 3, 2.5, 0.9] @ on), rows)  # 4.9

    return build


@pytest.mark.parametrize("attributes", [{"boolean": True}, {"integer": True, "nonneg": True}])
def test_a_big_m_is_tightened_so_that_one_node_suffices(monkeypatch, attributes):
    monkeypatch.setattr(integers, "MAX_LINEAR_NODES", 1)
    found = solved(fixed_charges(1e14, **attributes))
    assert found.status == "optimal"
    assert found.objective == pytest.approx(4.9)


def test_branching_repairs_a_big_m_that_nothing_bounds():
    def build():
        p, on = cp.Variable(3, "p"), cp.Variable(3, "on", boolean=True)
        rows = [cp.abs(p) <= 1e13 * on, cp.sum(p) == 1]
        return cp.Problem(cp.Minimize([1, 2, 3] @ cp.abs(p) + [5, 3, 2.5] @ on), rows)

    found = solved(build)
    assert found.status == "optimal"
    assert found.objective == pytest.approx(5)


def market_split(term):
    """Small, and out of reach of branch and bound (Cornuejols and Dawande, 1999)."""
    a = np.random.default_rng(0).integers(100, size=(6, 50))

    def build():
        x = cp.Variable(50, "x", boolean=True)
        return cp.Problem(cp.Minimize(1 + term(a @ x - a.sum(axis=1) // 2)))

    return build


@pytest.mark.slow
@pytest.mark.parametrize("term", [cp.norm1, cp.norm])
def test_a_time_limit_gives_the_best_answer_with_its_bound(term):
    found = solved(market_split(term), time_limit_s=1.5)
    assert found.status == "time_limit"
    assert found.feasible
    assert 0.99 < found.bound < found.objective


@pytest.mark.slow
def test_a_time_limit_holds_while_a_plan_is_evaluated():
    def with_a_hard_choice(s, x):
        return paper.cvxpy_model(s, x) + market_split(cp.norm1)()

    found = jotrd.compare(small(), ["exact"], model=with_a_hard_choice, time_limit_s=0.3)
    assert found["exact"].outcome == "inconclusive"
    assert not found.agrees


@pytest.mark.slow
def test_ctrl_c_stops_highs(monkeypatch):
    real = on_highs.loaded

    def interrupted_soon(program, highs):
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        return real(program, highs)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):  # noqa: PT012
            patched.setattr(on_highs, "loaded", interrupted_soon)
            solved(market_split(cp.norm1), time_limit_s=60)
        assert on_highs._solver_of(threading.get_ident()).getModelStatus().name == "kInterrupt"
    finally:
        signal.signal(signal.SIGINT, before)
    assert solved(fixed_charges(9, boolean=True)).objective == pytest.approx(4.9)


@pytest.mark.parametrize(
    "objective",
    [lambda x: x, lambda x: -cp.log(x), lambda x: -cp.sqrt(x)],
    ids=["linear", "logarithm", "root"],
)
def test_an_objective_with_no_minimum_is_the_models_fault(objective):
    def build():
        x, y = cp.Variable(name="x"), cp.Variable(name="y")
        return cp.Problem(cp.Minimize(objective(x)), [y >= 1, y <= 2])

    with pytest.raises(jotrd.InputError, match="unbounded"):
        solved(build)


@pytest.mark.parametrize("term", [cp.sum_squares, cp.norm, cp.norm1])
def test_an_optimum_of_zero_raises_no_doubt(term):
    def build():
        x = cp.Variable(2, "x")
        return cp.Problem(cp.Minimize(term(x - [3e6, 1e6])))

    found = solved(build)
    assert found.status == "optimal"
    assert found.variables["x"] == pytest.approx([3e6, 1e6])


def test_a_sum_of_squares_that_can_be_zero_is_exactly_zero():
    def build():
        return cp.Problem(cp.Minimize(cp.sum_squares(cp.Variable(3, "p", bounds=[0, 2e6]))))

    found = solved(build)
    assert found.status == "optimal"
    assert found.objective == 0


def test_an_optimum_of_zero_whose_terms_cancel_raises_no_doubt():
    def build():
        p = cp.Variable(2, "p")
        return cp.Problem(cp.Minimize(cp.sum(cp.rel_entr(p, [0.3, 0.7]))), [cp.sum(p) == 1])

    found = solved(build)
    assert found.status == "optimal"
    assert found.objective == pytest.approx(0, abs=1e-10)


def test_an_optimum_of_exactly_zero_is_not_beaten_by_the_languages_noise(monkeypatch):
    def build():
        x = cp.Variable(2, "x", bounds=[-1, 1])
        return cp.Problem(cp.Minimize(cp.sum(x)), [x[0] >= 0, x[0] + x[1] >= 0, x[1] <= 0])

    noisy = np.array([0, -1e-13])
    monkeypatch.setattr("jotrd.solvers.any_model.confirming.native_solution", lambda *_: noisy)
    found = solved(build)
    assert found.status == "optimal"
    assert found.objective == 0
