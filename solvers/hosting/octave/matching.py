"""Matching a function's arguments to an instance's values, and its outputs to the variables."""

import difflib
import functools
import logging
from collections.abc import Mapping, Sequence
from typing import Any

from ....basics.errors import InputError, NoPlanError, SolverError, listed
from ....basics.matlab_values import is_empty
from ..calling import AT_HINT, Question
from .function_file import FunctionFile

_IGNORED = "~"


def arguments_for(
    function: FunctionFile, question: Question, parameters: Mapping[str, Any]
) -> list[Any]:
    """Each argument's value by its name.

    If no argument names a value of the instance, the first unknown one gets a struct of them all.
    """
    own_values = question.values(question.instance)
    sendable = {name: value for name, value in parameters.items() if not callable(value)}
    everything = {**own_values, **sendable, **question.extra}
    known = {**everything, _IGNORED: None}
    names = [name for name in function.arguments if name != "varargin"] or function.arguments
    unknown = [name for name in names if name not in known]
    takes_struct = bool(unknown) and own_values.keys().isdisjoint(names)
    if takes_struct:
        known[unknown[0]] = everything
    while function.has_optional_arguments and names and names[-1] not in known:
        names = names[:-1]

    if missing := [name for name in names if name not in known]:
        is_a_variable = missing[0] in question.variables(question.instance)
        wrong = missing if is_a_variable else [name for name in unknown if name in names]
        raise InputError(
            f"{function.label}: there is no value named {listed(wrong)}. Name each argument "
            f"after one of {listed(everything, 40)}, or take a single struct of them all"
            + (f"; {AT_HINT}" if is_a_variable else "")
        )
    if not takes_struct and (unused := [name for name in question.extra if name not in names]):
        raise InputError(f"{function.label}: with --at, it needs an argument named {unused[0]}")
    return [known[name] for name in names]


def output_count(function: FunctionFile, variables: Sequence[str]) -> int:
    """How many outputs to ask for. Those after the last variable may be unset, or costly."""
    places = [place for place, name in enumerate(function.outputs, 1) if name in variables]
    return max(places, default=len(_named_outputs(function)))


def variables_in(
    function: FunctionFile, outputs: Sequence[Any], variables: Sequence[str], is_inner: bool
) -> Any:
    """The variables among the outputs, or else among the fields of those that are structs.

    At a fixed outer scalar (`is_inner`), a lone array is passed on as a Python function's is.
    """
    names = _named_outputs(function)
    given = dict(zip(names, outputs, strict=False))
    if given.keys().isdisjoint(variables):
        if structs := [output for output in outputs if isinstance(output, Mapping) and output]:
            given = {name: value for struct in structs[::-1] for name, value in struct.items()}
        elif len(names) == 1 and is_inner and not is_empty(outputs[0]):
            return outputs[0]
        elif len(names) == len(variables) == 1:
            given = {variables[0]: outputs[0]}

    found = {name: value for name, value in given.items() if name in variables}
    if any(map(is_empty, found.values() if found else outputs[:1])):
        raise NoPlanError("it returned [], which says that nothing is feasible")
    if not found:
        raise SolverError(
            f"it returned {listed(given)}; name its outputs, or the fields of one struct, after "
            f"the variables: {listed(variables)}"
        )
    ignored = tuple(name for name in dict.fromkeys([*given, *names]) if name not in found)
    _warn_of_misspellings(function.label, ignored, tuple(v for v in variables if v not in found))
    return found


@functools.cache  # Once, and not for each instance.
def _warn_of_misspellings(label: str, ignored: tuple[str, ...], left_out: tuple[str, ...]) -> None:
    """A model chooses the best value of a variable that is left out, so a wrong one would pass."""
    by_lower_case = {name.lower(): name for name in left_out}
    for name in ignored:
        for nearest in difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.75):
            logging.getLogger("jotrd").warning(
                "%s: its output %s is not a variable, so it is not tested; did you mean %s?",
                label,
                name,
                by_lower_case[nearest],
            )


def _named_outputs(function: FunctionFile) -> list[str]:
    return [name for name in function.outputs if name != "varargout"] or function.outputs
