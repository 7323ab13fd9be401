"""The paper's problem (P1) with circuit power, as one model with no decomposition.

    minimise    alpha E_B + beta sum_i E_i + gamma x
    subject to  sum_i z_i + z_0 = x         (whole_content)
                z_i <= y_i x                (only_if_relaying)
                y_i p_i <= P                (power_limit)
                E_i <= E                    (energy_budget)

The duration x is a variable, and needs the SNR u = 2^(L / (W x)) - 1. Device i relays for z_i if
y_i = 1, at the power p_i = u n / min_j g_ij, and spends E_i = (p_i + q) z_i + h x. The base station
broadcasts for z_0, and spends E_B = u n (sum_i z_i / g_Bi + z_0 / min_i g_Bi) + q_B x.

The data have the names of a scenario's fields, so `jotrd.Scenario(**data)` is the same instance.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

Data = dict[str, Any]

MAX_BITS_PER_HZ = 20  # A bound for the solver, far above any optimal rate.


def random_data(rng: np.random.Generator, size: int) -> Data:
    """A group about 50 m from the base station, with budgets that often bind."""
    return {
        "bs_gain": rng.uniform(45, 55, size) ** -3.0 * rng.exponential(size=size),
        "worst_d2d_gain": 10 ** rng.uniform(-4, -2.5, size),
        "energy_budget_j": 10 ** rng.uniform(-2, -1),
        "noise_w": 8e-6,
        "content_bits": 1e6,
        "bandwidth_hz": 1e6,
        "deadline_s": 10.0,
        "max_power_w": 0.1,
        "circuit_power_w": 0.01,
        "receive_power_w": 0.01,
        "bs_circuit_power_w": 1.0,
        "weight": 2.0,
        "bs_weight": 1.0,
        "link_weight": 1.0,
    }


def is_valid(data: Data) -> bool:
    """Every number is positive."""
    return all(np.all(value > 0) for value in data.values())


def pyomo_model(data: Data) -> pyo.ConcreteModel:
    devices, noise_w, deadline_s = range(len(data["bs_gain"])), data["noise_w"], data["deadline_s"]
    bits_per_hz = data["content_bits"] / data["bandwidth_hz"]
    m = pyo.ConcreteModel()
    m.duration_s = x = pyo.Var(bounds=(bits_per_hz / MAX_BITS_PER_HZ, deadline_s))
    m.relay_s = z = pyo.Var(devices, bounds=(0, deadline_s))
    m.broadcast_s = pyo.Var(bounds=(0, deadline_s))
    m.is_relay = y = pyo.Var(devices, within=pyo.Binary)

    snr = 2 ** (bits_per_hz / x) - 1
    relay_w = [snr * noise_w / gain for gain in data["worst_d2d_gain"]]
    device_j = [
        (relay_w[i] + data["circuit_power_w"]) * z[i] + data["receive_power_w"] * x for i in devices
    ]
    sent = sum(z[i] / data["bs_gain"][i] for i in devices) + m.broadcast_s / min(data["bs_gain"])
    bs_j = snr * noise_w * sent + data["bs_circuit_power_w"] * x

    power_w, budget_j = data["max_power_w"], data["energy_budget_j"]
    m.whole_content = pyo.Constraint(expr=sum(z.values()) + m.broadcast_s == x)
    m.only_if_relaying = pyo.Constraint(devices, rule=lambda _, i: z[i] <= y[i] * x)
    m.power_limit = pyo.Constraint(devices, rule=lambda _, i: y[i] * relay_w[i] <= power_w)
    m.energy_budget = pyo.Constraint(devices, rule=lambda _, i: device_j[i] <= budget_j)
    m.cost = pyo.Objective(
        expr=data["bs_weight"] * bs_j + data["weight"] * sum(device_j) + data["link_weight"] * x
    )
    return m


def bottom_problem(data: Data, x: Any) -> tuple[Any, Any]:
    """The least cost and the relay times at each of some durations, by the paper's greedy rule.

    The devices whose second costs less than a broadcast's relay, the cheapest first, for as long as
    their budgets last.
    """
    x = x[:, None]
    noise_w = (2 ** (data["content_bits"] / data["bandwidth_hz"] / x) - 1) * data["noise_w"]
    relay_w, bs_w = noise_w / data["worst_d2d_gain"], noise_w / data["bs_gain"]
    drawn_w, broadcast_w = relay_w + data["circuit_power_w"], bs_w.max(axis=1, keepdims=True)
    saving = data["bs_weight"] * (broadcast_w - bs_w) - data["weight"] * drawn_w
    spare_j = data["energy_budget_j"] - data["receive_power_w"] * x
    most_s = np.where((relay_w <= data["max_power_w"]) & (saving > 0), spare_j / drawn_w, 0)

    order = np.argsort(-saving, axis=1)
    ends_s = np.minimum(np.take_along_axis(most_s, order, 1).cumsum(axis=1), x)
    relay_s = np.take_along_axis(np.diff(ends_s, prepend=0), order.argsort(axis=1), 1)
    listening_w = data["weight"] * data["receive_power_w"] * len(data["bs_gain"])
    idle = data["bs_weight"] * (broadcast_w + data["bs_circuit_power_w"]) + listening_w
    return ((idle + data["link_weight"]) * x)[:, 0] - (saving * relay_s).sum(axis=1), relay_s


def decomposition(data: Data) -> Data:
    """The paper's two levels: the bottom problem at each duration, and a search over durations.

    The cost jumps where a device can first afford the power, so each piece is searched on its own.
    """
    bits_per_hz = data["content_bits"] / data["bandwidth_hz"]
    shortest_s = bits_per_hz / MAX_BITS_PER_HZ
    longest_s = min(data["deadline_s"], data["energy_budget_j"] / data["receive_power_w"])
    top_snr = data["max_power_w"] * data["worst_d2d_gain"] / data["noise_w"]
    thresholds_s = bits_per_hz / np.log2(1 + top_snr) * (1 + 1e-14)  # Just past, despite rounding.
    ends_s = np.unique(np.clip([shortest_s, *thresholds_s, longest_s], shortest_s, longest_s))

    candidates_s = []
    for low, high in zip(ends_s, [*ends_s[1:], longest_s], strict=True):
        x = np.geomspace(low, high, 2000)
        for _ in range(4):
            k = bottom_problem(data, x)[0].argmin()
            best_s, x = x[k], np.linspace(x[max(k - 1, 0)], x[min(k + 1, len(x) - 1)], 2001)
        candidates_s.append(best_s)
    costs, relay_s = bottom_problem(data, np.array(candidates_s))
    duration_s, z = candidates_s[costs.argmin()], relay_s[costs.argmin()]
    return {
        "duration_s": duration_s,
        "relay_s": z,
        "broadcast_s": max(duration_s - z.sum(), 0.0),
        "is_relay": (z > 0).astype(float),
    }


closed_form = decomposition  # `compare` and `validate` check a function of this name by default.
