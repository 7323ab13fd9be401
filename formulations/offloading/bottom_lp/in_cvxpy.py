"""(P1-Bottom) as a CVXPY problem; `bottom` states it and explains the scaling."""

from typing import NamedTuple

import cvxpy as cp
from numpy.typing import ArrayLike

from ..scenarios.scenario import Scenario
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
    max_share = lp.eligible.astype(float)  # (14)
    relay_share = cp.Variable(lp.relay_cost.shape, "relay_share", bounds=[0, max_share])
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
    """Build the bottom LP, the paper's problem at a fixed duration, as a CVXPY problem.

    Its variables are shares of the content, and its objective is scaled. To change the problem
    itself, write a `Model` instead.

    Args:
        scenario: The scenario.
        duration_s: One duration in seconds, or several. Each is an independent block of the LP.

    Returns:
        A named tuple with the unsolved `problem`. After `problem.solve()`, `cost.value` has the
        system cost at each duration, and `relay_s.value` has a row of relay times for each.
        `relay_share` is the variable.

    Raises:
        InputError: If the deadline or the budgets do not allow a duration, or if the costs at
            one span too many orders of magnitude for an LP solver.

    Examples:
        >>> scenario = jotrd.Scenario(bs_gain=[5e-5, 1e-6], worst_d2d_gain=8e-4, noise_dbm=-30)
        >>> lp = jotrd.cvxpy_model(scenario, 0.5)
        >>> _ = lp.problem.solve(solver="HIGHS")
        >>> print(lp.cost.value.round(3), lp.relay_s.value.round(3))
        [1.054] [[0.5 0. ]]
    """
    return build(users_bottom_lp(scenario, duration_s))
