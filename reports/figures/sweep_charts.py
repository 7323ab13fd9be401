"""One measure of a study's summary, drawn along its axes."""

from typing import Literal

import pandas as pd

from ...studies.definition import Study
from .charts import BANDS, Chart, Panel

MEASURES = {
    "cost": "system cost",
    "duration_s": "duration (s)",
    "relayed_share": "share of the content relayed",
}
_LABELS = MEASURES | {"effect": "error of ignoring it (%)", "broken": "infeasible plans (%)"}
_UNITS = {
    "m": "m",
    "w": "W",
    "j": "J",
    "s": "s",
    "hz": "Hz",
    "dbm": "dBm",
    "db": "dB",
    "bits": "bit",
}
_MOST_PANELS = 12
_MOST_SERIES = 7


def _label(key: str) -> str:
    name, _, unit = key.rpartition("_")
    return f"{name.replace('_', ' ')} ({_UNITS[unit]})" if unit in _UNITS else key.replace("_", " ")


def sweep_chart(study: Study, summary: pd.DataFrame, measure: str) -> Chart:
    """The longest axis is x. Solvers, or else the next axis, are lines; the rest are panels."""
    axes = sorted(
        study.axes, key=lambda key: (summary[key].dtype.kind in "iuf", summary[key].nunique())
    )
    x = axes.pop() if axes else "solver"
    series = summary["solver"]
    if len(study.solvers) == 1 and axes and summary[axes[-1]].nunique() <= _MOST_SERIES:
        key = axes.pop()
        series = f"{key} = " + summary[key].astype(str)
    columns = {f"{measure}_mean": "y", f"{measure}_ci95": "ci95", f"{measure}_median": "median"}
    points = pd.DataFrame({"series": series, "x": summary[x]}).join(
        summary.filter(list(columns)).rename(columns=columns)
    )
    cells = summary.to_dict("records")
    titles = pd.Series(", ".join(f"{key} = {cell[key]}" for key in axes) for cell in cells)

    log: Literal["", "x", "y", "xy"] = "y" if _is_wide(points["y"]) and measure == "cost" else ""
    if _is_wide(points["x"]):
        log = "xy" if log else "x"
    panels = [
        Panel(str(title), _label(x), _LABELS[measure], own, log)
        for title, own in points.groupby(titles, sort=False)
    ]
    caption = BANDS if "ci95" in points else "Of the draws that have a feasible plan."
    caption = caption if study.draws > 1 else "One scenario at each point."
    if len(panels) > _MOST_PANELS:
        caption += f" The first {_MOST_PANELS} of {len(panels)} panels; summary.csv has the rest."
    return Chart(measure, _LABELS[measure].capitalize(), caption, panels[:_MOST_PANELS])


def _is_wide(values: "pd.Series[float]") -> bool:
    return values.dtype.kind in "iuf" and bool(0 < 15 * values.min() < values.max())
