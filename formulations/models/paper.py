"""The paper's problem, with the devices' circuit power included.

The base station sends the content in the duration x. For z_i seconds it sends to device i alone,
which relays to the others, and for the rest it broadcasts. The numbers in the comments are those
of the equations in Wu et al., IEEE Trans. Mobile Computing, DOI 10.1109/TMC.2016.2539950.
"""

from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo

from ..offloading.scenarios.scenario import Scenario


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


def cvxpy_model(scenario: Scenario, duration_s: float, needed: Powers | None = None) -> cp.Problem:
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
    ]
    return cp.Problem(cp.Minimize(cost), constraints)


def pyomo_model(scenario: Scenario, duration_s: float, needed: Powers | None = None) -> Any:
    s, x, needed = scenario, duration_s, needed or powers(scenario, duration_s)
    devices, longest_s = range(s.devices), longest_relay_s(s, x, needed.relay_w)
    m = pyo.ConcreteModel()
    m.relay_s = z = pyo.Var(devices, within=pyo.NonNegativeReals)  # z_i
    m.broadcast_s = pyo.Var(within=pyo.NonNegativeReals)

    unicast_j = sum(needed.unicast_w[i] * z[i] for i in devices)
    sending_j = unicast_j + needed.broadcast_w * m.broadcast_s
    m.bs_j = pyo.Expression(expr=sending_j + s.bs_circuit_power_w * x)  # (3)
    drawn_w = needed.relay_w + s.circuit_power_w
    m.device_j = pyo.Expression(  # (4), (6)
        devices, rule=lambda m, i: drawn_w[i] * z[i] + s.receive_power_w[i] * x
    )

    device_cost = sum(s.weight[i] * m.device_j[i] for i in devices)
    m.cost = pyo.Objective(expr=s.bs_weight * m.bs_j + device_cost + s.link_weight * x)
    m.whole_content = pyo.Constraint(expr=sum(z.values()) + m.broadcast_s == x)  # (9)
    m.power_limit = pyo.Constraint(devices, rule=lambda m, i: z[i] <= longest_s[i])  # (10)
    m.energy_budget = pyo.Constraint(  # (11)
        devices, rule=lambda m, i: m.device_j[i] <= s.energy_budget_j[i]
    )
    return m
