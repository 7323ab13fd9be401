"""The models that users get, and the traps of solvers that the scaling is there to avoid."""

import dataclasses

import cvxpy as cp
import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import jotrd
from jotrd.formulations.offloading.bottom_lp.chosen import bottom_lp_at
from jotrd.formulations.offloading.coefficients import Coefficients
from jotrd.solvers.offloading.lp_search import on_cvxpy as cvxpy
from jotrd.solvers.offloading.lp_search import on_highs as highs
from jotrd.solvers.offloading.lp_search import on_pyomo as pyomo
from jotrd.solvers.offloading.lp_search import searches as search
from tests.helpers.support import EXPECTED, case, small, some_scenarios

LANGUAGES = ["pyomo-grid", "cvxpy-grid", "highs-grid"]


def exported(scenario, x, file):
    jotrd.export(scenario, x, file)
    reader = highspy.Highs()
    reader.setOptionValue("output_flag", False)
    reader.readModel(str(file))
    return reader


def optimum_of(reader):
    reader.run()
    return reader.getObjectiveValue()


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
        assert optimum_of(exported(scenario, x, file)) == expected
    assert capfd.readouterr().out == ""


def costs_by_every_model(scenario, x, folder):
    in_pyomo, in_cvxpy = jotrd.pyomo_model(scenario, x), jotrd.cvxpy_model(scenario, x)
    pyo.SolverFactory("highs").solve(in_pyomo)
    in_cvxpy.problem.solve(solver="HIGHS")
    return [
        pyo.value(in_pyomo.cost[0]),
        in_cvxpy.cost.value[0],
        optimum_of(exported(scenario, x, folder / "m.lp")),
        jotrd.solve(scenario, "fixed-duration", duration_s=x).cost,
    ]


@pytest.mark.slow
def test_an_optimum_on_a_threshold_is_the_models_optimum_too(tmp_path):
    scenario = jotrd.draw(start=65)[0]
    costs = costs_by_every_model(scenario, jotrd.solve(scenario).duration_s, tmp_path)
    assert costs == pytest.approx([1.802157] * 4, abs=5e-7)

    for scenario in [*jotrd.draw(400), *some_scenarios(400)]:
        plan = jotrd.solve(scenario)
        fixed = jotrd.solve(scenario, "fixed-duration", duration_s=plan.duration_s)
        assert fixed.cost == pytest.approx(plan.cost, rel=1e-9)


def last_accepted(is_accepted, inside, outside):
    while (middle := (inside + outside) / 2) not in (inside, outside):
        inside, outside = (middle, outside) if is_accepted(middle) else (inside, middle)
    return inside


@pytest.mark.parametrize("scenario", some_scenarios(18, seed=3))
def test_the_models_accept_the_last_duration_that_the_judge_does(scenario):
    model, nobody = Coefficients(scenario), np.zeros(scenario.devices)
    end_s = model.longest_s
    x = last_accepted(lambda x: jotrd.judge(scenario, x, nobody).feasible, end_s, 2 * end_s)
    assert x > end_s
    bottom_lp_at(scenario, x)
    with pytest.raises(jotrd.InputError, match="at most"):
        bottom_lp_at(scenario, x * (1 + 1e-13))

    for i in np.flatnonzero(model.threshold_s < end_s):

        def has_power(x, i=i):
            plan = jotrd.judge(scenario, x, x * np.eye(scenario.devices)[i])
            return all(each.constraint != "power_limit" for each in plan.violations)

        x = last_accepted(has_power, model.threshold_s[i], model.threshold_s[i] / 2)
        assert list(bottom_lp_at(scenario, [x, x * (1 - 1e-13)]).eligible[:, i]) == [True, False]


def test_a_step_that_lands_on_a_threshold_keeps_its_relay():
    scenario = small(max_power_w=15 * 1e-6 / 8e-4 * (1 - 1e-12), energy_budget_j=1, deadline_s=0.25)
    relay_s = jotrd.solve(scenario, "greedy-grid", step_s=0.05).relay_s
    assert list(relay_s) == [0.25, 0, 0]
    assert list(jotrd.solve(scenario, "exhaustive", points=5).relay_s) == [0.25, 0, 0]


def test_a_users_own_constraint_meets_true_prices(tmp_path):
    scenario = jotrd.Scenario(
        bs_gain=[5e-5, 4e-5, 3e-5],
        worst_d2d_gain=[8e-4, 2e-5, 1e-5],
        noise_w=1e-6,
        energy_budget_j=[0.004, 1, 1],
        max_power_w=1,
    )
    in_pyomo, in_cvxpy = jotrd.pyomo_model(scenario, 0.35), jotrd.cvxpy_model(scenario, 0.35)
    in_pyomo.no_broadcast = pyo.Constraint(expr=sum(in_pyomo.relay_s.values()) == 0.35)
    pyo.SolverFactory("highs").solve(in_pyomo)
    constraints = [*in_cvxpy.problem.constraints, cp.sum(in_cvxpy.relay_s) == 0.35]
    cp.Problem(in_cvxpy.problem.objective, constraints).solve(solver="HIGHS")
    reader = exported(scenario, 0.35, tmp_path / "m.mps")
    reader.changeColBounds(reader.getColByName("broadcast_share(0)")[1], 0, 0)

    plan = jotrd.judge(scenario, 0.35, in_cvxpy.relay_s.value[0])
    assert (plan.feasible, plan.relay_s[2], round(plan.cost, 3)) == (True, 0, 0.953)
    costs = [pyo.value(in_pyomo.cost[0]), in_cvxpy.cost.value[0], optimum_of(reader)]
    assert costs == pytest.approx([plan.cost] * 3, rel=1e-9)


@pytest.mark.parametrize("gain", [0, 1e-40])
def test_a_device_without_a_usable_link_does_not_spoil_a_model(gain, tmp_path):
    scenario = small(worst_d2d_gain=[gain, 1e-3, gain])
    plan = jotrd.solve(scenario)
    assert costs_by_every_model(scenario, plan.duration_s, tmp_path) == pytest.approx(
        [plan.cost] * 4
    )


def test_numbers_that_a_solver_would_misread_are_refused(tmp_path):
    file = tmp_path / "m.lp"
    for scenario, x, message in [
        (small(), 0.01, "as infinite"),
        (in_units(cost=1e-8), 0.2, "cannot tell costs"),
        (small(), [0.2, 0.3], "one duration"),
    ]:
        with pytest.raises(jotrd.InputError, match=message):
            jotrd.export(scenario, x, file)
    assert not file.exists()
    assert costs_by_every_model(small(), 0.014, tmp_path) == pytest.approx([4.44908377e19] * 4)
    for model in (jotrd.pyomo_model, jotrd.cvxpy_model):
        with pytest.raises(jotrd.InputError, match="tell apart"):
            model(small(bs_gain=[5e-5, 2e-6, 1e-30]), 0.3)


@pytest.mark.parametrize(
    ("x", "message"),
    [(5, "at most 1 s"), (1e-5, "overflows"), (np.nan, "nan"), ([], "numbers"), ("x", "numbers")],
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


@pytest.mark.slow
@pytest.mark.parametrize("solver", [*LANGUAGES, "conic", "exact"])
@pytest.mark.parametrize(("energy", "cost"), [(1e20, 1), (1e-12, 1), (1, 1e-10), (1, 1e22)])
def test_trap_huge_and_tiny_coefficients_and_costs(solver, energy, cost):
    plan = jotrd.solve(in_units(energy, cost), solver)
    assert plan.feasible
    assert plan.cost / cost == pytest.approx(EXPECTED["kink-three-devices"], rel=1e-6)


@pytest.mark.parametrize("bottom", [pyomo, cvxpy, highs])
def test_trap_blocks_of_a_stack_differ_by_many_orders(bottom):
    lp = bottom_lp_at(small(max_power_w=1e60, energy_budget_j=1e60), [0.008, 0.02, 0.3, 9])
    assert lp.cost_unit.max() / lp.cost_unit.min() > 1e30
    np.testing.assert_allclose(bottom.shares(lp), [[1, 0, 0]] * 4)


@pytest.mark.parametrize("bottom", [pyomo, cvxpy, highs])
def test_trap_a_failed_solve_does_not_return_earlier_values(bottom):
    lp = bottom_lp_at(small(), 0.3)
    bottom.shares(lp)
    with pytest.raises(jotrd.SolverError):
        bottom.shares(dataclasses.replace(lp, affordable=lp.affordable * 0 - 1))


def test_trap_an_answer_is_checked_outside_the_solver():
    with pytest.raises(jotrd.SolverError, match="breaks its constraints"):
        bottom_lp_at(small(), 0.17).relay_times(np.array([[1.0, 0, 0]]))


def test_trap_few_large_solves_each_on_a_fresh_solver(monkeypatch):
    """That also keeps HiGHS's run time, and so its time limit, from adding up."""
    made, real = [], pyomo.Highs
    monkeypatch.setattr(pyomo, "Highs", lambda: made.append(real()) or made[-1])
    sizes = []
    batch = jotrd.draw(50)
    search.grid_many(lambda lp: sizes.append(len(lp.duration_s)) or pyomo.shares(lp), batch)
    assert len(made) == len(sizes) < 20
    assert sizes[0] == len(batch)


@pytest.mark.slow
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
