"""What a solver declares about itself, and what it becomes under a model."""

import functools
import importlib
import importlib.metadata
import importlib.util
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from ..basics.errors import InputError
from ..formulations.engine.model import Model
from ..formulations.models import LANGUAGES
from ..formulations.plans.plan import Proposal
from ..scenarios.scenario import Scenario

SolverFunction = Callable[..., Proposal]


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
        search = imported("model_search.searches", self.name.partition("-")[2])
        return replace(
            self,
            load=lambda: functools.partial(search(), model, language),
            load_many=None,
            model=model,
        )


def imported(module: str, function: str = "solve") -> Callable[[], Any]:
    """A `load` for a function of a module in this folder."""
    return lambda: getattr(importlib.import_module(f"jotrd.solvers.{module}"), function)
