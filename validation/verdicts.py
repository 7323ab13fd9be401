"""A plan set against the optimum: an outcome for programs and a verdict for people."""

from typing import Literal

from ..basics.errors import listed, percent
from ..formulations.plans.binding import binding, names_where
from ..formulations.plans.plan import Plan
from ..solvers.registry import BUILT_IN
from ..solvers.solver import Solver

Outcome = Literal[
    "optimal",
    "baseline",
    "blind",
    "no_plan",
    "skipped",
    "suboptimal",
    "infeasible",
    "below_bound",
    "failed",
    "timeout",
]
DISAGREEMENTS = ("suboptimal", "infeasible", "below_bound", "failed", "timeout")

TIE = 1e-8  # The search stays the reference against a plan that is cheaper by less than this.
NOTHING_PROVEN = "rests on the paper's own equations, so it does not hold under a model"

_STOPS = {
    "time_limit": "; it stopped at its time limit",
    "node_limit": "; it stopped at its node limit",
    "inaccurate": "; the solver reported numerical trouble",
}


def relative_gap(cost: float, optimum: float) -> float:
    """(cost - optimum) / optimum."""
    return (cost - optimum) / (abs(optimum) or 1e-300)  # A model's cost may be zero, or less.


def assess(solver: Solver, plan: Plan, optimum: Plan, tolerance: float) -> tuple[Outcome, str]:
    """The outcome, and the verdict that explains it."""
    outcome, verdict = (_under_model if plan.model else _assess)(solver, plan, optimum, tolerance)
    return outcome, verdict + _STOPS.get(plan.status, "")


def _under_model(solver: Solver, plan: Plan, best: Plan, tolerance: float) -> tuple[Outcome, str]:
    """`best` is only the best plan found, so nothing here is called proven or optimal."""
    gap = relative_gap(plan.cost, best.cost)
    outcome: Outcome = "optimal"
    verdict = "the best plan found" if plan is best else "agrees with the best plan found"
    if not plan.feasible:
        outcome, verdict = "infeasible", f"infeasible: {listed(plan.violations, 2)}"
    elif gap > tolerance:
        witness = f"by {best.solver} at x = {best.duration_s:.6g} s"
        outcome, verdict = "suboptimal", f"{percent(gap)} above the best plan found, {witness}"
    if best.status == "inaccurate" and plan is not best:
        verdict += "; the search reported numerical trouble"
    if solver.role == "blind":
        return "blind", f"ignores the model: {verdict}"
    return outcome, "not optimal: " * (outcome == "suboptimal") + verdict


def _assess(solver: Solver, plan: Plan, optimum: Plan, tolerance: float) -> tuple[Outcome, str]:
    gap = relative_gap(plan.cost, optimum.cost)
    is_blind = solver.circuit_power == "ignored" and plan.scenario.circuit_power_w.any()
    blindness = "; it ignores the circuit power q_i" if is_blind else ""
    if not plan.feasible:
        return "infeasible", f"infeasible: {listed(plan.violations, 2)}{blindness}"
    if plan.cost < (optimum.lower_bound or 0) * (1 - max(tolerance, 1e-8)):
        return "below_bound", f"{percent(-gap)} below the proven lower bound; please report this"
    if solver.role == "baseline":
        above = f"{percent(gap)} above the optimum" if gap > tolerance else "optimal here"
        return "baseline", f"baseline: {above}"
    if gap <= tolerance:
        if plan.lower_bound is None:
            return "optimal", "optimal: agrees with exact"
        return "optimal", f"optimal: proven to {-relative_gap(plan.lower_bound, plan.cost):.0e}"
    if gap <= solver.accuracy:
        return "optimal", f"slightly inaccurate, but within its stated {solver.accuracy:.0e}"
    if solver.accuracy and plan.status != "time_limit":
        return "suboptimal", f"inaccurate: {percent(gap)} above the optimum"
    verdict = f"not optimal: {percent(gap)} above the optimum{blindness or _where(optimum)}"
    if solver is BUILT_IN["jotrd"] and not is_blind and binding(optimum).kink:
        verdict += (
            "; tests (43), (44) and (51) reject the cases on both sides of it, so JOTRD "
            f"returns case {plan.case}"
        )
    return "suboptimal", verdict


def _where(optimum: Plan) -> str:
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
    return f", which is at {'the deadline, ' * binds.deadline}{at}"
