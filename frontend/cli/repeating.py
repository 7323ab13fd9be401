"""The flags with which a saved counterexample is compared again."""

from typing import TYPE_CHECKING

from ...comparisons.problems.gaps import TOLERANCE
from .options import given

if TYPE_CHECKING:
    from ...comparisons.validation.bulk.cross_validation import Validation

_FLAG_OF_OPTION = {"time_limit_s": "--time-limit", "step_s": "--step", "duration_s": "--duration"}


def flags_to_repeat(
    validation: "Validation", model_name: str | None, assignments: list[str] | None
) -> list[list[str]]:
    """For each solver, the flags that make `compare` run it in the same way again."""
    shared = ["--model", model_name] if model_name else []
    for assignment in assignments or ():
        shared += ["--set", assignment]
    if validation.comparer.tolerance != TOLERANCE:
        shared += ["--tolerance", repr(validation.comparer.tolerance)]
    requirement = validation.comparer.requirement
    limits = {"--max-gap": requirement.max_gap, "--max-mean-gap": requirement.max_mean_gap}
    shared += [word for flag, limit in given(**limits).items() for word in (flag, repr(limit))]
    shared += ["--local"] if requirement.is_local else []
    return [
        shared
        + [
            word
            for key, flag in _FLAG_OF_OPTION.items()
            if key in task.options
            for word in (flag, repr(task.options[key]))
        ]
        for task in validation.comparer.tasks
    ]
