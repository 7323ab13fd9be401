"""Every solver by name, with what it declares about itself. Nothing heavy is imported here."""

import functools
import importlib
import importlib.metadata
import importlib.util
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from ..basics.errors import InputError, unknown
from ..formulations.engine.model import Model
from ..formulations.models import LANGUAGES
from ..formulations.plans.plan import Proposal
from ..scenarios.scenario import Scenario

ENTRY_POINT_GROUP = "jotrd.solvers"
TOLERANCE = 1e-6  # The relative gap within which a plan counts as optimal.

SolverFunction = Callable[..., Proposal]
UserFunction = Callable[[Scenario], Any]


@dataclass(frozen=True)
class Solver:
    """A named way to find a plan.

    Attributes:
        load: imports the solver and returns its function, whose keywords are its options.
        role: a `baseline` makes no claim to be optimal, nor does a `blind` solver, which solves
            the paper's problem and is judged under a model.
        circuit_power: what it does about q_i.
        accuracy: the gap that its numerical method accounts for, if above `TOLERANCE`.
        max_devices: the group size past which comparisons skip it.
        extra: the module that it needs, and the optional extra that installs it.
        load_many: the same for a function that takes many scenarios at once, if it has one.
        model: what its plans are judged by, if not the paper's problem.
        is_found_by_name: whether another process can find it, which it cannot for a function.
    """

    name: str
    summary: str
    load: Callable[[], SolverFunction]
    role: Literal["optimiser", "baseline", "user", "blind"] = "optimiser"
    circuit_power: Literal["kept", "ignored", "unsupported"] = "kept"
    accuracy: float = 0.0
    max_devices: int | None = None
    extra: tuple[str, str] | None = None
    load_many: Callable[[], Callable[..., list[Any]]] | None = None
    model: Model | None = None
    is_found_by_name: bool = True

    @functools.cached_property
    def function(self) -> SolverFunction:
        """The loaded function."""
        self.require()
        return self.load()

    def require(self) -> None:
        """Refuse, saying what to install, if it cannot run here."""
        if self.missing:
            raise InputError(f"solver {self.name!r} {self.missing}")

    @functools.cached_property
    def options(self) -> list[str]:
        """The names of the keywords that it takes."""
        parameters = inspect.signature(self.function).parameters.values()
        named = [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
        return [name for name in named if name != "parameters"]  # Those come from the model.

    @property
    def missing(self) -> str | None:
        """What to install, if it cannot run here."""
        if self.extra is None or importlib.util.find_spec(self.extra[0]):
            return None
        module, extra = self.extra
        return f"needs the optional extra jotrd[{extra}]: run `pip install {module}`"

    def refusal(self, scenario: Scenario) -> str | None:
        """Why it does not apply to the scenario, if it does not."""
        if self.circuit_power == "unsupported" and scenario.circuit_power_w.any():
            return "it supports only scenarios without device circuit power (q_i = 0)"
        if self.model and self.language and self.language not in self.model.languages:
            return f"{self.model.name} has no {self.language}_model"
        return None

    @property
    def language(self) -> str | None:
        """The modelling language of a route that can solve any model in it."""
        language = self.name.partition("-")[0]
        return language if self.role == "optimiser" and language in LANGUAGES else None

    def under(self, model: Model) -> "Solver":
        """The solver as it works when `model` is the problem."""
        if self.model is model:
            return self
        if not (language := self.language):
            role: Literal["user", "blind"] = "user" if self.role == "user" else "blind"
            # Sharing the loaded function keeps a user's solver in the process that it has.
            return replace(self, load=lambda: self.function, role=role, model=model)
        search = _imported("model_search.searches", self.name.partition("-")[2])
        return replace(
            self,
            load=lambda: functools.partial(search(), model, language),
            load_many=None,
            model=model,
        )


def _imported(module: str, function: str = "solve") -> Callable[[], Any]:
    return lambda: getattr(importlib.import_module(f"jotrd.solvers.{module}"), function)


def _searching(bottom: str, search: str) -> Callable[[], Any]:
    return lambda: functools.partial(
        _imported("search.searches", search)(), _imported(bottom, "shares")()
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
    Solver("exact", "the global optimum, with a lower bound", _imported("exact.driver")),
    Solver(
        "jotrd",
        "the published algorithm; it can miss a kink",
        _imported("paper.published"),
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
        _imported("search_free.conic"),
        circuit_power="unsupported",
        accuracy=1e-5,
        max_devices=200,
    ),
    Solver(
        "scip",
        "one mixed-integer nonlinear model on SCIP",
        _imported("search_free.scip"),
        accuracy=1e-4,
        max_devices=50,
        extra=("pyscipopt", "scip"),
    ),
    *(
        Solver(
            name,
            what,
            _imported("paper.baselines", name.replace("-", "_")),
            "baseline",
            max_devices=most,
        )
        for name, (what, most) in _BASELINES.items()
    ),
]
BUILT_IN = {solver.name: solver for solver in _BUILT_IN}
# Found by name, for studies and benchmarks, but too coarse to take part in `compare` unasked.
_UNLISTED = [
    Solver("exhaustive", "the paper's exhaustive search", _imported("paper.exhaustive")),
    Solver(
        "exhaustive-plain",
        "the paper's exhaustive search, in plain Python",
        _imported("paper.plain_search"),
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
