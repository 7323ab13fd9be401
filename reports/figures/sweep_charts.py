"""One measure of a study's summary, drawn along its axes."""

from typing import Literal

import pandas as pd

from ...comparisons.studies.definition import Study
from ..symbols import key_in_words, setting_in_words
from .charts import BANDS, Chart, Panel

_MAX_PANELS = 12  # Four rows of three fill a page.
_MAX_SERIES = 7  # The number of colours.
_WIDE_RATIO = 15  # Past this, a linear scale crowds most of the values into its first tenth.


def sweep_chart(study: Study, summary: pd.DataFrame, measure: str, label: str) -> Chart:
    """The mean of a measure, with its interval and its median if the summary has them."""
    panels = sweep_panels(study, summary, measure, label)
    if study.draws == 1:
        caption = "Each point is a single problem."
    elif f"{measure}_ci95" in summary:
        caption = BANDS
    else:
        caption = "Draws for which nothing feasible was found are left out."
    return chart_of(measure, label.capitalize(), caption, panels)


def chart_of(name: str, title: str, caption: str, panels: list[Panel]) -> Chart:
    """A chart of as many of the panels as fit a page."""
    if len(panels) > _MAX_PANELS:
        caption += f" These are the first {_MAX_PANELS} of {len(panels)} panels; see summary.csv."
    return Chart(name, title, caption, panels[:_MAX_PANELS])


def sweep_panels(
    study: Study, summary: pd.DataFrame, measure: str, label: str, statistic: str = "mean"
) -> list[Panel]:
    """The longest axis is x. Solvers, or else the next axis, are lines; the rest are panels."""
    axes = sorted(
        study.axes, key=lambda key: (summary[key].dtype.kind in "iuf", summary[key].nunique())
    )
    x = axes.pop() if axes else "solver"
    cells, series = summary.to_dict("records"), summary["solver"]
    if series.nunique() == 1 and axes and summary[axes[-1]].nunique() <= _MAX_SERIES:
        key = axes.pop()
        series = pd.Series(setting_in_words(key, cell[key]) for cell in cells)
    columns = {f"{measure}_{statistic}": "y"}
    if statistic == "mean" and study.draws > 1:
        columns |= {f"{measure}_ci95": "ci95", f"{measure}_median": "median"}
    statistics = summary.filter(list(columns)).rename(columns=columns)
    points = pd.DataFrame({"series": series, "x": summary[x]}).join(statistics)
    titles = pd.Series(", ".join(setting_in_words(k, cell[k]) for k in axes) for cell in cells)

    sweeping = study.problem.sweeping
    is_objective = measure == sweeping.objective
    log: Literal["", "x", "y", "xy"] = "y" if is_objective and _is_wide(points["y"]) else ""
    if _is_wide(points["x"]):
        log = "xy" if log else "x"
    x_label = key_in_words(x, sweeping.symbols)
    may_be_negative = is_objective and study.model is not None
    return [
        Panel(str(title), x_label, label, own, log, may_be_negative=may_be_negative)
        for title, own in points.groupby(titles, sort=False)
    ]


def _is_wide(values: "pd.Series[float]") -> bool:
    return values.dtype.kind in "iuf" and bool(0 < _WIDE_RATIO * values.min() < values.max())
