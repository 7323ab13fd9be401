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
    relay_w: Any  # F_i; infinite for a device that misses a peer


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
    scenario: Scenario, duration_s: float, f: Powers | None = None, *, max_share: float = 0.5
) -> cp.Problem:
    s, x, f = scenario, duration_s, f or powers(scenario, duration_s)
    relay_s = cp.Variable(s.devices, "relay_s", nonneg=True)  # z_i
    broadcast_s = cp.Variable(name="broadcast_s", nonneg=True)

    bs_j = f.unicast_w @ relay_s + f.broadcast_w * broadcast_s + s.bs_circuit_power_w * x  # (3)
    relaying_j = cp.multiply(f.relay_w + s.circuit_power_w, relay_s)
    device_j = relaying_j + s.receive_power_w * x  # (4), (6)

    cost = s.bs_weight * bs_j + s.weight @ device_j + s.link_weight * x
    constraints = [
        (cp.sum(relay_s) + broadcast_s == x).set_label("whole_content"),  # (9)
        (relay_s <= longest_relay_s(s, x, f.relay_w)).set_label("power_limit"),  # (10)
        (device_j <= s.energy_budget_j).set_label("energy_budget"),  # (11)
        (relay_s <= max_share * x).set_label("fair_share"),  # The edit.
    ]
    return cp.Problem(cp.Minimize(cost), constraints)


@np.errstate(all="ignore")
def capped_greedy(s, x, max_share):
    """Proposition 1 with the cap, for a column of durations: the costs and the relay times."""
    f = powers(s, x)
    drawn_w = f.relay_w + s.circuit_power_w
    price = s.bs_weight * (f.unicast_w - f.broadcast_w) + s.weight * drawn_w  # Over a broadcast's.
    room_s = np.minimum(max_share * x, (s.energy_budget_j - s.receive_power_w * x) / drawn_w)
    room_s = np.where(price < 0, room_s.clip(0, longest_relay_s(s, x, f.relay_w)), 0)

    order, z = price.argsort(), np.zeros_like(room_s)
    room_s = np.take_along_axis(room_s, order, axis=1)
    np.put_along_axis(z, order, (x - room_s.cumsum(axis=1) + room_s).clip(0, room_s), axis=1)
    steady = s.bs_weight * (f.broadcast_w + s.bs_circuit_power_w) + s.link_weight
    steady += s.weight @ s.receive_power_w
    return (steady * x)[:, 0] + np.where(z > 0, price * z, 0).sum(axis=1), z


def closed_form(scenario, *, max_share):
    """Plausible, but wrong: the cap scales with x, so the paper's best x should still be best."""
    x = solve(scenario).duration_s * (1 + 1e-13)  # Rounding must not lose a relay at its limit.
    return x, capped_greedy(scenario, np.array([[x]]), max_share)[1][0]


def corrected(scenario, *, max_share):
    """The cap brings in dearer relays, which moves the best x. So look for x again."""
    s = scenario
    listening_s = s.energy_budget_j / s.receive_power_w.clip(1e-300)
    x = np.geomspace(s.content_bits / s.bandwidth_hz / 50, min(s.deadline_s, *listening_s), 20_000)
    for _ in range(5):
        cost, z = capped_greedy(s, x[:, None], max_share)
        k = np.nanargmin(cost)
        best = x[k], z[k]
        x = np.linspace(x[max(k - 3, 0)], x[min(k + 3, len(x) - 1)], 301)
    return best
