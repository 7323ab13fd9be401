"""Regression tests for your own solvers and claims, as pytest assertions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from jotrd.comparisons.problems.choosing import problem_of
from jotrd.comparisons.problems.fixing import At, at_value
from jotrd.comparisons.problems.gaps import TOLERANCE
from jotrd.comparisons.validation.bulk.properties import tally_of
from jotrd.formulations.user_model import ModelLike, as_model
from jotrd.frontend.workflows.comparing import Instances, cross_validate, trials_of
from jotrd.solvers.solver import SolverLike

__all__ = ["assert_holds", "assert_optimal"]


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
    at: At | None = None,
    max_gap: float | None = None,
    max_mean_gap: float | None = None,
    local: bool = False,
    **options: Any,
) -> None:
    """Assert that a solver's answers are feasible and optimal. A baseline's need only be feasible.

    Under a convex model, optimal means that the reference solver finds nothing better. Under any
    other, its bound must confirm the answer.

    Args:
        solver: a name, `file.py:function`, a MATLAB function's `file.m`, or a function.
        scenarios: the instances to test on; by default `count` random ones.
        count: the number of random instances.
        seed: their seed.
        families: the families of random scenarios to draw from; by default all.
        size: for a model with its own data, the size of the random instances; by default 2 to 10,
            or 2 to 4 if it is not convex.
        tolerance: as for `jotrd.compare`.
        model: as for `jotrd.solve`.
        at: test a formula for the inner problem, at this duration or outer scalar, or at
            `"random"` ones. See `jotrd.compare`.
        max_gap: allow gaps up to this, such as 0.05. Feasibility stays strict, and a baseline is
            held to the limit too.
        max_mean_gap: the same for the mean gap. Without `max_gap`, any single gap is allowed.
        local: require only that nothing near each answer is better.
        **options: as for `jotrd.cross_validate`, such as `time_limit_s`, `workers` and scenario
            settings like `circuit_power_w=0`.

    Raises:
        AssertionError: the solver is refuted or over a limit, the reference is in doubt, or
            nothing was tested. A refutation ends with a shrunk counterexample, as the text of a
            file for `jotrd solve`.
        InputError: the solver or an option is unknown, or the model is faulty.

    Examples:
        >>> jotrd.testing.assert_optimal("greedy-grid", count=5, families=["kinks"])
    """
    __tracebackhide__ = True
    model = as_model(model)
    problem = at_value(problem_of(model), at, seed)
    tested, words = problem.solvers.find(solver), problem.words
    if tested.role == "blind":  # A comparison excuses it for ignoring the model, but a test cannot.
        tested = replace(tested, role="tested", is_found_by_name=False)
    drawn: dict[str, Any] = {"count": count, "seed": seed, "families": families, "size": size}
    options |= {"at": at, "max_gap": max_gap, "max_mean_gap": max_mean_gap, "local": local}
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
    for objection in validation.objections():
        raise AssertionError(objection)


def assert_holds(
    claim: Callable[..., Any],
    scenarios: Instances | None = None,
    *,
    count: int = 200,
    seed: int = 0,
    families: Sequence[str] | None = None,
    size: int | None = None,
    model: ModelLike | None = None,
    time_limit_s: float | None = None,
    **settings: Any,
) -> None:
    """Assert that a claim is true of every instance, such as a lemma or a bound.

    Args:
        claim: a function from an instance to true or false. It may return `jotrd.NOT_APPLICABLE`
            where its assumptions do not hold.
        scenarios: the instances to test on; by default `count` random ones.
        count: the number of random instances.
        seed: their seed.
        families: as for `assert_optimal`.
        size: as for `assert_optimal`.
        model: a model with its own data, whose `random_data` then makes the instances.
        time_limit_s: for each call of the claim; by default 30.
        **settings: for every scenario, such as `circuit_power_w=0`. Shrinking keeps them.

    Raises:
        AssertionError: the claim is false on some instance, or it never applied. A counterexample
            is shrunk, and given as the text of a file for `jotrd solve`.
        InputError: the claim raised an error or returned no truth value, or a setting is unknown.

    Examples:
        >>> def relaying_never_hurts(scenario):
        ...     broadcast = jotrd.solve(scenario, "bs-only")
        ...     return jotrd.solve(scenario).cost <= broadcast.cost * (1 + 1e-9)
        >>> jotrd.testing.assert_holds(relaying_never_hurts, count=5)
    """
    __tracebackhide__ = True
    if not callable(claim):
        raise TypeError(f"a claim is a function, not {type(claim).__name__}")
    problem = problem_of(model)
    trials = trials_of(problem, scenarios, count, seed, families, size, settings)
    options = {} if time_limit_s is None else {"time_limit_s": time_limit_s}
    tally = tally_of(problem, claim, trials, settings, options)
    name, instances = getattr(claim, "__name__", "the claim"), f"{problem.words.instance}s"
    if not tally.tested:
        raise AssertionError(f"{name} applies to none of the {instances}, so nothing was tested")
    if found := tally.counterexample:
        apart = f", and does not apply to {tally.not_applicable} more" * bool(tally.not_applicable)
        raise AssertionError(
            f"{name} is false on {tally.false} of {tally.tested} {instances}{apart}.\n"
            f"It is false on this one, shrunk from {found.label}:\n\n"
            + problem.instances.to_toml(found.scenario)
        )
