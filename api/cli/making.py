"""The commands that make scenario files: draw and import."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

import jotrd
from jotrd.cli.options import Settings, protect_inputs, with_file_flags, with_scenario_flags
from jotrd.scenarios.draws import DEFAULT_EXPONENT
from jotrd.scenarios.errors import listed
from jotrd.scenarios.scenario import Scenario

Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="A .toml or .json file; by default stdout.")
]

_log = logging.getLogger("jotrd")


def _write(scenario: Scenario, output: Path | None, comment: str) -> None:
    from jotrd.scenarios.files import to_toml

    if output is None:
        print(to_toml(scenario, comment), end="")
    else:
        jotrd.save(scenario, output, comment=comment)
        _log.info("Wrote %s: %d device%s.", output, scenario.devices, "s" * (scenario.devices > 1))


@with_scenario_flags
def draw(
    settings: Settings,
    output: Output = None,
    devices: Annotated[int, typer.Option(help="The group size I.")] = 10,
    distance_m: Annotated[float, typer.Option(help="D, from the base station to the group.")] = 50,
    radius_m: Annotated[float, typer.Option(help="R, of the group.")] = 5,
    seed: Annotated[int, typer.Option(help="The random seed.")] = 0,
    index: Annotated[int, typer.Option(min=0, help="Which draw of that seed.")] = 0,
    path_loss_exponent: Annotated[float, typer.Option(help="kappa.")] = DEFAULT_EXPONENT,
    layout: Annotated[str, typer.Option(help="disc: at random; circle: evenly spaced.")] = "disc",
    fading: Annotated[bool, typer.Option(help="Exponential fading on every link.")] = True,
) -> None:
    """Write a random scenario, drawn as in the paper's section 7.1."""
    batch = jotrd.draw(
        devices=devices,
        distance_m=distance_m,
        radius_m=radius_m,
        seed=seed,
        start=index,
        path_loss_exponent=path_loss_exponent,
        layout=layout,
        fading=fading,
        **settings,
    )
    comment = (
        f"Draw {index} of seed {seed}: {layout}, D = {distance_m:g} m, R = {radius_m:g} m, "
        f"kappa = {path_loss_exponent:g}, {'with' if fading else 'no'} fading."
    )
    _write(batch[0], output, comment)


@with_file_flags
def import_links(
    links: Annotated[Path, typer.Argument(help="A link matrix, a link list, or a .npy or .mat.")],
    base_station: Annotated[str, typer.Option(help="The node that acts as the base station.")],
    settings: Settings,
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
    source_column: Annotated[str | None, typer.Option(help="A list's transmitter column.")] = None,
    destination_column: Annotated[str | None, typer.Option(help="Its receiver column.")] = None,
    value_column: Annotated[str | None, typer.Option(help="Its value column.")] = None,
    variable: Annotated[str | None, typer.Option(help="The array of a .mat file.")] = None,
) -> None:
    """Turn a survey of measured links into a scenario."""
    protect_inputs([links], output)
    scenario = jotrd.import_links(
        links,
        base_station=base_station,
        devices=devices,
        values=values,
        tx_power_dbm=tx_power_dbm,
        repeats=repeats,
        missing=missing or (),
        drop_unreached=drop_unreached,
        floor=floor,
        source_column=source_column,
        destination_column=destination_column,
        value_column=value_column,
        variable=variable,
        **settings,
    )
    _write(scenario, output, f"Imported from {links.name}, with base station {base_station}.")
    barred = [n for n, gain in zip(scenario.name, scenario.worst_d2d_gain, strict=True) if not gain]
    summary = "Every device reaches all its peers, so any may relay."
    if barred:
        summary = f"Cannot relay, as they do not reach all their peers: {listed(barred, 100)}."
    print(summary, file=sys.stdout if output else sys.stderr)
