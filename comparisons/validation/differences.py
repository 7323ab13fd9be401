"""A refuted solver's values beside the reference's, so that its slip can be seen."""

from collections import defaultdict
from pathlib import PurePath
from typing import Any, NamedTuple

from ...formulations.solution import Solved

MAX_DIFFERENCES = 20  # As many rows as fit on a screen below the verdict.
# Relative to a variable's largest entry. Near a flat optimum, an objective that is right to 1e-8
# fixes the variables to only about 1e-4.
_NOTICEABLE = 1e-3


class Difference(NamedTuple):
    """One number in two solutions, and whether the two differ by more than numerical noise."""

    label: str
    value: Any
    reference: Any
    is_noticeable: bool


def differences(solution: Solved, reference: Solved, objective_name: str) -> list[Difference]:
    """The objective, then the variables in order. If they are many, those that differ most."""
    theirs = {entry.label: entry.value for entry in reference.entries()}
    ours = [entry for entry in solution.entries() if entry.label in theirs]
    largest: dict[str, float] = defaultdict(float)
    for variable, label, value in ours:
        largest[variable] = max(largest[variable], abs(value), abs(theirs[label]))
    relative = {
        label: abs(value - theirs[label]) / (largest[variable] or 1)
        for variable, label, value in ours
    }
    kept = set(sorted(relative, key=relative.__getitem__, reverse=True)[:MAX_DIFFERENCES])
    rows = [
        Difference(label, value, theirs[label], relative[label] > _NOTICEABLE)
        for _, label, value in ours
        if label in kept
    ]
    return [Difference(objective_name, solution.objective, reference.objective, False), *rows]


def difference_table(
    solution: Solved, reference: Solved, objective_name: str
) -> tuple[list[str], list[list[str]]]:
    """The same as headers and rows of text."""
    rows = [
        [label, f"{value:.7g}", f"{theirs:.7g}", "differs" if is_noticeable else ""]
        for label, value, theirs, is_noticeable in differences(solution, reference, objective_name)
    ]
    if (left_out := len(solution.entries()) - MAX_DIFFERENCES) > 0:
        rows.append([f"{left_out:,} more, which differ less", "", "", ""])
    own, theirs = (PurePath(each.solver).name for each in (solution, reference))
    return ["", own, f"reference ({theirs})", ""], rows
