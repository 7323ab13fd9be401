"""Scenarios side by side, from which the blocks of the bottom LP are cut."""

from collections.abc import Sequence

import numpy as np

from ....basics.arrays import Floats, Ints
from ..coefficients import Coefficients
from .bottom import MAX_COST_RATIO, BottomLP


class Stack:
    """The coefficients of many scenarios. Smaller groups are padded with devices that never relay.

    With `as_evaluated`, a device is eligible wherever a plan may use it. That is for durations
    that come from outside; a search that tries each threshold itself needs no such allowance.
    """

    def __init__(self, coefficients: Sequence[Coefficients], *, as_evaluated: bool = False) -> None:
        self.devices = max(each.scenario.devices for each in coefficients)
        self._settings = np.array(
            [(c.nat_s, c.broadcast_unit_cost, c.cost_per_s) for c in coefficients]
        ).T
        self._columns = np.ones((7, len(coefficients), self.devices))
        self._columns[:2] = np.inf
        for k, each in enumerate(coefficients):
            scenario = each.scenario
            self._columns[:, k, : scenario.devices] = (
                each.accepted_from_s if as_evaluated else each.threshold_s,
                each.relay_unit_cost,
                each.circuit_cost_per_s,
                each.relay_power_w,
                scenario.circuit_power_w,
                scenario.receive_power_w,
                scenario.energy_budget_j,
            )

    @np.errstate(all="ignore")
    def blocks(self, owner: Ints, duration_s: Floats) -> BottomLP:
        """A block for each duration, of the scenario that `owner` numbers.

        Where the power overflows, its `broadcast_cost` is NaN.
        """
        x = duration_s[:, None]
        nat_s, broadcast_unit_cost, cost_per_s = self._settings[:, owner, None]
        from_s, relay_unit_cost, circuit_cost_per_s, power_w, circuit_w, receive_w, budget_j = (
            column[owner] for column in self._columns
        )
        snr, eligible = np.expm1(nat_s / x), x >= from_s
        relay_cost = snr * relay_unit_cost + circuit_cost_per_s
        broadcast_cost = snr * broadcast_unit_cost
        affordable = np.maximum(budget_j - receive_w * x, 0) / ((snr * power_w + circuit_w) * x)

        # Each block's cheapest sender costs 1, so the tolerances are relative to that block's cost.
        cheapest = np.where(eligible, relay_cost, broadcast_cost).min(axis=1, keepdims=True)
        unit = np.clip(cheapest, broadcast_cost / MAX_COST_RATIO, broadcast_cost)
        return BottomLP(
            duration_s=duration_s,
            relay_cost=relay_cost / unit,
            broadcast_cost=(broadcast_cost / unit)[:, 0],
            eligible=eligible,
            affordable=np.fmin(affordable, 2),  # Beyond 1 it cannot bind.
            cost_unit=(unit * x)[:, 0],
            fixed_cost=(cost_per_s * x)[:, 0],
        )


def bottom_lp(
    coefficients: Coefficients, duration_s: Floats, *, as_evaluated: bool = False
) -> BottomLP:
    """One scenario's blocks, at durations in (0, X_up] whose broadcast cost is finite."""
    owner = np.zeros(len(duration_s), np.int64)
    return Stack([coefficients], as_evaluated=as_evaluated).blocks(owner, duration_s)
