"""The solvers of a comparison, and how their plans become its rows."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..basics.errors import InputError, NoPlanError, TimeLimitError, percent, positive_number
from ..formulations.engine.model import Model, ModelLike, as_model
from ..formulations.plans.plan import Plan
from ..scenarios.scenario import Scenario, one_scenario
from ..solvers.registry import TOLERANCE, SolverLike, find, registered
from ..solvers.run import SkippedError, check_options, describe, options_for
from ..solvers.solver import Solver
from ..solvers.spreading import Outcome, Task, outcomes_of
from .comparison import Comparison, Result
from .verdicts import TIE, assess, relative_gap

_WORTH_BLIND = ("exact", "jotrd", "bs-only", "equal-division", "fixed-duration")

Solvers = SolverLike | Sequence[SolverLike] | None


def compare(
    scenario: Scenario,
    solvers: Solvers = None,
    *,
    tolerance: float = TOLERANCE,
    model: ModelLike | None = None,
    **options: Any,
) -> Comparison:
    """Run every registered solver, or the given ones. A solver's failure is a row.

    Args:
        tolerance: the relative gap within which a plan counts as optimal.
        model: a variant of the problem. The reference is then the best feasible plan found.
        options: each goes to the solvers that take it, such as `time_limit_s`.
    """
    panel = Panel(solvers, tolerance, as_model(model), options)
    return panel.decide([outcomes_of(task, [one_scenario(scenario)])[0] for task in panel.tasks])


class Panel:
    """Checked solvers. `tasks` has one for each, and then the reference, if it is not one."""

    def __init__(
        self, solvers: Solvers, tolerance: float, model: Model | None, options: Mapping[str, Any]
    ) -> None:
        self.tolerance = positive_number("tolerance", tolerance)
        self.model = model
        self.solvers = _chosen(solvers, model)
        usable = [solver for solver in self.solvers if not solver.missing]
        # The time limit is for the whole comparison, so it need not concern any solver in it.
        check_options(options.keys() - {"time_limit_s"}, usable)
        for name, value in options.items():
            if value is not None:
                positive_number(name, value)
        self.tasks = [
            Task(solver, {} if solver.missing else options_for(solver, options), skips=True)
            for solver in self.solvers
        ]
        reference = find(None, model)
        same = [task.solver.name == reference.name and not task.options for task in self.tasks]
        if True not in same:
            self.tasks.append(Task(reference, {}, skips=True))
        self._reference = [*same, True].index(True)

    def decide(self, outcomes: Sequence[Outcome]) -> Comparison:
        """The rows of one scenario, from the outcome of each task."""
        searched = reference = outcomes[self._reference].plan
        if self.model and isinstance(searched, Plan | NoPlanError):
            found = [plan for plan, _ in outcomes if isinstance(plan, Plan) and plan.feasible]
            best = min(found, key=lambda plan: plan.cost, default=searched)
            is_tie = isinstance(searched, Plan) and isinstance(best, Plan) and _ties(searched, best)
            reference = searched if is_tie else best
        results = [
            self._result(solver, outcome, reference, searched)
            for solver, outcome in zip(self.solvers, outcomes, strict=False)
        ]
        return Comparison(results, reference if isinstance(reference, Plan) else None)

    def _result(
        self,
        solver: Solver,
        outcome: Outcome,
        reference: Plan | Exception,
        searched: Plan | Exception,
    ) -> Result:
        plan, name = outcome.plan, solver.name
        if isinstance(plan, SkippedError):
            return Result(name, "skipped", str(plan))
        if isinstance(plan, InputError) and name not in registered():
            raise plan  # The function that the user named does not exist.
        if isinstance(reference, NoPlanError):
            return Result(name, "no_plan", "no solver found a feasible plan")
        if isinstance(reference, SkippedError):
            return Result(name, "skipped", f"no reference; the search is {reference}")
        if isinstance(plan, TimeLimitError):
            return Result(name, "timeout", f"timed out: {plan}")
        if isinstance(plan, Exception):
            return Result(name, "failed", f"failed: {describe(plan)}")
        if isinstance(reference, Exception):
            return Result(name, "failed", f"there is no reference: {describe(reference)}")

        kind, verdict = assess(solver, plan, reference, self.tolerance)
        beats = plan is reference and (
            not isinstance(searched, Plan)
            or relative_gap(searched.cost, plan.cost) > self.tolerance
        )
        if beats and isinstance(searched, Plan):
            saving = percent(-relative_gap(plan.cost, searched.cost))
            verdict = f"the reference: it beats the search, {searched.solver}, by {saving}"
        elif beats:
            verdict = "the reference: the search found no feasible plan, and this is one"
        gap = relative_gap(plan.cost, reference.cost)
        figures = gap, outcome.seconds, plan, plan.cost, plan.feasible
        return Result(name, kind, verdict, *figures, beats)


def _ties(searched: Plan, best: Plan) -> bool:
    return searched.feasible and relative_gap(searched.cost, best.cost) < TIE


def _chosen(solvers: Solvers, model: Model | None) -> list[Solver]:
    if solvers is None:
        # Under a model, the other routes to the paper's optimum would only repeat `exact`.
        found = [find(solver, model) for solver in registered().values()]
        return [solver for solver in found if solver.role != "blind" or solver.name in _WORTH_BLIND]
    is_one = isinstance(solvers, str | Solver) or callable(solvers)
    wanted: Sequence[SolverLike] = [solvers] if is_one else solvers  # type: ignore[assignment,list-item]
    chosen = [find(solver, model) for solver in dict.fromkeys(wanted)]
    if not chosen:
        raise InputError("name at least one solver")
    for solver in chosen:
        solver.require()  # Asking by name for a missing extra is an error.
    return chosen
