"""The instances of a problem with its own data."""

from collections.abc import Mapping

import numpy as np

from ...basics.data_files import Data, checked_data
from .errors import MisstatedError
from .model import LoadedModel, call, defines, running_part


def random_data(model: LoadedModel, rng: np.random.Generator, size: int) -> Data:
    """One checked instance from the model's `random_data`."""
    with running_part(model, "random_data", f"at size {size}"):
        data = call(model, "random_data", rng, size)
        if not isinstance(data, Mapping):
            raise MisstatedError(f"it returned {type(data).__name__}, not a dict")
        return checked_data(data)


def is_valid(model: LoadedModel, data: Data) -> bool:
    """What the model's `is_valid` says of a changed instance; true if it has none."""
    if not defines(model, "is_valid"):
        return True
    with running_part(model, "is_valid"):
        return bool(np.all(call(model, "is_valid", data)))
