"""A chart described as data, so that its picture and its CSV cannot differ."""

import io
import math
import string
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...comparisons.studies.summary import Tally
from .style import COLOURS, DASHES, MARKERS, figure, literal, plain_log_scale, save

BANDS = "Lines are means, with 95% confidence bands. Faint dotted lines are medians."
_PANEL_WIDTH = 4.3  # Inches.


@dataclass(frozen=True)
class Panel:
    """One pair of axes. `points` has `series`, `x` and `y`, and may have `ci95` and `median`."""

    title: str
    x_label: str
    y_label: str
    points: pd.DataFrame
    log: Literal["", "x", "y", "xy"] = ""
    kind: Literal["lines", "steps", "dots"] = "lines"
    has_diagonal: bool = False
    y_range: tuple[float, float] | None = None
    first_style: int = 0  # Keeps a series' colour when another panel has one more before it.
    may_be_negative: bool = False  # Otherwise, the band of a positive mean ends at zero.


@dataclass(frozen=True)
class Chart:
    """Panels under one title. `name` names its files."""

    name: str
    title: str
    caption: str
    panels: list[Panel]

    def frame(self) -> pd.DataFrame:
        """Every point that is drawn."""
        frames = [
            panel.points.assign(panel=panel.title, x_label=panel.x_label, y_label=panel.y_label)
            for panel in self.panels
        ]
        frame = pd.concat(frames, ignore_index=True)
        return frame[["panel", *frame.columns.drop("panel")]]

    def save(self, *paths: Path) -> None:
        """All panels as one figure."""
        count = len(self.panels)
        columns = 2 if count == 4 else min(count, 3)
        rows = math.ceil(count / columns)
        with figure(
            _PANEL_WIDTH * columns, max(map(_height, self.panels)) * rows, *paths
        ) as drawing:
            for place, panel in enumerate(self.panels, 1):
                _draw(drawing.add_subplot(rows, columns, place), panel)


def _height(panel: Panel) -> float:
    """A long legend adds to the panel rather than squeezing its axes."""
    return 3.5 + 0.1 * max(panel.points["series"].nunique() - 4, 0)


def panel_svg(panel: Panel) -> bytes:
    """One panel alone, so that a page can stack panels on a narrow screen."""
    with figure(_PANEL_WIDTH, _height(panel)) as drawing:
        _draw(drawing.subplots(), panel)
        svg = io.BytesIO()
        save(drawing, svg, "svg")
    return svg.getvalue()


def means(rows: pd.DataFrame, x: str, y: str, series: str) -> pd.DataFrame:
    """A panel's points, from a row for each draw. `series` is a template: `I = {devices}`."""
    keys = [*(key for _, key, _, _ in string.Formatter().parse(series) if key), x]
    points = []
    for values, own in rows.groupby(keys, sort=False):
        at, tally = dict(zip(keys, values, strict=True)), Tally(own[y])
        points.append((series.format_map(at), at[x], tally.mean, tally.ci95, tally.median))
    return pd.DataFrame(points, columns=["series", "x", "y", "ci95", "median"])


def _draw(axes: Axes, panel: Panel) -> None:
    points = panel.points
    is_numeric = points["x"].dtype.kind in "iuf"
    for style, (name, line) in enumerate(points.groupby("series", sort=False), panel.first_style):
        _draw_series(
            axes, panel, line.sort_values("x") if is_numeric else line, literal(name), style
        )
    if panel.has_diagonal:
        axes.axline((1, 1), slope=1, color="#999999", lw=1, zorder=1)
    axes.set(
        title=literal(panel.title), xlabel=literal(panel.x_label), ylabel=literal(panel.y_label)
    )
    _set_scales(axes, panel)
    _add_legend(axes, [literal(name) for name in points["series"].unique()])


def _set_scales(axes: Axes, panel: Panel) -> None:
    points = panel.points
    is_numeric = points["x"].dtype.kind in "iuf"
    if points["x"].dtype.kind in "iu":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    if "x" in panel.log and is_numeric and (points["x"] > 0).any():
        axes.set_xscale("log")
        plain_log_scale(axes.xaxis)
    shown = points.filter(["y", "median"]).to_numpy(float)
    shown = shown[np.isfinite(shown) & (shown > 0)]
    if "y" in panel.log and len(shown):
        # A heavy tail's band can reach zero, so the lines set the limits.
        margin = max((shown.max() / shown.min()) ** 0.12, 1.1)
        axes.set(yscale="log", ylim=panel.y_range or (shown.min() / margin, shown.max() * margin))
        plain_log_scale(axes.yaxis)
    elif panel.y_range:
        low, high = panel.y_range
        axes.set_ylim(low - 0.04 * (high - low), high + 0.04 * (high - low))


def _add_legend(axes: Axes, names: list[str]) -> None:
    if any(names):
        # About 52 characters fit under a panel, and an entry's marker takes the room of 6.
        columns = int(np.clip(52 // (max(map(len, names)) + 6), 1, 4))
        below: dict[str, Any] = {
            "loc": "upper center",
            "bbox_to_anchor": (0.5, 0),
            "borderaxespad": 4.2,
        }
        axes.legend(ncols=columns, fontsize=8.5, columnspacing=1, handletextpad=0.5, **below)


def _draw_series(axes: Axes, panel: Panel, line: pd.DataFrame, name: str, style: int) -> None:
    colour, marker = COLOURS[style % len(COLOURS)], MARKERS[style % len(MARKERS)]
    x = line["x"] if line["x"].dtype.kind in "iuf" else [literal(value) for value in line["x"]]
    if panel.kind == "steps":
        dash = DASHES[(style + style // len(COLOURS)) % len(DASHES)]
        axes.step(x, line["y"], where="post", color=colour, ls=dash, label=name)
        return
    is_joined = panel.kind == "lines" and len(line) > 1
    # Hollow markers of falling size keep series visible where they coincide.
    size = max(7.5 - 1.2 * style, 4.5) if is_joined else 7.5
    look: dict[str, Any] = {"mfc": "none", "ms": size, "lw": 1.4, "ls": "-" if is_joined else ""}
    axes.plot(x, line["y"], marker=marker, color=colour, label=name, **look)
    if "ci95" in line and is_joined:
        low, high = line["y"] - line["ci95"], line["y"] + line["ci95"]
        if not panel.may_be_negative:
            low = low.clip(lower=0).where(line["y"] >= 0, low)
        axes.fill_between(x, low, high, color=colour, alpha=0.14, lw=0)
    elif "ci95" in line:
        axes.errorbar(x, line["y"], line["ci95"].fillna(0), ls="", color=colour, alpha=0.4, lw=1)
    if "median" in line:
        axes.plot(x, line["median"], ":" if is_joined else "_", color=colour, lw=1.1, alpha=0.7)
