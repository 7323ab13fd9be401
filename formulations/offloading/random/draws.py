"""Seeded random scenarios: as in the paper's section 7.1, or on a standard channel."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from ....basics.arrays import Floats
from ....basics.atomic import PathLike
from ....basics.errors import InputError, located, positive_number, unknown, whole_number
from ....basics.limits import MAX_BATCH_VALUES, MAX_DRAWN_DEVICES, MAX_MATRIX_NODES
from ....basics.random_streams import stream
from ..scenarios.parameters import GAINS, KEYS, SETTINGS, canonical, overridden
from ..scenarios.scenario import Batch, Scenario
from .applicability import READING_KEYS, SITE_KEYS, STANDARD_KEYS, refuse_unused_options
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

# The paper states neither; both were fitted to its Fig. 8 and Table 1.
DEFAULT_NOISE_W = 8e-6
DEFAULT_EXPONENT = 3.0

_CHANNEL_KEYS = ("channel", "fading", "path_loss_exponent", *STANDARD_KEYS)
GEOMETRY_KEYS = (*SITE_KEYS, "positions", *READING_KEYS, *_CHANNEL_KEYS)
DRAW_KEYS = (*GEOMETRY_KEYS, *(key for key in KEYS if canonical(key) not in GAINS))

# Draws come in blocks with a random stream each, so draw k needs only its own block.
# Changing this changes every seeded draw.
_LINKS_PER_BLOCK = 2**16


@dataclass(frozen=True, kw_only=True)
class DrawOptions:
    """The keywords of `jotrd.draw`, which documents them, apart from those of `Scenario`."""

    devices: int = 10
    distance_m: float = 50.0
    radius_m: float = 5.0
    seed: int = 0
    start: int = 0
    path_loss_exponent: float = DEFAULT_EXPONENT
    layout: str = "disc"
    fading: bool = True
    channel: str = POWER_LAW
    carrier_hz: float = DEFAULT_CARRIER_HZ
    line_of_sight: str = "random"
    shadowing: bool = True
    noise_figure_db: float = DEFAULT_NOISE_FIGURE_DB
    positions: PathLike | None = None
    encoding: str | None = None
    sheet: str | None = None


def draw(count: int = 1, **keywords: Any) -> Batch:
    """Draws `start` to `start + count - 1` of a seed. A draw does not depend on the batch size."""
    return _draw(count, keywords, keep_pairs=False)[0]


class Network(NamedTuple):
    """One random draw with all its links. Gains are linear power gains."""

    positions_m: Floats  # (devices, 2), with the base station at the origin.
    bs_gain: Floats  # (devices,)
    d2d_gain: Floats  # (devices, devices), symmetric, with zeros on the diagonal.
    scenario: Scenario  # As `draw` gives it, with the noise and the other parameters.


def draw_network(*, seed: int | np.random.Generator = 0, **options: Any) -> Network:
    """Draw one group's positions and the gains of all its links, with the same numbers as `draw`.

    Args:
        seed: As for `draw`. It may also be a NumPy Generator, such as the `rng` of a model's
            `random_data`, from which a seed is then taken.
        **options: Any other keyword of `draw`, such as `devices`, `channel` or `start`.

    Returns:
        A named tuple with four fields. `positions_m` has a row (x, y) for each device, with the
        base station at the origin. `bs_gain` has each device's linear power gain from the base
        station. `d2d_gain` is the symmetric matrix of gains between devices, with zeros on its
        diagonal. `scenario` is the `Scenario` that `draw` gives, with `noise_w` and the rest.

    Raises:
        InputError: As for `draw`, or if there are more than 5,000 devices.

    Examples:
        >>> network = jotrd.draw_network(devices=4, seed=1)
        >>> network.positions_m.shape, network.d2d_gain.shape
        ((4, 2), (4, 4))
        >>> network.scenario == jotrd.draw(devices=4, seed=1)[0]
        True

        In a model file:

        >>> def random_data(rng, size):
        ...     network = jotrd.draw_network(devices=size, seed=rng, channel="umi")
        ...     return {"gain": network.d2d_gain, "noise_w": network.scenario.noise_w}
    """
    if isinstance(seed, np.random.Generator):
        seed = int(seed.integers(2**63))
    batch, positions_m, d2d_gain = _draw(1, {"seed": seed, **options}, keep_pairs=True)
    return Network(positions_m, batch.bs_gain[0].copy(), d2d_gain, batch[0])


def _draw(
    count: int, given: Mapping[str, Any], *, keep_pairs: bool
) -> tuple[Batch, Floats, Floats]:
    """The batch, the positions of its last draw, and that draw's pair gains if they are kept."""
    from .placement import fill_gains

    refuse_unused_options(given)
    settings = dict(given)
    own = {each.name: settings.pop(each.name) for each in fields(DrawOptions) if each.name in given}
    options = DrawOptions(**own)
    count = whole_number("count", count, 1)
    seed, start = whole_number("seed", options.seed, 0), whole_number("start", options.start, 0)
    exponent = positive_number("path_loss_exponent", options.path_loss_exponent)
    fading, shadowing = _flag("fading", options.fading), _flag("shadowing", options.shadowing)
    for key in settings:
        if key not in DRAW_KEYS:
            raise unknown("draw parameter", key, DRAW_KEYS)

    site, devices, names = _site(options)
    if count * devices > MAX_BATCH_VALUES:
        raise InputError(
            f"{count:,} draws of {devices:,} devices are over the limit of {MAX_BATCH_VALUES:,} "
            "values in one batch; draw them in parts with `start`, or run a study"
        )
    if keep_pairs:
        whole_number("devices", devices, 1, MAX_MATRIX_NODES)

    values: dict[str, Any] = {"name": names, "noise_w": DEFAULT_NOISE_W}
    if options.channel == POWER_LAW:
        links = None
        with located(options.positions):
            refuse_shared_places(site, names)
    else:
        sight = _choice("line_of_sight", options.line_of_sight, LINES_OF_SIGHT)
        links = standard_channel(options.channel, options.carrier_hz, sight, shadowing)
        bandwidth_hz = settings.get("bandwidth_hz", SETTINGS["bandwidth_hz"].default)
        values["noise_w"] = thermal_noise_w(bandwidth_hz, options.noise_figure_db)
        warn_outside_range(options.channel, links, site, devices)

    per_block = max(1, _LINKS_PER_BLOCK // devices**2)
    first_block, skipped = divmod(start, per_block)
    gains = np.empty((2, skipped + count, devices))
    pair_gain = np.zeros((devices, devices) if keep_pairs else (0, 0))
    for block, row in enumerate(range(0, skipped + count, per_block), first_block):
        rng = stream(seed, block)
        shade = stream(seed, block, "shadowing") if links else rng
        bs_gain, worst_gain = gains[:, row : row + per_block]
        positions_m = fill_gains(
            rng, site, fading, exponent, links, shade, bs_gain, worst_gain, pair_gain
        )
    bs_gain, worst_gain = gains[:, skipped:]
    batch = Batch(bs_gain=bs_gain, worst_d2d_gain=worst_gain, **overridden(values, settings))
    return batch, positions_m, pair_gain


def _site(options: DrawOptions) -> tuple[Site, int, list[str] | None]:
    """Where the devices may stand, how many there are, and their names if a table gives any."""
    if options.positions is not None:
        site, names = read_positions(options.positions, options.encoding, options.sheet)
        return site, len(site.listed_m), names
    devices = whole_number("devices", options.devices, 1, MAX_DRAWN_DEVICES)
    site = Site(
        positive_number("distance_m", options.distance_m, or_zero=True),
        positive_number("radius_m", options.radius_m),
        LAYOUTS[_choice("layout", options.layout, LAYOUTS)],
    )
    return site, devices, None


def _flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def _choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise unknown(name, str(value), choices)
    return value
