"""The searches in bulk: their accuracy, their independence, and what a failure touches."""

import sys
import tracemalloc
import types
from pathlib import Path

import numpy as np
import pytest

import jotrd
from jotrd.formulations.coefficients import Coefficients
from jotrd.formulations.stacked.blocks import Stack
from jotrd.solvers.paper import greedy
from jotrd.solvers.search import on_cvxpy, on_highs, on_pyomo, searches
from jotrd.solvers.search.samples import Samples
from support import small, some_scenarios

both_searches = pytest.mark.parametrize("many", [searches.grid_many, searches.bounded_many])


def judged(scenarios, proposals):
    return [jotrd.judge(s, *proposal[:2]) for s, proposal in zip(scenarios, proposals, strict=True)]


def numbers(proposals):
    return [(proposal.duration_s, list(proposal.relay_s)) for proposal in proposals]


@both_searches
def test_the_gap_on_every_family(many):
    scenarios = [*some_scenarios(450, seed=2), *some_scenarios(150, 2, ["circuit"])]
    for plan in judged(scenarios, many(on_highs.shares, scenarios)):
        assert plan.feasible
        assert plan.cost <= jotrd.solve(plan.scenario).cost * (1 + 1e-11)


@both_searches
@pytest.mark.parametrize("bottom", [on_cvxpy, on_pyomo, on_highs, greedy])
def test_an_answer_does_not_depend_on_its_companions(many, bottom):
    scenarios = [*some_scenarios(18, seed=4), *some_scenarios(6, 4, ["ties"])]
    together = numbers(many(bottom.shares, scenarios))
    assert numbers(many(bottom.shares, scenarios[::-2])) == together[::-2]
    assert numbers(many(bottom.shares, scenarios[-1:])) == together[-1:]


@both_searches
def test_a_broadcast_whose_cost_dwarfs_the_relays(many):
    batch = jotrd.draw(30, energy_budget_j=0.03)
    scenarios = batch.replace(bs_gain=np.where(np.arange(10) == 3, 1e-32, batch.bs_gain))
    for plan in judged(scenarios, many(on_highs.shares, scenarios)):
        assert plan.cost <= jotrd.solve(plan.scenario).cost * (1 + 1e-9)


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
    assert fits.duration_s == 0.3
    assert isinstance(too_short, jotrd.InputError)


@both_searches
def test_every_scenario_has_a_plan_when_time_is_up(many):
    scenarios = some_scenarios(9, families=["kinks"])
    found = many(greedy.shares, scenarios, time_limit_s=1e-9)
    assert all(plan.feasible for plan in judged(scenarios, found))
    assert "time_limit" in {proposal.status for proposal in found}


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
        or jotrd.judge(scenario, *found[:2]).cost > 1.001 * jotrd.solve(scenario).cost
        for scenario, found in zip(scenarios, many(route.shares, scenarios), strict=True)
    )
