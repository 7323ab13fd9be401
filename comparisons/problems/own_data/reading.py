"""A model's data from a user's file, which may hold much else, and in other types and shapes."""

import contextlib
import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....basics.data_files import Data, checked_data
from ....basics.data_forms import Forms, forms_of, with_axes, with_types
from ....basics.errors import InputError, listed
from ....basics.workspaces import picked, unwrapped
from ....formulations.reading.own_data import keys_read, random_data
from ....formulations.user_model import Model

_EXAMPLE_SIZES = (2, 3, 5)


class DataReader:
    """It takes the keys, their types and their dimensions from the model's `random_data`."""

    def __init__(self, model: Model) -> None:
        self._model = model

    @functools.cached_property
    def _forms(self) -> Forms:
        examples = []
        for size in _EXAMPLE_SIZES:
            with contextlib.suppress(InputError):  # A model may refuse a size.
                examples.append(random_data(self._model, np.random.default_rng(size), size))
        return forms_of(examples)

    def typed(self, values: object) -> Data:
        """Checked data, with floats for the whole numbers that stand for real quantities."""
        data = checked_data(values)
        has_integers = any(np.asarray(value).dtype.kind == "i" for value in data.values())
        return with_types(data, self._forms) if has_integers else data

    def from_text(self, data: Data) -> Data:
        """The checked data of a TOML or JSON file. Every key in such a file is meant."""
        return with_types(with_axes(data, self._forms, is_matlab=False), self._forms)

    def from_workspace(self, workspace: Mapping[str, Any], *, is_matlab: bool) -> Data:
        """Those variables that `random_data` gives too, or that the model reads."""
        workspace = unwrapped(workspace)

        def data_with(names: set[str]) -> Data:
            data = checked_data(picked(workspace, names))
            shaped = with_axes(data, self._forms, is_matlab=is_matlab)
            return with_types(shaped, self._forms, finds_counts=True)

        names = set(self._forms)
        data = data_with(names)
        if data.keys() == workspace.keys() == names:
            return data
        # An optional key, as in `data.get("cap", inf)`, need not be among the examples.
        while not (read := keys_read(self._model, data)).names <= names:
            names |= read.names
            data = data_with(names)
        if read.takes_all and (others := _numeric_names(workspace) - names):
            everything = data_with(names | others)
            # `SimpleNamespace(**data)` may use any key, but `f(**data)` fails on an unknown one.
            if keys_read(self._model, everything).is_built or not read.is_built:
                return everything
        if not read.is_built and read.last is not None and read.last not in data:
            raise InputError(
                f"it has no {read.last}, which {self._model.name} needs; it holds "
                f"{listed(workspace) or 'nothing'}"
            )
        return data


def _numeric_names(workspace: Mapping[str, Any]) -> set[str]:
    names: set[str] = set()
    for name in workspace:
        with contextlib.suppress(InputError):
            names.update(checked_data({name: workspace[name]}))
    return names
