"""The elements of a reflecting surface shift their phases, for the highest rate of one link."""

import cvxpy as cp
import numpy as np


def random_data(rng, size):
    fading = rng.normal(size=(size + 1, 2)) @ [1, 1j]
    return {
        "direct": 1e-6 * fading[0],
        "reflected": 4e-7 * fading[1:],
        "sent_w": 0.1,
        "noise_w": 4e-15,
        "band_hz": 1e6,
    }


def cvxpy_model(d):
    shift = cp.Variable(len(d["reflected"]), name="shift", complex=True)
    snr = d["sent_w"] * cp.abs(d["direct"] + d["reflected"] @ shift) ** 2 / d["noise_w"]
    return cp.Problem(cp.Maximize(d["band_hz"] * cp.log(1 + snr) / np.log(2)), [cp.abs(shift) == 1])


def optimum(d):
    """All paths arrive in phase."""
    amplitude = abs(d["direct"]) + np.abs(d["reflected"]).sum()
    return d["band_hz"] * np.log2(1 + d["sent_w"] * amplitude**2 / d["noise_w"])
