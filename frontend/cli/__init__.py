"""The `jotrd` command. Commands import what they need when they run, to start quickly."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from ...basics.errors import InfeasibleError, InputError, NotApplicableError, SolverError
from ...formulations.offloading.scenarios import input_warnings
from . import comparing, drawing, importing, listing, modelling, solving, studying
from .help_pages import Commands, GroupedCommand
from .options import Command
from .streams import guarded_stdout, messages_on_stderr, reserve_stdout

_log = logging.getLogger("jotrd")

app = typer.Typer(
    cls=Commands,
    help="Find the cheapest plan for device-to-device offloading, and check your own closed forms "
    "against general solvers.",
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
    "solvers": listing.solvers,
    "models": modelling.models,
    "new-model": modelling.new_model,
}
for _name, _command in _COMMANDS.items():
    app.command(_name, cls=GroupedCommand)(_command)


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
    if arguments is None:  # The process is ours.
        reserve_stdout()
    input_warnings.forget()
    with messages_on_stderr(), _drawing_to_files():
        try:
            with guarded_stdout():
                app(arguments, prog_name="jotrd")
        except InputError as error:
            _log.error("error: %s", error)
            raise SystemExit(2) from None
        except SolverError as error:
            _log.error("error: %s", _in_words(error))
            raise SystemExit(1) from None


def _in_words(error: SolverError) -> str:
    if isinstance(error, NotApplicableError):
        return f"the solver does not apply: {error}"
    return str(error) if isinstance(error, InfeasibleError) else f"the solver failed: {error}"


@contextmanager
def _drawing_to_files() -> Iterator[None]:
    """A notebook passes on its backend, and Matplotlib fails to import where that is missing."""
    inherited = os.environ.get("MPLBACKEND")
    if inherited:
        os.environ["MPLBACKEND"] = "agg"
    try:
        yield
    finally:
        if inherited:
            os.environ["MPLBACKEND"] = inherited
