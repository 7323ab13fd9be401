"""Importing a user's Python file."""

import importlib
import importlib.util
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from .atomic import PathLike
from .errors import InputError
from .file_text import read_bytes
from .user_folders import hide_from_libraries

_lock = threading.RLock()
# What earlier calls put in `sys.modules` and `sys.path`; nothing else is ever displaced.
_modules: dict[str, ModuleType] = {}
_folders: set[str] = set()
_sources: dict[Path, bytes] = {}  # Of helper modules, as `forget_if_edited` last saw them.


def import_file(path: PathLike) -> ModuleType:
    """Run the file as it is now, as a new module. Whatever it raises passes through.

    The module has the file's own name, because process pools and Numba's cache record that name
    and import it again. Only where another module has the name, or it has a dot, is one made up.
    """
    try:
        source = read_bytes(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    file = Path(path).resolve()
    # Not through the loader, whose .pyc misses an edit of the same size in the same second.
    code = compile(source, file, "exec", dont_inherit=True)
    with _lock:
        hide_from_libraries(str(file.parent))
        _forget_namesakes(file.parent)
        name = file.stem if _is_free(file.stem, file) else f"_file_{file.stem.replace('.', '_')}"
        module = ModuleType(name)
        module.__file__ = str(file)
        module.__spec__ = importlib.util.spec_from_file_location(name, file)
        own = sys.modules.get(name) if name == file.stem else None  # The user's own import of it.
        try:
            with _searching_first(file.parent):
                sys.modules[name] = module  # Dataclasses and pickle look their module up.
                exec(code, vars(module))
        except BaseException:
            sys.modules.pop(name, None)
            raise
        finally:
            if own:
                sys.modules[name] = own
    return module


def forget_if_edited(helpers: Mapping[str, Path]) -> None:
    """Have these modules imported again if any was edited. A cluster's worker outlives a run."""
    with _lock:
        sources = {file: file.read_bytes() for file in helpers.values() if file.is_file()}
        if any(_sources.get(file, source) != source for file, source in sources.items()):
            for name in helpers:
                sys.modules.pop(name, None)
        _sources.update(sources)


def _forget_namesakes(folder: Path) -> None:
    """Let this folder's files replace their older selves, and those of another user's folder."""
    for name in [name for name in _modules if (folder / f"{name}.py").is_file()]:
        if sys.modules.get(name) is _modules.pop(name):
            del sys.modules[name]
    importlib.invalidate_caches()


def _is_free(name: str, file: Path) -> bool:
    """Whether the name can be imported, and hides no other module, imported or not."""
    if "." in name:
        return False
    if name in sys.modules:
        return Path(getattr(sys.modules[name], "__file__", None) or "").resolve() == file
    other = importlib.util.find_spec(name)
    if other is None or other.origin is None:
        return True
    origin = Path(other.origin).resolve()
    return origin == file or str(origin.parent) in _folders


@contextmanager
def _searching_first(folder: Path) -> Iterator[None]:
    """Search the folder first, as for a script. Afterwards it comes after the installed ones."""
    entry, before = str(folder), set(sys.modules)
    if entry in _folders or entry not in sys.path:
        _folders.add(entry)
        others = [each for each in sys.path if each != entry]
        sys.path[:] = sorted([entry, *others], key=_folders.__contains__)
    sys.path.insert(0, entry)
    try:
        yield
    finally:
        if entry in sys.path:
            sys.path.remove(entry)
        for name in set(sys.modules) - before:
            if getattr(sys.modules[name], "__file__", None) == str(folder / f"{name}.py"):
                _modules[name] = sys.modules[name]
