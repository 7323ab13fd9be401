"""The kernel behind random draws: positions, path loss, shadowing and fading."""

import math

import numpy as np

from ....basics.arrays import Floats
from ....basics.kernels import allocating_kernel, inlined, kernel
from .channels import ALWAYS, NEVER, STREET, Channel, LinkModel
from .positions import CIRCLE, LISTED, Site


@inlined
def _squared_length(east: float, north: float) -> float:
    return east * east + north * north


@inlined
def _power_law_loss(squared_distance: float, exponent: float) -> float:
    # A general power is several times slower than the rest of a link's work.
    if exponent == 3.0:
        return squared_distance * math.sqrt(squared_distance)
    return math.exp(0.5 * exponent * math.log(squared_distance))


@inlined
def _chance_of_sight(link: LinkModel, r: float) -> float:
    """The probability of line of sight at a ground distance r: TR 38.901 Table 7.4.2-1."""
    if link.sight == ALWAYS:
        return 1.0
    if link.sight == NEVER:
        return 0.0
    if link.sight == STREET:
        return 1.0 if r <= 18 else 18 / r + math.exp(-r / link.street_m) * (1 - 18 / r)
    if r <= 6.5:
        return 1.0 if r <= 1.2 else math.exp(-(r - 1.2) / 4.7)
    return 0.32 * math.exp(-(r - 6.5) / 32.6)


@kernel
def _standard_loss(
    link: LinkModel, squared_distance: float, uniform: float, normal: float
) -> float:
    r = max(math.sqrt(squared_distance), link.nearest_m)
    lg_d = 0.5 * math.log10(r * r + link.rise_m * link.rise_m)
    a, b = link.in_sight if r <= link.breakpoint_m else link.past_breakpoint
    loss_db, deviation_db = a + b * lg_d, link.shadowing_db[0]
    if uniform >= _chance_of_sight(link, r):
        a, b = link.out_of_sight
        loss_db, deviation_db = max(loss_db, a + b * lg_d), link.shadowing_db[1]
    return math.exp(math.log(10.0) / 10 * (loss_db + deviation_db * normal))


@allocating_kernel
def fill_gains(
    rng: np.random.Generator,
    site: Site,
    fading: bool,
    exponent: float,
    channel: Channel | None,
    shade: np.random.Generator,
    bs_gain: Floats,
    worst_gain: Floats,
    pair_gain: Floats,
) -> Floats:
    """Fill the two (draws, devices) arrays, and return the last draw's positions in metres.

    `pair_gain` receives the last draw's gains between all pairs, unless it is empty.

    `rng` gives positions and fading. `shade` gives line of sight and shadowing, and is not read
    under the power law, which is a `channel` of None. Each stream is read in the same order under
    every option, so that the points of a sweep have common random numbers.
    """
    draws, devices = bs_gain.shape
    distance_m, radius_m, layout, listed_m = site
    keeps_pairs = pair_gain.size > 0
    east, north = np.empty(devices), np.empty(devices)
    for draw in range(draws):
        for i in range(devices):
            reach, turn = math.sqrt(rng.random()), rng.random()
            if layout == CIRCLE:
                reach, turn = 1.0, i / devices
            if layout == LISTED:
                east[i], north[i] = listed_m[i, 0], listed_m[i, 1]
            else:
                east[i] = radius_m * reach * math.cos(2 * math.pi * turn)
                north[i] = radius_m * reach * math.sin(2 * math.pi * turn)
            fade = rng.standard_exponential()
            squared = _squared_length(distance_m + east[i], north[i])
            if channel is None:
                loss = _power_law_loss(squared, exponent)
            else:
                link = channel.to_station
                loss = _standard_loss(link, squared, shade.random(), shade.standard_normal())
            bs_gain[draw, i] = (fade if fading else 1.0) / loss

            worst = math.inf if devices > 1 else 0.0
            for j in range(i):
                fade = rng.standard_exponential()
                squared = _squared_length(east[i] - east[j], north[i] - north[j])
                if channel is None:
                    loss = _power_law_loss(squared, exponent)
                else:
                    link = channel.to_peer
                    loss = _standard_loss(link, squared, shade.random(), shade.standard_normal())
                gain = (fade if fading else 1.0) / loss
                worst = min(worst, gain)
                worst_gain[draw, j] = min(worst_gain[draw, j], gain)
                if keeps_pairs:
                    pair_gain[i, j] = pair_gain[j, i] = gain
            worst_gain[draw, i] = worst

    positions_m = np.empty((devices, 2))
    for i in range(devices):
        positions_m[i, 0], positions_m[i, 1] = distance_m + east[i], north[i]
    return positions_m
