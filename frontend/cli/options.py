"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ...basics.errors import InputError
from ...formulations.offloading.scenarios.parameters import DEVICE_SETTINGS, LIMIT_FLAG, SETTINGS

Command = Callable[..., None]
Settings = dict[str, Any]

InstanceFile = Annotated[
    Path,
    typer.Argument(
        help="A scenario (TOML, JSON) or a device table (CSV, TSV, xlsx); flags override its "
        "values. For a model with its own data: TOML, JSON, .npz or .mat."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON, for programs.")]
Tolerance = Annotated[
    float,
    typer.Option(
        help="The largest relative gap that counts as optimal. For a model with its own data, it "
        "is also the largest relative violation that counts as feasible."
    ),
]
Plot = Annotated[
    Path | None,
    typer.Option(
        help="Plot the cost against the duration (or your model's objective against its outer "
        "scalar) in this PNG, SVG or PDF file."
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        help="The time limit of each solve in seconds, the reference's included. The default is 60 "
        "for conic and scip, 30 for your own solver, and no limit for the others."
    ),
]
Step = Annotated[
    float | None,
    typer.Option(
        help="For the *-grid solvers: try only the multiples of this duration, in seconds, as the "
        "paper's exhaustive search does."
    ),
]
Duration = Annotated[
    float | None, typer.Option(help="For the fixed-duration solver: the duration in seconds.")
]


def given(**values: Any) -> dict[str, Any]:
    """The options that the user set."""
    return {name: value for name, value in values.items() if value is not None}


def comma_separated(names: list[str] | None) -> list[str] | None:
    """The values of a flag that may be repeated, or hold several."""
    return [part.strip() for name in names for part in name.split(",")] if names else None


def _flag(
    name: str, kind: Any, meaning: str, group: str = "Scenario settings"
) -> inspect.Parameter:
    option = typer.Option(help=f"{meaning}.", rich_help_panel=group)
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


_SCENARIO_FLAGS = [
    _flag("noise_dbm", float, "Noise power n, in dBm"),
    *(_flag(key, float, each.meaning) for key, each in (SETTINGS | DEVICE_SETTINGS).items()),
    _flag("max_power_dbm", float, f"{DEVICE_SETTINGS['max_power_w'].meaning}, in dBm"),
    _flag(LIMIT_FLAG, bool, "Count a device's circuit power q_i against its power limit"),
]
_READING_FLAGS = [
    _flag("encoding", str, "The encoding of a text file, such as cp1250", "Reading files"),
    _flag("sheet", str, "The name of the sheet to read from a workbook", "Reading files"),
]


def with_file_flags(command: Command) -> Command:
    """Typer has no option groups, so this swaps a command's `settings` for the flags."""
    flags = _SCENARIO_FLAGS + _READING_FLAGS

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        settings = given(**{flag.name: arguments.pop(flag.name) for flag in flags})
        command(**arguments, settings=settings)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "settings"]
    gathered.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in [*own, *flags]}
    return gathered


def protect_inputs(inputs: list[Path], *outputs: Path | None) -> None:
    """Refuse an output that would replace an input, code, or another output."""
    taken = dict.fromkeys((path.resolve() for path in inputs), "this is the input file")
    for output in filter(None, outputs):
        if cause := taken.get(output.resolve()):
            raise InputError(f"{output}: {cause}; choose another name for the output")
        if output.suffix == ".py" and output.exists():  # A solver may import it.
            raise InputError(f"{output}: this is Python code; choose another name for the output")
        taken[output.resolve()] = "it is named for two outputs"
