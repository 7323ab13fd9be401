"""The paper's problem, where no device relays more than a share of the content.

This is the output of `jotrd new-model mine.py` with one more constraint, and two closed forms:

    jotrd compare --random 100 --model mine.py --solver mine.py:closed_form --save found
    jotrd compare --random 100 --model mine.py --solver mine.py:corrected --strict
"""

from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from jotrd import Scenario, solve


class Powers(NamedTuple):
    """What each sender needs, in watts, to deliver the content in one duration."""

    unicast_w: Any  # F_Bi
    broadcast_w: float  # F_B0
    relay_w: Any  # F_i; infinite for a device that cannot reach all the others


def powers(s: Scenario, x: float) -> Powers:
    received_w = np.expm1(np.log(2) * s.content_bits / x / s.bandwidth_hz) * s.noise_w  # (7)
    return Powers(
        unicast_w=received_w / s.bs_gain,  # (1)
        broadcast_w=received_w / s.bs_gain.min(),  # (2)
        relay_w=received_w / s.worst_d2d_gain,  # (5)
    )


def longest_relay_s(s: Scenario, x: float, relay_w: Any) -> Any:
    """Equation (10): a device may relay only if the power that it needs is within its limit."""
    counted_w = relay_w + s.limit_includes_circuit_power * s.circuit_power_w
    return np.where(counted_w <= s.max_power_w, x, 0.0)


def cvxpy_model(
    scenario: Scenario, duration_s: float, needed: Powers | None = None, *, max_share: float = 0.5
) -> cp.Problem:
    s, x, needed = scenario, duration_s, needed or powers(scenario, duration_s)
    relay_s = cp.Variable(s.devices, "relay_s", nonneg=True)  # z_i
    broadcast_s = cp.Variable(name="broadcast_s", nonneg=True)

    sending_j = needed.unicast_w @ relay_s + needed.broadcast_w * broadcast_s
    bs_j = sending_j + s.bs_circuit_power_w * x  # (3)
    relaying_j = cp.multiply(needed.relay_w + s.circuit_power_w, relay_s)
    device_j = relaying_j + s.receive_power_w * x  # (4), (6)

    cost = s.bs_weight * bs_j + s.weight @ device_j + s.link_weight * x
    constraints = [
        (cp.sum(relay_s) + broadcast_s == x).set_label("whole_content"),  # (9)
        (relay_s <= longest_relay_s(s, x, needed.relay_w)).set_label("power_limit"),  # (10)
        (device_j <= s.energy_budget_j).set_label("energy_budget"),  # (11)
        (relay_s <= max_share * x).set_label("fair_share"),  # The added constraint.
    ]
    return cp.Problem(cp.Minimize(cost), constraints)


@np.errstate(all="ignore")
def capped_greedy(s, x, max_share):
    """The paper's Proposition 1, with the cap: the cheapest relays go first, each to its limit.

    `x` is a column of durations. The result is the cost and the relay times at each of them.
    """
    needed = powers(s, x)
    drawn_w = needed.relay_w + s.circuit_power_w
    saving_per_s = s.bs_weight * (needed.broadcast_w - needed.unicast_w) - s.weight * drawn_w
    affordable_s = (s.energy_budget_j - s.receive_power_w * x) / drawn_w
    limit_s = np.minimum(max_share * x, affordable_s).clip(0, longest_relay_s(s, x, needed.relay_w))
    limit_s = np.where(saving_per_s > 0, limit_s, 0)

    order = np.argsort(-saving_per_s)
    sorted_limit_s = np.take_along_axis(limit_s, order, axis=1)
    left_s = x - sorted_limit_s.cumsum(axis=1) + sorted_limit_s  # When each relay's turn comes.
    relay_s = np.zeros_like(limit_s)
    np.put_along_axis(relay_s, order, left_s.clip(0, sorted_limit_s), axis=1)

    broadcast_cost_per_s = s.bs_weight * (needed.broadcast_w + s.bs_circuit_power_w) + s.link_weight
    broadcast_cost_per_s += s.weight @ s.receive_power_w
    saving = np.where(relay_s > 0, saving_per_s * relay_s, 0).sum(axis=1)
    return (broadcast_cost_per_s * x)[:, 0] - saving, relay_s


def closed_form(scenario, *, max_share):
    """Plausible, but wrong: the cap grows with x, so it assumes that the best x does not move."""
    x = solve(scenario).duration_s * (1 + 1e-13)  # Rounding must not lose a relay at its limit.
    _, relay_s = capped_greedy(scenario, np.array([[x]]), max_share)
    return x, relay_s[0]


def corrected(scenario, *, max_share):
    """The cap brings in more expensive relays, which moves the best x. So search for x again."""
    s = scenario
    shortest_s = s.content_bits / s.bandwidth_hz / 50  # 50 bit/s/Hz needs an SNR of 150 dB.
    receiving_s = s.energy_budget_j / s.receive_power_w.clip(1e-300)
    x = np.geomspace(shortest_s, min(s.deadline_s, *receiving_s), 20_000)
    for _ in range(5):  # Each pass makes the grid 50 times finer round its best point.
        cost, relay_s = capped_greedy(s, x[:, None], max_share)
        k = np.nanargmin(cost)
        best = x[k], relay_s[k]
        x = np.linspace(x[max(k - 3, 0)], x[min(k + 3, len(x) - 1)], 301)
    return best
