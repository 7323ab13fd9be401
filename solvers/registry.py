"""Every solver by name. Nothing heavy is imported here."""

import functools
import importlib.metadata
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..basics.errors import InputError, unknown
from ..formulations.models import SHIPPED, shipped_module
from .offloading.built_in import BUILT_IN, UNLISTED
from .solver import Solver, SolverFunction, SolverLike

ENTRY_POINT_GROUP = "jotrd.solvers"


def _start_its_process(solver: Solver, _: object, options: Mapping[str, Any]) -> None:
    isolated: Any = solver.function
    isolated.start(**options)


def _is_matlab_file(target: str) -> bool:
    return target.endswith(".m")


def _isolated(name: str, target: str, *, is_registered: bool = False) -> Solver:
    def load() -> SolverFunction:
        if _is_matlab_file(target):
            from .hosting.octave.function import OctaveFunction

            return OctaveFunction(target)
        from .hosting.in_subprocess import IsolatedFunction

        return IsolatedFunction(target)

    summary = f"your own: {target}"
    return Solver(
        name, summary, load, "user", warm_up=_start_its_process, is_registered=is_registered
    )


@functools.cache
def registered() -> dict[str, Solver]:
    """The built-in solvers, then those of installed packages' entry points."""
    points = importlib.metadata.entry_points(group=ENTRY_POINT_GROUP)
    plugged = {each.name: _isolated(each.name, each.value, is_registered=True) for each in points}
    return BUILT_IN | {name: plugged[name] for name in sorted(plugged) if name not in BUILT_IN}


def find(solver: SolverLike, choices: Iterable[str] | None = None) -> Solver:
    """A solver from its name, `file.py:function`, `module:function`, `file.m` or a function.

    A shipped model's name may stand for the file. `choices` are offered for an unknown name.
    """
    if isinstance(solver, Solver):
        return solver
    if callable(solver):
        from .hosting.in_thread import in_thread

        name = getattr(solver, "__name__", type(solver).__name__)
        return Solver(name, "your own", lambda: in_thread(solver), "user", is_found_by_name=False)
    if isinstance(solver, os.PathLike):
        return find(os.fspath(solver), choices)
    if not isinstance(solver, str):
        raise TypeError(f"a solver is a name or a function, not {type(solver).__name__}")
    if solver in BUILT_IN:
        return BUILT_IN[solver]
    for unlisted in UNLISTED:
        if solver == unlisted.name:
            return unlisted
    if solver in registered():
        return registered()[solver]
    if _is_matlab_file(solver):
        if not Path(solver).is_file():
            raise InputError(f"{solver}: no such solver file")
        return _isolated(solver, solver)
    source, colon, function = solver.rpartition(":")
    if _is_matlab_file(source) and Path(source).is_file():
        raise InputError(f"{solver}: name only the file, as its first function is the one called")
    if solver.endswith(".py"):
        raise InputError(f"{solver}: name the function too, as in {solver}:my_function")
    if not colon:
        raise unknown("solver", solver, choices or registered())
    if source in SHIPPED:
        return _of_a_shipped_model(source, function)
    if source.endswith(".py") and not Path(source).is_file():
        raise InputError(f"{source}: no such solver file")
    return _isolated(solver, solver)


def _of_a_shipped_model(model: str, name: str) -> Solver:
    """Our own code needs no process of its own."""
    function = getattr(shipped_module(model), name, None)
    if not callable(function):
        raise InputError(f"{model}: it has no function {name!r}")
    return replace(find(function), name=f"{model}:{name}", is_found_by_name=True)
