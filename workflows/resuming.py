"""Bringing a folder's studies up to date: what is checked before, and what is said after."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..basics.errors import InputError, listed, located
from ..basics.executors import check_workers, executor
from ..studies.engine import Progress, complete, result_of
from ..studies.storage import format_1
from ..studies.storage.folder import refuse_if_foreign
from ..studies.storage.manifest import Manifest, read_manifest
from ..studies.storage.provenance import provenance, version_changes
from ..studies.storage.store import Store
from ..studies.summary import failures
from ..studies.trial import try_solvers

_MOST_REASONS = 3
_log = logging.getLogger("jotrd")


@dataclass(frozen=True)
class Run:
    """One run of `study` or `reproduce`, on the studies of `stores`, which lie in `folder`."""

    folder: Path
    stores: Sequence[Store]
    workers: int | None
    scheduler: str | None
    restart: bool

    def check(self, kind: str, place: str) -> None:
        """Refuse, before anything is written, what could not be solved or may not be added.

        `place` is where the user named the solvers.
        """
        refuse_if_foreign(self.folder, kind)
        check_workers(self.workers, self.scheduler)
        work = []
        for store in self.stores:
            lacking = {name for part in store.missing() for name in part.solvers}
            if names := [name for name in store.study.solvers if self.restart or name in lacking]:
                work.append((store.study, names))
        if not self.restart:
            self._check_draws(is_adding=bool(work))
        if self.scheduler and work:  # What a solver imports may be installed only on the workers.
            with executor(None, self.scheduler, releases_gil=False) as (pool, _), located(place):
                for study, names in work:
                    result_of(pool.submit(try_solvers, study, names))
        else:
            with located(place):
                for study, names in work:
                    try_solvers(study, names)

    def solve(self, manifests: dict[Path, Manifest], progress: Progress | None) -> None:
        """Solve what is missing. `manifests` are those of the folders, which are held."""
        for store in self.stores:
            store.tidy()
        lacking = {store: sum(part.rows for part in store.missing()) for store in self.stores}
        self._announce(manifests[self.folder], sum(lacking.values()))
        for store in filter(lacking.get, self.stores):
            for folder in (self.folder, store.folder):
                manifests[folder].add_provenance(provenance())
                manifests[folder].save(folder)
        complete(self.stores, workers=self.workers, scheduler=self.scheduler, progress=progress)
        for store in self.stores:
            _tell_of_failures(store)

    def _check_draws(self, is_adding: bool) -> None:
        manifest = read_manifest(self.folder)
        if not manifest or not format_1.drew_otherwise(manifest.format_1):
            return
        cause = (
            f"{self.folder}: it was stored when seeds of 2^32 and above repeated the draws of "
            "lower seeds, and its seed now gives other draws"
        )
        if is_adding:
            raise InputError(
                f"{cause}, so no row can be added; choose another folder, or give --restart"
            )
        _log.warning("%s. These are the old ones.", cause)

    def _announce(self, manifest: Manifest, lacking: int) -> None:
        asked = sum(store.study.rows for store in self.stores)
        changes = dict.fromkeys(c for run in manifest.provenances for c in version_changes(run))
        if changes:
            _log.warning(
                "%s: the stored rows were solved under other versions: %s. They are kept; "
                "--restart solves them all again.",
                self.folder,
                listed(changes),
            )
        if lacking < asked:
            _log.info("Stored already: %s of %s rows.", f"{asked - lacking:,}", f"{asked:,}")


def _tell_of_failures(store: Store) -> None:
    solves = len(store.study.cells) * store.study.draws
    for solver, reasons in failures(store).items():
        lines = [f"{solver} failed on {reasons.total():,} of {solves:,} rows in {store.folder}:"]
        shown = reasons.most_common(_MOST_REASONS)
        lines += [f"  {count:,} x {reason}" for reason, count in shown]
        if rest := reasons.total() - sum(count for _, count in shown):
            lines.append(f"  {rest:,} for other reasons, which the column `error` has")
        _log.warning("%s", "\n".join(lines))
