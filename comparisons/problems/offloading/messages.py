"""What the paper's problem and its variants say to their users."""

from ....basics.errors import listed
from ....formulations.offloading.plans.binding import binding, names_where
from ....formulations.offloading.plans.plan import PLAN_FIELDS, Plan
from ....solvers.solver import Solver
from ..messages import Messages, Words, found_by

WORDS = Words("scenario", "plan", "cost", "optimum", PLAN_FIELDS)
NOTHING_PROVEN = "rests on the paper's own equations, so it does not hold under a model"


class PaperMessages(Messages):
    """A verdict says what is special about the optimum."""

    def flag_refusal(self, flag: str) -> str | None:
        if flag == "size":
            return "is for a --model that has its own data; a scenario's size is its devices"
        return None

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


class VariantMessages(PaperMessages):
    """A verdict says who found the better plan."""

    def flag_refusal(self, flag: str) -> str | None:
        return NOTHING_PROVEN if flag in ("certificate", "explain") else super().flag_refusal(flag)

    def explain(self, solver: Solver, solution: Plan, reference: Plan) -> str:
        return found_by(solution, reference, "duration_s")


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
