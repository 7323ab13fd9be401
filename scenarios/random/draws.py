"""Seeded random scenarios, as in the paper's section 7.1."""

from typing import Any

import numpy as np

from ...basics.errors import InputError, positive_number, unknown, whole_number
from ...basics.limits import MAX_BATCH_VALUES, MAX_DRAWN_DEVICES
from ..parameters import GAINS, KEYS, canonical, overridden
from ..scenario import Batch

# The paper states neither; both were fitted to its Fig. 8 and Table 1.
DEFAULT_NOISE_W = 8e-6
DEFAULT_EXPONENT = 3.0

LAYOUTS = ("disc", "circle")
GEOMETRY_KEYS = ("devices", "distance_m", "radius_m", "path_loss_exponent", "layout", "fading")
DRAW_KEYS = (*GEOMETRY_KEYS, *(key for key in KEYS if canonical(key) not in GAINS))

# Draws come in blocks with a random stream each, so draw k needs only its own block.
# Changing this changes every seeded draw.
_LINKS_PER_BLOCK = 2**16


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
    **settings: Any,
) -> Batch:
    """Draws `start` to `start + count - 1` of a seed. A draw does not depend on the batch size.

    Args:
        distance_m: D, from the base station to the centre of the group.
        radius_m: R, of the group.
        path_loss_exponent: kappa; a gain is fading / distance^kappa.
        layout: `disc` is uniform over the area; `circle` is evenly spaced on its edge (Fig. 10).
        fading: unit-mean exponential fading on every link, the same both ways.
        settings: any other `Scenario` keyword, such as `energy_budget_j=0.01`.
    """
    from .placement import fill_gains

    count = whole_number("count", count, 1)
    devices = whole_number("devices", devices, 1, MAX_DRAWN_DEVICES)
    seed, start = whole_number("seed", seed, 0), whole_number("start", start, 0)
    if count * devices > MAX_BATCH_VALUES:
        raise InputError(
            f"{count:,} draws of {devices:,} devices exceed one batch's {MAX_BATCH_VALUES:,} "
            "values; draw them in parts with `start`, or run a study"
        )
    if layout not in LAYOUTS:
        raise unknown("layout", str(layout), LAYOUTS)
    if not isinstance(fading, bool | np.bool_):
        raise InputError(f"fading must be true or false, not {fading!r}")
    for key in settings:
        if key not in DRAW_KEYS:
            raise unknown("draw parameter", key, DRAW_KEYS)
    geometry = (
        positive_number("distance_m", distance_m, or_zero=True),
        positive_number("radius_m", radius_m),
        positive_number("path_loss_exponent", path_loss_exponent),
        layout == "circle",
        bool(fading),
    )

    per_block = max(1, _LINKS_PER_BLOCK // devices**2)
    first_block, skipped = divmod(start, per_block)
    bs_gain, worst_gain = np.empty((2, skipped + count, devices))
    for block, row in enumerate(range(0, skipped + count, per_block), first_block):
        rows = slice(row, row + per_block)
        fill_gains(np.random.default_rng([seed, block]), *geometry, bs_gain[rows], worst_gain[rows])
    return Batch(
        bs_gain=bs_gain[skipped:],
        worst_d2d_gain=worst_gain[skipped:],
        **overridden({"noise_w": DEFAULT_NOISE_W}, settings),
    )
