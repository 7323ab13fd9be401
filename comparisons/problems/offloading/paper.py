"""The paper's problem, with its compiled evaluation and its batches."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ....formulations.answers import Answer
from ....formulations.offloading.plans.batch_plans import Plans
from ....formulations.offloading.plans.evaluating import PLAN_VARIABLES, checked_plan, evaluate_plan
from ....formulations.offloading.plans.plan import Plan
from ....formulations.offloading.scenarios.scenario import Batch, Scenario
from ....solvers.solver import Solver
from ..cost_curve import Sampler
from ..instances import Settings
from ..interface import Problem
from ..running import Task, run_task
from .answers import PLANS
from .batches import checked_batch, evaluated_on, plans_of, solve_compiled
from .inner import BottomProblem
from .instances import Scenarios
from .messages import WORDS, PaperMessages
from .solver_choice import PaperSolvers
from .sweeping import OffloadingSweeping

_SCENARIOS_PER_BATCH_JOB = 1000  # The stacked LP is fastest with about this many.


class Paper(Problem):
    """Problem (P1), evaluated by equations (1)-(11). `exact` proves its optimum."""

    instances = Scenarios()
    answers = PLANS
    solvers = PaperSolvers()
    inner = BottomProblem()
    words = WORDS
    messages = PaperMessages()
    sweeping = OffloadingSweeping()
    is_proven = True
    instances_per_job = 100  # Enough to fill a stacked LP, and few enough to share out.
    max_shrinking_tries = 5000  # Each takes well under a millisecond.

    def variable_names(self, instance: Scenario) -> Sequence[str]:
        return PLAN_VARIABLES

    def evaluate(self, instance: Scenario, answer: Answer, solver: str) -> Plan:
        return evaluate_plan(instance, answer, solver)

    def evaluate_values(self, instance: Scenario, values: Settings, solver: str) -> Any:
        answer = checked_plan(instance, values["duration_s"], values["relay_s"])
        return self.evaluate(instance, answer, solver)

    def evaluate_again(self, instance: Scenario, solution: Plan) -> Plan:
        answer = checked_plan(instance, solution.duration_s, solution.relay_s)
        return self.evaluate(instance, answer._replace(status=solution.status), solution.solver)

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
        if solver.load_compiled:
            plans = solve_compiled(shown, solver, {"threads": workers, **options})
            return plans if shown is batch else evaluated_on(batch, plans)
        task = Task(self, solver, options, evaluates=False)
        runs = run_task(task, shown, 1 if workers is None else workers, _SCENARIOS_PER_BATCH_JOB)
        plans = evaluated_on(batch, plans_of(batch, solver.name, runs))
        return replace(plans, no_plan=[])  # Every scenario has a plan, whatever a solver says.

    def best_within(self, instance: Scenario, values: Settings, distance: float) -> Any:
        from ....formulations.user_model import Model
        from ....solvers.any_model.searches import within

        found = within(Model("paper"), instance, values, distance)
        return self.evaluate_values(instance, found.values, "given")

    def curve_sampler(self, instance: Scenario) -> Sampler:
        from .curve_sampler import GreedySampler

        return GreedySampler(instance)


PAPER = Paper()
