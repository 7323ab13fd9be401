"""Figs. 9-11: how the group's distance, spread and budgets shape the optimum."""

import pandas as pd

from ..figures.charts import Chart, Panel, means
from ..pages.page import Section
from .claims import BUDGET, COST, RADIUS, Claim, Findings, bands, rise, trend, verdict

_BY_DISTANCE = "D = {distance_m} m"
_RELAYED = "share of the content relayed"


def cost_and_duration(rows: pd.DataFrame) -> Findings:
    """Fig. 9."""
    rows = rows.assign(link_share=100 * rows["link_cost"] / rows["cost"])
    measures = {
        "cost": ("Cost", COST),
        "duration_s": ("Duration", "duration x* (s)"),
        "link_share": ("The link's part", "link cost / system cost (%)"),
    }
    panels = [
        Panel(title, RADIUS, label, means(rows, "radius_m", y, _BY_DISTANCE))
        for y, (title, label) in measures.items()
    ]
    cost, duration, link = (rise(rows, y, "radius_m", "distance_m") for y in measures)
    claims = [
        trend("Fig. 9", "The cost and the duration grow with the radius", cost, duration),
        trend("Fig. 9", "The link's part of the cost grows with the radius", link),
    ]
    caption = f"20 devices; the link's part is a mean of ratios. {bands(rows)}"
    chart = Chart("fig9", "The optimum against the group's place", caption, panels)
    return Findings(claims, Section("Fig. 9: distance and radius", [chart]))


def cooperation(rows: pd.DataFrame) -> Findings:
    """Fig. 10."""
    panels = [
        Panel(
            f"{size} devices, {'with' if fading else 'without'} fading",
            RADIUS,
            _RELAYED,
            means(own, "radius_m", "relayed_share", _BY_DISTANCE),
            y_range=(0, 1),
        )
        for (fading, size), own in rows.groupby(["fading", "devices"], sort=False)
    ]
    faded = rows[rows["fading"]]
    farther = rise(faded, "relayed_share", "distance_m", "devices", "radius_m")
    wider = rise(faded, "relayed_share", "radius_m", "devices", "distance_m")
    claims = [
        trend("Fig. 10", "More is relayed as the group moves away", farther),
        trend("Fig. 10", "Less is relayed as the group spreads", -wider),
    ]
    caption = (
        "Devices evenly spaced on the circle, with budgets of 0.01 J. The paper does not say "
        f"whether links fade here; the verdicts are for fading. {bands(rows)}"
    )
    chart = Chart("fig10", "Cooperation against the group's place", caption, panels)
    return Findings(claims, Section("Fig. 10: cooperation", [chart]))


def cooperation_against_budget(rows: pd.DataFrame) -> Findings:
    """Fig. 11."""
    series = "D = {distance_m} m, R = {radius_m} m"
    panels = [
        Panel(
            f"{size} devices",
            BUDGET,
            _RELAYED,
            means(own, "energy_budget_j", "relayed_share", series),
            "x",
        )
        for size, own in rows.groupby("devices")
    ]
    curves = rows.pivot_table(
        "relayed_share", ["devices", "distance_m", "radius_m"], "energy_budget_j"
    )
    never_falls = curves.diff(axis=1).min(axis=1) >= -1e-9
    claim = Claim(
        "Fig. 11",
        "The share relayed never falls as budgets grow",
        f"true at every step of {never_falls.sum()} of {len(curves)} curves",
        verdict(never_falls),
    )
    caption = f"Devices evenly spaced on the circle, with fading. {bands(rows)}"
    chart = Chart("fig11", "Cooperation against the budget", caption, panels)
    return Findings([claim], Section("Fig. 11: budgets", [chart]))
