"""The public functions that decide who is right: `compare`, `cross_validate` and `check`."""

import difflib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...basics.atomic import PathLike
from ...basics.errors import InputError, located, positive_number, unknown, whole_number
from ...basics.parallel import Workers
from ...basics.trials import Trial
from ...comparisons.problems.choosing import problem_of
from ...comparisons.problems.fixing import At, at_value
from ...comparisons.problems.gaps import TOLERANCE
from ...comparisons.problems.interface import Problem
from ...comparisons.validation.bulk.cross_validation import Validation, validate
from ...comparisons.validation.claims import Check, check_document, load_document
from ...comparisons.validation.comparing import Comparer, Solvers
from ...comparisons.validation.comparison import Comparison
from ...comparisons.validation.requirement import Requirement
from ...comparisons.validation.rounding import MAX_DECIMALS
from ...formulations.offloading.scenarios.parameters import KEYS
from ...formulations.offloading.scenarios.scenario import Scenario
from ...formulations.reading.faults import ModelError
from ...formulations.user_model import ModelLike

Instances = Scenario | Mapping[str, Any] | Iterable[Scenario | Mapping[str, Any]]

_MISSPELT = 0.8  # By difflib, no option of a solver is so like a scenario setting.


def compare(
    scenario: Scenario | Mapping[str, Any],
    solvers: Solvers = None,
    *,
    tolerance: float = TOLERANCE,
    model: ModelLike | None = None,
    at: At | None = None,
    max_gap: float | None = None,
    local: bool = False,
    **options: Any,
) -> Comparison:
    """Run several solvers on one instance, and set each against the reference.

    The reference is the optimum that `exact` proves or, under a model, the best feasible solution
    that anyone found. A solver's failure is a row, not an error. If the reference is in doubt, a
    row is `inconclusive` unless something refutes its solver.

    Args:
        scenario: a `Scenario`, or a dict for a model that has its own data.
        solvers: one or several names, functions, `file.py:function` texts or MATLAB files. By
            default all that suit the problem.
        tolerance: the relative gap within which a solution counts as optimal. For a model with its
            own data, it bounds the relative violation of a constraint too.
        model: as for `solve`.
        at: fixes the duration, or a model's outer scalar, at this number or at a `"random"` one.
            A function then takes `(scenario, duration_s)`, and returns `relay_s` or a dict of the
            other variables. The built-in solvers are `pyomo`, `cvxpy`, `highs` and `greedy`.
        max_gap: a feasible answer passes if its gap is at most this. It holds for baselines too.
        local: a feasible answer passes if nothing near it is better.
        **options: each goes to the solvers that take it. `time_limit_s` limits the reference too.

    Returns:
        The rows, by position or by solver name. Each has `outcome`, `verdict`, `gap`, `objective`,
        `feasible`, `seconds`, `solution` and `reference`. `.agrees` is true if no solver is at
        fault and no row is inconclusive.

    Raises:
        InputError: a solver or an option is unknown, `at` is out of range, or the model is faulty.

    Examples:
        >>> scenario = jotrd.Scenario(bs_gain=[5e-5, 2e-6], worst_d2d_gain=8e-4, noise_dbm=-30)
        >>> comparison = jotrd.compare(scenario, ["jotrd", "bs-only"])
        >>> comparison["jotrd"].verdict, comparison.agrees
        ('optimal: agrees with exact', True)
    """
    problem = at_value(problem_of(model, tolerance), at)
    comparer = Comparer(problem, solvers, tolerance, options, Requirement(max_gap, None, local))
    return comparer.compare(comparer.given(problem.instances.checked(scenario)))


def cross_validate(
    solvers: Solvers = None,
    scenarios: Instances | None = None,
    *,
    count: int = 200,
    seed: int = 0,
    families: Sequence[str] | None = None,
    size: int | None = None,
    tolerance: float = TOLERANCE,
    model: ModelLike | None = None,
    workers: int | None = None,
    at: At | None = None,
    max_gap: float | None = None,
    max_mean_gap: float | None = None,
    local: bool = False,
    **options: Any,
) -> Validation:
    """Compare solvers on many instances.

    Args:
        solvers: as for `compare`. A solver that is given as a function runs in this process.
        scenarios: the instances; by default `count` random ones.
        count: the number of random instances.
        seed: their seed.
        families: the families of random scenarios to draw from; by default all.
        size: for a model with its own data, the size of the random instances; by default 2 to 10.
        tolerance: as for `compare`.
        model: as for `solve`.
        workers: the number of cores; by default all. The results do not depend on it.
        at: as for `compare`. `"random"` draws a value for each instance: across the range, or just
            either side of a threshold. A random instance on which a number is out of range is
            skipped.
        max_gap: as for `compare`.
        max_mean_gap: the largest mean gap with which a solver passes. Without `max_gap`, any single
            gap is then allowed.
        local: as for `compare`.
        **options: as for `compare`, and settings for every scenario, such as `circuit_power_w=0`.

    Returns:
        The findings, with `.agrees`, `.summaries()`, `.to_frame()` and `.counterexamples(most=1)`.
        A counterexample has the shrunk instance as `scenario` or `data`, its `result` and its `at`.
        `.objections()` names each solver that never applied, or whose mean gap is over the limit.

    Raises:
        InputError: a solver, an option or a family is unknown, the model is faulty, or `at` is out
            of range on every instance.

    Examples:
        >>> def slow_broadcast(scenario):
        ...     return 0.9, [0] * scenario.devices
        >>> found = jotrd.cross_validate(slow_broadcast, count=5, families=["paper"])
        >>> found.agrees, found.counterexamples()[0].scenario.devices
        (False, 1)
    """
    problem = at_value(problem_of(model, tolerance), at, seed)
    settings = _taken_settings(options)
    trials = trials_of(problem, scenarios, count, seed, families, size, settings)
    requirement = Requirement(max_gap, max_mean_gap, local)
    comparer = Comparer(problem, solvers, tolerance, options, requirement)
    if scenarios is not None:
        trials = (_checked(comparer, trial) for trial in trials)
    with Workers(workers, includes_caller=True) as pool:
        validation = replace(validate(comparer, trials, pool), workers=workers, settings=settings)
    if problem.fixed and (cause := validation.why_untested()):
        raise InputError(f"{cause}, so at={at!r} checked nothing")
    return validation


def _taken_settings(options: dict[str, Any]) -> dict[str, Any]:
    """Remove the scenario settings from the options. What is left is for the solvers."""
    for key in options.keys() - KEYS:
        if difflib.get_close_matches(key, KEYS, cutoff=_MISSPELT):
            raise unknown("setting", key, KEYS)
    return {key: options.pop(key) for key in KEYS if key in options}


def trials_of(
    problem: Problem,
    given: Any,
    count: int,
    seed: int,
    families: Sequence[str] | None,
    size: int | None,
    settings: Mapping[str, Any],
) -> Iterator[Trial]:
    """The instances that are `given`, or else random ones. `settings` override their values."""
    problem.messages.refuse_foreign(settings)
    instances = problem.instances
    if given is None:
        pairs = ("families", families), ("size", size)
        of_draws = {name: value for name, value in pairs if value is not None}
        problem.messages.refuse_foreign(of_draws)
        return instances.trials(count, seed=seed, **of_draws, **settings)
    checked = map(instances.checked, [given] if isinstance(given, instances.kind) else given)
    changed = (instances.replace(each, settings) if settings else each for each in checked)
    return (Trial(f"{problem.words.instance} {k}", "given", s) for k, s in enumerate(changed))


def _checked(comparer: Comparer, trial: Trial) -> Trial:
    with located(trial.label):
        comparer.given(trial.scenario)
    return trial


def check(
    scenario: Scenario | Mapping[str, Any],
    claim: PathLike | Mapping[str, Any],
    *,
    tolerance: float = TOLERANCE,
    decimals: int | None = None,
    model: ModelLike | None = None,
    time_limit_s: float | None = None,
) -> Check:
    """Verify a certificate, or compare a bare answer with the reference.

    Args:
        scenario: a `Scenario`, or a dict for a model that has its own data.
        claim: a JSON, `.mat` or `.npz` file, or its content. A plan has `duration_s` and `relay_s`,
            which is in the order of `name` if that is given. An answer for a model's own data has
            its variables by name. A stated `cost` or `objective` is checked too.
        tolerance: as for `compare`.
        decimals: the answer's numbers were rounded to so many decimals. It then passes if any
            answer that rounds to it would.
        model: as for `solve`. The answer then passes if the reference solver finds none better.
        time_limit_s: for the reference solver.

    Returns:
        The findings, which are true if the check passed. They have `ok`, `reasons`, `gap`, `note`
        and `inconclusive`, which says that the answer is not refuted but the reference is in doubt.

    Raises:
        InputError: the claim cannot be read, or does not fit the instance.

    Examples:
        >>> scenario = jotrd.Scenario(bs_gain=[5e-5, 2e-6], worst_d2d_gain=8e-4, noise_dbm=-30)
        >>> jotrd.check(scenario, jotrd.solve(scenario).to_dict()).ok
        True
        >>> jotrd.check(scenario, {"duration_s": 0.5, "relay_s": [0, 0]}).ok
        False
    """
    problem = problem_of(model, tolerance)
    instance = problem.instances.checked(scenario)
    tolerance, options = positive_number("tolerance", tolerance), {}
    if decimals is not None:
        decimals = whole_number("decimals", decimals, 1, MAX_DECIMALS)
    if time_limit_s is not None:
        options["time_limit_s"] = positive_number("time_limit_s", time_limit_s)
        problem = problem.with_time_limit(options)
    if isinstance(claim, Mapping):
        return check_document(problem, instance, dict(claim), tolerance, decimals, options)
    try:
        document = load_document(problem, instance, claim)
        return check_document(problem, instance, document, tolerance, decimals, options)
    except ModelError:
        raise  # It names its own file.
    except InputError:
        with located(claim):
            raise
