"""A study's error of ignoring circuit power: the paper's Table 1, for the user's parameters."""

from dataclasses import replace
from typing import Any

import pandas as pd

from ...basics.commands import command_line
from ...comparisons.studies.definition import Study, spelled
from ..figures.charts import Chart, Panel
from ..figures.sweep_charts import chart_of, sweep_panels
from ..tables import Table
from .page import Code, Section
from .statistics import STATISTICS, for_each_cell, in_percent

_ERROR, _INFEASIBLE, _WORST = "circuit_error", "circuit_infeasible", "circuit_error_worst_draw"
_TITLE, _LABEL = "The error of ignoring circuit power", "error (%)"
_PANELS_IN_A_ROW = 3
_DEFINITION = (
    "The error of a draw is (optimal cost with circuit power - optimal cost without it) / optimal "
    "cost with it, as in the paper's Table 1. It does not depend on the study's solvers."
)


def _cells(summary: pd.DataFrame) -> pd.DataFrame:
    return for_each_cell(in_percent(summary, _ERROR, _INFEASIBLE))


def circuit_table(study: Study, summary: pd.DataFrame) -> Table:
    """A row for each cell."""
    headers = {f"{_ERROR}_{kind}": words.format("error") for kind, words in STATISTICS.items()}
    formats = dict.fromkeys(headers.values(), "z.2f") | {"infeasible (%)": ".1f"}
    headers[_WORST] = "worst draw"
    if study.draws == 1:
        headers, formats[_LABEL] = {f"{_ERROR}_mean": _LABEL}, "z.2f"
    headers[f"{_INFEASIBLE}_mean"] = "infeasible (%)"
    caption = (
        f"{_DEFINITION} The last column is how often the optimal plan without circuit power is "
        "infeasible with it, because it breaks an energy budget or a power limit."
    )
    frame = _cells(summary)[[*study.axes, *headers]].rename(columns=headers)
    return Table("circuit_error", _TITLE, caption, frame, formats | {"worst draw": ".0f"})


def circuit_section(study: Study, summary: pd.DataFrame) -> Section:
    """The table, its chart, and how to get the worst draw back."""
    cells, table = _cells(summary), circuit_table(study, summary)
    if cells[f"{_ERROR}_max"].isna().all():
        return Section("Circuit power", [table])
    chart = _along_the_axes(study, cells) if study.axes else _of_one_cell(cells.iloc[0])
    return Section("Circuit power", [table, chart, *_worst_draw(study, cells)])


def _along_the_axes(study: Study, cells: pd.DataFrame) -> Chart:
    wanted = {"Mean": "mean", "95th percentile": "p95", "Largest": "max"}
    caption = f"Each point has {study.draws:,} draws."
    if study.draws == 1:
        wanted, caption = {"Error": "mean"}, "Each point is a single problem."
    kinds = {
        name: sweep_panels(study, cells.assign(solver=name.lower()), _ERROR, _LABEL, statistic)
        for name, statistic in wanted.items()
    }
    shares = sweep_panels(study, cells.assign(solver="share"), _INFEASIBLE, "draws (%)")
    kinds["Infeasible if q_i is ignored"] = [replace(panel, y_range=(0, 100)) for panel in shares]
    # Each kind fills a row, so the panels that fit a page have all the kinds.
    panels = [
        replace(panel, title=", ".join(filter(None, [name, panel.title])))
        for first in range(0, len(shares), _PANELS_IN_A_ROW)
        for name, own in kinds.items()
        for panel in own[first : first + _PANELS_IN_A_ROW]
    ]
    return chart_of("circuit_error", "The error and its tail", caption, panels)


def _of_one_cell(cell: "pd.Series[Any]") -> Chart:
    names = {"median": "median", "mean": "mean", "p95": "95th percentile", "max": "largest"}
    errors = [cell[f"{_ERROR}_{kind}"] for kind in names]
    points = pd.DataFrame({"series": "error", "x": list(names.values()), "y": errors})
    panel = Panel("", "statistic of the draws", _LABEL, points, kind="dots")
    return Chart("circuit_error", "The error and its tail", "", [panel])


def _worst_draw(study: Study, cells: pd.DataFrame) -> list[str]:
    cell = int(cells[f"{_ERROR}_max"].argmax())
    largest = f"The largest error is {cells[f'{_ERROR}_max'][cell]:.2f}%"
    place = f" where {spelled(study.cells[cell])}" if study.axes else ""
    if not study.is_drawn:
        return [f"{largest}{place}. To see that problem, give `jotrd solve` the same settings."]
    draw = int(cells[_WORST][cell])
    settings = {k: v for k, v in study.settings(cell).items() if k in study.instance_keys}
    how = (
        f"{largest}, on draw {draw}{place}. To get that scenario back, run this in the folder of "
        "the study file. For another cell, put in its settings and its worst draw."
    )
    if all(isinstance(value, str | int | float) for value in settings.values()):
        flags = [word for key, value in settings.items() for word in _flag(key, value)]
        words = ["jotrd", "draw", "--seed", study.seed, "--index", draw, *flags]
        return [how, Code(command_line([*words, "--output", "worst.toml"]))]
    # No flag takes a value for each device.
    given = ", ".join(f"{key}={value!r}" for key, value in settings.items())
    return [how, Code(f"scenario = jotrd.draw(seed={study.seed}, start={draw}, {given})[0]")]


def _flag(key: str, value: object) -> list[object]:
    name = key.replace("_", "-")
    if isinstance(value, bool):
        return [f"--{name}" if value else f"--no-{name}"]
    return [f"--{name}", value]
