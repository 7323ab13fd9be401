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
    "formulations.offloading.scenarios.scenario": ["Batch", "Scenario"],
    "frontend.workflows.instances": ["draw", "load", "save"],
    "formulations.answers": ["NOT_APPLICABLE"],
    "formulations.own_solutions": ["Solution"],
    "formulations.offloading.random.draws": ["draw_network"],
    "formulations.offloading.surveys.importing": ["import_links"],
    "formulations.offloading.plans.plan": ["Plan"],
    "formulations.offloading.plans.batch_plans": ["Plans"],
    "formulations.user_model": ["Model"],
    "formulations.offloading.bottom_lp.in_pyomo": ["pyomo_model"],
    "formulations.offloading.bottom_lp.in_cvxpy": ["cvxpy_model"],
    "solvers.offloading.export": ["export"],
    "frontend.workflows.solving": ["judge", "solve", "solve_batch"],
    "frontend.workflows.comparing": ["check", "compare", "cross_validate"],
    "frontend.workflows.plotting": ["cost_curve"],
    "comparisons.validation.certificates.issuing": ["certify"],
    "comparisons.validation.marginal_values": ["marginal_values"],
    "comparisons.studies.storage.store": ["load_results"],
    "frontend.workflows.studying": ["study"],
    "frontend.workflows.reproducing": ["reproduce"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

if TYPE_CHECKING:
    from jotrd.basics.errors import InputError as InputError
    from jotrd.basics.errors import SolverError as SolverError
    from jotrd.comparisons.studies.storage.store import load_results as load_results
    from jotrd.comparisons.validation.certificates.issuing import certify as certify
    from jotrd.comparisons.validation.marginal_values import marginal_values as marginal_values
    from jotrd.formulations.answers import NOT_APPLICABLE as NOT_APPLICABLE
    from jotrd.formulations.offloading.bottom_lp.in_cvxpy import cvxpy_model as cvxpy_model
    from jotrd.formulations.offloading.bottom_lp.in_pyomo import pyomo_model as pyomo_model
    from jotrd.formulations.offloading.plans.batch_plans import Plans as Plans
    from jotrd.formulations.offloading.plans.plan import Plan as Plan
    from jotrd.formulations.offloading.random.draws import draw_network as draw_network
    from jotrd.formulations.offloading.scenarios.scenario import Batch as Batch
    from jotrd.formulations.offloading.scenarios.scenario import Scenario as Scenario
    from jotrd.formulations.offloading.surveys.importing import import_links as import_links
    from jotrd.formulations.own_solutions import Solution as Solution
    from jotrd.formulations.user_model import Model as Model
    from jotrd.frontend.workflows.comparing import check as check
    from jotrd.frontend.workflows.comparing import compare as compare
    from jotrd.frontend.workflows.comparing import cross_validate as cross_validate
    from jotrd.frontend.workflows.instances import draw as draw
    from jotrd.frontend.workflows.instances import load as load
    from jotrd.frontend.workflows.instances import save as save
    from jotrd.frontend.workflows.plotting import cost_curve as cost_curve
    from jotrd.frontend.workflows.reproducing import reproduce as reproduce
    from jotrd.frontend.workflows.solving import judge as judge
    from jotrd.frontend.workflows.solving import solve as solve
    from jotrd.frontend.workflows.solving import solve_batch as solve_batch
    from jotrd.frontend.workflows.studying import study as study
    from jotrd.solvers.offloading.export import export as export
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
