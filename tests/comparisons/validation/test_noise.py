"""Noise in an answer neither refutes a right formula nor lets a wrong one pass."""

import cvxpy as cp
import numpy as np
import pytest

import jotrd
from tests.helpers.own_problems import model_of


def compared(build, *answers):
    solvers = [lambda data, answer=answer: answer for answer in answers]
    return jotrd.compare({}, solvers, model=model_of(build))


@pytest.mark.parametrize("never", [1e12, 1e308])
def test_a_huge_entry_does_not_make_a_wrong_answer_the_reference(never):
    def schedule():
        start, took = cp.Variable(3, "start", nonneg=True), cp.Variable(2, "took")
        in_order = (start[1:] >= start[:-1] + took).set_label("in_order")
        return cp.Problem(cp.Minimize(start[1] + took[1]), [in_order, took >= np.array([2, 1])])

    right, wrong = compared(
        schedule, *({"start": [0, second, never], "took": [2, 1]} for second in (2, 0))
    )
    assert (right.outcome, wrong.outcome) == ("optimal", "infeasible")
    assert "in_order[0]" in wrong.verdict


def test_a_leakage_of_zero_is_optimal_whatever_its_last_digits():
    rng = np.random.default_rng(2)
    channels = 1e-5 * (rng.normal(size=(3, 4)) + 1j * rng.normal(size=(3, 4)))

    def leakage():
        w = cp.Variable(4, "w", complex=True)
        return cp.Problem(cp.Minimize(cp.sum_squares(channels[1:] @ w)), [channels[0] @ w == 1])

    beams, shares = np.linalg.pinv(channels), (0, 1e-14, 1e-6)
    results = compared(leakage, *({"w": beams[:, 0] + each * beams[:, 1]} for each in shares))
    assert [each.outcome for each in results] == ["optimal", "optimal", "suboptimal"]


def test_a_remainder_of_zero_is_optimal_whatever_its_last_digits():
    def backlog():
        sent, unsent = cp.Variable(name="sent"), cp.Variable(name="unsent", nonneg=True)
        return cp.Problem(cp.Minimize(unsent), [sent + unsent >= 4e6, sent <= 1e7])

    rests = (1e-9, -1e-9, 1, -1)
    results = compared(backlog, *({"sent": 4e6 - each, "unsent": each} for each in rests))
    assert [each.outcome for each in results] == ["optimal", "optimal", "suboptimal", "infeasible"]


def test_a_steep_penalty_does_not_make_a_small_cost_zero():
    def energy():
        power = cp.Variable(name="power", nonneg=True)
        return cp.Problem(cp.Minimize(1e-6 * power + 1e9 * cp.pos(1 - power)))

    results = compared(energy, {"power": 1}, {"power": 50})
    assert [each.outcome for each in results] == ["optimal", "suboptimal"]


def test_huge_entries_do_not_excuse_what_an_answer_gains():
    def span():
        times = cp.Variable(2, "times")
        return cp.Problem(cp.Minimize(times[1] - times[0]), [times[1] - times[0] >= 1e-3])

    results = compared(span, {"times": [0, 1e-3]}, {"times": [1.7e9, 1.7e9]})
    assert [each.outcome for each in results] == ["optimal", "infeasible"]
