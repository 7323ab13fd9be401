"""(P1-Bottom) as a CVXPY problem; `bottom` states it and explains the scaling."""

from typing import NamedTuple

import cvxpy as cp
from numpy.typing import ArrayLike

from ...scenarios.scenario import Scenario
from .bottom import BottomLP
from .chosen import users_bottom_lp


class CvxpyModel(NamedTuple):
    """A problem, with expressions in real units to read once it is solved.

    Attributes:
        relay_share: the variable z_i / x, (durations, devices).
        relay_s: the relay times, (durations, devices).
        cost: the system cost, (durations,).
    """

    problem: cp.Problem
    relay_share: cp.Variable
    relay_s: cp.Expression
    cost: cp.Expression


def build(lp: BottomLP) -> CvxpyModel:
    """The stacked LP. Its coefficients are NumPy constants, so CVXPY compiles it only once."""
    relay_share = cp.Variable(
        lp.relay_cost.shape, "relay_share", bounds=[0, lp.eligible * 1.0]
    )  # (14)
    broadcast_share = cp.Variable(len(lp.duration_s), "broadcast_share", bounds=[0, 1])

    scaled_cost = cp.sum(cp.multiply(lp.relay_cost, relay_share), axis=1) + cp.multiply(
        lp.broadcast_cost, broadcast_share
    )
    constraints = [
        cp.sum(relay_share, axis=1) + broadcast_share == 1,  # (13)
        relay_share <= lp.affordable,  # (15)
    ]
    return CvxpyModel(
        problem=cp.Problem(cp.Minimize(cp.sum(scaled_cost)), constraints),
        relay_share=relay_share,
        relay_s=cp.multiply(lp.duration_s[:, None], relay_share),
        cost=cp.multiply(lp.cost_unit, scaled_cost) + lp.fixed_cost,
    )


def cvxpy_model(scenario: Scenario, duration_s: ArrayLike) -> CvxpyModel:
    """The bottom LP at one or more durations, as an unsolved CVXPY problem."""
    return build(users_bottom_lp(scenario, duration_s))
