"""Several solvers on one scenario, each judged against `exact`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..basics.errors import InputError, TimeLimitError, positive_number
from ..formulations.plans.judge import judge_proposal
from ..formulations.plans.plan import PLAN_FIELDS, Plan, plain
from ..scenarios.scenario import Scenario
from ..solvers.registry import TOLERANCE, Solver, SolverLike, find, registered
from ..solvers.run import check_options, describe, options_for, solve, timed_proposal
from .verdicts import DISAGREEMENTS, Outcome, assess, relative_gap


@dataclass(frozen=True)
class Result:
    """One solver's row. Without a plan, `gap`, `seconds` and `cost` are None.

    Attributes:
        gap: (cost - optimum) / optimum.
        seconds: the solver's time, without imports, compilation and the judge.
    """

    solver: str
    outcome: Outcome
    verdict: str
    gap: float | None = None
    seconds: float | None = None
    plan: Plan | None = field(default=None, repr=False)

    @property
    def cost(self) -> float | None:
        """The judged cost."""
        return self.plan.cost if self.plan else None

    @property
    def disagrees(self) -> bool:
        """Whether the solver is at fault. A baseline's gap is no fault, nor is being skipped."""
        return self.outcome in DISAGREEMENTS

    def to_dict(self) -> dict[str, Any]:
        """The plan's fields and the row's, in plain types."""
        own = ("solver", "outcome", "verdict", "gap", "seconds")
        plan = self.plan.to_dict() if self.plan else dict.fromkeys(PLAN_FIELDS)
        return plan | {name: plain(getattr(self, name)) for name in own}


@dataclass(frozen=True)
class Comparison:
    """The results in order. Index it by position or by solver name."""

    results: list[Result]
    optimum: Plan = field(repr=False)

    @property
    def agrees(self) -> bool:
        """Whether no solver disagrees with the optimum."""
        return not any(result.disagrees for result in self.results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, key: int | str) -> Result:
        if isinstance(key, str):
            return {result.solver: result for result in self.results}[key]
        return self.results[key]

    def to_dict(self) -> dict[str, Any]:
        """The comparison as `jotrd compare --json` prints it."""
        return {"results": [result.to_dict() for result in self.results]}


def compare(
    scenario: Scenario,
    solvers: Sequence[SolverLike] | None = None,
    *,
    tolerance: float = TOLERANCE,
    **options: Any,
) -> Comparison:
    """Run every registered solver, or the given ones. A solver's failure is a row.

    Args:
        tolerance: the relative gap within which a plan counts as optimal.
        options: each goes to the solvers that take it, such as `time_limit_s`.
    """
    panel, optimum = chosen_solvers(solvers, tolerance, options), solve(scenario)
    return Comparison([examine(solver, optimum, tolerance, options) for solver in panel], optimum)


def chosen_solvers(
    solvers: Sequence[SolverLike] | None, tolerance: float, options: Mapping[str, Any]
) -> list[Solver]:
    """The solvers of a comparison, once its arguments are known to make sense."""
    positive_number("tolerance", tolerance)
    if solvers is None:
        panel = list(registered().values())
    else:
        wanted = [solvers] if isinstance(solvers, str) or callable(solvers) else solvers
        panel = [find(solver) for solver in dict.fromkeys(wanted)]
        if not panel:
            raise InputError("name at least one solver")
        for solver in panel:
            solver.require()  # Asking by name for a missing extra is an error.
    # The time limit is for the whole comparison, so it need not concern any solver in it.
    check_options(options.keys() - {"time_limit_s"}, [s for s in panel if not s.missing])
    for name, value in options.items():
        if value is not None:
            positive_number(name, value)
    return panel


def examine(solver: Solver, optimum: Plan, tolerance: float, options: Mapping[str, Any]) -> Result:
    """Run one solver on the optimum's scenario."""
    scenario = optimum.scenario
    if reason := _reason_to_skip(solver, scenario):
        return Result(solver.name, "skipped", reason)
    try:
        proposal, seconds = timed_proposal(solver, scenario, options_for(solver, options))
    except TimeLimitError as error:
        return Result(solver.name, "timeout", f"timed out: {error}")
    except Exception as error:
        if isinstance(error, InputError) and solver.name not in registered():
            raise  # The function that the user named does not exist.
        return Result(solver.name, "failed", f"failed: {describe(error)}")
    plan = judge_proposal(scenario, proposal, solver.name)
    outcome, verdict = assess(solver, plan, optimum, tolerance)
    return Result(
        solver.name, outcome, verdict, relative_gap(plan.cost, optimum.cost), seconds, plan
    )


def _reason_to_skip(solver: Solver, scenario: Scenario) -> str | None:
    if solver.missing:
        return f"not installed: it {solver.missing}"
    if reason := solver.refusal(scenario):
        return f"not applicable: {reason}"
    if solver.max_devices and scenario.devices > solver.max_devices:
        return f"skipped: too slow past {solver.max_devices:,} devices; `solve` still runs it"
    return None
