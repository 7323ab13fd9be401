"""A receiver's combiner that lets in least interference, by `quad_form` of a Hermitian matrix."""

import cvxpy as cp
import numpy as np


def random_data(rng, size):
    steering = np.exp(1j * np.pi * np.outer(np.arange(size), np.sin(rng.uniform(-1.2, 1.2, 4))))
    jammers = steering[:, 1:] * 10 ** rng.uniform(-6.5, -5, 3)
    covariance_w = jammers @ jammers.conj().T + 1e-13 * np.eye(size)
    return {"steering": steering[:, 0], "covariance_w": (covariance_w + covariance_w.conj().T) / 2}


def cvxpy_model(d):
    w = cp.Variable(len(d["steering"]), name="combiner", complex=True)
    output_w = cp.real(cp.quad_form(w, d["covariance_w"]))
    return cp.Problem(cp.Minimize(output_w), [d["steering"].conj() @ w == 1])


def optimum(d):
    return 1 / np.vdot(d["steering"], np.linalg.solve(d["covariance_w"], d["steering"])).real
