"""Keeping a user's files from replacing the modules that libraries import.

A user's folder is searched first, as it is for a script. Without this, a `copy.py` or a
`random.py` there would be imported by the standard library, by NumPy and by jotrd itself.
"""

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder
from types import FrameType

LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
_OUR_PACKAGE = __name__.partition(".")[0]

hidden_folders: set[str] = set()


def hide_from_libraries(*folders: str) -> None:
    """Make libraries search these entries of `sys.path` last. The user's own code is unaffected."""
    hidden_folders.update(folders)
    if _LibrariesFirst not in sys.meta_path:
        sys.meta_path.insert(sys.meta_path.index(PathFinder), _LibrariesFirst)


class _LibrariesFirst:
    """A finder for `sys.meta_path`. Where it finds nothing, Python's usual search follows."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if path is not None or not _is_imported_by_a_library(sys._getframe(1)):
            return None
        others = [entry for entry in sys.path if entry not in hidden_folders]
        spec = PathFinder.find_spec(name, others)
        return spec if spec and spec.has_location else None  # A bare folder yields to any module.


def _is_imported_by_a_library(frame: FrameType) -> bool:
    while _package_of(frame) == "importlib" and frame.f_back:
        frame = frame.f_back
    package = _package_of(frame)
    if package == _OUR_PACKAGE or package in sys.stdlib_module_names:
        return True
    return not LIBRARY_FOLDERS.isdisjoint(frame.f_code.co_filename.split(os.sep))  # noqa: PTH206


def _package_of(frame: FrameType) -> str:
    module = frame.f_globals.get("__package__") or frame.f_globals.get("__name__") or ""
    return "importlib" if module.startswith("_frozen_importlib") else module.partition(".")[0]
