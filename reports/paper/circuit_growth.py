"""Beyond Table 1: the error as q_i grows, and the fate of a plan that ignores q_i."""

from dataclasses import replace

import pandas as pd

from ...comparisons.problems.offloading.circuit_error import ERROR
from ...comparisons.problems.offloading.sweeping import IGNORE_CIRCUIT_POWER
from ...formulations.offloading.scenarios.parameters import LIMIT_FLAG
from ..figures.charts import Chart, Panel, means
from ..tables import Table
from .claims import bands

READINGS = {False: "energy", True: "energy-and-limit"}
_RATIO = "q_i / q_B (%)"


def errors(rows: pd.DataFrame) -> pd.DataFrame:
    """Each draw with q_i, its `reading`, and the study's error of that draw as `error_percent`."""
    rows = rows[rows["circuit_power_w"] > 0]
    return rows.assign(reading=rows[LIMIT_FLAG].map(READINGS), error_percent=100 * rows[ERROR])


def _by_budget(rows: pd.DataFrame, y: str, label: str, log: bool = False) -> list[Panel]:
    rows = rows.assign(ratio=100 * rows["circuit_power_w"])  # q_B is 1 W.
    return [
        Panel(
            f"Budget {budget} J",
            _RATIO,
            label,
            means(own, "ratio", y, "{reading}"),
            "xy" if log else "x",
        )
        for budget, own in rows.groupby("energy_budget_j", sort=False)
    ]


def growth_chart(sweep: pd.DataFrame) -> Chart:
    paired = errors(sweep[~sweep[IGNORE_CIRCUIT_POWER]])
    caption = (
        "The group has 15 devices. From q_i / q_B = 10% on, q_i alone reaches the power limit of "
        '0.1 W, so no device can relay in the reading "energy-and-limit". '
        f"{bands(sweep)}"
    )
    panels = _by_budget(paired, "error_percent", "error (%)", log=True)
    return Chart("table1-growth", "The error as q_i grows", caption, panels)


def blind_plans(sweep: pd.DataFrame) -> pd.DataFrame:
    blind = sweep[sweep[IGNORE_CIRCUIT_POWER] & (sweep["circuit_power_w"] > 0)]
    broken = blind["broken"].fillna("")
    return blind.assign(
        reading=blind[LIMIT_FLAG].map(READINGS),
        breaks=100.0 * ~blind["feasible"],
        breaks_budget=100.0 * broken.str.contains("energy_budget"),
        breaks_limit=100.0 * broken.str.contains("power_limit"),
        excess=100 * blind["gap"],
        feasible_excess=100 * blind["gap"].where(blind["feasible"]),
    )


def blind_chart(blind: pd.DataFrame) -> Chart:
    panels = [
        replace(panel, points=panel.points.drop(columns="median"), y_range=(0, 100))
        for panel in _by_budget(blind, "breaks", "plans that break a limit (%)")
    ]
    caption = (
        "The plan that is optimal for q_i = 0 is evaluated with the true q_i. The bands are 95% "
        "confidence intervals."
    )
    return Chart("table1-blind", "How often a plan that ignores q_i is infeasible", caption, panels)


def blind_table(blind: pd.DataFrame) -> Table:
    columns = {
        "breaks_budget": "breaks a budget (%)",
        "breaks_limit": "breaks a power limit (%)",
        "excess": "excess cost, all (%)",
        "feasible_excess": "excess cost, feasible (%)",
    }
    shown = blind[blind["circuit_power_w"].isin([0.001, 0.01, 0.05, 0.2])]
    frame = shown.groupby(["energy_budget_j", "reading", "circuit_power_w"])[list(columns)].mean()
    caption = (
        "The excess is how much more the plan really costs than the optimum, as a mean of ratios. "
        "A plan that breaks a limit can cost less than the optimum, so the last column counts only "
        "the feasible plans."
    )
    return Table(
        "table1-blind",
        "The cost of a plan that ignores q_i",
        caption,
        frame.rename(columns=columns)
        .rename_axis(["budget E_i (J)", "reading", "q_i (W)"])
        .reset_index(),
        dict(zip(columns.values(), (".1f", ".1f", "z.3f", "z.4f"), strict=True)),
    )
