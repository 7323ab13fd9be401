"""Output folders. Each has a manifest that says whose it is, so nothing else is overwritten."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from ....basics.atomic import (
    gated,
    is_partial,
    make_folder,
    refuse_read_only,
    remove,
    remove_if_empty,
    write_error,
)
from ....basics.errors import InputError, listed
from ..definition import MODEL
from . import format_1
from .locking import LOCK, locked
from .manifest import FORMAT, MANIFEST, Manifest, read_manifest
from .parts import RESULTS, scan
from .provenance import provenance
from .report_files import REPORT_FOLDERS, ReportFiles, digest

# What file managers and file servers put in any folder, in lower case.
_SYSTEM_FILES = (".ds_store", "._*", "icon\r", "desktop.ini", "thumbs.db", ".directory", ".nfs*")
# What may change from one run to the next without making it other work.
_MAY_GROW = {"study": {"draws", "solvers", "cells", "options"}, "reproduction": {"draws", "solver"}}


@contextmanager
def claimed(
    folder: Path,
    kind: str,
    identity: dict[str, Any],
    *,
    restart: bool = False,
    studies: Iterable[Path] = (),
    inner: bool = False,
) -> Iterator[Manifest]:
    """Hold a folder that is new, empty, or left by the same work, perhaps of another size.

    Meanwhile no output replaces a file in it that we did not write.

    Args:
        restart: first remove the results and the report that we wrote there.
        studies: the folders of this work's own studies, which `restart` removes too.
        inner: this is one of those. The outer manifest has been checked, so this one is not.
    """
    identity = json.loads(json.dumps(identity))
    refuse_if_foreign(folder, kind, inner=inner)
    make_folder(folder)
    with locked(folder):
        manifest = _migrated(folder, identity)
        if manifest and restart:
            # Old results go before the manifest changes, or a kill would leave them unlisted.
            _clear(folder, manifest)
            for study in studies:
                _discard_study(study)
        elif manifest and not inner:
            _refuse_if_changed(folder, manifest, identity)
        _remove_partial_files(folder)
        if not manifest or restart or kind not in _MAY_GROW:
            written = manifest.written if manifest else {}
            manifest = Manifest(kind=kind, **provenance(), identity=identity, written=written)
        manifest.identity = identity
        manifest.save(folder)

        files = ReportFiles(folder, manifest)
        with gated(files.admit):
            yield manifest
        # A reproduction's other files belong to experiments that this run left out.
        if "index.html" in files.offered and kind != "reproduction":
            files.discard(manifest.written.keys() - files.offered)
            manifest.save(folder)


def refuse_if_foreign(folder: Path, kind: str, *, inner: bool = False) -> None:
    """Refuse a folder that holds the user's files, or work of another kind."""
    try:
        manifest = read_manifest(folder)
        entries = list(folder.iterdir()) if folder.is_dir() and not (manifest or inner) else []
    except OSError as error:
        raise write_error(folder, error) from None
    if manifest and manifest.kind != kind:
        raise InputError(
            f"{folder}: it holds a {manifest.kind}, not a {kind}; choose another folder"
        )
    if others := sorted(p.name for p in entries if _is_users(p)):
        raise InputError(
            f"{folder}: it holds other files ({listed(others, 3)}); choose an empty folder"
        )


def _is_users(path: Path) -> bool:
    is_systems = any(fnmatchcase(path.name.lower(), pattern) for pattern in _SYSTEM_FILES)
    return not (is_systems or path.name == LOCK or is_partial(path))


def _refuse_if_changed(folder: Path, manifest: Manifest, identity: dict[str, Any]) -> None:
    """Stored rows are never mistaken for others, but a wrong folder would lose its report."""
    stored, may_grow = manifest.identity, _MAY_GROW.get(manifest.kind, set())
    changed = [key for key in stored | identity if stored.get(key) != identity.get(key)]
    changed = [key for key in changed if key not in may_grow]
    if changed and manifest.kind == "study" and stored:
        changed = [key for key in changed if key not in ("files", "helpers")]
        if edited := _edited_files(stored, identity):
            changed.append(f"files ({listed(edited)})")
        series = {key for part in scan(folder, manifest).parts for key in part.series}
        series |= format_1.request_of(stored).all_series()
        if series & format_1.request_of(identity).all_series():
            return
    if changed:
        raise InputError(
            f"{folder}: it holds a different {manifest.kind} (changed: {listed(changed)}); "
            "choose another folder, or give --restart to discard its results"
        )


def _edited_files(before: dict[str, Any], now: dict[str, Any]) -> list[str]:
    """Files and helper modules that differ, but not those that came or went with a solver."""
    lasting = {"scenario"} | (before["files"].keys() & now["files"].keys())
    edited = {name for name in lasting if before["files"].get(name) != now["files"].get(name)}
    for user in {MODEL} | (set(before["solvers"]) & set(now["solvers"])):
        old, new = (identity["helpers"].get(user, {}) for identity in (before, now))
        edited |= {f"the module {name}" for name in old | new if old.get(name) != new.get(name)}
    return sorted(edited)


def _migrated(folder: Path, identity: dict[str, Any]) -> Manifest | None:
    """The manifest in today's format. The folder is migrated when that is saved."""
    manifest = read_manifest(folder)
    if not manifest:
        return None
    if manifest.format == 1:
        names = format_1.report_files(folder, manifest.kind, manifest.identity)
        manifest.written = {name: [found] for name in names if (found := digest(folder / name))}
    manifest.assume_helpers(identity)
    manifest.format = FORMAT
    return manifest


def _clear(folder: Path, manifest: Manifest) -> None:
    contents = scan(folder, manifest) if manifest.kind == "study" else None
    names = [*(part.name for part in contents.parts), *contents.damaged] if contents else []
    for path in (folder / MANIFEST, *(folder / RESULTS / name for name in names)):
        refuse_read_only(path)
    manifest.save(folder)  # Format 1's files are known by one another, so list them first.
    ReportFiles(folder, manifest).discard(manifest.written)
    for name in names:
        remove(folder / RESULTS / name)
    if names:
        remove_if_empty(folder / RESULTS)


def _discard_study(folder: Path) -> None:
    manifest = _migrated(folder, {})
    if manifest and manifest.kind == "study":
        with locked(folder):
            _clear(folder, manifest)
            _remove_partial_files(folder)
            remove(folder / MANIFEST)
        remove(folder / LOCK)
        remove_if_empty(folder)


def _remove_partial_files(folder: Path) -> None:
    """Remove what a killed run left half written."""
    for place in ("", RESULTS, *REPORT_FOLDERS):
        with suppress(OSError):
            for path in filter(is_partial, list((folder / place).iterdir())):
                path.unlink()
