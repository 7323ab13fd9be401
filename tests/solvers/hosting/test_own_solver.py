import json
import subprocess
import sys

import numpy as np
import pytest

import jotrd
from jotrd.comparisons.problems.running import MAX_TIMEOUTS
from jotrd.formulations.offloading.coefficients import Coefficients
from jotrd.testing import assert_optimal
from tests.helpers.support import DATA, EXAMPLES, KINK, WITHOUT_CIRCUIT, small

pytestmark = pytest.mark.slow

OWN = """
import os, sys
def broadcast(s):
    print("chatter")
    return 0.5, [0] * s.devices
def raises(s): return 1 / 0
def exits(s): sys.exit(3)
def dies(s): os._exit(3)
def nan(s): return float("nan"), [0, 0, 0]
def short(s): return 0.5, [0]
def nothing(s): pass
def hangs(s): return 10 ** 10 ** 10
"""
VERDICTS = {
    "broadcast": "not optimal",
    "raises": "ZeroDivisionError: division by zero (own.py, line 6)",
    "exits": "SystemExit",
    "dies": "died with status 3",
    "nan": "duration_s holds NaN",
    "short": "relay_s has shape (1,)",
    "nothing": "it returned None",
    "hangs": "timed out",
}


def test_each_failure_is_a_row_and_json_stays_clean(cli, write):
    write("own.py", OWN)
    solvers = ",".join([*(f"own.py:{name}" for name in VERDICTS), "exact"])
    done = cli("compare", KINK, "--solver", solvers, "--time-limit", "1", "--json")
    *rows, exact = done.json["results"]
    assert (done.status, exact["outcome"]) == (0, "optimal")
    for row, verdict in zip(rows, VERDICTS.values(), strict=True):
        assert verdict in row["verdict"]


def test_a_solver_that_cannot_be_loaded(cli, refused, write):
    write("own.py", OWN)
    write("broken.py", "import no_such_module")
    assert "no such solver file" in refused("compare", KINK, "--solver", "gone.py:f")
    assert "no function 'f'" in refused("compare", KINK, "--solver", "own.py:f")
    assert "no_such_module" in cli("compare", KINK, "--solver", "broken.py:f").out
    assert cli("solve", KINK, "--solver", "own.py:raises").status == 1


def test_printing_what_the_output_cannot_encode_is_no_failure(cli, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    model = DATA / "faults" / "print_in_cp1252.py"
    done = cli("compare", "--random", 1, "--workers", 1, "--strict", "--model", model)
    assert done.status == 0
    assert r"\u03bb = 1" in done.err


def test_a_hanging_callable_is_given_up_on():
    calls = []

    def hangs(scenario):
        calls.append(scenario)
        while True:
            pass

    with pytest.raises(AssertionError, match="timed out"):
        assert_optimal(hangs, count=50, time_limit_s=0.2)
    assert len(calls) == MAX_TIMEOUTS


def test_a_failure_in_a_batch_is_a_row_of_nan():
    batch = jotrd.draw(4)

    def picky(scenario):
        assert scenario != batch[2]
        return jotrd.solve(scenario)

    plans = jotrd.solve_batch(batch, picky)
    assert list(plans.errors) == [2]
    assert list(np.isnan(plans.cost)) == list(~plans.feasible) == [False, False, True, False]


def test_an_entry_point(write, tmp_path):
    (tmp_path / "own-1.dist-info").mkdir()
    write("own-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: own\nVersion: 1\n")
    write("own-1.dist-info/entry_points.txt", "[jotrd.solvers]\nmine = own:broadcast\n")
    write("own.py", OWN)
    command = [sys.executable, "-m", "jotrd", "solve", KINK, "--solver", "mine", "--json"]
    out = subprocess.check_output(command, cwd=tmp_path)
    assert json.loads(out)["duration_s"] == 0.5


def test_the_example(cli):
    path = EXAMPLES / "my_solver.py"
    assert len(path.read_text().splitlines()) <= 20
    done = cli("compare", "--random", 9, "--solver", f"{path}:one_relay", "--json")
    (summary,) = done.json["summaries"]
    assert (summary["scenarios"], summary["failed_share"], summary["infeasible_share"]) == (9, 0, 0)


def home_made(fault):
    """Proposition 1 at the optimal duration, with one mistake or none."""

    def solver(scenario):
        model, x = Coefficients(scenario), jotrd.solve(scenario).duration_s
        thresholds = np.sort(model.threshold_s)
        reached = np.searchsorted(thresholds, x * (1 + 1e-12), side="right")
        reached += {"one too many": 1, "one too few": -1}.get(fault, 0)
        eligible = model.threshold_s <= np.append(0, thresholds).take(reached, mode="clip")
        z = np.zeros(scenario.devices)
        for i in np.argsort(model.relay_unit_cost):
            if eligible[i] and model.relay_unit_cost[i] < model.broadcast_unit_cost:
                listening_j = scenario.receive_power_w[i] * x * (-1 if fault == "sign" else 1)
                budget_j = np.inf if fault == "no budget" else scenario.energy_budget_j[i]
                z[i] = min(
                    x - z.sum(), (budget_j - listening_j) / (model.snr(x) * model.relay_power_w[i])
                )
        return x, z

    return solver


def test_the_solver_without_a_planted_fault_passes():
    assert_optimal(home_made(None), families=WITHOUT_CIRCUIT)


@pytest.mark.parametrize(
    ("fault", "verdict"),
    [
        ("no budget", "over its energy budget"),
        ("sign", "over its energy budget"),
        ("one too many", "over its power limit"),
        ("one too few", "not optimal"),
    ],
)
def test_a_planted_fault_is_caught_and_shrunk(write, fault, verdict):
    with pytest.raises(AssertionError, match=verdict) as caught:
        assert_optimal(home_made(fault), families=WITHOUT_CIRCUIT)
    scenario = jotrd.load(write("found.toml", str(caught.value).split("\n\n", 1)[1]))
    assert scenario.devices <= 4
    assert not jotrd.compare(scenario, [home_made(fault)]).agrees


def test_an_assertion_that_tested_nothing_fails():
    with pytest.raises(AssertionError, match="nothing was tested"):
        assert_optimal("conic", small(circuit_power_w=0.01))


def test_jotrds_miss_is_found_unaided_and_shrunk(cli, tmp_path):
    done = cli("compare", "--random", 300, "--solver", "jotrd", "--save", "found", "--strict")
    assert done.status == 1
    saved = [jotrd.load(path) for path in (tmp_path / "found").iterdir()]
    verdicts = [jotrd.compare(scenario, ["jotrd"])[0] for scenario in saved]
    assert all(result.disagrees for result in verdicts)
    kinks = [result.plan.scenario for result in verdicts if "kink" in result.verdict]
    assert kinks
    assert all(scenario.devices <= 4 for scenario in kinks)
    assert all(float(f"{gain:.3g}") == gain for scenario in kinks for gain in scenario.bs_gain)


def test_a_batch_tells_failed_rows_from_infeasible_ones():
    answers = iter([None, (0.5, [1, 1, 1])])
    plans = jotrd.solve_batch(jotrd.draw(2, devices=3), lambda scenario: next(answers))
    assert (list(plans.errors), plans.no_plan) == ([0], [])
    assert list(plans.broken) == [1]
    assert "overlap" in plans.broken[1]
