"""What each limit is worth at the optimum, from the optimality conditions.

Let lambda be the dual of a second of content. A relay whose budget is spent earns
(lambda - c_i) / p_i for each joule, where c_i is its cost and p_i its draw for a second. The
Lagrangian's slope in x must be zero, unless a threshold or X_up holds x back and takes up the rest.
At a kink a range of lambda meets these conditions, and its two ends give the two one-sided
derivatives.
"""

import math
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from ...basics.arrays import Flags, Floats
from ...formulations.offloading.coefficients import THRESHOLD_ROUNDING, Coefficients
from ...formulations.offloading.plans.binding import ON_THE_LIMIT, binding
from ...formulations.offloading.plans.plan import Plan
from ...formulations.offloading.scenarios.scenario import Scenario, one_scenario
from ...formulations.solution import plain
from ...solvers.offloading.exact.driver import solve
from ..problems.offloading.paper import PAPER


class Slopes(NamedTuple):
    """The derivative of the optimal cost as a limit rises, and as it falls; never above zero.

    They differ at a kink or a tie. Minus infinity means that the cost jumps.
    """

    rising: Floats
    falling: Floats


@dataclass(frozen=True)
class MarginalValues:
    """The slopes for each device's budget (per J) and power limit (per W), and the deadline's."""

    energy_budget_j: Slopes
    max_power_w: Slopes
    deadline_s: Slopes

    def to_dict(self) -> dict[str, Any]:
        """The slopes in plain types."""
        return {field.name: plain(getattr(self, field.name)) for field in fields(self)}


@np.errstate(all="ignore")  # Devices that cannot relay have infinite rates.
def marginal_values(scenario: Scenario) -> MarginalValues:
    """How the optimal cost changes with each energy budget, each power limit and the deadline.

    Args:
        scenario: the instance, of the paper's problem. Under a model, see a plan's `duals`.

    Returns:
        `.energy_budget_j`, `.max_power_w` and `.deadline_s`. Each has the derivative of the optimal
        cost as that limit is `.rising` and as it is `.falling`, with an entry for each device if
        the limit is a device's. The two differ at a kink; minus infinity means that the cost jumps.

    Raises:
        TypeError: `scenario` is not one `Scenario`.

    Examples:
        >>> scenario = jotrd.Scenario(
        ...     bs_gain=[5e-5, 2e-6], worst_d2d_gain=8e-4, noise_dbm=-30, deadline_s=0.18
        ... )
        >>> bool(jotrd.marginal_values(scenario).deadline_s.rising < 0)
        True
    """
    optimum = _Optimum(PAPER.evaluate(scenario, solve(one_scenario(scenario)), "exact"))
    duals = optimum.time_duals()
    earnings = np.array([optimum.earnings(dual) for dual in duals])
    slopes = np.array([optimum.slope(dual) for dual in duals])
    dual_of_cap = np.maximum(-slopes, 0)[:, None] * optimum.is_capped
    dual_of_threshold = np.maximum(slopes, 0)[:, None] * optimum.is_held

    # Lifting a cap helps only if no other binds too; lowering any of them hurts.
    seconds = np.where(optimum.caps, 1 / np.append(scenario.receive_power_w, 1), 0)
    earnings = np.column_stack([earnings, np.zeros(len(duals))])
    rising = (earnings + dual_of_cap * seconds * (optimum.caps.sum() == 1)).min(axis=0)
    falling = (earnings + dual_of_cap * seconds).max(axis=0)

    suffices, is_needed = optimum.threshold_roles()
    power_rising = dual_of_threshold.min() * optimum.threshold_speed() * suffices
    power_falling = dual_of_threshold.max() * optimum.threshold_speed() * is_needed
    if optimum.is_held and optimum.is_capped:  # Squeezed from both sides, a relay is lost.
        falling[optimum.caps], power_falling[is_needed] = math.inf, math.inf
    return MarginalValues(
        Slopes(0 - rising[:-1], 0 - falling[:-1]),
        Slopes(0 - power_rising, 0 - power_falling),
        Slopes(0 - rising[-1], 0 - falling[-1]),
    )


class _Optimum:
    """The optimality conditions at one plan."""

    def __init__(self, plan: Plan) -> None:
        scenario, x = plan.scenario, plan.duration_s
        self.plan, self.coefficients = plan, Coefficients(scenario)
        self.snr = float(self.coefficients.snr(x))
        self.eligible = self.coefficients.threshold_s <= x * (1 + THRESHOLD_ROUNDING)
        self.broadcast_rate = self.snr * self.coefficients.broadcast_unit_cost
        self.cost_rate = (
            self.snr * self.coefficients.relay_unit_cost + self.coefficients.circuit_cost_per_s
        )
        self.draw_w = self.snr * self.coefficients.relay_power_w + scenario.circuit_power_w
        self.spare_j = np.maximum(scenario.energy_budget_j - scenario.receive_power_w * x, 0)

        binds, near = binding(plan), 1 - ON_THE_LIMIT
        self.is_spent = self.eligible & (binds.energy_budget | (self.spare_j == 0))
        listening_j = scenario.receive_power_w * x
        by_listening = (listening_j > 0) & (listening_j >= near * scenario.energy_budget_j)
        self.caps = np.append(by_listening, binds.deadline)  # The limits that set X_up = x.
        self.at_threshold = self.eligible & (self.coefficients.threshold_s >= near * x)
        self.is_capped = bool(self.caps.any())
        self.is_held = self._costs_more_without(self.at_threshold)

    def earnings(self, dual: float) -> Floats:
        """What a joule more saves for each device, at a fixed duration."""
        return np.where(self.is_spent, np.maximum(dual - self.cost_rate, 0) / self.draw_w, 0)

    def slope(self, dual: float) -> float:
        """The Lagrangian's derivative in x."""
        plan, coefficients, earnings = self.plan, self.coefficients, self.earnings(dual)
        used = plan.relay_s > 0
        per_snr = (
            coefficients.relay_unit_cost[used] + earnings[used] * coefficients.relay_power_w[used]
        )
        per_snr_s = (
            per_snr @ plan.relay_s[used] + coefficients.broadcast_unit_cost * plan.broadcast_s
        )
        snr_slope = -(self.snr + 1) * coefficients.nat_s / plan.duration_s / plan.duration_s
        listening = earnings @ plan.scenario.receive_power_w
        return float(snr_slope * per_snr_s + coefficients.cost_per_s + dual + listening)

    def time_duals(self) -> list[float]:
        """The ends of the range of lambda that meets the conditions."""
        plan, noticeable_s = self.plan, ON_THE_LIMIT * self.plan.duration_s
        high = float(
            self.cost_rate[self.eligible & ~self.is_spent].min(initial=self.broadcast_rate)
        )
        low = float(self.cost_rate[plan.relay_s > noticeable_s].max(initial=0))
        if plan.broadcast_s > noticeable_s or low >= high:
            return [high]
        at_low, at_high = self.slope(low), self.slope(high)
        allowed = [
            dual
            for dual, slope in ((low, at_low), (high, at_high))
            if (self.is_held if slope > 0 else self.is_capped)
        ]
        if at_low * at_high < 0:
            allowed.append(low + (high - low) * at_low / (at_low - at_high))
        return allowed or [low if abs(at_low) < abs(at_high) else high]

    def threshold_speed(self) -> Floats:
        """-dGamma_i / dP_i for a device whose threshold is x."""
        x = self.plan.duration_s
        speed = x * x / (self.coefficients.nat_s * (self.snr + 1) * self.coefficients.relay_power_w)
        return np.where(self.at_threshold, speed, 0)

    def threshold_roles(self) -> tuple[Flags, Flags]:
        """Of the devices at their threshold: which would do alone, and which cannot be spared."""
        suffices, is_needed = np.zeros((2, len(self.eligible)), dtype=bool)
        for i in np.flatnonzero(self.at_threshold & self.is_held):
            only = np.arange(len(self.eligible)) == i
            suffices[i] = not self._costs_more_without(self.at_threshold & ~only)
            is_needed[i] = self._costs_more_without(only)
        return suffices, is_needed

    def _costs_more_without(self, barred: Flags) -> bool:
        def cost(allowed: Flags) -> float:
            helpful = np.flatnonzero(allowed & (self.cost_rate < self.broadcast_rate))
            order = helpful[self.cost_rate[helpful].argsort()]
            x = self.plan.duration_s
            ends_s = np.minimum(np.cumsum(self.spare_j[order] / self.draw_w[order]), x)
            times_s = np.diff(ends_s, prepend=0, append=x)
            return float(np.append(self.cost_rate[order], self.broadcast_rate) @ times_s)

        return cost(self.eligible & ~barred) > cost(self.eligible) + 1e-10 * self.plan.cost
