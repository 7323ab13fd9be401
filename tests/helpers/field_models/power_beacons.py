"""Beacons charge one sensor in phase. Each has a peak power, and all share a total."""

import cvxpy as cp
import numpy as np


def random_data(rng, size):
    distance_m = rng.uniform(3, 30, size)
    gain = 1e-3 * distance_m**-3 * rng.exponential(size=size)
    return {"gain": gain, "peak_w": 1.0, "total_w": 0.6 * size}


def cvxpy_model(d):
    power = cp.Variable(len(d["gain"]), name="power_w", nonneg=True)
    amplitude = cp.sum(cp.sqrt(cp.multiply(d["gain"], power)))
    limits = [
        (power <= d["peak_w"]).set_label("peak"),
        (cp.sum(power) <= d["total_w"]).set_label("total"),
    ]
    return cp.Problem(cp.Maximize(amplitude), limits)


def closed_form(d):
    """Power goes with the gain, and what the peak cuts off is shared among the others."""
    gain, is_full = d["gain"], np.zeros(len(d["gain"]), bool)
    while not is_full.all():
        level = (d["total_w"] - d["peak_w"] * is_full.sum()) / gain[~is_full].sum()
        if not (too_high := ~is_full & (level * gain > d["peak_w"])).any():
            return {"power_w": np.where(is_full, d["peak_w"], level * gain)}
        is_full |= too_high
    return {"power_w": np.full(len(gain), d["peak_w"])}


def slip(d):
    """What the peak cuts off is lost."""
    return {"power_w": np.minimum(d["total_w"] * d["gain"] / d["gain"].sum(), d["peak_w"])}


def optimum(d):
    return np.sqrt(d["gain"] * closed_form(d)["power_w"]).sum()
