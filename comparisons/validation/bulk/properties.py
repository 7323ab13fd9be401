"""Testing a claim about instances: any function from an instance to true or false."""

import contextlib
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ....basics.errors import InputError, NotApplicableError, SolverError, shown
from ....basics.trials import Trial
from ....formulations.answers import Answer
from ...problems.instances import Instance, Settings
from ...problems.interface import Problem
from .shrinking import shrink


class ClaimTally(NamedTuple):
    """How a claim fared.

    Attributes:
        tested: the number of instances to which it applied.
        not_applicable: the number for which it returned `NOT_APPLICABLE`.
        false: the number on which it is false.
        counterexample: the first of those, shrunk, with the label that it had.
    """

    tested: int
    not_applicable: int
    false: int
    counterexample: Trial | None


def tally_of(
    problem: Problem,
    claim: Callable[..., Any],
    trials: Iterable[Trial],
    kept: Settings,
    options: Settings,
) -> ClaimTally:
    """Ask the claim about every instance. It is hosted as a user's solver is, with a time limit.

    Shrinking keeps the settings in `kept`.

    Raises:
        InputError: the claim raised an error, hung, or returned no truth value.
    """
    hosted = problem.solvers.find(claim)

    def truth_on(instance: Instance) -> bool | None:
        question = problem.question(instance)._replace(read=_read_truth)
        with contextlib.suppress(NotApplicableError):
            return bool(problem.ask(hosted, question, options).values["truth"])
        return None

    def is_false_on(instance: Instance, _: object) -> bool:
        with contextlib.suppress(SolverError):  # A claim need not cope with what shrinking makes.
            return truth_on(instance) is False
        return False

    counts, first = {True: 0, False: 0, None: 0}, None
    for trial in trials:
        try:
            truth = truth_on(trial.scenario)
        except SolverError as error:
            raise InputError(f"the claim {hosted.name}, on {trial.label}: {error}") from None
        counts[truth] += 1
        if truth is False and first is None:
            first = trial
    if first:
        simplest = shrink(problem, first.scenario, first.label, is_false_on, kept)
        first = first._replace(scenario=simplest)
    return ClaimTally(counts[True] + counts[False], counts[None], counts[False], first)


def _read_truth(_: Instance, returned: Any) -> Answer:
    # A number or a forgotten `return` would otherwise count as true or false in silence.
    if not isinstance(returned, bool | np.bool_):
        advice = "; for an array, use .all()" if isinstance(returned, np.ndarray) else ""
        raise SolverError(f"it returned {shown(returned)}, not True or False{advice}")
    return Answer({"truth": returned})
