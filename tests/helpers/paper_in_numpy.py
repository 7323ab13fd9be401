"""The linear part of the paper's problem in NumPy, for the references of its variants."""

from typing import NamedTuple

import numpy as np

from tests.helpers.numerics import bisect, dense_minimum


class Senders(NamedTuple):
    """Each array has a row for each duration. The last column, if any, is the broadcast."""

    x: np.ndarray
    cost_per_s: np.ndarray
    longest_s: np.ndarray
    fixed_cost: np.ndarray  # Infinite where listening alone breaks a budget.


def senders(s, durations):
    x = durations[:, None]
    received_w = np.expm1(np.log(2) * s.content_bits / s.bandwidth_hz / x) * s.noise_w
    sent_w = received_w / s.worst_d2d_gain
    drawn_w, spare_j = sent_w + s.circuit_power_w, s.energy_budget_j - s.receive_power_w * x
    is_allowed = sent_w + s.limit_includes_circuit_power * s.circuit_power_w <= s.max_power_w
    longest_s = np.where(is_allowed, np.clip(spare_j / drawn_w, 0, x), 0)
    cost_per_s = s.bs_weight * received_w / np.append(s.bs_gain, s.bs_gain.min())
    cost_per_s[:, :-1] += np.where(is_allowed, s.weight * drawn_w, 0)
    fixed_w = s.bs_weight * s.bs_circuit_power_w + s.weight @ s.receive_power_w + s.link_weight
    fixed_cost = np.where((spare_j >= 0).all(axis=1), fixed_w * durations, np.inf)
    return Senders(x, cost_per_s, np.hstack([longest_s, x]), fixed_cost)


def cheapest_first(cost_per_s, longest_s, total_s):
    """The least cost of `total_s` seconds from senders that have those limits."""
    order = cost_per_s.argsort(axis=1)
    cost_per_s, longest_s = (np.take_along_axis(a, order, axis=1) for a in (cost_per_s, longest_s))
    before_s = np.pad(longest_s[:, :-1], ((0, 0), (1, 0))).cumsum(axis=1)
    return (np.clip(total_s - before_s, 0, longest_s) * cost_per_s).sum(axis=1)


def with_penalty(at, penalty, best_time_s, lowest_slope=0.0):
    """The least cost when each relay adds a convex penalty, as the maximum of the dual function.

    `best_time_s(m)` is the time at which the penalty's slope is m.
    """
    relay_cost, longest_s = at.cost_per_s[:, :-1], at.longest_s[:, :-1]

    def relay_s(multiplier):
        return np.clip(best_time_s(multiplier - relay_cost), 0, longest_s)

    multiplier = bisect(
        lambda each: relay_s(each).sum(axis=1, keepdims=True) < at.x,
        at.cost_per_s.min(axis=1, keepdims=True) + lowest_slope,
        at.cost_per_s[:, -1:],
    )
    z = relay_s(multiplier)
    return (multiplier * at.x)[:, 0] + ((relay_cost - multiplier) * z + penalty(z)).sum(axis=1)


@np.errstate(all="ignore")
def over_durations(s, sending_cost):
    """The least of the fixed cost plus `sending_cost(senders)`, at up to 100 bit/s/Hz."""

    def costs(durations):
        at = senders(s, durations)
        return at.fixed_cost + sending_cost(at)

    return dense_minimum(costs, s.content_bits / s.bandwidth_hz / 100, s.deadline_s)
