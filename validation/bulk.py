"""Cross-validation in bulk: many scenarios, a summary for each solver, and counterexamples."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..formulations.plans.plan import plain
from ..scenarios.random.families import Trial
from ..scenarios.scenario import Scenario
from ..solvers.registry import TOLERANCE, Solver, SolverLike
from ..solvers.run import MOST_TIMEOUTS, solve
from .comparison import Result, chosen_solvers, examine
from .shrinking import shrink


class Finding(NamedTuple):
    """One solver's result on one trial."""

    trial: Trial
    result: Result


class Summary(NamedTuple):
    """One solver over all trials. Shares are of those it ran on; gaps are of feasible plans."""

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


@dataclass
class Validation:
    """The findings of each solver, in the order of the trials."""

    solvers: list[Solver]
    tolerance: float
    options: Mapping[str, Any]
    findings: list[list[Finding]] = field(repr=False)

    @property
    def agrees(self) -> bool:
        """Whether no solver disagreed anywhere."""
        return not any(finding.result.disagrees for own in self.findings for finding in own)

    def disagreements(self, solver: Solver) -> list[Finding]:
        """The solver's disagreements: the worst of each family and outcome first, then the rest."""
        own = [f for f in self.findings[self.solvers.index(solver)] if f.result.disagrees]
        own.sort(key=lambda f: -abs(math.inf if f.result.gap is None else f.result.gap))
        seen: Counter[tuple[str, str]] = Counter()

        def turn(finding: Finding) -> int:
            kind = (finding.trial.family, finding.result.outcome)
            seen[kind] += 1
            return seen[kind]

        return sorted(own, key=turn)

    def summaries(self) -> list[Summary]:
        """One summary for each solver."""
        return [
            self._summary(s.name, own) for s, own in zip(self.solvers, self.findings, strict=True)
        ]

    def to_dict(self, *, with_results: bool, with_summaries: bool) -> dict[str, Any]:
        """What `jotrd compare --json` prints. `results` has every row, or only disagreements."""
        rows = [
            finding.result.to_dict() | {"scenario": finding.trial.label}
            for on_one_trial in zip(*self.findings, strict=True)
            for finding in on_one_trial
            if with_results or finding.result.disagrees
        ]
        return {"results": rows} | (
            {"summaries": plain(self.summaries())} if with_summaries else {}
        )

    def _summary(self, name: str, findings: list[Finding]) -> Summary:
        ran = [f.result for f in findings if f.result.outcome != "skipped"]
        outcomes = Counter(result.outcome for result in ran)
        gaps = [max(r.gap, 0) for r in ran if r.gap is not None and r.outcome != "infeasible"]
        seconds = [result.seconds for result in ran if result.seconds is not None]
        families = Counter(f.trial.family for f in findings if f.result.disagrees)
        lucky = sum(r.outcome == "baseline" and (r.gap or 0) <= self.tolerance for r in ran)
        counts = (
            outcomes["optimal"] + lucky,
            outcomes["infeasible"],
            outcomes["failed"] + outcomes["timeout"],
        )
        optimal, infeasible, failed = (n / len(ran) if ran else math.nan for n in counts)
        median, p90, p99, worst = np.quantile(
            gaps or [math.nan], [0.5, 0.9, 0.99, 1], method="higher"
        ).tolist()
        return Summary(
            name,
            len(ran),
            len(findings) - len(ran),
            families.total(),
            optimal,
            infeasible,
            failed,
            median,
            p90,
            p99,
            worst,
            float(np.median(seconds or [math.nan])),
            dict(families),
        )

    def shrunk(self, solver: Solver, finding: Finding) -> Finding:
        """The simplest scenario found on which the solver fails in the same way, and plainly."""
        outcome = finding.result.outcome
        if outcome == "timeout":  # Each try would take the whole time limit.
            return finding
        plain_gap = min(finding.result.gap or 0, 1e-3) / 2 if outcome == "suboptimal" else -math.inf
        latest = finding.result

        def still_fails(scenario: Scenario) -> bool:
            nonlocal latest
            result = examine(solver, solve(scenario), self.tolerance, self.options)
            fails = result.outcome == outcome and (result.gap or 0) >= plain_gap
            latest = result if fails else latest
            return fails

        scenario = shrink(finding.trial.scenario, still_fails)
        return Finding(finding.trial._replace(scenario=scenario), latest)


def cross_validate(
    trials: Iterable[Trial],
    solvers: Sequence[SolverLike] | None = None,
    *,
    tolerance: float = TOLERANCE,
    keep_plans: bool = False,
    **options: Any,
) -> Validation:
    """Compare the solvers on every trial. Plans that agree are dropped unless `keep_plans`."""
    panel = chosen_solvers(solvers, tolerance, options)
    findings: list[list[Finding]] = [[] for _ in panel]
    timeouts: Counter[Solver] = Counter()
    for trial in trials:
        optimum = solve(trial.scenario)
        for solver, own in zip(panel, findings, strict=True):
            if timeouts[solver] < MOST_TIMEOUTS:
                result = examine(solver, optimum, tolerance, options)
            else:
                result = Result(solver.name, "skipped", f"skipped after {MOST_TIMEOUTS} timeouts")
            timeouts[solver] += result.outcome == "timeout"
            is_kept = keep_plans or result.disagrees
            own.append(Finding(trial, result if is_kept else replace(result, plan=None)))
    return Validation(panel, tolerance, options, findings)
