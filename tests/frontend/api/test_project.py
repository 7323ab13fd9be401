"""Rules about the project's own layout."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest

import jotrd
from tests.helpers.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
LAYERS = [folder for folder in PROJECT["package-dir"].values() if "/" not in folder]
# For each rule, a file and a module that it must not import.
BREACHES = {
    "A folder imports only": ("formulations/solution.py", "solvers.solver"),
    "So does each part": ("comparisons/problems/gaps.py", "comparisons.validation.verdicts"),
    "Nothing in formulations": ("formulations/solution.py", "solvers.solver"),
    "The general engine": ("solvers/any_model/ranges.py", "formulations.offloading.coefficients"),
    "A point is evaluated": (
        "formulations/reading/evaluation/in_cvxpy.py",
        "formulations.reading.cvxpy.graph",
    ),
    "Compiling a model": (
        "formulations/reading/pyomo/model.py",
        "formulations.reading.evaluation.in_pyomo",
    ),
    "The paper's problem does": (
        "comparisons/problems/offloading/paper.py",
        "comparisons.problems.offloading.variant",
    ),
    "The checking routes": (
        "solvers/offloading/lp_search/on_pyomo.py",
        "solvers.offloading.greedy",
    ),
    "The models in": ("formulations/models/paper.py", "formulations.offloading.coefficients"),
    "The pipeline knows": (
        "comparisons/validation/bulk/shrinking.py",
        "formulations.offloading.scenarios.scenario",
    ),
    "A certificate is": (
        "comparisons/validation/certificates/bounds.py",
        "formulations.offloading.cone",
    ),
}


def broken_rules(folder, breaches=()):
    """Import-linter's findings on a copy of the source, laid out as it installs."""
    for package, source in PROJECT["package-dir"].items():
        target = folder.joinpath(*package.split("."))
        shutil.copytree(ROOT / source, target, ignore=shutil.ignore_patterns("__pycache__", "api"))
    for breach in breaches:
        with (folder / "jotrd" / breach[0]).open("a") as file:
            file.write(f"\nimport jotrd.{breach[1]}\n")
    lint = "from importlinter.cli import lint_imports_command; lint_imports_command()"
    command = [sys.executable, "-c", lint, "--no-cache", "--config", ROOT / ".importlinter"]
    wide = os.environ | {"COLUMNS": "200"}
    done = subprocess.run(command, cwd=folder, env=wide, capture_output=True, text=True)
    broken = re.findall(r"(.*) BROKEN", done.stdout)
    assert bool(broken) == bool(done.returncode), done.stdout + done.stderr
    return broken


@pytest.mark.slow
def test_the_rules_on_imports_hold(tmp_path):
    assert broken_rules(tmp_path) == []


@pytest.mark.slow
def test_a_planted_breach_of_each_rule_is_found(tmp_path):
    broken = broken_rules(tmp_path, BREACHES.values())
    assert len(broken) == (ROOT / ".importlinter").read_text().count("[importlinter:contract")
    assert [rule for rule in BREACHES if not any(name.startswith(rule) for name in broken)] == []


def test_imports_between_source_folders_are_relative_so_that_editors_follow_them():
    paths = [path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")]
    paths = [path for path in paths if path.parent.name != "api"]
    by_name = re.compile(r"^ *(from|import) jotrd\b", re.MULTILINE)
    assert [path for path in paths if by_name.search(path.read_text())] == []


def test_the_wheel_lists_every_package():
    folders = [p.parent for layer in LAYERS for p in (ROOT / layer).rglob("__init__.py")]
    found = {
        ".".join(("jotrd", *f.relative_to(ROOT).parts)).replace(".frontend.api", "")
        for f in folders
    }
    assert set(PROJECT["packages"]) == found


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text()
    for name in jotrd.__all__:
        assert getattr(jotrd, name).__doc__
        assert f"`{name}" in manual
