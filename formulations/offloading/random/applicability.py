"""Which options of `draw` go together. One that would have no effect is refused."""

from collections.abc import Mapping
from typing import Any

from ....basics.errors import InputError, listed, unknown
from ..scenarios.parameters import canonical
from .channels import CHANNELS, POWER_LAW

STANDARD_KEYS = ("carrier_hz", "line_of_sight", "shadowing", "noise_figure_db")
SITE_KEYS = ("devices", "distance_m", "radius_m", "layout")
READING_KEYS = ("encoding", "sheet")


def refuse_unused_options(given: Mapping[str, Any]) -> None:
    """`given` has only the keywords that the user gave, without the defaults."""

    def refuse(keys: tuple[str, ...], reason: str) -> None:
        for key in keys:
            if given.get(key) is not None:
                raise InputError(f"{key} {reason}")

    channel = given.get("channel", POWER_LAW)
    if channel not in CHANNELS:
        raise unknown("channel", str(channel), CHANNELS)
    if channel == POWER_LAW:
        others = listed(CHANNELS[1:])
        refuse(STANDARD_KEYS, f"does not apply to the channel {POWER_LAW}; choose from {others}")
    else:
        refuse(("path_loss_exponent",), f"applies to the channel {POWER_LAW}, not to {channel}")
    if "noise_w" in map(canonical, given):
        refuse(("noise_figure_db",), "does not apply when the noise is given; give only one")
    if given.get("positions") is not None:
        refuse(SITE_KEYS, "does not apply when positions are given; give only one")
    else:
        refuse(READING_KEYS, "is for reading positions, and none are given")
