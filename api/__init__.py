"""Optimal cooperative device-to-device offloading, cross-checked by independent solvers.

    scenario = jotrd.load("group.toml")
    plan = jotrd.solve(scenario)
    jotrd.compare(scenario)

The names in `__all__`, with `jotrd.testing`, are the public interface. Each is imported on first
use, so that nobody waits for a library that they do not need.
"""

import importlib
from typing import TYPE_CHECKING, Any

_HOMES = {
    "scenarios.errors": ["InputError", "SolverError"],
    "scenarios.scenario": ["Batch", "Scenario"],
    "scenarios.files": ["load", "save"],
    "scenarios.draws": ["draw"],
    "scenarios.survey": ["import_links"],
    "formulations.plan": ["Plan", "Plans"],
    "formulations.judge": ["judge"],
    "formulations.bottom_pyomo": ["pyomo_model"],
    "formulations.bottom_cvxpy": ["cvxpy_model"],
    "formulations.export": ["export"],
    "solvers.run": ["solve", "solve_batch"],
    "solvers.comparison": ["compare"],
    "solvers.checking": ["certify", "check"],
    "solvers.marginals": ["marginal_values"],
    "studies.store": ["load_results"],
    "workflows": ["reproduce", "study"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

if TYPE_CHECKING:
    from jotrd.formulations.bottom_cvxpy import cvxpy_model as cvxpy_model
    from jotrd.formulations.bottom_pyomo import pyomo_model as pyomo_model
    from jotrd.formulations.export import export as export
    from jotrd.formulations.judge import judge as judge
    from jotrd.formulations.plan import Plan as Plan
    from jotrd.formulations.plan import Plans as Plans
    from jotrd.scenarios.draws import draw as draw
    from jotrd.scenarios.errors import InputError as InputError
    from jotrd.scenarios.errors import SolverError as SolverError
    from jotrd.scenarios.files import load as load
    from jotrd.scenarios.files import save as save
    from jotrd.scenarios.scenario import Batch as Batch
    from jotrd.scenarios.scenario import Scenario as Scenario
    from jotrd.scenarios.survey import import_links as import_links
    from jotrd.solvers.checking import certify as certify
    from jotrd.solvers.checking import check as check
    from jotrd.solvers.comparison import compare as compare
    from jotrd.solvers.marginals import marginal_values as marginal_values
    from jotrd.solvers.run import solve as solve
    from jotrd.solvers.run import solve_batch as solve_batch
    from jotrd.studies.store import load_results as load_results
    from jotrd.workflows import reproduce as reproduce
    from jotrd.workflows import study as study
else:
    __all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("jotrd")
    if name == "testing":
        return importlib.import_module("jotrd.testing")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'jotrd' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"jotrd.{_HOME_OF[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*_HOME_OF, "__version__", "testing"]
