"""The searches in bulk: their accuracy, their independence, and what a failure touches."""

import itertools
import sys
import tracemalloc
import types
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import elementwise

import jotrd
from jotrd.formulations.offloading.bottom_lp.blocks import Stack
from jotrd.formulations.offloading.coefficients import Coefficients
from jotrd.solvers.offloading import greedy
from jotrd.solvers.offloading.lp_search import on_cvxpy, on_highs, on_pyomo, searches
from jotrd.solvers.offloading.lp_search import samples as samples_module
from jotrd.solvers.offloading.lp_search.cells import Cells, refined
from jotrd.solvers.offloading.lp_search.samples import Samples
from tests.helpers.support import small, some_scenarios

both_searches = pytest.mark.parametrize("many", [searches.grid_many, searches.bounded_many])


def judged(scenarios, answers):
    return [jotrd.judge(s, **answer.values) for s, answer in zip(scenarios, answers, strict=True)]


def numbers(answers):
    return [(each.values["duration_s"], list(each.values["relay_s"])) for each in answers]


@pytest.mark.slow
@both_searches
def test_the_gap_on_every_family(many):
    scenarios = [*some_scenarios(450, seed=2), *some_scenarios(150, 2, ["circuit"])]
    for plan in judged(scenarios, many(on_highs.shares, scenarios)):
        assert plan.feasible
        assert plan.cost <= jotrd.solve(plan.scenario).cost * (1 + 1e-11)


@pytest.mark.parametrize("solver", ["pyomo-bounded", "cvxpy-bounded", "highs-bounded"])
def test_scipys_minimiser_itself_finds_a_smooth_minimum(solver, monkeypatch):
    results, find_minimum = [], elementwise.find_minimum

    def recording(*arguments, **options):
        results.append(find_minimum(*arguments, **options))
        return results[-1]

    monkeypatch.setattr(elementwise, "find_minimum", recording)
    scenario = small(max_power_w=10, energy_budget_j=10)
    best = jotrd.solve(scenario)
    jotrd.solve(scenario, solver)
    (result,) = results
    assert result.success.all()
    assert result.f_x.min() == pytest.approx(best.cost, rel=1e-12)
    assert result.x[result.f_x.argmin()] == pytest.approx(best.duration_s, rel=1e-6)


def test_the_bounded_search_needs_no_finer_grid_at_a_smooth_minimum(monkeypatch):
    monkeypatch.setattr(searches, "_refine", lambda *_: None)
    batch = jotrd.draw(40, max_power_w=100, energy_budget_j=100)
    best = jotrd.solve_batch(batch).cost

    def gaps(answers):
        return np.array([plan.cost for plan in judged(batch, answers)]) / best - 1

    assert gaps(searches.bounded_many(on_highs.shares, batch)).max() < 1e-11
    assert np.median(gaps(searches.grid_many(on_highs.shares, batch, points=64))) > 1e-6


def counting(blocks):
    """The greedy rule, which notes the shape of each stacked LP."""
    return lambda lp: blocks.append(lp.relay_cost.shape) or greedy.shares(lp)


@both_searches
def test_the_dual_bounds_rule_out_nearly_every_grid_point(many):
    blocks = []
    many(counting(blocks), jotrd.draw(20, energy_budget_j=0.02))
    assert sum(count for count, _ in blocks) < 20 * 30


def test_cells_that_are_ruled_out_get_no_more_bounds(monkeypatch):
    samples, cells = first_cells(small())
    sizes, lower_bound = [], samples.lower_bound
    monkeypatch.setattr(
        samples, "lower_bound", lambda *a: sizes.append(len(a[0])) or lower_bound(*a)
    )
    refined(samples, cells, 16)
    assert 0 < [size for size in sizes if size][-1] < sizes[0]


def test_a_small_scenario_is_not_padded_to_the_size_of_a_large_one():
    blocks = []
    searches.grid_many(counting(blocks), [small(), jotrd.draw(devices=100)[0]])
    assert {devices for _, devices in blocks} == {3, 100}


def first_cells(scenario):
    coefficients = [Coefficients(scenario)]
    samples = Samples(coefficients, Stack(coefficients), greedy.shares, None)
    return samples, Cells.covering(samples, 8)


def test_a_cell_starts_at_each_threshold_and_none_reaches_across():
    scenario = small(max_power_w=0.02)
    _, cells = first_cells(scenario)
    coefficients = Coefficients(scenario)
    for threshold_s in coefficients.threshold_s[coefficients.is_helpful]:
        assert threshold_s in cells.low_s
        assert not ((cells.low_s < threshold_s) & (threshold_s <= cells.high_s)).any()


def test_noise_on_a_flat_cost_does_not_keep_every_cell_open(monkeypatch):
    samples, cells = first_cells(small())
    rng = np.random.default_rng(0)
    monkeypatch.setattr(samples, "lower_bound", lambda owner, *_: rng.normal(0.1, 1e-9, len(owner)))
    assert 0 < len(refined(samples, cells, 16).owner) <= 40 + 2 * 3


def test_a_plain_step_skips_durations_at_which_the_power_overflows():
    plan = jotrd.solve(small(deadline_s=0.5), "highs-grid", step_s=5e-4)
    assert plan.cost == pytest.approx(jotrd.solve(small()).cost, rel=1e-2)


def test_scenarios_that_search_together_pool_their_time_limits(monkeypatch):
    clock = itertools.chain([0], itertools.repeat(2.5))
    monkeypatch.setattr(samples_module, "time", types.SimpleNamespace(monotonic=clock.__next__))
    found = searches.grid_many(greedy.shares, [small()] * 3, time_limit_s=1)
    assert {proposal.status for proposal in found} == {"finished"}


@pytest.mark.slow
@both_searches
@pytest.mark.parametrize("bottom", [on_cvxpy, on_pyomo, on_highs, greedy])
def test_an_answer_does_not_depend_on_its_companions(many, bottom):
    scenarios = [*some_scenarios(18, seed=4), *some_scenarios(6, 4, ["ties"])]
    together = numbers(many(bottom.shares, scenarios))
    assert numbers(many(bottom.shares, scenarios[::-2])) == together[::-2]
    assert numbers(many(bottom.shares, scenarios[-1:])) == together[-1:]


@pytest.mark.slow
@both_searches
def test_a_broadcast_whose_cost_dwarfs_the_relays(many):
    batch = jotrd.draw(30, energy_budget_j=0.03)
    scenarios = batch.replace(bs_gain=np.where(np.arange(10) == 3, 1e-32, batch.bs_gain))
    for plan in judged(scenarios, many(on_highs.shares, scenarios)):
        assert plan.cost <= jotrd.solve(plan.scenario).cost * (1 + 1e-9)


@pytest.mark.slow
@both_searches
def test_a_failure_stays_with_its_scenario(many):
    scenarios = some_scenarios(9)
    scenarios[4] = scenarios[4].replace(link_weight=1e6)

    def choosy(lp):
        if (lp.fixed_cost > 1e5 * lp.duration_s).any():
            raise jotrd.SolverError("not this one")
        return greedy.shares(lp)

    found = many(choosy, scenarios)
    assert str(found.pop(4)) == "not this one"
    assert numbers(found) == numbers(many(greedy.shares, scenarios[:4] + scenarios[5:]))
    assert many(choosy, []) == []


def test_a_step_that_suits_only_some_scenarios():
    fits, too_short = searches.grid_many(
        greedy.shares, [small(), small(deadline_s=0.2)], step_s=0.3
    )
    assert fits.values["duration_s"] == 0.3
    assert isinstance(too_short, jotrd.InputError)


@both_searches
def test_every_scenario_has_a_plan_when_time_is_up(many):
    scenarios = some_scenarios(9, families=["kinks"])
    found = many(greedy.shares, scenarios, time_limit_s=1e-9)
    assert all(plan.feasible for plan in judged(scenarios, found))
    assert "time_limit" in {proposal.status for proposal in found}


@pytest.mark.slow
def test_memory_does_not_grow_with_the_number_of_scenarios(monkeypatch):
    monkeypatch.setattr(searches, "_POINTS_IN_STEP", 10_000)
    peaks = []
    for scenarios in (jotrd.draw(50), jotrd.draw(400)):
        tracemalloc.start()
        searches.grid_many(greedy.shares, scenarios)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_the_lower_bound_never_exceeds_the_lp_and_meets_it_at_its_own_multiplier():
    models = [Coefficients(scenario) for scenario in some_scenarios(90)]
    owner = np.arange(len(models)).repeat(30)
    x = np.concatenate([np.geomspace(*model.useful_range_s(), 30) for model in models])
    samples = Samples(models, Stack(models), on_highs.shares, None)
    cost = samples.solve(owner, x)
    every_sender = np.ones_like(samples.marginal)
    assert (samples.lower_bound(owner, x, every_sender) <= cost * (1 + 1e-11)).all()
    np.testing.assert_allclose(samples.lower_bound(owner, x, samples.marginal), cost, rtol=1e-9)


@pytest.mark.slow
@both_searches
@pytest.mark.parametrize(
    ("route", "right", "wrong"),
    [
        (on_cvxpy, "<= lp.affordable", "<= 0.9 * lp.affordable"),
        (on_cvxpy, "<= lp.affordable", "<= 1.1 * lp.affordable"),
        (on_cvxpy, "cp.Minimize", "cp.Maximize"),
        (on_cvxpy, "broadcast_share == 1", "broadcast_share == 0.9"),
        (on_pyomo, "<= affordable[k][i]", "<= 0.9 * affordable[k][i]"),
        (on_pyomo, "<= affordable[k][i]", "<= 1.1 * affordable[k][i]"),
        (on_pyomo, "broadcast_cost[k] * m", "0 * m"),
        (on_pyomo, "(0, eligible[k][i])", "(0, eligible[k][i] / 2)"),
    ],
)
def test_an_error_in_a_models_file_changes_its_routes_answer(
    many, route, right, wrong, monkeypatch
):
    model_file = sys.modules[route.build.__module__]
    source = Path(model_file.__file__).read_text()
    assert source.count(right) == 1
    planted = types.ModuleType(model_file.__name__)
    planted.__package__ = model_file.__package__
    exec(source.replace(right, wrong), vars(planted))
    monkeypatch.setattr(route, "build", planted.build)

    scenarios = [small(), small(energy_budget_j=0.004)]  # One relay; two and the broadcast.
    assert any(
        isinstance(found, jotrd.SolverError)
        or jotrd.judge(scenario, **found.values).cost > 1.001 * jotrd.solve(scenario).cost
        for scenario, found in zip(scenarios, many(route.shares, scenarios), strict=True)
    )
