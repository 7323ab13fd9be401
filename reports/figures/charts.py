"""A chart described as data, so that its picture and its CSV cannot differ."""

import math
import string
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ...comparisons.studies.tally import Tally
from .panels import Panel, draw_panel
from .style import figure, svg_of

__all__ = ["BANDS", "Chart", "Panel", "means", "panel_svg"]

BANDS = "Lines are means, with 95% confidence bands. Faint dotted lines are medians."
_PANEL_WIDTH = 4.3  # Inches.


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
        columns = 2 if count in (4, 8) else min(count, 3)
        rows = math.ceil(count / columns)
        height = max(panel.height for panel in self.panels)
        with figure(_PANEL_WIDTH * columns, height * rows, *paths) as drawing:
            for place, panel in enumerate(self.panels, 1):
                draw_panel(drawing.add_subplot(rows, columns, place), panel, self.panels)


def panel_svg(chart: Chart, panel: Panel) -> bytes:
    """One panel alone, so that a page can stack panels on a narrow screen."""
    with figure(_PANEL_WIDTH, panel.height) as drawing:
        draw_panel(drawing.subplots(), panel, chart.panels)
    return svg_of(drawing)


def means(rows: pd.DataFrame, x: str, y: str, series: str) -> pd.DataFrame:
    """A panel's points, from a row for each draw. `series` is a template: `I = {devices}`."""
    keys = [*(key for _, key, _, _ in string.Formatter().parse(series) if key), x]
    points = []
    for values, own in rows.groupby(keys, sort=False):
        at, tally = dict(zip(keys, values, strict=True)), Tally(own[y])
        points.append((series.format_map(at), at[x], tally.mean, tally.ci95, tally.median))
    return pd.DataFrame(points, columns=["series", "x", "y", "ci95", "median"])
