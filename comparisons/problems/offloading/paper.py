"""The paper's problem, with its compiled evaluation and its batches."""

from dataclasses import replace

from ....basics.errors import listed
from ....formulations.offloading.plans.batch_plans import Plans
from ....formulations.offloading.plans.binding import binding, names_where
from ....formulations.offloading.plans.judge import judge_proposal, read_plan
from ....formulations.offloading.plans.plan import PLAN_FIELDS, Plan, Proposal
from ....formulations.offloading.scenarios.scenario import Batch, Scenario
from ....solvers.hosting.calling import Question
from ....solvers.registry import BUILT_IN, find, registered
from ....solvers.solver import Solver, SolverLike
from ..cost_curve import Sampler
from ..interface import Settings, Words
from ..running import Task, run_task
from .batches import checked_batch, judged_on, plans_of, solve_compiled
from .scenarios import Offloading

_SCENARIOS_PER_BATCH_JOB = 1000  # The stacked LP is fastest with about this many.


class Paper(Offloading):
    """Problem (P1), evaluated by equations (1)-(11). `exact` proves its optimum."""

    words = Words("scenario", "plan", "cost", "optimum", PLAN_FIELDS)
    reference_solver = "exact"
    is_proven = True
    instances_per_job = 100  # Enough to fill a stacked LP, and few enough to share out.
    max_shrinking_tries = 5000  # Each takes well under a millisecond.

    def solver(self, solver: SolverLike | None = None) -> Solver:
        return BUILT_IN[self.reference_solver] if solver is None else find(solver)

    def default_solvers(self) -> list[Solver]:
        return list(registered().values())

    def propose(self, solver: Solver, instance: Scenario, options: Settings) -> Proposal:
        asked = Question(instance, read_plan) if solver.role == "user" else instance
        proposal: Proposal = solver.function(asked, **options)
        return proposal

    def evaluate(self, instance: Scenario, answer: Proposal, solver: str) -> Plan:
        return judge_proposal(instance, answer, solver)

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
        if solver.load_compiled:
            plans = solve_compiled(shown, solver, {"threads": workers, **options})
            return plans if shown is batch else judged_on(batch, plans)
        task = Task(self, solver, options, evaluates=False)
        runs = run_task(task, shown, 1 if workers is None else workers, _SCENARIOS_PER_BATCH_JOB)
        plans = judged_on(batch, plans_of(batch, solver.name, runs))
        return replace(plans, no_plan=[])  # Every scenario has a plan, whatever a solver says.

    def explain(self, solver: Solver, solution: Plan, reference: Plan) -> str:
        if solver.circuit_power == "ignored" and solution.scenario.circuit_power_w.any():
            return "; it ignores the circuit power q_i"
        if not solution.feasible:
            return ""
        if solver.misses_kinks and binding(reference).kink:
            return (
                f"{_place_of(reference)}; tests (43), (44) and (51) reject the cases on both "
                f"sides of it, so JOTRD returns case {solution.case}"
            )
        return _place_of(reference)

    def best_within(self, instance: Scenario, values: Settings, distance: float) -> Plan:
        from ....formulations.reading.model import Model
        from .variant import Variant

        found = Variant(Model("paper")).best_within(instance, values, distance)
        return self.evaluate_again(instance, found)

    def curve_sampler(self, instance: Scenario) -> Sampler:
        from .curve_sampler import GreedySampler

        return GreedySampler(instance)


def _place_of(optimum: Plan) -> str:
    """What is special about the optimum, as that is usually what a solver has missed."""
    binds, at = binding(optimum), f"x = {optimum.duration_s:.6g} s"
    if binds.kink:
        spent = listed(names_where(optimum, binds.energy_budget & (optimum.relay_s > 0)), 4)
        return (
            f", which is at a kink ({at}): the budget of device {spent} runs out exactly as the "
            "content ends"
        )
    if binds.power_limit.any():
        names = listed(names_where(optimum, binds.power_limit), 4)
        return f", which is at the power threshold of device {names} ({at})"
    return f", which is at the deadline, {at}" if binds.deadline else f", which is at {at}"


PAPER = Paper()
