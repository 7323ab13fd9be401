"""A variant of the paper's problem, stated by a model."""

from typing import Any

from ....basics.errors import SolverError
from ....formulations.answers import Answer, Evaluation
from ....formulations.offloading.plans.batch_plans import Plans
from ....formulations.offloading.plans.evaluating import checked_plan
from ....formulations.offloading.plans.model_plan import model_plan, read_plan_or_values
from ....formulations.offloading.plans.plan import Plan, plan_answer
from ....formulations.offloading.scenarios.scenario import Batch, Scenario
from ....formulations.solution import FEASIBILITY_TOLERANCE
from ....formulations.user_model import Model
from ....solvers.solver import Solver
from ..instances import Settings
from ..modelled import Modelled
from ..running import Run, Task, run_task
from .batches import checked_batch, plans_of
from .curve_sampler import LABELS
from .inner import VariantInner
from .messages import VariantMessages
from .paper import PAPER
from .solver_choice import VariantSolvers


class Variant(Modelled):
    """It has the paper's scenarios and plans, which the model evaluates."""

    base = PAPER
    instances = PAPER.instances
    answers = PAPER.answers._replace(read_returned=read_plan_or_values)
    words = PAPER.words._replace(reference="best plan found")
    messages = VariantMessages()
    sweeping = PAPER.sweeping
    curve_labels = LABELS._replace(jump="a sender is switched on or off")

    def __init__(self, model: Model, tolerance: float = FEASIBILITY_TOLERANCE) -> None:
        super().__init__(model, tolerance)
        self.solvers, self.inner = VariantSolvers(model), VariantInner(model)

    def evaluate(self, instance: Scenario, answer: Answer, solver: str) -> Any:
        # A solver of the paper's problem may claim an optimum, which need not be one here.
        status = "finished" if answer.status == "optimal" else answer.status
        return super().evaluate(instance, answer._replace(status=status), solver)

    def evaluate_values(self, instance: Scenario, values: Settings, solver: str) -> Any:
        answer = checked_plan(instance, values["duration_s"], values["relay_s"])
        return self._evaluated(instance, Answer({**values, **answer.values}), solver)

    def evaluate_again(self, instance: Scenario, solution: Plan) -> Any:
        answer = checked_plan(instance, solution.duration_s, solution.relay_s)
        return self.evaluate(instance, answer._replace(status=solution.status), solution.solver)

    def _solution(
        self, instance: Scenario, answer: Answer, evaluation: Evaluation, solver: str
    ) -> Plan:
        return model_plan(self.model.name, instance, answer, evaluation, solver)

    def _scaled(self, solution: Plan, factor: float) -> Any:
        answer = plan_answer(solution.duration_s, solution.relay_s * factor)
        return self.evaluate(solution.scenario, answer, solution.solver)

    def solve_many(
        self,
        instances: Batch,
        solver: Solver,
        options: Settings,
        workers: int | None = None,
        switches: Settings | None = None,
    ) -> Plans:
        batch = checked_batch(instances)
        shown = self.sweeping.shown_to_solvers(batch, switches or {})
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
        answer = plan_answer(float(solutions.duration_s[row]), solutions.relay_s[row])
        return self.evaluate(solutions.batch[row], answer, solutions.solver)
