"""Which parts of the installed CVXPY no small model uses. They are found by introspection."""

import importlib
import inspect
import pkgutil

import cvxpy as cp

from .catalogue import can_be_built, candidates, uses

_PACKAGES = ("cvxpy.atoms", "cvxpy.constraints", "cvxpy.transforms")
_ONLY_MADE_BY_COMPILING = {"SvecPSD", "SymbolicQuadForm"}


def not_covered():
    """The names of the functions, classes and attributes that the catalogue lacks."""
    firsts = [next(filter(can_be_built, candidates(*use)), None) for use in uses()]
    covered = set(_ONLY_MADE_BY_COMPILING)
    for case in filter(None, firsts):
        problem = case.build()
        covered |= {case.name.partition(",")[0], *classes_in(problem.objective)}
        covered.update(*map(classes_in, problem.constraints))
    unbuilt = {name for (_, name), first in zip(uses(), firsts, strict=True) if first is None}
    return sorted({*_functions(), *_classes(), *cp.Variable().attributes} - covered | unbuilt)


def classes_in(part):
    """The names of the classes in an expression, and of their base classes."""
    arguments = getattr(part, "args", ())
    return {each.__name__ for each in type(part).__mro__}.union(*map(classes_in, arguments))


def _is_ours_to_cover(thing):
    return getattr(thing, "__module__", "").startswith(_PACKAGES)


def _functions():
    for module in (cp, cp.logic, cp.nlp):
        for name, function in inspect.getmembers(module, inspect.isfunction):
            if _is_ours_to_cover(function):
                yield name


def _classes():
    for package in map(importlib.import_module, _PACKAGES):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    pending = [cp.Expression, cp.Constraint]
    while pending:
        pending += (kind := pending.pop()).__subclasses__()
        if _is_ours_to_cover(kind) and not inspect.isabstract(kind):
            yield kind.__name__
