"""What goes wrong in evaluating an answer is blamed on the model only if the model is at fault."""

from types import SimpleNamespace

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest

import jotrd
from tests.helpers.own_problems import model_of


def test_an_answer_that_overflows_is_infeasible():
    def delay():
        speed, time = cp.Variable(name="speed"), cp.Variable(name="time")
        return cp.Problem(cp.Minimize(time), [time >= 1e9 * cp.inv_pos(speed), speed <= 2e9])

    (result,) = jotrd.compare({}, lambda data: {"speed": 1e-300}, model=model_of(delay))
    assert result.outcome == "infeasible"


@pytest.mark.parametrize(("extra", "outcome"), [(0, "optimal"), (1e-3, "inconclusive")])
def test_two_languages_may_differ_by_rounding_at_an_optimum_of_zero(extra, outcome):
    rate, need = np.array([1.3, 2.7, 3.1]), np.array([1.1e6, 2.3e6, 3.7e6])

    def cvxpy_model(data):
        band = cp.Variable(3, "band")
        return cp.Problem(cp.Minimize(need.sum() + extra - rate @ band), [band <= need / rate])

    def pyomo_model(data):
        m = pyo.ConcreteModel()
        m.band = pyo.Var(range(3), bounds=lambda m, i: (None, need[i] / rate[i]))
        m.unsent = pyo.Objective(expr=sum(need[i] - rate[i] * m.band[i] for i in range(3)))
        return m

    both = SimpleNamespace(
        random_data=lambda rng, size: {}, cvxpy_model=cvxpy_model, pyomo_model=pyomo_model
    )
    (result,) = jotrd.compare({}, lambda data: {"band": need / rate}, model=jotrd.Model(both))
    assert result.outcome == outcome
