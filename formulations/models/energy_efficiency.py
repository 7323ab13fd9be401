"""Set the powers of parallel channels, for the most bits per joule.

    maximise    sum_i B log2(1 + g_i p_i / n) / (P_c + sum_i p_i / e)
    subject to  0 <= p_i <= P

Channel i has the gain g_i and the power p_i. Each has the bandwidth B and the noise power n. The
circuits draw P_c, and the amplifier has the efficiency e. The ratio is not concave, but
Dinkelbach's method finds its global maximum.
"""

from typing import Any

import cvxpy as cp
import numpy as np

Data = dict[str, Any]


def random_data(rng: np.random.Generator, size: int) -> Data:
    """One user 35 to 500 m from a base station, on LTE blocks that fade independently."""
    path_loss_db = 128.1 + 37.6 * np.log10(rng.uniform(0.035, 0.5))
    bandwidth_hz = 180e3
    return {
        "gain": 10 ** (-path_loss_db / 10) * rng.exponential(size=size),
        "bandwidth_hz": bandwidth_hz,
        "noise_w": bandwidth_hz * 10**-20.4,  # Thermal noise is -174 dBm/Hz.
        "max_power_w": 10 ** rng.uniform(-3, 0),
        "circuit_power_w": 10 ** rng.uniform(-2, 0),
        "efficiency": 0.35,
    }


def is_valid(data: Data) -> bool:
    """Every number is positive."""
    return all(np.all(value > 0) for value in data.values())


def cvxpy_model(data: Data) -> cp.Problem:
    power_w = cp.Variable(len(data["gain"]), "power_w", bounds=[0, data["max_power_w"]])
    snr = cp.multiply(data["gain"], power_w) / data["noise_w"]
    rate_bps = data["bandwidth_hz"] * cp.sum(cp.log(1 + snr)) / np.log(2)
    drawn_w = data["circuit_power_w"] + cp.sum(power_w) / data["efficiency"]
    return cp.Problem(cp.Maximize(rate_bps / drawn_w))


def dinkelbach(data: Data) -> Data:
    """Maximise rate - q drawn, set q to the ratio that this reaches, and repeat until q settles.

    Each step is water-filling at the level B e / (q ln 2). See Dinkelbach, "On Nonlinear Fractional
    Programming", Management Science 13(7), 1967.
    """
    floor_w, per_nat = data["noise_w"] / data["gain"], data["bandwidth_hz"] / np.log(2)
    power_w, ratio = np.full(len(floor_w), data["max_power_w"]), 0.0
    while True:
        drawn_w = data["circuit_power_w"] + power_w.sum() / data["efficiency"]
        before, ratio = ratio, per_nat * np.log1p(power_w / floor_w).sum() / drawn_w
        if not ratio > before * (1 + 1e-13):
            return {"power_w": power_w}
        power_w = np.clip(per_nat * data["efficiency"] / ratio - floor_w, 0, data["max_power_w"])


closed_form = dinkelbach  # `compare` and `validate` check a function of this name by default.
