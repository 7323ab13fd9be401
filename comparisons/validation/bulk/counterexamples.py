"""From a disagreement to the simplest instance that still shows it."""

import math
from typing import Any, NamedTuple

from ....basics.trials import Trial
from ....formulations.solution import Solved
from ...problems.gaps import relative_gap
from ...problems.instances import Instance, Settings, Step
from ...problems.interface import Witness
from ...problems.running import Run
from ..comparing import Comparer
from ..comparison import Result
from .shrinking import shrink

# Shrinking keeps half of the gap, or of this if that is less, so that the fault stays easy to see.
_VISIBLE_GAP = 1e-3
# How many of the simplest instances get a full comparison before shrinking counts as failed.
_MAX_CONFIRMATIONS = 3


class Finding(NamedTuple):
    """One solver's result on one trial. The reference is kept where the solver's solution is."""

    trial: Trial
    result: Result
    reference: Solved | None = None


class Counterexample(NamedTuple):
    """An instance, a solver's result on it, and the label of the one that it was shrunk from."""

    scenario: Any
    result: Result
    origin: str

    @property
    def data(self) -> Any:
        """The same as `scenario`, for a problem with its own data."""
        return self.scenario

    @property
    def at(self) -> float | None:
        """The value at which the outer scalar was fixed, if it was."""
        return self.result.at


def places_to_rerun(comparer: Comparer, place: int, finding: Finding) -> list[int]:
    """The solver's own place, and then that of any other whose solution replaced the reference."""
    holder = finding.reference.solver if finding.reference else None
    if holder in (comparer.solvers[place].name, comparer.problem.solvers.reference):
        return [place]
    return [place, *(k for k, solver in enumerate(comparer.solvers) if solver.name == holder)]


def shrunk(comparer: Comparer, kept: Settings, job: tuple[int, Finding]) -> Counterexample:
    """The simplest instance found on which the solver at that place fails in the same way."""
    place, finding = job
    (label, _, start), found, _ = finding
    if found.outcome == "timeout":  # Each try would take the whole time limit.
        return Counterexample(start, found, label)
    comparer = comparer.narrowed_to(places_to_rerun(comparer, place, finding))
    if found.at is not None:
        comparer, found = _at_a_round_value(comparer, start, found)
    failure = _Failure(comparer, found)
    shrink(comparer.problem, start, label, failure.shows_on, kept)
    instance, result = failure.simplest_confirmed() or (start, found)
    return Counterexample(instance, result, label)


def _at_a_round_value(
    comparer: Comparer, start: Instance, found: Result
) -> tuple[Comparer, Result]:
    """The comparison at one value of the outer scalar. A random value is rounded if possible."""
    assert comparer.problem.fixed is not None
    assert found.at is not None
    for digits in (1, 2, 3) if comparer.problem.fixed.at == "random" else ():
        rounded = comparer.at(float(f"{found.at:.{digits}g}"))
        result = rounded.compare(start)[0]
        if result.outcome == found.outcome and (result.gap or 0) >= _least_gap(comparer, found):
            return rounded, result
    return comparer.at(found.at), found


def _least_gap(comparer: Comparer, found: Result) -> float:
    """The gap that a simpler instance must keep."""
    if found.outcome != "suboptimal":
        return -math.inf
    visible = min(found.gap or 0, _VISIBLE_GAP) / 2
    return max(visible, comparer.tolerance, comparer.requirement.max_gap or 0)


class _Failure:
    """The way in which the comparer's first solver failed, and the instances that show it too."""

    def __init__(self, comparer: Comparer, found: Result) -> None:
        self._comparer, self._outcome = comparer, found.outcome
        self._min_gap = _least_gap(comparer, found)
        # A witness shows only that a better solution exists, at some value of the outer scalar.
        self._takes_witnesses = not (comparer.problem.fixed or comparer.requirement.is_local)
        self._shown: list[tuple[Instance, Result | None]] = []
        self._latest = _with_witness(found)

    def shows_on(self, instance: Instance, step: Step) -> bool:
        """Whether the solver fails there too. The reference solver runs only if it has to."""
        (own,) = self._comparer.tasks[0].run([instance])
        if not self._may_show(own):
            return False
        solution = own.solution
        if (
            self._latest
            and not isinstance(solution, Exception)
            and self._is_settled_by_witness(own)
        ):
            witnesses = self._comparer.problem.witnesses(instance, solution, *self._latest)
            for witness in witnesses or ():
                gap = relative_gap(solution.objective, witness.objective, solution.is_maximised)
                if self._outcome == "infeasible" or gap >= self._min_gap:
                    self._latest = solution, witness
                    self._shown.append((instance, None))
                    return True
            if witnesses is not None and not step.is_worth_a_search:
                return False

        others = (task.run([instance])[0] for task in self._comparer.tasks[1:])
        result = self._comparer.decide(instance, [own, *others])[0]
        if result.outcome != self._outcome or (result.gap or 0) < self._min_gap:
            return False
        self._latest = _with_witness(result)
        self._shown.append((instance, result))
        return True

    def simplest_confirmed(self) -> tuple[Instance, Result] | None:
        """What is saved must show the same failure to the command that reproduces it."""
        for instance, result in self._shown[::-1][:_MAX_CONFIRMATIONS]:
            confirmed = result or self._comparer.compare(instance)[0]
            if confirmed.outcome == self._outcome:
                return instance, confirmed
        return None

    def _is_settled_by_witness(self, own: Run) -> bool:
        """Whether any feasible solution that is good enough would show the failure."""
        assert not isinstance(own.solution, Exception)
        is_plain = self._outcome == "suboptimal" or not own.solution.feasible
        return is_plain and self._takes_witnesses

    def _may_show(self, own: Run) -> bool:
        """What the solver's own run settles without any reference."""
        if isinstance(own.solution, Exception):
            return self._outcome == "failed"
        if not own.solution.feasible:
            return self._outcome == "infeasible"
        if self._outcome == "infeasible":
            return own.solution.tolerated is not None  # It may gain from that violation.
        if self._outcome == "wrong_objective":
            return own.misstatement is not None
        return self._outcome in ("suboptimal", "below_bound")


def _with_witness(result: Result) -> tuple[Solved, Witness] | None:
    if not result.is_refuted:
        return None
    return result.solution, Witness(result.reference.objective, result.reference.variables)
