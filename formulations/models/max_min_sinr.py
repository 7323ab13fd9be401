"""Set the powers of interfering links so that the lowest SINR is as high as it can be.

    maximise    t
    subject to  t (sum_{j != i} G_ij p_j + n) <= G_ii p_i       (sinr_target)
                p_i <= P                                        (power_limit)
                p_i >= 0

G_ij is the gain from sender j to receiver i, p_j is that sender's power, and n is the noise power.
The problem is not convex, but at a fixed t it is a linear program. So t, named `sinr`, is the
outer scalar, which jotrd searches within `search_range`.
"""

from typing import Any

import cvxpy as cp
import numpy as np

Data = dict[str, Any]


def random_data(rng: np.random.Generator, size: int) -> Data:
    """Links of 100 to 300 m, with interferers 400 m to 1.2 km away, and Rayleigh fading."""
    distance_km = rng.uniform(0.4, 1.2, (size, size))
    np.fill_diagonal(distance_km, rng.uniform(0.1, 0.3, size))
    path_loss_db = 128.1 + 37.6 * np.log10(distance_km)
    gain = 10 ** (-path_loss_db / 10) * rng.exponential(size=(size, size))
    return {"gain": gain, "noise_w": 4e-14, "max_power_w": 0.2}


def is_valid(data: Data) -> bool:
    """Every number is positive."""
    return all(np.all(value > 0) for value in data.values())


def own_and_cross_gains(data: Data) -> tuple[Any, Any]:
    """The diagonal of G, and G with zeros on its diagonal."""
    own = np.diag(data["gain"])
    return own, data["gain"] - np.diag(own)


def lowest_sinr(data: Data, power_w: Any) -> float:
    own, cross = own_and_cross_gains(data)
    return float(np.min(own * power_w / (cross @ power_w + data["noise_w"])))


def search_range(data: Data) -> tuple[float, float]:
    """From half of what full power on every link gives, to what no interference would allow."""
    own, _ = own_and_cross_gains(data)
    full_power_w = np.full(len(own), data["max_power_w"])
    return lowest_sinr(data, full_power_w) / 2, data["max_power_w"] * own.min() / data["noise_w"]


def cvxpy_model(data: Data, sinr: float) -> cp.Problem:
    own, cross = own_and_cross_gains(data)
    power_w = cp.Variable(len(own), "power_w", nonneg=True)
    unwanted_w = cross @ power_w + data["noise_w"]
    constraints = [
        (sinr * unwanted_w <= cp.multiply(own, power_w)).set_label("sinr_target"),
        (power_w <= data["max_power_w"]).set_label("power_limit"),
    ]
    return cp.Problem(cp.Maximize(sinr), constraints)


def closed_form(data: Data) -> Data:
    """At the optimum all links have the same SINR t, and some link k sends at full power.

    Then p / t = A_k p, where A_k has the entries G_ij / G_ii off its diagonal, and n / (G_ii P)
    is added to its column k. So p is the Perron vector of A_k, and 1 / t is its spectral radius.
    The link at full power is the one whose A_k has the largest spectral radius.
    """
    own, cross = own_and_cross_gains(data)
    noise_in_column = np.eye(len(own)) * data["noise_w"] / data["max_power_w"]
    spectra = (np.linalg.eig((cross + noise) / own[:, None]) for noise in noise_in_column)
    values, vectors = max(spectra, key=lambda spectrum: spectrum.eigenvalues.real.max())
    perron = np.abs(vectors[:, values.real.argmax()])
    power_w = data["max_power_w"] * perron / perron.max()
    return {"sinr": lowest_sinr(data, power_w), "power_w": power_w}
