"""A sum computed over the air, with the least squared error. The receiver's scaling is searched."""

import cvxpy as cp
import numpy as np


def random_data(rng, size):
    gain = 1e-3 * rng.uniform(50, 400, size) ** -3.5 * rng.exponential(size=size)
    return {"gain": gain, "max_power_w": 0.1, "noise_w": 1e-13}


def search_range(d):
    return 1e-20, 1e-6


def cvxpy_model(d, received_w):
    amplitude = cp.Variable(len(d["gain"]), name="amplitude", nonneg=True)
    misalignment = cp.multiply(np.sqrt(d["gain"] / received_w), amplitude) - 1
    error = cp.sum_squares(misalignment) + d["noise_w"] / received_w
    limit = (cp.square(amplitude) <= d["max_power_w"]).set_label("power")
    return cp.Problem(cp.Minimize(error), [limit])


def _aligned(d, received_w):
    power_w = np.minimum(received_w / d["gain"], d["max_power_w"])
    return {"received_w": received_w, "amplitude": np.sqrt(power_w)}


def closed_form(d):
    """The weakest few send at full power, and the others invert their channels."""
    full_w = np.sort(d["gain"]) * d["max_power_w"]
    candidates_w = ((d["noise_w"] + full_w.cumsum()) / np.sqrt(full_w).cumsum()) ** 2
    return _aligned(d, candidates_w.min())


def slip(d):
    """Only the weakest sends at full power."""
    full_w = d["gain"].min() * d["max_power_w"]
    return _aligned(d, (d["noise_w"] + full_w) ** 2 / full_w)


def optimum(d):
    received_w, amplitude = closed_form(d).values()
    misalignment = np.sqrt(d["gain"] / received_w) * amplitude - 1
    return misalignment @ misalignment + d["noise_w"] / received_w
