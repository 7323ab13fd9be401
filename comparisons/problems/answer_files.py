"""What the files that `check` reads have in common, whatever the problem."""

import contextlib
import difflib
import logging
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ...basics.errors import InputError, listed, shown
from ...basics.given_arrays import have_equal_entries

_log = logging.getLogger("jotrd")
_MISSPELT = 0.8  # The likeness, by difflib, of "names" to "name" is 0.89.


def with_nested(own: Mapping[str, Any], nested: Mapping[str, Any]) -> dict[str, Any]:
    """The variables at the top level and those under `variables`, which must not differ."""
    found = {name: _complex(value) for name, value in nested.items()}
    for name, value in own.items():
        if not have_equal_entries(found.setdefault(name, _complex(value)), _complex(value)):
            raise InputError(f"{name} and variables.{name} differ; give only one of them")
    return found


def report_unread(keys: Collection[str], missing: Collection[str], is_ours: bool) -> None:
    """Refuse a key that looks like one that is `missing`, and warn of the rest.

    What our own commands print has many keys that only describe the answer, and gets no warning.
    """
    for key in keys:
        for meant in difflib.get_close_matches(str(key).lower(), missing, 1, _MISSPELT):
            raise InputError(f"unknown key {shown(key)}; did you mean {meant!r}?")
    if keys and not is_ours:
        _log.warning("These keys of the answer were not read: %s.", listed(keys))


def _complex(value: Any) -> Any:
    """JSON has a complex value as a table of its two parts."""
    if isinstance(value, Mapping) and value.keys() == {"real", "imag"}:
        with contextlib.suppress(TypeError, ValueError):
            return np.asarray(value["real"]) + 1j * np.asarray(value["imag"])
    return value
