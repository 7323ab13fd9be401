"""Table 1: the error of ignoring the devices' circuit power."""

from operator import attrgetter

import numpy as np
import pandas as pd

from ...basics.arrays import Floats
from ...comparisons.problems.offloading.circuit_error import ERROR, circuit_error
from ...comparisons.studies.paper import TABLE1_CIRCUIT_W, published_table1
from ...comparisons.studies.tally import Tally
from ...formulations.offloading.scenarios.parameters import LIMIT_FLAG
from ..figures.charts import Chart, Panel
from ..pages.page import Section
from ..tables import Table
from .circuit_growth import blind_chart, blind_plans, blind_table, errors, growth_chart
from .claims import Claim, Findings, at_each_point, rounded, span
from .verdicts import sides, verdict

_PLACE = ["distance_m", "radius_m", "devices"]
_MAX_DIFFERENCE = 0.15  # In percentage points; about the 95% interval of one cell's mean.
_PROMISED_PERCENT = 3
_TAIL_STEPS = 200  # About one for each point of a panel's width.
_COLUMNS = {"error_percent": "mean"} | {
    f"{kind}_percent": kind for kind in ("ci95", "median", "p95", "max")
}


def _table_errors(rows: pd.DataFrame) -> pd.DataFrame:
    """A study's error is by `exact`. If another solver was chosen, both its costs are taken."""
    if (rows["solver"] != "exact").any() or rows[ERROR].isna().any():
        keys = [*_PLACE, "draw"]
        without = rows.loc[rows["circuit_power_w"] == 0, [*keys, "cost"]]
        rows = rows.merge(without, on=keys, suffixes=("", "_without"))
        rows[ERROR] = circuit_error(rows["cost"], rows["cost_without"])
    return errors(rows)


def _statistics(rows: pd.DataFrame) -> pd.DataFrame:
    by_cell = _table_errors(rows).groupby(["reading", *_PLACE])["error_percent"]
    tallies = by_cell.agg(Tally)
    ours = pd.DataFrame({name: tallies.map(attrgetter(kind)) for name, kind in _COLUMNS.items()})
    paper = published_table1().rename(columns={"error_percent": "paper_percent"})
    table = ours.reset_index().merge(paper, on=_PLACE, how="left")
    tail = ["p95_percent", "max_percent"]  # Last, so that the earlier columns keep their places.
    return table[[*table.columns.drop(tail), *tail]]


def cells(rows: pd.DataFrame) -> pd.DataFrame:
    """The content of `table1.csv`."""
    return _statistics(rows).drop(columns="median_percent")


def findings(rows: pd.DataFrame, checks: pd.DataFrame, sweep: pd.DataFrame) -> Findings:
    """Both readings beside the paper, the cross-check, and what lies beyond the table."""
    table = _statistics(rows)
    readings = {str(name): own for name, own in table.groupby("reading")}
    blind = blind_plans(sweep)
    intro = (
        "A relay's circuits use the power q_i, which the paper's algorithm ignores. The error is "
        "(cost with q_i - cost without q_i) / cost with q_i, averaged over the draws, at q_i = "
        '0.01 W. The paper can be read in two ways. In the reading "energy", q_i uses up the '
        'energy budget and adds to the cost. In the reading "energy-and-limit", it also counts '
        "against the power limit, although the paper does not say so."
    )
    content: list[str | Table | Chart] = [
        intro,
        _cross_check(rows, checks),
        _chart(table, rows),
        *(_grid(name, own) for name, own in reversed(readings.items())),
        _tail_chart(rows),
        growth_chart(sweep),
        blind_chart(blind),
        blind_table(blind),
    ]
    return Findings(_claims(rows, readings, blind), Section("Table 1: circuit power", content))


def _claims(
    rows: pd.DataFrame, readings: dict[str, pd.DataFrame], blind: pd.DataFrame
) -> list[Claim]:
    ranges = "; ".join(
        f"{span(own['error_percent'], 2)} ({name})" for name, own in readings.items()
    )
    differences, words = [], []
    for name, own in readings.items():
        differences.append((own["error_percent"] - own["paper_percent"]).abs().mean())
        correlation = own["error_percent"].corr(own["paper_percent"])
        words.append(
            f"{name}: the mean difference is {rounded(differences[-1], 2)} percentage points, "
            f"and the correlation is {correlation:.2f}"
        )
    at_paper = blind[
        (blind["energy_budget_j"] == 0.1) & (blind["circuit_power_w"] == TABLE1_CIRCUIT_W)
    ]
    broken = 100 - 100 * at_paper.groupby("reading")["feasible"].mean()
    draws = _table_errors(rows)
    return [
        within_3_percent("Table 1", ranges, draws, ["reading", *_PLACE], "reading"),
        Claim(
            "Table 1",
            f"One reading gives its 60 values to within {_MAX_DIFFERENCE} percentage points on "
            "average (fitted)",
            "; ".join(words),
            verdict([min(differences) <= _MAX_DIFFERENCE]),  # The paper can have used only one.
        ),
        Claim(
            "Section 7.6",
            "A plan that ignores q_i can be used in practice",
            "it breaks a limit in "
            + "; ".join(f"{rounded(v)}% of draws ({k})" for k, v in broken.items()),
            verdict(broken == 0),
        ),
    ]


def within_3_percent(
    source: str, means: str, draws: pd.DataFrame, point: list[str], group: str
) -> Claim:
    """The paper claims this of each point's mean. What single draws do is added, by `group`."""
    found = sides(_PROMISED_PERCENT - draws["error_percent"], draws[point])
    text = f"Ignoring q_i changes the cost by at most {_PROMISED_PERCENT}%"
    claim = at_each_point(source, text, f"the means are {means}", found)
    singles = "; ".join(
        f"{(own > _PROMISED_PERCENT).sum():,} of {len(own):,} "
        f"({rounded(100 * (own > _PROMISED_PERCENT).mean(), 2)}%) with {name}, where the largest "
        f"error is {rounded(own.max(), 1)}%"
        for name, own in draws.groupby(group, sort=False)["error_percent"]
    )
    return claim._replace(ours=f"{claim.ours}. Single draws above {_PROMISED_PERCENT}%: {singles}")


def _cross_check(rows: pd.DataFrame, checks: pd.DataFrame) -> str:
    keys = [*_PLACE, "circuit_power_w", LIMIT_FLAG, "draw"]
    paired = checks.merge(rows[[*keys, "cost"]], on=keys, suffixes=("", "_table"))
    apart = (paired["cost"] / paired["cost_table"] - 1).abs().groupby(paired["solver"]).max()
    return (
        f"The table's {len(rows):,} problems were solved by {rows['solver'].iloc[0]}, with "
        f"{(~rows['feasible']).sum():,} plans missing or infeasible. As a check, Pyomo and CVXPY "
        f"each solved {len(paired) // len(apart):,} of them again, taken from every cell, with "
        f"{checks['error'].notna().sum()} failures. Their largest relative disagreement is "
        + " and ".join(f"{gap:.1e} ({solver})" for solver, gap in apart.items())
        + "."
    )


def _grid(reading: str, own: pd.DataFrame) -> Table:
    shown = "{error_percent:.2f} ± {ci95_percent:.2f} ({paper_percent:.2f})"
    own = own.assign(shown=[shown.format_map(cell) for cell in own.to_dict("records")])
    frame = own.pivot_table("shown", ["distance_m", "radius_m"], "devices", aggfunc="first")
    frame = frame.rename(columns=lambda size: f"{size} devices").rename_axis(["D (m)", "R (m)"])
    caption = (
        "Each cell has our mean error in per cent with its 95% confidence interval, and then the "
        "paper's value in brackets."
    )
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
            f"Our {average}s against the paper",
            "paper's error (%)",
            f"our {average} error (%)",
            own,
            kind="dots",
            diagonal="equal to the paper's",
        )
        for average, own in (
            ("mean", points[list(names.values())]),
            ("median", points[["series", "x"]].assign(y=points["median_percent"])),
        )
    ]
    caption = (
        f"Each point is one of the 60 cells, with {rows['draw'].nunique():,} draws and a 95% "
        "confidence interval. On the grey line, our value equals the paper's."
    )
    return Chart("table1", "Table 1 under both readings", caption, panels)


def _tail_chart(rows: pd.DataFrame) -> Chart:
    draws, panels = _table_errors(rows), []
    levels = np.linspace(0, draws["error_percent"].max(), _TAIL_STEPS)
    for reading, own in draws.groupby("reading"):
        lines = [
            pd.DataFrame({"series": f"R = {radius} m", "x": levels, "y": _above(at, levels)})
            for radius, at in own.groupby("radius_m")["error_percent"]
        ]
        labels = f"Reading {reading}", "error of a single draw (%)", "draws with a larger error (%)"
        panels.append(Panel(*labels, pd.concat(lines), "y", "steps", y_range=(0.01, 150)))
    caption = "Each curve pools the draws of the 20 cells with that radius, at q_i = 0.01 W."
    return Chart("table1-tail", "The tail of the error", caption, panels)


def _above(values: "pd.Series[float]", levels: Floats) -> list[float]:
    return [100 * float((values > level).mean()) for level in levels]
