"""Downlink beamforming with a complex matrix variable: the least power that meets SINR targets."""

import cvxpy as cp
import numpy as np


def random_data(rng, size):
    fading = rng.normal(size=(size, size + 2)) + 1j * rng.normal(size=(size, size + 2))
    amplitude = 10 ** rng.uniform(-6.5, -4.5, (size, 1))
    return {
        "channel": amplitude * fading,
        "target": 10 ** rng.uniform(0, 1, size),
        "noise_w": 1e-13,
    }


def cvxpy_model(d):
    users, antennas = d["channel"].shape
    beams = cp.Variable((antennas, users), complex=True, name="beams")
    constraints = []
    for k, h in enumerate(d["channel"]):
        heard = cp.hstack([h.conj() @ beams, np.sqrt([d["noise_w"]])])
        wanted = h.conj() @ beams[:, k]
        constraints += [
            cp.norm(heard) <= np.sqrt(1 + 1 / d["target"][k]) * cp.real(wanted),
            cp.imag(wanted) == 0,
        ]
    return cp.Problem(cp.Minimize(cp.sum_squares(beams)), constraints)


def optimum(d):
    """By uplink-downlink duality, the sum of the uplink powers at their fixed point."""
    h = d["channel"].T / np.sqrt(d["noise_w"])
    power_w = np.zeros(h.shape[1])
    for _ in range(2000):
        covariance = np.eye(len(h)) + (h * power_w) @ h.conj().T
        gain = (h.conj() * np.linalg.solve(covariance, h)).sum(axis=0).real
        power_w = 1 / ((1 + 1 / d["target"]) * gain)
    return power_w.sum()
