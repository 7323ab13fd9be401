"""Counterexamples as scenario files, each with the command that reproduces it."""

import logging
import re
import shlex
from pathlib import Path

from ..basics.errors import InputError
from ..scenarios.files import load, save
from ..scenarios.scenario import Scenario
from ..validation.bulk.counterexamples import rivals_of, shrunk
from ..validation.bulk.cross_validation import Validation

_log = logging.getLogger("jotrd")


def save_counterexamples(
    validation: Validation, folder: Path, most: int, flags: dict[str, list[str]]
) -> None:
    """Shrink and write up to `most` for each solver. `flags` has those that each solver needs."""
    for solver in validation.solvers:
        found = validation.disagreements(solver)
        for finding in found[:most]:
            scenario, result, origin = shrunk(validation.panel, solver, finding)
            stem = re.sub(r"[^\w-]+", "_", f"{Path(solver.name).name}-{Path(origin).stem}")
            path, copy = folder / f"{stem}.toml", 1
            while path.exists() and not _holds(path, scenario):
                copy += 1
                path = folder / f"{stem}-{copy}.toml"
            if not path.exists():
                # A plan that beat the search is the witness, so its solver has to run again too.
                rivals = rivals_of(validation.panel, solver, finding)
                named = [word for each in (solver, *rivals) for word in ("--solver", each.name)]
                command = shlex.join(["jotrd", "compare", str(path), *named, *flags[solver.name]])
                comment = f"Shrunk from {origin}.\n{solver.name}: {result.verdict}\n{command}"
                save(scenario, path, comment=comment)
            _log.info(
                "Saved %s (%d device%s)", path, scenario.devices, "s" * (scenario.devices > 1)
            )
        if len(found) > most:
            _log.info("Saved %d of %s's %d; --max-saved saves more.", most, solver.name, len(found))


def _holds(path: Path, scenario: Scenario) -> bool:
    try:
        return load(path) == scenario
    except InputError:
        return False
