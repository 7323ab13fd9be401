"""Counterexamples as files, each with the command that reproduces it."""

import logging
import re
from pathlib import Path

from ...basics.commands import command_line
from ...basics.errors import InputError
from ...basics.parallel import Workers
from ...comparisons.problems.instances import Instance
from ...comparisons.problems.interface import Problem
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
        path, copy = folder / f"{stem}.toml", 1
        while path.exists() and not _holds(problem, path, instance):
            copy += 1
            path = folder / f"{stem}-{copy}.toml"
        if not path.exists():
            command = ["jotrd", "compare", str(path)]
            for each in places_to_rerun(comparer, place, finding):
                command += ["--solver", comparer.solvers[each].name]
            command += [] if result.at is None else ["--at", repr(result.at)]
            lines = [f"Shrunk from {origin}.", f"{result.solver}: {result.verdict}"]
            lines += [command_line(command + flags[place]), *result.difference_lines()]
            problem.instances.save(instance, path, "\n".join(lines))
        _log.info("Saved %s (%s)", path, problem.instances.size_in_words(instance))
    for summary in validation.summaries():
        if summary.disagreements > most:
            _log.info(
                "Saved %d of the %d disagreements of %s. Use --max-saved to save more.",
                *(most, summary.disagreements, summary.solver),
            )


def _holds(problem: Problem, path: Path, instance: Instance) -> bool:
    try:
        return problem.instances.to_toml(problem.instances.load(path)) == problem.instances.to_toml(
            instance
        )
    except InputError:
        return False
