"""The page of `jotrd compare --report`."""

from pathlib import Path

import pandas as pd

from ...basics.errors import counted, percent
from ...comparisons.studies.definition import spelled
from ...comparisons.validation.bulk.cross_validation import Validation
from ...comparisons.validation.requirement import Requirement
from ..figures.charts import Chart
from ..figures.solver_charts import solver_chart
from ..tables import Table
from .page import Section, write_page
from .worst_results import verdicts_section, worst_instances

_SHARES = {"optimal_share": "optimal", "infeasible_share": "infeasible", "failed_share": "failed"}
_COUNTS = ("locally_optimal", "inconclusive", "not_applicable")  # Shown unless all are zero.
_GAPS = {
    "gap_mean": "mean gap",
    "gap_median": "median gap",
    "gap_p90": "90% gap",
    "gap_p99": "99% gap",
    "gap_max": "largest gap",
}
_RESULT_FIELDS = ("solver", "outcome", "gap", "feasible", "seconds")


def write_comparison_page(folder: Path, validation: Validation, seed: int | None) -> None:
    """`seed` is None if the instances came from files."""
    rows = pd.DataFrame(
        {"problem": number, "accuracy": solver.accuracy}
        | {key: getattr(result, key) for key in _RESULT_FIELDS}
        for solver, own in zip(validation.solvers, validation.findings, strict=True)
        for number, (_, result, _) in enumerate(own)
    ).astype({"gap": float, "seconds": float})
    rows["feasible"] = rows["feasible"].eq(True) & rows["outcome"].ne("wrong_objective")
    sections = [
        _overview(validation, rows),
        verdicts_section(validation),
        *worst_instances(validation),
    ]
    write_page(folder, "Solver comparison", _lead(validation, rows, seed), sections)


def _lead(validation: Validation, rows: pd.DataFrame, seed: int | None) -> str:
    problem, words = validation.comparer.problem, validation.comparer.problem.words
    source = "from files" if seed is None else f"drawn at random with seed {seed}"
    reference = f"the best feasible {words.solution} found under {problem.name}"
    if problem.is_proven:
        reference = f"the optimum that {problem.solvers.reference} proves"
    if fixed := problem.fixed:
        value = f"a random value on each {words.instance}" if fixed.at == "random" else fixed.at
        source += f", with {fixed.inner.name} fixed at {value}"
        reference = f"the best {words.solution} at that value"
    lead = (
        f"The solvers ran on {counted(rows['problem'].nunique(), words.instance)}, {source}. "
        f"The reference is {reference}. The gap is the relative amount by which a solver's "
        f"{words.objective} is worse than the reference's. A {words.solution} counts as optimal if "
        f"it is feasible and its gap is at most {validation.comparer.tolerance:g}."
    )
    lead += _required(validation.comparer.requirement)
    if validation.settings:
        lead += f" Every {words.instance} has {spelled(validation.settings)}."
    if problem.parameters:
        lead += f" The model's parameters are {spelled(problem.parameters)}."
    if apart := rows.loc[rows["outcome"] == "no_plan", "problem"].nunique():
        lead += f" No solver found a feasible {words.solution} for {apart:,} of them."
    return lead


def _required(requirement: Requirement) -> str:
    limits = {"every gap": requirement.max_gap, "its mean gap": requirement.max_mean_gap}
    terms = [f"{name} is at most {percent(at)}" for name, at in limits.items() if at is not None]
    if requirement.is_local:
        terms.insert(0, "every answer is a local optimum")
    return f" A solver with feasible answers passes if {' and '.join(terms)}." if terms else ""


def _overview(validation: Validation, rows: pd.DataFrame) -> Section:
    words, summaries = validation.comparer.problem.words, pd.DataFrame(validation.summaries())
    columns = {"solver": "solver", "scenarios": "ran", **_SHARES}
    columns |= {name: name for name in _COUNTS if summaries[name].any()}
    columns |= {**_GAPS, "seconds_median": "median time (s)"}
    formats = dict.fromkeys(_SHARES.values(), ".1%") | dict.fromkeys(_GAPS.values(), ".1e")
    caption = (
        f"Each share is of the {words.instance}s that the solver ran on. The gaps are those of its "
        f"feasible {words.solution}s; nine in ten of them are at most the 90% gap."
    )
    table = summaries[list(columns)].rename(columns=columns)
    content: list[str | Table | Chart] = [
        f"Not passed: {each}." for each in validation.objections()
    ]
    content.append(Table("solvers", "Summary", caption, table, formats))
    ran = rows[~rows["outcome"].isin(["skipped", "no_plan", "not_applicable", "inconclusive"])]
    ran = ran[ran.groupby("solver")["seconds"].transform("count") > 0]  # Stored answers have none.
    if ran["feasible"].any():
        content.append(solver_chart(ran, validation.comparer.tolerance))
    return Section("Solvers", content)
