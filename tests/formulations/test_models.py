"""The models that users get, and the traps of solvers that the scaling is there to avoid."""

import dataclasses

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import jotrd
from jotrd.formulations.stacked.blocks import checked_bottom_lp
from jotrd.solvers.search import on_cvxpy as cvxpy
from jotrd.solvers.search import on_highs as highs
from jotrd.solvers.search import on_pyomo as pyomo
from jotrd.solvers.search import searches as search
from support import EXPECTED, case, small

LANGUAGES = ["pyomo-grid", "cvxpy-grid", "highs-grid"]


@pytest.mark.parametrize("name", ["kink-1", "circuit-mixed-2", "circuit-limit-1", "high-rate-1"])
def test_users_models_and_files_solve_to_the_optimum(name, tmp_path, capfd):
    scenario = case(name)
    x, expected = jotrd.solve(scenario).duration_s, pytest.approx(EXPECTED[name], rel=1e-7)

    model = jotrd.pyomo_model(scenario, x)
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.cost[0]) == expected
    assert jotrd.judge(scenario, x, [pyo.value(z) for z in model.relay_s.values()]).cost == expected

    model = jotrd.cvxpy_model(scenario, [x, 0.9 * x])
    model.problem.solve(solver="HIGHS")
    assert model.cost.value[0] == expected
    assert jotrd.judge(scenario, x, model.relay_s.value[0]).cost == expected

    for file in (tmp_path / "m.lp", tmp_path / "m.mps"):
        jotrd.export(scenario, x, file)
        reader = highspy.Highs()
        reader.setOptionValue("output_flag", False)
        reader.readModel(str(file))
        reader.run()
        assert reader.getObjectiveValue() == expected
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("x", "message"), [(5, "at most 1 s"), (1e-5, "overflows"), (np.nan, "nan")]
)
def test_a_duration_out_of_range(x, message):
    with pytest.raises(jotrd.InputError, match=message):
        jotrd.pyomo_model(small(), x)


def in_units(energy=1.0, cost=1.0):
    """The kink example, with every energy, and every cost, multiplied."""
    base = small()
    powers = ("noise_w", "max_power_w", "energy_budget_j", "receive_power_w", "bs_circuit_power_w")
    weights = {"weight": 2 * cost / energy, "bs_weight": cost / energy, "link_weight": cost}
    return base.replace(**{key: getattr(base, key) * energy for key in powers}, **weights)


@pytest.mark.parametrize("solver", [*LANGUAGES, "conic", "exact"])
@pytest.mark.parametrize(("energy", "cost"), [(1e20, 1), (1e-12, 1), (1, 1e-10), (1, 1e22)])
def test_trap_huge_and_tiny_coefficients_and_costs(solver, energy, cost):
    plan = jotrd.solve(in_units(energy, cost), solver)
    assert plan.feasible
    assert plan.cost / cost == pytest.approx(EXPECTED["kink-three-devices"], rel=1e-6)


@pytest.mark.parametrize("bottom", [pyomo, cvxpy, highs])
def test_trap_blocks_of_a_stack_differ_by_many_orders(bottom):
    lp = checked_bottom_lp(small(max_power_w=1e60, energy_budget_j=1e60), [0.008, 0.02, 0.3, 9])
    assert lp.cost_unit.max() / lp.cost_unit.min() > 1e30
    np.testing.assert_allclose(bottom.shares(lp), [[1, 0, 0]] * 4)


@pytest.mark.parametrize("bottom", [pyomo, cvxpy, highs])
def test_trap_a_failed_solve_does_not_return_earlier_values(bottom):
    lp = checked_bottom_lp(small(), 0.3)
    bottom.shares(lp)
    with pytest.raises(jotrd.SolverError):
        bottom.shares(dataclasses.replace(lp, affordable=lp.affordable * 0 - 1))


def test_trap_an_answer_is_checked_outside_the_solver():
    with pytest.raises(jotrd.SolverError, match="breaks its constraints"):
        checked_bottom_lp(small(), 0.17).relay_times(np.array([[1.0, 0, 0]]))


def test_trap_few_large_solves_each_on_a_fresh_solver(monkeypatch):
    """That also keeps HiGHS's run time, and so its time limit, from adding up."""
    made, real = [], pyomo.Highs
    monkeypatch.setattr(pyomo, "Highs", lambda: made.append(real()) or made[-1])
    sizes = []
    search.grid(lambda lp: sizes.append(len(lp.duration_s)) or pyomo.shares(lp), small())
    assert len(made) == len(sizes) < 10
    assert sizes[0] >= 200


@pytest.mark.parametrize("solver", LANGUAGES)
def test_trap_the_callers_own_highs_threads_do_no_harm(solver):
    highspy.Highs.resetGlobalScheduler(True)
    own = highspy.Highs()
    own.setOptionValue("threads", 3)
    own.addVar(0, 1)
    own.run()
    assert jotrd.compare(small(), [solver]).agrees


def test_trap_cvxpy_has_no_parameters_to_compile_again():
    problem = jotrd.cvxpy_model(small(), [0.2, 0.3]).problem
    assert problem.parameters() == []
    assert problem.is_dpp()


def test_trap_the_cone_at_over_30_bits_per_hertz():
    plan = jotrd.solve(case("high-rate-2"), "conic")
    assert plan.rate_bps > 30e6
    assert plan.cost == pytest.approx(EXPECTED["high-rate-2"], rel=1e-7)


@pytest.mark.parametrize(
    "changes",
    [
        {"deadline_s": 0.18},
        {"max_power_w": 0.02},
        {"deadline_s": 1e9, "receive_power_w": 0},
        {"content_bits": 1e-3},
    ],
    ids=["at the end", "at a threshold", "a wide range", "a tiny duration"],
)
def test_trap_the_bounded_search(changes):
    assert jotrd.compare(small(**changes), ["greedy-bounded"], tolerance=1e-8).agrees
