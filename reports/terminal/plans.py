"""One plan, its marginal values and its check, for a terminal."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...basics.errors import listed, percent, seven_digits
from ...formulations.entries import entries_of
from ...formulations.offloading.plans.binding import (
    binding,
    counted_power_w,
    names_where,
    relays_by_time,
)
from ...formulations.offloading.plans.plan import Plan
from .console import MAX_ROWS, say, show_table
from .variables import show_differences, show_duals, show_entries, show_violations

if TYPE_CHECKING:
    from ...comparisons.problems.interface import Problem
    from ...comparisons.validation.claims import Check
    from ...comparisons.validation.marginal_values import MarginalValues, Slopes

_SAME_COST = 1e-9  # Relative; the solvers are no more accurate.


def show_plan(plan: Plan, broadcast_cost: float) -> None:
    """Who relays, for how long and at what power; the cost; and what binds."""
    notes = [plan.solver, plan.case and f"case {plan.case}", plan.status.replace("_", " ")]
    if plan.lower_bound is not None:
        notes.append(f"gap at most {1 - plan.lower_bound / plan.cost:.0e}")
    say(f"Cost {seven_digits(plan.cost)} ({', '.join(filter(None, notes))})", "bold")
    say(
        f"  base station {plan.bs_cost:.4g} + devices {plan.device_cost.sum():.4g} "
        f"+ link {plan.link_cost:.4g}"
    )
    saving = 1 - plan.cost / broadcast_cost
    if abs(saving) <= _SAME_COST:
        change = "the same as"
    elif saving > 0:
        change = f"saves {percent(saving)} over"
    else:
        change = f"{percent(-saving)} more than"
    say(f"  {change} broadcast only, which costs {seven_digits(broadcast_cost)}")
    _show_senders(plan, ["power (W)", "of limit", "energy (J)", "of budget"])
    say("")
    say(f"Binding: {'; '.join(_binding_words(plan)) or 'no limit'}.")
    show_violations(plan)


def show_model_plan(plan: Plan) -> None:
    """The same under a model, which states neither the cost's parts nor the powers."""
    notes = f"{plan.solver}, {plan.status.replace('_', ' ')}; not proven optimal"
    say(f"Cost {seven_digits(plan.cost)} under {plan.model} ({notes})", "bold")
    _show_senders(plan, [])
    in_the_table = ("duration_s", "relay_s", "broadcast_s")
    others = [entry for entry in plan.entries() if entry.variable not in in_the_table]
    show_entries("variable", "value", others)
    show_duals(entries_of(plan.duals, plan.name))
    show_violations(plan)


def _show_senders(plan: Plan, more_columns: list[str]) -> None:
    scenario, x = plan.scenario, plan.duration_s
    say(
        f"Duration {x:.6g} s at {plan.rate_bps / 1e6:.4g} Mbit/s "
        f"({plan.rate_bps / scenario.bandwidth_hz:.4g} bit/s/Hz)"
    )
    say("")
    relays, headers = relays_by_time(plan), ["sender", "time (s)", "share", *more_columns]
    rows = [_relay_row(plan, int(i))[: len(headers)] for i in relays[:MAX_ROWS]]
    if len(rest := relays[MAX_ROWS:]):
        rows.append(_sender_row(f"{len(rest)} more", plan.relay_s[rest].sum(), x))
    show_table(headers, [*rows, _sender_row("broadcast", plan.broadcast_s, x)])


def _sender_row(name: str, time_s: float, duration_s: float) -> list[str]:
    return [name, f"{time_s:.6g}", f"{time_s / duration_s:.1%}"]


def _relay_row(plan: Plan, i: int) -> list[str]:
    scenario, power_w, energy_j = plan.scenario, plan.relay_power_w[i], plan.device_energy_j[i]
    counted_w = counted_power_w(plan)[i]
    with np.errstate(all="ignore"):
        return [
            *_sender_row(f"device {plan.name[i]}", plan.relay_s[i], plan.duration_s),
            f"{power_w:.4g}",
            f"{counted_w / scenario.max_power_w[i]:.1%}",
            f"{energy_j:.4g}",
            f"{energy_j / scenario.energy_budget_j[i]:.1%}",
        ]


def _binding_words(plan: Plan) -> list[str]:
    binds = binding(plan)
    words = ["the deadline"] if binds.deadline else []
    limits = {"power limit": binds.power_limit, "energy budget": binds.energy_budget}
    for limit, flags in limits.items():
        if flags.any():
            words.append(f"the {limit} of device {listed(names_where(plan, flags))}")
    if binds.kink:
        words.append("this is a kink, as the relays' budgets run out exactly as the content ends")
    return words


def show_marginal_values(values: "MarginalValues", names: Sequence[str]) -> None:
    """The limits that are worth something at the optimum."""

    def rows(limit: str, owners: Sequence[str], slopes: "Slopes") -> list[list[str]]:
        pairs = zip(owners, *map(np.atleast_1d, slopes), strict=True)
        return [
            [limit + owner, f"{-up + 0:.5g}", "a jump" if down == -math.inf else f"{-down:.5g}"]
            for owner, up, down in pairs
            if up or down
        ]

    found = (
        rows("budget (per J) of device ", names, values.energy_budget_j)
        + rows("power limit (per W) of device ", names, values.max_power_w)
        + rows("deadline (per s)", [""], values.deadline_s)
    )
    say("")
    if found:
        show_table(["marginal value at the optimum", "more saves", "less costs"], found[:MAX_ROWS])
    if len(found) > MAX_ROWS:
        say(f"... and {len(found) - MAX_ROWS:,} more, which --json shows.")
    say(f"Every {'other limit' if found else 'limit'} has a marginal value of 0.")


def show_check(check: "Check", problem: "Problem") -> None:
    """Whether a certificate or a bare answer passed, and why not."""
    words = problem.words
    subject = "certificate" if check.certified else words.solution
    if check.ok and not check.has_variables:
        say(f"The {words.objective} agrees with the reference.", "bold green")
    elif check.ok and problem.is_proven:
        say(f"The {subject} is verified: feasible and globally optimal.", "bold green")
    elif check.ok:
        say(f"The {subject} is feasible, and the reference solver found none better.", "bold green")
    elif check.inconclusive:
        say(f"The {subject} is neither confirmed nor rejected:", "bold yellow")
    else:
        say(f"The {subject} is rejected:", "bold red")
    for reason in check.reasons[:MAX_ROWS]:
        say(f"  - {reason}")
    if math.isfinite(check.gap):
        bound = f" lower bound {check.lower_bound:.9g}," if problem.is_proven else ""
        say(f"{words.objective.capitalize()} {check.objective:.9g},{bound} gap {check.gap:.2e}.")
    if not check.has_variables:
        say("No variable was given, so feasibility was not checked.")
    elif check.solution and check.solution.feasible and (check.ok or not check.solution.tolerated):
        say("No constraint is violated.")
    if check.note:
        say(check.note, "bold")
    if check.reference and check.has_variables and not (check.ok or check.inconclusive):
        show_differences(check.solution, check.reference, words.objective)
