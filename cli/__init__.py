"""The `jotrd` command. Commands import what they need when they run, to start quickly."""

import logging
import sys
from typing import Annotated

import typer

from ..basics.errors import InputError, SolverError
from . import comparing, drawing, importing, solving, studying
from .options import Command

app = typer.Typer(
    help="Find, prove and cross-check the cheapest plan for device-to-device offloading.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Rich's help crops long flags.
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_COMMANDS: dict[str, Command] = {
    "solve": solving.solve,
    "compare": comparing.compare,
    "draw": drawing.draw,
    "check": solving.check,
    "export": solving.export,
    "import": importing.import_links,
    "study": studying.study,
    "reproduce": studying.reproduce,
    "solvers": comparing.solvers,
}
for _name, _command in _COMMANDS.items():
    app.command(_name)(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"jotrd {version('jotrd')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Exit status: 0 done, 1 a check or a solver failed, 2 bad input."""
    if hasattr(sys.stdout, "reconfigure"):  # A name must not crash a legacy console.
        sys.stdout.reconfigure(errors="replace")
    logger, handler = logging.getLogger("jotrd"), logging.StreamHandler()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        app(arguments, prog_name="jotrd")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        raise SystemExit(2) from None
    except SolverError as error:
        print(f"error: the solver failed: {error}", file=sys.stderr)
        raise SystemExit(1) from None
    finally:
        logger.removeHandler(handler)
