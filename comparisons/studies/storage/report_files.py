"""Which report files of a folder are ours: those that still hold exactly what we wrote."""

import hashlib
import logging
import os
from collections.abc import Iterable
from pathlib import Path

from ....basics.atomic import is_read_only, remove, remove_if_empty
from .manifest import MANIFEST, Manifest

REPORT_FOLDERS = ("figures", "tables")


def digest(path: Path) -> str | None:
    """The SHA-256 of a file; None for a link or anything else that we cannot have written."""
    try:
        is_plain = path.is_file() and not path.is_symlink()
        return hashlib.sha256(path.read_bytes()).hexdigest() if is_plain else None
    except OSError:
        return None


def _is_report_file(name: Path) -> bool:
    return name.parent.as_posix() in (".", *REPORT_FOLDERS) and name.name not in (MANIFEST, "..")


class ReportFiles:
    """Keeps the manifest's list of them. One that the user edits or protects becomes theirs."""

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self._folder, self._manifest = folder, manifest
        self.offered: set[str] = set()

    def admit(self, path: Path, content: Path) -> bool:
        """The gate for outputs. It lists a file before that is in place, in case of a kill."""
        if not path.absolute().is_relative_to(self._folder.absolute()):
            return True
        relative = path.absolute().relative_to(self._folder.absolute())
        if not _is_report_file(relative):
            return True
        name, old, new = relative.as_posix(), digest(path), digest(content)
        self.offered.add(name)
        if old == new:
            return False
        if os.path.lexists(path) and not self._is_ours(name):
            logging.getLogger("jotrd").warning(
                "%s is %s, so it is kept, and does not show these results. "
                "Move it away and run again to have it written.",
                path,
                "read-only" if is_read_only(path) else "your own or edited",
            )
            return False
        self._manifest.written[name] = [each for each in (new, old) if each]
        self._manifest.save(self._folder)
        return True

    def discard(self, names: Iterable[str]) -> None:
        """Remove those of the listed files that are ours, and folders that this leaves empty."""
        for name in list(names):
            if self._is_ours(name):
                remove(self._folder / name)
                del self._manifest.written[name]
                if Path(name).parent.name:
                    remove_if_empty((self._folder / name).parent)

    def _is_ours(self, name: str) -> bool:
        path, known = self._folder / name, self._manifest.written.get(name, [])
        return _is_report_file(Path(name)) and digest(path) in known and not is_read_only(path)
