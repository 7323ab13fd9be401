"""The instances of a problem with its own data."""

from collections import UserDict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...basics.data_files import Data, checked_data
from .errors import MisstatedError, UndefinedError
from .faults import ModelError
from .model import LoadedModel, call, defines, rules_of, running_part


def random_data(model: LoadedModel, rng: np.random.Generator, size: int) -> Data:
    """One checked instance from the model's `random_data`."""
    with running_part(model, "random_data", f"at size {size}"):
        data = call(model, "random_data", rng, size)
        if not isinstance(data, Mapping):
            raise MisstatedError(f"it returned {type(data).__name__}, not a dict")
        return checked_data(data)


def is_valid(model: LoadedModel, data: Data) -> bool:
    """What the model's `is_valid` says of an instance; true if it has none."""
    if not defines(model, "is_valid"):
        return True
    with running_part(model, "is_valid"):
        return bool(np.all(call(model, "is_valid", data)))


@dataclass
class KeysRead:
    """What a model did with its data while it was built.

    Attributes:
        names: the keys that it asked for, whether or not they were there.
        last: the last key that it looked up.
        takes_all: whether it went through all the keys, as `**data` does.
        is_built: whether it ran without an error.
    """

    names: set[str] = field(default_factory=set)
    last: str | None = None
    takes_all: bool = False
    is_built: bool = True


class _Watched(UserDict[str, Any]):
    """Data that record how they are read. A subclass of dict would not see `**data`."""

    def __init__(self, data: Data, read: KeysRead) -> None:
        self.data, self._read = dict(data), read

    def __contains__(self, key: object) -> bool:
        self._read.names.add(str(key))
        return key in self.data

    def __getitem__(self, key: str) -> Any:
        self._read.names.add(str(key))
        self._read.last = key
        return self.data[key]

    def __iter__(self) -> Iterator[str]:
        self._read.takes_all = True
        return iter(self.data)

    def __or__(self, other: Any) -> Any:
        return dict(self) | other

    def __ror__(self, other: Any) -> Any:
        return other | dict(self)


def keys_read(model: LoadedModel, data: Data) -> KeysRead:
    """Build the model once in each of its languages, to see which keys it uses."""
    read = KeysRead()
    try:
        scalar = []
        if model.outer_scalar:
            rules = rules_of(model, _Watched(data, read))
            scalar = [rules.scalar_argument(sum(rules.search_range()) / 2)]
        for language in model.languages:
            with running_part(model, language):
                call(model, language, _Watched(data, read), *scalar)
    except (ModelError, UndefinedError):  # Solving reports it, if it still fails then.
        read.is_built = False
    return read
