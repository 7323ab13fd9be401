"""Solvers side by side: accuracy against time, and performance profiles."""

import numpy as np
import pandas as pd

from ...comparisons.problems.gaps import is_optimal
from .charts import Chart, Panel

_STEPS = 200  # About one for each point of a panel's width.
_MIN_GAP = 1e-12  # Smaller gaps are rounding errors, and a logarithmic scale cannot show zero.


def solver_chart(rows: pd.DataFrame, tolerance: float, note: str = "") -> Chart:
    """`rows` has `problem`, `solver`, `feasible`, `gap`, `seconds` and perhaps `accuracy`."""
    caption = (
        "The first panel shows each solver's mean gap, where it is feasible, against its median "
        f"time. Gaps below {_MIN_GAP:g} are drawn at that value. The second panel shows Dolan-Moré "
        "performance profiles: the share of the problems that a solver solves within a given "
        f"multiple of the fastest solver's time. Solved means a gap of at most {tolerance:g}, or "
        f"the solver's own stated accuracy. {note}"
    )
    panels = [_accuracy(rows), _profiles(rows, tolerance)]
    return Chart("solvers", "Accuracy and speed", caption.strip(), panels)


def _accuracy(rows: pd.DataFrame) -> Panel:
    shown = rows.assign(gap=rows["gap"].clip(lower=_MIN_GAP).where(rows["feasible"]))
    points = shown.groupby("solver", sort=False).agg(x=("seconds", "median"), y=("gap", "mean"))
    return Panel(
        "Accuracy against time",
        "median time (s)",
        "mean relative gap",
        points.rename_axis("series").reset_index(),
        log="xy",
        kind="dots",
    )


def _profiles(rows: pd.DataFrame, tolerance: float) -> Panel:
    is_solved = rows["feasible"] & is_optimal(rows["gap"], tolerance, rows.get("accuracy", 0.0))
    seconds = rows["seconds"].where(is_solved)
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
