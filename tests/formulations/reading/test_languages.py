"""Idioms of CVXPY and Pyomo, each read as the language itself reads it."""

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import jotrd
from jotrd.formulations.models import paper
from jotrd.formulations.reading.cvxpy import compiling
from jotrd.formulations.reading.formulation import Formulation
from jotrd.solvers.any_model.completing import evaluate
from jotrd.solvers.any_model.inner_problem import sample_at
from tests.helpers.edits import naive_cvxpy
from tests.helpers.own_problems import model_of, solved
from tests.helpers.support import small

RNG = np.random.default_rng(0)
CHANNEL = RNG.normal(size=(3, 3)) + 1j * RNG.normal(size=(3, 3))
W = np.array([1.0, 2.0, 3.0])


def labelled(**constraints):
    return [each.set_label(name) for name, each in constraints.items()]


def equality_and_limits():
    x = cp.Variable(3, "x", nonneg=True)
    rows = labelled(total=cp.sum(x) == 1, cap=x <= [0.2, 0.3, 2], least=x[2] >= 0.1)
    return cp.Problem(cp.Minimize(W @ x), rows)


def maximised_logarithms():
    x = cp.Variable((2, 3), "x")
    rows = labelled(rows=cp.sum(x, axis=1) == [1, 2], cap=x <= np.array([[1, 1, 0.4], [0.2, 2, 2]]))
    return cp.Problem(cp.Maximize(cp.sum(cp.log(x) @ W)), rows)


def nonlinear_limits():
    x = cp.Variable(3, "x")
    rows = labelled(ball=cp.sum_squares(x) <= 4, rate=cp.sum(cp.sqrt(x + 1)) >= 3.5)
    return cp.Problem(cp.Maximize((W - 2) @ x), rows)


def explicit_cones():
    x, u, v = cp.Variable(2, "x"), cp.Variable(name="u"), cp.Variable(name="v")
    rows = labelled(rotated=cp.SOC(u + v, cp.hstack([u - v, x])), exp=cp.ExpCone(x[0], 1, v))
    return cp.Problem(cp.Minimize(u + v - W[1:] @ x), [*rows, cp.PowCone3D(2, 3 - u, x[1], 0.3)])


def covariance():
    q = cp.Variable((3, 3), "q", hermitian=True)
    rate = cp.log_det(np.eye(3) + CHANNEL @ q @ CHANNEL.conj().T)
    return cp.Problem(cp.Maximize(rate), [q >> 0, *labelled(power=cp.real(cp.trace(q)) <= 2)])


def structured_matrices():
    s, d = cp.Variable((3, 3), "s", PSD=True), cp.Variable((3, 3), "d", diag=True)
    return cp.Problem(cp.Minimize(cp.sum_squares(s - CHANNEL.real) + cp.sum_squares(d - s - 1)))


def listed_levels():
    x = cp.Variable(2, "x", bounds=[0, np.array([3, 9])])
    return cp.Problem(cp.Minimize(cp.norm1(x - [3.9, 1.2])), [cp.FiniteSet(x, [0.5, 2.5, 4])])


def partly_whole():
    x = cp.Variable(3, "x", integer=([0, 2],), nonneg=True)
    return cp.Problem(cp.Maximize(W @ x), [x <= 1.5])


IDIOMS = [equality_and_limits, maximised_logarithms, nonlinear_limits, explicit_cones, covariance]
IDIOMS += [structured_matrices, listed_levels, partly_whole]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::FutureWarning")  # From CVXPY itself.
@pytest.mark.parametrize("build", IDIOMS)
def test_optimum_and_duals_are_cvxpys_own_where_the_units_are_good(build):
    theirs, ours = build(), solved(build)
    if build in (listed_levels, partly_whole):
        theirs.solve(cp.HIGHS)
    else:
        theirs.solve(cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)
    assert ours.status == "optimal"
    assert ours.objective == pytest.approx(theirs.value, rel=1e-6)
    duals = {each.label: each.dual_value for each in theirs.constraints if each.label}
    assert ours.duals.keys() == duals.keys()
    for label, dual in duals.items():
        expected = np.concatenate([np.ravel(d) for d in dual]) if isinstance(dual, list) else dual
        assert np.ravel(ours.duals[label]) == pytest.approx(np.ravel(expected), abs=1e-3), label


def test_a_row_that_holds_a_variable_at_zero_still_has_its_dual():
    def build():
        x = cp.Variable(2, "x", nonneg=True)
        return cp.Problem(cp.Minimize(W[:2] @ x), labelled(total=cp.sum(x) >= 1, cap=x <= [0, 5]))

    duals = solved(build).duals
    assert duals["total"] == pytest.approx(2)
    assert isinstance(duals["total"], float)
    assert duals["cap"] == pytest.approx([1, 0])


def test_pyomo_gives_the_variables_and_duals_that_cvxpy_gives():
    def in_pyomo():
        m = pyo.ConcreteModel()
        m.x = pyo.Var([3, 1, 2], within=pyo.NonNegativeReals)
        m.total = pyo.Constraint(expr=sum(m.x.values()) == 1)
        m.cap = pyo.Constraint([1, 2, 3], rule=lambda m, i: (-1, m.x[i], [0.2, 0.3, 2][i - 1]))
        m.cost = pyo.Objective(expr=-sum(i * m.x[i] for i in m.x), sense=pyo.maximize)
        return m

    ours, theirs = solved(in_pyomo, "pyomo"), solved(equality_and_limits)
    assert ours.objective == pytest.approx(-theirs.objective)
    assert ours.variables["x"] == pytest.approx(theirs.variables["x"])
    assert ours.duals["total"] == pytest.approx(theirs.duals["total"])
    assert ours.duals["cap"] == pytest.approx(theirs.duals["cap"])


def test_pyomo_counts_each_active_constraint_once():
    def build():
        m = pyo.ConcreteModel()
        m.x = pyo.Var()
        m.floor = pyo.Constraint([1, 2], rule=lambda m, i: m.x >= i)
        m.floor[2].deactivate()
        m.same_floor = pyo.Reference(m.floor)
        m.unused = pyo.Block()
        m.unused.floor = pyo.Constraint(expr=m.x >= 5)
        m.unused.deactivate()
        m.cost = pyo.Objective([1, 2], rule=lambda m, i: 3 * i * m.x)
        m.cost[2].deactivate()
        m.same_cost = pyo.Reference(m.cost)
        return m

    solution = solved(build, "pyomo")
    assert solution.objective == pytest.approx(3)
    assert list(solution.duals["floor"]) == pytest.approx([3, 0])


def test_a_disjunction_needs_its_transformation():
    def build():
        m = pyo.ConcreteModel()
        m.x = pyo.Var(bounds=(0, 9))
        m.either = Disjunction(expr=[[m.x <= 1], [m.x >= 5]])
        m.cost = pyo.Objective(expr=m.x)
        return m

    with pytest.raises(jotrd.InputError, match=r"Disjunct.*gdp\.bigm"):
        solved(build, "pyomo")


def test_a_tiny_constant_under_a_root_is_kept():
    def build():
        p = cp.Variable(name="p", nonneg=True)
        return cp.Problem(cp.Maximize(1e9 * cp.sqrt(1e-18 + 1e-18 * p) - 0.25 * p))

    found = solved(build)
    assert found.status == "optimal"
    assert found.objective == pytest.approx(1.25, rel=1e-8)


def test_both_parts_of_a_small_complex_constant_are_kept():
    def build():
        w, gain = cp.Variable(name="w", complex=True), 3e-6 + 4e-5j
        return cp.Problem(cp.Maximize(cp.real(gain * w)), [cp.abs(w) <= 1])

    assert solved(build).objective == pytest.approx(abs(3e-6 + 4e-5j), rel=1e-8)


def test_a_root_of_a_variable_that_is_held_at_zero_is_exactly_zero():
    def build():
        x = cp.Variable(2, "x", nonneg=True)
        return cp.Problem(cp.Maximize(cp.sum(cp.power(x, 0.1))), [x <= [0, 1]])

    found = solved(build)
    assert found.status == "optimal"
    assert found.objective == pytest.approx(1, rel=1e-9)


def in_a_ball(s, x):
    z, cost, rows = naive_cvxpy(s, x)
    sent_j = cp.multiply(paper.powers(s, x).relay_w, z)
    rows += labelled(ball=cp.SOC(cp.Constant(0.75 * x), z), wear=cp.sum_squares(sent_j) <= 1)
    return cp.Problem(cp.Minimize(cost - 1e-3 * cp.log(z[1] + 0.01)), rows)


def test_a_plan_outside_a_cone_or_a_domain_names_the_constraint():
    def broken(relay_s):
        plan = jotrd.judge(small(), 0.3, relay_s, model=in_a_ball)
        return {each.constraint: each.excess for each in plan.violations}

    assert broken([0.2, 0.1, 0]) == {}
    assert broken([0.3, 0, 0]) == {"ball": pytest.approx(1 / 4)}
    assert "the domain of log in the objective" in broken([0.2, -0.02, 0])


@pytest.mark.slow
@pytest.mark.parametrize("model", ["paper", "shared-burden", in_a_ball])
def test_a_relay_with_no_link_is_only_barred(model):
    without, weak = (small(worst_d2d_gain=[g, 1e-3, g], weight=[0, 2, 2]) for g in (0, 1e-9))
    model = jotrd.Model(model)
    costs = [sample_at(Formulation(model, "cvxpy", s), 0.4).cost for s in (without, weak)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-7)
    assert jotrd.judge(without, 0.4, [0, 0.2, 0], model=model).feasible
    assert not jotrd.judge(without, 0.4, [0.1, 0.2, 0], model=model).feasible


def test_a_missing_link_excuses_only_its_own_nan():
    def with_a_blank(s, x):
        z, cost, rows = naive_cvxpy(s, x)
        return cp.Problem(cp.Minimize(cost), [*rows, *labelled(tax=np.r_[1, np.nan, 1] @ z <= 9)])

    scenario = small(worst_d2d_gain=[0, 1e-3, 1e-3], name=["a", "b", "c"])
    with pytest.raises(jotrd.InputError, match="in tax, the coefficient of relay_s for device b"):
        jotrd.solve(scenario, model=with_a_blank)


@pytest.mark.parametrize("language", ["cvxpy", "pyomo"])
def test_a_lone_function_may_suit_only_its_own_scenario(language):
    def in_cvxpy(s, x):
        np.eye(3) @ s.bs_gain
        return paper.cvxpy_model(s, x)

    def in_pyomo(s, x):
        np.eye(3) @ s.bs_gain
        return paper.pyomo_model(s, x)

    model = jotrd.Model(in_cvxpy if language == "cvxpy" else in_pyomo)
    assert model.languages == (language,)
    cost = jotrd.judge(small(), 0.3, [0.3, 0, 0]).cost
    assert jotrd.judge(small(), 0.3, [0.3, 0, 0], model=model).cost == pytest.approx(cost)


def test_a_model_that_draws_random_numbers_is_told_so():
    rng = np.random.default_rng(1)

    def build():
        x = cp.Variable(name="x")
        return cp.Problem(cp.Minimize(x), [x >= rng.random()])

    with pytest.raises(jotrd.InputError, match="different numbers each time"):
        solved(build)


@pytest.mark.parametrize("name", ["paper", "shared-burden"])
def test_builds_share_a_compilation_and_get_the_same_matrices(monkeypatch, name):
    model, compiled, real = jotrd.Model(name), [], compiling.Template
    monkeypatch.setattr(compiling, "Template", lambda *a: compiled.append(a) or real(*a))
    shared = Formulation(model, "cvxpy", small())
    programs = {x: shared.build(x).form.program for x in (0.3, 0.4, 0.5, 0.6, 0.1)}
    assert len(compiled) <= 3
    for x, program in programs.items():
        fresh, v = Formulation(model, "cvxpy", small()).build(x).form.program, program.cost + 1
        assert program.slack(v) == pytest.approx(fresh.slack(v), rel=1e-14, abs=0)
        assert program.objective(v) == pytest.approx(fresh.objective(v), rel=1e-14, abs=0)


def test_a_violation_is_not_hidden_by_a_big_m_or_a_loose_bound():
    def build():
        p, on = cp.Variable(2, "p", bounds=[0, 1e6]), cp.Variable(2, "on", boolean=True)
        return cp.Problem(cp.Minimize(cp.sum(p + on)), labelled(switch=p <= 1e12 * on))

    (broken,) = evaluate(model_of(build), {}, {"p": [1, 0.01], "on": [1, 0]}).violations
    assert broken.constraint == "switch[1]"
    assert broken.excess == pytest.approx(0.01)
