"""The bottom LP at durations that a user chose, and as we hand it to a user's own solver."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ....basics.errors import InputError
from ..coefficients import Coefficients
from ..scenarios.scenario import Scenario, one_scenario
from .blocks import bottom_lp
from .bottom import MAX_COST_RATIO, BottomLP

# The range of costs, in a block's units, that HiGHS tells apart at its default tolerances.
_MIN_COST, _MAX_COST = 1e-2, 1e18


def bottom_lp_at(scenario: Scenario, duration_s: ArrayLike) -> BottomLP:
    """The blocks at one or more durations. They allow whatever counts as feasible."""
    coefficients = Coefficients(one_scenario(scenario))
    try:
        durations = np.asarray(duration_s, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        durations = np.empty(0)
    if not len(durations):
        raise InputError(f"the duration must be one or more numbers, not {duration_s!r}")
    for x in durations:
        if not 0 < x <= coefficients.accepted_until_s:
            raise InputError(
                f"the duration must be above 0 and at most {coefficients.longest_s:.12g} s, which "
                f"the deadline and the budgets allow, not {x:.12g}"
            )
        if not np.isfinite(coefficients.broadcast_cost(x)):
            raise InputError(f"the duration {x:g} s is so short that the power overflows")
    return bottom_lp(coefficients, durations, as_evaluated=True)


def users_bottom_lp(scenario: Scenario, duration_s: ArrayLike) -> BottomLP:
    """The same with costs that any solver can take, all true, as a user may add constraints.

    Only a device that (14) bars from relaying may lack one, if it is too large to state.
    """
    lp = bottom_lp_at(scenario, duration_s)
    costs = np.where(lp.eligible, lp.relay_cost, lp.broadcast_cost[:, None])
    for x, block, broadcast_cost in zip(lp.duration_s, costs, lp.broadcast_cost, strict=True):
        if block.min() < _MIN_COST or block.max() > _MAX_COST:
            ratio = max(block.max(), broadcast_cost) / min(block.min(), broadcast_cost)
            raise InputError(
                f"at the duration {x:g} s the most expensive sender costs {ratio:.0e} times the "
                "cheapest, which is more than an LP solver can tell apart; check the weakest gains"
            )
    is_stated = lp.eligible | (lp.relay_cost < MAX_COST_RATIO)
    return replace(lp, relay_cost=np.where(is_stated, lp.relay_cost, 0))
