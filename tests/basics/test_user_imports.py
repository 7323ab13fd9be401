from jotrd.basics.user_imports import helper_files, imports_at_run_time


def test_every_helper_is_found_and_no_library(write, tmp_path, monkeypatch):
    for folder in ("radio", "plain/deep", "elsewhere"):
        (tmp_path / folder).mkdir(parents=True)
    monkeypatch.syspath_prepend(tmp_path / "elsewhere")
    source = """
import json, numpy.linalg, jotrd.frontend.cli, not_installed
from radio import gains, NOISE
import plain.deep.leaf
def solve():
    import lazy
"""
    main = write("main.py", source)
    helpers = {
        "far": write("elsewhere/far.py", "this is not Python"),
        "lazy": write("lazy.py", "import far, lazy\nraise SystemExit"),
        "plain.deep.leaf": write("plain/deep/leaf.py", ""),
        "radio": write("radio/__init__.py", "NOISE = 1"),
        "radio.fading": write("radio/fading.py", ""),
        "radio.gains": write("radio/gains.py", "from .fading import *"),
    }
    write("radio/unused.py", "")
    assert helper_files(main) == helpers
    assert helper_files("far") == {"far": helpers["far"]}
    assert helper_files("numpy") == {}


def test_imports_that_only_running_would_show_are_noticed(write):
    assert imports_at_run_time(write("a.py", "import sys\nsys.path.append('../lib')"))
    assert imports_at_run_time(write("b.py", "rule = importlib.import_module(name)"))
    assert not imports_at_run_time(write("c.py", "import sys, rule"))


def test_the_helpers_of_a_matlab_function(write, tmp_path):
    for folder in ("private", "+lib"):
        (tmp_path / folder).mkdir()
    source = "function x = rule(s)\n% See unused.\nfprintf('%d é', near(s.unused)); x = @lib.far;"
    main = write("rule.m", source.encode("cp1252"))
    helpers = {
        "+lib/far.m": write("+lib/far.m", "y = rule(1);"),
        "near.m": write("near.m", "y = hidden(1);"),
        "private/deep.m": write("private/deep.m", "y = near(1);"),
        "private/hidden.m": write("private/hidden.m", "y = deep;"),
    }
    write("unused.m", "")
    assert helper_files(main) == helpers
    assert not imports_at_run_time(main)
    assert imports_at_run_time(write("other.m", "addpath ../lib"))
