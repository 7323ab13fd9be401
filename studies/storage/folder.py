"""Output folders. Each has a manifest that says whose it is, so nothing else is overwritten."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ...basics.atomic import PARTIAL_PREFIX, make_folder, write_error, write_text
from ...basics.documents import read_document
from ...basics.errors import InputError, listed, located
from .provenance import provenance

FORMAT = 1
MANIFEST = "jotrd.json"

_LOCK = ".jotrd.lock"
_IGNORED = (_LOCK, PARTIAL_PREFIX, ".DS_Store")
_OUR_FOLDERS = ("results", "experiments", "figures", "tables")
_OUR_FILES = ("index.html", "summary.csv", "table1.csv")


def read_manifest(folder: Path) -> dict[str, Any]:
    """The manifest, if this release can read its format."""
    with located(folder / MANIFEST):
        return read_document(folder / MANIFEST, FORMAT)


@contextmanager
def claimed(
    folder: Path, kind: str, identity: dict[str, Any], *, restart: bool = False
) -> Iterator[None]:
    """Hold a folder that is new, empty, or left by the same work; `restart` clears its results."""
    _refuse_if_foreign(folder, kind)
    make_folder(folder)
    lock = FileLock(folder / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"{folder}: another run is writing to this folder") from None
    except OSError as error:
        raise write_error(folder, error) from None
    try:
        _adopt(folder, kind, json.loads(json.dumps(identity)), restart)
        yield
    finally:
        lock.release()


def _refuse_if_foreign(folder: Path, kind: str) -> None:
    if (folder / MANIFEST).exists():
        owner = read_manifest(folder).get("kind")
        if owner != kind:
            raise InputError(f"{folder}: it holds a {owner}, not a {kind}; choose another folder")
    elif folder.is_dir():
        others = sorted(p.name for p in folder.iterdir() if not p.name.startswith(_IGNORED))
        if others:
            raise InputError(
                f"{folder}: it holds other files ({listed(others, 3)}); choose an empty folder"
            )


def _adopt(folder: Path, kind: str, identity: dict[str, Any], restart: bool) -> None:
    for stray in list(folder.rglob(f"{PARTIAL_PREFIX}*")):  # Left by a run that was killed.
        stray.unlink()
    if (folder / MANIFEST).exists():
        stored = read_manifest(folder).get("identity", {})
        changed = [key for key in stored | identity if stored.get(key) != identity.get(key)]
        if changed and not restart:
            raise InputError(
                f"{folder}: it holds a different {kind} (changed: {listed(changed)}); "
                "choose another folder, or give --restart to discard its results"
            )
        if not restart:
            return
        # Old results go before the manifest changes, so a kill here cannot pass them off as new.
        _clear(folder)
    manifest = {"format": FORMAT, "kind": kind, **provenance(), "identity": identity}
    write_text(folder / MANIFEST, json.dumps(manifest, indent=1) + "\n")


def _clear(folder: Path) -> None:
    try:
        for name in _OUR_FOLDERS:
            if (folder / name).exists():
                shutil.rmtree(folder / name)
        for name in _OUR_FILES:
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise write_error(folder, error) from None
