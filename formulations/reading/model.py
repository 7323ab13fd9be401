"""A model: the functions of a file, with values for their parameters."""

import contextlib
import copy
import inspect
import os
import sys
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from ...basics.atomic import PathLike
from ...basics.data_files import Data
from ...basics.errors import InputError, listed, unknown
from ...basics.user_files import import_file
from ..models import LANGUAGES, SHIPPED, shipped_module
from ..offloading.scenarios.scenario import Scenario
from .arguments import Arguments, for_instance
from .faults import Function, ModelError, place_of, raised, running

Instance = Scenario | Data
Source = PathLike | Function | ModuleType | SimpleNamespace

_MODEL_FUNCTIONS = {language: f"{language}_model" for language in LANGUAGES}
_OF_A_VARIANT = ("durations",)
_OF_OWN_DATA = ("random_data", "search_range", "is_valid")


class Model:
    """A problem written in CVXPY or Pyomo: a variant of the paper's, or one with its own data.

    Args:
        source: the name of a shipped model, or a Python file. In a notebook it may also be one
            function that builds a variant, or a class or namespace with the functions of a file.
        **parameters: values for the keyword-only arguments of those functions.

    Attributes:
        name: the shipped name, the file as it was given, or the function's name.
        outer_scalar: the name of the number that is searched outside the convex model, which is
            `duration_s` for a variant. None if there is no such number.

    Raises:
        InputError: the file cannot be loaded, or a parameter is unknown or of the wrong kind.

    Examples:
        >>> model = jotrd.Model("fair-share", max_share=0.3)
        >>> model.languages
        ('pyomo', 'cvxpy')
        >>> model.replace(max_share=0.4).parameters
        {'max_share': 0.4}
    """

    def __init__(self, source: Source, /, **parameters: Any) -> None:
        self._source: Any = source
        self._namespace: Any = source
        is_lone_function = False
        if isinstance(source, str | os.PathLike):
            self.name = os.fspath(source)
            is_shipped = isinstance(source, str) and source in SHIPPED
            self._source = self.name if is_shipped else str(Path(source).absolute())
            self._namespace = shipped_module(self.name) if is_shipped else _imported(self.name)
        elif callable(source) or isinstance(source, ModuleType | SimpleNamespace):
            self.name = getattr(source, "__name__", type(source).__name__)
            has_functions = any(hasattr(source, each) for each in _MODEL_FUNCTIONS.values())
            is_lone_function = callable(source) and not has_functions
        else:
            raise TypeError(f"a model is a name, a file or a function, not {type(source).__name__}")

        self._functions = {"unknown": self._source} if is_lone_function else self._found()
        self._arguments = self._checked(parameters)
        if is_lone_function:
            self._functions = {self._language_of(self._source): self._source}
        self.outer_scalar = self._outer_scalar() if self.has_own_data else "duration_s"

    @property
    def languages(self) -> tuple[str, ...]:
        """`pyomo`, `cvxpy` or both. The first is the default."""
        return tuple(language for language in LANGUAGES if language in self._functions)

    @property
    def parameters(self) -> dict[str, Any]:
        """The value of each parameter, defaults included."""
        return self._arguments.values

    @property
    def has_own_data(self) -> bool:
        """Whether it defines `random_data`, and so takes a dict in place of a scenario."""
        return "random_data" in self._functions

    def replace(self, **changes: Any) -> "Model":
        """The same model with some parameters changed."""
        changed = copy.copy(self)
        changed._arguments = self._checked(self._arguments.given | changes)
        return changed

    def __repr__(self) -> str:
        given = "".join(f", {key}={value!r}" for key, value in self._arguments.given.items())
        return f"Model({self.name!r}{given})"

    def __copy__(self) -> "Model":
        same = object.__new__(Model)
        vars(same).update(vars(self))
        return same

    def __reduce__(self) -> tuple[Any, ...]:
        return _reloaded, (self._source, self._arguments.given), {"name": self.name}

    def _found(self) -> dict[str, Function]:
        """The functions that the engine calls: by language, and the others by their names."""
        others = _OF_OWN_DATA if hasattr(self._namespace, "random_data") else _OF_A_VARIANT
        names = _MODEL_FUNCTIONS | {name: name for name in others}
        found = {key: getattr(self._namespace, name, None) for key, name in names.items()}
        functions = {key: function for key, function in found.items() if function is not None}
        if not functions.keys() & LANGUAGES:
            raise ModelError(f"{self.name}: it defines neither cvxpy_model nor pyomo_model")
        for key, function in functions.items():
            if not callable(function):
                raise ModelError(f"{self.name}: {names[key]} must be a function")
        return functions

    def _checked(self, given: dict[str, Any]) -> Arguments:
        try:
            return Arguments(self._functions.values(), given)
        except InputError as error:
            raise ModelError(f"{self.name}: {error}") from None

    def _outer_scalar(self) -> str | None:
        """The name of the second argument, which a model has exactly if it has a search range."""
        has_range, names = "search_range" in self._functions, set()
        for language in self.languages:
            parameters = list(inspect.signature(self._functions[language]).parameters.values())[1:]
            positional = [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
            required = [each.name for each in positional if each.default is each.empty]
            if len(required) > 1:
                cause = f"it takes {listed(required)}, but at most one outer scalar can be searched"
            elif required and not has_range:
                cause = f"it takes {required[0]}, so the file must define search_range(data)"
            elif has_range and not positional:
                cause = "the file defines search_range, so this must take the outer scalar too"
            else:
                names.add(positional[0].name if has_range else None)
                continue
            raise fault(self, language, cause)
        if len(names) > 1:
            raise fault(self, "cvxpy", "its outer scalar must have the same name as pyomo_model's")
        return names.pop()

    def _language_of(self, function: Function) -> str:
        """A lone function shows its language by its name, its result, or the modules that it uses.

        The answer only names the solvers. Each build is read in the language that it has.
        """
        if (named := self.name.removesuffix("_model")) in LANGUAGES:
            return named
        size = max([2, *(np.size(value) for value in self.parameters.values())])
        trial = Scenario(bs_gain=[1e-5] * size, worst_d2d_gain=1e-3, noise_w=1e-6)
        try:
            with running(self.name, function):
                built = function(trial, 1.0, **self._arguments.of(function, trial))
        except ModelError:  # It may well suit only the user's own scenario.
            names = getattr(getattr(function, "__code__", None), "co_names", ())
            return "pyomo" if {"ConcreteModel", "Constraint", "pyomo_model"} & {*names} else "cvxpy"
        if language := language_of(built):
            return language
        raise ModelError(
            f"{place_of(self.name, function)}: it returned {type(built).__name__}, not a "
            "cvxpy.Problem or a Pyomo ConcreteModel"
        )


ModelLike = Model | Source


def as_model(model: ModelLike | None) -> Model | None:
    """Whatever a `model` argument was given, as a `Model`."""
    return model if model is None or isinstance(model, Model) else Model(model)


def language_of(built: object) -> str | None:
    """The language that an object belongs to, if any."""
    packages = {kind.__module__.partition(".")[0] for kind in type(built).__mro__}
    return next((language for language in LANGUAGES if language in packages), None)


def function_of(model: Model, name: str) -> Function | None:
    """Any function of the model's file, such as `closed_form`."""
    function = getattr(model._namespace, name, None)
    return function if callable(function) else None


def solver_parameters(model: Model, instance: Instance) -> dict[str, Any]:
    """The model's parameters, as a user's solver may be given them."""
    return {name: for_instance(name, value, instance) for name, value in model.parameters.items()}


def defines(model: Model, part: str) -> bool:
    """Whether the model has one of its optional functions, such as `search_range`."""
    return part in model._functions


def call(model: Model, part: str, first: Any, *others: Any) -> Any:
    """Call one of the model's functions with its parameters. Do this inside `running_part`."""
    function = model._functions[part]
    first = dict(first) if isinstance(first, dict) else first  # The function may change it.
    return function(first, *others, **model._arguments.of(function, first))


def running_part(
    model: Model, part: str, when: str = "", *, may_overflow: bool = False
) -> contextlib.AbstractContextManager[list[str]]:
    """`running`, for one of the model's functions."""
    return running(model.name, model._functions[part], when, may_overflow=may_overflow)


def fault(model: Model, part: str, cause: str) -> ModelError:
    """The error for a fault in one of the model's functions."""
    return ModelError(f"{place_of(model.name, model._functions[part])}: {cause}")


def _reloaded(source: Source, given: dict[str, Any]) -> Model:
    return Model(source, **given)


def _imported(name: str) -> ModuleType:
    if not Path(name).is_file():
        is_file_name = Path(name).suffix or len(Path(name).parts) > 1
        missing = f"{name}: no such model file" if is_file_name else unknown("model", name, SHIPPED)
        raise ModelError(str(missing))
    try:
        with contextlib.redirect_stdout(sys.stderr):
            return import_file(name)
    except (Exception, SystemExit) as error:
        raise raised(name, str(Path(name).resolve()), error, "") from None
