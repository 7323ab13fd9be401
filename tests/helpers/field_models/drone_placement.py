"""Place a drone so that its farthest user is nearest. Positions are map coordinates in metres."""

import cvxpy as cp
import numpy as np

from tests.helpers.numerics import unimodal_minimum


def random_data(rng, size):
    return {
        "users_m": np.array([448_000, 5_411_000]) + rng.uniform(0, 800, (size, 2)),
        "height_m": 100.0,
    }


def cvxpy_model(d):
    position = cp.Variable(2, name="position_m")
    distances = [cp.norm2(cp.hstack([position - user, d["height_m"]])) for user in d["users_m"]]
    return cp.Problem(cp.Minimize(cp.maximum(*distances)))


def optimum(d):
    east, north = (d["users_m"] - d["users_m"].min(axis=0)).T

    def least_at(x):
        return unimodal_minimum(lambda y: np.hypot(x - east, y - north).max(), 0.0, north.max())

    return np.hypot(unimodal_minimum(least_at, 0.0, east.max()), d["height_m"])
