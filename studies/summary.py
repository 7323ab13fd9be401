"""Statistics for each cell and solver, gathered a part at a time so that memory stays flat."""

import math
from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..problems.gaps import TOLERANCE
from ..scenarios.parameters import Floats
from .storage.store import Store

MEASURES = ("cost", "duration_s", "rate_bps", "relayed_share", "energy_j", "gap", "seconds")
# Draws are independent, so the first of them are a fair sample of the rest.
MEDIAN_DRAWS = 500_000
_MOST_REASONS = 100  # A reason may quote a number, and so differ in every row.


class Tally:
    """The mean, its 95% confidence interval and the median of a stream; NaN is left out."""

    def __init__(self, values: Any = ()) -> None:
        self.count, self._mean, self._squares = 0, 0.0, 0.0
        self._kept: list[Floats] = []
        self.add(values)

    @np.errstate(all="ignore")
    def add(self, values: Any) -> None:
        """Merge more values, by the pairwise update of Chan, Golub and LeVeque."""
        new = np.asarray(values, dtype=float)
        new = new[~np.isnan(new)]
        if not len(new):
            return
        if self.count < MEDIAN_DRAWS:
            self._kept.append(new[: MEDIAN_DRAWS - self.count])
        shift, share = new.mean() - self._mean, len(new) / (self.count + len(new))
        self._squares += len(new) * new.var() + shift**2 * self.count * share
        self._mean += shift * share
        self.count += len(new)

    @property
    def mean(self) -> float:
        """The mean."""
        return float(self._mean) if self.count else math.nan

    @property
    def ci95(self) -> float:
        """The half-width of Student's interval for the mean."""
        if self.count < 2:
            return math.nan
        error = math.sqrt(self._squares / (self.count - 1) / self.count)
        return float(stdtrit(self.count - 1, 0.975) * error)

    @property
    def median(self) -> float:
        """The median of the first `MEDIAN_DRAWS` values."""
        return float(np.median(np.concatenate(self._kept))) if self.count else math.nan


class _SolverTally:
    """One solver in one cell. Measures are over its feasible plans."""

    def __init__(self) -> None:
        self.counts = dict.fromkeys(("draws", "failed", "infeasible", "optimal"), 0)
        self.tallies = {name: Tally() for name in (*MEASURES, "saving", "optimal_cost")}
        self.effect: Tally | None = None

    def add(self, rows: pd.DataFrame) -> None:
        self.counts["draws"] += len(rows)
        if "no_plan" in rows:
            rows = self._under_model(rows)
        failed = rows["error"].notna()
        feasible = rows[rows["feasible"] & ~failed]
        self.counts["failed"] += int(failed.sum())
        self.counts["infeasible"] += int((~rows["feasible"] & ~failed).sum())
        self.counts["optimal"] += int((feasible["gap"] <= TOLERANCE).sum())
        feasible = feasible.assign(saving=1 - feasible["optimal_cost"] / feasible["cost"])
        for name, tally in self.tallies.items():
            tally.add(feasible[name])

    def _under_model(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Tally what only a model brings, and set apart the draws that have no plan."""
        is_ahead = ~(rows["cost"] >= rows["search_cost"] - TOLERANCE * rows["search_cost"].abs())
        beats = is_ahead & (rows["reference"] == rows["solver"])
        for name, flags in (("no_plan", rows["no_plan"]), ("beats_search", beats)):
            self.counts[name] = self.counts.get(name, 0) + int(flags.sum())
        self.effect = self.effect or Tally()
        self.effect.add(1 - rows["paper_cost"] / rows["optimal_cost"])
        return rows[~rows["no_plan"]]

    def row(self) -> dict[str, float]:
        row: dict[str, float] = dict(self.counts)
        measures = {name: self.tallies[name] for name in MEASURES}
        for name, tally in (measures | ({"effect": self.effect} if self.effect else {})).items():
            row |= {f"{name}_{kind}": getattr(tally, kind) for kind in ("mean", "ci95", "median")}
        saving, cost, optimum = (self.tallies[name] for name in ("saving", "cost", "optimal_cost"))
        return row | {
            "saving_mean_of_ratios": saving.mean,
            "saving_ci95": saving.ci95,
            "saving_median": saving.median,
            "saving_ratio_of_means": 1 - optimum.mean / cost.mean,
        }


def summarise(store: Store) -> pd.DataFrame:
    """One row for each cell and solver. A saving is the optimum's, over that solver."""
    rows = []
    for index, cell in enumerate(store.study.cells):
        tallies: dict[str, _SolverTally] = defaultdict(_SolverTally)
        for frame in store.frames(index):
            for solver, own in frame.groupby("solver", sort=False):
                tallies[str(solver)].add(own)
        rows += [cell | {"solver": solver} | tally.row() for solver, tally in tallies.items()]
    return pd.DataFrame(rows)


def first_rows(store: Store, most_draws: int) -> pd.DataFrame:
    """The first draws of every cell, about `most_draws` in all, with a `problem` number each."""
    per_cell, frames = max(most_draws // len(store.study.cells), 1), []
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
    for cell in filter(store.coverage.may_have_failures, range(len(store.study.cells))):
        for frame in store.frames(cell):
            for solver, reason in frame[["solver", "error"]].dropna().itertuples(index=False):
                has_room = reason in found[solver] or len(found[solver]) < _MOST_REASONS
                found[solver][reason if has_room else "other reasons"] += 1
    return found
