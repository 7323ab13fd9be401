"""`--help` for every command: whole summaries, plain words for values, and options in groups."""

import inspect
import re
from pathlib import Path
from typing import Any, get_args

from typer.core import TyperCommand, TyperGroup

_WORDS = {int: "N", float: "NUMBER", Path: "PATH"}
_FIRM_HYPHEN = "\u2011"  # Stands in while lines are wrapped, so that no flag or name is split.


class Commands(TyperGroup):
    """The list of commands, each with the first sentence of its help."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        rows = [
            (name, re.split(r"(?<=\.) (?=[A-Z])", " ".join((command.help or "").split()))[0])
            for name, command in self.commands.items()
        ]
        with formatter.section("Commands"):
            formatter.write_dl(rows)


class GroupedCommand(TyperCommand):
    """A command whose options come under the heading of their `rich_help_panel`."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(_argument(each) for each in self.params if _is_argument(each))]

    def get_help(self, ctx: Any) -> str:
        return super().get_help(ctx).replace(_FIRM_HYPHEN, "-")

    def format_options(self, ctx: Any, formatter: Any) -> None:
        assert self.callback is not None
        declared = inspect.signature(self.callback, eval_str=True).parameters
        groups: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        parameter: Any
        for parameter in self.get_params(ctx):
            if parameter.name in declared and not _is_argument(parameter):
                parameter.metavar = parameter.metavar or _word(declared[parameter.name].annotation)
            if record := parameter.get_help_record(ctx):
                term, text = record
                if _is_argument(parameter):
                    heading, term = "Arguments", _argument(parameter).strip("[]")
                    text = text.removesuffix("[required]")  # The usage line shows it.
                else:
                    heading = getattr(parameter, "rich_help_panel", None) or "Options"
                groups.setdefault(heading, []).append((term, _plain(text)))
        for heading, rows in groups.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)


def _is_argument(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "argument")


def _argument(parameter: Any) -> str:
    name = parameter.metavar or parameter.name.upper()
    if parameter.nargs == -1:
        name += "..."
    return str(name if parameter.required else f"[{name}]")


def _word(annotation: Any) -> str:
    """What to call an option's value, looking through `Annotated`, `| None` and `list`."""
    if inner := get_args(annotation):
        return _word(inner[0])
    return _WORDS.get(annotation, "TEXT")


def _plain(text: str) -> str:
    text = re.sub(r"\bx>=(\d+)(?=[];])", r"at least \1", text)
    return text.replace("-", _FIRM_HYPHEN)
