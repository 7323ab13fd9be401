"""Solvers side by side: accuracy against time, and performance profiles."""

import numpy as np
import pandas as pd

from .charts import Chart, Panel

_STEPS = 200


def solver_chart(rows: pd.DataFrame, tolerance: float, note: str = "") -> Chart:
    """`rows` has `problem`, `solver`, `feasible`, `gap` and `seconds`."""
    caption = (
        "First, each solver's mean gap over its feasible plans, floored at 1e-12, against "
        "its median time. Second, Dolan-More profiles: the share of problems that a solver solves "
        f"to a gap of {tolerance:g} within a factor of the fastest solver that does. {note}"
    )
    panels = [_accuracy(rows), _profiles(rows, tolerance)]
    return Chart("solvers", "Accuracy and speed", caption.strip(), panels)


def _accuracy(rows: pd.DataFrame) -> Panel:
    floored = rows.assign(gap=rows["gap"].clip(lower=1e-12).where(rows["feasible"]))
    points = floored.groupby("solver", sort=False).agg(x=("seconds", "median"), y=("gap", "mean"))
    return Panel(
        "Accuracy against time",
        "median time (s)",
        "mean relative gap",
        points.rename_axis("series").reset_index(),
        log="xy",
        kind="dots",
    )


def _profiles(rows: pd.DataFrame, tolerance: float) -> Panel:
    seconds = rows["seconds"].where(rows["feasible"] & (rows["gap"] <= tolerance))
    ratio = seconds / seconds.groupby(rows["problem"]).transform("min")
    factors = np.geomspace(1, 2 * ratio.fillna(1).max(), _STEPS)
    lines = [
        pd.DataFrame({"series": solver, "x": factors, "y": 100 * _share_within(own, factors)})
        for solver, own in ratio.groupby(rows["solver"], sort=False)
    ]
    return Panel(
        "Performance profiles",
        "time / fastest time",
        "problems solved (%)",
        pd.concat(lines),
        log="x",
        kind="steps",
    )


def _share_within(ratios: "pd.Series[float]", factors: np.ndarray) -> np.ndarray:
    return np.searchsorted(np.sort(ratios.dropna()), factors, side="right") / len(ratios)
