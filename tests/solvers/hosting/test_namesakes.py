"""Files that are named like standard modules, in the working folder and beside a solver."""

import json
import subprocess
import sys

import pytest

import jotrd
from tests.helpers.support import KINK, small

pytestmark = pytest.mark.slow
STRAY = "raise RuntimeError('the file in the working folder was imported')"


def test_libraries_get_the_standard_modules_and_the_user_their_own(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("copy", "random", "dataclasses", "secrets", "decimal", "hmac"):
        write(f"{name}.py", STRAY)
    write("sched.py", "DURATION_S = 0.25")
    write("wave.py", "LONGER_S = 0.5")
    source = """
import copy, sched
import numpy.random  # It imports secrets, which imports hmac.
def solve(s):
    import wave
    return sched.DURATION_S + wave.LONGER_S, copy.deepcopy([0] * s.devices)
"""
    write("fractions.py", source)
    assert jotrd.solve(small(), "fractions.py:solve").duration_s == 0.75


def test_the_command_run_as_a_module(write, tmp_path):
    for name in ("copy", "random", "inspect"):
        write(f"{name}.py", STRAY)
    write("own.py", "def solve(s): return 0.5, [0] * s.devices")
    command = [sys.executable, "-m", "jotrd", "solve", KINK, "--solver", "own:solve", "--json"]
    assert json.loads(subprocess.check_output(command, cwd=tmp_path))["duration_s"] == 0.5
