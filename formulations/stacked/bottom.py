"""The numbers of (P1-Bottom), scaled so that HiGHS can be trusted with them.

At a fixed duration x, let s_i = z_i / x be a relay's share of the content and s_0 the
broadcast's. The paper's (13)-(15) then read

    minimise    sum relay_cost_i s_i + broadcast_cost s_0
    subject to  sum s_i + s_0 = 1                  (13)
                0 <= s_i <= eligible_i             (14)
                s_i <= affordable_i                (15)

Every matrix coefficient is 1, because HiGHS drops those near 1e-9 or 1e15 without a word, and
u(x) reaches both. Durations, of one scenario or many, stack into one LP whose blocks share no
variable.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...basics.errors import SolverError
from ...scenarios.parameters import Flags, Floats, Ints

HIGHS_OPTIONS = {
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    # With perturbed costs, HiGHS ends in "unknown" on about one scenario in a thousand.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "presolve": "off",  # It takes longer than the simplex method does on these blocks.
}
WIDEST_COST_RANGE = 1e14  # HiGHS takes a cost of 1e20 as infinite.
BROADCAST = -1  # As a sender, beside the devices' numbers.
_LARGEST_REPAIR = 1e-7
_ROUNDING = 1e-14  # Of a share that a solver worked out.


@dataclass(frozen=True, eq=False)
class BottomLP:
    """One block for each duration. Arrays are (blocks,) or (blocks, devices).

    A block's system cost is `cost_unit` times its objective, plus `fixed_cost`. Every relay has
    its true price, which is infinite if it misses a peer.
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
        """The same optimum, with those barred that have no budget or cannot undercut broadcast."""
        useful = (self.share_limit > 0) & (self.relay_cost < self.broadcast_cost[:, None])
        return replace(self, eligible=useful, relay_cost=np.where(useful, self.relay_cost, 0))

    def within_range(self) -> "BottomLP":
        """The same optimal shares, at costs that HiGHS tells apart if the broadcast's dwarfs them.

        A broadcast that is dearer than every relay carries only what they cannot, at any price.
        """
        dearest = np.where(self.eligible, self.relay_cost, 0).max(axis=1)
        cheapest = np.where(self.eligible, self.relay_cost, self.broadcast_cost[:, None]).min(
            axis=1
        )
        enough = np.maximum(2 * dearest, WIDEST_COST_RANGE * cheapest)
        broadcast_cost = np.minimum(self.broadcast_cost, enough)
        unit = np.maximum(cheapest, broadcast_cost / WIDEST_COST_RANGE)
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
        if not max(overshoot, shares.sum(axis=1).max() - 1) <= _LARGEST_REPAIR:
            raise SolverError("the LP solver reported an optimum that breaks its constraints")
        shares = np.clip(shares, 0, limit)
        return np.asarray(shares / np.maximum(_total(shares), 1)[:, None])

    def relay_times(self, shares: Floats) -> Floats:
        """A solver's shares as seconds, once checked."""
        return self.checked(shares) * self.duration_s[:, None]

    def standard_form(self, shares: Floats) -> tuple[Floats, Ints]:
        """The same answer, whatever path a solver took to it, and the dearest sender that it uses.

        Rounding, and the choice among relays of one price, depend on what else is in the stack.
        So the dearest price takes exactly what the others leave, in the order of the devices.
        """
        shares, limit = self.checked(shares), self.share_limit
        shares = np.where(shares < limit - _ROUNDING, shares * (shares > _ROUNDING), limit)
        price = np.where(shares > 0, self.relay_cost, -np.inf)
        dearest = np.where(_total(shares) < 1 - _ROUNDING, self.broadcast_cost, price.max(axis=1))
        tied = (self.relay_cost == dearest[:, None]) & (limit > 0)
        left, room = 1 - _total(shares * ~tied), limit * tied
        taken_before = np.cumsum(room, axis=1) - room
        shares = np.where(tied, np.clip(left[:, None] - taken_before, 0, limit), shares)
        return shares, np.where(tied.any(axis=1), tied.argmax(axis=1), BROADCAST)

    @np.errstate(over="ignore")
    def system_cost(self, shares: Floats) -> Floats:
        """The cost of feasible shares. As for the judge, the sum's rounding is no broadcast."""
        rest = 1 - _total(shares)
        rest *= rest > (np.count_nonzero(shares, axis=1) + 1) * np.finfo(float).eps
        relaying = _total(np.where(shares > 0, self.relay_cost, 0) * shares)
        return (relaying + self.broadcast_cost * rest) * self.cost_unit + self.fixed_cost

    def dual_cost(self, multiplier: Floats, blocks: Ints | slice) -> Floats:
        """A cost that these blocks cannot go below: the dual function, at any price of (13)."""
        multiplier = np.minimum(multiplier, self.broadcast_cost[blocks])
        margin = np.maximum(multiplier[:, None] - self.relay_cost[blocks], 0)
        saving = _total(margin * (self.eligible[blocks] * self.affordable[blocks]))
        return (multiplier - saving) * self.cost_unit[blocks] + self.fixed_cost[blocks]


def _total(values: Floats) -> Floats:
    """Each row's sum from left to right, so that the zeros which pad it change no bit."""
    return np.cumsum(values, axis=1)[:, -1]
