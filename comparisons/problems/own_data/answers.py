"""Named variables as users write them in files."""

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....basics.atomic import PathLike
from ....basics.data_files import (
    Data,
    load_data,
)
from ....basics.errors import InputError
from ....basics.file_text import decode, read_bytes, suffix_of
from ....formulations.own_solutions import read_values
from ..interface import AnswerForm


def _load_document(path: PathLike) -> dict[str, Any]:
    from ....basics.documents import parse_document

    if suffix_of(path) in (".npz", ".mat"):
        return load_data(path)
    return parse_document(decode(read_bytes(path), path, None), path, keep_case=True)


def _read_document(instance: Data, document: dict[str, Any]) -> dict[str, Any]:
    """The variables stand at the top level, or under `variables` as `solve --json` has them."""
    values = document.get("variables")
    if not isinstance(values, Mapping):
        values = {k: v for k, v in document.items() if k not in ("format", "objective")}
    if values:
        return dict(read_values(instance, {k: _complex(v) for k, v in values.items()}).values)
    if document.get("objective") is None:
        raise InputError("the answer gives no variable and no objective")
    return {}


def _complex(value: Any) -> Any:
    """JSON has a complex value as a table of its two parts."""
    if isinstance(value, Mapping) and value.keys() == {"real", "imag"}:
        with contextlib.suppress(TypeError, ValueError):
            return np.asarray(value["real"]) + 1j * np.asarray(value["imag"])
    return value


VARIABLES = AnswerForm(read_values, _load_document, _read_document)
