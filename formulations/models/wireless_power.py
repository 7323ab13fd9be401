"""A charger powers devices by radio, and each device either computes locally or offloads.

    maximise    sum_i w_i (local_i + remote_i)
    where       local_i  = (H g_i u_i / k)^(1/3) / c
                remote_i = B t_i log2(1 + H g_i^2 a / (n t_i))
    subject to  a + sum_i t_i <= 1      (frame)
                t_i <= x_i              (sends_if_offloading)
                u_i <= 1 - x_i          (computes_if_local)
                u_i <= a                (harvested_energy)
                a, t_i, u_i >= 0, and x_i is 0 or 1

In a frame of one second the charger sends for the time a, and device i harvests H g_i a joules.
If x_i = 1, the device spends them on sending its bits to a server for the time t_i, over the
bandwidth B with the noise power n. If x_i = 0, it spends the harvest of u_i seconds on computing,
at c cycles a bit, on a chip with the effective capacitance k. The objective is in weighted bits.

The problem is from Bi and Zhang, "Computation Rate Maximization for Wireless Powered Mobile-Edge
Computing with Binary Computation Offloading", IEEE Trans. Wireless Communications, 2018. The
constants are those of the DROO code by Huang, Bi and Zhang (github.com/revenol/DROO).
"""

import itertools
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.special import lambertw

Data = dict[str, Any]

MAX_DEVICES = 16  # For `closed_form`, whose time doubles with each device.
BISECTIONS = 50  # The rate is flat at its maximum, so this leaves only rounding error.


def random_data(rng: np.random.Generator, size: int) -> Data:
    """Devices 2.5 to 5.2 m from a charger of 3 W at 915 MHz, with Rayleigh fading."""
    antenna_gain, wavelength_m = 4.11, 3e8 / 915e6
    path_gain = antenna_gain * (wavelength_m / (4 * np.pi * rng.uniform(2.5, 5.2, size))) ** 2.8
    return {
        "gain": path_gain * rng.exponential(size=size),
        "weight": np.resize([1.0, 1.5], size),
        "harvested_w": 0.7 * 3,  # H: the harvester's efficiency times the charger's power.
        "noise_w": 1e-10,
        "bandwidth_hz": 2e6 / 1.1,  # Headers add a tenth to the bits sent.
        "cycles_per_bit": 100.0,
        "capacitance": 1e-26,
    }


def is_valid(data: Data) -> bool:
    """Every number is positive."""
    return all(np.all(value > 0) for value in data.values())


def cvxpy_model(data: Data) -> cp.Problem:
    devices, received_w = len(data["gain"]), data["harvested_w"] * data["gain"]
    offloads = cp.Variable(devices, "offloads", boolean=True)  # x_i
    charging_s = cp.Variable(name="charging_s", nonneg=True)  # a
    offloading_s = cp.Variable(devices, "offloading_s", nonneg=True)  # t_i
    local_charging_s = cp.Variable(devices, "local_charging_s", nonneg=True)  # u_i

    local_j = cp.multiply(received_w, local_charging_s)
    local_bits = cp.power(local_j / data["capacitance"], 1 / 3) / data["cycles_per_bit"]
    # CVXPY writes t log(1 + y / t) as -rel_entr(t, t + y).
    snr_times_s = received_w * data["gain"] / data["noise_w"] * charging_s
    nats_per_hz = -cp.rel_entr(offloading_s, offloading_s + snr_times_s)
    remote_bits = data["bandwidth_hz"] * nats_per_hz / np.log(2)

    constraints = [
        (charging_s + cp.sum(offloading_s) <= 1).set_label("frame"),
        (offloading_s <= offloads).set_label("sends_if_offloading"),
        (local_charging_s <= 1 - offloads).set_label("computes_if_local"),
        (local_charging_s <= charging_s).set_label("harvested_energy"),
    ]
    return cp.Problem(cp.Maximize(data["weight"] @ (local_bits + remote_bits)), constraints)


def best_times(data: Data, offloads: Any) -> tuple[Any, Any, Any]:
    """The objective, a and t at the best times for each row of modes x.

    Write the objective as L a^(1/3) + sum_i b_i t_i log(1 + s_i a / t_i), and let v be the
    multiplier of `frame`. With W_i the Lambert W function of -exp(-1 - v / b_i), a device that
    offloads has t_i = -s_i a W_i / (1 + W_i). Bisection finds the v at which one more second of
    charging is also worth v.
    """
    received_w = data["harvested_w"] * data["gain"]
    local_bits = np.cbrt(received_w / data["capacitance"]) / data["cycles_per_bit"]
    local = (1 - offloads) @ (data["weight"] * local_bits)  # L
    bits_per_nat = data["weight"] * data["bandwidth_hz"] / np.log(2)  # b_i
    snr = offloads * received_w * data["gain"] / data["noise_w"]  # s_i, or 0 if i is local.

    low, high = np.zeros(len(offloads)), local + snr @ bits_per_nat
    for _ in range(BISECTIONS):
        multiplier = (low + high) / 2
        w = lambertw(-np.exp(-1 - multiplier[:, None] / bits_per_nat)).real
        sending_per_charging = -snr * w / (1 + w)
        charging_s = 1 / (1 + sending_per_charging.sum(axis=1))
        worth_of_charging = local / 3 * charging_s ** (-2 / 3) - (snr * w) @ bits_per_nat
        is_too_low = multiplier < worth_of_charging
        low, high = np.where(is_too_low, multiplier, low), np.where(is_too_low, high, multiplier)

    offloading_s = sending_per_charging * charging_s[:, None]
    nats_per_s = 1 + w + multiplier[:, None] / bits_per_nat  # Equal to log(1 + s_i a / t_i).
    bits = local * np.cbrt(charging_s) + (offloading_s * nats_per_s) @ bits_per_nat
    return bits, charging_s, offloading_s


def closed_form(data: Data) -> Data:
    """The optimum, and no heuristic: the best times under each of the 2^N choices of modes."""
    devices = len(data["gain"])
    if devices > MAX_DEVICES:
        raise ValueError(f"it tries every choice of modes, so it takes up to {MAX_DEVICES} devices")
    offloads = np.array(list(itertools.product((0, 1), repeat=devices)))
    bits, charging_s, offloading_s = best_times(data, offloads)
    best = np.nanargmax(bits)
    return {
        "offloads": offloads[best],
        "charging_s": charging_s[best],
        "offloading_s": offloading_s[best],
        "local_charging_s": (1 - offloads[best]) * charging_s[best],
    }
