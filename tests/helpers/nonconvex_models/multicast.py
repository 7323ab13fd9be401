"""Two antennas send one stream to all users, with the least power that gives each its SNR."""

import cvxpy as cp
import numpy as np

from tests.helpers.nonconvex_models.searching import box_maximum


def random_data(rng, size):
    channel = 1e-6 * rng.uniform(0.3, 3, (size, 1)) * (rng.normal(size=(size, 2, 2)) @ [1, 1j])
    return {"channel": channel, "noise_w": 4e-14, "target": 10.0}


def cvxpy_model(d):
    beam = cp.Variable(2, name="beam", complex=True)
    received_w = cp.square(cp.abs(d["channel"] @ beam))
    reached = received_w / d["noise_w"] >= d["target"]
    return cp.Problem(cp.Minimize(cp.sum_squares(beam)), [reached, cp.imag(beam[0]) == 0])


def optimum(d):
    """A direction has two angles, and its weakest user sets the power."""

    def weakest(share):
        tilt, phase = (share * [np.pi / 2, 4 * np.pi]).T  # Two turns, so no optimum is on an edge.
        beam = np.array([np.cos(tilt), np.sin(tilt) * np.exp(1j * phase)])
        return (np.abs(d["channel"] @ beam) ** 2).min(axis=0)

    return d["target"] * d["noise_w"] / box_maximum(weakest, 2)
