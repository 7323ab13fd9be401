"""A model's parameters: the keyword-only arguments of its functions, and the values given."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ...basics.errors import InputError, shown, unknown
from ...basics.given_arrays import labels_of, refuse_masked

_NONE = inspect.Parameter.empty


class Arguments:
    """Checked values for some functions' parameters. `given` has those that the user set."""

    def __init__(
        self,
        functions: Iterable[Callable[..., Any]],
        given: dict[str, Any],
        value_of: Callable[[str, Any, Any], Any],
    ) -> None:
        self._value_of = value_of
        self._declared = {id(function): _declared(function) for function in functions}
        known = {name: each for own in self._declared.values() for name, each in own.items()}
        for name in given:
            if not known:
                raise InputError(f"it has no parameters, so {name!r} cannot be set")
            if name not in known:
                raise unknown("parameter", name, known)
        self.given = {name: _checked(known[name], value) for name, value in given.items()}
        self.values = {
            name: None if each.default is _NONE else each.default for name, each in known.items()
        } | self.given

    def of(self, function: Callable[..., Any], instance: object) -> dict[str, Any]:
        """The keywords for one function. It keeps its own defaults."""
        own = self._declared[id(function)]
        for name in own.keys() - self.given.keys():
            if own[name].default is _NONE:
                raise InputError(f"the parameter {name} has no default, so it must be set")
        return {
            k: self._value_of(k, value, instance) for k, value in self.given.items() if k in own
        }


def _declared(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    parameters = inspect.signature(function).parameters
    return {name: each for name, each in parameters.items() if each.kind is each.KEYWORD_ONLY}


def _kind(value: Any) -> str | None:
    if isinstance(value, str):
        return "text"
    if isinstance(value, bool | np.bool_):
        return "true or false"
    try:
        numbers = np.asarray(value)
    except ValueError:
        return None
    is_fit = numbers.dtype.kind in "iuf" and numbers.ndim < 2 and not np.isnan(numbers).any()
    return "a number or a list of numbers" if is_fit else None


def _checked(parameter: inspect.Parameter, value: Any) -> Any:
    """The default shows what kind of value a parameter takes; the annotation `int` narrows it."""
    name, wanted = parameter.name, _kind(parameter.default)
    if value is None and parameter.default is None:
        return None
    refuse_masked(name, value)
    if _kind(value) is None or wanted not in (None, _kind(value)):
        wanted = wanted or "a number, a list of numbers, text, or true or false"
        raise InputError(f"{name} must be {wanted}, not {shown(value)}")
    if parameter.annotation in (int, "int"):
        if np.ndim(value) or isinstance(value, str) or value % 1:
            raise InputError(f"{name} must be a whole number, not {shown(value)}")
        return int(value)
    return np.array(value) if np.ndim(value) and not labels_of(value) else value
