"""The distances that a site can have, checked against those for which its channel holds."""

import math
from collections.abc import Sequence

import numpy as np

from ....basics.errors import InputError
from ..scenarios.input_warnings import warn_once
from .channels import Channel, LinkModel
from .positions import CIRCLE, DISC, Site

Span = tuple[float, float]  # The least and the greatest, on the ground, in metres.


def warn_outside_range(name: str, channel: Channel, site: Site, devices: int) -> None:
    """It goes by the site rather than by the draws, so it does not depend on the batch."""
    to_station, to_peer = _spans(site, devices)
    _warn(name, channel.to_station, to_station, "from the base station")
    if devices > 1:
        _warn(name, channel.to_peer, to_peer, "from another")


def _warn(name: str, link: LinkModel, span: Span, origin: str) -> None:
    # Without the site's own figures, a sweep gives one warning rather than one for each cell.
    if span[0] < link.nearest_m * (1 - 1e-12):
        warn_once(
            f"{name}: a device can be under {link.nearest_m:g} m {origin}, outside the model's "
            f"range. Such a link is given the loss at {link.nearest_m:g} m."
        )
    if span[1] > link.farthest_m * (1 + 1e-12):
        warn_once(
            f"{name}: a device can be over {link.farthest_m:,.0f} m {origin}, outside the model's "
            "range. The formulas are extrapolated."
        )


def _spans(site: Site, devices: int) -> tuple[Span, Span]:
    distance_m, radius_m = site.distance_m, site.radius_m
    if site.layout == DISC:
        # Any disc can hold a close pair, but that is seldom a device's worst link. So R, which
        # is about the typical distance between two, stands for the least.
        return (max(distance_m - radius_m, 0), distance_m + radius_m), (radius_m, 2 * radius_m)
    if site.layout == CIRCLE:
        places = distance_m + radius_m * np.exp(2j * np.pi * np.arange(devices) / devices)
        starts = range(1)  # Every device sees the same distances.
    else:
        places, starts = site.listed_m @ np.array([1, 1j]), range(devices)
    least, greatest = math.inf, 0.0
    for i in starts:
        apart = np.abs(places[i + 1 :] - places[i])
        least, greatest = apart.min(initial=least), apart.max(initial=greatest)
    return (np.abs(places).min(), np.abs(places).max()), (least, greatest)


def refuse_shared_places(site: Site, names: Sequence[str] | None) -> None:
    """The power law has no minimum distance, so it gives an infinite gain at no distance."""
    taken = {(0.0, 0.0): "the base station"}
    for row, (x, y) in enumerate(site.listed_m.tolist()):
        device = f"device {names[row]!r}" if names else f"device {row + 1}"
        if taken.setdefault((x, y), device) != device:
            raise InputError(
                f"{device} is at the same place as {taken[x, y]}, where the power law has no value"
            )
