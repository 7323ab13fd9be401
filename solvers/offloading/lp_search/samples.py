"""The bottom LP solved at chosen durations of many scenarios, and what its answers rule out."""

import math
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ....basics.arrays import Flags, Floats, Ints
from ....basics.errors import SolverError, positive_number
from ....formulations.answers import Answer
from ....formulations.offloading.bottom_lp.blocks import Stack
from ....formulations.offloading.bottom_lp.bottom import BROADCAST, BottomLP
from ....formulations.offloading.coefficients import Coefficients
from ....formulations.offloading.plans.plan import plan_answer

BottomSolver = Callable[[BottomLP], Floats]

_VALUES_AT_ONCE = 20_000  # The simplex method slows down on larger stacks, and NumPy too.


class Samples:
    """Each scenario's cheapest plan so far. `owner` arrays number the scenarios.

    Attributes:
        cost: (scenarios,), the cost of that plan.
        marginal: (scenarios, devices + 1), the senders that were the most expensive one in use in
            some answer, with the broadcast last. Such a sender's cost is the multiplier of (13).
    """

    def __init__(
        self,
        coefficients: Sequence[Coefficients],
        stack: Stack,
        bottom: BottomSolver,
        limit_s: object,
    ) -> None:
        self.coefficients, self._stack, self._bottom = coefficients, stack, bottom
        self.cost: Floats = np.full(len(coefficients), np.inf)
        self.marginal: Flags = np.zeros((len(coefficients), stack.devices + 1), bool)
        self._duration_s = np.zeros(len(coefficients))
        self._shares = np.zeros((len(coefficients), stack.devices))
        self._was_stopped = np.zeros(len(coefficients), bool)
        self._stop_at = math.inf
        if limit_s is not None:  # Scenarios that search in step pool their time.
            pooled_s = len(coefficients) * positive_number("time_limit_s", limit_s)
            self._stop_at = time.monotonic() + pooled_s

    def must_stop(self, owner: Ints) -> bool:
        """Whether time is up for these scenarios. It never is before each has a plan."""
        if time.monotonic() <= self._stop_at or (self.cost[owner] == np.inf).any():
            return False
        self._was_stopped[owner] = True
        return True

    def solve(self, owner: Ints, duration_s: Floats) -> Floats:
        """The LP's cost at each duration; infinite once time is up. No power may overflow."""
        costs = np.full(len(owner), np.inf)
        for part in self._parts(len(owner)):
            own = owner[part]
            if self.must_stop(own):
                continue
            lp = self._stack.blocks(own, duration_s[part]).without_useless_relays()
            shares, marginal = lp.standard_form(self._bottom(lp.within_range()))
            costs[part] = cost = lp.system_cost(shares)
            self.marginal[own, marginal] = True
            best = lowest(own, cost, 1)
            best = best[cost[best] < self.cost[own[best]]]
            self.cost[own[best]], self._shares[own[best]] = cost[best], shares[best]
            self._duration_s[own[best]] = lp.duration_s[best]
        return costs

    @np.errstate(all="ignore")
    def lower_bound(self, owner: Ints, duration_s: Floats, senders: Flags) -> Floats:
        """A lower bound on the LP's cost at each duration, by weak duality; infinite on overflow.

        The multipliers tried are the least cost, and those of `senders`, shaped like `marginal`.
        The bound is the cost itself wherever one of them would be the LP's own.
        """
        bounds, count = np.empty(len(owner)), senders.sum(axis=1)
        in_turn = np.argsort(~senders, axis=1, kind="stable")
        in_turn[in_turn == self._stack.devices] = BROADCAST
        for part in self._parts(len(owner)):
            own = owner[part]
            lp = self._stack.blocks(own, duration_s[part])
            costs = np.column_stack([lp.relay_cost, lp.broadcast_cost])
            least = np.where(lp.eligible, lp.relay_cost, np.inf).min(axis=1)
            bound = np.minimum(least, lp.broadcast_cost) * lp.cost_unit + lp.fixed_cost
            for turn in range(count[own].max()):
                has_more = count[own] > turn
                blocks = slice(None) if has_more.all() else np.flatnonzero(has_more)
                multiplier = costs[np.arange(len(own)), in_turn[own, turn]][blocks]
                bound[blocks] = np.fmax(bound[blocks], lp.dual_cost(multiplier, blocks))
            bounds[part] = np.where(np.isnan(bound), np.inf, bound)
        return bounds

    def answers(self) -> list[Answer]:
        """The cheapest plan sampled for each scenario."""
        if (self.cost == np.inf).any():
            raise SolverError("the power overflows at every duration tried")
        rows = zip(
            self.coefficients, self._duration_s, self._shares, self._was_stopped, strict=True
        )
        return [
            plan_answer(
                float(x), x * shares[: each.scenario.devices], "time_limit" if late else "finished"
            )
            for each, x, shares, late in rows
        ]

    def _parts(self, blocks: int) -> Iterator[slice]:
        step = max(1, _VALUES_AT_ONCE // self._stack.devices)
        return (slice(start, start + step) for start in range(0, blocks, step))


def lowest(owner: Ints, values: Floats, count: Ints | int) -> Ints:
    """The places of each scenario's `count` lowest values, in order. `count` may be an array."""
    order = np.lexsort((values, owner))
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.searchsorted(owner[order], owner[order])
    return np.flatnonzero(rank < count)
