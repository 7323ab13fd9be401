"""Models on which a verdict was once wrong. Each file's docstring derives what is right."""

import csv
import json
import os
import runpy
import subprocess
import sys

import numpy as np
import pytest

import jotrd
from jotrd.basics.errors import InfeasibleError
from tests.helpers.support import DATA

pytestmark = pytest.mark.slow

FAULTS = DATA / "faults"
with (FAULTS / "expected.csv").open() as file:
    ROWS = list(csv.DictReader(file))
# The test of `overspending` is with the studies, in test_overspending.py.
WITH_OWN_TESTS = {"alpha_fair", "overspending", "print_in_cp1252", "pyomo_unordered_set"}


class Fault:
    def __init__(self, name, parameters=""):
        self.path = FAULTS / f"{name}.py"
        pairs = (each.split("=") for each in parameters.split())
        self.model = jotrd.Model(self.path, **{key: float(value) for key, value in pairs})
        self.functions = runpy.run_path(str(self.path))
        self.data = self.functions["random_data"](np.random.default_rng(0), 3)

    def solve(self):
        return jotrd.solve(self.data, model=self.model)

    def row_of(self, function):
        return jotrd.compare(self.data, [self.functions[function]], model=self.model)[function]


def passes(fault, function):
    row = fault.row_of(function)
    assert row.outcome == "optimal", row.verdict


def fails(fault, function):
    row = fault.row_of(function)
    assert row.outcome in ("infeasible", "suboptimal"), row.verdict


def optimum(fault, expected):
    solution = fault.solve()
    assert solution.feasible
    assert not solution.warning or "end of the search range" in solution.warning
    assert solution.objective == pytest.approx(float(expected), rel=1e-6, abs=1e-9)


def optimum_or_refused(fault, expected):
    try:
        optimum(fault, expected)
    except jotrd.InputError as error:
        if not any(words in str(error) for words in ("not support", "sympy")):
            raise


def optimum_or_warns(fault, expected):
    if not fault.solve().warning:
        optimum(fault, expected)


def warns(fault, word):
    try:
        message = fault.solve().warning
    except jotrd.InputError as error:
        message = str(error).partition("): ")[2]  # The file's name may hold the word too.
    assert word in (message or "")


def no_optimum(fault, _):
    try:
        solution = fault.solve()
    except (InfeasibleError, jotrd.SolverError):
        return
    assert solution.status != "optimal"
    assert solution.warning


def dual(fault, expected):
    label, value = expected.split("=")
    assert np.max(fault.solve().duals[label]) == pytest.approx(float(value), rel=1e-4)


def dual_at_least(fault, expected):
    label, value = expected.split("=")
    assert fault.solve().duals[label] >= float(value) * (1 - 1e-6)


CHECKS = (passes, fails, optimum, optimum_or_refused, optimum_or_warns, warns, no_optimum)
CHECKS = {each.__name__.replace("_", " "): each for each in (*CHECKS, dual, dual_at_least)}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join(filter(None, row.values())))
def test_expected_result(row):
    CHECKS[row["check"]](Fault(row["model"], row["parameters"]), row["expected"])


def test_every_file_is_tested():
    assert {each.stem for each in FAULTS.glob("*.py")} == {
        r["model"] for r in ROWS
    } | WITH_OWN_TESTS


def test_a_right_formula_for_alpha_fairness_is_never_inconclusive():
    fault = Fault("alpha_fair")
    solver = fault.functions["closed_form"]
    draws = [fault.functions["random_data"](np.random.default_rng(k), 2 + k % 9) for k in range(12)]
    rows = [jotrd.compare(data, [solver], model=fault.model)["closed_form"] for data in draws]
    assert [row.verdict for row in rows if row.outcome != "optimal"] == []


def run_command(*arguments, **environment):
    command = [sys.executable, "-m", "jotrd", *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True)


def test_a_solver_may_print_what_the_terminal_cannot_encode(write):
    data, model = write("data.json", '{"a": 1}'), FAULTS / "print_in_cp1252.py"
    done = run_command("compare", data, "--model", model, "--strict", PYTHONIOENCODING="cp1252")
    assert done.returncode == 0, done.stdout + done.stderr


def test_an_answer_from_one_process_passes_in_another(write):
    data, model = write("data.json", '{"a": 1}'), FAULTS / "pyomo_unordered_set.py"
    done = run_command("solve", data, "--model", model, "--json", PYTHONHASHSEED="1")
    answer = json.loads(done.stdout)
    assert answer["variables"]["x"] == [0, 1, 0]  # cloud, edge, local
    assert jotrd.check({"a": 1}, answer, model=model).ok
