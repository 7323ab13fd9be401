"""The solvers of the paper's problem, each with its abilities. Nothing heavy is imported here."""

import functools
from typing import Any

from ...formulations.models import LANGUAGES
from ...formulations.offloading.scenarios.scenario import Scenario
from ..solver import Loader, ModelMethod, Solver, SolverFunction, imported


@functools.cache
def _solve_a_small_scenario(function: SolverFunction) -> None:
    function(Scenario(bs_gain=[5e-5, 1e-6], worst_d2d_gain=1e-3, noise_w=1e-6))


def _built_in(name: str, summary: str, load: Loader, **abilities: Any) -> Solver:
    abilities.setdefault("warm_up", lambda solver, *_: _solve_a_small_scenario(solver.function))
    return Solver(name, summary, load, is_registered=True, **abilities)


def _searching(bottom: str, search: str) -> Loader:
    return lambda: functools.partial(
        imported("offloading.lp_search.searches", search)(), imported(bottom, "shares")()
    )


# The module, the description, and the group size past which a comparison takes too long.
BOTTOM_SOLVERS = {
    "pyomo": ("offloading.lp_search.on_pyomo", "the Pyomo LP on HiGHS", 200),
    "cvxpy": ("offloading.lp_search.on_cvxpy", "the CVXPY LP on HiGHS", 200),
    "highs": ("offloading.lp_search.on_highs", "the LP on highspy", 200),
    "greedy": ("offloading.greedy", "Proposition 1", 2000),
}
_SEARCHES = {"grid": "a refined grid", "bounded": "SciPy's bounded search"}
_BASELINES = {
    "bs-only": ("the base station broadcasts everything", None),
    "equal-division": ("the helpful devices relay equal parts", 2000),
    "fixed-duration": ("the best relays at a fixed duration", None),
}
_BUILT_IN = [
    _built_in(
        "exact",
        "the global optimum, with a lower bound",
        imported("offloading.exact.driver"),
        load_compiled=imported("offloading.exact.driver", "solve_batch"),
        warm_up=lambda solver, scenario, _: solver.function(scenario),  # Only the kernels it needs.
        is_quick=True,
        is_compared_blind=True,
    ),
    _built_in(
        "jotrd",
        "the published algorithm; it can miss a kink",
        imported("offloading.jotrd"),
        max_devices=2000,
        is_quick=True,
        is_compared_blind=True,
        circuit_power="ignored",
        misses_kinks=True,
        load_cases=imported("offloading.jotrd", "cases"),
    ),
    *(
        _built_in(
            f"{bottom}-{search}",
            f"{lp} under {how}",
            _searching(module, search),
            max_devices=max_devices,
            load_many=_searching(module, f"{search}_many"),
            search=ModelMethod(bottom, search) if bottom in LANGUAGES else None,
            is_quick=True,
        )
        for bottom, (module, lp, max_devices) in BOTTOM_SOLVERS.items()
        for search, how in _SEARCHES.items()
    ),
    _built_in(
        "conic",
        "exponential-cone programs on Clarabel",
        imported("offloading.conic"),
        accuracy=1e-5,
        max_devices=200,
        circuit_power="unsupported",
    ),
    _built_in(
        "scip",
        "one mixed-integer nonlinear model on SCIP",
        imported("offloading.scip"),
        accuracy=1e-4,
        max_devices=50,
    ),
    *(
        _built_in(
            name,
            summary,
            imported("offloading.baselines", name.replace("-", "_")),
            role="baseline",
            max_devices=max_devices,
            is_quick=True,
            is_compared_blind=True,
        )
        for name, (summary, max_devices) in _BASELINES.items()
    ),
    # It is last, so that the others keep their places in the results of a default comparison.
    _built_in(
        "jotrd-repaired",
        "the published algorithm, with the kinks as candidates",
        imported("offloading.jotrd_repaired"),
        load_cases=imported("offloading.jotrd_repaired", "cases"),
        max_devices=2000,
        is_quick=True,
        circuit_power="unsupported",
    ),
]
BUILT_IN = {solver.name: solver for solver in _BUILT_IN}
# Found by name, for studies and benchmarks, but too coarse to take part in `compare` unasked.
UNLISTED = [
    _built_in(
        "exhaustive",
        "the paper's exhaustive search",
        imported("offloading.exhaustive"),
        is_quick=True,
    ),
    _built_in(
        "exhaustive-plain",
        "the paper's exhaustive search, in plain Python",
        imported("offloading.plain_search"),
        circuit_power="ignored",
    ),
]
