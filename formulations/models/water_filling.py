"""Share one power budget among parallel channels, for the largest weighted sum of rates.

    maximise    sum_i w_i B log2(1 + g_i p_i / n)
    subject to  sum_i p_i <= P      (total_power)
                p_i >= 0

Channel i has the gain g_i, the weight w_i and the power p_i. Each has the bandwidth B and the
noise power n. This is the textbook water-filling problem, with weights.
"""

from typing import Any

import cvxpy as cp
import numpy as np

Data = dict[str, Any]


def random_data(rng: np.random.Generator, size: int) -> Data:
    """Users 35 m to 1 km from a base station, with Rayleigh fading, on one LTE block each."""
    path_loss_db = 128.1 + 37.6 * np.log10(rng.uniform(0.035, 1, size))
    bandwidth_hz = 180e3
    return {
        "gain": 10 ** (-path_loss_db / 10) * rng.exponential(size=size),
        "weight": rng.uniform(0.5, 1.5, size),
        "bandwidth_hz": bandwidth_hz,
        "noise_w": bandwidth_hz * 10**-20.4,  # Thermal noise is -174 dBm/Hz.
        "total_power_w": 10 ** rng.uniform(-3, 1),
    }


def is_valid(data: Data) -> bool:
    """Every number is positive."""
    return all(np.all(value > 0) for value in data.values())


def cvxpy_model(data: Data) -> cp.Problem:
    power_w = cp.Variable(len(data["gain"]), "power_w", nonneg=True)
    snr = cp.multiply(data["gain"], power_w) / data["noise_w"]
    rate_bps = data["bandwidth_hz"] * cp.log(1 + snr) / np.log(2)
    total_power = (cp.sum(power_w) <= data["total_power_w"]).set_label("total_power")
    return cp.Problem(cp.Maximize(data["weight"] @ rate_bps), [total_power])


def closed_form(data: Data) -> Data:
    """The optimum is p_i = max(w_i L - n / g_i, 0), at the water level L that spends P.

    As the level rises, channels switch on in the order of n / (g_i w_i). If the first k are on,
    L = (P + sum n / g_i) / sum w_i. The true level is the lowest of these.
    """
    weight, floor_w = data["weight"], data["noise_w"] / data["gain"]
    order = np.argsort(floor_w / weight)
    levels_w = (data["total_power_w"] + floor_w[order].cumsum()) / weight[order].cumsum()
    return {"power_w": np.maximum(weight * levels_w.min() - floor_w, 0)}
