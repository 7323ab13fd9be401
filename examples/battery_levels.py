"""The paper's problem, restated with its own data, and with a battery level for each device.

A device whose battery is at the level b_i, between 0 and 1, offers only b_i of its energy budget,
and each of its joules costs 1 / b_i times as much. With every b_i = 1 this is the paper's problem.
Start from this file if your variant needs data that a scenario does not have.

    jotrd draw --model battery_levels.py --size 5 -o case.toml
    jotrd solve case.toml --model battery_levels.py
    jotrd compare --random 20 --model battery_levels.py --solver battery_levels.py:closed_form
"""

import cvxpy as cp
import numpy as np

import jotrd

# The data that are taken from the paper's scenario, under the same names.
PAPER_KEYS = (
    *("content_bits", "bandwidth_hz", "noise_w", "deadline_s", "bs_gain", "bs_circuit_power_w"),
    *("bs_weight", "link_weight", "weight", "max_power_w", "energy_budget_j"),
    *("receive_power_w", "circuit_power_w"),
)
MAX_BITS_PER_HZ = 50  # This needs an SNR of 150 dB, so no useful duration is shorter.


def random_data(rng, size, *, lowest_level=0.2, energy_budget_j=0.1):
    network = jotrd.draw_network(devices=size, seed=rng, energy_budget_j=energy_budget_j)
    data = {key: getattr(network.scenario, key) for key in PAPER_KEYS}
    return data | {
        "d2d_gain": network.d2d_gain,
        "battery_level": rng.uniform(lowest_level, 1, size),
    }


def is_valid(data):
    return bool(np.all((data["battery_level"] > 0) & (data["battery_level"] <= 1)))


def search_range(data):
    """The duration ends at the deadline, or when receiving alone has spent a device's budget."""
    receiving_s = data["battery_level"] * data["energy_budget_j"] / data["receive_power_w"]
    shortest_s = data["content_bits"] / data["bandwidth_hz"] / MAX_BITS_PER_HZ
    return shortest_s, min(data["deadline_s"], receiving_s.min())


def cvxpy_model(data, duration_s):
    level, devices = data["battery_level"], len(data["battery_level"])
    bits_per_hz = data["content_bits"] / duration_s / data["bandwidth_hz"]
    received_w = np.expm1(np.log(2) * bits_per_hz) * data["noise_w"]
    worst_d2d_gain = data["d2d_gain"].min(
        axis=1, where=~np.eye(devices, dtype=bool), initial=np.inf
    )
    unicast_w, relay_w = received_w / data["bs_gain"], received_w / worst_d2d_gain

    relay_s = cp.Variable(devices, "relay_s", nonneg=True)
    broadcast_s = cp.Variable(name="broadcast_s", nonneg=True)
    bs_j = unicast_w @ relay_s + unicast_w.max() * broadcast_s
    bs_j += data["bs_circuit_power_w"] * duration_s
    device_j = cp.multiply(relay_w + data["circuit_power_w"], relay_s)
    device_j += data["receive_power_w"] * duration_s

    device_cost = (data["weight"] / level) @ device_j
    cost = data["bs_weight"] * bs_j + device_cost + data["link_weight"] * duration_s
    longest_s = np.where(relay_w <= data["max_power_w"], duration_s, 0.0)
    constraints = [
        (cp.sum(relay_s) + broadcast_s == duration_s).set_label("whole_content"),
        (relay_s <= longest_s).set_label("power_limit"),
        (device_j <= level * data["energy_budget_j"]).set_label("energy_budget"),
    ]
    return cp.Problem(cp.Minimize(cost), constraints)


def closed_form(data):
    """The levels fold into the weights and the budgets, so the paper's exact method applies."""
    values = {key: data[key] for key in (*PAPER_KEYS, "d2d_gain")}
    values["weight"] = data["weight"] / data["battery_level"]
    values["energy_budget_j"] = data["energy_budget_j"] * data["battery_level"]
    plan = jotrd.solve(jotrd.Scenario(**values))
    # The duration is a little longer, so that rounding cannot lose a relay at its power limit.
    return {"duration_s": plan.duration_s * (1 + 1e-13), "relay_s": plan.relay_s}
