"""A variant of the paper's problem, stated by a model."""

import contextlib
import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...basics.errors import SolverError
from ...formulations.engine.answers import Answer
from ...formulations.engine.model import Model, solver_parameters
from ...formulations.engine.outer_scalar import allowed_durations
from ...formulations.plans.batch_plans import Plans
from ...formulations.plans.judge import read_plan
from ...formulations.plans.model_plan import ModelPlan
from ...formulations.plans.plan import Plan, Proposal
from ...formulations.solution import FEASIBILITY_TOLERANCE, Solved
from ...scenarios.parameters import Floats
from ...scenarios.scenario import Scenario
from ...solvers.hosting.calling import Question
from ...solvers.registry import find, registered
from ...solvers.solver import Solver, SolverLike, imported
from ..cost_curve import Axis, Sampler, Samples
from ..interface import Settings
from .paper import PAPER
from .scenarios import NOTHING_PROVEN, Offloading

_NEARBY = np.array([1, 1.03, 0.97, 1.2, 0.8])


class Variant(Offloading):
    """The model evaluates each plan. The reference is only the best plan that anyone found."""

    words = PAPER.words._replace(reference="best plan found")
    instances_per_job = 1
    max_shrinking_tries = 150
    base = PAPER

    def __init__(self, model: Model) -> None:
        self.model, self.name, self.parameters = model, model.name, model.parameters
        self.reference_solver = f"{model.languages[0]}-grid"

    def with_parameters(self, changes: Settings) -> "Variant":
        return Variant(self.model.replace(**changes))

    def flag_refusal(self, flag: str) -> str | None:
        return NOTHING_PROVEN if flag in ("certificate", "explain") else super().flag_refusal(flag)

    def solver(self, solver: SolverLike | None = None) -> Solver:
        found = find(self.reference_solver if solver is None else solver)
        if found.role in ("user", "tested"):
            return found
        if not found.search:
            return replace(found, role="blind", accuracy=0.0, load_compiled=None)
        language, method = found.search
        search = imported("model_search.searches", method)
        return replace(
            found,
            load=lambda: functools.partial(search(), self.model, language),
            load_many=None,
            warm_up=None,
            is_quick=False,
        )

    def default_solvers(self) -> list[Solver]:
        found = map(self.solver, registered().values())
        return [solver for solver in found if solver.role != "blind" or solver.is_compared_blind]

    def refusal(self, solver: Solver, instance: Scenario) -> str | None:
        if solver.search and solver.search.language not in self.model.languages:
            return f"{self.name} has no {solver.search.language}_model"
        return super().refusal(solver, instance)

    def propose(self, solver: Solver, instance: Scenario, options: Settings) -> Any:
        if solver.role != "user":
            return solver.function(instance, **options)
        parameters = solver_parameters(self.model, instance)
        return solver.function(Question(instance, read_plan), **options, parameters=parameters)

    def evaluate(self, instance: Scenario, answer: Proposal | Answer, solver: str) -> Plan:
        from ...formulations.engine.evaluating import evaluate

        case = answer.case if isinstance(answer, Proposal) else None
        if isinstance(answer, Proposal):
            values = {"duration_s": answer.duration_s, "relay_s": answer.relay_s}
            answer = Answer(values, answer.status)
        found = evaluate(self.model, instance, answer.values)
        x, z = found.variables["duration_s"], found.variables["relay_s"]
        left_s = x - float(z.sum())
        return ModelPlan(
            solver=solver,
            cost=found.objective,
            duration_s=x,
            relay_s=z,
            broadcast_s=left_s if left_s > 1e-12 * x else 0.0,
            violation=found.violation,
            lower_bound=None,
            status="finished" if answer.status == "optimal" else answer.status,
            case=case,
            bs_energy_j=math.nan,
            scenario=instance,
            model=self.name,
            broken=tuple(v for v in found.violations if v.excess > FEASIBILITY_TOLERANCE),
        )

    def measures(self, solutions: Plans) -> dict[str, Floats]:
        return super().measures(solutions) | {"link_cost": np.full(len(solutions), math.nan)}

    def explain(self, solver: Solver, solution: Plan, reference: Plan) -> str:
        if not solution.feasible:
            return ""
        return f", by {reference.solver} at x = {reference.duration_s:.6g} s"

    def witnesses(self, instance: Scenario, near: Sequence[Solved]) -> Iterator[Plan]:
        from ...solvers.model_search.searches import among

        with contextlib.suppress(SolverError):
            proposal = among(self.model, instance, near[0].variables["duration_s"] * _NEARBY)
            yield self.evaluate(instance, proposal, self.reference_solver)

    def best_within(self, instance: Scenario, values: Settings, distance: float) -> Plan:
        from ...solvers.model_search.searches import within

        x, z = values["duration_s"], values["relay_s"]
        lower = {"duration_s": max(x - distance, x / 10), "relay_s": z - distance}
        upper = {"duration_s": x + distance, "relay_s": z + distance}
        return self.evaluate(instance, within(self.model, instance, lower, upper), "given")

    def curve_sampler(self, instance: Scenario) -> Sampler:
        return _ModelSampler(self.model, instance)


class _ModelSampler:
    def __init__(self, model: Model, scenario: Scenario) -> None:
        from ...solvers.model_search.searches import sampled

        self._sampling = sampled(model, scenario)
        listed = allowed_durations(model, scenario)
        from .curve_sampler import LABELS

        labels = LABELS._replace(jump="a sender is switched on or off")
        self.axis = Axis(
            "duration_s", labels, 0, scenario.deadline_s, listed, points=125, halvings=5
        )

    def add(self, x: Floats) -> Samples:
        self._sampling.add(x)
        is_feasible = np.isfinite(self._sampling.costs)
        has_jump = self._sampling.is_switched & is_feasible[:-1] & is_feasible[1:]
        x = np.array(self._sampling.x)
        return Samples(x, self._sampling.costs, has_jump, np.zeros_like(has_jump))
