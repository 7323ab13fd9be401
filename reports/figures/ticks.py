"""The ticks of logarithmic axes, in one style throughout a figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ...basics.arrays import Floats
from ..symbols import power_in_tex

_PLAIN_LOW, _PLAIN_HIGH = 5e-4, 2e5  # Beyond these, plain labels have too many zeros to count.


def set_log_ticks(axis: Any, neighbours: Sequence[Floats] = ()) -> None:
    """Give an axis at least two labels, and so few that they do not collide.

    `neighbours` has the values on each logarithmic axis of that direction in the figure.
    """
    low, high = axis.get_view_interval()
    shown = [each for each in neighbours if len(each)] or [np.array([low, high])]
    is_plain = all(each.min() >= _PLAIN_LOW and each.max() <= _PLAIN_HIGH for each in shown)
    is_any_wide = any(each.max() / each.min() > 150 for each in shown)
    has_long_labels = not is_plain or low < 0.003 or high > 5000
    if high / low < 8:
        most = 4 if has_long_labels or high < 0.1 else 7
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
    elif high / low < (100 if has_long_labels or is_any_wide else 1000):
        axis.set_major_locator(LogLocator(subs=(1, 3) if has_long_labels else (1, 2, 5)))
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:g}" if is_plain else _as_power(value))
    )
    axis.set_minor_formatter(NullFormatter())


def _as_power(value: float) -> str:
    digits, _, power = f"{value:e}".partition("e")
    return f"${power_in_tex(f'{float(digits):g}', int(power))}$"
