"""Cross-validation in bulk: many instances, a summary for each solver, and counterexamples."""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ....basics.errors import counted, percent
from ....basics.notebooks import html_table
from ....basics.parallel import Workers
from ....basics.trials import Trial
from ....formulations.reading.faults import ModelError
from ....formulations.solution import plain
from ....solvers.solver import Solver
from ...problems.instances import Settings
from ...problems.running import run_tasks
from ..comparing import Comparer
from ..comparison import frame_of
from .counterexamples import Counterexample, Finding, shrunk
from .summaries import Summary, summary_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class Validation:
    """The findings of each solver, in the order of the instances.

    Attributes:
        settings: what was set on every instance, which shrinking keeps.
        methods: how the reference solver worked, if the model is not convex.
    """

    comparer: Comparer = field(repr=False)
    findings: list[list[Finding]] = field(repr=False)
    workers: int | None = field(default=None, repr=False)
    settings: Settings = field(default_factory=dict, repr=False)
    methods: list[str] = field(default_factory=list, repr=False)

    @property
    def solvers(self) -> list[Solver]:
        """Those that were compared."""
        return self.comparer.solvers

    @property
    def agrees(self) -> bool:
        """Whether no solver disagreed or has an objection, and no comparison was inconclusive."""
        passes = all(finding.result.passes for own in self.findings for finding in own)
        return passes and not self.objections()

    def objections(self) -> list[str]:
        """What is wrong with a solver's results as a whole, rather than on any one instance."""
        limit, noun = self.comparer.requirement.max_mean_gap, self.comparer.problem.words.instance
        found = []
        for each in self.summaries():
            if each.not_applicable and not each.scenarios:
                found.append(
                    f"{each.solver} never applied: it returned NOT_APPLICABLE on "
                    f"{counted(each.not_applicable, noun)}, and was tested on none"
                )
            if limit is not None and self.is_over_the_mean(each):
                found.append(
                    f"the mean gap of {each.solver} is {percent(each.gap_mean)}, over the limit "
                    f"of {percent(limit)}"
                )
        return found

    def is_over_the_mean(self, summary: Summary) -> bool:
        """Whether a solver's mean gap is limited, and over that limit."""
        limit = self.comparer.requirement.max_mean_gap
        return limit is not None and summary.gap_mean > max(limit, self.comparer.tolerance)

    def why_untested(self) -> str | None:
        """Why no solver was tested on any instance, if none was."""
        summaries, problem = self.summaries(), self.comparer.problem
        if any(summary.scenarios or summary.not_applicable for summary in summaries):
            return None
        if any(summary.no_plan for summary in summaries):
            return f"no {problem.words.instance} has a feasible {problem.words.solution}"
        cause = f"every solver was skipped on every {problem.words.instance}"
        if problem.fixed and self.findings[0]:
            cause += f" ({self.findings[0][0].result.verdict})"
        return cause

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
        """Up to `most` for each solver that disagrees, shrunk to a small size and round numbers."""
        with Workers(self.workers, includes_caller=True) as workers:
            return [found for _, found in shrink_all(self, most, workers)]

    def summaries(self) -> list[Summary]:
        """One summary for each solver."""
        pairs = zip(self.solvers, self.findings, strict=True)
        return [summary_of(solver.name, own, self.comparer.tolerance) for solver, own in pairs]

    def to_frame(self) -> "pd.DataFrame":
        """A row for each instance and solver."""
        findings = [each for row in zip(*self.findings, strict=True) for each in row]
        frame = frame_of([finding.result for finding in findings], self.comparer.problem.words)
        frame.insert(0, "family", [finding.trial.family for finding in findings])
        frame.insert(0, "scenario", [finding.trial.label for finding in findings])
        return frame

    def to_dict(self, *, with_results: bool, with_summaries: bool) -> dict[str, Any]:
        """What `jotrd compare --json` prints. `results` has all rows, or those not passed."""
        rows = [
            finding.result.to_dict() | {"scenario": finding.trial.label}
            for on_one_trial in zip(*self.findings, strict=True)
            for finding in on_one_trial
            if with_results or not finding.result.passes
        ]
        summaries = {"summaries": plain(self.summaries())} if with_summaries else {}
        objections = {"objections": found} if (found := self.objections()) else {}
        return {"results": rows} | summaries | objections

    def _repr_html_(self) -> str:
        shown = ("solver", "scenarios", "disagreements", "inconclusive", "optimal_share", "gap_max")
        summaries = self.summaries()
        rows = ([getattr(summary, name) for name in shown] for summary in summaries)
        caption = "No disagreement." if self.agrees else "Some comparisons are inconclusive."
        caption = "; ".join(self.objections()) or caption
        if any(summary.disagreements for summary in summaries):
            caption = "See .counterexamples() for the disagreements."
        return html_table(caption, shown, rows, len(summaries))


def validate(
    comparer: Comparer,
    trials: Iterable[Trial],
    workers: Workers,
    *,
    keep_solutions: bool = False,
    progress: Callable[[int], None] | None = None,
) -> Validation:
    """Compare on every trial. Solutions that pass are dropped, unless `keep_solutions`."""
    findings: list[list[Finding]] = [[] for _ in comparer.solvers]
    methods: set[str | None] = set()
    ahead, behind = itertools.tee(trials)
    instances = (trial.scenario for trial in ahead)
    rows = run_tasks(comparer.tasks, instances, workers, comparer.problem.instances_per_job)
    with closing(rows), _naming_the_trial(behind):  # An error must stop the workers at once.
        for done, (runs, trial) in enumerate(zip(rows, behind, strict=True), 1):
            comparison = comparer.decide(trial.scenario, runs)
            methods.add(comparison.method)
            for result, own in zip(comparison, findings, strict=True):
                is_kept = keep_solutions or not result.passes
                kept = result if is_kept else replace(result, plan=None, reference=None)
                own.append(Finding(trial, kept, comparison.optimum if is_kept else None))
            if progress:
                progress(done)
    return Validation(comparer, findings, methods=sorted(filter(None, methods)))


@contextmanager
def _naming_the_trial(unfinished: Iterator[Trial]) -> Iterator[None]:
    """Say on which instance a model failed. It is one of those that have no row yet."""
    try:
        yield
    except ModelError as error:
        instance = vars(error).get("instance")
        for trial in unfinished if instance is not None else ():
            if trial.scenario is instance:
                raise error.on(trial.label) from None
        raise


def shrink_all(
    validation: Validation, most: int, workers: Workers
) -> Iterator[tuple[tuple[int, Finding], Counterexample]]:
    """Shrink up to `most` findings of each solver. Each comes with that solver's place."""
    jobs = [
        (place, finding)
        for place, solver in enumerate(validation.solvers)
        for finding in validation.disagreements(solver)[:most]
    ]
    shrink_one = functools.partial(shrunk, validation.comparer, validation.settings)
    if all(solver.is_found_by_name for solver in validation.solvers):
        is_slow = not validation.comparer.problem.is_proven
        return workers.in_order(shrink_one, jobs, is_slow=is_slow)
    return ((job, shrink_one(job)) for job in jobs)
