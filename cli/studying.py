"""The commands that run many solves: study and reproduce."""

from pathlib import Path
from typing import Annotated

import typer

from .options import AsJson
from .output import print_json, progress_bar

Out = Annotated[Path, typer.Option("--out", "-o", help="A new folder, or one to resume or grow.")]
Workers = Annotated[int | None, typer.Option(help="Local workers; by default one for each core.")]
Scheduler = Annotated[str | None, typer.Option(help="Run on the Dask scheduler at this address.")]
Restart = Annotated[
    bool, typer.Option("--restart", help="First remove the results and report that jotrd stored.")
]


def study(
    file: Annotated[Path, typer.Argument(help="A study file (TOML or JSON).")],
    out: Out,
    workers: Workers = None,
    scheduler: Scheduler = None,
    restart: Restart = False,
    encoding: Annotated[str | None, typer.Option(help="The file's encoding.")] = None,
    as_json: AsJson = False,
) -> None:
    """Sweep parameters by solvers by seeded draws, and write a report.

    Run it again to resume, or after adding solvers, cells or draws: stored rows are kept.
    """
    from ..formulations.solution import plain
    from ..reports.pages.study_page import brief
    from ..reports.terminal.console import show_report
    from ..workflows.studying import run_study

    with progress_bar("Solving") as progress:
        summary = run_study(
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
        show_report(brief(summary), out / "index.html")


def reproduce(
    out: Out,
    names: Annotated[
        list[str] | None,
        typer.Argument(
            help="table1, fig4 to fig12, jotrd-misses, assumptions, real-radios; by default all."
        ),
    ] = None,
    solver: Annotated[str, typer.Option(help="The solver for the whole of Table 1.")] = "exact",
    draws: Annotated[int, typer.Option(min=2, help="Draws for each point.")] = 200,
    seed: Annotated[int, typer.Option(help="The random seed.")] = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    restart: Restart = False,
    as_json: AsJson = False,
) -> None:
    """Run the paper's experiments, and write a page that tests its claims."""
    from ..reports.paper import claims_table
    from ..reports.terminal.console import show_report
    from ..workflows import studying

    with progress_bar("Solving") as progress:
        claims = studying.reproduce(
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
        print_json({"claims": claims.to_dict("records")})
    else:
        show_report(claims_table(claims), out / "index.html")
