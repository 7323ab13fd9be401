"""Table 1: the error of ignoring the devices' circuit power."""

from dataclasses import replace

import pandas as pd

from ...scenarios.parameters import LIMIT_FLAG
from ...studies.definition import BLIND
from ...studies.paper import TABLE1_CIRCUIT_W, published_table1
from ...studies.summary import Tally
from ..figures.charts import Chart, Panel, means
from ..pages.page import Section
from ..tables import Table
from .claims import Claim, Findings, at_each_point, bands, figure, span
from .verdicts import sides, verdict

READINGS = {False: "energy", True: "energy-and-limit"}
_PLACE = ["distance_m", "radius_m", "devices"]
_CLOSE_POINTS = 0.15  # The mean difference from the paper that counts as agreement.
_RATIO = "q_i / q_B (%)"


def errors(rows: pd.DataFrame, place: list[str]) -> pd.DataFrame:
    """Each draw with q_i, and its `error_percent`: (cost with q_i - cost without) / cost with."""
    is_without = rows["circuit_power_w"] == 0
    without = rows[is_without & ~rows[LIMIT_FLAG]][[*place, "draw", "cost"]]
    paired = rows[~is_without].merge(without, on=[*place, "draw"], suffixes=("", "_without"))
    return paired.assign(
        reading=paired[LIMIT_FLAG].map(READINGS),
        error_percent=100 * (1 - paired["cost_without"] / paired["cost"]),
    )


def _statistics(rows: pd.DataFrame) -> pd.DataFrame:
    table = errors(rows, _PLACE).groupby(["reading", *_PLACE])["error_percent"]
    ours = table.agg(
        error_percent="mean", ci95_percent=lambda e: Tally(e).ci95, median_percent="median"
    )
    paper = published_table1().rename(columns={"error_percent": "paper_percent"})
    return ours.reset_index().merge(paper, on=_PLACE, how="left")


def cells(rows: pd.DataFrame) -> pd.DataFrame:
    """The content of `table1.csv`."""
    return _statistics(rows).drop(columns="median_percent")


def findings(rows: pd.DataFrame, checks: pd.DataFrame, sweep: pd.DataFrame) -> Findings:
    """Both readings beside the paper, the cross-check, and what lies beyond the table."""
    table = _statistics(rows)
    readings = {str(name): own for name, own in table.groupby("reading")}
    blind = _blind_plans(sweep)
    intro = (
        "The error is (cost with q_i - cost without) / cost with q_i, at q_i = 0.01 W, as a mean "
        "of ratios. Under the reading energy, q_i drains the budget and adds to the cost. Under "
        "energy-and-limit it also counts against the power limit, which the paper does not state."
    )
    content: list[str | Table | Chart] = [
        intro,
        _cross_check(rows, checks),
        _chart(table, rows),
        *(_grid(name, own) for name, own in reversed(readings.items())),
        _growth_chart(sweep),
        _blind_chart(blind),
        _blind_table(blind),
    ]
    return Findings(_claims(rows, readings, blind), Section("Table 1: circuit power", content))


def _claims(
    rows: pd.DataFrame, readings: dict[str, pd.DataFrame], blind: pd.DataFrame
) -> list[Claim]:
    ranges = "; ".join(f"{name}: {span(own['error_percent'], 2)}" for name, own in readings.items())
    misses, words = [], []
    for name, own in readings.items():
        misses.append((own["error_percent"] - own["paper_percent"]).abs().mean())
        correlation = own["error_percent"].corr(own["paper_percent"])
        words.append(f"{name}: {figure(misses[-1], 2)} points off, correlation {correlation:.2f}")
    at_paper = blind[
        (blind["energy_budget_j"] == 0.1) & (blind["circuit_power_w"] == TABLE1_CIRCUIT_W)
    ]
    broken = 100 - 100 * at_paper.groupby("reading")["feasible"].mean()
    draws = errors(rows, _PLACE)
    return [
        at_each_point(
            "Table 1",
            "Ignoring q_i changes the cost by at most 3%",
            ranges,
            sides(3 - draws["error_percent"], draws[["reading", *_PLACE]]),
        ),
        Claim(
            "Table 1",
            f"Its 60 values, to {_CLOSE_POINTS} points on average, under one reading (fitted)",
            "; ".join(words),
            verdict([min(misses) <= _CLOSE_POINTS]),  # The paper can have used only one.
        ),
        Claim(
            "Section 7.6",
            "So a plan that ignores q_i can be used in practice",
            "it breaks a limit in "
            + "; ".join(f"{figure(v)}% of draws ({k})" for k, v in broken.items()),
            verdict(broken == 0),
        ),
    ]


def _cross_check(rows: pd.DataFrame, checks: pd.DataFrame) -> str:
    keys = [*_PLACE, "circuit_power_w", LIMIT_FLAG, "draw"]
    paired = checks.merge(rows[[*keys, "cost"]], on=keys, suffixes=("", "_table"))
    apart = (paired["cost"] / paired["cost_table"] - 1).abs().groupby(paired["solver"]).max()
    return (
        f"The table's {len(rows):,} problems were solved by {rows['solver'].iloc[0]}, with "
        f"{(~rows['feasible']).sum():,} plans missing or infeasible. Pyomo and CVXPY on HiGHS each "
        f"re-solved {len(paired) // len(apart):,} of them, from every cell, with "
        f"{checks['error'].notna().sum()} failures. Their largest relative disagreement is "
        + " and ".join(f"{gap:.1e} ({solver})" for solver, gap in apart.items())
        + "."
    )


def _grid(reading: str, own: pd.DataFrame) -> Table:
    shown = "{error_percent:.2f} ± {ci95_percent:.2f} ({paper_percent:.2f})"
    own = own.assign(shown=[shown.format_map(cell) for cell in own.to_dict("records")])
    frame = own.pivot_table("shown", ["distance_m", "radius_m"], "devices", aggfunc="first")
    frame = frame.rename(columns=lambda size: f"{size} devices").rename_axis(["D (m)", "R (m)"])
    caption = "Our mean error in per cent, its 95% confidence interval, and (the paper's value)."
    return Table(f"table1-{reading}", f"Table 1, reading {reading}", caption, frame.reset_index())


def _chart(table: pd.DataFrame, rows: pd.DataFrame) -> Chart:
    names = {
        "reading": "series",
        "paper_percent": "x",
        "error_percent": "y",
        "ci95_percent": "ci95",
    }
    points = table.rename(columns=names)
    panels = [
        Panel(
            f"Our {title} against the paper",
            "paper's error (%)",
            f"our {title[:-1]} error (%)",
            own,
            "",
            "dots",
            True,
        )
        for title, own in (
            ("means", points[list(names.values())]),
            ("medians", points[["series", "x"]].assign(y=points["median_percent"])),
        )
    ]
    caption = f"All 60 cells, {rows['draw'].nunique():,} draws each, with 95% confidence intervals."
    return Chart(
        "table1", "Table 1 under both readings", f"{caption} The grey line is equality.", panels
    )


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


def _growth_chart(sweep: pd.DataFrame) -> Chart:
    paired = errors(sweep[~sweep[BLIND]], ["energy_budget_j"])
    caption = (
        "15 devices. From 10%, q_i alone fills the 0.1 W limit, so under energy-and-limit nobody "
        f"can relay. {bands(sweep)}"
    )
    panels = _by_budget(paired, "error_percent", "error (%)", log=True)
    return Chart("table1-growth", "The error as q_i grows", caption, panels)


def _blind_plans(sweep: pd.DataFrame) -> pd.DataFrame:
    blind = sweep[sweep[BLIND] & (sweep["circuit_power_w"] > 0)]
    broken = blind["broken"].fillna("")
    return blind.assign(
        reading=blind[LIMIT_FLAG].map(READINGS),
        breaks=100.0 * ~blind["feasible"],
        breaks_budget=100.0 * broken.str.contains("energy_budget"),
        breaks_limit=100.0 * broken.str.contains("power_limit"),
        excess=100 * blind["gap"],
        feasible_excess=100 * blind["gap"].where(blind["feasible"]),
    )


def _blind_chart(blind: pd.DataFrame) -> Chart:
    panels = [
        replace(panel, points=panel.points.drop(columns="median"), y_range=(0, 100))
        for panel in _by_budget(blind, "breaks", "plans that break a limit (%)")
    ]
    caption = "The plan that is optimal for q_i = 0, judged with the true q_i, with 95% bands."
    return Chart("table1-blind", "How often the q_i-blind plan is infeasible", caption, panels)


def _blind_table(blind: pd.DataFrame) -> Table:
    columns = {
        "breaks_budget": "breaks a budget (%)",
        "breaks_limit": "breaks a power limit (%)",
        "excess": "excess cost, all (%)",
        "feasible_excess": "excess cost, feasible (%)",
    }
    shown = blind[blind["circuit_power_w"].isin([0.001, 0.01, 0.05, 0.2])]
    frame = shown.groupby(["energy_budget_j", "reading", "circuit_power_w"])[list(columns)].mean()
    caption = (
        "Its true cost over the true optimum, as a mean of ratios. A plan that breaks a limit can "
        "cost less than the optimum, so the last column is over the feasible plans alone."
    )
    return Table(
        "table1-blind",
        "What following the q_i-blind plan costs",
        caption,
        frame.rename(columns=columns)
        .rename_axis(["budget (J)", "reading", "q_i (W)"])
        .reset_index(),
        dict(zip(columns.values(), (".1f", ".1f", "z.3f", "z.4f"), strict=True)),
    )
