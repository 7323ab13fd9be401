"""The search over a range that the user states, where nothing is known of the objective's shape."""

import cvxpy as cp
import numpy as np
import pytest

import jotrd
from jotrd.solvers.any_model.inner_problem import Sample
from jotrd.solvers.any_model.ranges import _Interval
from jotrd.solvers.any_model.refining import refine
from jotrd.solvers.any_model.sampling import Sampling
from tests.helpers.own_problems import model_of


def least(function, low, high):
    interval = _Interval(low, high)

    def sample(x, **_):
        cost = function((interval.scalar(x) - low) / (high - low))
        return Sample(cost, 0.0, 0, relaxed_cost=cost)

    sampling = Sampling(sample)
    interval.survey(sampling)
    assert refine(sampling, interval.guesses, has_known_shape=interval.has_known_shape) == 0
    return sampling.costs.min()


def bump(share, centre, width):
    return max(1 - ((share - centre) / width) ** 2, 0)


@pytest.mark.parametrize("ends", [(0, 5000), (-3, 1), (2.4e9, 2.41e9), (1, 4)])
@pytest.mark.parametrize("centre", [0.333, 0.77, 0.91])
def test_a_dip_as_wide_as_the_stated_resolution_is_found(ends, centre):
    def cost(share):
        return -bump(share, 0.1, 0.1) - 2 * bump(share, centre, 0.0105)

    assert least(cost, *ends) == pytest.approx(-2, rel=1e-7)


def test_several_local_optima_double_the_resolution():
    def cost(share):
        return -bump(share, 0.1, 0.1) - bump(share, 0.4, 0.1) / 2 - 2 * bump(share, 0.77, 0.0055)

    assert least(cost, 0, 1) == pytest.approx(-2, rel=1e-7)


@pytest.mark.parametrize("ends", [(0, 1), (2.4e9, 2.41e9)])
@pytest.mark.parametrize(
    "dip",
    [lambda away: 2 * abs(away) ** 0.6, lambda away: 0.1 - 0.1 / (1 + (away / 2e-4) ** 2)],
    ids=["cusp", "resonance"],
)
def test_a_local_optimum_that_looks_worse_is_refined_too(ends, dip):
    def cost(share):
        return min(1 + (share - 0.2) ** 2, 0.999 + dip(share - 0.8888))

    assert least(cost, *ends) == pytest.approx(0.999, rel=1e-6)


def falling(t):
    y = cp.Variable(name="y")
    return cp.Problem(cp.Minimize(y), [y >= 9 - t])


def up_to_two(t):
    y = cp.Variable(name="y")
    return cp.Problem(cp.Minimize(y), [y >= 9 - t, y >= 7])


def undefined_beyond_two(t):
    if t > 2:
        raise ValueError("too large")
    return falling(t)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("build", "ends", "data", "end"),
    [
        (falling, (1, 2), {"limit": 5}, "upper"),
        (lambda t: falling(-t), (1, 2), {"limit": 2}, "lower"),
        (falling, (1, 2), {"limits": np.array([3, 2])}, None),
        (falling, (0, 1), {"limit": 5}, None),
        (lambda t: falling(-t), (0, 2), {"limit": 5}, None),
        (up_to_two, (1, 2), {"limit": 5}, None),
        (undefined_beyond_two, (1, 2), {"limit": 5}, None),
    ],
    ids=["upper", "lower", "in the data", "a share", "zero", "no better beyond", "undefined"],
)
def test_a_best_value_at_a_guessed_end_gives_a_warning(monkeypatch, build, ends, data, end):
    monkeypatch.setattr("jotrd.solvers.any_model.refining.MAX_SCANNED", 0)  # To save time.
    found = jotrd.solve(data, model=model_of(build, search_range=lambda data: ends), points=3)
    assert found.status == ("inaccurate" if end else "finished")
    assert end is None or f"the {end} end of the search range" in found.warning
