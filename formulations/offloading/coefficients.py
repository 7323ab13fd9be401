"""The constants of problem (P1), in the notation of docs/model.md."""

import math

import numpy as np

from ...basics.arrays import Flags, Floats
from ..solution import FEASIBILITY_TOLERANCE
from .scenarios.scenario import Scenario

# A threshold this close above X_up is taken to be X_up, so that rounding cannot lose a relay.
THRESHOLD_ROUNDING = 1e-13
# The evaluation tests a power and this file a duration, and the two round differently.
_LAST_BITS = 2e-15
_SAMPLES_PER_E_FOLD = 8  # The useful range is then at most 13% too wide at either end.


class Coefficients:
    """A scenario reduced to what the objective and constraints use. Arrays are (devices,).

    Attributes:
        nat_s: tau = L ln 2 / W, the duration at one nat per second and hertz.
        relay_power_w: d_i, a relay's power for each unit of SNR; infinite if it misses a peer.
        relay_unit_cost: A_i = alpha n / g_Bi + beta_i d_i.
        broadcast_unit_cost: A_0 = alpha n / min g_Bi.
        circuit_cost_per_s: beta_i q_i.
        cost_per_s: C = alpha q_B + sum beta_i h_i + gamma.
        longest_s: X_up, equation (16).
        threshold_s: Gamma_i, equation (24); infinite for a device that can never relay.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = s = scenario
        self.nat_s = s.content_bits * math.log(2) / s.bandwidth_hz
        self.circuit_cost_per_s: Floats = s.weight * s.circuit_power_w
        self.cost_per_s = float(
            s.bs_weight * s.bs_circuit_power_w
            + (s.weight * s.receive_power_w).sum()
            + s.link_weight
        )
        with np.errstate(all="ignore"):
            unicast_unit_cost = s.bs_weight * (s.noise_w / s.bs_gain)
            self.broadcast_unit_cost = float(unicast_unit_cost.max())
            self.relay_power_w: Floats = s.noise_w / s.worst_d2d_gain
            self.relay_unit_cost: Floats = np.where(
                np.isfinite(self.relay_power_w),
                unicast_unit_cost + s.weight * self.relay_power_w,
                np.inf,
            )
            listening_s = (s.energy_budget_j / s.receive_power_w)[s.receive_power_w > 0]
            self.longest_s = float(listening_s.min(initial=s.deadline_s))
        threshold_s = self._shortest_s(1.0)
        self.threshold_s: Floats = np.where(
            threshold_s <= self.longest_s * (1 + THRESHOLD_ROUNDING),
            np.minimum(threshold_s, self.longest_s),
            threshold_s,
        )

    @np.errstate(all="ignore")
    def _shortest_s(self, allowance: float) -> Floats:
        """The duration at which each relay needs `allowance` times its power limit."""
        s = self.scenario
        headroom_w = s.max_power_w * allowance
        if s.limit_includes_circuit_power:
            headroom_w = headroom_w - s.circuit_power_w
        top_snr = np.where(headroom_w > 0, headroom_w / self.relay_power_w, 0.0)
        return np.asarray(self.nat_s / np.log1p(top_snr))

    @property
    def accepted_from_s(self) -> Floats:
        """The shortest duration at which each device may relay: just below Gamma_i.

        The cost jumps at a threshold, so a duration that was rounded elsewhere is held to this.
        """
        return self._shortest_s(1 + FEASIBILITY_TOLERANCE + _LAST_BITS) * (1 - _LAST_BITS)

    @property
    def accepted_until_s(self) -> float:
        """The longest duration that counts as feasible: just above X_up."""
        return self.longest_s * (1 + FEASIBILITY_TOLERANCE + _LAST_BITS)

    @property
    def is_helpful(self) -> Flags:
        """M_i < 0, equation (17): the devices that can be cheaper than broadcast."""
        return self.relay_unit_cost < self.broadcast_unit_cost

    def snr(self, duration_s: Floats | float) -> Floats:
        """u(x) = 2^(L / (W x)) - 1, the SNR that delivers the content in time x."""
        with np.errstate(over="ignore"):
            return np.asarray(np.expm1(self.nat_s / np.asarray(duration_s)))

    def broadcast_cost(self, duration_s: Floats | float) -> Floats:
        """The cost with no relay, which is feasible at any duration up to X_up."""
        with np.errstate(over="ignore"):
            return (self.broadcast_unit_cost * self.snr(duration_s) + self.cost_per_s) * duration_s

    def cost_lower_bound(self, low_s: Floats | float, high_s: Floats | float) -> Floats:
        """A lower bound on the cost from `low_s` to `high_s`: the cheapest sender, unlimited."""
        least_unit_cost = min(self.broadcast_unit_cost, self.relay_unit_cost.min())
        with np.errstate(over="ignore"):
            return np.asarray(least_unit_cost * self.snr(high_s) * high_s + self.cost_per_s * low_s)

    def useful_range_s(self) -> tuple[float, float]:
        """Durations outside this range cost more than plain broadcast can.

        It comes from sampling the broadcast cost, so it owes nothing to the closed forms.
        """
        shortest_s = self.nat_s / 700  # u overflows just beyond 700 nats.
        steps = 2 + int(_SAMPLES_PER_E_FOLD * (math.log(self.longest_s) - math.log(shortest_s)))
        sample_s = np.geomspace(shortest_s, self.longest_s, steps)
        known_cost = self.broadcast_cost(sample_s).min()
        bound = self.cost_lower_bound(sample_s, sample_s)
        useful = np.flatnonzero(bound <= known_cost * (1 + 1e-12))  # Allowing for rounding.
        first, last = max(useful[0] - 1, 0), min(useful[-1] + 1, steps - 1)
        return float(sample_s[first]), float(sample_s[last])

    def interval_starts_s(self) -> Floats:
        """The start of the useful range, then each distinct threshold inside it.

        The eligible devices stay the same from one start up to, but not including, the next.
        """
        low_s, high_s = self.useful_range_s()
        inside = (self.threshold_s > low_s) & (self.threshold_s <= high_s)
        return np.unique(np.append(self.threshold_s[inside], low_s))
