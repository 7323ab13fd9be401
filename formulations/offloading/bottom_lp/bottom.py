"""The numbers of (P1-Bottom), scaled so that HiGHS can be trusted with them.

At a fixed duration x, let s_i = z_i / x be a relay's share of the content and s_0 the
broadcast's. The paper's (13)-(15) then read

    minimise    sum relay_cost_i s_i + broadcast_cost s_0
    subject to  sum s_i + s_0 = 1                  (13)
                0 <= s_i <= eligible_i             (14)
                s_i <= affordable_i                (15)

Every matrix coefficient is 1, because HiGHS drops those near 1e-9 or 1e15 silently, and
u(x) reaches both. Durations, of one scenario or many, stack into one LP whose blocks share no
variable.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....basics.arrays import Flags, Floats, Ints
from ....basics.errors import SolverError

HIGHS_OPTIONS = {
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    # With perturbed costs, HiGHS ends in "unknown" on about one scenario in a thousand.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "presolve": "off",  # It takes longer than the simplex method does on these blocks.
}
MAX_COST_RATIO = 1e14  # HiGHS takes a cost of 1e20 as infinite.
BROADCAST = -1  # As a sender, beside the devices' numbers.
_MAX_REPAIR = 1e-7  # HiGHS's default tolerance. A larger violation is a wrong answer.
_ROUNDING = 1e-14  # Of a share that a solver worked out.


@dataclass(frozen=True, eq=False)
class BottomLP:
    """One block for each duration. Arrays are (blocks,) or (blocks, devices).

    A block's system cost is `cost_unit` times its objective, plus `fixed_cost`. Every relay has
    its true cost, which is infinite if it misses a peer.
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

    def without_useless_relays(self) -> "BottomLP":
        """The same optimum, without relays that have no budget or cost no less than broadcast."""
        useful = (self.share_limit > 0) & (self.relay_cost < self.broadcast_cost[:, None])
        return replace(self, eligible=useful, relay_cost=np.where(useful, self.relay_cost, 0))

    def within_range(self) -> "BottomLP":
        """The same optimal shares, at costs that HiGHS tells apart if the broadcast's dwarfs them.

        A broadcast that costs more than every relay carries only what they cannot, at any cost.
        """
        highest = np.where(self.eligible, self.relay_cost, 0).max(axis=1)
        costs = np.where(self.eligible, self.relay_cost, self.broadcast_cost[:, None])
        cheapest = costs.min(axis=1)
        enough = np.maximum(2 * highest, MAX_COST_RATIO * cheapest)
        broadcast_cost = np.minimum(self.broadcast_cost, enough)
        unit = np.maximum(cheapest, broadcast_cost / MAX_COST_RATIO)
        return replace(
            self,
            relay_cost=self.relay_cost / unit[:, None],
            broadcast_cost=broadcast_cost / unit,
            cost_unit=self.cost_unit * unit,
        )

    def checked(self, shares: Floats) -> Floats:
        """A solver's shares, checked outside that solver and rid of its tolerances."""
        limit = self.share_limit
        overshoot = np.maximum(shares - limit, -shares).max()
        if not max(overshoot, shares.sum(axis=1).max() - 1) <= _MAX_REPAIR:
            raise SolverError("the LP solver reported an optimum that breaks its constraints")
        shares = np.clip(shares, 0, limit)
        return np.asarray(shares / np.maximum(_total(shares), 1)[:, None])

    def relay_times(self, shares: Floats) -> Floats:
        """A solver's shares as seconds, once checked."""
        return self.checked(shares) * self.duration_s[:, None]

    def standard_form(self, shares: Floats) -> tuple[Floats, Ints]:
        """The same answer, whatever path a solver took to it, and its marginal sender.

        Rounding, and the choice among relays of equal cost, depend on what else is in the stack.
        So the most expensive relays in use take exactly what the others leave, in device order.
        """
        shares, limit = self.checked(shares), self.share_limit
        is_full = shares >= limit - _ROUNDING
        shares = np.where(is_full, limit, np.where(shares > _ROUNDING, shares, 0))

        highest_in_use = np.where(shares > 0, self.relay_cost, -np.inf).max(axis=1)
        uses_broadcast = _total(shares) < 1 - _ROUNDING
        marginal_cost = np.where(uses_broadcast, self.broadcast_cost, highest_in_use)
        is_marginal = (self.relay_cost == marginal_cost[:, None]) & (limit > 0)

        left = 1 - _total(np.where(is_marginal, 0, shares))
        room = np.where(is_marginal, limit, 0)
        taken_before = np.cumsum(room, axis=1) - room
        shares = np.where(is_marginal, np.clip(left[:, None] - taken_before, 0, limit), shares)
        return shares, np.where(is_marginal.any(axis=1), is_marginal.argmax(axis=1), BROADCAST)

    @np.errstate(over="ignore")
    def system_cost(self, shares: Floats) -> Floats:
        """The cost of feasible shares. The rounding error of their sum is not broadcast."""
        rest = 1 - _total(shares)
        rest[rest <= (np.count_nonzero(shares, axis=1) + 1) * np.finfo(float).eps] = 0
        relaying = _total(np.where(shares > 0, self.relay_cost, 0) * shares)
        return (relaying + self.broadcast_cost * rest) * self.cost_unit + self.fixed_cost

    def dual_cost(self, multiplier: Floats, blocks: Ints | slice) -> Floats:
        """The dual function at any multiplier of (13): a lower bound on these blocks' costs."""
        multiplier = np.minimum(multiplier, self.broadcast_cost[blocks])
        margin = np.maximum(multiplier[:, None] - self.relay_cost[blocks], 0)
        saving = _total(margin * (self.eligible[blocks] * self.affordable[blocks]))
        return (multiplier - saving) * self.cost_unit[blocks] + self.fixed_cost[blocks]


def _total(values: Floats) -> Floats:
    """Each row's sum from left to right, so that the zeros which pad it change no bit."""
    return np.cumsum(values, axis=1)[:, -1]
