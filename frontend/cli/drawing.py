"""The command that writes random instances: draw."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...basics.errors import InputError
from ...basics.file_text import suffix_of
from ...formulations.offloading.random.channels import (
    DEFAULT_CARRIER_HZ,
    DEFAULT_NOISE_FIGURE_DB,
    POWER_LAW,
)
from ...formulations.offloading.random.draws import DEFAULT_EXPONENT, GEOMETRY_KEYS
from ...formulations.offloading.scenarios.parameters import canonical
from ...formulations.offloading.scenarios.scenario import Scenario
from .modelling import Assignments, ModelName, Size, chosen_problem
from .options import Settings, comma_separated, given, protect_inputs, with_file_flags
from .output import write_cases, write_instance

if TYPE_CHECKING:
    from ...comparisons.problems.interface import Problem


def _of_links(meaning: str, group: str = "Channel") -> Any:
    return typer.Option(help=meaning, rich_help_panel=group)


def _of_standard(meaning: str) -> Any:
    return _of_links(meaning, "For uma, umi and indoor-office")


@with_file_flags
def draw(
    context: typer.Context,
    settings: Settings,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Write to this .toml, .json or .mat file, and not to the screen."
        ),
    ] = None,
    count: Annotated[
        int | None,
        typer.Option(
            min=1,
            help="Write this many cases, as a struct array in a .mat file or as a JSON list. "
            "`jotrd compare --answers` checks your answers to them.",
        ),
    ] = None,
    family: Annotated[
        list[str] | None,
        typer.Option(
            help="Take the cases from the varied scenarios of `jotrd compare --random`: `all`, or "
            "the names of some families."
        ),
    ] = None,
    devices: Annotated[int, typer.Option(help="The number of devices, I.")] = 10,
    distance_m: Annotated[
        float, typer.Option(help="The distance D from the base station to the group's centre.")
    ] = 50,
    radius_m: Annotated[float, typer.Option(help="The radius R of the group.")] = 5,
    layout: Annotated[
        str, typer.Option(help="disc places the devices at random, and circle spaces them evenly.")
    ] = "disc",
    positions: Annotated[
        Path | None,
        typer.Option(
            help="Take the devices' places from this table of name, x_m and y_m. The base station "
            "is at (0, 0)."
        ),
    ] = None,
    seed: Annotated[int, typer.Option(help="The random seed.")] = 0,
    index: Annotated[
        int, typer.Option(min=0, help="Which draw of that seed to write, or to start at.")
    ] = 0,
    channel: Annotated[str, _of_links("power-law, uma, umi or indoor-office.")] = POWER_LAW,
    fading: Annotated[bool, _of_links("Exponential fading on every link.")] = True,
    path_loss_exponent: Annotated[
        float, _of_links("The exponent kappa of the power-law channel.")
    ] = DEFAULT_EXPONENT,
    carrier_hz: Annotated[float, _of_standard("The carrier frequency.")] = DEFAULT_CARRIER_HZ,
    line_of_sight: Annotated[str, _of_standard("random, always or never.")] = "random",
    shadowing: Annotated[bool, _of_standard("Log-normal shadowing on every link.")] = True,
    noise_figure_db: Annotated[
        float, _of_standard("This is added to the thermal noise, unless you give the noise.")
    ] = DEFAULT_NOISE_FIGURE_DB,
    model_name: ModelName = None,
    assignments: Assignments = None,
    size: Size = None,
) -> None:
    """Write random scenarios, or random data for your own model."""
    protect_inputs([positions] if positions else [], output)
    typed = {
        key: value
        for key, value in context.params.items()
        if key in GEOMETRY_KEYS and _is_typed(context, key)
    }
    settings |= typed | given(size=size)
    problem = chosen_problem(model_name, assignments, [*settings, *given(family=family)])
    if family:
        for key in [*typed, *(["index"] if index else [])]:
            raise InputError(f"--{key.replace('_', '-')} does not go with --family")
        write_cases(problem, _of_families(problem, family, count or 1, seed, settings), output)
        return
    if count or (output and suffix_of(output) == ".mat"):
        cases = problem.instances.sample(count or 1, seed=seed, start=index, **settings)
        write_cases(problem, cases, output)
        return
    (instance,) = problem.instances.sample(1, seed=seed, start=index, **settings)
    if not isinstance(instance, Scenario):
        write_instance(problem, instance, output, f"Draw {index} of seed {seed}, for {model_name}.")
        return

    site = f"{layout}, D = {distance_m:g} m, R = {radius_m:g} m"
    if positions:
        site = f"at the positions in {positions.name}"
    if channel == POWER_LAW:
        links = f", kappa = {path_loss_exponent:g}"
    else:
        links = (
            f".\nChannel {channel} at {carrier_hz / 1e9:g} GHz, line of sight {line_of_sight}, "
            f"{'with' if shadowing else 'no'} shadowing"
        )
    comment = f"Draw {index} of seed {seed}: {site}{links}, {'with' if fading else 'no'} fading."
    if channel != POWER_LAW and "noise_w" not in map(canonical, settings):
        comment += f"\nThe noise is thermal, with a noise figure of {noise_figure_db:g} dB."
    write_instance(problem, instance, output, comment)


def _of_families(
    problem: "Problem", names: list[str], count: int, seed: int, settings: Settings
) -> list[Scenario]:
    families = None if names == ["all"] else comma_separated(names)
    trials = problem.instances.trials(count, seed=seed, families=families, **settings)
    return [trial.scenario for trial in trials]


def _is_typed(context: typer.Context, key: str) -> bool:
    source = context.get_parameter_source(key)
    return source is not None and source.name != "DEFAULT"
