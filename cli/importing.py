"""The command that turns a survey into a scenario: import."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..basics.errors import listed
from .options import Settings, protect_inputs, with_file_flags
from .output import Output, write_scenario


@with_file_flags
def import_links(
    links: Annotated[
        Path,
        typer.Argument(help="A link list or matrix: text, xlsx, Parquet, JSON, .npy, .npz, .mat."),
    ],
    settings: Settings,
    base_station: Annotated[
        str | None,
        typer.Option(help="The node that acts as the base station; needed without --bs-variable."),
    ] = None,
    output: Output = None,
    devices: Annotated[
        str | None, typer.Option(help="Nodes such as a,b,c or 2-11,23; by default all others.")
    ] = None,
    values: Annotated[
        str | None, typer.Option(help="What they are: rx-dbm, gain-db, loss-db or gain.")
    ] = None,
    tx_power_dbm: Annotated[
        float | None,
        typer.Option(help="The survey's transmit power, if values are received power."),
    ] = None,
    rows: Annotated[
        str | None, typer.Option(help="What a matrix's rows do: transmit (by default) or receive.")
    ] = None,
    reciprocal: Annotated[
        bool, typer.Option("--reciprocal", help="Fill a missing direction from the other.")
    ] = False,
    repeats: Annotated[
        str, typer.Option(help="How to merge repeats: mean, median, or a percentile such as p10.")
    ] = "mean",
    missing: Annotated[
        list[str] | None, typer.Option(help="A value that means no link, such as 127; repeatable.")
    ] = None,
    drop_unreached: Annotated[
        bool,
        typer.Option("--drop-unreached", help="Leave out devices that the base station misses."),
    ] = False,
    floor: Annotated[
        float | None,
        typer.Option(help="Assume this value, in the file's unit, where the base station misses."),
    ] = None,
    source_column: Annotated[
        str | None,
        typer.Option(help="A list's transmitter column: its header, or position from 1."),
    ] = None,
    destination_column: Annotated[str | None, typer.Option(help="Its receiver column.")] = None,
    value_column: Annotated[str | None, typer.Option(help="Its value column.")] = None,
    variable: Annotated[
        str | None,
        typer.Option(help="The array of a .mat or .npz file, or a field such as net.gain."),
    ] = None,
    bs_variable: Annotated[
        str | None,
        typer.Option(help="Its vector of base-station gains, if the matrix is of devices alone."),
    ] = None,
) -> None:
    """Turn a survey of measured links into a scenario."""
    from ..scenarios.surveys import importing

    protect_inputs([links], output)
    scenario = importing.import_links(
        links,
        base_station=base_station,
        devices=devices,
        values=values,
        tx_power_dbm=tx_power_dbm,
        rows=rows,
        reciprocal=reciprocal,
        repeats=repeats,
        missing=missing or (),
        drop_unreached=drop_unreached,
        floor=floor,
        source_column=source_column,
        destination_column=destination_column,
        value_column=value_column,
        variable=variable,
        bs_variable=bs_variable,
        **settings,
    )
    write_scenario(
        scenario,
        output,
        f"Imported from {links.name}, with base station {base_station or bs_variable}.",
    )
    barred = [n for n, gain in zip(scenario.name, scenario.worst_d2d_gain, strict=True) if not gain]
    summary = "Every device reaches all its peers, so any may relay."
    if barred:
        summary = f"Cannot relay, as they do not reach all their peers: {listed(barred, 100)}."
    print(summary, file=sys.stdout if output else sys.stderr)
