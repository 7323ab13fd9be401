"""A study from start to finish: claim the folder, solve what is missing, write the report."""

import logging
from pathlib import Path

import pandas as pd

from ...basics.atomic import PathLike
from ...comparisons.studies.definition import Study
from ...comparisons.studies.running import Progress
from ...comparisons.studies.storage.folder import claimed
from ...comparisons.studies.storage.store import Store, load_results
from ...comparisons.studies.study_file import load_study
from ...reports.pages.study_page import write_study_page
from .resuming import StudyRun


def run_study(
    file: PathLike,
    out: PathLike,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    restart: bool = False,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> tuple[Study, pd.DataFrame]:
    """Run a study and write its report. It returns a summary and no rows, so memory stays flat."""
    store = Store(load_study(file, encoding), Path(out))
    run = StudyRun(store.folder, [store], workers, scheduler, restart)
    run.check("study", str(file))
    with claimed(store.folder, "study", store.request.identity, restart=restart) as manifest:
        run.solve({store.folder: manifest}, progress)
        summary = write_study_page(store)
    if summary["in_doubt"].any():
        logging.getLogger("jotrd").warning(
            "%s: the reference of %s of the %s rows is in doubt, because its search was inaccurate "
            "or stopped early. These rows are counted as in_doubt, and never as optimal. The "
            "column `reference_warning` has the cause.",
            store.folder,
            f"{summary['in_doubt'].sum():,}",
            f"{store.study.rows:,}",
        )
    return store.study, summary


def study(
    file: PathLike,
    out: PathLike,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    restart: bool = False,
) -> pd.DataFrame:
    """Run a study: some solvers, on the same random draws, for each combination of parameters.

    It stores the rows and writes a report. Only the rows that `out` lacks are solved, so you can
    call it again to resume a study, or after adding solvers, parameter values or draws.

    Args:
        file: the study, as a TOML or JSON file.
        out: the output folder. It must be new, empty, or from an earlier run of this study.
        workers: the number of local workers; by default one for each core.
        scheduler: the address of a Dask scheduler to use instead of local workers.
        restart: whether to first remove the results and the report that jotrd stored in `out`.

    Returns:
        A data frame with one row for each cell, solver and draw, as `load_results` gives it. If a
        solver failed on a draw, that row has the reason in the column `error`.

    Raises:
        InputError: the study has a mistake, or the folder holds something else.
        SolverError: a worker was lost. The finished rows are stored, so call it again.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("sizes.toml").write_text("draws = 5 \\n [sweep] \\n devices = [3, 6]")
        >>> rows = jotrd.study("sizes.toml", "sizes")
        >>> rows.groupby("devices")["feasible"].sum().to_dict()
        {3: 5, 6: 5}
    """
    run_study(file, out, workers=workers, scheduler=scheduler, restart=restart)
    return load_results(out)
