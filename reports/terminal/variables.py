"""A model's variables and duals, and a solution beside the reference, for a terminal."""

from collections.abc import Sequence

from ...basics.errors import listed, percent, seven_digits
from ...comparisons.validation.differences import difference_table
from ...formulations.entries import Entry, entries_of
from ...formulations.own_solutions import CONVEX_SOLVER, Solution
from ...formulations.solution import Solved
from .console import MAX_ROWS, say, show_table


def show_solution(solution: Solution) -> None:
    """The objective, the variables and the duals of a problem with its own data."""
    sense = "maximised" if solution.is_maximised else "minimised"
    notes = f"{solution.solver}, {solution.status.replace('_', ' ')}"
    objective = seven_digits(solution.objective)
    say(f"Objective {objective}, {sense}, under {solution.model} ({notes})", "bold")
    is_nonconvex = solution.method not in (None, CONVEX_SOLVER)
    if is_nonconvex:
        say(f"  The model is not convex, so the method was {solution.method}.")
    if (solution.warning or is_nonconvex) and solution.bound is not None:
        bound, gap = seven_digits(solution.bound), percent(solution.gap or 0)
        say(f"  No solution can beat {bound}, which is a gap of {gap}.")
    show_entries("variable", "value", solution.entries())
    show_duals(entries_of(solution.duals))
    show_violations(solution)


def show_entries(kind: str, figure: str, entries: Sequence[Entry]) -> None:
    """A table of labelled numbers after a blank line, if there are any."""
    if not entries:
        return
    say("")
    rows = [[label, f"{value + 0:.7g}"] for _, label, value in entries[:MAX_ROWS]]
    show_table([kind, figure], rows)
    if len(entries) > MAX_ROWS:
        say(f"... and {len(entries) - MAX_ROWS:,} more, which --json shows.")


def show_duals(entries: Sequence[Entry]) -> None:
    """The multipliers that are not zero."""
    binding = [entry for entry in entries if entry.value]
    show_entries("constraint", "dual", binding)
    if len(binding) < len(entries):
        say("Every other dual is 0." if binding else "Every dual is 0.")


def show_violations(solution: Solved) -> None:
    """The broken constraints, if there are any."""
    if not solution.feasible:
        say("")
        say(f"Infeasible: {listed(solution.violations)}.", "bold red")


def show_differences(solution: Solved, reference: Solved, objective_name: str) -> None:
    """A refuted solution's values beside the reference's."""
    say("")
    show_table(*difference_table(solution, reference, objective_name), words=(0, 3))
