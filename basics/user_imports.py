"""Finding the helper modules of a user's file: their own modules that it imports, at any depth.

The source is read and never run, so imports inside functions are found too, and a solver whose
libraries are installed only on a cluster needs none of them here. The helpers of a MATLAB
function are the `.m` files in its folder that it names.
"""

import ast
import contextlib
import importlib.util
import re
import sys
from collections.abc import Iterator
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from .user_folders import LIBRARY_FOLDERS

_RUN_TIME_IMPORT = re.compile(rb"sys\.path\b|\b(import_module|__import__|run_path|exec)\(")
_RUN_TIME_CALL = re.compile(r"\baddpath\b|\b(eval|run|str2func)\s*\(")


def helper_files(source: Path | str) -> dict[str, Path]:
    """The file of each helper module, by module name.

    `source` is a file, or the name of a module, which then counts as a helper itself.
    """
    if isinstance(source, Path) and source.suffix == ".m":
        return _matlab_helpers(source)
    importlib.invalidate_caches()
    if isinstance(source, Path):
        folder, waiting = [str(source.resolve().parent)], list(_imported_names(source, ""))
    else:
        folder, waiting = [], [source]
    found: dict[str, Path] = {}
    while waiting:
        for spec in _specs_along(waiting.pop(), folder):
            if spec.has_location and spec.origin and spec.name not in found:
                found[spec.name] = Path(spec.origin)
                waiting += _imported_names(Path(spec.origin), spec.parent or "")
    return dict(sorted(found.items()))


def imports_at_run_time(file: Path) -> bool:
    """Whether the file may import modules that `helper_files` cannot find."""
    if file.suffix == ".m":
        return bool(_RUN_TIME_CALL.search(_matlab_code(file)))
    return file.suffix == ".py" and bool(_RUN_TIME_IMPORT.search(file.read_bytes()))


def _matlab_code(file: Path) -> str:
    """Without the lines that are comments. A later `%` may be part of a text."""
    try:
        return re.sub(r"(?m)^\s*[%#].*", "", file.read_text("latin-1"))
    except OSError:  # Octave reports this, if it needs the file.
        return ""


def _matlab_helpers(source: Path) -> dict[str, Path]:
    """By their paths from the function's folder, which include `private/` and `+package/`."""
    folder = source.parent
    while folder.name.startswith("+"):
        folder = folder.parent
    found: set[Path] = set()
    waiting = [source]
    while waiting:
        file = waiting.pop()
        for name in set(re.findall(r"[A-Za-z]\w*(?:\.\w+)*", _matlab_code(file), re.ASCII)):
            *packages, last = name.split(".")
            places = [folder.joinpath(*(f"+{package}" for package in packages))]
            places += [file.parent, file.parent / "private"] if not packages else []
            new = {place / f"{last}.m" for place in places} - found - {source}
            new = {helper for helper in new if helper.is_file()}
            found |= new
            waiting += new
    return {file.relative_to(folder).as_posix(): file for file in sorted(found)}


def _imported_names(file: Path, package: str) -> Iterator[str]:
    """Every name in an import statement. In `from a import b`, `a.b` may be a module too."""
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):  # Importing the file reports this, with its place.
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with contextlib.suppress(ImportError):
                module = importlib.util.resolve_name(
                    "." * node.level + (node.module or ""), package
                )
                yield from (f"{module}.{alias.name}" for alias in node.names)


def _specs_along(name: str, folder: list[str]) -> Iterator[ModuleSpec]:
    """The modules `a`, `a.b` and `a.b.c` for the name `a.b.c`, as far as they are the user's."""
    top, *inner = name.split(".")
    spec = _top_level_spec(top, folder)
    while spec:
        yield spec
        if not inner or not spec.submodule_search_locations:
            return
        # By its last name only, as a namespace package would look its parent up in `sys.modules`.
        parent, spec = spec, PathFinder.find_spec(inner.pop(0), [*spec.submodule_search_locations])
        if spec:
            spec.name = f"{parent.name}.{spec.name}"


def _top_level_spec(name: str, folder: list[str]) -> ModuleSpec | None:
    """None for an installed library, whose versions change for reasons of their own."""
    if name == __name__.partition(".")[0]:
        return None
    beside = PathFinder.find_spec(name, folder)
    if beside and beside.has_location:
        return beside
    if name in sys.stdlib_module_names:
        return None
    with contextlib.suppress(ImportError, ValueError):
        if spec := importlib.util.find_spec(name):
            places = [spec.origin or "", *(spec.submodule_search_locations or ())]
            if any(LIBRARY_FOLDERS.intersection(Path(place).parts) for place in places):
                return None
            if spec.has_location or not beside:
                return spec
    return beside
