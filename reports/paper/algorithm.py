"""Fig. 4, and beyond it: how accurate Algorithm JOTRD is."""

import pandas as pd

from ...comparisons.problems.gaps import is_optimal
from ..figures.charts import Chart, Panel, means
from ..pages.page import Section
from ..tables import Table
from .claims import (
    BUDGET,
    COST,
    DEVICES,
    Claim,
    Findings,
    Guarantee,
    bands,
    rounded,
    sample_size,
    trend,
)
from .verdicts import falls, rise, verdict


def accuracy(rows: pd.DataFrame) -> Findings:
    """Fig. 4."""
    distances = [20, 40, 60]
    shown = rows[rows["distance_m"].isin(distances)]
    jotrd, search = (shown[shown["solver"] == name] for name in ("jotrd", "exhaustive"))
    is_solved = jotrd["feasible"] & is_optimal(jotrd["gap"])
    claim = Claim(
        "Fig. 4",
        "At a budget of 0.1 J, JOTRD finds the optimum",
        f"on {is_solved.sum():,} of {len(jotrd):,} draws",
        verdict(is_solved),
    )
    caption = (
        f"The exhaustive search has 10,000 points, and is on average "
        f"{rounded(100 * search['gap'].mean())}% above the optimum. {bands(rows)}"
    )
    panels = [
        Panel(f"D = {distance} m", DEVICES, COST, means(own, "devices", "cost", "{solver}"))
        for distance, own in shown.groupby("distance_m")
    ]
    chart = Chart("fig4", "Cost by each method", caption, panels)
    curves = ("cost", "devices", "distance_m")
    growth = trend("Fig. 4", "The cost grows with the group size", rise(jotrd, *curves))
    if dips := falls(jotrd, *curves).sum():
        growth = growth._replace(ours=f"{growth.ours}; {dips} of them also fall at some step")
    claims = [claim, growth]
    return Findings(claims, Section("Fig. 4: accuracy", [chart]))


def misses(rows: pd.DataFrame) -> Findings:
    """The share and size of JOTRD's misses."""
    missed = ~is_optimal(rows["gap"])
    rows = rows.assign(missed=100.0 * missed, excess=100 * rows["gap"].where(missed))
    cells = rows.groupby(["devices", "energy_budget_j"]).agg(
        share=("missed", "mean"), median=("excess", "median"), worst=("excess", "max")
    )
    claim = Guarantee(
        "Proposition 8",
        "JOTRD is guaranteed to find the optimum",
        f"it misses the optimum on {missed.sum():,} of {len(rows):,} draws, and on up to "
        f"{rounded(cells['share'].max(), 1)}% at one budget and group size",
        verdict([not missed.any()]),
    )
    share = means(rows, "energy_budget_j", "missed", "I = {devices}").drop(columns="median")
    size = means(rows, "energy_budget_j", "excess", "I = {devices}")
    size = size[["series", "x"]].assign(y=size["median"])
    caption = (
        "JOTRD misses the optimum when that lies at a kink of the cost curve. At a kink, a relay's "
        f"energy budget runs out exactly as the content ends. {sample_size(rows)} The shares have "
        "95% confidence bands."
    )
    panels = [
        Panel("How often", BUDGET, "draws not solved optimally (%)", share, "x"),
        Panel("By how much", BUDGET, "median excess cost of a miss (%)", size, "xy"),
    ]
    columns = {"share": "missed (%)", "median": "median excess (%)", "worst": "worst excess (%)"}
    table = Table(
        "jotrd-misses",
        "Misses by group size and budget",
        "The excess is how much more JOTRD's plan costs than the optimum, when it misses.",
        cells.rename(columns=columns).rename_axis(["devices I", "budget E_i (J)"]).reset_index(),
        dict.fromkeys(columns.values(), ",.1f"),
    )
    chart = Chart("jotrd-misses", "Where JOTRD is not optimal", caption, panels)
    return Findings([claim], Section("Where JOTRD misses the optimum", [chart, table]))
