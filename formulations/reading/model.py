"""A model: the functions of a file, with values for their parameters."""

import contextlib
import copy
import functools
import inspect
import os
import sys
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any, Self

import numpy as np

from ...basics.atomic import PathLike
from ...basics.errors import InputError, listed, unknown
from ...basics.user_files import import_file
from ..models import LANGUAGES, SHIPPED, shipped_module
from .arguments import Arguments
from .faults import Function, ModelError, place_of, raised, running, working_folder, working_in
from .rules import OwnDataRules, Rules

Instance = Any  # A dict of own data, or whatever the model's rules take.
Source = PathLike | Function | ModuleType | SimpleNamespace

_MODEL_FUNCTIONS = {language: f"{language}_model" for language in LANGUAGES}


class LoadedModel:
    """The functions of a model, found and checked. `Model` is its public form."""

    _rules_without_own_data: type[Rules]

    def __init__(self, source: Source, /, **parameters: Any) -> None:
        self._source: Any = source
        self._namespace: Any = source
        self._folder: str | None = None
        is_lone_function = False
        if isinstance(source, str | os.PathLike):
            self.name = os.fspath(source)
            is_shipped = isinstance(source, str) and source in SHIPPED
            self._source = self.name if is_shipped else str(Path(source).absolute())
            if is_shipped:
                self._namespace = shipped_module(self.name)
            else:
                self._namespace, self._folder = _imported(self.name)
        elif callable(source) or isinstance(source, ModuleType | SimpleNamespace):
            self.name = getattr(source, "__name__", type(source).__name__)
            has_functions = any(hasattr(source, each) for each in _MODEL_FUNCTIONS.values())
            is_lone_function = callable(source) and not has_functions
        else:
            raise TypeError(f"a model is a name, a file or a function, not {type(source).__name__}")

        has_own_data = not is_lone_function and hasattr(self._namespace, "random_data")
        self._rules = OwnDataRules if has_own_data else self._rules_without_own_data
        self._functions = {"unknown": self._source} if is_lone_function else self._found()
        self._arguments = self._checked(parameters)
        if is_lone_function:
            self._functions = {self._language_of(self._source): self._source}
        self.outer_scalar = self._rules.scalar_name or self._outer_scalar()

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

    def replace(self, **changes: Any) -> Self:
        """The same model with some parameters changed."""
        changed = copy.copy(self)
        changed._arguments = self._checked(self._arguments.given | changes)
        return changed

    def __repr__(self) -> str:
        given = "".join(f", {key}={value!r}" for key, value in self._arguments.given.items())
        return f"Model({self.name!r}{given})"

    def __copy__(self) -> Self:
        same = object.__new__(type(self))
        vars(same).update(vars(self))
        return same

    def __reduce__(self) -> tuple[Any, ...]:
        return _reloaded, (type(self), self._source, self._arguments.given), {"name": self.name}

    def _found(self) -> dict[str, Function]:
        """The functions that the engine calls: by language, and the others by their names."""
        names = _MODEL_FUNCTIONS | {name: name for name in self._rules.optional_functions}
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
            return Arguments(self._functions.values(), given, self._rules.parameter_value)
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
        trial = self._rules.trial_instance(size)
        try:
            with running(self.name, function):
                built = function(trial, 1.0, **self._arguments.of(function, trial))
        except ModelError:  # It may well suit only the user's own instance.
            names = getattr(getattr(function, "__code__", None), "co_names", ())
            return "pyomo" if {"ConcreteModel", "Constraint", "pyomo_model"} & {*names} else "cvxpy"
        if language := language_of(built):
            return language
        raise ModelError(
            f"{place_of(self.name, function)}: it returned {type(built).__name__}, not a "
            "cvxpy.Problem or a Pyomo ConcreteModel"
        )


def language_of(built: object) -> str | None:
    """The language that an object belongs to, if any."""
    packages = {kind.__module__.partition(".")[0] for kind in type(built).__mro__}
    return next((language for language in LANGUAGES if language in packages), None)


def function_of(model: LoadedModel, name: str) -> Function | None:
    """Any function of the model's file, such as `closed_form`."""
    function = getattr(model._namespace, name, None)
    return function if callable(function) else None


def rules_of(model: LoadedModel, instance: Instance) -> Rules:
    """What the model's kind of problem adds to it, on this instance."""
    return model._rules(instance, functools.partial(_checked_result, model, instance))


def _checked_result(model: LoadedModel, instance: Instance, part: str, check: Function) -> Any:
    if not defines(model, part):
        return None
    with running_part(model, part):
        return check(call(model, part, instance))


def solver_parameters(model: LoadedModel, instance: Instance) -> dict[str, Any]:
    """The model's parameters, as a user's solver may be given them."""
    value_of = model._rules.parameter_value
    return {name: value_of(name, value, instance) for name, value in model.parameters.items()}


def defines(model: LoadedModel, part: str) -> bool:
    """Whether the model has one of its optional functions, such as `search_range`."""
    return part in model._functions


def call(model: LoadedModel, part: str, first: Any, *others: Any) -> Any:
    """Call one of the model's functions with its parameters. Do this inside `running_part`."""
    function = model._functions[part]
    first = dict(first) if isinstance(first, dict) else first  # The function may change it.
    return function(first, *others, **model._arguments.of(function, first))


def running_part(
    model: LoadedModel, part: str, when: str = "", *, may_overflow: bool = False
) -> contextlib.AbstractContextManager[list[str]]:
    """`running`, for one of the model's functions."""
    function = model._functions[part]
    return running(model.name, function, when, may_overflow=may_overflow, folder=model._folder)


def fault(model: LoadedModel, part: str, cause: str) -> ModelError:
    """The error for a fault in one of the model's functions."""
    return ModelError(f"{place_of(model.name, model._functions[part])}: {cause}")


def _reloaded(kind: type[LoadedModel], source: Source, given: dict[str, Any]) -> LoadedModel:
    return kind(source, **given)


def _imported(name: str) -> tuple[ModuleType, str | None]:
    """The file's module, and the folder that it changed to, where its functions expect to run."""
    if not Path(name).is_file():
        is_file_name = Path(name).suffix or len(Path(name).parts) > 1
        missing = f"{name}: no such model file" if is_file_name else unknown("model", name, SHIPPED)
        raise ModelError(str(missing))
    try:
        with working_in(None), contextlib.redirect_stdout(sys.stderr):
            before, module = working_folder(), import_file(name)
            return module, None if working_folder() == before else working_folder()
    except (Exception, SystemExit) as error:
        raise raised(name, str(Path(name).resolve()), error, "") from None
