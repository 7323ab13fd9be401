"""The public functions that decide who is right: `compare`, `cross_validate` and `check`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..basics.atomic import PathLike
from ..basics.errors import InputError, located, positive_number, whole_number
from ..basics.parallel import Workers
from ..basics.trials import Trial
from ..formulations.engine.faults import ModelError
from ..formulations.engine.model import ModelLike
from ..problems.choosing import problem_of
from ..problems.gaps import TOLERANCE
from ..scenarios.scenario import Scenario
from ..validation.bulk.cross_validation import Validation, validate
from ..validation.claims import Check, check_document
from ..validation.comparing import Comparer, Solvers
from ..validation.comparison import Comparison
from ..validation.rounding import MAX_DECIMALS


def compare(
    scenario: Scenario,
    solvers: Solvers = None,
    *,
    tolerance: float = TOLERANCE,
    model: ModelLike | None = None,
    **options: Any,
) -> Comparison:
    """Run every registered solver, or the given ones. A solver's failure is a row."""
    problem = problem_of(model)
    return Comparer(problem, solvers, tolerance, options).compare(problem.checked(scenario))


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
    """Compare solvers on `scenarios`, or else on `count` random ones from the `families`."""
    problem = problem_of(model)
    if scenarios is None:
        trials = problem.trials(count, seed=seed, families=families)
    else:
        given: Any = [scenarios] if problem.is_one(scenarios) else scenarios
        noun = problem.words.instance
        trials = (Trial(f"{noun} {k}", "given", problem.checked(s)) for k, s in enumerate(given))
    comparer = Comparer(problem, solvers, tolerance, options)
    with Workers(workers, includes_caller=True) as pool:
        return Validation(comparer, validate(comparer, trials, pool), workers)


def check(
    scenario: Scenario,
    claim: PathLike | Mapping[str, Any],
    *,
    tolerance: float = TOLERANCE,
    decimals: int | None = None,
    model: ModelLike | None = None,
    time_limit_s: float | None = None,
) -> Check:
    """Verify a certificate, or measure a bare plan that has `duration_s` and `relay_s`."""
    tolerance, options = positive_number("tolerance", tolerance), {}
    if decimals is not None:
        decimals = whole_number("decimals", decimals, 1, MAX_DECIMALS)
    if time_limit_s is not None:
        options["time_limit_s"] = positive_number("time_limit_s", time_limit_s)
    problem = problem_of(model)
    instance = problem.checked(scenario)
    if isinstance(claim, Mapping):
        return check_document(problem, instance, dict(claim), tolerance, decimals, options)
    try:
        document = problem.load_claim(claim)
        return check_document(problem, instance, document, tolerance, decimals, options)
    except ModelError:
        raise  # It names its own file.
    except InputError:
        with located(claim):
            raise
