"""The page of `jotrd compare --report`."""

from pathlib import Path

import pandas as pd

from ...studies.definition import spelled
from ...validation.bulk.cross_validation import Validation
from ..figures.solver_charts import solver_chart
from ..tables import Table
from .page import Section, write_page

_COLUMNS = {
    "solver": "solver",
    "scenarios": "ran",
    "optimal_share": "optimal",
    "infeasible_share": "infeasible",
    "failed_share": "failed",
    "gap_median": "median gap",
    "gap_p90": "90% gap",
    "gap_p99": "99% gap",
    "gap_max": "largest gap",
    "seconds_median": "median time (s)",
}


def write_comparison_page(folder: Path, validation: Validation, seed: int | None) -> None:
    """`seed` is None if the scenarios came from files."""
    rows = pd.DataFrame(
        {"problem": problem, "scenario": trial.label, "disagrees": result.disagrees}
        | {"beats_search": result.beats_search}
        | {
            key: getattr(result, key)
            for key in ("solver", "outcome", "gap", "feasible", "seconds", "verdict")
        }
        for own in validation.findings
        for problem, (trial, result, _) in enumerate(own)
    ).astype({"gap": float, "seconds": float})
    rows["feasible"] = rows["feasible"].eq(True)
    count, ran = rows["problem"].nunique(), rows[~rows["outcome"].isin(["skipped", "no_plan"])]

    model, tolerance = validation.comparer.problem, validation.comparer.tolerance
    reference = (
        f"best feasible plan found under {model.name}"
        if model.name
        else "optimum that exact proves"
    )

    summary = pd.DataFrame(validation.summaries())[list(_COLUMNS)].rename(columns=_COLUMNS)
    formats = {name: ".1e" if "gap" in name else ".1%" for name in list(_COLUMNS.values())[2:-1]}
    caption = "Shares are of the scenarios that a solver ran on; gaps are of its feasible plans."
    overview = Section("Solvers", [Table("solvers", "Summary", caption, summary, formats)])
    if ran["feasible"].any():
        overview.content.append(solver_chart(ran, tolerance))

    shown = (rows if count == 1 else rows[rows["disagrees"] | rows["beats_search"]])[
        ["scenario", "solver", "gap", "verdict"]
    ]
    title = "Every solver" if count == 1 else "Disagreements"
    caption = f"{rows['disagrees'].sum():,} in all disagree with the {reference}."
    verdicts = Section("Verdicts", [Table("verdicts", title, caption, shown, {"gap": ".1e"})])

    source = "from files" if seed is None else f"drawn with seed {seed}"
    lead = (
        f"Scenarios: {count:,}, {source}. A plan is optimal if it is feasible and within "
        f"{tolerance:g} of the {reference}."
    )
    if model.parameters:
        lead += f" The model's parameters: {spelled(dict(model.parameters))}."
    if apart := rows.loc[rows["outcome"] == "no_plan", "problem"].nunique():
        lead += f" Nobody found a feasible plan for {apart:,} of them, which are counted apart."
    write_page(folder, "Solver comparison", lead, [overview, verdicts])
