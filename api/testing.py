"""Regression tests for a solver of your own, as a pytest assertion."""

from collections.abc import Iterable, Sequence
from typing import Any

from jotrd.scenarios.files import to_toml
from jotrd.scenarios.random.families import Trial, random_trials
from jotrd.scenarios.scenario import Scenario
from jotrd.solvers.registry import TOLERANCE, SolverLike
from jotrd.validation.bulk import cross_validate

__all__ = ["assert_optimal"]


def assert_optimal(
    solver: SolverLike,
    scenarios: Scenario | Iterable[Scenario] | None = None,
    *,
    count: int = 200,
    seed: int = 0,
    families: Sequence[str] | None = None,
    tolerance: float = TOLERANCE,
    **options: Any,
) -> None:
    """Assert that the solver's plans are feasible and optimal; a baseline's need only be feasible.

    It runs on `scenarios`, or else on `count` random ones from the `families` (by default all).
    The message of a failure holds a shrunk counterexample as a scenario file.
    """
    __tracebackhide__ = True
    if scenarios is None:
        trials = random_trials(count, seed=seed, families=families)
    else:
        given = [scenarios] if isinstance(scenarios, Scenario) else scenarios
        trials = (Trial(f"scenario {k}", "given", each) for k, each in enumerate(given))
    validation = cross_validate(trials, [solver], tolerance=tolerance, **options)
    (tested,), (summary,) = validation.solvers, validation.summaries()
    if not summary.scenarios:
        raise AssertionError(
            f"{tested.name} applies to none of the scenarios, so nothing was tested"
        )
    if summary.disagreements:
        trial, result = validation.shrunk(tested, validation.disagreements(tested)[0])
        raise AssertionError(
            f"{tested.name} disagrees with exact on {summary.disagreements} of {summary.scenarios} "
            f"scenarios.\nOn this one, shrunk from {trial.label}: {result.verdict}\n\n"
            + to_toml(trial.scenario)
        )
