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
    "basics.errors": ["InputError", "SolverError"],
    "scenarios.scenario": ["Batch", "Scenario"],
    "workflows.instances": ["draw", "load", "save"],
    "formulations.own_solutions": ["Solution"],
    "scenarios.random.draws": ["draw_network"],
    "scenarios.surveys.importing": ["import_links"],
    "formulations.plans.plan": ["Plan"],
    "formulations.plans.batch_plans": ["Plans"],
    "formulations.engine.model": ["Model"],
    "formulations.stacked.in_pyomo": ["pyomo_model"],
    "formulations.stacked.in_cvxpy": ["cvxpy_model"],
    "formulations.export": ["export"],
    "workflows.solving": ["judge", "solve", "solve_batch"],
    "workflows.comparing": ["check", "compare", "cross_validate"],
    "workflows.plotting": ["cost_curve"],
    "validation.certificates.issuing": ["certify"],
    "validation.marginal_values": ["marginal_values"],
    "studies.storage.store": ["load_results"],
    "workflows.studying": ["study"],
    "workflows.reproducing": ["reproduce"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

if TYPE_CHECKING:
    from jotrd.basics.errors import InputError as InputError
    from jotrd.basics.errors import SolverError as SolverError
    from jotrd.formulations.engine.model import Model as Model
    from jotrd.formulations.export import export as export
    from jotrd.formulations.own_solutions import Solution as Solution
    from jotrd.formulations.plans.batch_plans import Plans as Plans
    from jotrd.formulations.plans.plan import Plan as Plan
    from jotrd.formulations.stacked.in_cvxpy import cvxpy_model as cvxpy_model
    from jotrd.formulations.stacked.in_pyomo import pyomo_model as pyomo_model
    from jotrd.scenarios.random.draws import draw_network as draw_network
    from jotrd.scenarios.scenario import Batch as Batch
    from jotrd.scenarios.scenario import Scenario as Scenario
    from jotrd.scenarios.surveys.importing import import_links as import_links
    from jotrd.studies.storage.store import load_results as load_results
    from jotrd.validation.certificates.issuing import certify as certify
    from jotrd.validation.marginal_values import marginal_values as marginal_values
    from jotrd.workflows.comparing import check as check
    from jotrd.workflows.comparing import compare as compare
    from jotrd.workflows.comparing import cross_validate as cross_validate
    from jotrd.workflows.instances import draw as draw
    from jotrd.workflows.instances import load as load
    from jotrd.workflows.instances import save as save
    from jotrd.workflows.plotting import cost_curve as cost_curve
    from jotrd.workflows.reproducing import reproduce as reproduce
    from jotrd.workflows.solving import judge as judge
    from jotrd.workflows.solving import solve as solve
    from jotrd.workflows.solving import solve_batch as solve_batch
    from jotrd.workflows.studying import study as study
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
