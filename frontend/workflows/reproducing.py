"""Reproducing the paper: run its experiments as studies, and write the page on its claims."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd

from ...basics.atomic import PathLike
from ...basics.errors import InputError, listed
from ...basics.parallel import Workers
from ...comparisons.studies.checking import check_study
from ...comparisons.studies.paper import (
    EXPERIMENTS,
    PROPOSITIONS,
    SAMPLE_STUDIES,
    chosen_experiments,
    paper_studies,
)
from ...comparisons.studies.running import Progress, on_workers
from ...comparisons.studies.storage import format_1
from ...comparisons.studies.storage.folder import claimed
from ...comparisons.studies.storage.manifest import MANIFEST, Manifest
from ...comparisons.studies.storage.provenance import provenance
from ...comparisons.studies.storage.store import Store
from ...comparisons.validation.propositions.results import Results, stored_results
from ...reports.paper import write_paper_page
from ...solvers.registry import find
from .resuming import StudyRun


def reproduce(
    out: PathLike,
    names: Sequence[str] = (),
    *,
    draws: int = 200,
    seed: int = 0,
    solver: str = "exact",
    workers: int | None = None,
    scheduler: str | None = None,
    restart: bool = False,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Run the paper's experiments, and write a page that tests its claims.

    Only the rows that `out` lacks are solved. The page covers every experiment in the folder.

    Args:
        out: the output folder. It must be new, empty, or from an earlier reproduction.
        names: some of `propositions`, `table1`, `fig4` to `fig12`, `jotrd-misses`, `assumptions`
            and `real-radios`. By default all of them run.
        draws: the number of random draws for each point; for the propositions, of each family.
        seed: the seed of those draws.
        solver: the solver for Table 1.
        workers: the number of local workers; by default one for each core.
        scheduler: the address of a Dask scheduler to use instead of local workers.
        restart: whether to first remove the results and the report that jotrd stored in `out`.
        progress: a function that is called with the number of finished rows and their total.

    Returns:
        A data frame with one row for each claim. It has the `source` in the paper, the `claim`,
        what we found (`ours`) and the `verdict`. With the propositions, `attrs["propositions"]`
        has a dict for each part of each one, with its counts, largest error and counterexample.

    Raises:
        InputError: a name or a solver is wrong, or the folder holds something else.
        SolverError: a worker was lost. The finished rows are stored, so call it again.

    Examples:
        >>> claims = jotrd.reproduce("paper", ["fig12"], draws=20)
        >>> list(claims["verdict"])
        ['holds']
    """
    chosen = chosen_experiments([names] if isinstance(names, str) else names)
    if solver != "exact" and "table1" not in chosen:
        raise InputError("--solver chooses how Table 1 is solved, but table1 is not being run")
    if find(solver).circuit_power == "unsupported":
        raise InputError(f"solver {solver!r} cannot solve Table 1: it supports only q_i = 0")
    stores = {
        name: Store(each, Path(out, "experiments", name))
        for name, each in paper_studies(draws, seed, solver).items()
    }
    studies = dict.fromkeys(name for each in chosen for name in EXPERIMENTS.get(each, ()))
    needed = [stores[name] for name in studies]
    for store in needed:
        check_study(store.study)

    folder, identity = Path(out), {"draws": int(draws), "seed": int(seed), "solver": solver}
    run = StudyRun(folder, needed, workers, scheduler, restart)
    run.check("reproduction", "reproduce")
    inner = [folder / "experiments" / name for name in stores | format_1.EXPERIMENTS]

    with ExitStack() as held:
        claim = claimed(folder, "reproduction", identity, restart=restart, studies=inner)
        manifests = {folder: held.enter_context(claim)}
        for store in needed:
            claim = claimed(store.folder, "study", store.request.identity, inner=True)
            manifests[store.folder] = held.enter_context(claim)
        stored = stored_results(folder)
        if PROPOSITIONS in chosen and not (stored and (stored.draws, stored.seed) == (draws, seed)):
            _solve_with_propositions(run, manifests, int(draws), int(seed), progress)
        else:
            run.solve(manifests, progress)
        return write_paper_page(folder, _finished(stores))


def _solve_with_propositions(
    run: StudyRun,
    manifests: dict[Path, Manifest],
    draws: int,
    seed: int,
    progress: Progress | None,
) -> None:
    """Solve the studies, then check the propositions. One count of progress covers both."""
    from ...comparisons.validation.propositions.examining import Examiner, count_scenarios, jobs

    rows, scenarios = sum(store.study.rows for store in run.stores), count_scenarios(draws)

    def advance(done: int, _: int = 0) -> None:
        if progress:
            progress(done, rows + scenarios)

    def examined(pool: Workers) -> Iterator[Any]:
        done = rows
        for job, found in on_workers(pool, examiner.examine, jobs(draws, seed)):
            yield from zip(job, found, strict=True)
            advance(done := done + len(job))

    run.solve(manifests, advance)
    examiner = Examiner()
    with Workers(run.workers, run.scheduler, includes_caller=not run.scheduler) as pool:
        parts = examiner.conclude(examined(pool))
    manifests[run.folder].add_provenance(provenance())
    manifests[run.folder].save(run.folder)
    Results(draws=draws, seed=seed, scenarios=scenarios, parts=parts).save(run.folder)


def _suffices(name: str, store: Store) -> bool:
    return all(name in SAMPLE_STUDIES and part.start > 0 for part in store.missing())


def _finished(stores: dict[str, Store]) -> dict[str, Store]:
    """The stores that have enough rows. It warns of experiments that are only partly stored."""
    begun = {name: store for name, store in stores.items() if (store.folder / MANIFEST).exists()}
    finished = {name: store for name, store in begun.items() if _suffices(name, store)}
    unfinished = begun.keys() - finished.keys()
    if left_out := [name for name, own in EXPERIMENTS.items() if unfinished.intersection(own)]:
        logging.getLogger("jotrd").warning(
            "Some experiments lack rows, so the page leaves out all or part of them: %s. "
            "To solve the missing rows, name these experiments too.",
            listed(left_out, len(left_out)),
        )
    return finished
