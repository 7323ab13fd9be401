"""Figs. 6-8 and 12: what cooperation saves, and how that depends on the fitted parameters."""

import math

import pandas as pd

from ...comparisons.problems.offloading.sweeping import OffloadingSweeping
from ...comparisons.studies.tally import Tally
from ..figures.charts import Chart, Panel, means
from ..pages.page import Section
from ..tables import Table
from .circuit_growth import errors
from .claims import COST, DEVICES, DISTANCE, Claim, Findings, at_each_point, bands, span, trend
from .verdicts import counted, rise, sides, verdict, verdict_of_sides

_PROMISED_PERCENT = {"equal-division": 60, "bs-only": 70}
_PAPER_MBPS = {40: 2.84, 50: 2.57}
_PAPER_DRAWS = 200
_SAVING = "saving (%), mean of ratios"


def _over_baselines(rows: pd.DataFrame) -> pd.DataFrame:
    baselines = rows[rows["solver"] != "exact"]
    return baselines.assign(saving=100 - 100 * baselines["optimal_cost"] / baselines["cost"])


def _savings(
    name: str, rows: pd.DataFrame, x: str, x_label: str, panel: str, title: str
) -> Section:
    """Costs and savings along `x`, with a pair of panels for each value of `panel`."""
    baselines = _over_baselines(rows)
    panels = [
        Panel(title.format(value), x_label, COST, means(own, x, "cost", "{solver}"), "y")
        for value, own in rows.groupby(panel)
    ] + [
        Panel(
            title.format(value),
            x_label,
            _SAVING,
            means(own, x, "saving", "over {solver}"),
            first_style=1,
        )
        for value, own in baselines.groupby(panel)
    ]
    cells = baselines.groupby(["solver", panel, x])
    table = pd.DataFrame(
        {
            "mean of ratios (%)": cells["saving"].mean(),
            "ratio of means (%)": 100 - 100 * cells["optimal_cost"].mean() / cells["cost"].mean(),
            "median of ratios (%)": cells["saving"].median(),
        }
    )
    formats = dict.fromkeys(table.columns, ".1f")
    caption = (
        "A deep fade makes a broadcast very expensive, so a few draws can dominate the mean cost "
        f"of a baseline. {bands(rows)}"
    )
    return Section(
        f"Fig. {name[3:]}: savings against {x_label.split()[0]}",
        [
            Chart(name, "The optimum against two baselines", caption, panels),
            Table(
                name,
                "The saving over each baseline",
                "The saving is 1 - optimal cost / baseline's cost, averaged in three ways.",
                table.reset_index(),
                formats,
                OffloadingSweeping.symbols,
            ),
        ],
    )


def against_group_size(rows: pd.DataFrame) -> Findings:
    """Fig. 6."""
    baselines, claims = _over_baselines(rows), []
    for name, promised in _PROMISED_PERCENT.items():
        own, point = baselines[baselines["solver"] == name], ["distance_m", "devices"]
        claim = f"The optimum saves more than {promised}% compared with {name}"
        ours = f"{span(own.groupby(point)['saving'].mean())} (mean of ratios)"
        found = sides(own["saving"] - promised, own[point])
        claims.append(at_each_point("Fig. 6", claim, ours, found))
    growth = rise(baselines, "saving", "devices", "solver", "distance_m")
    claims.append(trend("Fig. 6", "The saving grows with the group size", growth))
    return Findings(claims, _savings("fig6", rows, "devices", DEVICES, "distance_m", "D = {} m"))


def against_distance(rows: pd.DataFrame) -> Findings:
    """Fig. 7."""
    growth = rise(_over_baselines(rows), "saving", "devices", "solver", "distance_m")
    cost = rise(rows[rows["solver"] == "exact"], "cost", "distance_m", "devices")
    claims = [
        trend("Fig. 7", "At every distance, 20 devices save more than 10", growth),
        trend("Fig. 7", "The optimal cost grows with the distance", cost),
    ]
    return Findings(claims, _savings("fig7", rows, "distance_m", DISTANCE, "devices", "{} devices"))


def against_fixed_rates(rows: pd.DataFrame) -> Findings:
    """Fig. 8."""
    rows = rows.assign(
        energy_cost=rows["cost"] - rows["link_cost"],
        scheme=rows["solver"].map({"exact": "optimal x", "fixed-duration": "fixed x"}),
    )
    lower = [
        rise(rows, measure, "solver", "distance_m", "fixed_duration_s")
        for measure in ("cost", "energy_cost")
    ]
    claims = [
        _mean_rates(rows[rows["solver"] == "exact"].drop_duplicates(["distance_m", "draw"])),
        Claim(
            "Fig. 8",
            "The optimal duration gives a lower cost and a lower energy cost than a fixed one",
            f"cost at {counted(lower[0], 'points')}; energy cost at {counted(lower[1], 'points')}",
            verdict_of_sides(pd.concat(lower)),
        ),
    ]
    panels = [
        Panel(
            f"D = {distance} m",
            "fixed duration x (s)",
            label,
            means(own, "fixed_duration_s", measure, "{scheme}"),
            "y",
        )
        for measure, label in (("cost", COST), ("energy_cost", "cost of energy"))
        for distance, own in rows.groupby("distance_m")
    ]
    chart = Chart(
        "fig8", "Optimal against fixed durations", f"All weights are 0.5. {bands(rows)}", panels
    )
    return Findings(claims, Section("Fig. 8: fixed rates", [chart]))


def _mean_rates(optimum: pd.DataFrame) -> Claim:
    """The paper's means come from a sample too. We assume that it has the same variance."""
    words, agree = [], []
    for distance_m, paper_mbps in _PAPER_MBPS.items():
        ours = Tally(optimum[optimum["distance_m"] == distance_m]["rate_bps"] / 1e6)
        noise = ours.ci95 * math.sqrt(1 + ours.count / _PAPER_DRAWS)
        words.append(f"{ours.mean:.2f} ± {ours.ci95:.2f}")
        agree.append(abs(ours.mean - paper_mbps) <= noise)
    claim = "The mean optimal rate is 2.84 and 2.57 Mbit/s, to within sampling noise (fitted)"
    return Claim("Fig. 8", claim, f"{' and '.join(words)} Mbit/s", verdict(agree))


def trade_off(rows: pd.DataFrame) -> Findings:
    """Fig. 12, and the same points as a Pareto front."""
    rows = rows.assign(ratio=rows["link_weight"] / 0.5)
    time, energy = (
        means(rows, "ratio", y, "D = {distance_m} m") for y in ("duration_s", "energy_j")
    )
    x_label, time_label, energy_label = "gamma / alpha", "duration x* (s)", "total energy (J)"
    panels = [
        Panel("Link time", x_label, time_label, time),
        Panel("Energy", x_label, energy_label, energy),
        Panel(
            "Pareto front",
            f"mean {time_label}",
            energy_label,
            energy.drop(columns="median").assign(x=time["y"]),
        ),
    ]
    claim = trend(
        "Fig. 12",
        "A larger link weight shortens the duration and raises the energy",
        -rise(rows, "duration_s", "ratio", "distance_m"),
        rise(rows, "energy_j", "ratio", "distance_m"),
    )
    chart = Chart(
        "fig12",
        "Energy against link time",
        f"The weights alpha and beta_i are 0.5. {bands(rows)}",
        panels,
    )
    return Findings([claim], Section("Fig. 12: the trade-off", [chart]))


def assumptions(rows: pd.DataFrame, circuit: pd.DataFrame) -> Findings:
    """The headline results against the noise power and the path-loss exponent."""

    def panel(title: str, own: pd.DataFrame, y: str, label: str) -> Panel:
        own = own.assign(noise_uw=1e6 * own["noise_w"])
        points = means(own, "noise_uw", y, "kappa = {path_loss_exponent}")
        return Panel(title, "noise power (µW)", label, points, "x")

    optimum = rows[rows["solver"] == "exact"].assign(mbps=rows["rate_bps"] / 1e6)
    error = errors(circuit)
    panels = [
        panel("Optimal rate", optimum, "mbps", "rate (Mbit/s)"),
        *(
            panel(f"Saving over {k}", own, "saving", _SAVING)
            for k, own in _over_baselines(rows).groupby("solver")
        ),
        *(
            panel(f"Table 1, {k}", own, "error_percent", "error (%)")
            for k, own in error.groupby("reading")
        ),
    ]
    caption = (
        "The fitted values are a noise power of 8 µW and a path-loss exponent kappa = 3. The error "
        f"of Table 1 is shown for 15 devices. {bands(rows)}"
    )
    chart = Chart("assumptions", "How the results depend on the fitted values", caption, panels)
    return Findings([], Section("Assumptions", [chart]))
