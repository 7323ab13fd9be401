"""Counterexamples as files, each with the command that reproduces it."""

import itertools
import logging
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...basics.atomic import write_text
from ...basics.commands import command_line
from ...basics.parallel import Workers
from ...comparisons.problems.instances import Instances
from ...comparisons.problems.stored_answers import is_stored
from ...comparisons.validation.bulk.counterexamples import Counterexample, Finding, places_to_rerun
from ...comparisons.validation.bulk.cross_validation import Validation, shrink_all
from ...comparisons.validation.comparing import Comparer
from ...solvers.solver import Solver

_log = logging.getLogger("jotrd")


def save_counterexamples(
    validation: Validation, folder: Path, most: int, flags: list[list[str]], workers: Workers
) -> None:
    """Shrink and write up to `most` for each solver. `flags` has those that each solver needs."""
    comparer = validation.comparer
    to_shrink: list[list[Finding]] = [[] for _ in comparer.solvers]
    has_unshrunk = False
    for place, solver in enumerate(comparer.solvers):
        for finding in validation.disagreements(solver)[:most]:
            if any(map(is_stored, _solvers_to_rerun(comparer, place, finding))):
                has_unshrunk = True
                case = Counterexample(finding.trial.scenario, finding.result, finding.trial.label)
                _save(comparer.problem.instances, case, folder, None)
            else:
                to_shrink[place].append(finding)
    if has_unshrunk:
        _log.info("These cases are not shrunk, as there is no stored answer to a simpler one.")

    for (place, finding), found in shrink_all(
        replace(validation, findings=to_shrink), most, workers
    ):
        rerun = _solvers_to_rerun(comparer, place, finding)
        arguments = [word for solver in rerun for word in ("--solver", solver.name)]
        arguments += [] if found.at is None else ["--at", repr(found.at)]
        _save(comparer.problem.instances, found, folder, arguments + flags[place])
    for summary in validation.summaries():
        if summary.disagreements > most:
            _log.info(
                "Saved %d of the %d disagreements of %s. Use --max-saved to save more.",
                *(most, summary.disagreements, summary.solver),
            )
        if not summary.disagreements and validation.is_over_the_mean(summary):
            _log.info(
                "Nothing is saved for %s, as only its mean is over a limit. Add --max-gap to save "
                "its largest gaps.",
                summary.solver,
            )


def _solvers_to_rerun(comparer: Comparer, place: int, finding: Finding) -> list[Solver]:
    return [comparer.solvers[each] for each in places_to_rerun(comparer, place, finding)]


def _save(
    instances: Instances, found: Counterexample, folder: Path, arguments: list[str] | None
) -> None:
    """Without `arguments` it is a case as it was, and no command can run its solver again."""
    instance, result, origin = found
    file, _, case = origin.partition(", case ")
    parts = Path(result.solver).name, Path(file).stem, case
    for path in _numbered(folder, re.sub(r"[^\w-]+", "_", "-".join(filter(None, parts)))):
        lines = [f"Not shrunk: this is {origin}.", f"{result.solver}: {result.verdict}"]
        if arguments is not None:
            lines[0] = f"Shrunk from {origin}."
            lines.append(command_line(["jotrd", "compare", path, *arguments]))
        text = instances.to_toml(instance, "\n".join([*lines, *result.difference_lines()]))
        if _write_unless_taken(path, text):
            _log.info("Saved %s (%s)", path, instances.size_in_words(instance))
            return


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
