import pickle

import numpy as np
import pytest

import jotrd
from tests.helpers.support import small


def test_decibels_and_a_matrix_give_the_linear_worst_gains():
    matrix = [[np.nan, -30, -40], [-20, 0, -np.inf], [-10, -20, 0]]
    scenario = jotrd.Scenario(
        bs_gain_db=[-50, -60, -70], d2d_gain_db=matrix, noise_dbm=-30, max_power_dbm=20
    )
    assert scenario.worst_d2d_gain == pytest.approx([1e-4, 0, 1e-2])
    assert scenario.bs_gain == pytest.approx([1e-5, 1e-6, 1e-7], rel=1e-6, abs=0)
    assert (scenario.noise_w, scenario.max_power_w[0]) == pytest.approx((1e-6, 0.1))


def test_a_scenario_is_immutable_and_independent_of_its_input():
    gains = np.array([1e-5, 1e-6])
    scenario = jotrd.Scenario(bs_gain=gains, worst_d2d_gain=1e-3, noise_w=1e-6)
    gains[0] = 1
    for copy in (scenario, pickle.loads(pickle.dumps(scenario))):
        assert copy.bs_gain[0] == 1e-5
        with pytest.raises(ValueError, match="read-only"):
            copy.bs_gain[0] = 1


def test_replace_displaces_the_other_spelling():
    assert small().replace(noise_dbm=0).noise_w == pytest.approx(1e-3)


def test_a_batch_takes_shared_and_own_values():
    batch = jotrd.Batch(
        bs_gain=[[1e-5, 1e-6], [2e-5, 2e-6], [3e-5, 3e-6]],
        worst_d2d_gain=[1e-3, 2e-3],
        noise_w=[1e-6, 2e-6, 3e-6],
        energy_budget_j=[[0.01], [0.02], [0.03]],
    )
    last = jotrd.Scenario(
        bs_gain=[3e-5, 3e-6], worst_d2d_gain=[1e-3, 2e-3], noise_w=3e-6, energy_budget_j=0.03
    )
    assert batch[-1] == batch[1:][1] == last
    assert list(jotrd.solve_batch(batch).cost) == [jotrd.solve(each).cost for each in batch]
    with pytest.raises(IndexError):
        batch[3]


def test_a_batch_names_the_bad_scenario_and_device():
    with pytest.raises(jotrd.InputError, match="scenario 1, device '2': is not a number"):
        jotrd.Batch(bs_gain=[[1, 1], [1, np.nan]], worst_d2d_gain=1, noise_w=1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"noise_w": "loud"}, "expected real numbers"),
        ({"name": ["a", "a", "b"]}, "'a' names 2 devices"),
        ({"d2d_gain": [[0, 1], [1, 0]]}, "a 3 by 3 matrix"),
        ({"d2d_gain": [[0, 1, 1], [1]]}, "unequal lengths"),
        ({"bs_gain": []}, "at least one device"),
        ({"bs_gain": [-50, -60, -70]}, "use bs_gain_db"),
        ({"energy_budget_j": [1, 0, 1]}, "device '2': the budget covers only 0 s"),
        ({"bs_gain": [1e-5, 1e-300, 1e-5]}, "outside the supported range"),
        ({"link_weight": 1e308}, "outside the supported range"),
        ({"noise_w": 1, "noise_dbm": 1}, "not both"),
    ],
)
def test_bad_values_are_named(changes, message):
    with pytest.raises(jotrd.InputError, match=message):
        small(**changes)
