"""Solves of non-convex models beside optima that were found in another way."""

import csv
import importlib
import math
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import jotrd
from jotrd.basics.errors import NoPlanError
from jotrd.formulations.models import NONCONVEX_PROBLEMS, shipped_module
from jotrd.formulations.reading.formulation import Formulation
from jotrd.formulations.reading.own_data import random_data
from jotrd.solvers.nonconvex import global_search, solving
from tests.helpers.nonconvex_models import IN_CVXPY, IN_PYOMO
from tests.helpers.nonconvex_models.searching import box_maximum
from tests.helpers.numerics import dense_minimum

DATA = Path(__file__).parents[1] / "data" / "nonconvex"
FAMILIES = (*IN_CVXPY, *IN_PYOMO, *NONCONVEX_PROBLEMS)
ACCURACY = 1e-6


class Case(NamedTuple):
    """An instance. `optimum` is None if nothing is feasible, and may be short by `slack`."""

    label: str
    model: Any
    data: dict
    optimum: float | None
    language: str | None = None
    slack: float = 0.0


class Outcome(NamedTuple):
    """What one solve showed. `problem` says what went wrong, or why the answer is in doubt."""

    is_right: bool
    is_confirmed: bool
    has_false_bound: bool
    seconds: float
    problem: str = ""


def expected_rows():
    with (DATA / "expected.csv").open() as file:
        return list(csv.DictReader(file))


def expected_case(row, language=None):
    name, _, text = row["parameters"].partition("=")
    parameters = {name: text == "true" or float(text)} if name else {}
    model = jotrd.Model(DATA / f"{row['model']}.py", **parameters)
    data = random_data(model, np.random.default_rng(int(row["seed"])), int(row["size"]))
    optimum = None if row["optimum"] == "infeasible" else float(row["optimum"])
    label = f"{row['model']} {row['parameters']} size {row['size']} seed {row['seed']}"
    return Case(" ".join(label.split()), model, data, optimum, language)


def sum_rate_optimum(data):
    """Some link sends at full power, and the other powers are searched."""
    gain = data["gain"] * data["max_power_w"] / data["noise_w"]
    own, cross = np.diag(gain), gain - np.diag(np.diag(gain))

    def total(share, full):
        p = np.insert(share, full, 1, axis=1)
        return data["bandwidth_hz"] * np.log2(1 + own * p / (1 + p @ cross.T)) @ data["weight"]

    links = range(len(own))
    return max(box_maximum(lambda share, k=k: total(share, k), len(own) - 1) for k in links)


def energy_efficiency_optimum(data):
    """Any total power is best spent by water-filling, so only the water level is searched."""
    floor_w = data["noise_w"] / data["gain"]

    def costs(level_w):
        power_w = np.clip(level_w[:, None] - floor_w, 0, data["max_power_w"])
        rate_bps = data["bandwidth_hz"] * np.log2(1 + power_w / floor_w).sum(axis=1)
        return -rate_bps / (data["circuit_power_w"] + power_w.sum(axis=1) / data["efficiency"])

    return -dense_minimum(costs, floor_w.min(), floor_w.max() + data["max_power_w"])


SHIPPED_OPTIMUM = {
    "paper-in-one-piece": lambda data: jotrd.solve(jotrd.Scenario(**data), "exact").cost,
    "sum-rate": sum_rate_optimum,
    "energy-efficiency": energy_efficiency_optimum,
}


def in_random_units(data, rng):
    """The same instance with other units of sent power, received power and time."""
    watt, loss, second = 10 ** rng.uniform(-6, 6, 3)
    by_ending = {
        ("noise_w", "harvest_w"): watt * loss,
        ("gain",): loss,
        ("direct", "reflected", "channel"): math.sqrt(loss),
        ("_w", "link_weight"): watt,
        ("_j",): watt * second,
        ("_hz", "_bps"): 1 / second,
        ("_s",): second,
    }
    return {
        key: value * next((f for endings, f in by_ending.items() if key.endswith(endings)), 1)
        for key, value in data.items()
    }


def drawn_case(family, seed, size, *, has_random_units=True):
    if family in NONCONVEX_PROBLEMS:
        module, optimum = shipped_module(family), SHIPPED_OPTIMUM[family]
    else:
        module = importlib.import_module(f"tests.helpers.nonconvex_models.{family}")
        optimum = module.optimum
    rng, model = np.random.default_rng([size, seed]), jotrd.Model(module)
    data = module.random_data(rng, size)
    data = in_random_units(data, rng) if has_random_units else data
    language = model.languages[seed % len(model.languages)]
    return Case(f"{family} size {size} seed {seed}", model, data, optimum(data), language)


def is_better(one, other, is_maximised, slack=0.0):
    """Whether one objective beats another by more than the accuracy."""
    return (one - other if is_maximised else other - one) > ACCURACY * abs(other) + slack


def solved(case, **options):
    """Solve as a user does, and set the objective and the bound against the known optimum."""
    started = time.process_time()
    try:
        found = jotrd.solve(case.data, case.language, model=case.model, **options)
    except jotrd.SolverError as error:
        is_proof, seconds = isinstance(error, NoPlanError), time.process_time() - started
        is_right = is_proof and case.optimum is None
        return Outcome(is_right, is_right, is_proof and not is_right, seconds, str(error))
    seconds, optimum, sense = time.process_time() - started, case.optimum, found.is_maximised
    if optimum is None:
        return Outcome(False, False, False, seconds, "it solved an infeasible instance")
    is_right = found.violation == 0 and not is_better(optimum, found.objective, sense)
    is_right &= not is_better(found.objective, optimum, sense, case.slack)
    return Outcome(
        is_right,
        is_right and found.status == "optimal",
        found.bound is not None and is_better(optimum, found.bound, sense),
        seconds,
        found.warning or "" if is_right else f"{found.objective:.9g}, not {optimum:.9g}",
    )


@np.errstate(all="ignore")
def bounded_from_a_poor_point(case, time_limit_s=10.0):
    """Give SCIP the worst feasible point that some descents reach, stopped after no step or many.

    The local search nearly always finds the optimum, and would hide a false bound.
    """
    started, rng = time.process_time(), np.random.default_rng(0)
    build = Formulation(case.model, case.language or case.model.languages[0], case.data).build(None)
    program, sign = solving.program_of(build), -1 if build.model.is_maximised else 1
    descent, deadline = global_search.prepared(program), time.monotonic() + time_limit_s
    best = global_search.minimise(program, deadline, with_bound=False).candidates[0]
    box = descent.landscape.program
    starts = [box.nearest(best.point * rng.uniform(0, 3, len(best.point))) for _ in range(8)]
    starts += [box.nearest(rng.permutation(best.point)) for _ in range(4)]
    reached = [best, *map(descent.repaired, starts)]
    reached += [descent.descend(each, deadline) for each in starts]
    poor = max((each for each in reached if each.is_feasible), key=lambda each: each.cost)

    found = global_search.bounded(descent, [poor], time.monotonic() + time_limit_s)
    cost, optimum = found.candidates[0].cost, sign * case.optimum
    is_right = not is_better(optimum, cost, False)
    return Outcome(
        is_right,
        is_right and global_search.is_closed(cost, found.bound),
        is_better(optimum, found.bound, False),
        time.process_time() - started,
        f"from {poor.cost:.9g} to {cost:.9g}, bound {found.bound:.9g}, optimum {optimum:.9g}",
    )
