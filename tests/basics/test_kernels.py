"""Kernels in plain Python and compiled, and the cache of machine code."""

import errno
import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import jotrd
from jotrd.basics import kernels
from jotrd.basics.kernels import Kernel, cache, plain
from tests.helpers.support import CASES, EXPECTED, case, small, some_scenarios

pytestmark = pytest.mark.slow


def both_ways(work):
    """What `work` returns with every kernel in plain Python, and with every kernel compiled."""
    results = []
    for call in (
        lambda kernel, *arguments: plain.run(kernel.plain, arguments),
        lambda kernel, *arguments: kernel.compiled(*arguments),
    ):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Kernel, "__call__", call)
            results.append(work())
    return results


EXTREMES = [
    {"energy_budget_j": 1e300, "max_power_w": 1e300, "deadline_s": 1e300},
    {"link_weight": 0, "weight": 0, "bs_circuit_power_w": 0},
    {"worst_d2d_gain": [0, 1e-3, 0], "weight": 0},
    {"energy_budget_j": [0, 0.01, 0.01], "receive_power_w": 0},
    {"deadline_s": 0.002},
    {"content_bits": 1e-3},
]


def test_solving_judging_and_certifying_give_the_same_bits_either_way():
    scenarios = [*map(case, EXPECTED), *some_scenarios(90), *(small(**e) for e in EXTREMES)]
    scenarios += [s.replace(circuit_power_w=0.01, weight=2) for s in scenarios[-60:]]
    large = jotrd.draw(devices=400, energy_budget_j=0.002, receive_power_w=0.001)[0]

    def work():
        found = [jotrd.solve(large.replace(circuit_power_w=q)).to_dict() for q in (0, 0.01)]
        for scenario in scenarios:
            plan = jotrd.solve(scenario)
            found += [plan.to_dict(), jotrd.certify(plan)]
            for x in (1e-9, 3 * plan.duration_s):  # The power overflows; limits are broken.
                found.append(jotrd.judge(scenario, x, plan.relay_s - 1e-3).to_dict())
        return [repr(each) for each in found]

    in_python, compiled = both_ways(work)
    assert in_python == compiled


@pytest.mark.parametrize(
    "options", [{}, {"path_loss_exponent": 3.7, "layout": "circle"}, {"channel": "umi"}]
)
def test_draws_are_the_same_either_way(options):
    in_python, compiled = both_ways(lambda: jotrd.draw(600, **options))
    np.testing.assert_array_equal(in_python.bs_gain, compiled.bs_gain)
    np.testing.assert_array_equal(in_python.worst_d2d_gain, compiled.worst_d2d_gain)


def test_a_first_solve_loads_no_heavy_library(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "jotrd", "solve", "--explain"]
    command += [CASES / "circuit-mixed-2.toml", "--certificate", tmp_path / "proof.json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    said = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in said.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"numba", "pyomo", "cvxpy", "pandas", "matplotlib", "highspy"}
    proof = json.loads((tmp_path / "proof.json").read_text())
    assert jotrd.check(case("circuit-mixed-2"), proof).ok


SOURCE = """
from jotrd.basics.kernels import inlined, kernel

@inlined
def twice(value):
    return 2 * value

@kernel
def first_twice(values):
    return twice(values[0])
"""


@pytest.fixture
def fresh(write, monkeypatch):
    """Makes a kernel as a new process would, with the cache that the last one left."""
    path = write("doubling.py", SOURCE)

    def make():
        monkeypatch.setattr(kernels._Allowance, "calls", 2000)
        monkeypatch.setattr(kernels._Allowance, "seconds", 1.0)
        monkeypatch.setattr(cache, "_said", set())
        spec = importlib.util.spec_from_file_location("jotrd.doubling", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, spec.name, module)
        spec.loader.exec_module(module)
        return module.first_twice

    return make


FEW, MANY = np.ones(3), np.ones(1000)


def test_a_kernel_compiles_for_large_work_or_much_small_work(fresh):
    for prepare in (
        lambda kernel: kernel(MANY),
        lambda kernel: [kernel(FEW) for _ in range(2000)],
        lambda kernel: kernels.always_compile(),
    ):
        kernel = fresh()
        assert (kernel(FEW), kernel.compiled.signatures) == (2, [])
        prepare(kernel)
        assert (kernel(FEW), len(kernel.compiled.signatures)) == (2, 1)


@pytest.fixture
def warnings_of(monkeypatch):
    """Runs a kernel compiled, and returns what was said about the cache."""

    def run(kernel):
        said, logger = [], cache.logging.getLogger("jotrd")
        monkeypatch.setattr(logger, "warning", lambda text, *values: said.append(text % values))
        assert kernel(MANY) == 2
        return [line for line in said if not line.startswith("Compiling")]

    return run


def flipped(content):
    return content[:1000] + bytes([content[1000] ^ 1]) + content[1001:]


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [("*.nbi", lambda _: b""), ("*.nbc", lambda content: content[:99]), ("*.nbc", flipped)],
)
def test_a_damaged_cache_is_made_anew(fresh, warnings_of, pattern, damage):
    kernel = fresh()
    assert warnings_of(kernel) == []
    for file in Path(kernel.compiled.stats.cache_path).glob(pattern):
        file.write_bytes(damage(file.read_bytes()))
    (warning,) = warnings_of(fresh())
    assert "damaged" in warning

    kernel = fresh()
    assert warnings_of(kernel) == []
    assert kernel.compiled.stats.cache_hits.total() == 1


@pytest.mark.parametrize("fault", ["a full disk", "no folder"])
def test_a_cache_that_cannot_be_written_is_done_without(fresh, warnings_of, monkeypatch, fault):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    if fault == "a full disk":
        monkeypatch.setattr(cache.caching.IndexDataCacheFile, "_open_for_write", full)
    else:
        monkeypatch.setattr(cache.caching.CacheImpl, "_locator_classes", [])
    (warning,) = warnings_of(fresh())
    assert "NUMBA_CACHE_DIR" in warning
