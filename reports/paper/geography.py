"""Figs. 9-11: how the group's distance, spread and budgets shape the optimum."""

import pandas as pd

from ..figures.charts import Chart, Panel, means
from ..pages.page import Section
from .claims import (
    BUDGET,
    COST,
    DISTANCE,
    RADIUS,
    Claim,
    Findings,
    bands,
    sample_size,
    to_add,
    trend,
)
from .verdicts import UNDECIDED, counted, falls, rise, verdict, verdict_of_sides

_BY_DISTANCE = "D = {distance_m} m"
_RELAYED = "share of the content relayed"


def cost_and_duration(rows: pd.DataFrame) -> Findings:
    """Fig. 9."""
    rows = rows.assign(link_share=100 * rows["link_cost"] / rows["cost"])
    measures = {
        "cost": ("Cost", COST),
        "duration_s": ("Duration", "duration x* (s)"),
        "link_share": ("Share of the link cost", "link cost / system cost (%)"),
    }
    panels = [
        Panel(title, RADIUS, label, means(rows, "radius_m", y, _BY_DISTANCE))
        for y, (title, label) in measures.items()
    ]
    cost, duration, link = (rise(rows, y, "radius_m", "distance_m") for y in measures)
    farther = rise(rows, "cost", "distance_m", "radius_m")
    claims = [
        trend("Fig. 9", "The cost and the duration grow with the radius", cost, duration),
        trend("Fig. 9", "The cost grows with the distance", farther),
        trend("Fig. 9", "The link's share of the cost grows with the radius", link),
    ]
    caption = f"The group has 20 devices. The link's share is a mean of ratios. {bands(rows)}"
    chart = Chart("fig9", "The optimum against distance and radius", caption, panels)
    return Findings(claims, Section("Fig. 9: distance and radius", [chart]))


def _away(number: int, far: pd.DataFrame, near: pd.DataFrame | None, *curves: str) -> Claim:
    """The rise with distance, judged over the whole range. Its two parts are described."""
    claim, source = "More is relayed as the group moves away", f"Fig. {number}"
    rows = pd.concat([near, far])
    found = rise(rows, "relayed_share", "distance_m", *curves)
    share = rows.groupby("distance_m")["relayed_share"].mean()
    first, middle, last = share.index[0], far["distance_m"].min(), share.index[-1]
    ours = f"true of {counted(found)} from {first} to {last} m; the paper gives no range. "
    if near is None:
        ours += f"Nearer groups are not stored; {to_add(f'fig{number}')}"
        return Claim(source, claim, ours, UNDECIDED)
    falling = (rise(far, "relayed_share", "distance_m", *curves) < 0).sum()
    ours += (
        f"The mean share goes from {share[first]:.2f} to {share[middle]:.2f} by {middle} m, and "
        f"then to {share[last]:.2f}, with {falling} curves falling"
    )
    return Claim(source, claim, ours, verdict_of_sides(found))


def cooperation(far: pd.DataFrame, near: pd.DataFrame | None) -> Findings:
    """Fig. 10."""
    rows = pd.concat([near, far])
    panels = [
        Panel(
            f"{size} devices, {'with' if fading else 'without'} fading",
            DISTANCE,
            _RELAYED,
            means(own, "distance_m", "relayed_share", "R = {radius_m} m").drop(columns="median"),
            y_range=(0, 1),
        )
        for (fading, size), own in rows.groupby(["fading", "devices"], sort=False)
    ]
    curves = ("fading", "devices")
    wider = rise(rows, "relayed_share", "radius_m", *curves, "distance_m")
    claims = [
        _away(10, far, near, *curves, "radius_m"),
        trend("Fig. 10", "Less is relayed as the radius grows", -wider),
    ]
    caption = (
        "The devices are evenly spaced on a circle, and have budgets of 0.01 J. The paper gives no "
        "range for D. It does not say whether the links fade here, so the verdicts cover both "
        "cases. A curve that stays at 1 is counted as within sampling noise. "
        f"{sample_size(rows)} Lines are means, with 95% confidence bands."
    )
    chart = Chart("fig10", "Cooperation against distance and radius", caption, panels)
    return Findings(claims, Section("Fig. 10: cooperation", [chart]))


def cooperation_against_budget(far: pd.DataFrame, near: pd.DataFrame | None) -> Findings:
    """Fig. 11."""
    rows = pd.concat([near, far])
    panels = [
        Panel(
            f"{size} devices, R = {radius} m",
            BUDGET,
            _RELAYED,
            means(own, "energy_budget_j", "relayed_share", _BY_DISTANCE),
            "x",
            y_range=(0, 1),
        )
        for (size, radius), own in rows.groupby(["devices", "radius_m"])
    ]
    curves = ("devices", "distance_m", "radius_m")
    never_falls = ~falls(rows, "relayed_share", "energy_budget_j", *curves)
    others = ("devices", "energy_budget_j")
    wider = rise(rows, "relayed_share", "radius_m", *others, "distance_m")
    claims = [
        Claim(
            "Fig. 11",
            "The share relayed never falls as budgets grow",
            f"no fall is larger than sampling noise on {never_falls.sum()} of {len(never_falls)} "
            "curves",
            verdict(never_falls),
        ),
        _away(11, far, near, *others, "radius_m"),
        trend("Fig. 11", "Less is relayed as the radius grows", -wider),
    ]
    caption = f"The devices are evenly spaced on a circle, and the links fade. {bands(rows)}"
    chart = Chart("fig11", "Cooperation against the budget", caption, panels)
    return Findings(claims, Section("Fig. 11: budgets", [chart]))
