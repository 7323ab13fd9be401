"""How a model changes the optimum, and how each solver does under it: Table 1, for any effect."""

import pandas as pd

from ...comparisons.studies.definition import Study
from ..figures.charts import Chart
from ..figures.sweep_charts import sweep_chart
from ..tables import Table
from .page import Section
from .statistics import STATISTICS, for_each_cell, in_percent

_EFFECT, _INFEASIBLE, _GAP = "effect of the model (%)", "infeasible (%)", "mean gap if feasible (%)"


def _shares(summary: pd.DataFrame) -> pd.DataFrame:
    shares = in_percent(summary, "effect", "gap")
    with_a_plan = (summary["draws"] - summary["no_plan"] - summary["not_applicable"]).where(
        lambda count: count > 0
    )
    return shares.assign(broken_mean=100 * summary["infeasible"] / with_a_plan)


def effect_tables(study: Study, summary: pd.DataFrame) -> list[Table]:
    """One table with a row for each cell, and one with a row for each cell and solver."""
    shares = _shares(summary)

    def nonzero(*counts: str) -> list[str]:
        return [name for name in counts if summary[name].any()]

    def tail(measure: str) -> dict[str, str]:
        return {f"{measure}_{kind}": STATISTICS[kind] for kind in ("p95", "max")}

    effect = {"effect_mean": _EFFECT, "effect_ci95": "± 95%", **tail("effect")}
    cells = for_each_cell(shares)[[*study.axes, *effect, *nonzero("no_plan", "in_doubt")]]
    quality = {"broken_mean": _INFEASIBLE, "gap_mean": _GAP, **tail("gap")}
    counts = ["optimal", *nonzero("failed", "not_applicable", "beats_search")]
    solvers = shares[[*study.axes, "solver", *counts, *quality]]
    return [
        Table(
            "effect",
            "How the model changes the optimal cost",
            "The effect is (cost with the model - cost without it) / cost with the model. Its mean "
            "over the draws is followed by its tail. It is calculated like the error of the "
            "paper's Table 1, and it does not depend on the solver.",
            cells.rename(columns=effect),
            dict.fromkeys(effect.values(), "z.3f"),
        ),
        Table(
            "ignoring",
            "How each solver does under the model",
            "Each solver's plans are evaluated by the model, even if the solver ignores the model. "
            "The gap is how much more a plan costs than the best plan found.",
            solvers.rename(columns=quality),
            dict.fromkeys(quality.values(), "z.3f") | {_INFEASIBLE: ".1f"},
        ),
    ]


def effect_section(study: Study, summary: pd.DataFrame) -> Section:
    """The tables, with charts if the study has an axis."""
    shares = _shares(summary)
    content: list[str | Table | Chart] = [*effect_tables(study, summary)]
    if study.axes and shares["effect_mean"].notna().any():
        cells = for_each_cell(shares).assign(solver="mean")
        content.insert(1, sweep_chart(study, cells, "effect", _EFFECT))
        content.append(sweep_chart(study, shares, "broken", "infeasible plans (%)"))
    return Section("The effect of the model", content)
