"""A variant of the paper's problem, stated by a model."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ....basics.arrays import Floats
from ....basics.errors import SolverError
from ....formulations.answers import Answer, Evaluation
from ....formulations.offloading.plans.batch_plans import Plans
from ....formulations.offloading.plans.model_plan import model_plan, read_plan_or_values
from ....formulations.offloading.plans.plan import Plan, Proposal
from ....formulations.offloading.scenarios.scenario import Batch, Scenario
from ....formulations.reading.model import Model
from ....solvers.registry import find, registered
from ....solvers.solver import Solver, SolverLike
from ..interface import Settings
from ..modelled import Modelled
from ..running import Run, Task, run_task
from .batches import checked_batch, plans_of
from .curve_sampler import LABELS
from .paper import PAPER
from .scenarios import NOTHING_PROVEN, Offloading


class Variant(Modelled, Offloading):
    """The paper's own solvers still run on it, which shows what ignoring the edit costs."""

    words = PAPER.words._replace(reference="best plan found")
    base = PAPER
    read_answer = staticmethod(read_plan_or_values)
    curve_labels = LABELS._replace(jump="a sender is switched on or off")

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.reference_solver = f"{model.languages[0]}-grid"

    def flag_refusal(self, flag: str) -> str | None:
        return NOTHING_PROVEN if flag in ("certificate", "explain") else super().flag_refusal(flag)

    def solver(self, solver: SolverLike | None = None) -> Solver:
        found = find(self.reference_solver if solver is None else solver)
        if found.role in ("user", "tested"):
            return found
        if found.search:
            return self._on_the_model(found)
        return replace(found, role="blind", accuracy=0.0, load_compiled=None)

    def default_solvers(self) -> list[Solver]:
        found = map(self.solver, registered().values())
        return [solver for solver in found if solver.role != "blind" or solver.is_compared_blind]

    def refusal(self, solver: Solver, instance: Scenario) -> str | None:
        return super().refusal(solver, instance) or Offloading.refusal(self, solver, instance)

    def evaluate(self, instance: Scenario, answer: Answer | Proposal, solver: str) -> Any:
        if isinstance(answer, Answer):
            return super().evaluate(instance, answer, solver)
        # What is optimal for the paper's problem need not be so here.
        status = "finished" if answer.status == "optimal" else answer.status
        values = {"duration_s": answer.duration_s, "relay_s": answer.relay_s}
        return replace(super().evaluate(instance, Answer(values, status), solver), case=answer.case)

    def _solution(
        self, instance: Scenario, answer: Answer, evaluation: Evaluation, solver: str
    ) -> Plan:
        return model_plan(self.model.name, instance, answer, evaluation, solver)

    def _scaled(self, solution: Plan, factor: float) -> Any:
        proposal = Proposal(solution.duration_s, solution.relay_s * factor)
        return self.evaluate(solution.scenario, proposal, solution.solver)

    def solve_many(
        self,
        instances: Batch,
        solver: Solver,
        options: Settings,
        workers: int | None = None,
        switches: Settings | None = None,
    ) -> Plans:
        batch = checked_batch(instances)
        shown = self.shown_to_solvers(batch, switches or {})
        runs = run_task(Task(self, solver, options), shown, workers, self.instances_per_job)
        if shown is not batch:
            runs = map(self._run_evaluated_again, batch, runs)
        return plans_of(batch, solver.name, runs)

    def _run_evaluated_again(self, scenario: Scenario, run: Run) -> Run:
        if not isinstance(run.solution, Plan):
            return run
        try:
            return run._replace(solution=self.evaluate_again(scenario, run.solution))
        except SolverError as error:
            return Run(error)

    def solution_in(self, solutions: Plans, row: int) -> Any:
        proposal = Proposal(float(solutions.duration_s[row]), solutions.relay_s[row])
        return self.evaluate(solutions.batch[row], proposal, solutions.solver)

    def measures(self, solutions: Plans) -> dict[str, Floats]:
        return super().measures(solutions) | {"link_cost": np.full(len(solutions), math.nan)}
