"""From a numerical solver's nearly feasible answer to a feasible plan."""

import numpy as np

from ...basics.arrays import Floats
from ...formulations.offloading.bottom_lp.blocks import bottom_lp
from ...formulations.offloading.coefficients import Coefficients
from ...formulations.offloading.plans.evaluating import costs_of

_NUMERICAL_NOISE = 1e-6  # A share below this is the solver's way of writing zero.
# Factors on the duration, which span the tolerances of both solvers.
_DURATION_FACTORS = 1 + np.array(
    [0, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, -1e-9, -1e-8, -1e-7, -1e-6, -1e-5]
)


def round_to_feasible(
    coefficients: Coefficients, duration_s: float, shares: Floats
) -> tuple[float, float, Floats]:
    """The cost, duration and relay times nearest to `shares`, whose last entry is the broadcast's.

    Clipping at a budget or a threshold leaves a remainder to the broadcast, which can cost far
    more than the solver's tolerance. So it goes to the solver's own relays first, and the
    duration may move by up to 1e-5. Who relays stays the solver's choice.
    """
    shares = np.where(shares > _NUMERICAL_NOISE * shares.sum(), shares, 0)
    wanted = shares[:-1] / shares.sum()
    lp = bottom_lp(coefficients, np.minimum(duration_s * _DURATION_FACTORS, coefficients.longest_s))
    limit = lp.share_limit * (wanted > 0)
    granted = np.minimum(wanted, limit)
    room = limit - granted
    remainder = (wanted - granted).sum(axis=1)
    share_of_room = np.minimum(remainder / np.maximum(room.sum(axis=1), np.finfo(float).tiny), 1)
    granted += room * share_of_room[:, None]
    relay_s = lp.relay_times(granted)
    cost = costs_of(coefficients.scenario, lp.duration_s, relay_s)
    best = int(cost.argmin())
    return float(cost[best]), float(lp.duration_s[best]), relay_s[best]
