"""Figs. 4 and 5, and beyond them: how accurate and how fast Algorithm JOTRD is."""

import pandas as pd

from ...solvers.registry import TOLERANCE
from ..figures.charts import Chart, Panel, means
from ..figures.solver_charts import solver_chart
from ..pages.page import Section
from ..tables import Table
from .claims import BUDGET, COST, DEVICES, Claim, Findings, bands, rise, span, trend, verdict


def _by_distance(rows: pd.DataFrame, distances: list[int], y: str, label: str) -> list[Panel]:
    return [
        Panel(
            f"D = {distance} m",
            DEVICES,
            label,
            means(rows[rows["distance_m"] == distance], "devices", y, "{solver}"),
            log="y" if y == "seconds" else "",
        )
        for distance in distances
    ]


def accuracy(rows: pd.DataFrame) -> Findings:
    """Fig. 4."""
    distances = [20, 40, 60]
    shown = rows[rows["distance_m"].isin(distances)]
    jotrd, search = (shown[shown["solver"] == name] for name in ("jotrd", "exhaustive"))
    is_optimal = jotrd["feasible"] & (jotrd["gap"] <= TOLERANCE)
    claim = Claim(
        "Fig. 4",
        "At a budget of 0.1 J, JOTRD finds the optimum",
        f"on {is_optimal.sum():,} of {len(jotrd):,} draws",
        verdict(is_optimal),
    )
    caption = (
        f"The exhaustive search has 10,000 points, and is on average {search['gap'].mean():.3%} "
        f"above the optimum. {bands(rows)}"
    )
    chart = Chart(
        "fig4", "Cost by each method", caption, _by_distance(rows, distances, "cost", COST)
    )
    growth = rise(jotrd, "cost", "devices", "distance_m")
    claims = [claim, trend("Fig. 4", "The cost grows with the group", growth)]
    return Findings(claims, Section("Fig. 4: accuracy", [chart]))


def speed(rows: pd.DataFrame, routes: pd.DataFrame) -> Findings:
    """Fig. 5, and every route side by side."""
    distances = [30, 40, 50, 60]
    seconds = rows[rows["distance_m"].isin(distances)].pivot_table(
        "seconds", "distance_m", "solver"
    )
    taken, by_exact = (100 * seconds[name] / seconds["exhaustive"] for name in ("jotrd", "exact"))
    claim = Claim(
        "Fig. 5",
        "JOTRD takes 90% less time than exhaustive search",
        f"in plain Python it takes {span(taken, '.0f')} of the time of a vectorised NumPy search; "
        f"exact takes {span(by_exact, '.2f')} (ratios of means)",
        verdict(taken < 10),
    )
    caption = (
        "The ratio depends on the languages and on the search's step; the paper states neither. "
        f"Here the search has 10,000 points, and exact is timed in batches. {bands(rows)}"
    )
    chart = Chart(
        "fig5",
        "Time for one scenario",
        caption,
        _by_distance(rows, distances, "seconds", "time (s)"),
    )
    problems = routes.assign(problem=routes.groupby(["energy_budget_j", "draw"]).ngroup())
    note = f"{problems['problem'].nunique()} problems of 20 devices, at budgets of 0.01 to 0.1 J."
    return Findings(
        [claim], Section("Fig. 5: speed", [chart, solver_chart(problems, TOLERANCE, note)])
    )


def misses(rows: pd.DataFrame) -> Findings:
    """The share and size of JOTRD's misses."""
    missed = rows["gap"] > TOLERANCE
    rows = rows.assign(missed=100.0 * missed, excess=100 * rows["gap"].where(missed))
    cells = rows.groupby(["devices", "energy_budget_j"]).agg(
        share=("missed", "mean"), median=("excess", "median"), worst=("excess", "max")
    )
    claim = Claim(
        "Proposition 8",
        "JOTRD is guaranteed to find the optimum",
        f"it misses on {missed.sum():,} of {len(rows):,} draws, and on up to "
        f"{cells['share'].max():.1f}% at one budget and group size",
        verdict([not missed.any()]),
    )
    share = means(rows, "energy_budget_j", "missed", "I = {devices}").drop(columns="median")
    size = means(rows, "energy_budget_j", "excess", "I = {devices}")
    size = size[["series", "x"]].assign(y=size["median"])
    caption = (
        "JOTRD misses when the optimum is at a kink, where a relay's budget runs out exactly as "
        f"the content ends. {rows['draw'].nunique():,} draws a point; shares have 95% bands."
    )
    panels = [
        Panel("How often", BUDGET, "draws not solved optimally (%)", share, "x"),
        Panel("By how much", BUDGET, "median excess cost of a miss (%)", size, "xy"),
    ]
    columns = {"share": "missed (%)", "median": "median excess (%)", "worst": "worst excess (%)"}
    table = Table(
        "jotrd-misses",
        "Misses by group size and budget",
        "Excess is over the optimal cost.",
        cells.rename(columns=columns).rename_axis(["devices", "budget (J)"]).reset_index(),
        dict.fromkeys(columns.values(), ",.1f"),
    )
    chart = Chart("jotrd-misses", "Where JOTRD is not optimal", caption, panels)
    return Findings([claim], Section("JOTRD's misses", [chart, table]))
