"""Regression tests for a solver of your own, as a pytest assertion."""

from collections.abc import Iterable, Sequence
from typing import Any

from jotrd.formulations.engine.model import ModelLike, as_model
from jotrd.formulations.plans.plan import Plan
from jotrd.scenarios.files import to_toml
from jotrd.scenarios.scenario import Scenario
from jotrd.solvers.registry import TOLERANCE, SolverLike, find
from jotrd.solvers.run import solve
from jotrd.solvers.solver import Solver
from jotrd.validation.bulk.cross_validation import cross_validate

__all__ = ["assert_optimal"]


def assert_optimal(
    solver: SolverLike,
    scenarios: Scenario | Iterable[Scenario] | None = None,
    *,
    count: int = 200,
    seed: int = 0,
    families: Sequence[str] | None = None,
    tolerance: float = TOLERANCE,
    model: ModelLike | None = None,
    **options: Any,
) -> None:
    """Assert that the solver's plans are feasible and optimal; a baseline's need only be feasible.

    It runs on `scenarios`, or else on `count` random ones from the `families` (by default all).
    Under a `model`, optimal means that no cheaper plan is found. The message of a failure holds a
    shrunk counterexample as a scenario file.
    """
    __tracebackhide__ = True
    model = as_model(model)
    if model and find(solver, model).role == "blind":
        solver = _as_your_own(find(solver))
    drawn: dict[str, Any] = {"count": count, "seed": seed, "families": families}
    validation = cross_validate(
        [solver], scenarios, **drawn, tolerance=tolerance, model=model, **options
    )
    (tested,), (summary,) = validation.solvers, validation.summaries()
    if not summary.scenarios:
        cause = "has no feasible plan on" if summary.no_plan else "applies to none of"
        subject = "the model" if summary.no_plan else tested.name
        raise AssertionError(f"{subject} {cause} the scenarios, so nothing was tested")
    for scenario, result, origin in validation.counterexamples():
        raise AssertionError(
            f"{tested.name} disagrees with {'the best plan found' if model else 'exact'} on "
            f"{summary.disagreements} of {summary.scenarios} scenarios.\n"
            f"On this one, shrunk from {origin}: {result.verdict}\n\n{to_toml(scenario)}"
        )


def _as_your_own(solver: Solver) -> SolverLike:
    """A comparison excuses a solver that ignores the model. An assertion must not."""

    def function(scenario: Scenario) -> Plan:
        return solve(scenario, solver)

    function.__name__ = solver.name
    return function
