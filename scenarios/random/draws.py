"""Seeded random scenarios: as in the paper's section 7.1, or on a standard channel."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ...basics.atomic import PathLike
from ...basics.errors import InputError, located, positive_number, unknown, whole_number
from ...basics.limits import MAX_BATCH_VALUES, MAX_DRAWN_DEVICES
from ..parameters import GAINS, KEYS, SETTINGS, canonical, overridden
from ..scenario import Batch
from .applicability import READING_KEYS, SITE_KEYS, STANDARD_KEYS, refusing_idle_options
from .channels import (
    DEFAULT_CARRIER_HZ,
    DEFAULT_NOISE_FIGURE_DB,
    LINES_OF_SIGHT,
    POWER_LAW,
    standard_channel,
    thermal_noise_w,
)
from .distances import refuse_shared_places, warn_outside_range
from .positions import LAYOUTS, Site, read_positions
from .streams import stream

# The paper states neither; both were fitted to its Fig. 8 and Table 1.
DEFAULT_NOISE_W = 8e-6
DEFAULT_EXPONENT = 3.0

_CHANNEL_KEYS = ("channel", "fading", "path_loss_exponent", *STANDARD_KEYS)
GEOMETRY_KEYS = (*SITE_KEYS, "positions", *READING_KEYS, *_CHANNEL_KEYS)
DRAW_KEYS = (*GEOMETRY_KEYS, *(key for key in KEYS if canonical(key) not in GAINS))

# Draws come in blocks with a random stream each, so draw k needs only its own block.
# Changing this changes every seeded draw.
_LINKS_PER_BLOCK = 2**16


@refusing_idle_options
def draw(
    count: int = 1,
    *,
    devices: int = 10,
    distance_m: float = 50.0,
    radius_m: float = 5.0,
    seed: int = 0,
    start: int = 0,
    path_loss_exponent: float = DEFAULT_EXPONENT,
    layout: str = "disc",
    fading: bool = True,
    channel: str = POWER_LAW,
    carrier_hz: float = DEFAULT_CARRIER_HZ,
    line_of_sight: str = "random",
    shadowing: bool = True,
    noise_figure_db: float = DEFAULT_NOISE_FIGURE_DB,
    positions: PathLike | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    **settings: Any,
) -> Batch:
    """Draws `start` to `start + count - 1` of a seed. A draw does not depend on the batch size.

    An option that does not apply to the others is refused.

    Args:
        distance_m: D, from the base station to the centre of the group.
        radius_m: R, of the group.
        path_loss_exponent: kappa; under `power-law` a gain is fading / distance^kappa.
        layout: `disc` is uniform over the area; `circle` is evenly spaced on its edge (Fig. 10).
        fading: unit-mean exponential fading on every link, the same both ways.
        channel: `power-law`, or a standard one of 3GPP TR 38.901: `uma`, `umi`, `indoor-office`.
        carrier_hz: the frequency of a standard channel.
        line_of_sight: on a standard channel: `random`, `always` or `never`.
        shadowing: on a standard channel, log-normal shadowing on every link, the same both ways.
        noise_figure_db: on a standard channel the noise is thermal plus this, unless it is given.
        positions: a table of `name`, `x_m` and `y_m`, with the base station at the origin. It
            replaces the group's size, distance, radius and layout. `encoding` and `sheet` are its.
        settings: any other `Scenario` keyword, such as `energy_budget_j=0.01`.
    """
    from .placement import fill_gains

    count = whole_number("count", count, 1)
    seed, start = whole_number("seed", seed, 0), whole_number("start", start, 0)
    exponent = positive_number("path_loss_exponent", path_loss_exponent)
    fading, shadowing = _flag("fading", fading), _flag("shadowing", shadowing)
    for key in settings:
        if key not in DRAW_KEYS:
            raise unknown("draw parameter", key, DRAW_KEYS)

    values: dict[str, Any] = {"noise_w": DEFAULT_NOISE_W}
    if positions is None:
        devices = whole_number("devices", devices, 1, MAX_DRAWN_DEVICES)
        site = Site(
            positive_number("distance_m", distance_m, or_zero=True),
            positive_number("radius_m", radius_m),
            LAYOUTS[_choice("layout", layout, LAYOUTS)],
        )
    else:
        site, values["name"] = read_positions(positions, encoding, sheet)
        devices = len(site.listed_m)
    if count * devices > MAX_BATCH_VALUES:
        raise InputError(
            f"{count:,} draws of {devices:,} devices exceed one batch's {MAX_BATCH_VALUES:,} "
            "values; draw them in parts with `start`, or run a study"
        )

    if channel == POWER_LAW:
        links = None
        with located(positions):
            refuse_shared_places(site, values.get("name"))
    else:
        line_of_sight = _choice("line_of_sight", line_of_sight, LINES_OF_SIGHT)
        links = standard_channel(channel, carrier_hz, line_of_sight, shadowing)
        bandwidth_hz = settings.get("bandwidth_hz", SETTINGS["bandwidth_hz"].default)
        values["noise_w"] = thermal_noise_w(bandwidth_hz, noise_figure_db)
        warn_outside_range(channel, links, site, devices)

    per_block = max(1, _LINKS_PER_BLOCK // devices**2)
    first_block, skipped = divmod(start, per_block)
    gains = np.empty((2, skipped + count, devices))
    for block, row in enumerate(range(0, skipped + count, per_block), first_block):
        rng = stream(seed, block)
        shade = stream(seed, block, "shadowing") if links else rng
        fill_gains(rng, site, fading, exponent, links, shade, *gains[:, row : row + per_block])
    bs_gain, worst_gain = gains[:, skipped:]
    return Batch(bs_gain=bs_gain, worst_d2d_gain=worst_gain, **overridden(values, settings))


def _flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def _choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise unknown(name, str(value), choices)
    return value
