"""The standard channels of 3GPP, as coefficients for the kernel in `placement`."""

import math
from typing import Any, NamedTuple

import numpy as np

from ....basics.arrays import Floats
from ....basics.errors import InputError, positive_number
from ..scenarios.parameters import from_decibels

POWER_LAW = "power-law"
CHANNELS = (POWER_LAW, "uma", "umi", "indoor-office")
DEFAULT_CARRIER_HZ = 3.5e9
DEFAULT_NOISE_FIGURE_DB = 9.0

# What decides whether a link is in line of sight. The last two are TR 38.901 Table 7.4.2-1.
ALWAYS, NEVER, STREET, OFFICE = range(4)
LINES_OF_SIGHT = {"random": None, "always": ALWAYS, "never": NEVER}

_DEVICE_HEIGHT_M = 1.5
_THERMAL_DBM_PER_HZ = -174.0

Law = tuple[float, float]  # (a, b): a loss of a + b lg d in dB, with d in metres.


class LinkModel(NamedTuple):
    """One kind of link at one carrier. Distances are on the ground, in metres."""

    rise_m: float  # The difference in height between the two ends.
    nearest_m: float
    farthest_m: float
    in_sight: Law
    out_of_sight: Law
    shadowing_db: tuple[float, float]  # The deviation in line of sight, and out of it.
    sight: int
    street_m: float = 0.0  # The distance over which the chance of sight decays, for `STREET`.
    breakpoint_m: float = math.inf
    past_breakpoint: Law = (0.0, 0.0)


class Channel(NamedTuple):
    """The two kinds of link in a scenario."""

    to_station: LinkModel
    to_peer: LinkModel


def standard_channel(name: str, carrier_hz: float, line_of_sight: str, shadowing: bool) -> Channel:
    """`uma`, `umi` or `indoor-office`, with the options applied."""
    carrier_hz = positive_number("carrier_hz", carrier_hz)
    if not 0.5e9 <= carrier_hz <= 100e9:
        raise InputError(
            f"carrier_hz: the standard channels hold from 0.5e9 to 100e9 Hz, not {carrier_hz:g}"
        )
    lg_f = math.log10(carrier_hz / 1e9)

    def as_chosen(link: LinkModel) -> LinkModel:
        sight = LINES_OF_SIGHT[line_of_sight]
        return link._replace(
            sight=link.sight if sight is None or link.sight == ALWAYS else sight,
            shadowing_db=link.shadowing_db if shadowing else (0.0, 0.0),
        )

    if name == "indoor-office":
        links = _office(3.0, lg_f), _office(_DEVICE_HEIGHT_M, lg_f)
    else:
        links = _street(name, carrier_hz, lg_f), _between_pedestrians(lg_f)
    return Channel(*map(as_chosen, links))


def _street(name: str, carrier_hz: float, lg_f: float) -> LinkModel:
    """TR 38.901 Table 7.4.1-1: UMa, and UMi (street canyon)."""
    if name == "uma":
        mast_m, street_m, shadowing_db, breakpoint_factor = 25.0, 63.0, (4.0, 6.0), 9.0
        in_sight, out_of_sight = (28.0 + 20 * lg_f, 22.0), (13.54 + 20 * lg_f, 39.08)
    else:
        mast_m, street_m, shadowing_db, breakpoint_factor = 10.0, 36.0, (4.0, 7.82), 9.5
        in_sight, out_of_sight = (32.4 + 20 * lg_f, 21.0), (22.4 + 21.3 * lg_f, 35.3)
    rise_m = mast_m - _DEVICE_HEIGHT_M
    breakpoint_m = 4 * (mast_m - 1) * (_DEVICE_HEIGHT_M - 1) * carrier_hz / 3e8
    return LinkModel(
        rise_m=rise_m,
        nearest_m=10.0,
        farthest_m=5000.0,
        in_sight=in_sight,
        out_of_sight=out_of_sight,
        shadowing_db=shadowing_db,
        sight=STREET,
        street_m=street_m,
        breakpoint_m=breakpoint_m,
        past_breakpoint=(
            in_sight[0] - breakpoint_factor * math.log10(breakpoint_m**2 + rise_m**2),
            40.0,
        ),
    )


def _office(height_m: float, lg_f: float) -> LinkModel:
    """TR 38.901 Table 7.4.1-1: InH, which holds from 1 to 150 m in three dimensions."""
    rise_m = height_m - _DEVICE_HEIGHT_M
    return LinkModel(
        rise_m=rise_m,
        nearest_m=math.sqrt(max(1 - rise_m**2, 0)),
        farthest_m=math.sqrt(150**2 - rise_m**2),
        in_sight=(32.4 + 20 * lg_f, 17.3),
        out_of_sight=(17.3 + 24.9 * lg_f, 38.3),
        shadowing_db=(3.0, 8.03),
        sight=OFFICE,
    )


def _between_pedestrians(lg_f: float) -> LinkModel:
    """TR 37.885 Table 6.2.1-1: urban, in line of sight. The minimum of 1 m is ours."""
    law = (38.77 + 18.2 * lg_f, 16.7)
    return LinkModel(0.0, 1.0, math.inf, law, law, (3.0, 3.0), ALWAYS)


def thermal_noise_w(bandwidth_hz: Any, noise_figure_db: float) -> Floats:
    """The noise in a band, or in each draw's own."""
    given = np.asarray(bandwidth_hz, dtype=object)
    checked = [positive_number("bandwidth_hz", hertz) for hertz in given.flat]
    figure_db = positive_number("noise_figure_db", noise_figure_db, or_zero=True)
    watts_per_hz = from_decibels(_THERMAL_DBM_PER_HZ - 30 + figure_db)
    return np.asarray(np.reshape(checked, given.shape) * watts_per_hz)
