"""The public `Model`, which is a variant of the paper's problem unless it has its own data."""

from .offloading.variant_rules import VariantRules
from .reading.model import LoadedModel, Source


class Model(LoadedModel):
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

    _rules_without_own_data = VariantRules


ModelLike = Model | Source


def as_model(model: ModelLike | None) -> Model | None:
    """Whatever a `model` argument was given, as a `Model`."""
    return model if model is None or isinstance(model, Model) else Model(model)
