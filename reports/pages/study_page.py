"""The page of a user's own study."""

from typing import Literal

import pandas as pd

from ...basics.atomic import write_text
from ...scenarios.random.channels import POWER_LAW
from ...solvers.registry import TOLERANCE
from ...studies.definition import Study
from ...studies.storage.store import Store
from ...studies.summary import first_rows, summarise
from ..figures.charts import BANDS, Chart, Panel
from ..figures.solver_charts import solver_chart
from ..tables import Table, to_csv
from .page import Section, write_page

_MEASURES = {
    "cost": "system cost",
    "duration_s": "duration (s)",
    "relayed_share": "share of the content relayed",
}
_UNITS = {
    "m": "m",
    "w": "W",
    "j": "J",
    "s": "s",
    "hz": "Hz",
    "dbm": "dBm",
    "db": "dB",
    "bits": "bit",
}
_MOST_PANELS = 12
_MOST_SERIES = 7
_PROFILED_DRAWS = 20_000


def write_study_page(store: Store) -> pd.DataFrame:
    """Write `summary.csv` and the page from the stored rows. Returns the summary."""
    study, summary = store.study, summarise(store)
    write_text(store.folder / "summary.csv", to_csv(summary))
    sections = [Section("Results", [_chart(study, summary, measure) for measure in _MEASURES])]
    sections.append(Section("Summary", [brief(summary)]))
    if not study.is_exact_only:
        sections.append(_solvers(store, summary))

    source = (
        "one scenario file" if study.scenario else f"{study.draws:,} draws of seed {study.seed}"
    )
    fixed = ", ".join(f"{key} = {value}" for key, value in study.fixed.items())
    lead = f"Cells: {len(study.cells):,}, each of {source}, which every solver sees alike."
    lead += f" Fixed: {fixed}." if fixed else ""
    channels = {
        study.parameters(cell).get("channel", POWER_LAW) for cell in range(len(study.cells))
    }
    if not study.scenario and POWER_LAW in channels:
        lead += (
            " The default noise power and path-loss exponent were fitted to the paper's results."
        )
    write_page(store.folder, study.name, lead, sections)
    return summary


def brief(summary: pd.DataFrame) -> Table:
    """The main columns of a summary."""
    counts = [name for name in ("optimal", "infeasible", "failed") if summary[name].any()]
    costs = {"cost_mean": "mean cost", "cost_ci95": "± 95%", "cost_median": "median cost"}
    frame = summary[[*summary.loc[:, :"solver"], *counts, *costs]].rename(columns=costs)
    caption = "Counts of draws, and the cost of the feasible plans. summary.csv has every measure."
    return Table("summary", "Cost in each cell", caption, frame, {"± 95%": ".2g"})


def _solvers(store: Store, summary: pd.DataFrame) -> Section:
    savings = {
        "saving_mean_of_ratios": "mean of ratios",
        "saving_ratio_of_means": "ratio of means",
        "saving_median": "median of ratios",
    }
    others = summary.loc[summary["solver"] != "exact", [*store.study.axes, "solver", *savings]]
    table = Table(
        "savings",
        "What the optimum saves over each solver",
        "Over the draws on which that solver's plan is feasible.",
        others.rename(columns=savings),
        dict.fromkeys(savings.values(), "z.2%"),
    )
    section, rows = Section("Solvers", [table]), first_rows(store, _PROFILED_DRAWS)
    if rows["feasible"].any():
        note = f"From {rows['problem'].nunique():,} problems; exact is timed in batches."
        section.content.insert(0, solver_chart(rows, TOLERANCE, note))
    if rows["error"].notna().any():
        failures = rows.groupby(["solver", "error"]).size().rename("rows").reset_index()
        caption = "Among the same problems; the stored rows have them all."
        section.content.append(Table("failures", "Failures", caption, failures))
    return section


def _label(key: str) -> str:
    name, _, unit = key.rpartition("_")
    return f"{name.replace('_', ' ')} ({_UNITS[unit]})" if unit in _UNITS else key.replace("_", " ")


def _chart(study: Study, summary: pd.DataFrame, measure: str) -> Chart:
    """The longest axis is x. Solvers, or else the next axis, are lines; the rest are panels."""
    axes = sorted(
        study.axes, key=lambda key: (summary[key].dtype.kind in "iuf", summary[key].nunique())
    )
    x = axes.pop() if axes else "solver"
    series = summary["solver"]
    if len(study.solvers) == 1 and axes and summary[axes[-1]].nunique() <= _MOST_SERIES:
        key = axes.pop()
        series = f"{key} = " + summary[key].astype(str)
    columns = {f"{measure}_mean": "y", f"{measure}_ci95": "ci95", f"{measure}_median": "median"}
    points = pd.DataFrame({"series": series, "x": summary[x]}).join(
        summary[list(columns)].rename(columns=columns)
    )
    cells = summary.to_dict("records")
    titles = pd.Series(", ".join(f"{key} = {cell[key]}" for key in axes) for cell in cells)

    log: Literal["", "x", "y", "xy"] = "y" if _is_wide(points["y"]) and measure == "cost" else ""
    if _is_wide(points["x"]):
        log = "xy" if log else "x"
    panels = [
        Panel(str(title), _label(x), _MEASURES[measure], own, log)
        for title, own in points.groupby(titles, sort=False)
    ]
    caption = BANDS if study.draws > 1 else "One scenario at each point."
    if len(panels) > _MOST_PANELS:
        caption += f" The first {_MOST_PANELS} of {len(panels)} panels; summary.csv has the rest."
    return Chart(measure, _MEASURES[measure].capitalize(), caption, panels[:_MOST_PANELS])


def _is_wide(values: "pd.Series[float]") -> bool:
    return values.dtype.kind in "iuf" and bool(0 < 15 * values.min() < values.max())
