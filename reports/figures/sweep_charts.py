"""One measure of a study's summary, drawn along its axes."""

from typing import Literal

import pandas as pd

from ...comparisons.studies.definition import Study
from .charts import BANDS, Chart, Panel

_UNITS = {"m": "m", "w": "W", "j": "J", "s": "s", "bits": "bit"}
_UNITS |= {unit.lower(): unit for unit in ("Hz", "dB", "dBm")}
_MAX_PANELS = 12  # Four rows of three fill a page.
_MAX_SERIES = 7  # The number of colours.
_WIDE_RATIO = 15  # Past this, a linear scale crowds most of the values into its first tenth.


def _label(key: str) -> str:
    name, _, unit = key.rpartition("_")
    if name and unit in _UNITS:
        return f"{name.replace('_', ' ')} ({_UNITS[unit]})"
    return key.replace("_", " ")


def sweep_chart(study: Study, summary: pd.DataFrame, measure: str, label: str) -> Chart:
    """The longest axis is x. Solvers, or else the next axis, are lines; the rest are panels."""
    axes = sorted(
        study.axes, key=lambda key: (summary[key].dtype.kind in "iuf", summary[key].nunique())
    )
    x = axes.pop() if axes else "solver"
    series = summary["solver"]
    if series.nunique() == 1 and axes and summary[axes[-1]].nunique() <= _MAX_SERIES:
        key = axes.pop()
        series = f"{key} = " + summary[key].astype(str)
    columns = {f"{measure}_mean": "y", f"{measure}_ci95": "ci95", f"{measure}_median": "median"}
    statistics = summary.filter(list(columns)).rename(columns=columns)
    points = pd.DataFrame({"series": series, "x": summary[x]}).join(statistics)
    cells = summary.to_dict("records")
    titles = pd.Series(", ".join(f"{key} = {cell[key]}" for key in axes) for cell in cells)

    is_objective = measure == study.problem.sweeping.objective
    log: Literal["", "x", "y", "xy"] = "y" if is_objective and _is_wide(points["y"]) else ""
    if _is_wide(points["x"]):
        log = "xy" if log else "x"
    may_be_negative = is_objective and study.model is not None
    panels = [
        Panel(str(title), _label(x), label, own, log, may_be_negative=may_be_negative)
        for title, own in points.groupby(titles, sort=False)
    ]

    if study.draws == 1:
        caption = "Each point is a single problem."
    elif "ci95" in points:
        caption = BANDS
    else:
        caption = "Draws for which nothing feasible was found are left out."
    if len(panels) > _MAX_PANELS:
        caption += f" These are the first {_MAX_PANELS} of {len(panels)} panels; see summary.csv."
    return Chart(measure, label.capitalize(), caption, panels[:_MAX_PANELS])


def _is_wide(values: "pd.Series[float]") -> bool:
    return values.dtype.kind in "iuf" and bool(0 < _WIDE_RATIO * values.min() < values.max())
