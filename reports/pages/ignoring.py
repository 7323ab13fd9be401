"""What it costs to ignore a model's edit: the paper's Table 1, for any effect."""

from dataclasses import replace

import pandas as pd

from ...studies.definition import Study
from ..figures.sweep_charts import sweep_chart
from ..tables import Table
from .page import Section


def _with_shares(summary: pd.DataFrame) -> pd.DataFrame:
    shares = summary.filter(regex="^(effect|gap)_(mean|ci95|median)$") * 100
    with_a_plan = (summary["draws"] - summary["no_plan"]).where(lambda count: count > 0)
    return summary.assign(**shares, broken_mean=100 * summary["infeasible"] / with_a_plan)


def ignoring_table(summary: pd.DataFrame) -> Table:
    """A row for each cell and solver of a summary."""
    columns = {"effect_mean": "error (%)", "effect_ci95": "± 95%", "broken_mean": "infeasible (%)"}
    columns["gap_mean"] = "excess if feasible (%)"
    formats = dict.fromkeys(columns.values(), "z.3f") | {"infeasible (%)": ".1f"}
    counts = [name for name in ("failed", "no_plan", "beats_search") if summary[name].any()]
    frame = _with_shares(summary)[[*summary.loc[:, :"solver"], *columns, *counts]]
    caption = (
        "The error is that of the paper's Table 1: (cost under the model - cost without it) / cost "
        "under it, as a mean of ratios. The other columns judge each solver's plans under the "
        "model; those of exact ignore it. Draws with no feasible plan are counted apart."
    )
    return Table(
        "ignoring",
        "The cost of ignoring the model",
        caption,
        frame.rename(columns=columns),
        formats,
    )


def ignoring_section(study: Study, summary: pd.DataFrame) -> Section:
    """The table, with charts if the study has an axis."""
    shares = _with_shares(summary)
    first = replace(study, solvers=study.solvers[:1])  # The error is the same for every solver.
    charts = [
        sweep_chart(
            first, shares[shares["solver"] == study.solvers[0]].reset_index(drop=True), "effect"
        ),
        sweep_chart(study, shares, "broken"),
    ]
    is_drawn = study.axes and shares["effect_mean"].notna().any()
    return Section("Ignoring the model", [ignoring_table(summary), *(charts if is_drawn else ())])
