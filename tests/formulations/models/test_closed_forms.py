"""The shipped closed forms, evaluated by CVXPY alone, against references that share no code."""

import numpy as np
import pytest

from jotrd.formulations.models import OWN_DATA_PROBLEMS, shipped_module
from tests.helpers.shipped_problems import OPTIMUM


@pytest.mark.slow
@pytest.mark.parametrize("name", OWN_DATA_PROBLEMS)
def test_a_closed_form_is_feasible_and_optimal(name):
    module = shipped_module(name)
    for seed in range(24):
        data = module.random_data(np.random.default_rng(seed), 1 + seed % 8)
        answer = module.closed_form(data)
        outer_scalar = [answer["sinr"]] if "sinr" in answer else []
        problem = module.cvxpy_model(data, *outer_scalar)
        for key, variable in problem.var_dict.items():
            variable.value = answer[key]

        assert problem.objective.value == pytest.approx(OPTIMUM[name](data), rel=1e-10)
        for constraint in problem.constraints:
            assert np.all(constraint.residual <= 1e-12 * np.abs(constraint.args[1].value))


@pytest.mark.parametrize("name", OWN_DATA_PROBLEMS)
def test_a_draw_is_valid_until_one_of_its_numbers_is_zero(name):
    module = shipped_module(name)
    data = module.random_data(np.random.default_rng(0), 3)
    assert module.is_valid(data)
    for key in data:
        assert not module.is_valid({**data, key: 0 * data[key]})


def test_limits_of_the_frequency_that_cross_are_not_valid():
    module = shipped_module("cpu-frequencies")
    data = module.random_data(np.random.default_rng(0), 3)
    assert not module.is_valid({**data, "min_hz": data["max_hz"].min() + 1})


def test_the_search_of_every_mode_refuses_a_large_group():
    module = shipped_module("wireless-power")
    with pytest.raises(ValueError, match="up to 16 devices"):
        module.closed_form(module.random_data(np.random.default_rng(0), 17))


def test_water_filling_switches_channels_on_by_gain_times_weight():
    module = shipped_module("water-filling")
    data = {"gain": np.array([2, 1]), "weight": np.array([1, 10]), "noise_w": 1, "total_power_w": 1}
    assert module.closed_form(data)["power_w"] == pytest.approx([0, 1])
