"""The kernel behind random draws: positions, path loss and fading (section 7.1)."""

import math

import numpy as np

from ...basics.kernels import allocating_kernel, inlined
from ..parameters import Floats


@inlined
def _path_loss(squared_distance: float, exponent: float) -> float:
    # A general power is several times slower than the rest of a link's work.
    if exponent == 3.0:
        return squared_distance * math.sqrt(squared_distance)
    return math.exp(0.5 * exponent * math.log(squared_distance))


@allocating_kernel
def fill_gains(
    rng: np.random.Generator,
    distance_m: float,
    radius_m: float,
    exponent: float,
    on_circle: bool,
    fading: bool,
    bs_gain: Floats,
    worst_gain: Floats,
) -> None:
    """Fill both (draws, devices) arrays, keeping only each device's worst link.

    The random stream is read alike under every option, so that draws with one seed share their
    positions and fades across the points of a sweep.
    """
    draws, devices = bs_gain.shape
    east, north = np.empty(devices), np.empty(devices)
    for draw in range(draws):
        for i in range(devices):
            reach, turn = math.sqrt(rng.random()), rng.random()
            if on_circle:
                reach, turn = 1.0, i / devices
            east[i] = radius_m * reach * math.cos(2 * math.pi * turn)
            north[i] = radius_m * reach * math.sin(2 * math.pi * turn)
            fade = rng.standard_exponential()
            loss = _path_loss((distance_m + east[i]) ** 2 + north[i] ** 2, exponent)
            bs_gain[draw, i] = (fade if fading else 1.0) / loss

            worst = math.inf if devices > 1 else 0.0
            for j in range(i):
                fade = rng.standard_exponential()
                loss = _path_loss((east[i] - east[j]) ** 2 + (north[i] - north[j]) ** 2, exponent)
                gain = (fade if fading else 1.0) / loss
                worst = min(worst, gain)
                worst_gain[draw, j] = min(worst_gain[draw, j], gain)
            worst_gain[draw, i] = worst
