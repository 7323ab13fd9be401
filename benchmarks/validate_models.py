"""The long cross-validation of the engine behind `--model`. It exits 1 on any miss."""

import math
import sys
from collections import defaultdict
from pathlib import Path

from measuring import report

import jotrd
from jotrd.basics.executors import executor
from jotrd.scenarios.random.families import random_trials

sys.path.append(str(Path(__file__).parents[1] / "tests" / "helpers"))
import edits
from support import case

RANDOM, EDITED = 500, 45
SEARCHES = ("grid", "bounded")


def error(found: float, expected: float) -> float:
    return 0.0 if found == expected else abs(found / expected - 1) if expected < math.inf else 1.0


def known(name, shipped, parameters, cost, solver) -> float:
    return error(edits.searched_cost(case(name), jotrd.Model(shipped, **parameters), solver), cost)


def against_exact(scenario, solver) -> float:
    return error(edits.searched_cost(scenario, "paper", solver), jotrd.solve(scenario).cost)


def edited(name, scenario) -> float:
    model, cost = edits.reference(name, scenario)
    return error(edits.searched_cost(scenario, model), cost)


def jobs():
    """Each is a group, its tolerance, and a function that gives an error, with its arguments."""
    for row in edits.known_optima():
        for language in jotrd.Model(row[1]).languages:
            for search in SEARCHES:
                tolerance = 1e-5 if row[1] == "shared-burden" else 1e-6
                yield f"{row[1]}: known optima", tolerance, known, (*row, f"{language}-{search}")
    solvers = [f"{language}-{search}" for language in ("pyomo", "cvxpy") for search in SEARCHES]
    for k, trial in enumerate(random_trials(RANDOM)):
        yield "paper: against exact", 1e-6, against_exact, (trial.scenario, solvers[k % 4])
    for name in edits.EDITS:
        for trial in random_trials(EDITED):
            yield f"{name}: a naive edit", 1e-6, edited, (name, trial.scenario)


def main() -> bool:
    errors = defaultdict(list)
    with executor(None, None, releases_gil=False) as (pool, _):
        running = [(job, pool.submit(job[2], *job[3])) for job in jobs()]
        for (group, tolerance, _, arguments), future in running:
            found = math.inf if future.exception() else future.result()
            errors[group, tolerance].append(found)
            if found > tolerance:
                print(group, future.exception() or found, arguments, flush=True)
    rows = [
        [group, f"{len(own):,}", f"{max(own):.0e}", f"{sum(each > tolerance for each in own)}"]
        for (group, tolerance), own in errors.items()
    ]
    report("Models", ["", "solves", "largest error", "misses"], rows)
    return all(row[-1] == "0" for row in rows)


if __name__ == "__main__":
    sys.exit(not main())
