"""The page of `jotrd compare --report`."""

from pathlib import Path

import pandas as pd

from ...basics.errors import counted
from ...comparisons.validation.bulk.cross_validation import Validation
from ...comparisons.validation.differences import MAX_DIFFERENCES, differences
from ..figures.charts import Chart
from ..figures.solver_charts import solver_chart
from ..tables import Table
from .page import Section, write_page

_SHARES = {"optimal_share": "optimal", "infeasible_share": "infeasible", "failed_share": "failed"}
_GAPS = {"gap_median": "median gap", "gap_p90": "90% gap", "gap_p99": "99% gap"}
_GAPS |= {"gap_max": "largest gap"}
_RESULT_FIELDS = ("solver", "outcome", "gap", "feasible", "seconds", "verdict")


def write_comparison_page(folder: Path, validation: Validation, seed: int | None) -> None:
    """`seed` is None if the instances came from files."""
    rows = pd.DataFrame(
        {"problem": number, "instance": trial.label, "accuracy": solver.accuracy}
        | {key: getattr(result, key) for key in (*_RESULT_FIELDS, "passes", "beats_search")}
        for solver, own in zip(validation.solvers, validation.findings, strict=True)
        for number, (trial, result, _) in enumerate(own)
    ).astype({"gap": float, "seconds": float})
    rows["feasible"] = rows["feasible"].eq(True)
    sections = [_overview(validation, rows), _verdicts(validation, rows)]
    if tables := _refutations(validation):
        sections.append(Section("Refuted values", [*tables]))
    write_page(folder, "Solver comparison", _lead(validation, rows, seed), sections)


def _lead(validation: Validation, rows: pd.DataFrame, seed: int | None) -> str:
    problem, words = validation.comparer.problem, validation.comparer.problem.words
    source = "from files" if seed is None else f"drawn at random with seed {seed}"
    reference = f"the best feasible {words.solution} found under {problem.name}"
    if problem.is_proven:
        reference = f"the optimum that {problem.solvers.reference} proves"
    lead = (
        f"The solvers ran on {counted(rows['problem'].nunique(), words.instance)}, {source}. "
        f"The reference is {reference}. The gap is the relative amount by which a solver's "
        f"{words.objective} is worse than the reference's. A {words.solution} counts as optimal if "
        f"it is feasible and its gap is at most {validation.comparer.tolerance:g}."
    )
    if problem.parameters:
        values = ", ".join(f"{key} = {value}" for key, value in problem.parameters.items())
        lead += f" The model's parameters are {values}."
    if apart := rows.loc[rows["outcome"] == "no_plan", "problem"].nunique():
        lead += f" No solver found a feasible {words.solution} for {apart:,} of them."
    return lead


def _overview(validation: Validation, rows: pd.DataFrame) -> Section:
    words, summaries = validation.comparer.problem.words, pd.DataFrame(validation.summaries())
    columns = {"solver": "solver", "scenarios": "ran", **_SHARES}
    if summaries["inconclusive"].any():
        columns["inconclusive"] = "inconclusive"
    columns |= {**_GAPS, "seconds_median": "median time (s)"}
    formats = dict.fromkeys(_SHARES.values(), ".1%") | dict.fromkeys(_GAPS.values(), ".1e")
    caption = (
        f"Each share is of the {words.instance}s that the solver ran on. The gaps are those of its "
        f"feasible {words.solution}s; nine in ten of them are at most the 90% gap."
    )
    table = summaries[list(columns)].rename(columns=columns)
    content: list[Table | Chart] = [Table("solvers", "Summary", caption, table, formats)]
    ran = rows[~rows["outcome"].isin(["skipped", "no_plan", "inconclusive"])]
    if ran["feasible"].any():
        content.append(solver_chart(ran, validation.comparer.tolerance))
    return Section("Solvers", content)


def _verdicts(validation: Validation, rows: pd.DataFrame) -> Section:
    summaries, title = validation.summaries(), "Every solver"
    caption = f"Disagreements with the reference: {sum(s.disagreements for s in summaries):,}."
    if in_doubt := sum(summary.inconclusive for summary in summaries):
        caption += f" Inconclusive, because the reference is in doubt: {in_doubt:,}."
    if rows["problem"].nunique() > 1:
        title, rows = "Results to look at", rows[~rows["passes"] | rows["beats_search"]]
    table = rows[["instance", "solver", "gap", "verdict"]]
    table = table.rename(columns={"instance": validation.comparer.problem.words.instance})
    return Section("Verdicts", [Table("verdicts", title, caption, table, {"gap": ".1e"})])


def _refutations(validation: Validation) -> list[Table]:
    """For each solver that is refuted, its worst solution beside the reference."""
    tables, words = [], validation.comparer.problem.words
    for number, solver in enumerate(validation.solvers, 1):
        refuted = [each for each in validation.disagreements(solver) if each.result.is_refuted]
        for trial, result, _ in refuted[:1]:
            frame = pd.DataFrame(
                (label, value, theirs, "yes" if is_noticeable else "")
                for label, value, theirs, is_noticeable in differences(
                    result.solution, result.reference, words.objective
                )
            ).set_axis(["quantity", "solver's value", "reference's value", "differs"], axis=1)
            caption = f"The verdict is: {result.verdict}."
            if len(result.solution.entries()) > MAX_DIFFERENCES:
                caption += f" These are the {MAX_DIFFERENCES} numbers that differ most."
            formats = dict.fromkeys(frame.columns[1:3], ".7g")
            title = f"{solver.name} on {trial.label}"
            tables.append(Table(f"values-{number}", title, caption, frame, formats))
    return tables
