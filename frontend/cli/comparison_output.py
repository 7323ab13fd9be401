"""What `jotrd compare` makes of its findings: a table or JSON, and a plot."""

import logging
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from .output import print_json

if TYPE_CHECKING:
    from ...comparisons.validation.bulk.cross_validation import Validation

_log = logging.getLogger("jotrd")


def forget_times(validation: "Validation", stored_count: int) -> None:
    """Stored answers have the first rows. The time to look one up is not its solver's."""
    for own in validation.findings[:stored_count]:
        own[:] = [each._replace(result=replace(each.result, seconds=None)) for each in own]


def print_findings(validation: "Validation", read_count: int, as_json: bool) -> None:
    """`read_count` is the number of instances that came from files."""
    from ...reports.terminal.solvers import show_comparison, show_validation

    if as_json:
        print_json(validation.to_dict(with_results=read_count > 0, with_summaries=read_count != 1))
    elif read_count == 1:
        show_comparison(validation)
    else:
        show_validation(validation)
    sys.stdout.flush()  # It must not wait in a pipe's buffer while counterexamples are shrunk.


def plot_findings(validation: "Validation", path: Path) -> None:
    """Draw the answers on the one instance."""
    from ..workflows.plotting import draw_comparison

    trial, _, reference = validation.findings[0][0]
    if reference is None:
        _log.warning("%s is not drawn, as nothing feasible was found.", path)
        return
    solutions = [own[0].result.solution for own in validation.findings if own[0].result.solution]
    if all(each is not reference for each in solutions):
        solutions.append(reference)
    draw_comparison(validation.comparer.problem, trial.scenario, reference, solutions, path)
