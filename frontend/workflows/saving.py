"""Counterexamples as files, each with the command that reproduces it."""

import itertools
import logging
import re
from collections.abc import Iterator
from pathlib import Path

from ...basics.atomic import write_text
from ...basics.commands import command_line
from ...basics.parallel import Workers
from ...comparisons.validation.bulk.counterexamples import places_to_rerun
from ...comparisons.validation.bulk.cross_validation import Validation, shrink_all

_log = logging.getLogger("jotrd")


def save_counterexamples(
    validation: Validation, folder: Path, most: int, flags: list[list[str]], workers: Workers
) -> None:
    """Shrink and write up to `most` for each solver. `flags` has those that each solver needs."""
    comparer, problem = validation.comparer, validation.comparer.problem
    for (place, finding), (instance, result, origin) in shrink_all(validation, most, workers):
        stem = re.sub(r"[^\w-]+", "_", f"{Path(result.solver).name}-{Path(origin).stem}")
        arguments = []
        for each in places_to_rerun(comparer, place, finding):
            arguments += ["--solver", comparer.solvers[each].name]
        arguments += [] if result.at is None else ["--at", repr(result.at)]
        for path in _numbered(folder, stem):
            command = command_line(["jotrd", "compare", path, *arguments, *flags[place]])
            lines = [f"Shrunk from {origin}.", f"{result.solver}: {result.verdict}", command]
            text = problem.instances.to_toml(instance, "\n".join(lines + result.difference_lines()))
            if _write_unless_taken(path, text):
                _log.info("Saved %s (%s)", path, problem.instances.size_in_words(instance))
                break
    for summary in validation.summaries():
        if summary.disagreements > most:
            _log.info(
                "Saved %d of the %d disagreements of %s. Use --max-saved to save more.",
                *(most, summary.disagreements, summary.solver),
            )


def _numbered(folder: Path, stem: str) -> Iterator[Path]:
    yield folder / f"{stem}.toml"
    yield from (folder / f"{stem}-{copy}.toml" for copy in itertools.count(2))


def _write_unless_taken(path: Path, text: str) -> bool:
    """An older file is kept. It stands for this failure only if it has the same verdict too."""
    if not path.exists():
        write_text(path, text)
        return True
    try:
        return path.read_text(encoding="utf-8") == text
    except (OSError, UnicodeError):
        return False
