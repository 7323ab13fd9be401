"""Bringing a folder's studies up to date: what is checked before, and what is said after."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...basics.errors import InputError, listed, located
from ...basics.executors import check_workers
from ...basics.parallel import Workers
from ...basics.user_imports import imports_at_run_time
from ...comparisons.studies.definition import Study
from ...comparisons.studies.dry_run import try_solvers
from ...comparisons.studies.running import Progress, complete, on_workers
from ...comparisons.studies.storage import format_1
from ...comparisons.studies.storage.folder import refuse_if_foreign
from ...comparisons.studies.storage.manifest import Manifest, read_manifest
from ...comparisons.studies.storage.provenance import provenance, version_changes
from ...comparisons.studies.storage.store import NO_STATUSES, Store
from ...comparisons.studies.summary import failures

_MAX_REASONS = 3  # For each solver, so that the warning stays short.
_log = logging.getLogger("jotrd")


@dataclass(frozen=True)
class StudyRun:
    """One run of `study` or `reproduce`, on the studies of `stores`, which lie in `folder`."""

    folder: Path
    stores: Sequence[Store]
    workers: int | None
    scheduler: str | None
    restart: bool

    def check(self, kind: str, place: str) -> None:
        """Refuse, before anything is written, what could not be solved or may not be added.

        `place` stands in front of an error in the model or a solver.
        """
        refuse_if_foreign(self.folder, kind)
        check_workers(self.workers, self.scheduler)
        work = []
        for store in self.stores:
            missing = {name for part in store.missing() for name in part.solvers}
            if names := [name for name in store.study.solvers if self.restart or name in missing]:
                work.append((store.study, names))
        if not self.restart:
            self._check_draws(is_adding=bool(work))
            for store in self.stores:
                _warn_of_unwatched_code(store)
        with located(place):
            if self.scheduler and work:  # A solver's imports may be installed only on the workers.
                with Workers(scheduler=self.scheduler) as pool:
                    list(on_workers(pool, _try_all, [work]))
            else:
                _try_all(work)

    def solve(self, manifests: dict[Path, Manifest], progress: Progress | None) -> None:
        """Solve what is missing. `manifests` are those of the folders, which are locked."""
        for store in self.stores:
            store.tidy()
        missing = {store: sum(part.rows for part in store.missing()) for store in self.stores}
        self._announce(manifests[self.folder], sum(missing.values()))
        for store in filter(missing.get, self.stores):
            for folder in (self.folder, store.folder):
                manifests[folder].add_provenance(provenance())
                manifests[folder].save(folder)
        complete(self.stores, workers=self.workers, scheduler=self.scheduler, progress=progress)
        for store in self.stores:
            _warn_of_failures(store)
            if store.lacks_statuses():
                _log.warning("%s: %s", store.folder, NO_STATUSES)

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
        _log.warning("%s. The results are those of the old draws.", cause)

    def _announce(self, manifest: Manifest, missing: int) -> None:
        asked = sum(store.study.rows for store in self.stores)
        changes = dict.fromkeys(c for run in manifest.provenances for c in version_changes(run))
        if changes:
            _log.warning(
                "%s: the stored rows were solved under other versions: %s. They are kept; "
                "--restart solves them all again.",
                self.folder,
                listed(changes),
            )
        if missing < asked:
            _log.info("%s of the %s rows are already stored.", f"{asked - missing:,}", f"{asked:,}")


def _try_all(work: list[tuple[Study, list[str]]]) -> None:
    for study, names in work:
        try_solvers(study, names)


def _warn_of_unwatched_code(store: Store) -> None:
    """Say where an edit to the user's code could have gone unnoticed since rows were stored."""
    manifest, study = read_manifest(store.folder), store.study
    if not manifest or not store.coverage.contents.parts:
        return
    helpers = {file for own in study.helpers.values() for file in own.values()}
    advice = "If you have edited any of those modules since the last run, give --restart."
    if helpers and "helpers" not in manifest.identity:
        _log.warning(
            "%s: the rows were stored by a version of jotrd that did not watch imported modules "
            "(%s). From now on they are watched. %s",
            store.folder,
            listed(sorted(file.name for file in helpers)),
            advice,
        )
    files = helpers | {source for source in study.code.values() if isinstance(source, Path)}
    if unclear := sorted(file.name for file in files if imports_at_run_time(file)):
        _log.warning(
            "%s: it changes sys.path or chooses modules while it runs, so jotrd may not see all "
            "the modules that it imports. %s",
            listed(unclear),
            advice,
        )


def _warn_of_failures(store: Store) -> None:
    solves = len(store.study.cells) * store.study.draws
    for solver, reasons in failures(store).items():
        lines = [f"{solver} failed on {reasons.total():,} of {solves:,} rows in {store.folder}:"]
        shown = reasons.most_common(_MAX_REASONS)
        lines += [f"  {count:,} x {reason}" for reason, count in shown]
        if rest := reasons.total() - sum(count for _, count in shown):
            lines.append(f"  {rest:,} for other reasons, which are in the column `error`")
        _log.warning("%s", "\n".join(lines))
