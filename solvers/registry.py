"""Every solver by name. Nothing heavy is imported here."""

import functools
import importlib
import importlib.metadata
import importlib.util
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..basics.errors import InputError, unknown
from ..formulations.engine.model import Model
from ..scenarios.scenario import Scenario
from .solver import Solver, SolverFunction, imported

ENTRY_POINT_GROUP = "jotrd.solvers"
TOLERANCE = 1e-6  # The relative gap within which a plan counts as optimal.

UserFunction = Callable[[Scenario], Any]


def _searching(bottom: str, search: str) -> Callable[[], Any]:
    return lambda: functools.partial(
        imported("search.searches", search)(), imported(bottom, "shares")()
    )


_BOTTOMS = {
    "pyomo": ("search.on_pyomo", "the Pyomo LP on HiGHS", 200),
    "cvxpy": ("search.on_cvxpy", "the CVXPY LP on HiGHS", 200),
    "highs": ("search.on_highs", "the LP on highspy", 200),
    "greedy": ("paper.greedy", "Proposition 1", 2000),
}
_SEARCHES = {"grid": "a refined grid", "bounded": "SciPy's bounded search"}
_BASELINES = {
    "bs-only": ("the base station broadcasts everything", None),
    "equal-division": ("the helpful devices relay equal parts", 2000),
    "fixed-duration": ("the best relays at a fixed duration", None),
}
_BUILT_IN = [
    Solver("exact", "the global optimum, with a lower bound", imported("exact.driver")),
    Solver(
        "jotrd",
        "the published algorithm; it can miss a kink",
        imported("paper.published"),
        circuit_power="ignored",
        max_devices=2000,
    ),
    *(
        Solver(
            f"{bottom}-{search}",
            f"{lp} under {how}",
            _searching(module, search),
            max_devices=most,
            load_many=_searching(module, f"{search}_many"),
        )
        for bottom, (module, lp, most) in _BOTTOMS.items()
        for search, how in _SEARCHES.items()
    ),
    Solver(
        "conic",
        "exponential-cone programs on Clarabel",
        imported("search_free.conic"),
        circuit_power="unsupported",
        accuracy=1e-5,
        max_devices=200,
    ),
    Solver(
        "scip",
        "one mixed-integer nonlinear model on SCIP",
        imported("search_free.scip"),
        accuracy=1e-4,
        max_devices=50,
        extra=("pyscipopt", "scip"),
    ),
    *(
        Solver(
            name,
            what,
            imported("paper.baselines", name.replace("-", "_")),
            "baseline",
            max_devices=most,
        )
        for name, (what, most) in _BASELINES.items()
    ),
]
BUILT_IN = {solver.name: solver for solver in _BUILT_IN}
# Found by name, for studies and benchmarks, but too coarse to take part in `compare` unasked.
_UNLISTED = [
    Solver("exhaustive", "the paper's exhaustive search", imported("paper.exhaustive")),
    Solver(
        "exhaustive-plain",
        "the paper's exhaustive search, in plain Python",
        imported("paper.plain_search"),
        circuit_power="ignored",
    ),
]

SolverLike = str | UserFunction | Solver


def _isolated(name: str, target: str) -> Solver:
    def load() -> SolverFunction:
        from .hosting.in_process import IsolatedFunction

        return IsolatedFunction(target)

    return Solver(name, f"your own: {target}", load, "user")


@functools.cache
def registered() -> dict[str, Solver]:
    """The built-in solvers, then those of installed packages' entry points."""
    points = importlib.metadata.entry_points(group=ENTRY_POINT_GROUP)
    plugged = {point.name: _isolated(point.name, point.value) for point in points}
    return BUILT_IN | {name: plugged[name] for name in sorted(plugged) if name not in BUILT_IN}


def find(solver: SolverLike | None, model: Model | None = None) -> Solver:
    """A solver from its name, from `file.py:function` or `module:function`, or from a function.

    None stands for `exact` or, under a model, for a search in the model's first language.
    """
    if model:
        return find(f"{model.languages[0]}-grid" if solver is None else solver).under(model)
    if solver is None:
        return BUILT_IN["exact"]
    if isinstance(solver, Solver):
        return solver
    if callable(solver):
        from .hosting.in_thread import in_thread

        name = getattr(solver, "__name__", type(solver).__name__)
        return Solver(name, "your own", lambda: in_thread(solver), "user", is_found_by_name=False)
    if not isinstance(solver, str):
        raise TypeError(f"a solver is a name or a function, not {type(solver).__name__}")
    if solver in BUILT_IN:
        return BUILT_IN[solver]
    for unlisted in _UNLISTED:
        if solver == unlisted.name:
            return unlisted
    if solver in registered():
        return registered()[solver]
    source, colon, _ = solver.rpartition(":")
    if solver.endswith(".py"):
        raise InputError(f"{solver}: name the function too, as in {solver}:my_function")
    if not colon:
        raise unknown("solver", solver, registered())
    if source.endswith(".py") and not Path(source).is_file():
        raise InputError(f"{source}: no such solver file")
    return _isolated(solver, solver)
