"""The command that turns a survey into a scenario: import."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ...basics.errors import listed
from .options import Settings, protect_inputs, with_file_flags
from .output import Output, write_instance


@with_file_flags
def import_links(
    links: Annotated[
        Path,
        typer.Argument(
            help="A list or matrix of links: text, xlsx, Parquet, JSON, NumPy or MATLAB."
        ),
    ],
    settings: Settings,
    base_station: Annotated[
        str | None,
        typer.Option(help="The node that is the base station. Give this or --bs-variable."),
    ] = None,
    output: Output = None,
    devices: Annotated[
        str | None,
        typer.Option(help="The devices, such as a,b,c or 2-11,23. By default, all other nodes."),
    ] = None,
    values: Annotated[
        str | None,
        typer.Option(help="What the values are: rx-dbm, gain-db, loss-db, or gain (linear)."),
    ] = None,
    tx_power_dbm: Annotated[
        float | None,
        typer.Option(help="The transmit power, if the values are received power in dBm."),
    ] = None,
    rows: Annotated[
        str | None,
        typer.Option(help="Whether the rows of a matrix transmit (the default) or receive."),
    ] = None,
    reciprocal: Annotated[
        bool,
        typer.Option(
            "--reciprocal", help="Use a link that was measured one way in both directions."
        ),
    ] = False,
    repeats: Annotated[
        str,
        typer.Option(help="Combine repeated measurements by mean, median or a percentile (p10)."),
    ] = "mean",
    missing: Annotated[
        list[str] | None,
        typer.Option(help="A value that means no link, such as 127. It can be repeated."),
    ] = None,
    drop_unreached: Annotated[
        bool,
        typer.Option("--drop-unreached", help="Leave out devices with no base-station link."),
    ] = False,
    floor: Annotated[
        float | None,
        typer.Option(
            help="The value to assume for a missing base-station link, in the file's unit."
        ),
    ] = None,
    source_column: Annotated[
        str | None,
        typer.Option(help="The transmitter column of a list: its header, or its position from 1."),
    ] = None,
    destination_column: Annotated[
        str | None, typer.Option(help="The receiver column of a list.")
    ] = None,
    value_column: Annotated[str | None, typer.Option(help="The value column of a list.")] = None,
    variable: Annotated[
        str | None,
        typer.Option(help="The array to read from a .mat or .npz file, such as G or net.gain."),
    ] = None,
    bs_variable: Annotated[
        str | None,
        typer.Option(
            help="The vector of base-station gains, if the matrix holds only the devices."
        ),
    ] = None,
) -> None:
    """Turn a survey of measured links into a scenario."""
    # Every other flag is an argument of the same name in Python.
    options = {k: v for k, v in locals().items() if k not in ("links", "settings", "output")}
    from ...comparisons.problems.offloading.paper import PAPER
    from ...formulations.offloading.surveys import importing

    protect_inputs([links], output)
    options["missing"] = missing or ()
    scenario = importing.import_links(links, **options, **settings)
    comment = f"Imported from {links.name}, with base station {base_station or bs_variable}."
    write_instance(PAPER, scenario, output, comment)
    barred = [n for n, gain in zip(scenario.name, scenario.worst_d2d_gain, strict=True) if not gain]
    summary = "Every device reaches all its peers, so any may relay."
    if barred:
        names = listed(barred, 100)
        summary = f"These devices do not reach all their peers, so they cannot relay: {names}."
    print(summary, file=sys.stdout if output else sys.stderr)
