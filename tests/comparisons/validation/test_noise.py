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
