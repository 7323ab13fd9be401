"""The page of a user's own study."""

import pandas as pd

from ...basics.atomic import write_text
from ...problems.gaps import TOLERANCE
from ...scenarios.random.channels import POWER_LAW
from ...studies.storage.store import Store
from ...studies.summary import first_rows, summarise
from ..figures.solver_charts import solver_chart
from ..figures.sweep_charts import MEASURES, sweep_chart
from ..tables import Table, to_csv
from .ignoring import ignoring_section, ignoring_table
from .page import Section, write_page

_PROFILED_DRAWS = 20_000


def write_study_page(store: Store) -> pd.DataFrame:
    """Write `summary.csv` and the page from the stored rows. Returns the summary."""
    study, summary = store.study, summarise(store)
    write_text(store.folder / "summary.csv", to_csv(summary))
    sections = [ignoring_section(study, summary)] if study.model else []
    # The few feasible plans of solvers that ignore the model are no fair sample to draw.
    is_all_blind = all(study.solver(name).role == "blind" for name in study.solvers)
    if summary["cost_mean"].notna().any() and not is_all_blind:
        sections.append(
            Section("Results", [sweep_chart(study, summary, each) for each in MEASURES])
        )
    sections.append(Section("Summary", [_costs(summary)]))
    if not study.is_exact_only:
        sections.append(_solvers(store, summary))

    source = (
        "one scenario file" if study.scenario else f"{study.draws:,} draws of seed {study.seed}"
    )
    fixed = ", ".join(f"{key} = {value}" for key, value in study.fixed.items())
    lead = f"Cells: {len(study.cells):,}, each of {source}, which every solver sees alike."
    lead += f" Fixed: {fixed}." if fixed else ""
    if study.model:
        lead += (
            f" The model is {study.model}. The reference is the best feasible plan that a search "
            "or any solver found; it is not proven optimal."
        )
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
    """The main table of a summary."""
    return ignoring_table(summary) if "effect_mean" in summary else _costs(summary)


def _costs(summary: pd.DataFrame) -> Table:
    kinds = summary.filter(["optimal", "infeasible", "failed", "no_plan", "beats_search"])
    counts = [name for name in kinds if summary[name].any()]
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
    is_other = (summary["solver"] != "exact") | bool(store.study.model)
    others = summary.loc[is_other, [*store.study.axes, "solver", *savings]]
    table = Table(
        "savings",
        f"What the {'best plan found' if store.study.model else 'optimum'} saves over each solver",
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
