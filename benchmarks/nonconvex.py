"""Our solver of non-convex models beside others, on the known optima of one size, in SI units.

An answer is right if it is within 1e-5 of the optimum. A bound is false if the optimum beats it by
more than that. Times are CPU seconds, and include building the Pyomo model. Differential evolution
gets our time on each instance, and our vectorised evaluation. The target is a median time of at
most twice the sketch's. It exits with status 1 if that is missed, or if we are ever wrong.
"""

import argparse
import contextlib
import importlib.util
import logging
import math
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyscipopt
from scipy.optimize import NonlinearConstraint, differential_evolution

import jotrd
from benchmarks.measuring import against, report
from jotrd.formulations.reading.formulation import Build, Formulation
from jotrd.reports.terminal.console import say
from jotrd.solvers.nonconvex.landscape import Landscape
from jotrd.solvers.nonconvex.running_scip import optimise
from jotrd.solvers.nonconvex.solving import program_of
from tests.helpers.nonconvex_checks import Case, expected_case, expected_rows

SKETCH = Path(__file__).parents[2] / "shared" / "nonconvex_prototype.py"
ACCURACY, SCIP_LIMIT_S = 1e-5, 4.0
HEADERS = ["solver", "right", "confirmed by its bound", "false bounds", "median (s)", "slowest (s)"]


class Claim(NamedTuple):
    """An objective and a bound, each NaN if there is none."""

    objective: float = math.nan
    bound: float = math.nan


def built(case: Case) -> Build:
    return Formulation(case.model, "pyomo", case.data).build(None)


def ours(case: Case, _: float) -> Claim:
    found = jotrd.solve(case.data, "pyomo", model=case.model)
    return Claim(found.objective, math.nan if found.bound is None else found.bound)


def scip_as_written(case: Case, _: float) -> Claim:
    model = pyscipopt.Model()
    model.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        built(case).model.source.write(file := f"{folder}/model.nl")
        model.readProblem(file)
    with contextlib.suppress(Exception):  # It may fail on numerical trouble.
        optimise(model, time.monotonic() + SCIP_LIMIT_S, 1e-6)
        return Claim(model.getObjVal() if model.getNSols() else math.nan, model.getDualbound())
    return Claim()


@np.errstate(all="ignore")
def evolution(case: Case, seconds: float) -> Claim:
    stop_at, build = time.process_time() + seconds, built(case)
    program = program_of(build)
    landscape = Landscape(program)

    def surveyed(points: Any) -> Any:
        return landscape.surveyed(points.reshape(len(program.lower), -1))

    found = differential_evolution(
        lambda points: surveyed(points)[1],
        np.column_stack([program.lower, program.upper]),
        constraints=NonlinearConstraint(lambda points: surveyed(points)[0][None], -np.inf, 1e-6),
        integrality=program.is_integer,
        callback=lambda intermediate_result: time.process_time() > stop_at,
        maxiter=10**6,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=0,
    )
    evaluation = build.evaluate(found.x)
    return Claim(evaluation.objective) if evaluation.violation <= ACCURACY else Claim()


def sketch() -> Callable[[Case, float], Claim]:
    spec = importlib.util.spec_from_file_location("sketch", SKETCH)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

    def solve(case: Case, _: float) -> Claim:
        objective, bound, _ = module.solve(built(case).model.source)
        return Claim(math.nan if objective is None else objective, bound)

    return solve


def scored(case: Case, claim: Claim) -> tuple[bool, bool, bool]:
    """Whether it is right, whether its bound confirms that, and whether its bound is false."""
    error, past = (np.array(claim) - case.optimum) / abs(case.optimum)
    is_right, sign = abs(error) <= ACCURACY, -1 if built(case).model.is_maximised else 1
    return is_right, is_right and abs(past) <= ACCURACY, sign * past > ACCURACY


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", nargs="?", default="3", choices=["2", "3", "4"])
    size = parser.parse_args().size
    logging.getLogger("jotrd").setLevel(logging.ERROR)
    rows = [
        row for row in expected_rows() if row["size"] == size and row["optimum"] != "infeasible"
    ]
    cases = [expected_case(row) for row in rows]
    solvers = {
        "jotrd": ours,
        "SCIP as written": scip_as_written,
        "differential evolution": evolution,
    }
    solvers |= {"the sketch": sketch()} if SKETCH.exists() else {}

    ours(cases[0], 0)  # The imports.
    scores: dict[str, list[Any]] = {name: [] for name in solvers}
    seconds: dict[str, list[float]] = {name: [] for name in solvers}
    for case in cases:
        for name, solve in solvers.items():
            started = time.process_time()
            claim = solve(case, 0 if solve is ours else seconds["jotrd"][-1])
            seconds[name].append(time.process_time() - started)
            scores[name].append(scored(case, claim))

    medians = {name: statistics.median(each) for name, each in seconds.items()}
    table = [
        [name, *map(str, np.sum(scores[name], axis=0)), f"{medians[name]:.2f}", f"{max(times):.1f}"]
        for name, times in seconds.items()
    ]
    report(f"{len(cases)} non-convex instances of size {size}", HEADERS, table)
    is_sound = all(is_right and not is_false for is_right, _, is_false in scores["jotrd"])
    if "the sketch" not in medians:
        say("The sketch is not here, so the target of time was not tested.")
        return is_sound
    ratio = medians["jotrd"] / medians["the sketch"]
    say(f"Our median time is {ratio:.2f} times the sketch's ({against(ratio, at_most=2)}).")
    return is_sound and ratio <= 2


if __name__ == "__main__":
    sys.exit(not main())
