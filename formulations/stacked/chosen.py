"""The bottom LP at durations that a user chose, and as we hand it to a user's own solver."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...basics.errors import InputError
from ...scenarios.scenario import Scenario, one_scenario
from ..coefficients import Coefficients
from .blocks import bottom_lp
from .bottom import WIDEST_COST_RANGE, BottomLP

# The span of prices, in a block's units, that HiGHS tells apart at its default tolerances.
_LEAST_PRICE, _MOST_PRICE = 1e-2, 1e18


def bottom_lp_at(scenario: Scenario, duration_s: ArrayLike) -> BottomLP:
    """The blocks at one or more durations. They allow what the judge allows."""
    model = Coefficients(one_scenario(scenario))
    try:
        durations = np.asarray(duration_s, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        durations = np.empty(0)
    if not len(durations):
        raise InputError(f"the duration must be one or more numbers, not {duration_s!r}")
    for x in durations:
        if not 0 < x <= model.accepted_until_s:
            raise InputError(
                f"the duration must be above 0 and at most {model.longest_s:.12g} s, which the "
                f"deadline and the budgets allow, not {x:.12g}"
            )
        if not np.isfinite(model.broadcast_cost(x)):
            raise InputError(f"the duration {x:g} s is so short that the power overflows")
    return bottom_lp(model, durations, as_judged=True)


def users_bottom_lp(scenario: Scenario, duration_s: ArrayLike) -> BottomLP:
    """The same with prices that any solver can take, all true, as a user may add constraints.

    Only a device that (14) bars from relaying may lack one, if it is too large to state.
    """
    lp = bottom_lp_at(scenario, duration_s)
    prices = np.where(lp.eligible, lp.relay_cost, lp.broadcast_cost[:, None])
    least, most = prices.min(axis=1), prices.max(axis=1)
    for k in np.flatnonzero((least < _LEAST_PRICE) | (most > _MOST_PRICE))[:1]:
        span = max(most[k], lp.broadcast_cost[k]) / min(least[k], lp.broadcast_cost[k])
        raise InputError(
            f"at the duration {lp.duration_s[k]:g} s the dearest sender costs {span:.0e} times "
            "the cheapest, which is more than an LP solver can tell apart; check the weakest gains"
        )
    is_stated = lp.eligible | (lp.relay_cost < WIDEST_COST_RANGE)
    return replace(lp, relay_cost=np.where(is_stated, lp.relay_cost, 0))
