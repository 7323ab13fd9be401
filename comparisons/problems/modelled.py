"""What the problems that a `Model` states have in common. Every call of the engine starts here."""

import contextlib
import copy
import functools
import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import EvaluationError, SolverError, positive_number
from ...formulations.answers import Answer, AnswerError, Evaluation
from ...formulations.reading.model import rules_of, solver_parameters
from ...formulations.solution import FEASIBILITY_TOLERANCE, Solved
from ...formulations.user_model import Model
from ...solvers.hosting.calling import Question
from ...solvers.solver import Solver
from .cost_curve import Axis, CurveSamples, Labels, Sampler
from .instances import Instance, Settings
from .interface import Problem, Witness
from .model_inner import ModelInner

# Shrinking looks for a witness at these multiples of a solver's own outer scalar. The first finds
# a wrong inner allocation, and the others a scalar that is wrong by little or by much.
_FACTORS_TO_TRY = np.array([1.0, 0.998, 1.002, 0.97, 1.03, 0.8, 1.2])
# A sample costs milliseconds, so the curve has fewer than the paper's, and coarser jumps.
_CURVE_POINTS, _CURVE_HALVINGS = 125, 5
_LAST_DIGITS = 1e-10  # Below the feasibility tolerance, so that no integer variable has to change.
# An objective is zero if it is below this share of its change over those digits. That is about 50
# roundings of a double, so an objective that is merely steep does not count.
_ZERO_SHARE = 1e-4


class Modelled(Problem):
    """The model evaluates each answer. The reference is only the best that anyone found.

    Attributes:
        tolerance: the relative violation up to which an answer is feasible.
    """

    instances_per_job = 1
    max_shrinking_tries = 200  # Some seconds of work. Most counterexamples need fewer than 50.
    model: Model
    curve_labels: Labels

    def __init__(self, model: Model, tolerance: float = FEASIBILITY_TOLERANCE) -> None:
        self.model, self.name, self.parameters = model, model.name, model.parameters
        self.tolerance, self._time_limit_s = tolerance, math.inf
        self.inner = ModelInner(model) if model.outer_scalar else None

    def with_time_limit(self, options: Settings) -> Self:
        if options.get("time_limit_s") is None:
            return self
        limited = copy.copy(self)
        limited._time_limit_s = positive_number("time_limit_s", options["time_limit_s"])
        return limited

    def with_parameters(self, changes: Settings) -> Self:
        changed = type(self)(self.model.replace(**changes), self.tolerance)
        changed._time_limit_s = self._time_limit_s
        return changed

    def question(self, instance: Instance) -> Question:
        return super().question(self._for_a_user(instance))

    def ask(self, solver: Solver, question: Question, options: Settings) -> Answer:
        parameters = solver_parameters(self.model, question.instance)
        return super().ask(solver, question, {**options, "parameters": parameters})

    def variable_names(self, instance: Instance) -> Sequence[str]:
        from ...formulations.reading.variable_names import variable_names

        return variable_names(self.model, instance)

    def _for_a_user(self, instance: Instance) -> Instance:
        return instance

    def evaluate(self, instance: Instance, answer: Answer, solver: str) -> Any:
        try:
            return self._evaluated(instance, answer, solver)
        except AnswerError as error:
            raise SolverError(f"in its answer, {error}") from None
        except SolverError as error:
            raise EvaluationError(f"the answer could not be evaluated: {error}") from None

    def _evaluated(self, instance: Instance, answer: Answer, solver: str) -> Any:
        from ...solvers.any_model.completing import evaluate

        evaluation = evaluate(
            self.model, instance, answer.values, self.tolerance, self._time_limit_s
        )
        if evaluation.is_timed_out and answer.status != "time_limit":
            raise SolverError("the time ran out while choosing the variables that it leaves out")
        return self._solution(instance, answer, evaluation, solver)

    @abstractmethod
    def _solution(
        self, instance: Instance, answer: Answer, evaluation: Evaluation, solver: str
    ) -> Solved:
        """The result that users get."""

    def rounding_noise(self, better: Any, worse: Any) -> float:
        # Where a whole region is optimal, only the answer on its edge is sensitive to rounding.
        if better.objective == 0 and 0 in _nudged_objectives(self, worse):
            return float(abs(worse.objective))
        least, noise = self._changes_in_last_digits(better)
        # A steep penalty moves the objective in one direction only, which does not make it zero.
        if abs(better.objective) > min(_ZERO_SHARE * noise, 2 * least):
            return 0.0
        # An inexact answer must not excuse its gain by the size of its own entries.
        return min(noise, self._changes_in_last_digits(worse)[1]) if better.violation else noise

    def _changes_in_last_digits(self, solution: Any) -> tuple[float, float]:
        """The smaller and the larger change in the objective."""
        changes = [abs(each - solution.objective) for each in _nudged_objectives(self, solution)]
        finite = list(filter(math.isfinite, changes)) or [0.0]
        return min(finite), max(finite)

    @abstractmethod
    def _scaled(self, solution: Any, factor: float) -> Solved:
        """The solution with its answer multiplied by `factor`, but for the outer scalar."""

    def witnesses(
        self, instance: Instance, own: Solved, own_before: Solved, before: Witness
    ) -> Iterator[Witness] | None:
        if (name := self.model.outer_scalar) is None:
            return None
        x, x_before, best_before = (s.variables[name] for s in (own, own_before, before))
        # Most steps move the optimum as they move the solver's answer, or leave it where it was.
        likely = [best_before * (x / x_before if x_before else 1), best_before]
        sampler = _ModelSampler(self.model, instance, self.curve_labels)
        return sampler.witnesses([*likely, *(x * _FACTORS_TO_TRY)], own.is_maximised)

    def best_within(self, instance: Instance, values: Settings, distance: float) -> Any:
        from ...solvers.any_model.searches import within

        return self.evaluate(instance, within(self.model, instance, values, distance), "given")

    def curve_sampler(self, instance: Instance) -> Sampler:
        return _ModelSampler(self.model, instance, self.curve_labels)


@functools.lru_cache(maxsize=16)  # Every row of a comparison asks about the same reference.
def _nudged_objectives(problem: Modelled, solution: Any) -> list[float]:
    """The objectives when all the variables rise, or fall, in their last digits."""
    objectives = []
    for factor in (1 - _LAST_DIGITS, 1 + _LAST_DIGITS):
        with contextlib.suppress(SolverError):
            objectives.append(problem._scaled(solution, factor).objective)
    return objectives


class _ModelSampler:
    """A jump is wherever the model switches something on or off. Kinks are not looked for."""

    def __init__(self, model: Model, instance: Instance, labels: Labels) -> None:
        from ...solvers.any_model.searches import sampled

        self._sampling = sampled(model, instance)
        rules = rules_of(model, instance)
        (low, high), listed = rules.search_range(), rules.listed_values()
        name = str(model.outer_scalar)
        self.axis = Axis(name, labels, low, high, listed, _CURVE_POINTS, _CURVE_HALVINGS)

    def witnesses(self, scalars: Sequence[float], is_maximised: bool) -> Iterator[Witness]:
        """The best objective at the allowed value nearest to each of these, one at a time."""
        name, _, low, high, listed, *_ = self.axis
        for wanted in scalars:
            x = float(np.clip(wanted, low, high))
            if listed is not None and len(listed):
                x = float(listed[np.abs(listed - x).argmin()])
            if x <= high and math.isfinite(cost := self._sampling.cost_at(x)):
                yield Witness(-cost if is_maximised else cost, {name: x})

    def add(self, x: Floats) -> CurveSamples:
        self._sampling.add(x)
        costs = self._sampling.costs
        is_feasible = np.isfinite(costs)
        has_jump = self._sampling.is_switched & is_feasible[:-1] & is_feasible[1:]
        return CurveSamples(np.array(self._sampling.x), costs, has_jump, np.zeros_like(has_jump))
