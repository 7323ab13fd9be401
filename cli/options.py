"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..basics.errors import InputError
from ..scenarios.parameters import DEVICE_SETTINGS, LIMIT_FLAG, SETTINGS

if TYPE_CHECKING:
    from ..problems.interface import Problem

Command = Callable[..., None]
Settings = dict[str, Any]

ScenarioFile = Annotated[
    Path,
    typer.Argument(
        help="A scenario (TOML, JSON) or a device table (CSV, TSV, xlsx). Flags override it."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
Tolerance = Annotated[float, typer.Option(help="The relative gap that counts as optimal.")]
Plot = Annotated[Path | None, typer.Option(help="Draw the cost curve to a PNG, SVG or PDF file.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(help="Seconds for each solve. By default 60 for conic and scip, 30 for your own."),
]
Step = Annotated[
    float | None, typer.Option(help="For *-grid: the paper's plain uniform step, in seconds.")
]
Duration = Annotated[
    float | None, typer.Option(help="For fixed-duration: the duration in seconds.")
]


def given(**values: Any) -> dict[str, Any]:
    """The options that the user set."""
    return {name: value for name, value in values.items() if value is not None}


def check_flags(problem: "Problem", **flags: Any) -> None:
    """Refuse by name any flag that was set, and that does not apply to the problem."""
    for flag in given(**flags):
        if refusal := problem.flag_refusal(flag):
            raise InputError(f"--{flag.replace('_', '-')} {refusal}")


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
    _flag(LIMIT_FLAG, bool, "Count q_i against the power limit"),
]
_READING_FLAGS = [
    _flag("encoding", str, "The encoding of a text file, such as cp1250", "Reading files"),
    _flag("sheet", str, "The sheet of a workbook", "Reading files"),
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
