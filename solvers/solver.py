"""What a solver declares about itself."""

import functools
import importlib
import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ..basics.errors import InputError, listed

SolverFunction = Callable[..., Any]
Loader = Callable[[], SolverFunction]


class ModelMethod(NamedTuple):
    """How a solver works on a user's model: the modelling language, and `grid` or `bounded`."""

    language: str
    method: str


@dataclass(frozen=True)
class Solver:
    """A named way to find an answer.

    Attributes:
        load: imports the solver and returns its function, whose keywords are its options.
        role: a `baseline` makes no claim to be optimal. Nor does a `blind` solver, which solves
            the paper's problem while its answer is evaluated under a variant. When
            `assert_optimal` is given a `blind` solver, it changes the role to `tested`, so that an
            answer that is not optimal under the variant fails the test.
        accuracy: the gap that its numerical method accounts for, if above the default tolerance.
        max_devices: the group size past which comparisons skip it.
        load_many: like `load`, for a function that takes a list of instances at once.
        load_compiled: the same for one that solves a whole batch on threads, without the GIL.
        search: how it solves a user's model, if it can.
        warm_up: pays for imports and compilation before the clock starts. It is given the solver,
            an instance and the options.
        is_quick: whether 200 instances of the paper's size take at most a few seconds.
        is_registered: whether `jotrd solvers` lists it.
        is_found_by_name: whether another process can find it, which it cannot for a function.
        is_compared_blind: whether a variant's comparison includes it by default.
        circuit_power: what it does about q_i.
        misses_kinks: whether it is known to miss an optimum at a kink.
        load_cases: like `load`, for a function that lists the cases that it chooses among.
    """

    name: str
    summary: str
    load: Loader
    role: Literal["optimiser", "baseline", "user", "blind", "tested"] = "optimiser"
    accuracy: float = 0.0
    max_devices: int | None = None
    load_many: Loader | None = None
    load_compiled: Loader | None = None
    search: ModelMethod | None = None
    warm_up: Callable[["Solver", Any, Mapping[str, Any]], object] | None = None
    is_quick: bool = False
    is_registered: bool = False
    is_found_by_name: bool = True
    is_compared_blind: bool = False
    circuit_power: Literal["kept", "ignored", "unsupported"] = "kept"
    misses_kinks: bool = False
    load_cases: Loader | None = None

    @functools.cached_property
    def function(self) -> SolverFunction:
        """The loaded function."""
        return self.load()

    @functools.cached_property
    def options(self) -> list[str]:
        """The names of the keywords that it takes."""
        parameters = inspect.signature(self.function).parameters.values()
        named = [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
        return [name for name in named if name != "parameters"]  # Those come from the model.


SolverLike = str | os.PathLike[str] | Callable[..., Any] | Solver


def imported(module: str, function: str = "solve") -> Callable[[], Any]:
    """A `load` for a function of a module in this folder."""
    return lambda: getattr(importlib.import_module(f"jotrd.solvers.{module}"), function)


def check_options(options: Iterable[str], solvers: Sequence[Solver]) -> None:
    """Refuse an option that none of the solvers takes."""
    for option in options:
        if not any(option in solver.options for solver in solvers):
            known = sorted({name for solver in solvers for name in solver.options})
            raise InputError(
                f"{option!r} is not an option of {listed(solver.name for solver in solvers)}; "
                + (f"the options are {listed(known)}" if known else "there are none")
            )


def options_for(solver: Solver, options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `options` that the solver takes."""
    return {name: value for name, value in options.items() if name in solver.options}
