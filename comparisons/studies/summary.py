"""Statistics for each cell and solver, gathered a part at a time so that memory stays flat."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...basics.printable import printable_line
from ..problems.gaps import is_optimal, relative_gap
from ..problems.interface import Problem
from .storage.store import Store
from .tally import Tally

DOUBT = "reference_warning"  # A row's reference is in doubt if this column has a value.
NOT_APPLICABLE = "not_applicable"  # The `status` of such a row, and the name of their count.
_CENTRE = ("mean", "ci95", "median")
_WITH_TAIL = (*_CENTRE, "p95", "max")
_MAX_REASONS = 100  # A reason may quote a number, and so differ in every row.


class _SolverTally:
    """One solver in one cell. Measures are over its feasible solutions with a sure reference."""

    def __init__(self, problem: Problem, accuracy: float = 0.0, *, of_draws: bool) -> None:
        self._problem, self._accuracy = problem, accuracy
        self._objective = problem.sweeping.objective
        self._measures = [self._objective, *problem.sweeping.summarised, "gap", "seconds"]
        self._counts = dict.fromkeys(["draws", "failed", "infeasible", "optimal", "in_doubt"], 0)
        self._counts[NOT_APPLICABLE] = 0
        if not problem.is_proven:
            self._counts |= dict.fromkeys(["no_plan", "beats_search"], 0)
        self._statistics: dict[str, tuple[str, ...]] = dict.fromkeys(self._measures, _CENTRE) | {
            "gap": _WITH_TAIL
        }
        if problem.base:
            self._statistics["effect"] = _WITH_TAIL
        self._draw_columns = problem.sweeping.draw_columns if of_draws else {}
        self._tallies: dict[str, Tally] = defaultdict(Tally)
        self._is_maximised = False

    def add(self, rows: pa.Table) -> None:
        """Take more of the solver's rows. They stay in Arrow, as pandas would double the time."""
        self._counts["draws"] += len(rows)
        if not self._problem.is_proven:
            self._is_maximised |= bool(rows["maximised"].to_numpy().any())
            self._count("no_plan", rows["no_plan"].to_numpy())
            self._count("beats_search", self._beats_search(rows))
            rows = rows.filter(~pc.field("no_plan"))
        is_feasible = rows["feasible"].to_numpy()
        has_error = rows["error"].is_valid().to_numpy()
        is_apart = pc.equal(rows["status"], NOT_APPLICABLE).fill_null(False).to_numpy()
        is_in_doubt = rows[DOUBT].is_valid().to_numpy()
        self._count("failed", has_error & ~is_apart)
        self._count(NOT_APPLICABLE, is_apart)
        self._count("infeasible", ~is_feasible & ~has_error)
        self._count("in_doubt", is_in_doubt)

        for name in self._draw_columns:
            values, draws = (rows[key].to_numpy()[~is_in_doubt] for key in (name, "draw"))
            self._tallies[name].add(values, draws)

        best = rows[f"optimal_{self._objective}"].to_numpy()
        if self._problem.base:
            without_model = rows[f"paper_{self._objective}"].to_numpy()
            self._tallies["effect"].add(self._improvement(without_model, best)[~is_in_doubt])

        columns = {name: rows[name].to_numpy() for name in self._measures}
        saving = np.where(columns["gap"] == 0, 0, self._improvement(best, columns[self._objective]))
        columns |= {"best": best, "saving": saving}
        is_counted = is_feasible & ~has_error & ~is_in_doubt
        self._count("optimal", is_counted & is_optimal(columns["gap"], accuracy=self._accuracy))
        for name, values in columns.items():
            self._tallies[name].add(values[is_counted])

    def _count(self, name: str, flags: NDArray[np.bool_]) -> None:
        self._counts[name] += int(flags.sum())

    def _improvement(self, objective: Any, over: Any) -> Any:
        """How much better `objective` is, relative to `over`; for a cost, 1 - objective / over."""
        return 0.0 - relative_gap(objective, over, self._is_maximised)  # Negating would give -0.0.

    def _beats_search(self, rows: pa.Table) -> Any:
        own, search = (rows[f"{k}{self._objective}"].to_numpy() for k in ("", "search_"))
        is_reference = pc.equal(rows["reference"], rows["solver"]).fill_null(False).to_numpy()
        noise = rows["rounding_noise"].to_numpy()
        is_search_worse = ~is_optimal(relative_gap(search, own, self._is_maximised, noise))
        return is_reference & is_search_worse & rows["feasible"].to_numpy()

    def row(self) -> dict[str, float]:
        row: dict[str, float] = dict(self._counts)
        for name, kinds in {**self._statistics, **self._draw_columns}.items():
            row |= {f"{name}_{kind}": getattr(self._tallies[name], kind) for kind in kinds}
        saving, best, own = (self._tallies[name] for name in ("saving", "best", self._objective))
        return row | {
            "saving_mean_of_ratios": saving.mean,
            "saving_ci95": saving.ci95,
            "saving_median": saving.median,
            "saving_ratio_of_means": self._improvement(best.mean, own.mean),
        }


def summary_names(problem: Problem) -> list[str]:
    """The columns of a summary, after the axes and the solver."""
    return list(_SolverTally(problem, of_draws=not problem.model).row())


def summarise(store: Store) -> pd.DataFrame:
    """One row for each cell and solver. A saving is the optimum's, over that solver."""
    study, rows = store.study, []
    accuracies = {name: study.solver(name).accuracy for name in study.solvers}
    of_draws = bool(study.cells_with_draw_columns)
    for index, cell in enumerate(study.cells):
        tallies = {
            name: _SolverTally(study.problem, each, of_draws=of_draws)
            for name, each in accuracies.items()
        }
        for table in store.completed_tables(index):
            for name, tally in tallies.items():
                tally.add(table.filter(pc.equal(table["solver"], name)))
        rows += [cell | {"solver": solver} | tally.row() for solver, tally in tallies.items()]
    return pd.DataFrame(rows)


def first_rows(store: Store, max_draws: int) -> pd.DataFrame:
    """The first draws of every cell, about `max_draws` in all, with a `problem` number each."""
    per_cell, frames = max(max_draws // len(store.study.cells), 1), []
    for cell in range(len(store.study.cells)):
        for frame in store.frames(cell):
            kept = frame[frame["draw"] < per_cell]
            frames.append(kept.assign(problem=cell * per_cell + kept["draw"]))
            if frame["draw"].max() + 1 >= per_cell:
                break
    return pd.concat(frames, ignore_index=True)


def failures(store: Store) -> dict[str, Counter[str]]:
    """For each solver that ever failed, how often for each reason."""
    found: dict[str, Counter[str]] = defaultdict(Counter)
    for cell in range(len(store.study.cells)):
        if not any(part.has_failures for part in store.coverage.parts(cell)):
            continue
        for frame in store.frames(cell):
            failed = frame.loc[frame["status"] != NOT_APPLICABLE, ["solver", "error"]]
            for solver, error in failed.dropna().itertuples(index=False):
                reason = printable_line(error)
                has_room = reason in found[solver] or len(found[solver]) < _MAX_REASONS
                found[solver][reason if has_room else "other reasons"] += 1
    return found
