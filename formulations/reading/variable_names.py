"""The names by which an answer may give a model's variables."""

import contextlib

from .errors import UndefinedError
from .formulation import Formulation
from .model import Instance, LoadedModel

# Places in the search range at which to build the model, until it has a meaning at one of them.
_SHARES_OF_THE_RANGE = (0.5, 0.99, 0.01)


def variable_names(model: LoadedModel, instance: Instance) -> list[str]:
    """The outer scalar, if there is one, and then the named variables of every language."""
    names = [model.outer_scalar] if model.outer_scalar else []
    for language in model.languages:
        formulation = Formulation(model, language, instance)
        scalars: list[float | None] = [None]
        if model.outer_scalar:
            low, high = formulation.rules.search_range()
            scalars = [low + share * (high - low) for share in _SHARES_OF_THE_RANGE]
        for scalar in scalars:
            with contextlib.suppress(UndefinedError):
                names += formulation.build(scalar).named
                break
    return list(dict.fromkeys(names))
