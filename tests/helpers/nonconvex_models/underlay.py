"""D2D links reuse an uplink channel, for the largest sum rate that leaves the uplink its SINR."""

import cvxpy as cp
import numpy as np

from tests.helpers.nonconvex_models.searching import box_maximum


def random_data(rng, size):
    """The cellular user is link 0."""
    distance_m = rng.uniform(80, 400, (size, size))
    np.fill_diagonal(distance_m, [rng.uniform(50, 150), *rng.uniform(10, 50, size - 1)])
    gain = 1e-3 * distance_m**-3.7 * rng.exponential(size=(size, size))
    target = rng.uniform(0.01, 0.5) * gain[0, 0] * 0.2 / 7e-16
    return {"gain": gain, "noise_w": 7e-16, "max_w": 0.2, "band_hz": 180e3, "target": target}


def cvxpy_model(d):
    gain, links = d["gain"], range(len(d["gain"]))
    p = cp.Variable(len(gain), name="power_w", nonneg=True)
    sinr = [
        gain[i, i] * p[i] / (d["noise_w"] + sum(gain[i, j] * p[j] for j in links if j != i))
        for i in links
    ]
    rate = sum(d["band_hz"] * cp.log1p(each) / np.log(2) for each in sinr[1:])
    return cp.Problem(cp.Maximize(rate), [sinr[0] >= d["target"], p <= d["max_w"]])


def optimum(d):
    """The uplink only harms the others, so it just meets its target. Their powers are searched."""
    gain = d["gain"] / d["noise_w"]
    own, cross = np.diag(gain), gain - np.diag(np.diag(gain))
    room = own[0] * d["max_w"] / d["target"] - 1  # The interference that the uplink can bear.

    def rate(share):
        p = share * d["max_w"]
        p = p / np.maximum(p @ gain[0, 1:] / room, 1)[:, None]
        p = np.c_[d["target"] * (1 + p @ gain[0, 1:]) / own[0], p]
        return d["band_hz"] * np.log2(1 + own * p / (1 + p @ cross.T))[:, 1:].sum(axis=1)

    return box_maximum(rate, len(gain) - 1)
