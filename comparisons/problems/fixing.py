"""Fixing the outer scalar, as `--at` does: its value on each instance, and the solvers there."""

import copy
import math
import numbers
import zlib
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from ...basics.errors import InputError, listed, shown
from ...basics.random_streams import stream
from ...solvers.solver import Solver, SolverLike
from .inner import InnerProblem, Span
from .instances import Instance, Instances
from .solver_choice import SolverChoice

if TYPE_CHECKING:
    from .interface import Problem

At = float | Literal["random"]

_BESIDE = 1e-6  # How far from a threshold a value is drawn: near, but far more than rounding.
_BEYOND = 0.1  # The share of draws that may pass the likely end of the feasible values.


def at_value(problem: "Problem", at: At | None, seed: int = 0) -> "Problem":
    """The inner problem at that value of the outer scalar; the whole problem if it is None."""
    if at is None:
        return problem
    if problem.inner is None:
        raise InputError(f"--at fixes an outer scalar, but {problem.name} has none")
    if not (isinstance(at, str) and at == "random"):
        if isinstance(at, bool) or not isinstance(at, numbers.Real) or not math.isfinite(at):
            raise InputError(f"--at must be a number or 'random', not {shown(at)}")
        at = float(at)
    inner = copy.copy(problem)
    inner.fixed = FixedScalar(problem.inner, problem.instances, at, seed)
    whole = (
        problem.solvers.whole if isinstance(problem.solvers, SolversAtValue) else problem.solvers
    )
    inner.solvers = SolversAtValue(inner.fixed, whole)
    return inner


class FixedScalar(NamedTuple):
    """One value for all instances, or for each a random one that `seed` and the instance decide."""

    inner: InnerProblem
    instances: Instances
    at: At
    seed: int = 0

    def value_on(self, instance: Instance) -> float:
        """The same on every call and in every process."""
        if self.at != "random":
            return self.at
        checksum = 0
        for _, value in sorted(self.instances.values_of(instance).items()):
            checksum = zlib.crc32(np.asarray(value).tobytes(), checksum)
        return _drawn(self.inner.span(instance), stream(self.seed, checksum, "at"))

    def refusal(self, instance: Instance) -> str | None:
        """Why the value is out of range on this instance, if it is."""
        value = self.value_on(instance)
        cause = self.inner.refusal(instance, value)
        return cause and f"{self.inner.name} = {value:.12g} is out of range: {cause}"


def _drawn(span: Span, rng: np.random.Generator) -> float:
    """Beside a threshold, log-uniform or uniform, each a third of the time where it applies."""
    low, high, thresholds, allowed, likely_high = span
    if allowed is not None and len(allowed := allowed[allowed <= high]):
        return float(rng.choice(allowed))
    if likely_high is not None and low < likely_high and rng.random() >= _BEYOND:
        high = likely_high
    beside = np.outer(thresholds, [1 - _BESIDE, 1 + _BESIDE]).ravel()
    beside, way = beside[(beside >= low) & (beside <= high)], rng.integers(3)
    if way == 0 and len(beside):
        return float(rng.choice(beside))
    if way == 1 and low > 0:
        return min(math.exp(rng.uniform(math.log(low), math.log(high))), high)
    return float(rng.uniform(low, high))


class SolversAtValue(SolverChoice):
    """The inner problem's own solvers, and the user's, which the `whole` problem finds."""

    def __init__(self, fixed: FixedScalar, whole: SolverChoice) -> None:
        self._fixed, self.whole, self.reference = fixed, whole, next(iter(fixed.inner.solvers))

    def find(self, solver: SolverLike | None = None) -> Solver:
        own = self._fixed.inner.solvers
        wanted = self.reference if solver is None else solver
        if isinstance(wanted, str):
            # At a fixed value there is nothing to search, so `pyomo-grid` means `pyomo`.
            route = wanted.removesuffix("-grid").removesuffix("-bounded")
            if route in own:
                return replace(own[route], name=wanted)
        found = self.whole.find(wanted)
        if found.role != "user" and found.name not in own and not isinstance(solver, Solver):
            raise InputError(
                f"the solver {found.name!r} chooses {self._fixed.inner.name} itself, so it cannot "
                f"work at a fixed value; use {listed(own)}, or a function of your own"
            )
        return found

    def defaults(self) -> list[Solver]:
        return list(self._fixed.inner.solvers.values())

    def refusal(self, solver: Solver, instance: Instance) -> str | None:
        return self._fixed.refusal(instance) or self.whole.refusal(solver, instance)
