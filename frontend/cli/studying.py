"""The commands that run many solves: study and reproduce."""

from pathlib import Path
from typing import Annotated

import typer

from .options import AsJson
from .output import print_json, progress_bar

Out = Annotated[
    Path,
    typer.Option("--out", "-o", help="The output folder: a new one, or one from an earlier run."),
]
Workers = Annotated[
    int | None, typer.Option(help="The number of workers; by default one for each core.")
]
Scheduler = Annotated[
    str | None, typer.Option(help="Run on the Dask cluster whose scheduler has this address.")
]
Restart = Annotated[
    bool,
    typer.Option(
        "--restart", help="First remove the results and the report that jotrd stored in the folder."
    ),
]


def study(
    file: Annotated[Path, typer.Argument(help="A study file (TOML or JSON).")],
    out: Out,
    workers: Workers = None,
    scheduler: Scheduler = None,
    restart: Restart = False,
    encoding: Annotated[
        str | None, typer.Option(help="The study file's encoding, such as cp1250.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run solvers on random draws over a grid of parameters, and write a report.

    Run it again to resume it, or after you add solvers, parameter values or draws. Only the
    missing rows are solved.
    """
    from ...formulations.solution import plain
    from ...reports.pages.study_page import main_tables
    from ...reports.terminal.console import show_report
    from ..workflows.studying import run_study

    with progress_bar("Solving") as progress:
        definition, summary = run_study(
            file,
            out,
            workers=workers,
            scheduler=scheduler,
            restart=restart,
            encoding=encoding,
            progress=progress,
        )
    if as_json:
        print_json({"summary": plain(summary.to_dict("records"))})
    else:
        show_report(main_tables(definition, summary), out / "index.html")


def reproduce(
    out: Out,
    names: Annotated[
        list[str] | None,
        typer.Argument(
            help="The experiments to run: propositions, table1, fig4 to fig12, jotrd-misses, "
            "assumptions or real-radios. By default all of them run."
        ),
    ] = None,
    solver: Annotated[str, typer.Option(help="The solver for Table 1.")] = "exact",
    draws: Annotated[
        int, typer.Option(min=2, help="The number of random draws for each point.")
    ] = 200,
    seed: Annotated[int, typer.Option(help="The seed of the random draws.")] = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    restart: Restart = False,
    as_json: AsJson = False,
) -> None:
    """Run the paper's experiments, and write a page that tests its claims."""
    from ...reports.paper import main_tables
    from ...reports.terminal.console import show_report
    from ..workflows import reproducing

    with progress_bar("Solving") as progress:
        claims = reproducing.reproduce(
            out,
            names or (),
            draws=draws,
            seed=seed,
            solver=solver,
            workers=workers,
            scheduler=scheduler,
            restart=restart,
            progress=progress,
        )
    if as_json:
        print_json({"claims": claims.to_dict("records"), **claims.attrs})
    else:
        show_report(main_tables(out, claims), out / "index.html")
