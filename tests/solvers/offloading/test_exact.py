import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jotrd
from jotrd.formulations.offloading.coefficients import Coefficients
from jotrd.formulations.offloading.scenarios.scenario import packed_of
from jotrd.solvers.offloading import greedy
from jotrd.solvers.offloading.exact import branch, cutting
from jotrd.solvers.offloading.exact.problem import stationary_s
from jotrd.solvers.offloading.exact.relays import fill, helpful_relays
from jotrd.solvers.offloading.exact.sorting import rank
from jotrd.solvers.offloading.lambert import stationary_duration_s
from jotrd.solvers.offloading.lp_search.searches import grid_many
from tests.helpers.support import WITHOUT_CIRCUIT, case, scenarios, some_scenarios, subset


@pytest.mark.slow
@given(scenarios, st.randoms(use_true_random=False))
def test_device_order_does_not_matter(scenario, random):
    order = random.sample(range(scenario.devices), scenario.devices)
    plan, shuffled = jotrd.solve(scenario), jotrd.solve(subset(scenario, order))
    assert shuffled.cost == pytest.approx(plan.cost, rel=1e-9)
    moved = jotrd.judge(subset(scenario, order), plan.duration_s, plan.relay_s[order])
    assert moved.cost == pytest.approx(plan.cost, rel=1e-9)


@given(scenarios, st.floats(-30, 30))
def test_scaling_noise_and_gains_together_changes_nothing(scenario, log_factor):
    keys = ("noise_w", "bs_gain", "worst_d2d_gain")
    scaled = scenario.replace(**{key: getattr(scenario, key) * 10**log_factor for key in keys})
    assert jotrd.solve(scaled).cost == pytest.approx(jotrd.solve(scenario).cost, rel=1e-9)


@pytest.mark.slow
@given(
    scenarios, st.sampled_from(["energy_budget_j", "max_power_w", "deadline_s"]), st.floats(1, 5)
)
def test_more_never_costs_more(scenario, key, factor):
    looser = scenario.replace(**{key: getattr(scenario, key) * factor})
    assert jotrd.solve(looser).cost <= jotrd.solve(scenario).cost * (1 + 1e-9)


@pytest.mark.slow
@given(scenarios)
def test_no_solver_beats_the_lower_bound(scenario):
    solvers = ["jotrd", "highs-grid", "greedy-bounded", "bs-only", "equal-division", "exhaustive"]
    comparison = jotrd.compare(scenario, solvers)
    costs = [result.cost for result in comparison if result.plan.feasible]
    assert min(costs) >= comparison.optimum.lower_bound


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_a_batch_equals_its_scenarios_on_any_number_of_threads(threads):
    circuit_w = np.arange(3000)[:, None] % 2 * 0.01
    batch = jotrd.draw(3000, energy_budget_j=0.03).replace(circuit_power_w=circuit_w)
    plans = jotrd.solve_batch(batch, threads=threads)
    assert plans.feasible.all()
    for k in range(0, 3000, 7):
        plan = jotrd.solve(batch[k])
        assert (plans.cost[k], plans.lower_bound[k]) == (plan.cost, plan.lower_bound)
        assert list(plans.relay_s[k]) == list(plan.relay_s)


def test_a_node_limit_reports_the_gap_that_is_left():
    scenario = case("circuit-mixed-2")
    cut, best = jotrd.solve(scenario, max_nodes=1), jotrd.solve(scenario)
    assert (cut.status, cut.feasible) == ("node_limit", True)
    assert cut.lower_bound < best.cost * (1 - 1e-6) < cut.cost


@pytest.mark.slow
@pytest.mark.parametrize(("circuit", "spread"), [(0, 0), (0.01, 0), (0, 0.02)])
def test_a_large_group_with_hundreds_of_relays(circuit, spread):
    rng, size = np.random.default_rng(0), 1500
    scenario = jotrd.Scenario(
        bs_gain=rng.exponential(size=size) / 50**3,
        worst_d2d_gain=rng.exponential(size=size) * 4e-4,
        noise_w=8e-6,
        receive_power_w=0.05 / size,
        energy_budget_j=rng.uniform(0.05, 0.2, size) / size,
        circuit_power_w=circuit + spread * rng.random(size),
    )
    plan = jotrd.solve(scenario)
    assert np.count_nonzero(plan.relay_s) > 200
    assert jotrd.check(scenario, jotrd.certify(plan), tolerance=1e-9).ok
    assert jotrd.solve(scenario, "greedy-grid").cost == pytest.approx(plan.cost, rel=1e-7)


@pytest.mark.slow
def test_cutting_planes_against_branch_and_bound():
    rng, groups = np.random.default_rng(0), jotrd.draw(12, devices=400, energy_budget_j=0.002)
    closed = 0
    for scenario in [*some_scenarios(900, seed=6), *groups.replace(receive_power_w=0.001)]:
        scenario = scenario.replace(circuit_power_w=10 ** rng.uniform(-4, -0.5), weight=2)
        relays = relays_of(scenario)
        x, bound = cutting.best_duration(relays, 100)
        if not math.isnan(bound):
            closed += 1
            other_s, nodes = branch.search(relays, x, 100_000)
            cost, other = (
                jotrd.solve(scenario, "fixed-duration", duration_s=each).cost
                for each in (x, other_s)
            )
            assert max(bound, nodes[0].bound) <= min(cost, other) * (1 + 1e-12)
            assert cost <= bound * (1 + 2e-12)
    assert closed > 700


def relays_of(scenario):
    return helpful_relays(*(array[0] for array in packed_of(scenario)))


@pytest.mark.slow
def test_cutting_planes_against_a_search_on_the_lp():
    scenarios = some_scenarios(800, families=WITHOUT_CIRCUIT)
    for scenario, found in zip(scenarios, grid_many(greedy.shares, scenarios), strict=True):
        plan, searched = jotrd.solve(scenario), jotrd.judge(scenario, **found.values)
        assert plan.lower_bound <= searched.cost
        assert plan.cost <= searched.cost * (1 + 2e-12)
        assert plan.cost <= plan.lower_bound * (1 + 3e-12)


def test_a_smooth_minimum_has_every_digit_of_its_duration():
    """JOTRD has the closed form of each smooth minimum, and so the same duration."""
    smooth = 0
    for scenario in jotrd.draw(150, devices=5, energy_budget_j=0.02, max_power_w=10):
        plan, published = jotrd.solve(scenario), jotrd.solve(scenario, "jotrd")
        if published.cost <= plan.cost * (1 + 1e-13):
            smooth += np.count_nonzero(plan.relay_s) > 1
            assert plan.duration_s == pytest.approx(published.duration_s, rel=1e-11)
    assert smooth > 20


@pytest.mark.parametrize("circuit_power_w", [0, 0.01])
def test_cutting_planes_need_few_tries_on_tight_budgets(circuit_power_w):
    batch = jotrd.draw(300, devices=20, energy_budget_j=0.01, circuit_power_w=circuit_power_w)
    bounds = [cutting.best_duration(relays_of(scenario), 12)[1] for scenario in batch]
    assert np.isnan(bounds).mean() < 0.03


def test_branch_and_bound_finishes_what_the_cuts_leave_and_keeps_their_plan():
    batch = jotrd.draw(200, devices=200, energy_budget_j=0.01)
    found = [(scenario, *cutting.best_duration(relays_of(scenario), 60)) for scenario in batch]
    left = [(scenario, x) for scenario, x, bound in found if math.isnan(bound)]
    assert left
    for scenario, x in left:
        plan = jotrd.solve(scenario)
        assert plan.status == "optimal"
        assert plan.cost <= jotrd.solve(scenario, "fixed-duration", duration_s=x).cost * (1 + 1e-14)


def test_rounding_at_a_kink_leaves_nothing_to_the_broadcast():
    snr, x = 3.0, 0.5  # Two bit/s/Hz, at which the relay's energy is 3 n / g x.
    scenario = jotrd.Scenario(
        bs_gain=[1e-4, 1e-20],
        worst_d2d_gain=[1e-3, 0],
        noise_w=1e-6,
        receive_power_w=0,
        energy_budget_j=snr * 1e-3 * x * (1 - 1e-14),
    )
    _, sender = fill(relays_of(scenario), x, x, np.arange(1), np.empty(0))
    assert sender == 0


def test_more_candidates_than_the_single_relay_method_tries():
    step = np.arange(60)
    scenario = jotrd.Scenario(
        bs_gain=[*(1e-4 / (1 + step / 100)), 1e-7],
        worst_d2d_gain=1e-3,
        noise_w=1e-6,
        max_power_w=np.linspace(1e-3, 2e-2, 61),
        weight=0,
    )
    assert jotrd.compare(scenario, ["greedy-grid"], tolerance=1e-8).agrees
    assert jotrd.solve(scenario).relay_s.argmax() == 59


@pytest.mark.parametrize("solve", [stationary_s, stationary_duration_s])
def test_trap_the_stationary_point_near_lamberts_branch_point_and_far_from_it(solve):
    for t in np.geomspace(1e-12, 690, 400):
        series = sum((n - 1) * t**n / math.factorial(n) for n in range(2, 25))
        ratio = series if t < 1 else (t - 1) * math.exp(t) + 1
        assert solve(1.0, 1.0, ratio) * t == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("size", [0, 1, 100, 101, 5000])
def test_rank_is_a_stable_argsort(size):
    values = np.exp(np.random.default_rng(size).normal(0, 30, size).round(1))
    assert list(rank(values)) == list(values.argsort(kind="stable"))


def test_a_deadline_that_meets_a_listeners_budget_rounds_as_in_the_models():
    for ms in range(50, 400):
        scenario = jotrd.Scenario(
            bs_gain=[5e-6, 1e-7],
            worst_d2d_gain=1e-5,
            noise_w=1e-6,
            deadline_s=ms / 1000,
            energy_budget_j=ms / 100_000,
        )
        assert jotrd.solve(scenario).duration_s == Coefficients(scenario).longest_s
