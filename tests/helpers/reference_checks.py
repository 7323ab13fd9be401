"""Every check of the model engine against an independent reference, by the public interface.

`make validate` runs them all, and the tests run a share of each group.
"""

import csv
import functools
import itertools
import math
import runpy
import time
from collections import defaultdict
from typing import NamedTuple

import numpy as np

import jotrd
from jotrd.basics.errors import InfeasibleError
from jotrd.formulations.models import OWN_DATA_PROBLEMS, shipped_module
from jotrd.formulations.offloading.random.families import random_trials
from tests.helpers import edits, field_models, random_units, shipped_problems
from tests.helpers.paper_in_numpy import over_durations, with_penalty
from tests.helpers.support import CASES, DATA, EXAMPLES, ROOT, case

TOLERANCE = 1e-6
DROO = ROOT.parent / "shared" / "measured" / "droo-5-devices.csv"  # Not ours to distribute.
BATTERY_LEVELS = EXAMPLES / "battery_levels.py"
SEARCHES = ("grid", "bounded")
# On these cases, expected.csv lists a cost for `log-bits` that a feasible plan beats by 1e-5 to
# 1e-4, so the optimum is computed here. The same computation confirms its other five rows.
LOG_BITS_TOO_HIGH = ("paper-1.toml", "mixed-devices-1.toml", "circuit-mixed-1.toml")


class Measured(NamedTuple):
    error: float  # Relative to the reference; infinite for an answer of the wrong kind.
    doubt: str | None = None  # The status, if it tells the user not to rely on the answer.


class Check(NamedTuple):
    part: str  # A share of a group takes from each of its parts.
    label: str
    function: object
    arguments: tuple


class Result(NamedTuple):
    error: float
    doubt: str | None
    failure: str | None
    seconds: float

    @property
    def is_wrong(self):
        return not (self.error <= TOLERANCE or self.doubt or self.failure)


def run(check):
    started = time.process_time()
    try:
        return Result(*check.function(*check.arguments), None, time.process_time() - started)
    except Exception as error:
        failure = f"{type(error).__name__}: {error}"
        return Result(math.inf, None, failure, time.process_time() - started)


def against(optimum, instance, model, solver=None, **options):
    """Solve, and measure the error. An optimum that is None or infinite means "infeasible"."""
    is_feasible = optimum is not None and math.isfinite(optimum)
    try:
        solution = jotrd.solve(instance, solver, model=model, **options)
    except InfeasibleError:
        return Measured(math.inf if is_feasible else 0.0)
    doubt = None if solution.status in ("optimal", "finished") else solution.status
    if not (is_feasible and solution.feasible):
        return Measured(math.inf, doubt)
    objective = solution.objective if isinstance(instance, dict) else solution.cost
    return Measured(abs(objective - optimum) / (abs(optimum) or 1), doubt)


def csv_rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def log_bits_optimum(s):
    """The optimum of `convex.py` with `edit=log-bits`, from its dual function in NumPy."""
    reward = 0.05

    def sending_cost(at):
        rate_bps = s.content_bits / at.x
        return with_penalty(
            at,
            lambda z: -reward * np.log1p(rate_bps * z),
            lambda slope: np.where(slope < 0, -reward / slope - 1 / rate_bps, np.inf),
            lowest_slope=-reward * rate_bps,
        )

    return over_durations(s, sending_cost)


def edit_row(row):
    key, value = row["parameters"].split("=")
    parameters = {key: float(value) if value[0].isdigit() else value}
    model = jotrd.Model(DATA / "edits" / row["model"], **parameters)
    scenario = jotrd.load(CASES / row["file"])
    if value == "log-bits" and row["file"] in LOG_BITS_TOO_HIGH:
        return against(log_bits_optimum(scenario), scenario, model)
    if row["cost"]:
        return against(float(row["cost"]), scenario, model)
    try:
        jotrd.solve(scenario, model=model)
    except jotrd.InputError as error:
        if row["says"] in str(error):
            return Measured(0.0)
        raise
    return Measured(math.inf)


def edit_rows():
    """Variants with cones, whole slots and modelling traps, whose optima or errors are known."""
    for row in csv_rows(DATA / "edits" / "expected.csv"):
        yield Check(row["parameters"], row["file"], edit_row, (row,))


def shipped_variant(name, model, parameters, cost, solver):
    return against(cost, case(name), jotrd.Model(model, **parameters), solver)


def shipped_variants():
    """The known optima of each shipped variant, by each language and search."""
    for name, model, parameters, cost in edits.known_optima():
        for language, search in itertools.product(jotrd.Model(model).languages, SEARCHES):
            solver = f"{language}-{search}"
            arguments = name, model, parameters, cost, solver
            yield Check(model, f"{name} {parameters} {solver}", shipped_variant, arguments)


def paper_as_a_model(scenario, solver):
    return against(jotrd.solve(scenario).cost, scenario, "paper", solver)


def paper_against_exact():
    """The paper's problem as a model, on scenarios of every family."""
    solvers = itertools.cycle(f"{a}-{b}" for a in ("pyomo", "cvxpy") for b in SEARCHES)
    for trial, solver in zip(random_trials(500), solvers, strict=False):
        yield Check(solver, trial.label, paper_as_a_model, (trial.scenario, solver))


def naive_edit(name, scenario):
    model, cost = edits.reference(name, scenario)
    return against(cost, scenario, model)


def naive_edits():
    """Linear edits that move the thresholds or leave little room, against a dense search."""
    for name, trial in itertools.product(edits.EDITS, random_trials(45)):
        yield Check(name, trial.label, naive_edit, (name, trial.scenario))


def in_random_units(seed):
    return against(random_units.case(seed).optimum, {"seed": seed}, random_units.__file__)


def changes_of_units():
    """Random LPs, MILPs and conic models in random units, against a solve in good units."""
    for seed in range(100 * len(random_units.KINDS)):
        yield Check(random_units.kind_of(seed), f"seed {seed}", in_random_units, (seed,))


def field_model(name, k):
    module, instance = field_models.module_of(name), field_models.instance(name, k)
    return against(module.optimum(instance), instance, module.__file__)


def models_of_the_field():
    """Models as a researcher would write them, on two draws of each family of scenarios."""
    for name, k in itertools.product(field_models.NAMES, range(18)):
        yield Check(name, f"draw {k}", field_model, (name, k))


def shipped_draw(name, k, size):
    return shipped_module(name).random_data(np.random.default_rng([k, size]), size)


def shipped_problem(name, k):
    data = shipped_draw(name, k, size=2 + k % 9)
    optimum = shipped_problems.OPTIMUM[name](data)
    by_closed_form = against(optimum, data, name, shipped_module(name).closed_form)
    by_engine = against(optimum, data, name)
    error = max(by_engine.error, by_closed_form.error)
    return Measured(error, by_engine.doubt or by_closed_form.doubt)


def shipped_draws(name):
    """The engine and the closed form, on 500 draws of 2 to 10 users."""
    for k in range(500):
        yield Check(name, f"draw {k}", shipped_problem, (name, k))


def planted_slip(name):
    """The draws have six users, so the counterexample is small only if it has been shrunk."""
    draws = [shipped_draw(name, k, size=6) for k in range(6)]
    slip = shipped_problems.SLIP[name]
    (found,) = jotrd.cross_validate([slip], draws, model=name, workers=1).counterexamples(1)
    users = max(len(value) for value in found.scenario.values() if np.ndim(value))
    assert found.result.outcome in ("suboptimal", "infeasible"), found.result.verdict
    assert users <= 3, f"the counterexample has {users} users"
    return Measured(0.0)


def planted_slips():
    """A slip in each shipped closed form is refuted, and shrunk to three users or fewer."""
    for name in OWN_DATA_PROBLEMS:
        yield Check(name, "slip", planted_slip, (name,))


def droo_row(row):
    gain = np.array([float(row[f"gain_{i}"]) for i in range(1, 6)])
    data = shipped_draw("wireless-power", 0, len(gain)) | {"gain": gain}
    return against(float(row["optimum"]), data, "wireless-power")


def droo_rows():
    """The optima of `wireless-power` that Huang, Bi and Zhang published, if the file is there."""
    for row in csv_rows(DROO) if DROO.exists() else ():
        yield Check("wireless-power", f"row {row['row']}", droo_row, (row,))


def within_a_minute(k):
    data = shipped_draw("wireless-power", k, size=10)
    optimum = shipped_problems.wireless_power_optimum(data)
    return against(optimum, data, "wireless-power", time_limit_s=60)


def ten_devices():
    """`wireless-power` with ten binaries finishes within a minute."""
    for k in range(10):
        yield Check("wireless-power", f"draw {k}", within_a_minute, (k,))


def full_batteries(k, budget_j):
    """The scenario comes from the same random numbers as the data, but not from the data."""
    size, random_data = 2 + k % 9, runpy.run_path(str(BATTERY_LEVELS))["random_data"]
    data = random_data(np.random.default_rng(k), size, lowest_level=1, energy_budget_j=budget_j)
    network = jotrd.draw_network(devices=size, seed=np.random.default_rng(k))
    exact = jotrd.solve(network.scenario.replace(energy_budget_j=budget_j))
    return against(exact.cost, data, BATTERY_LEVELS)


def battery_example():
    """The example with battery levels agrees with `exact` when every level is 1."""
    for k, budget_j in zip(range(200), itertools.cycle((0.1, 0.03, 0.01, 0.005))):
        yield Check(f"{budget_j} J", f"draw {k}", full_batteries, (k, budget_j))


GROUPS = {
    "edits": edit_rows,
    "variants": shipped_variants,
    "paper": paper_against_exact,
    "naive-edits": naive_edits,
    "units": changes_of_units,
    "field": models_of_the_field,
    **{name: functools.partial(shipped_draws, name) for name in OWN_DATA_PROBLEMS},
    "slips": planted_slips,
    "droo": droo_rows,
    "ten-devices": ten_devices,
    "battery": battery_example,
}
# These models are hard on purpose, so an answer that says it is in doubt is no miss there.
MAY_BE_IN_DOUBT = ("units", "field")


def is_miss(group, result):
    has_needless_doubt = result.doubt and group not in MAY_BE_IN_DOUBT
    return bool(result.is_wrong or result.failure or has_needless_doubt)


def checks_of(group, share=1.0):
    """That share of each part of the group, and at least one check of each."""
    parts = defaultdict(list)
    for check in GROUPS[group]():
        parts[check.part].append(check)
    return [check for own in parts.values() for check in own[: math.ceil(share * len(own))]]
