"""The commands on models, models and new-model, and the options that choose one."""

import ast
import logging
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...basics.atomic import write_text
from ...basics.errors import InputError
from ...comparisons.problems.gaps import TOLERANCE
from ...formulations.models import SHIPPED
from .options import AsJson
from .output import print_json

if TYPE_CHECKING:
    from ...comparisons.problems.interface import Problem

_GROUP = "Your own model"
ModelName = Annotated[
    str | None,
    typer.Option(
        "--model",
        metavar="MODEL",
        help="A variant of the paper's problem, or a problem with its own data: a name from "
        "`jotrd models`, or your own .py file.",
        rich_help_panel=_GROUP,
    ),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Set a parameter of the model. Repeat the flag for more. A value such as 1,2,3 is a "
        "list, with a number for each device.",
        rich_help_panel=_GROUP,
    ),
]
Size = Annotated[
    int | None,
    typer.Option(
        help="For a model with its own data: the size of a random instance. By default it varies "
        "from 2 to 10, or from 2 to 4 if the model is not convex.",
        rich_help_panel=_GROUP,
    ),
]


def chosen_problem(
    name: str | None,
    assignments: list[str] | None,
    flags: Iterable[str],
    tolerance: float = TOLERANCE,
) -> "Problem":
    """The problem that `--model` and `--set` describe, if it has all the other flags given."""
    from ...comparisons.problems.choosing import problem_of
    from ...formulations.user_model import Model

    if name is None and assignments:
        raise InputError("--set gives a parameter of a model, so it needs --model")
    model = None if name is None else Model(name, **_parameters(assignments or []))
    problem = problem_of(model, tolerance)
    problem.messages.refuse_foreign(flags, lambda flag: f"--{flag.replace('_', '-')}")
    return problem


def _parameters(assignments: list[str]) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"--set {assignment}: write it as NAME=VALUE")
        if (key := key.replace("-", "_")) in parameters:
            raise InputError(f"--set: {key} is given twice")
        parameters[key] = _value(text)
    return parameters


def _value(text: str) -> Any:
    """A flag, a number, several numbers, or else text; quotes make anything text."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    words = text.removeprefix("[").removesuffix("]").split(",")
    try:
        numbers = [int(w) if w.strip().lstrip("+-").isdecimal() else float(w) for w in words]
    except ValueError:
        return text
    return numbers if len(words) > 1 or text.startswith("[") else numbers[0]


def models(as_json: AsJson = False) -> None:
    """List the models that come with jotrd, and their parameters."""
    from ...formulations.reading.copying import source_of
    from ...formulations.user_model import Model
    from ...reports.terminal.console import show_table

    rows, cells = [], []
    for model in map(Model, SHIPPED):
        summary = (ast.get_docstring(ast.parse(source_of(model.name))) or "").partition("\n")[0]
        row = {"name": model.name, "languages": list(model.languages)}
        rows.append(row | {"parameters": model.parameters, "summary": summary})
        defaults = " ".join(f"{key}={value:g}" for key, value in model.parameters.items())
        cells.append([model.name, ", ".join(model.languages), defaults, summary])
    if as_json:
        print_json({"models": rows})
    else:
        show_table(["model", "languages", "parameters", "what it is"], cells, words=range(4))


def new_model(
    file: Annotated[Path, typer.Argument(help="The new .py file.")],
    language: Annotated[
        str | None,
        typer.Option(help="cvxpy, pyomo or both. The default is cvxpy, if the model has it."),
    ] = None,
    source: Annotated[
        str, typer.Option("--from", help="The model to copy, from `jotrd models`.")
    ] = "paper",
) -> None:
    """Copy a model that comes with jotrd to a file, for you to edit."""
    from ...formulations.reading.copying import self_contained

    if file.suffix != ".py":
        raise InputError(f"{file}: the name must end in .py")
    if file.exists():
        raise InputError(f"{file}: it exists already; choose another name")
    write_text(file, self_contained(source, language, file.name))
    logging.getLogger("jotrd").info("Wrote %s. Edit it, and use it with --model %s.", file, file)
