"""The ticks of logarithmic axes, in one style throughout a figure."""

from collections.abc import Iterable
from typing import Any

from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from .style import typeset

_PLAIN_LOW, _PLAIN_HIGH = 5e-4, 2e5  # Beyond these, plain labels have too many zeros to count.


def suit_plain_labels(values: Iterable[float]) -> bool:
    """Whether axes that show these values read better as 0.01 and 100 than as powers of ten."""
    return all(_PLAIN_LOW <= value <= _PLAIN_HIGH for value in values)


def set_log_ticks(axis: Any, is_plain: bool) -> None:
    """Give an axis at least two labels, and so few that they do not collide."""
    low, high = axis.get_view_interval()
    has_long_labels = not is_plain or low < 0.003 or high > 5000
    if high / low < 8:
        axis.set_major_locator(MaxNLocator(4 if has_long_labels or high < 0.1 else 6))
    elif high / low < (100 if has_long_labels else 400):
        axis.set_major_locator(LogLocator(subs=(1, 3) if has_long_labels else (1, 2, 5)))
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:g}" if is_plain else _as_power(value))
    )
    axis.set_minor_formatter(NullFormatter())


def _as_power(value: float) -> str:
    digits, _, power = f"{value:e}".partition("e")
    return typeset(f"{float(digits):g}e{power}")
