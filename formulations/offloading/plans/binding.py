"""Who relays in a plan, and which constraints it sits on."""

from typing import NamedTuple

import numpy as np

from ....basics.arrays import Flags, Floats, Ints
from .plan import Plan

ON_THE_LIMIT = 1e-7  # Relative; the searches come this close to a limit that binds.


class Binding(NamedTuple):
    """`power_limit` and `energy_budget` have a flag for each device.

    At a `kink`, every relay's budget runs out exactly as the content ends.
    """

    deadline: bool
    power_limit: Flags
    energy_budget: Flags
    kink: bool


def binding(plan: Plan) -> Binding:
    """The constraints that hold with equality, or are broken."""
    scenario, near = plan.scenario, 1 - ON_THE_LIMIT
    relays = plan.relay_s > ON_THE_LIMIT * plan.duration_s
    spent = (plan.device_energy_j >= near * scenario.energy_budget_j) & (plan.device_energy_j > 0)
    return Binding(
        deadline=plan.duration_s >= near * scenario.deadline_s,
        power_limit=(plan.relay_s > 0) & (counted_power_w(plan) >= near * scenario.max_power_w),
        energy_budget=spent,
        kink=bool(plan.broadcast_s <= ON_THE_LIMIT * plan.duration_s and np.all(spent[relays])),
    )


def counted_power_w(plan: Plan) -> Floats:
    """The power that counts against each relay's limit, under the scenario's reading."""
    scenario = plan.scenario
    if scenario.limit_includes_circuit_power:
        return plan.relay_power_w + scenario.circuit_power_w
    return plan.relay_power_w


def relays_by_time(plan: Plan) -> Ints:
    """The devices that relay, the longest first."""
    relays = np.flatnonzero(plan.relay_s > 0)
    return relays[np.argsort(-plan.relay_s[relays], kind="stable")]


def names_where(plan: Plan, flags: Flags) -> list[str]:
    """The names of the flagged devices."""
    return [plan.name[i] for i in np.flatnonzero(flags)]
