"""Saved workspaces: .mat and .npz files, in which only the variables that are asked for matter."""

import contextlib
import math
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .atomic import PathLike
from .errors import InputError, located, shown
from .file_text import read_bytes, suffix_of
from .given_arrays import have_equal_entries
from .limits import MAX_DATA_VALUES
from .matlab_values import Opaque, from_matlab, without_extra_axes
from .tables.arrays import StoredArray, npz_arrays

WORKSPACE_SUFFIXES = (".mat", ".npz")
_STRUCT = "a MATLAB struct"
_OTHER_FORMATS = {
    rb"MATLAB( 7\.3|.{506}\x89HDF)": "MATLAB's v7.3 format",
    rb"(.{512})?\x89HDF": "an HDF5 file",
    rb"Octave-1-": "Octave's binary format",
    rb"(?:#[^\n]*\n)*?# (Created by Octave|name:)": "Octave's text format",
    rb"\x93NUMPY": "a single array without a name",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"[^\0]+\Z": "a text file",
}


class Workspace(Mapping[str, Any]):
    """A file's variables by name. Each is read when it is asked for, as `from_matlab` gives it."""

    def __init__(self, stored: dict[str, StoredArray], *, is_matlab: bool, keep_axes: bool) -> None:
        self._stored, self._is_matlab, self._keep_axes = stored, is_matlab, keep_axes

    def __iter__(self) -> Iterator[str]:
        return iter(self._stored)

    def __len__(self) -> int:
        return len(self._stored)

    def __contains__(self, name: object) -> bool:
        return name in self._stored

    def __getitem__(self, name: str) -> Any:
        stored = self._stored[name]
        with located(f"key {shown(name)}"):
            if math.prod(stored.shape) > MAX_DATA_VALUES:
                raise InputError(f"it is over the limit of {MAX_DATA_VALUES:,} numbers")
            if not self._is_matlab:
                if stored.fault and not stored.is_boolean:
                    raise InputError(f"expected a number or an array, but found {stored.fault}")
                return stored.as_stored()[()]
            if not stored.shape:  # SciPy cannot even list it.
                return Opaque("object")
            value = stored.as_stored()
            if type(value) is np.ndarray and value.dtype.kind in "iu":  # Saved as an integer type.
                return value if self._keep_axes else without_extra_axes(value)
            return from_matlab(value, keep_axes=self._keep_axes)

    def structs(self) -> dict[str, Any]:
        """The single structs that can be read."""
        found = {}
        for name, stored in self._stored.items():
            if stored.fault == _STRUCT and stored.shape == (1, 1):
                with contextlib.suppress(InputError):
                    if isinstance(value := self[name], Mapping):  # Not if it has no fields.
                        found[name] = value
        return found


def load_workspace(path: PathLike, *, keep_axes: bool = False) -> Workspace:
    """The variables of a .mat or .npz file. The caller adds the path to any error."""
    content, is_matlab = read_bytes(path), suffix_of(path) == ".mat"
    _refuse_other_formats(content, path)
    if not is_matlab:
        return Workspace(npz_arrays(content), is_matlab=False, keep_axes=keep_axes)
    from .tables.matlab import mat_variables

    try:
        return Workspace(mat_variables(content), is_matlab=True, keep_axes=keep_axes)
    except InputError as error:  # As for some files that Octave writes with -v6.
        raise InputError(f"{error}; save it again with {save_command(path)}") from None


def _refuse_other_formats(content: bytes, path: PathLike) -> None:
    for start, what in _OTHER_FORMATS.items():
        if re.match(start, content[:1024], re.DOTALL):
            command = save_command(path)
            raise InputError(f"this is {what}, which jotrd does not read; save it with {command}")


def save_command(path: PathLike) -> str:
    """The command that writes a .mat or .npz file of this name in a format that we read."""
    name = Path(path).name.removesuffix(".gz")
    if suffix_of(name) == ".mat":
        return f"save('{name}', '-v7')"
    return f"numpy.savez({name!r}, **data)"


def unwrapped(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """The fields of a workspace's only variable, if that is a struct; otherwise the workspace."""
    if isinstance(values, Workspace) and len(values) == 1:
        return next(iter(values.structs().values()), values)
    return values


def picked(values: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    """Those of `names` that a workspace or a struct holds. Its other values do not matter.

    A name that is not at the top level is looked for in the structs, at any depth. If a struct is
    needed for one name, all of its names count, and two copies that differ are an error.
    """
    found = {name: values[name] for name in values if name in names}
    missing, places = {*names} - found.keys(), {name: name for name in found}
    for prefix, fields in _structs_in(values, "") if missing else ():
        if missing.isdisjoint(fields):
            continue
        for name in (name for name in fields if name in names):
            first = places.setdefault(name, prefix + name)
            if not have_equal_entries(found.setdefault(name, fields[name]), fields[name]):
                raise InputError(f"{first} and {prefix}{name} differ; save only one of them")
    return found


def _structs_in(values: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    for name, value in (values.structs() if isinstance(values, Workspace) else values).items():
        if isinstance(value, Mapping):
            yield f"{prefix}{name}.", value
            yield from _structs_in(value, f"{prefix}{name}.")
