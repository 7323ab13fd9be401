"""What a proposed duration and relay times are worth, by the paper's equations."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....basics.arrays import Floats
from ....basics.errors import InputError, NoPlanError, SolverError, listed, shown
from ....basics.given_arrays import as_array, refuse_masked
from ...answers import STATED_KEYS, Answer, as_numbers
from ..scenarios.labelled import per_device
from ..scenarios.scenario import Batch, Packed, Scenario, packed_of
from .evaluation_kernel import COST, DETAILS, TOTALS, evaluate_rows
from .plan import Plan, plan_answer

PLAN_VARIABLES = ("duration_s", "relay_s")
_NO_DETAILS = np.empty((DETAILS, 0))


def checked_plan(scenario: Scenario, duration_s: Any, relay_s: Any) -> Answer:
    """A plan from outside as an `Answer`, if it has the right shape and finite numbers."""
    refuse_masked("duration_s", duration_s)
    duration = as_array("duration_s", duration_s)
    relay = per_device("relay_s", relay_s, scenario.name)
    for name, value in (("duration_s", duration), ("relay_s", relay)):
        if value.dtype.kind not in "iuf":
            raise InputError(f"{name} must hold real numbers")
        if not np.isfinite(value).all():
            raise InputError(f"{name} holds {'NaN' if np.isnan(value).any() else 'infinity'}")
    if duration.size != 1 or not duration.item() > 0:
        raise InputError(f"duration_s must be one number above zero, not {duration.tolist()}")
    if np.atleast_1d(relay).shape != (scenario.devices,):
        raise InputError(
            f"relay_s has shape {relay.shape}, but the scenario has {scenario.devices} devices"
        )
    return plan_answer(float(duration.item()), np.atleast_1d(relay).astype(np.float64))


def read_plan(scenario: Scenario, returned: Any) -> Answer:
    """What a user's solver returned, as an `Answer`."""
    if isinstance(returned, Plan):
        returned = returned.duration_s, returned.relay_s
    if returned is None:
        raise NoPlanError("it returned None, which says that nothing is feasible")
    if isinstance(returned, Mapping) and returned.keys() - STATED_KEYS == set(PLAN_VARIABLES):
        plan = checked_plan(scenario, returned["duration_s"], returned["relay_s"])
        stated = {key: as_numbers(key, returned[key]) for key in STATED_KEYS if key in returned}
        return plan._replace(values={**plan.values, **stated})
    if isinstance(returned, Mapping):
        raise SolverError(
            f"it returned a dict with the keys {listed(returned) or 'none'}, but a plan has "
            "duration_s and relay_s, and may state its cost"
        )
    if not isinstance(returned, tuple | list) or len(returned) != 2:
        raise SolverError(f"it returned {shown(returned)}, not (duration_s, relay_s)")
    return checked_plan(scenario, *returned)


def evaluate_plan(scenario: Scenario, answer: Answer, solver: str) -> Plan:
    """Evaluate an answer that is known to be well formed, by equations (1)-(11)."""
    duration_s, relay_s = answer.values["duration_s"], answer.values["relay_s"]
    totals = np.empty((1, TOTALS))
    evaluate_into(packed_of(scenario), np.array([duration_s]), relay_s[None], totals)
    cost, broadcast_s, violation, bs_energy_j, _ = totals[0].tolist()
    return Plan(
        solver=solver,
        cost=cost,
        duration_s=duration_s,
        relay_s=relay_s,
        broadcast_s=broadcast_s,
        violation=violation,
        lower_bound=answer.bound,
        status=answer.status,
        case=answer.case,
        bs_energy_j=bs_energy_j,
        scenario=scenario,
    )


def evaluate_into(packed: Packed, duration_s: Floats, relay_s: Floats, totals: Floats) -> None:
    """Fill `totals`, of shape (plans, TOTALS), for many plans."""
    evaluate_rows(*packed, duration_s, relay_s, totals, _NO_DETAILS)


def evaluate_batch(batch: Batch, duration_s: Floats, relay_s: Floats) -> Floats:
    """The totals of one plan for each scenario; NaN where the duration is."""
    totals = np.empty((len(batch), TOTALS))
    evaluate_into(packed_of(batch), duration_s, relay_s, totals)
    totals[np.isnan(duration_s)] = np.nan
    return totals


def costs_of(scenario: Scenario, duration_s: Floats, relay_s: Floats) -> Floats:
    """The costs of many plans for one scenario; `relay_s` is (plans, devices)."""
    totals = np.empty((len(duration_s), TOTALS))
    duration_s, relay_s = np.ascontiguousarray(duration_s), np.ascontiguousarray(relay_s)
    evaluate_into(packed_of(scenario), duration_s, relay_s, totals)
    return totals[:, COST]
