"""One pair of axes of a chart: its lines, its scales and its legend."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ...basics.arrays import Floats
from .style import COLOURS, DASHES, GREY, MARKERS, literal, typeset
from .ticks import set_log_ticks

_TITLE_WIDTH = 48  # Characters.


@dataclass(frozen=True)
class Panel:
    """`points` has `series`, `x` and `y`, and may have `ci95` and `median`."""

    title: str
    x_label: str
    y_label: str
    points: pd.DataFrame
    log: Literal["", "x", "y", "xy"] = ""
    kind: Literal["lines", "steps", "dots"] = "lines"
    diagonal: str = ""  # The name of the line y = x, if it is drawn.
    y_range: tuple[float, float] | None = None
    first_style: int = 0  # Keeps a series' colour when another panel has one more before it.
    may_be_negative: bool = False  # Otherwise, the band of a positive mean ends at zero.

    @property
    def height(self) -> float:
        """In inches. A long legend adds to the panel rather than squeezing its axes."""
        return 3.6 + 0.1 * max(self.points["series"].nunique() - 4, 0)

    def on_log_scale(self, direction: str) -> Floats:
        """The values that its logarithmic `x` or `y` axis shows; none if that axis is linear."""
        if direction not in self.log or not _is_numeric(self.points[direction]):
            return np.empty(0)
        columns = ["x"] if direction == "x" else ["y", "median"]
        values: Floats = self.points.filter(columns).to_numpy(float)
        return values[np.isfinite(values) & (values > 0)]


def _is_numeric(values: "pd.Series[Any]") -> bool:
    return values.dtype.kind in "iuf"


def draw_panel(axes: Axes, panel: Panel, neighbours: Sequence[Panel]) -> None:
    """Draw it with the same style of tick as its `neighbours`, among which it is."""
    points = panel.points
    keys: dict[str, Any] = {}
    for style, (name, line) in enumerate(points.groupby("series", sort=False), panel.first_style):
        in_order = line.sort_values("x") if _is_numeric(line["x"]) else line
        keys |= _draw_series(axes, panel, in_order, typeset(name or panel.y_label), style)
    if panel.diagonal:
        keys[panel.diagonal] = axes.axline((1, 1), slope=1, color="#999999", lw=1, zorder=1)
    axes.set(
        title=_title(panel.title), xlabel=typeset(panel.x_label), ylabel=typeset(panel.y_label)
    )
    _set_scales(axes, panel)
    for direction, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        if axis.get_scale() == "log":
            set_log_ticks(axis, [each.on_log_scale(direction) for each in neighbours])
    _add_legend(axes, keys)


def _title(text: str) -> str:
    return "\n".join(map(typeset, textwrap.wrap(text, _TITLE_WIDTH)))


def _set_scales(axes: Axes, panel: Panel) -> None:
    if panel.points["x"].dtype.kind in "iu":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    if len(panel.on_log_scale("x")):
        axes.set_xscale("log")
    if len(shown := panel.on_log_scale("y")):
        # A heavy tail's band can reach zero, so the lines set the limits.
        margin = max((shown.max() / shown.min()) ** 0.12, 1.1)
        axes.set(yscale="log", ylim=panel.y_range or (shown.min() / margin, shown.max() * margin))
    elif panel.y_range:
        low, high = panel.y_range
        axes.set_ylim(low - 0.04 * (high - low), high + 0.04 * (high - low))


def _add_legend(axes: Axes, keys: dict[str, Any]) -> None:
    """The series, and then the `keys` to the other marks."""
    handles, names = axes.get_legend_handles_labels()
    if not handles:
        return
    handles, names = [*handles, *keys.values()], [*names, *keys]
    # About 56 characters fit under a panel, and an entry's marker takes the room of 6.
    columns = int(np.clip(56 // (max(map(len, names)) + 6), 1, 4))
    below: dict[str, Any] = {
        "loc": "upper center",
        "bbox_to_anchor": (0.5, 0),
        "borderaxespad": 4.4,
    }
    axes.legend(
        handles, names, ncols=columns, fontsize=8.5, columnspacing=1, handletextpad=0.5, **below
    )


def _draw_series(
    axes: Axes, panel: Panel, line: pd.DataFrame, name: str, style: int
) -> dict[str, Any]:
    """Returns a legend's key to each kind of mark that it draws beside the series' own line."""
    colour, marker = COLOURS[style % len(COLOURS)], MARKERS[style % len(MARKERS)]
    x = line["x"] if _is_numeric(line["x"]) else [literal(value) for value in line["x"]]
    if panel.kind == "steps":
        dash = DASHES[(style + style // len(COLOURS)) % len(DASHES)]
        axes.step(x, line["y"], where="post", color=colour, ls=dash, label=name)
        return {}
    is_joined = panel.kind == "lines" and len(line) > 1
    # Hollow markers of falling size keep series visible where they coincide.
    size = max(7.5 - 1.2 * style, 4.5) if is_joined else 7.5
    look: dict[str, Any] = {"mfc": "none", "ms": size, "lw": 1.4, "ls": "-" if is_joined else ""}
    axes.plot(x, line["y"], marker=marker, color=colour, label=name, **look)

    keys: dict[str, Any] = {}
    if "median" in line:
        look = {"ls": ":", "lw": 1.1} if is_joined else {"ls": "", "marker": "_", "ms": 9}
        axes.plot(x, line["median"], color=colour, alpha=0.7, **look)
        keys["median"] = Line2D([], [], color=GREY, **look)
    if "ci95" in line and line["ci95"].notna().any():
        low, high = line["y"] - line["ci95"], line["y"] + line["ci95"]
        if not panel.may_be_negative:
            low = low.clip(lower=0).where(line["y"] >= 0, low)
        if is_joined:
            axes.fill_between(x, low, high, color=colour, alpha=0.14, lw=0)
            keys["95% interval"] = Patch(color=GREY, alpha=0.25, lw=0)
        else:
            axes.vlines(x, low, high, color=colour, alpha=0.4, lw=1)
            keys["95% interval"] = Line2D([], [], color=GREY, ls="", marker="|", ms=10)
    return keys
