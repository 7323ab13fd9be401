"""Set the powers of interfering links, for the largest weighted sum of rates.

    maximise    sum_i w_i r_i,   r_i = B log2(1 + G_ii p_i / (n + sum_{j != i} G_ij p_j))
    subject to  r_i >= r_min     (min_rate)
                0 <= p_i <= P

G_ij is the gain from sender j to receiver i, p_j is that sender's power, and n is the noise power.
The problem is not convex. `wmmse` promises only a local optimum, so check it with `--local`.
"""

from typing import Any

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo

Data = dict[str, Any]


def random_data(rng: np.random.Generator, size: int) -> Data:
    """Links of 10 to 80 m whose senders lie in a square of 300 m, with Rayleigh fading."""
    sender_m = rng.uniform(0, 300, (size, 2)) @ [1, 1j]
    direction = np.exp(1j * rng.uniform(0, 2 * np.pi, size))
    receiver_m = sender_m + rng.uniform(10, 80, size) * direction
    distance_m = np.abs(receiver_m[:, None] - sender_m).clip(min=5)
    return {
        "gain": 1e-4 * distance_m**-3.5 * rng.exponential(size=(size, size)),
        "weight": rng.uniform(0.5, 2, size),
        "noise_w": 4e-15,
        "max_power_w": 0.2,
        "bandwidth_hz": 1e6,
    }


def is_valid(data: Data) -> bool:
    """Every number is positive."""
    return all(np.all(value > 0) for value in data.values())


def own_and_cross_gains(data: Data) -> tuple[Any, Any]:
    """The diagonal of G, and G with zeros on its diagonal."""
    own = np.diag(data["gain"])
    return own, data["gain"] - np.diag(own)


def cvxpy_model(data: Data, *, min_rate_bps: float = 0.0) -> cp.Problem:
    own, cross = own_and_cross_gains(data)
    power_w = cp.Variable(len(own), "power_w", bounds=[0, data["max_power_w"]])
    sinr = cp.multiply(own, power_w) / (data["noise_w"] + cross @ power_w)
    rate_bps = data["bandwidth_hz"] * cp.log(1 + sinr) / np.log(2)
    min_rate = (rate_bps >= min_rate_bps).set_label("min_rate")
    return cp.Problem(cp.Maximize(data["weight"] @ rate_bps), [min_rate])


def pyomo_model(data: Data, *, min_rate_bps: float = 0.0) -> pyo.ConcreteModel:
    own, cross = own_and_cross_gains(data)
    links, m = range(len(own)), pyo.ConcreteModel()
    m.power_w = pyo.Var(links, bounds=(0, data["max_power_w"]))
    rate_bps = []
    for i in links:
        unwanted_w = data["noise_w"] + sum(cross[i, j] * m.power_w[j] for j in links if j != i)
        sinr = own[i] * m.power_w[i] / unwanted_w
        rate_bps.append(data["bandwidth_hz"] * pyo.log(1 + sinr) / np.log(2))
    m.min_rate = pyo.Constraint(links, rule=lambda _, i: rate_bps[i] >= min_rate_bps)
    total_bps = sum(data["weight"][i] * rate_bps[i] for i in links)
    m.total_rate = pyo.Objective(expr=total_bps, sense=pyo.maximize)
    return m


def wmmse(data: Data) -> Data:
    """The weighted minimum mean square error method, from full power. It ignores `min_rate_bps`.

    It updates in turn each link's receive filter u, its weight w / error, and its amplitude v. See
    Shi, Razaviyayn, Luo and He, IEEE Transactions on Signal Processing 59(9), 2011. At a high SNR
    it may still be converging when its iterations end, and is then no local optimum.
    """
    own, cross = (gain / data["noise_w"] for gain in own_and_cross_gains(data))
    channel, top = np.sqrt(own), np.sqrt(data["max_power_w"])
    v = np.full(len(own), top)
    for _ in range(100_000):
        unwanted = 1 + cross @ v**2
        received = unwanted + own * v**2
        u, weight = channel * v / received, data["weight"] * received / unwanted
        load = weight * u**2
        before, v = v, np.minimum(weight * u * channel / (own * load + load @ cross), top)
        is_waking = np.any(v > before * (1 + 1e-9))  # A link that was almost off may come back.
        if np.abs(v - before).max() <= 1e-12 * top and not is_waking:
            break
    return {"power_w": v**2}
