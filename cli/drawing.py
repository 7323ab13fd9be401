"""The command that writes a random scenario: draw."""

from typing import Annotated

import typer

from ..scenarios.random import draws
from ..scenarios.random.draws import DEFAULT_EXPONENT
from .options import Settings, with_scenario_flags
from .output import Output, write_scenario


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
    batch = draws.draw(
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
    write_scenario(batch[0], output, comment)
