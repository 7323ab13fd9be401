"""Rules about the project's own layout."""

import ast
import re
import tomllib

import jotrd
from support import ROOT

LAYERS = ["scenarios", "formulations", "solvers", "studies", "reports", "api"]


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: a relative import would escape this check"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layer_of(module):
    folder = f"{module}.".split(".")[1]
    return LAYERS.index(folder if folder in LAYERS else "api")


def test_a_folder_imports_only_from_those_above_it():
    for level, folder in enumerate(LAYERS):
        for path in (ROOT / folder).rglob("*.py"):
            ours = [m for m in imported_modules(path) if m.split(".")[0] == "jotrd"]
            assert [m for m in ours if layer_of(m) > level] == [], path


def test_the_checking_routes_never_reach_the_closed_forms_or_the_greedy_rule():
    routes = ["search", "conic", "scip", "bottom.pyomo", "bottom.cvxpy", "bottom.highs"]
    waiting, reached = [f"jotrd.solvers.{route}" for route in routes], set()
    while waiting:
        parts = waiting.pop().split(".")
        for length in range(2, len(parts) + 1):
            path = ROOT.joinpath(*parts[1:length]).with_suffix(".py")
            if parts[0] == "jotrd" and path.exists() and path not in reached:
                reached.add(path)
                waiting += imported_modules(path)
    names = {path.stem for path in reached} | {path.parent.name for path in reached}
    assert {"bottom_pyomo", "minlp", "judge"} <= names
    assert not names & {"exact", "greedy", "lambert", "published", "baselines", "exhaustive"}


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = [p.parent for layer in LAYERS for p in (ROOT / layer).rglob("__init__.py")]
    found = {".".join(("jotrd", *f.relative_to(ROOT).parts)).replace(".api", "") for f in folders}
    assert set(listed) == found


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text()
    for name in jotrd.__all__:
        assert getattr(jotrd, name).__doc__
        assert f"`{name}" in manual


def test_the_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), (page, link)
