"""The page of a user's own study."""

from dataclasses import replace
from typing import TypeVar

import pandas as pd

from ...basics.atomic import write_text
from ...basics.errors import counted, listed
from ...comparisons.problems.gaps import TOLERANCE
from ...comparisons.studies.definition import Study, spelled
from ...comparisons.studies.storage.store import NO_STATUSES, Store
from ...comparisons.studies.summary import (
    DOUBT,
    NOT_APPLICABLE,
    first_rows,
    summarise,
)
from ..figures.charts import Chart
from ..figures.solver_charts import solver_chart
from ..figures.sweep_charts import sweep_chart
from ..tables import Table, to_csv
from .circuit_power import circuit_section, circuit_table
from .model_effect import effect_section, effect_tables
from .page import Section, write_page

Item = TypeVar("Item")

_PROFILED_DRAWS = 20_000  # More would not change a profile that the eye can read.
# The counts of a summary that its table shows unless they are all zero, and what they mean.
_COUNTS = {
    "infeasible": "",
    "failed": "",
    "not_applicable": "Draws on which a solver said that it does not apply are counted apart, as "
    '"not applicable".',
    "no_plan": 'Draws for which nothing feasible was found are counted apart, as "no plan".',
    "in_doubt": "If the search for a draw's reference was inaccurate or stopped early, the draw is "
    'counted as "in doubt". It is never counted as optimal, and it is left out of the means.',
    "beats_search": '"Beats search" counts the draws on which a solver did better than the search.',
}


def write_study_page(store: Store) -> pd.DataFrame:
    """Write `summary.csv` and the page from the stored rows. Returns the summary."""
    study, summary = store.study, summarise(store)
    problem, sweeping = study.problem, study.problem.sweeping
    write_text(store.folder / "summary.csv", to_csv(summary))

    sections = [effect_section(study, summary)] if problem.base else []
    if study.cells_with_draw_columns:
        sections.append(circuit_section(study, summary))
    # Solvers that ignore the model have few feasible solutions, which are not a fair sample.
    is_all_blind = all(study.solver(name).role == "blind" for name in study.solvers)
    if summary[f"{sweeping.objective}_mean"].notna().any() and not is_all_blind:
        charts = (sweep_chart(study, summary, *measure) for measure in sweeping.charted.items())
        sections.append(Section("Results", [*_unequal_samples(summary), *charts]))
    sections.append(Section("Summary", [_overview(study, summary)]))
    if list(study.solvers) != [problem.solvers.reference]:
        sections.append(_solvers(store, summary))
    sections = [
        Section(section.title, [_labelled(study, item) for item in section.content])
        for section in sections
    ]
    write_page(store.folder, study.name, _introduction(store, summary), sections)
    return summary


def main_tables(study: Study, summary: pd.DataFrame) -> list[Table]:
    """What the terminal shows of a summary."""
    tables = effect_tables(study, summary) if study.problem.base else [_overview(study, summary)]
    if study.cells_with_draw_columns:
        tables.append(circuit_table(study, summary))
    return [_labelled(study, table) for table in tables]


def _labelled(study: Study, item: Item) -> Item:
    """A table or a chart with the problem's symbols, and a note on what the solvers were shown."""
    if not isinstance(item, Table | Chart):
        return item
    sweeping = study.problem.sweeping
    if isinstance(item, Table):
        item = replace(item, symbols=sweeping.symbols)
    for key, meaning in sweeping.switches.items():
        values = {study.switches(cell).get(key) for cell in range(len(study.cells))}
        if True in values:
            where = "With" if len(values) == 1 else "In the cells with"
            title = f"{item.title} ({'' if len(values) == 1 else 'partly '}with {key})"
            item = replace(item, title=title, caption=f"{item.caption} {where} {key}, {meaning}.")
    return item


def _introduction(store: Store, summary: pd.DataFrame) -> str:
    study, problem = store.study, store.study.problem
    cells = range(len(study.cells))
    sentences = [f"The study has {counted(len(cells), 'cell')}, one for each set of parameters."]
    if study.is_drawn:
        draws = counted(study.draws, "random draw")
        sentences.append(
            f"In each cell, every solver is given the same {draws} (seed {study.seed})."
        )
    else:
        sentences.append("Each cell starts from the same file.")
    if study.fixed:
        sentences.append(f"The fixed settings are {spelled(study.fixed)}.")
    if study.model:
        sentences.append(f"The model is {study.model}.")
        if next(store.frames(0))["maximised"].any():
            sentences.append("It maximises its objective.")
    if not problem.is_proven:
        sentences.append(
            f"The reference of a draw is the best feasible {problem.words.solution} that the "
            f"search ({problem.solvers.reference}) or any solver found. It is not proven optimal."
        )
    sentences += [meaning for name, meaning in _COUNTS.items() if _occurs(summary, name)]
    if store.lacks_statuses():
        sentences.append(NO_STATUSES)
    if study.is_drawn:
        sentences.append(problem.sweeping.note([study.settings(cell) for cell in cells]))
    return " ".join(filter(None, sentences))


def _unequal_samples(summary: pd.DataFrame) -> list[str]:
    """A warning, if some solver's means leave out draws that another's may include."""
    left_out = summary[["infeasible", "failed", "not_applicable"]].any(axis=1)
    solvers = summary.loc[left_out, "solver"].unique()
    if not len(solvers):
        return []
    return [
        "A solver's means leave out the draws on which it gave no valid answer, so "
        f"they can look better than the optimum. This affects {listed(solvers)}."
    ]


def _occurs(summary: pd.DataFrame, count: str) -> bool:
    return count in summary and bool(summary[count].any())


def _overview(study: Study, summary: pd.DataFrame) -> Table:
    objective, words = study.problem.sweeping.objective, study.problem.words
    counts = ["optimal", *(name for name in _COUNTS if _occurs(summary, name))]
    headers = {
        f"{objective}_mean": f"mean {objective}",
        f"{objective}_ci95": "± 95%",
        f"{objective}_median": f"median {objective}",
        "gap_mean": "mean gap",
    }
    if summary["gap_max"].any():
        headers |= {"gap_p95": "95th percentile", "gap_max": "largest gap"}
    caption = (
        f"The counts are numbers of draws. The {objective} and the gap are those of the feasible "
        f"{words.solution}s. The gap is relative to the {words.reference}, and is positive if "
        "worse. The file summary.csv has more measures."
    )
    frame = summary[[*study.axes, "solver", *counts, *headers]].rename(columns=headers)
    formats = dict.fromkeys(["± 95%", "mean gap", "95th percentile", "largest gap"], "z.2g")
    return Table("summary", f"{objective.capitalize()} in each cell", caption, frame, formats)


def _solvers(store: Store, summary: pd.DataFrame) -> Section:
    study, rows = store.study, first_rows(store, _PROFILED_DRAWS)
    content: list[Table | Chart] = [_savings(study, summary)]
    rows = rows[rows["status"] != NOT_APPLICABLE]
    sure = rows[rows[DOUBT].isna()]
    if sure["feasible"].any():
        solvers = {name: study.solver(name) for name in study.solvers}
        accuracy = sure["solver"].map({name: each.accuracy for name, each in solvers.items()})
        note = f"The figure covers {counted(sure['problem'].nunique(), 'problem')}."
        if any(solver.load_compiled or solver.load_many for solver in solvers.values()):
            note += " A solver that takes many problems at once is given its mean time."
        content.insert(0, solver_chart(sure.assign(accuracy=accuracy), TOLERANCE, note))
    if rows["error"].notna().any():
        failures = rows.groupby(["solver", "error"]).size().rename("rows").reset_index()
        caption = (
            f"These are the failures in the first {counted(rows['problem'].nunique(), 'problem')}. "
            'The column "error" of the stored rows has every failure.'
        )
        content.append(Table("failures", "Failures", caption, failures))
    return Section("Solvers", content)


def _savings(study: Study, summary: pd.DataFrame) -> Table:
    problem = study.problem
    headers = {
        "saving_mean_of_ratios": "mean of ratios",
        "saving_ratio_of_means": "ratio of means",
        "saving_median": "median of ratios",
    }
    if problem.is_proven:
        summary = summary[summary["solver"] != problem.solvers.reference]
    return Table(
        "savings",
        f"How much the {problem.words.reference} improves on each solver",
        f"The improvement is relative to the solver's {problem.sweeping.objective}. It covers the "
        f"draws on which the solver's {problem.words.solution} is feasible.",
        summary[[*study.axes, "solver", *headers]].rename(columns=headers),
        dict.fromkeys(headers.values(), "z.2%"),
    )
