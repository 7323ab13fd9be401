"""Edits that we do not ship, written as a user in a hurry would, with optima in NumPy alone."""

import csv
from typing import NamedTuple

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo

import jotrd
from tests.helpers.numerics import dense_minimum
from tests.helpers.support import CASES


def naive_powers(s, x):
    u = 2 ** (s.content_bits / (s.bandwidth_hz * x)) - 1
    return (
        u * s.noise_w / s.bs_gain,
        u * s.noise_w / min(s.bs_gain),
        u * s.noise_w / s.worst_d2d_gain,
    )


def back_off(s, x, *, share=0.37):
    """Moves every threshold. It counts from 1, fixes variables, and has no broadcast variable."""
    unicast, broadcast, relay = naive_powers(s, x)
    m = pyo.ConcreteModel()
    m.I = pyo.RangeSet(s.devices)
    m.relay_s = pyo.Var(m.I, bounds=(0, None))
    m.budget = pyo.ConstraintList()
    total = sum(m.relay_s[i] for i in m.I)
    cost = s.bs_weight * (broadcast * (x - total) + s.bs_circuit_power_w * x) + s.link_weight * x
    for k, z in enumerate(m.relay_s.values()):
        energy = s.receive_power_w[k] * x + s.circuit_power_w[k] * z
        counted = relay[k] + s.limit_includes_circuit_power * s.circuit_power_w[k]
        if counted > share * s.max_power_w[k]:
            z.fix(0)
        else:
            energy += relay[k] * z
        m.budget.add(energy <= s.energy_budget_j[k])
        cost += s.bs_weight * unicast[k] * z + s.weight[k] * energy
    m.time = pyo.Constraint(expr=total <= x)
    m.cost = pyo.Objective(expr=cost)
    return m


def naive_cvxpy(s, x, listening=1.0):
    unicast, broadcast, relay = naive_powers(s, x)
    z = cp.Variable(s.devices, name="relay_s")
    sent = cp.multiply(relay + s.circuit_power_w, z)
    counted = relay + s.limit_includes_circuit_power * s.circuit_power_w
    cost = s.bs_weight * (unicast @ z + broadcast * (x - cp.sum(z)) + s.bs_circuit_power_w * x)
    cost += s.weight @ (sent + s.receive_power_w * x) + s.link_weight * x
    rows = [z >= 0, cp.sum(z) <= x, cp.multiply(counted - s.max_power_w, z) <= 0]
    return z, cost, [*rows, sent + listening * s.receive_power_w * x <= s.energy_budget_j]


def harvesting(s, x):
    """Lifts X_up: listening is paid for by harvested energy."""
    _, cost, rows = naive_cvxpy(s, x, listening=0)
    return cp.Problem(cp.Minimize(cost), rows)


def window(s, x, *, start_s=0.3):
    """Only a range of 0.02% is feasible, as the rate is all but fixed."""
    _, cost, rows = naive_cvxpy(s, x)
    rate = cp.Constant(s.content_bits / x)
    most = s.content_bits / start_s
    return cp.Problem(cp.Minimize(cost), [*rows, rate <= most, rate >= most / 1.0002])


def no_broadcast(s, x, *, most=0.6):
    """Often infeasible, or nearly so. It has an energy variable, and an epigraph."""
    z, cost, rows = naive_cvxpy(s, x)
    total = cp.Variable()
    return cp.Problem(
        cp.Minimize(total), [*rows, total >= cost, cp.sum(z) == x, cp.max(z) <= most * x]
    )


def big_m(s, x):
    """One relay at most, by a big M."""
    z, cost, rows = naive_cvxpy(s, x)
    on = cp.Variable(s.devices, boolean=True)
    return cp.Problem(cp.Minimize(cost), [*rows, z <= 1e7 * on, cp.sum(on) <= 1])


@np.errstate(all="ignore")
def greedy_costs(s, x, *, share=1.0, listening=1.0, most=1.0, broadcasts=True, only=None):
    """The least cost at each of the durations x: the cheapest senders first."""
    x = x[:, None]
    received = np.expm1(np.log(2) * s.content_bits / s.bandwidth_hz / x) * s.noise_w
    relay = received / s.worst_d2d_gain
    drawn, spare = relay + s.circuit_power_w, s.energy_budget_j - listening * s.receive_power_w * x
    may = relay + s.limit_includes_circuit_power * s.circuit_power_w <= share * s.max_power_w
    may &= True if only is None else np.arange(s.devices) == only
    room = np.hstack([np.where(may, np.minimum(spare / drawn, most * x), 0), x * broadcasts])
    price = s.bs_weight * received / np.append(s.bs_gain, s.bs_gain.min())
    price[:, :-1] += np.where(may, s.weight * drawn, np.inf)
    order = price.argsort(axis=1)
    room, price = (np.take_along_axis(each, order, axis=1) for each in (room, price))
    taken = np.clip(x - (room.cumsum(axis=1) - room), 0, room)
    steady = s.bs_weight * s.bs_circuit_power_w + s.weight @ s.receive_power_w + s.link_weight
    cost = np.where(taken > 1e-14 * x, taken * price, 0).sum(axis=1) + steady * x[:, 0]
    is_feasible = (spare >= 0).all(axis=1) & (room.sum(axis=1) >= x[:, 0])
    return np.where(is_feasible & np.isfinite(cost), cost, np.inf)


def reference(name, s):
    """The edit as a `Model` for this scenario, and its optimum; infinite if it has no plan."""
    low_s, high_s = s.content_bits / s.bandwidth_hz / 100, s.deadline_s * (1 + 1e-12)
    edit, parameters = EDITS[name], {}
    if name == "window":
        parameters["start_s"] = low_s = 0.8313 * jotrd.solve(s).duration_s
        high_s = min(high_s, 1.0002 * low_s)
    options = [{"only": i} for i in range(s.devices)] if name == "big_m" else [edit.greedy]
    best = min(
        dense_minimum(lambda x, o=o: greedy_costs(s, x, **o), low_s, high_s) for o in options
    )
    return jotrd.Model(edit.function, **parameters), best


class Edit(NamedTuple):
    function: object
    greedy: dict


EDITS = {
    "back_off": Edit(back_off, {"share": 0.37}),
    "harvesting": Edit(harvesting, {"listening": 0}),
    "window": Edit(window, {}),
    "no_broadcast": Edit(no_broadcast, {"most": 0.6, "broadcasts": False}),
    "big_m": Edit(big_m, {}),
}


def known_optima():
    """The rows of expected-models.csv, as (case, model, parameters, cost)."""
    with (CASES / "expected-models.csv").open() as file:
        return [
            (
                row["file"].removesuffix(".toml"),
                row["model"],
                {k: float(v) for k, v in (each.split("=") for each in row["parameters"].split())},
                np.inf if row["cost"] == "infeasible" else float(row["cost"]),
            )
            for row in csv.DictReader(file)
        ]


def searched_cost(scenario, model, solver=None):
    """The cost of the search's plan, which must be feasible; infinite if it says there is none."""
    try:
        plan = jotrd.solve(scenario, solver, model=model)
    except jotrd.SolverError as error:
        if "no feasible plan" in str(error):
            return np.inf
        raise
    assert plan.feasible
    return plan.cost
