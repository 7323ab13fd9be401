"""Fitting the names, shapes and numbers of an answer to the variables of a model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import listed, shown
from ...formulations.answers import AnswerError, as_numbers
from ...formulations.reading.built import Variable
from ...formulations.reading.formulation import Build
from ...formulations.reading.model import LoadedModel


def scalar_of(model: LoadedModel, values: Mapping[str, Any]) -> float | None:
    """The answer's outer scalar; None if the model has none."""
    name = model.outer_scalar
    if name is None:
        return None
    if name not in values:
        raise AnswerError(f"{name} is missing; it is the outer scalar, which an answer must give")
    return float(_fitted(name, values[name], Variable(name, np.array(0))))


def refuse_unknown_names(model: LoadedModel, given: Mapping[str, Any], builds: list[Build]) -> None:
    """Every name must be that of a variable in one of the languages."""
    known = {name: variable for build in builds for name, variable in build.named.items()}
    if wrong := [shown(name) for name in given if name not in known]:
        right = [model.outer_scalar] if model.outer_scalar else []
        right += [f"{name} {_shape_in_words(known[name].columns.shape)}" for name in known]
        hint = ""
        if any(each.name is None for build in builds for each in build.model.variables):
            hint = ". A variable can be given only if it has a name in the model"
        raise AnswerError(f"the model has no variable {wrong[0]}; it has {listed(right)}{hint}")


def _shape_in_words(shape: tuple[int, ...]) -> str:
    return f"of shape {shape}" if shape else "(one number)"


def _fitted(name: str, value: Any, variable: Variable) -> Any:
    """The value as an array of the variable's shape. A row or a column will do for a vector."""
    array = as_numbers(name, value)
    if array.dtype.kind == "c" and variable.imaginary is None:
        raise AnswerError(f"{name} must hold real numbers, not {shown(value)}")
    shape = variable.columns.shape
    is_list = array.shape != shape and array.squeeze().shape == (variable.columns.size,)
    if is_list and variable.flat is not None:
        by_column = dict(zip(variable.flat.tolist(), array.flat, strict=True))
        array = np.reshape([by_column[each] for each in variable.columns.flat], shape)
    if array.squeeze().shape != variable.columns.squeeze().shape:
        wanted = f"have shape {shape}" if shape else "be one number"
        raise AnswerError(f"{name} must {wanted}, but it has shape {array.shape}")
    if not np.isfinite(array).all():
        raise AnswerError(f"{name} holds {'NaN' if np.isnan(array).any() else 'infinity'}")
    return array.reshape(shape) + 0.0


def point_of(build: Build, given: Mapping[str, Any]) -> Floats:
    """The point with the given values, and NaN for the variables that are left out."""
    named = build.named
    return build.point_of({k: _fitted(k, given[k], named[k]) for k in given if k in named})
