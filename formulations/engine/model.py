"""A model: a file's functions with their parameters, which state the problem at any duration."""

import contextlib
import copy
import importlib
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...basics.atomic import PathLike
from ...basics.errors import InputError, unknown
from ...basics.user_files import import_file
from ...scenarios.parameters import Floats
from ...scenarios.scenario import Scenario
from ..models import LANGUAGES, SHIPPED, shipped_module
from .arguments import Arguments
from .faults import Function, ModelError, place_of, raised, running

if TYPE_CHECKING:
    from .statement import Statement

_MOST_DURATIONS = 100_000


class Model:
    """A variant of the problem, in CVXPY or Pyomo: a shipped name, a file, or one such function.

        Model("fair-share", max_share=0.3)

    Attributes:
        name: the shipped name, the file as it was given, or the function's name.
        languages: `pyomo`, `cvxpy` or both; the first is the default.
        parameters: the value of each parameter, defaults included.
    """

    def __init__(self, source: PathLike | Function, /, **parameters: Any) -> None:
        self._source: str | Function
        if callable(source):
            self._source, self.name = source, getattr(source, "__name__", type(source).__name__)
            self._functions = {"unknown": source}
        elif isinstance(source, str | os.PathLike):
            self.name = os.fspath(source)
            is_shipped = isinstance(source, str) and source in SHIPPED
            self._source = self.name if is_shipped else str(Path(source).absolute())
            self._functions = _functions_of(self.name, is_shipped)
        else:
            raise TypeError(f"a model is a name, a file or a function, not {type(source).__name__}")
        self._arguments = self._checked(parameters)
        if callable(source):
            self._functions = {self._language_of(source): source}

    @property
    def languages(self) -> tuple[str, ...]:
        """Those in which the model is stated."""
        return tuple(language for language in LANGUAGES if language in self._functions)

    @property
    def parameters(self) -> dict[str, Any]:
        """The value of each parameter."""
        return self._arguments.values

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

    def _checked(self, given: dict[str, Any]) -> Arguments:
        try:
            return Arguments(self._functions.values(), given)
        except InputError as error:
            raise ModelError(f"{self.name}: {error}") from None

    def _language_of(self, function: Function) -> str:
        """A lone function shows its language by its name, or else by what it returns."""
        if (named := self.name.removesuffix("_model")) in LANGUAGES:
            return named
        size = max([2, *(np.size(value) for value in self.parameters.values())])
        sample = Scenario(bs_gain=[1e-5] * size, worst_d2d_gain=1e-3, noise_w=1e-6)
        with running(self.name, function, "on a trial scenario"):
            built = function(sample, 1.0, **self._arguments.of(function, sample))
        packages = {kind.__module__.partition(".")[0] for kind in type(built).__mro__}
        for language in packages.intersection(LANGUAGES):
            return language
        raise ModelError(
            f"{place_of(self.name, function)}: it returned {type(built).__name__}, not a "
            "cvxpy.Problem or a Pyomo ConcreteModel"
        )


ModelLike = Model | PathLike | Function


def as_model(model: ModelLike | None) -> Model | None:
    """Whatever a `model` argument was given, as a `Model`."""
    return model if model is None or isinstance(model, Model) else Model(model)


def statement_at(
    model: Model, language: str, scenario: Scenario, duration_s: float
) -> "Statement | None":
    """The model at one duration, as matrices; None if its numbers overflow there."""
    from .statement import finite

    function = model._functions[language]
    reader = importlib.import_module(f"{__package__}.from_{language}")
    with running(model.name, function, f"at duration_s = {duration_s:.6g}"):
        arguments = model._arguments.of(function, scenario)
        stated: Statement = reader.statement(function(scenario, duration_s, **arguments), scenario)
        program = finite(stated.program)
        return stated._replace(program=program) if program else None
    return None


def allowed_durations(model: Model, scenario: Scenario) -> Floats | None:
    """The only durations that the model allows, in order; None if it allows any."""
    if (function := model._functions.get("durations")) is None:
        return None
    listed: Any = ()
    with running(model.name, function, ""):
        listed = function(scenario, **model._arguments.of(function, scenario))
        listed = np.asarray(listed if np.ndim(listed) or np.isscalar(listed) else list(listed))
    if listed.dtype.kind not in "iuf" or listed.size > _MOST_DURATIONS or not np.all(listed > 0):
        raise fault(model, "durations", f"it must list up to {_MOST_DURATIONS:,} times above zero")
    return np.unique(listed.astype(np.float64))


def fault(model: Model, part: str, cause: str) -> ModelError:
    """The error for a fault in the model's function for one language, or in `durations`."""
    return ModelError(f"{place_of(model.name, model._functions[part])}: {cause}")


def _reloaded(source: str | Function, given: dict[str, Any]) -> Model:
    return Model(source, **given)


def _functions_of(name: str, is_shipped: bool) -> dict[str, Function]:
    if is_shipped:
        module = shipped_module(name)
    elif not Path(name).is_file():
        is_file_name = Path(name).suffix or len(Path(name).parts) > 1
        missing = f"{name}: no such model file" if is_file_name else unknown("model", name, SHIPPED)
        raise ModelError(str(missing))
    else:
        try:
            with contextlib.redirect_stdout(sys.stderr):
                module = import_file(name)
        except (Exception, SystemExit) as error:
            raise raised(name, str(Path(name).resolve()), error, "") from None
    names = {language: f"{language}_model" for language in LANGUAGES} | {"durations": "durations"}
    found = {key: getattr(module, each) for key, each in names.items() if hasattr(module, each)}
    if not found.keys() & LANGUAGES:
        raise ModelError(f"{name}: it defines neither cvxpy_model nor pyomo_model")
    for key, function in found.items():
        if not callable(function):
            raise ModelError(f"{name}: {names[key]} must be a function")
    return found
