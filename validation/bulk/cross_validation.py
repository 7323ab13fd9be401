"""Cross-validation in bulk: many scenarios, a summary for each solver, and counterexamples."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ...basics.notebooks import html_table
from ...formulations.engine.model import ModelLike, as_model
from ...formulations.plans.plan import plain
from ...scenarios.random.families import Trial, random_trials
from ...scenarios.scenario import Scenario, one_scenario
from ...solvers.registry import TOLERANCE
from ...solvers.solver import Solver
from ...solvers.spreading import outcomes_in_order
from ..comparison import frame_of
from ..panel import Panel, Solvers
from .counterexamples import Counterexample, Finding, shrunk
from .summaries import Summary, summary_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class Validation:
    """The findings of each solver, in the order of the scenarios."""

    panel: Panel = field(repr=False)
    findings: list[list[Finding]] = field(repr=False)

    @property
    def solvers(self) -> list[Solver]:
        """Those that were compared."""
        return self.panel.solvers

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

    def counterexamples(self, most: int = 1) -> list[Counterexample]:
        """Up to `most` for each solver that disagrees, shrunk to few devices and round numbers."""
        return [
            shrunk(self.panel, solver, finding)
            for solver in self.solvers
            for finding in self.disagreements(solver)[:most]
        ]

    def summaries(self) -> list[Summary]:
        """One summary for each solver."""
        pairs = zip(self.solvers, self.findings, strict=True)
        return [summary_of(solver.name, own, self.panel.tolerance) for solver, own in pairs]

    def to_frame(self) -> "pd.DataFrame":
        """A row for each scenario and solver."""
        findings = [each for row in zip(*self.findings, strict=True) for each in row]
        frame = frame_of([finding.result for finding in findings])
        frame.insert(0, "family", [finding.trial.family for finding in findings])
        frame.insert(0, "scenario", [finding.trial.label for finding in findings])
        return frame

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

    def _repr_html_(self) -> str:
        shown = ("solver", "scenarios", "disagreements", "optimal_share", "gap_max")
        rows = ([getattr(summary, name) for name in shown] for summary in self.summaries())
        caption = "No disagreement." if self.agrees else "See .counterexamples() for the faults."
        return html_table(caption, shown, rows, len(self.solvers))


def cross_validate(
    solvers: Solvers = None,
    scenarios: Scenario | Iterable[Scenario] | None = None,
    *,
    count: int = 200,
    seed: int = 0,
    families: Sequence[str] | None = None,
    tolerance: float = TOLERANCE,
    model: ModelLike | None = None,
    workers: int | None = None,
    **options: Any,
) -> Validation:
    """Compare solvers on `scenarios`, or else on `count` random ones from the `families`.

    It uses all cores, or `workers` of them; a solver given as a function stays in this process.
    The other arguments are those of `compare`.
    """
    if scenarios is None:
        trials = random_trials(count, seed=seed, families=families)
    else:
        given = [scenarios] if isinstance(scenarios, Scenario) else scenarios
        trials = (Trial(f"scenario {k}", "given", one_scenario(s)) for k, s in enumerate(given))
    return validate(Panel(solvers, tolerance, as_model(model), options), trials, workers)


def validate(
    panel: Panel,
    trials: Iterable[Trial],
    workers: int | None,
    *,
    keep_plans: bool = False,
    progress: Callable[[int], None] | None = None,
) -> Validation:
    """Run the panel on every trial. Plans that agree are dropped unless `keep_plans`."""
    findings: list[list[Finding]] = [[] for _ in panel.solvers]
    ahead, behind = itertools.tee(trials)
    outcomes = outcomes_in_order(panel.tasks, (trial.scenario for trial in ahead), workers)
    with closing(outcomes):  # An error must stop the workers at once.
        for done, (row, trial) in enumerate(zip(outcomes, behind, strict=True), 1):
            comparison = panel.decide(row)
            for result, own in zip(comparison, findings, strict=True):
                if keep_plans or result.disagrees:
                    own.append(Finding(trial, result, comparison.optimum))
                else:
                    own.append(Finding(trial, replace(result, plan=None)))
            if progress:
                progress(done)
    return Validation(panel, findings)
