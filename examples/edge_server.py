"""Share a server's CPU among tasks, so that the sum of their delays is as small as it can be."""

import cvxpy as cp
import numpy as np


def random_data(rng, size):
    return {"cycles": rng.uniform(1e7, 1e9, size), "server_hz": 1e10}


def cvxpy_model(data):
    frequency_hz = cp.Variable(len(data["cycles"]), name="frequency_hz")
    total_delay_s = data["cycles"] @ cp.inv_pos(frequency_hz)
    capacity = (cp.sum(frequency_hz) <= data["server_hz"]).set_label("capacity")
    return cp.Problem(cp.Minimize(total_delay_s), [capacity])


def closed_form(data):
    """Right: each task's share goes with the square root of its cycles."""
    shares = np.sqrt(data["cycles"])
    return {"frequency_hz": data["server_hz"] * shares / shares.sum()}


def proportional(data):
    """Plausible, but wrong: each task's share goes with its cycles."""
    return {"frequency_hz": data["server_hz"] * data["cycles"] / data["cycles"].sum()}
