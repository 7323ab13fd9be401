"""Checking the objective that an answer states for itself."""

import math
import sys
from collections.abc import Mapping

from ...basics.errors import shown
from ...formulations.solution import Solved
from .interface import Problem


def misstatement(
    problem: Problem,
    solution: Solved,
    stated: Mapping[str, object],
    tolerance: float,
    slack: float = 0.0,
) -> str | None:
    """What is wrong with the stated values, if anything. `slack` is an absolute allowance."""
    for key, value in stated.items():
        if _is_close(value, solution.objective, tolerance, slack):
            continue
        if not _is_close(value, solution.objective, 0, problem.rounding_noise(solution, solution)):
            return (
                f"the stated {key} is {shown(value)}, but that of the {problem.words.solution} "
                f"is {solution.objective:.12g}"
            )
    return None


def _is_close(stated: object, objective: float, tolerance: float, slack: float) -> bool:
    if not isinstance(stated, int | float) or abs(stated) > sys.float_info.max:
        return stated == objective
    return math.isclose(stated, objective, rel_tol=tolerance, abs_tol=slack)
