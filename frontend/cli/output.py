"""What the commands write: JSON, scenarios and progress."""

import codecs
import json
import logging
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...basics.errors import counted

if TYPE_CHECKING:
    from ...comparisons.problems.interface import Problem

Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", help="Write to this .toml or .json file, and not to the screen."
    ),
]

_log = logging.getLogger("jotrd")


def write_instance(problem: "Problem", instance: Any, output: Path | None, comment: str) -> None:
    """To the file, or else to stdout."""
    if output is None:
        print(_portable(problem.instances.to_toml(instance, comment)), end="")
    else:
        problem.instances.save(instance, output, comment)
        _log.info("Wrote %s: %s.", output, problem.instances.size_in_words(instance))


def write_cases(problem: "Problem", instances: Iterable[Any], output: Path | None) -> None:
    """To the file, or else to stdout as JSON."""
    from ...basics.records import cases_as_json, save_cases

    cases = [*map(problem.instances.values_of, instances)]
    if output is None:
        print(cases_as_json(cases), end="")
    else:
        save_cases(cases, output)
        _log.info("Wrote %s: %s.", output, counted(len(cases), "case"))


def _portable(toml: str) -> str:
    """TOML is UTF-8. On any other stream, escapes keep every name as it is."""
    if codecs.lookup(getattr(sys.stdout, "encoding", None) or "utf-8").name == "utf-8":
        return toml
    return re.sub(r"[^\0-\x7f]", lambda found: _escape(ord(found[0])), toml)


def _escape(code: int) -> str:
    return f"\\u{code:04X}" if code < 0x10000 else f"\\U{code:08X}"


def print_json(document: Any) -> None:
    """One JSON document on stdout."""
    print(json.dumps(document, indent=2, allow_nan=False))


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """A function to call with (done, total): a bar on a terminal, and a line a tenth elsewhere."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task, last_tenth = bar.add_task(title, total=None), 0

    def advance(done: int, total: int) -> None:
        nonlocal last_tenth
        bar.update(task, completed=done, total=total)
        if not console.is_terminal and 10 * done // total > last_tenth:
            last_tenth = 10 * done // total
            console.print(f"{title}: {done:,} of {total:,}", highlight=False)

    with bar if console.is_terminal else nullcontext():
        yield advance
