"""A big M that is switched off takes no digits from the limit beside it."""

import cvxpy as cp
import pyomo.environ as pyo
import pytest

from tests.helpers.own_problems import solved

BIG_M = 1e10


def in_cvxpy(limit, is_forced):
    x, on = cp.Variable(name="x", bounds=[0, 1]), cp.Variable(name="on", boolean=True)
    rows = [x <= limit + BIG_M * (1 - on), *([on >= 1] if is_forced else [])]
    return cp.Problem(cp.Maximize(x + (0 if is_forced else 1000) * on), rows)


def in_pyomo(limit, is_forced):
    m = pyo.ConcreteModel()
    m.x, m.on = pyo.Var(bounds=(0, 1)), pyo.Var(within=pyo.Binary)
    m.limit = pyo.Constraint(expr=m.x <= limit + BIG_M * (1 - m.on))
    m.forced = pyo.Constraint(expr=m.on >= int(is_forced))
    m.reward = pyo.Objective(expr=m.x + (0 if is_forced else 1000) * m.on, sense=pyo.maximize)
    return m


@pytest.mark.parametrize(("language", "build"), [("cvxpy", in_cvxpy), ("pyomo", in_pyomo)])
@pytest.mark.parametrize(("limit", "is_forced"), [(0.3, True), (3e-12, True), (0.3, False)])
def test_the_limit_is_met_exactly(language, build, limit, is_forced):
    found = solved(lambda: build(limit, is_forced), language)
    assert found.status == "optimal"
    assert found.variables["x"] == pytest.approx(limit, rel=1e-13, abs=0)


def test_a_model_that_is_not_convex_keeps_its_limit_too():
    def build():
        problem = in_cvxpy(0.3, is_forced=True)
        return cp.Problem(cp.Maximize(cp.square(problem.objective.expr)), problem.constraints)

    assert solved(build).variables["x"] == pytest.approx(0.3, rel=1e-9)


def test_lost_digits_that_could_change_the_integers_are_a_doubt():
    def build():
        x, on = cp.Variable(name="x", bounds=[0, 1]), cp.Variable(name="on", boolean=True)
        return cp.Problem(cp.Minimize(x + 1 - on), [x >= 0.003 - BIG_M * (1 - on)])

    found = solved(build)
    assert found.status == "inaccurate"
    assert found.objective == pytest.approx(0.003, rel=1e-13, abs=0)
