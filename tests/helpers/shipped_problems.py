"""For each shipped problem: its optimum by another method than its closed form's, and a slip."""

import itertools

import numpy as np

from jotrd.formulations.models import cpu_frequencies, max_min_sinr, wireless_power
from tests.helpers.numerics import bisect_in_logs, dense_minimum, unimodal_minimum


def water_filling_optimum(data):
    """Bisection on the multiplier of the power budget."""
    snr_per_w, weight = data["gain"] / data["noise_w"], data["weight"]

    def power_w(multiplier):
        return np.maximum(weight / multiplier - 1 / snr_per_w, 0)

    multiplier = bisect_in_logs(lambda each: power_w(each).sum() > data["total_power_w"])
    return data["bandwidth_hz"] * weight @ np.log1p(snr_per_w * power_w(multiplier)) / np.log(2)


def cpu_frequencies_optimum(data):
    """A dense search of the length of the round."""
    cycles = data["cycles"]

    def costs(round_s):
        frequency_hz = np.maximum(cycles / round_s[:, None], data["min_hz"])
        return data["capacitance"] * frequency_hz**2 @ cycles + data["time_weight"] * round_s

    return dense_minimum(costs, (cycles / data["max_hz"]).max(), cycles.max() / data["min_hz"])


def max_min_sinr_optimum(data):
    """Bisection on the SINR, which is reachable if the powers that balance it are allowed."""
    gain = data["gain"]
    own = np.diag(np.diag(gain))

    def is_reachable(sinr):
        power_w = np.linalg.solve(own / sinr - (gain - own), np.full(len(gain), data["noise_w"]))
        return power_w.min() > 0 and power_w.max() <= data["max_power_w"]

    return float(bisect_in_logs(is_reachable, 1e-15, 1e15))


def wireless_power_optimum(data):
    """The minimum of the Lagrangian dual function, under each choice of modes."""
    offloads = np.array(list(itertools.product((0, 1), repeat=len(data["gain"]))))
    joules_per_s = data["harvested_w"] * data["gain"]
    frequency_hz = (joules_per_s / data["capacitance"]) ** (1 / 3)
    local = (1 - offloads) @ (data["weight"] * frequency_hz / data["cycles_per_bit"])
    per_nat = data["weight"] * data["bandwidth_hz"] / np.log(2)
    snr = offloads * joules_per_s * data["gain"] / data["noise_w"]

    def dual(log_multiplier):
        multiplier = np.exp(log_multiplier)
        target = multiplier[:, None] / per_nat
        nats = np.sqrt(2 * target) + target
        for _ in range(6):  # Newton's method on y - 1 + exp(-y) = target, for the best rate y.
            nats += (nats + np.expm1(-nats) - target) / np.expm1(-nats)
        slope = (snr * np.exp(-nats)) @ per_nat - multiplier
        charging_s = np.minimum((local / 3 / np.maximum(-slope, 1e-100)) ** 1.5, 1)
        charging_s = np.where(slope >= 0, 1, charging_s)
        return multiplier + local * np.cbrt(charging_s) + slope * charging_s

    most = np.log(local + snr @ per_nat)
    return unimodal_minimum(dual, most - 20, most, steps=60).max()


OPTIMUM = {
    "water-filling": water_filling_optimum,
    "cpu-frequencies": cpu_frequencies_optimum,
    "max-min-sinr": max_min_sinr_optimum,
    "wireless-power": wireless_power_optimum,
}


def water_filling_slip(data):
    """It sets the level as if every channel were on, and clips negative powers afterwards."""
    floor_w = data["noise_w"] / data["gain"]
    level_w = (data["total_power_w"] + floor_w.sum()) / data["weight"].sum()
    return {"power_w": np.maximum(data["weight"] * level_w - floor_w, 0)}


def cpu_frequencies_slip(data):
    """It forgets the upper limit of the frequency."""
    return cpu_frequencies.closed_form({**data, "max_hz": np.inf})


def max_min_sinr_slip(data):
    """It reads the matrix of gains with senders and receivers exchanged."""
    return max_min_sinr.closed_form({**data, "gain": data["gain"].T})


def wireless_power_slip(data):
    """It leaves out the weights."""
    return wireless_power.closed_form({**data, "weight": np.ones(len(data["weight"]))})


SLIP = {name: f"{__file__}:{name.replace('-', '_')}_slip" for name in OPTIMUM}
