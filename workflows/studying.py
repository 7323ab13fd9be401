"""Studies from start to finish: claim the folder, solve what is missing, write the report."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from ..basics.atomic import PathLike
from ..basics.errors import InputError, listed
from ..reports.pages.study_page import write_study_page
from ..reports.paper import write_paper_page
from ..solvers.registry import find
from ..studies.checking import check_study
from ..studies.engine import Progress
from ..studies.paper import EXPERIMENTS, SAMPLE_STUDIES, chosen_experiments, paper_studies
from ..studies.storage import format_1
from ..studies.storage.folder import claimed
from ..studies.storage.manifest import MANIFEST
from ..studies.storage.store import Store, load_results
from ..studies.study_file import load_study
from .resuming import Run


def run_study(
    file: PathLike,
    out: PathLike,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    restart: bool = False,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Run a study and write its report. Returns only the summary, so memory stays flat."""
    store = Store(load_study(file, encoding), Path(out))
    run = Run(store.folder, [store], workers, scheduler, restart)
    run.check("study", f"{file}: solvers")
    with claimed(store.folder, "study", store.request.identity, restart=restart) as manifest:
        run.solve({store.folder: manifest}, progress)
        return write_study_page(store)


def study(
    file: PathLike,
    out: PathLike,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    restart: bool = False,
) -> pd.DataFrame:
    """Run the study in `file`, write its report to the folder `out`, and return its rows.

    Only the rows that `out` lacks are solved, so a study can be resumed, and can grow.

    Args:
        workers: local workers; by default one for each core.
        scheduler: the address of a Dask scheduler to use instead.
        restart: discard the results that `out` holds.
    """
    run_study(file, out, workers=workers, scheduler=scheduler, restart=restart)
    return load_results(out)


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
    """Run the paper's experiments, by default all. Returns its claims with our verdicts.

    `solver` solves Table 1. The page covers every experiment that the folder holds.
    `progress` is called with the solves done and their total.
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
    needed = [stores[name] for name in dict.fromkeys(n for e in chosen for n in EXPERIMENTS[e])]
    for store in needed:
        check_study(store.study)

    folder, identity = Path(out), {"draws": int(draws), "seed": int(seed), "solver": solver}
    run = Run(folder, needed, workers, scheduler, restart)
    run.check("reproduction", "solver")
    inner = [folder / "experiments" / name for name in stores | format_1.EXPERIMENTS]

    with ExitStack() as held:
        claim = claimed(folder, "reproduction", identity, restart=restart, studies=inner)
        manifests = {folder: held.enter_context(claim)}
        for store in needed:
            claim = claimed(store.folder, "study", store.request.identity, inner=True)
            manifests[store.folder] = held.enter_context(claim)
        run.solve(manifests, progress)
        return write_paper_page(folder, _finished(stores))


def _suffices(name: str, store: Store) -> bool:
    return all(name in SAMPLE_STUDIES and part.start > 0 for part in store.missing())


def _finished(stores: dict[str, Store]) -> dict[str, Store]:
    """Those that lack nothing. It says which experiments the folder holds only in part."""
    begun = {name: store for name, store in stores.items() if (store.folder / MANIFEST).exists()}
    finished = {name: store for name, store in begun.items() if _suffices(name, store)}
    unfinished = begun.keys() - finished.keys()
    if left_out := [name for name, own in EXPERIMENTS.items() if unfinished.intersection(own)]:
        logging.getLogger("jotrd").warning(
            "These lack rows for this run, so the page leaves out all or part of them: %s. "
            "Name them to solve the rest.",
            listed(left_out, len(left_out)),
        )
    return finished
