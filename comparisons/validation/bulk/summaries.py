"""One solver's results over many scenarios, in a few numbers."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...problems.gaps import is_optimal
from .counterexamples import Finding

_UNCLAIMED = ("baseline", "blind")  # These outcomes do not say whether the answer was optimal.
_COUNTED_APART = ("skipped", "no_plan", "not_applicable")


class Summary(NamedTuple):
    """Shares are of the `scenarios` that it ran on; gaps are of its feasible plans.

    Under a model, `no_plan` counts apart those for which nobody found a feasible plan.
    `inconclusive` counts those on which the reference is in doubt and nothing refutes the solver.
    `not_applicable` counts apart those for which it returned `NOT_APPLICABLE`.
    `locally_optimal` counts the local optima that are not also confirmed as optimal.
    """

    solver: str
    scenarios: int
    skipped: int
    disagreements: int
    optimal_share: float
    infeasible_share: float
    failed_share: float
    gap_median: float
    gap_p90: float
    gap_p99: float
    gap_max: float
    seconds_median: float
    disagreements_by_family: dict[str, int]
    no_plan: int
    beats_search: int
    inconclusive: int
    gap_mean: float
    not_applicable: int
    locally_optimal: int


def summary_of(name: str, findings: list[Finding], tolerance: float) -> Summary:
    """The summary of one solver's findings."""
    outcomes = Counter(finding.result.outcome for finding in findings)
    ran = [f.result for f in findings if f.result.outcome not in _COUNTED_APART]
    gaps = [max(r.gap, 0) for r in ran if r.gap is not None and r.feasible]
    seconds = [result.seconds for result in ran if result.seconds is not None]
    families = Counter(f.trial.family for f in findings if f.result.disagrees)
    unclaimed = [r for r in ran if r.outcome in _UNCLAIMED and r.feasible and r.gap is not None]
    counts = (
        outcomes["optimal"] + sum(is_optimal(result.gap, tolerance) for result in unclaimed),
        sum(result.feasible is False for result in ran),
        outcomes["failed"] + outcomes["timeout"],
    )
    optimal, infeasible, failed = (n / len(ran) if ran else math.nan for n in counts)
    quantiles = np.quantile(gaps or [math.nan], [0.5, 0.9, 0.99, 1], method="higher")
    median, p90, p99, worst = quantiles.tolist()
    return Summary(
        solver=name,
        scenarios=len(ran),
        skipped=outcomes["skipped"],
        disagreements=families.total(),
        optimal_share=optimal,
        infeasible_share=infeasible,
        failed_share=failed,
        gap_median=median,
        gap_p90=p90,
        gap_p99=p99,
        gap_max=worst,
        seconds_median=float(np.median(seconds or [math.nan])),
        disagreements_by_family=dict(families),
        no_plan=outcomes["no_plan"],
        beats_search=sum(result.beats_search for result in ran),
        inconclusive=outcomes["inconclusive"],
        gap_mean=float(np.mean(gaps or [math.nan])),
        not_applicable=outcomes["not_applicable"],
        locally_optimal=outcomes["locally_optimal"],
    )
