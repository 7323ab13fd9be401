"""The numbers of (P1-Bottom), scaled so that HiGHS can be trusted with them.

At a fixed duration x, let s_i = z_i / x be a relay's share of the content and s_0 the
broadcast's. The paper's (13)-(15) then read

    minimise    sum relay_cost_i s_i + broadcast_cost s_0
    subject to  sum s_i + s_0 = 1                  (13)
                0 <= s_i <= eligible_i             (14)
                s_i <= affordable_i                (15)

Every matrix coefficient is 1, because HiGHS drops those near 1e-9 or 1e15 without a word, and
u(x) reaches both. Several durations stack into one LP whose blocks share no variable.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...basics.errors import InputError, SolverError
from ...scenarios.parameters import Flags, Floats
from ...scenarios.scenario import Scenario
from ..coefficients import Coefficients

HIGHS_OPTIONS = {
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    # With perturbed costs, HiGHS ends in "unknown" on about one scenario in a thousand.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "presolve": "off",  # It takes longer than the simplex method does on these blocks.
}
_WIDEST_COST_RANGE = 1e14  # HiGHS takes a cost of 1e20 as infinite.
_LARGEST_REPAIR = 1e-7


@dataclass(frozen=True, eq=False)
class BottomLP:
    """One block for each duration. Arrays are (durations,) or (durations, devices).

    A block's system cost is `cost_unit` times its objective, plus `fixed_cost`.
    """

    duration_s: Floats
    relay_cost: Floats
    broadcast_cost: Floats
    eligible: Flags
    affordable: Floats
    cost_unit: Floats
    fixed_cost: Floats

    @property
    def share_limit(self) -> Floats:
        """The most that (14) and (15) together allow each relay."""
        return np.minimum(self.eligible, self.affordable)

    def relay_times(self, shares: Floats) -> Floats:
        """A solver's shares as seconds, after checking them outside that solver."""
        overshoot = np.maximum(shares - self.share_limit, -shares).max()
        if not max(overshoot, shares.sum(axis=1).max() - 1) <= _LARGEST_REPAIR:
            raise SolverError("the LP solver reported an optimum that breaks its constraints")
        shares = np.clip(shares, 0, self.share_limit)
        relay_s: Floats = shares * (self.duration_s / np.maximum(shares.sum(axis=1), 1))[:, None]
        return relay_s


def bottom_lp(model: Coefficients, duration_s: Floats) -> BottomLP:
    """The blocks at durations in (0, X_up] whose broadcast cost is finite."""
    scenario, x = model.scenario, duration_s[:, None]
    snr = model.snr(x)
    eligible = x >= model.threshold_s
    broadcast_price = snr * model.broadcast_price
    with np.errstate(all="ignore"):
        relay_price = np.where(eligible, snr * model.relay_price + model.circuit_price, np.inf)
        spare_j = np.maximum(scenario.energy_budget_j - scenario.receive_power_w * x, 0)
        affordable = spare_j / ((snr * model.relay_power_w + scenario.circuit_power_w) * x)

    # Each block's cheapest sender costs 1, so the tolerances are relative to that block's cost.
    cheapest = np.minimum(relay_price.min(axis=1, keepdims=True), broadcast_price)
    unit = np.maximum(cheapest, broadcast_price / _WIDEST_COST_RANGE)
    return BottomLP(
        duration_s=duration_s,
        # A sender dearer than broadcast is never used, however much dearer it is.
        relay_cost=np.minimum(relay_price, 2 * broadcast_price) / unit,
        broadcast_cost=(broadcast_price / unit)[:, 0],
        eligible=eligible,
        affordable=np.fmin(affordable, 2),  # Beyond 1 it cannot bind.
        cost_unit=unit[:, 0] * duration_s,
        fixed_cost=model.time_price * duration_s,
    )


def checked_bottom_lp(scenario: Scenario, duration_s: ArrayLike) -> BottomLP:
    """`bottom_lp` for one or more durations that a user chose."""
    model = Coefficients(scenario)
    durations = np.atleast_1d(np.asarray(duration_s, dtype=np.float64)).ravel()
    for x in durations:
        if not 0 < x <= model.longest_s:
            raise InputError(
                f"the duration must be above 0 and at most {model.longest_s:.9g} s, which the "
                f"deadline and the budgets allow, not {x:g}"
            )
        if not np.isfinite(model.broadcast_cost(x)):
            raise InputError(f"the duration {x:g} s is so short that the power overflows")
    return bottom_lp(model, durations)
