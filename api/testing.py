"""Regression tests for a solver of your own, as a pytest assertion."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from jotrd.formulations.engine.model import ModelLike, as_model
from jotrd.problems.choosing import problem_of
from jotrd.problems.gaps import TOLERANCE
from jotrd.scenarios.scenario import Scenario
from jotrd.solvers.solver import SolverLike
from jotrd.workflows.comparing import cross_validate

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
    """Assert that the solver's plans are feasible and optimal."""
    __tracebackhide__ = True
    model = as_model(model)
    problem = problem_of(model)
    tested, words = problem.solver(solver), problem.words
    if tested.role == "blind":  # A comparison excuses it for ignoring the model, but a test cannot.
        tested = replace(tested, role="tested", is_found_by_name=False)
    drawn: dict[str, Any] = {"count": count, "seed": seed, "families": families}
    validation = cross_validate(
        [tested], scenarios, **drawn, tolerance=tolerance, model=model, **options
    )
    (summary,), instances = validation.summaries(), f"{words.instance}s"
    if not summary.scenarios:
        cause = f"{tested.name} applies to none of"
        if summary.no_plan:
            cause = f"the model has no feasible {words.solution} on"
        raise AssertionError(f"{cause} the {instances}, so nothing was tested")
    for instance, result, origin in validation.counterexamples():
        raise AssertionError(
            f"{tested.name} disagrees with the {words.reference} on {summary.disagreements} of "
            f"{summary.scenarios} {instances}.\n"
            f"On this one, shrunk from {origin}: {result.verdict}\n\n{problem.to_toml(instance)}"
        )
    for trial, result, _ in validation.findings[0]:
        if not result.passes:
            raise AssertionError(
                f"{tested.name} is not refuted, but on {summary.inconclusive} of "
                f"{summary.scenarios} {instances} it is not confirmed either.\n"
                f"On {trial.label}, the comparison is {result.verdict}"
            )
