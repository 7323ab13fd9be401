"""Checks must not mislead."""

import json

import numpy as np
import pandas as pd
import pytest

import jotrd
from tests.helpers.support import KINK, small, some_scenarios

NAMES = ["a", "b", "c"]


def rounded(plan, decimals=4):
    times = plan.relay_s.round(decimals).tolist()
    return {"duration_s": round(plan.duration_s, decimals), "relay_s": times}


def test_a_failed_check_is_false():
    assert not jotrd.check(small(), {"duration_s": 0.17, "relay_s": [0.17, 0, 0]})
    assert jotrd.check(small(), jotrd.solve(small()).to_dict())


def test_editing_a_plans_times_leaves_its_figures_those_of_its_cost():
    plan, untouched = jotrd.solve(small()), jotrd.solve(small())
    plan.relay_s[:] = [0, 0.9, 0]
    plan.device_energy_j[:] = 0
    assert plan.bs_cost + plan.device_cost.sum() + plan.link_cost == pytest.approx(plan.cost)
    assert (plan.violations, list(plan.relay_power_w)) == ([], list(untouched.relay_power_w))
    assert not jotrd.judge(small(), plan.duration_s, plan.relay_s).feasible
    with pytest.raises(jotrd.InputError, match="is infeasible"):
        jotrd.certify(plan)


@pytest.mark.parametrize("noise_s", [1e-14, -1e-14])
def test_the_checker_allows_the_noise_that_the_judge_does(noise_s):
    scenario = small(max_power_w=[0.1, 0.1, 1e-6])
    best = jotrd.solve(scenario)
    plan = jotrd.judge(scenario, best.duration_s, best.relay_s + np.array([0, 0, noise_s]))
    assert plan.feasible
    assert jotrd.check(scenario, jotrd.certify(plan)).reasons == []


def test_rounding_is_named_and_can_be_allowed_for():
    rejected = 0
    for scenario in some_scenarios(45):
        claim = rounded(jotrd.solve(scenario))
        found = jotrd.check(scenario, claim)
        rejected += not found
        assert found or "explains this; --decimals" in found.note
        assert jotrd.check(scenario, claim, decimals=4)
    assert rejected > 10


def test_rounding_is_allowed_for_another_optimum_than_ours():
    scenario = small(bs_gain=[5e-5, 5e-5, 1e-6], worst_d2d_gain=8e-4, max_power_w=0.02)
    x = jotrd.solve(scenario).duration_s
    claim = rounded(jotrd.judge(scenario, x, [x / 3, 2 * x / 3, 0]))
    assert not jotrd.check(scenario, claim)
    assert jotrd.check(scenario, claim, decimals=4)


def test_rounding_excuses_nothing_else(cli, write):
    near_miss = write("p.json", '{"duration_s": 0.1971, "relay_s": [0.1971, 0, 0]}')
    done = cli("check", KINK, near_miss, "--decimals", 4)
    assert (done.status, "ounding" in cli("check", KINK, near_miss).out) == (1, False)
    right = write("p.json", '{"duration_s": 0.1973, "relay_s": [0.1973, 0, 0], "cost": 0.551}')
    assert "--decimals 4 allows for it" in cli("check", KINK, right).out
    assert cli("check", KINK, right, "--decimals", 4).status == 0


@pytest.mark.parametrize("key", ["cost", "objective"])
def test_a_stated_objective_is_checked_under_either_name(key):
    best = jotrd.solve(small())
    assert jotrd.check(small(), best.variables | {key: best.cost})
    (reason,) = jotrd.check(small(), best.variables | {key: 1.00001 * best.cost}).reasons
    assert reason.startswith(f"the stated {key} is")


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ({"names": NAMES[::-1]}, "lists the devices in another order"),
        ({"order": NAMES[::-1]}, "lists the devices in another order"),
        ({"costs": 1.0}, "did you mean 'cost'"),
        ({"variables": {"relay_s": [0, 0, 0]}}, "relay_s and variables.relay_s differ"),
    ],
)
def test_a_key_that_may_change_the_answer_is_not_dropped(extra, words):
    scenario = small(name=NAMES)
    with pytest.raises(jotrd.InputError, match=words):
        jotrd.check(scenario, jotrd.solve(scenario).variables | extra)


def test_only_keys_that_are_not_ours_get_a_warning(cli, write):
    ours = write("ours.json", cli("solve", KINK, "--json", "--explain").out)
    assert cli("check", KINK, ours)[::2] == (0, "")
    other = write("other.json", json.dumps(rounded(jotrd.solve(small()), 15) | {"author": "me"}))
    status, _, err = cli("check", KINK, other)
    assert status == 0
    assert "not read: author" in err


@pytest.mark.slow
def test_a_variants_other_variables_are_read():
    best = jotrd.solve(small(), model="few-relays")
    others = dict.fromkeys(
        best.variables.keys() - {"duration_s", "relay_s", "broadcast_s"}, (0, 0, 0)
    )
    assert jotrd.check(small(), best.to_dict(), model="few-relays")
    assert not jotrd.check(small(), best.variables | others, model="few-relays")


@pytest.mark.slow
def test_two_copies_of_a_models_variable_must_agree():
    data = jotrd.draw(model="water-filling")[0]
    best = jotrd.solve(data, model="water-filling")
    assert jotrd.check(data, best.to_dict() | best.variables, model="water-filling")
    with pytest.raises(jotrd.InputError, match=r"power_w and variables\.power_w differ"):
        jotrd.check(data, best.to_dict() | {"power_w": 0 * data["gain"]}, model="water-filling")


@pytest.mark.slow
def test_an_objective_alone_is_compared_but_not_called_feasible():
    data = jotrd.draw(model="water-filling")[0]
    objective = jotrd.solve(data, model="water-filling").objective
    found = jotrd.check(data, {"objective": objective}, model="water-filling")
    assert (found.ok, found.has_variables, found.to_dict()["feasible"]) == (True, False, None)
    assert not jotrd.check(data, {"objective": 1.0001 * objective}, model="water-filling")


@pytest.mark.slow
def test_an_answer_is_taken_from_a_workspace_by_name(tmp_path):
    from scipy.io import savemat

    data, path = jotrd.draw(model="water-filling")[0], tmp_path / "all.mat"
    power_w = jotrd.solve(data, model="water-filling").variables["power_w"]
    for factor in (1, 0.999):
        savemat(path, data | {"power_w": factor * power_w, "title": "run 1", "cost": np.nan})
        assert jotrd.check(data, path, model="water-filling").ok == (factor == 1)
    savemat(path, {"result": jotrd.solve(small()).variables, "title": "run 1"})
    assert jotrd.check(small(), path)


def test_a_plans_names_and_labels_are_followed():
    scenario = small(name=NAMES)
    best = jotrd.solve(scenario)
    x, times = best.duration_s, best.relay_s.tolist()
    assert jotrd.check(scenario, {"duration_s": x, "relay_s": times[::-1], "name": NAMES[::-1]})
    assert jotrd.judge(scenario, x, pd.Series(times, NAMES)[::-1]).cost == best.cost
    with pytest.raises(jotrd.InputError, match="'z' is not one of the devices"):
        jotrd.check(scenario, {"duration_s": x, "relay_s": times, "name": ["a", "b", "z"]})
    with pytest.raises(jotrd.InputError, match="masked"):
        jotrd.judge(scenario, x, np.ma.array(times, mask=[0, 1, 0]))


@pytest.mark.parametrize(
    "call",
    [
        lambda batch: jotrd.judge(batch, 1, [0, 0, 0]),
        lambda batch: jotrd.check(batch, {"duration_s": 1, "relay_s": [0, 0, 0]}),
        lambda batch: jotrd.export(batch, 1, "never.lp"),
        lambda batch: jotrd.pyomo_model(batch, 1),
        lambda batch: jotrd.cvxpy_model(batch, 1),
        jotrd.compare,
        jotrd.marginal_values,
    ],
)
def test_a_batch_is_not_taken_for_its_first_scenario(call):
    with pytest.raises(TypeError, match="expected a Scenario, not Batch"):
        call(jotrd.draw(2, devices=3))


def test_a_batch_of_one_is_still_judged():
    batch, plan = jotrd.draw(devices=3), (1, [0, 0, 0])
    assert jotrd.judge(batch, *plan).cost == jotrd.judge(batch[0], *plan).cost


def test_a_cost_of_400_digits(cli, write):
    plan = json.dumps(jotrd.solve(small()).to_dict() | {"cost": 10**400})
    assert cli("check", KINK, write("p.json", plan)).status in (1, 2)
    assert not jotrd.check(small(), json.loads(plan))


def test_an_output_never_replaces_the_solver(refused, write):
    code = write("good.py", "import jotrd\nsolve = jotrd.solve\n")
    assert "Python code" in refused(
        "solve", KINK, "--solver", "good.py:solve", "--certificate", code
    )
    assert code.read_text().startswith("import")
    assert "two outputs" in refused("solve", KINK, "--certificate", "a.png", "--plot", "a.png")
