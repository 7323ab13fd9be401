"""Regression tests for a solver of your own, as a pytest assertion."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from jotrd.comparisons.problems.choosing import problem_of
from jotrd.comparisons.problems.gaps import TOLERANCE
from jotrd.formulations.user_model import ModelLike, as_model
from jotrd.frontend.workflows.comparing import Instances, cross_validate
from jotrd.solvers.solver import SolverLike

__all__ = ["assert_optimal"]


def assert_optimal(
    solver: SolverLike,
    scenarios: Instances | None = None,
    *,
    count: int = 200,
    seed: int = 0,
    families: Sequence[str] | None = None,
    size: int | None = None,
    tolerance: float = TOLERANCE,
    model: ModelLike | None = None,
    **options: Any,
) -> None:
    """Assert that a solver's answers are feasible and optimal. A baseline's need only be feasible.

    Under a model, optimal means that the reference solver finds nothing better.

    Args:
        solver: a name, `file.py:function`, or a function.
        scenarios: the instances to test on; by default `count` random ones.
        count: the number of random instances.
        seed: their seed.
        families: the families of random scenarios to draw from; by default all.
        size: for a model with its own data, the size of the random instances; by default 2 to 10.
        tolerance: as for `jotrd.compare`.
        model: as for `jotrd.solve`.
        **options: as for `jotrd.cross_validate`, such as `time_limit_s` and `workers`.

    Raises:
        AssertionError: the solver is refuted, the reference is in doubt, or nothing was tested.
            A refutation ends with a shrunk counterexample, as the text of a file for `jotrd solve`.
        InputError: the solver or an option is unknown, or the model is faulty.

    Examples:
        >>> jotrd.testing.assert_optimal("greedy-grid", count=5, families=["kinks"])
    """
    __tracebackhide__ = True
    model = as_model(model)
    problem = problem_of(model)
    tested, words = problem.solvers.find(solver), problem.words
    if tested.role == "blind":  # A comparison excuses it for ignoring the model, but a test cannot.
        tested = replace(tested, role="tested", is_found_by_name=False)
    drawn: dict[str, Any] = {"count": count, "seed": seed, "families": families, "size": size}
    validation = cross_validate(
        [tested], scenarios, **drawn, tolerance=tolerance, model=model, **options
    )
    (summary,), instances = validation.summaries(), f"{words.instance}s"
    if not summary.scenarios:
        cause = f"{tested.name} applies to none of"
        if summary.no_plan:
            cause = f"the model has no feasible {words.solution} on"
        reason = "".join(f": {each.result.verdict}" for each in validation.findings[0][:1])
        raise AssertionError(f"{cause} the {instances}, so nothing was tested{reason}")
    for instance, result, origin in validation.counterexamples():
        raise AssertionError(
            f"{tested.name} disagrees with the {words.reference} on {summary.disagreements} of "
            f"{summary.scenarios} {instances}.\n"
            f"On this one, shrunk from {origin}: {result.verdict}\n"
            + "".join(f"{line}\n" for line in result.difference_lines())
            + f"\n{problem.instances.to_toml(instance)}"
        )
    for trial, result, _ in validation.findings[0]:
        if not result.passes:
            raise AssertionError(
                f"{tested.name} is not refuted, but on {summary.inconclusive} of "
                f"{summary.scenarios} {instances} it is not confirmed either.\n"
                f"On {trial.label}, the comparison is {result.verdict}"
            )
