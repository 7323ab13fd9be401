import numpy as np
import pytest

import jotrd
from jotrd.formulations.offloading.coefficients import Coefficients
from jotrd.formulations.offloading.plans.binding import binding
from tests.helpers.support import WITHOUT_CIRCUIT, case, small, some_scenarios


def test_jotrd_misses_the_kink_and_the_verdict_says_why():
    result = jotrd.compare(small(), ["jotrd"])["jotrd"]
    assert result.cost == pytest.approx(8.749031, abs=5e-7)
    assert (result.plan.case, result.outcome) == ("(1, B)", "suboptimal")
    assert "kink" in result.verdict
    assert "(43), (44) and (51)" in result.verdict


@pytest.mark.slow
def test_jotrd_misses_only_kinks():
    misses = 0
    for scenario in some_scenarios(1600, families=WITHOUT_CIRCUIT):
        comparison = jotrd.compare(scenario, ["jotrd"], tolerance=1e-9)
        assert comparison[0].plan.feasible
        assert comparison.agrees or binding(comparison.optimum).kink
        misses += not comparison.agrees
    assert misses > 20


def test_jotrd_ignores_circuit_power_and_is_judged_with_it():
    scenario = case("circuit-limit-1")
    result = jotrd.compare(scenario, ["jotrd"])[0]
    assert (
        result.plan.duration_s
        == jotrd.solve(scenario.replace(circuit_power_w=0), "jotrd").duration_s
    )
    assert result.outcome == "infeasible"
    assert "ignores the circuit power" in result.verdict


@pytest.mark.parametrize("scenario", some_scenarios(18, seed=5))
def test_the_baselines_against_a_dense_search(scenario):
    model = Coefficients(scenario)
    helpful = model.relay_unit_cost < model.broadcast_unit_cost
    best = {"bs-only": np.inf, "equal-division": np.inf}
    for x in np.geomspace(model.useful_range_s()[0], model.longest_s, 400):
        z = helpful * x / max(helpful.sum(), 1)
        unable = {each.device for each in jotrd.judge(scenario, x, z).violations}
        plans = {"bs-only": 0 * z, "equal-division": z * [n not in unable for n in scenario.name]}
        best = {name: min(best[name], jotrd.judge(scenario, x, plans[name]).cost) for name in best}
    for name, sampled in best.items():
        plan = jotrd.solve(scenario, name)
        assert plan.feasible
        assert plan.cost <= sampled * (1 + 1e-12)
        shares = plan.relay_s[plan.relay_s > 0] / plan.duration_s
        assert shares * helpful.sum() == pytest.approx(np.ones(len(shares) * (name != "bs-only")))


def test_fixed_duration_at_the_best_duration_is_optimal():
    best = jotrd.solve(case("kink-2"))
    fixed = jotrd.solve(case("kink-2"), "fixed-duration", duration_s=best.duration_s)
    assert fixed.cost == pytest.approx(best.cost, rel=1e-9)


def test_the_plain_uniform_step_is_the_exhaustive_search():
    plan = jotrd.solve(small(), "highs-grid", step_s=0.01)
    assert plan.duration_s == pytest.approx(0.2)
    assert plan.cost == pytest.approx(jotrd.solve(small(), "exhaustive", points=100).cost)


def test_conic_declares_that_it_needs_no_circuit_power():
    scenario = case("circuit-energy-1")
    assert jotrd.compare(scenario, ["conic"])[0].verdict.startswith("not applicable")
    with pytest.raises(jotrd.InputError, match="q_i = 0"):
        jotrd.solve(scenario, "conic")


@pytest.mark.parametrize("solver", ["conic", "scip", "highs-bounded"])
def test_a_time_limit_shows_in_the_verdict(solver):
    result = jotrd.compare(case("kink-1"), [solver], time_limit_s=1e-6)[0]
    assert result.outcome == "timeout" or "stopped at its time limit" in result.verdict


def test_compare_skips_the_lp_routes_past_their_size():
    result = jotrd.compare(jotrd.draw(devices=201)[0], ["pyomo-grid"])[0]
    assert (result.outcome, result.disagrees) == ("skipped", False)
    assert "200 devices" in result.verdict


def test_unknown_solvers_and_options():
    with pytest.raises(jotrd.InputError, match="did you mean 'pyomo-grid'"):
        jotrd.solve(small(), "pyomo-gird")
    with pytest.raises(jotrd.InputError, match="not an option of exact"):
        jotrd.solve(small(), step_s=1)
