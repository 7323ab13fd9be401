"""Solving and evaluating a problem with its own data."""

import contextlib
import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....basics.data_files import (
    Data,
)
from ....basics.errors import InputError
from ....formulations.answers import Answer, Evaluation
from ....formulations.own_solutions import Solution, Solutions
from ....formulations.reading.own_data import random_data
from ....formulations.solution import DOUBTS, FEASIBILITY_TOLERANCE, Solved
from ....formulations.user_model import Model
from ....solvers.solver import Solver
from ..cost_curve import Labels
from ..gaps import relative_gap
from ..instances import Settings
from ..modelled import Modelled
from ..run_columns import RunColumns, broken_constraints
from ..running import Task, run_task
from .answers import VARIABLES
from .instances import MOST_FRESH_DRAWS, SIZES, DataInstances
from .messages import WORDS, OwnDataMessages
from .solver_choice import OwnDataSolvers

NONCONVEX_SIZES = range(2, 5)  # Beyond these, the optimum is seldom proven within seconds.


class OwnData(Modelled):
    """The problem of a model file that defines `random_data`."""

    answers = VARIABLES
    words = WORDS
    max_shrinking_tries = Modelled.max_shrinking_tries + MOST_FRESH_DRAWS

    def __init__(self, model: Model, tolerance: float) -> None:
        super().__init__(model, max(tolerance, FEASIBILITY_TOLERANCE))
        self.instances = DataInstances(model, functools.partial(_sizes, model))
        self.solvers = OwnDataSolvers(model)
        self.messages = OwnDataMessages(model)
        scalar = str(model.outer_scalar)
        self.curve_labels = Labels(scalar, "objective", "a jump", "end of the search range")

    def _for_a_user(self, instance: Data) -> Data:
        """A copy, as a solver may well sort or clip its data in place."""
        return {k: v.copy() if isinstance(v, np.ndarray) else v for k, v in instance.items()}

    def evaluate_values(self, instance: Data, values: Settings, solver: str) -> Any:
        return self._evaluated(instance, Answer(values), solver)

    def _solution(
        self, instance: Data, answer: Answer, evaluation: Evaluation, solver: str
    ) -> Solution:
        gap = None
        if answer.bound is not None:
            gap = max(-relative_gap(answer.bound, evaluation.objective, evaluation.is_maximised), 0)
        return Solution(
            solver=solver,
            model=self.model.name,
            objective=evaluation.objective,
            is_maximised=evaluation.is_maximised,
            variables=evaluation.variables,
            duals=dict(answer.duals),
            violation=evaluation.violation,
            violations=[each for each in evaluation.violations if each.excess > self.tolerance],
            status=answer.status,
            warning=answer.warning or DOUBTS.get(answer.status),
            bound=answer.bound,
            gap=gap,
            data=instance,
            tolerated=evaluation.tolerated(self.tolerance),
            method=answer.method,
        )

    def better_nearby(self, instance: Data, solution: Any, tolerance: float) -> Solved | None:
        from .nearby import points_near

        if self.model.outer_scalar is not None:
            return super().better_nearby(instance, solution, tolerance)
        limits = tolerance, self._time_limit_s
        for values in points_near(self.model, instance, solution.variables, *limits):
            found: Solved = self.evaluate(instance, Answer(values), "a point nearby")
            if found.feasible and self.gap(solution, found) > tolerance:
                return found
        return None

    def best_within(self, instance: Data, values: Settings, distance: float) -> Any:
        from ....solvers.nonconvex.choosing import nonconvex_build

        if build := nonconvex_build(self.model, self.model.languages[0], instance):
            from ....solvers.nonconvex.solving import within

            return self.evaluate(instance, within(build, values, distance), "given")
        return super().best_within(instance, values, distance)

    def solve_many(
        self,
        instances: Any,
        solver: Solver,
        options: Settings,
        workers: int | None = None,
        switches: Settings | None = None,
    ) -> Solutions:
        if isinstance(instances, Mapping):
            raise TypeError("expected a list of dicts; give one dict to `solve`")
        run_columns, solutions = RunColumns(), []
        task, checked = Task(self, solver, options), map(self.instances.checked, instances)
        for run in run_task(task, checked, workers, self.instances_per_job):
            run_columns.add(run)
            solutions.append(run.solution if isinstance(run.solution, Solution) else None)
        broken = {k: broken_constraints(s) for k, s in enumerate(solutions) if s and not s.feasible}
        return Solutions(solver.name, solutions, broken=broken, **run_columns.fields())

    def rounding_noise(self, better: Any, worse: Any) -> float:
        from ....solvers.any_model.completing import has_noise_for_objective

        # An answer can be better than an optimum of 0 only by being inexact.
        zero, other = (worse, better) if better.violation else (better, worse)
        if zero.objective == 0 and has_noise_for_objective(
            self.model, other.data, other.variables, self._time_limit_s
        ):
            return float(abs(other.objective))
        return super().rounding_noise(better, worse)

    def _scaled(self, solution: Solution, factor: float) -> Any:
        # The entries move unevenly, as one factor for all would leave a sum like H @ w at zero.
        scalar, rng = self.model.outer_scalar, np.random.default_rng(0)
        values = {
            name: value
            if name == scalar
            else value * factor ** rng.uniform(0.5, 1, np.shape(value))
            for name, value in solution.variables.items()
        }
        return self.evaluate(solution.data, Answer(values), solution.solver)


def _sizes(model: Model) -> range:
    """The sizes of random instances, which are smaller if a trial instance is not convex."""
    from ....solvers.nonconvex.choosing import nonconvex_build

    if model.outer_scalar is None:
        with contextlib.suppress(InputError):  # A fault is reported where the user's run meets it.
            data = random_data(model, np.random.default_rng(0), NONCONVEX_SIZES[-1])
            if any(nonconvex_build(model, language, data) for language in model.languages):
                return NONCONVEX_SIZES
    return SIZES
