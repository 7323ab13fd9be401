"""A seeded share of `benchmarks.validate_nonconvex`, and each operation under SCIP."""

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest

import jotrd
from jotrd.comparisons.problems.choosing import problem_of
from jotrd.formulations.models import NONCONVEX_PROBLEMS, shipped_module
from tests.helpers import nonconvex_checks as checks
from tests.helpers.own_problems import model_of

ROWS = [
    row
    for row in checks.expected_rows()
    if (row["size"], row["seed"]) == ("2", "1") or row["optimum"] == "infeasible"
]


@pytest.mark.slow
@pytest.mark.parametrize("row", ROWS, ids=lambda row: " ".join(row.values()))
def test_known_optima(row):
    outcome = checks.solved(checks.expected_case(row), time_limit_s=60)
    assert outcome.is_confirmed, outcome.problem


@pytest.mark.slow
@pytest.mark.parametrize("family", checks.FAMILIES)
def test_a_problem_in_random_units_from_a_good_and_a_poor_point(family):
    case = checks.drawn_case(family, 0, 2)
    for outcome in checks.solved(case, time_limit_s=60), checks.bounded_from_a_poor_point(case, 60):
        assert (outcome.is_confirmed, outcome.has_false_bound) == (True, False), outcome.problem


def test_infeasibility_is_proven_although_the_search_runs_to_infinity():
    case = checks.drawn_case("least_power", 19, 3)
    assert case.optimum is None
    assert checks.solved(case).is_confirmed


@pytest.mark.parametrize(
    ("cost", "reference"),
    [
        (lambda x: cp.entr(x) - cp.abs(x - 1.2), lambda x: -x * np.log(x) - abs(x - 1.2)),
        (lambda x: -cp.maximum(x, 4 - 3 * x, x**2), lambda x: -np.max([x, 4 - 3 * x, x**2], 0)),
        (lambda x: cp.sqrt(x) - cp.exp(x) / 9, lambda x: np.sqrt(x) - np.exp(x) / 9),
    ],
)
def test_operations_on_a_line(cost, reference):
    x = cp.Variable(name="x", bounds=[0, 3])
    model = model_of(lambda: cp.Problem(cp.Minimize(cost(x) + 20)))
    optimum = 20 + reference(np.linspace(1e-30, 3, 100_001)).min()
    outcome = checks.bounded_from_a_poor_point(checks.Case("", model, {}, optimum), 60)
    assert (outcome.is_confirmed, outcome.has_false_bound) == (True, False), outcome.problem


@pytest.mark.slow
def test_waves_and_an_expression_that_doubles_at_each_of_many_steps():
    def build():
        m = pyo.ConcreteModel()
        m.x = pyo.Var(bounds=(0, 9))
        level = m.x
        for _ in range(14):
            level = pyo.sqrt(level + 1) + pyo.log(level + 1)
        m.cost = pyo.Objective(expr=level + pyo.cos(m.x) + m.x / 10)
        return m

    level = x = np.linspace(0, 9, 100_001)
    for _ in range(14):
        level = np.sqrt(level + 1) + np.log(level + 1)
    case = checks.Case("", model_of(build, "pyomo"), {"a": 1}, (level + np.cos(x) + x / 10).min())
    assert checks.solved(case, time_limit_s=60).is_confirmed


@pytest.mark.parametrize("name", [each for each in NONCONVEX_PROBLEMS if each != "sum-rate"])
def test_a_shipped_algorithm_reaches_the_optimum(name):
    for seed in range(6):
        case = checks.drawn_case(name, seed, 2 + seed, has_random_units=False)
        answer = shipped_module(name).closed_form(case.data)
        found = problem_of(case.model).evaluate_values(case.data, answer, name)
        assert (found.objective, found.violation) == (
            pytest.approx(case.optimum, rel=1e-8, abs=0),
            0,
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "seed", "size"),
    [("multicast", 2, 3), ("channel_matching", 0, 5), ("paper-in-one-piece", 0, 8)],
    ids=["along a curved constraint", "a matching", "binaries"],
)
def test_the_local_search_alone(family, seed, size):
    case = checks.drawn_case(family, seed, size)
    found = jotrd.solve(case.data, model=case.model, bound=False, time_limit_s=60)
    assert (found.method, found.bound) == ("local search", None)
    assert found.objective == pytest.approx(case.optimum, rel=1e-9, abs=0)
