"""A linear or mixed-integer program on HiGHS."""

import functools
import threading
from typing import Any

import highspy
import numpy as np

from .program import Answer, Program

_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "mip_feasibility_tolerance": 1e-10,
    "mip_rel_gap": 1e-9,
    "mip_abs_gap": 0.0,
    "mip_heuristic_run_feasibility_jump": False,  # It takes longer than these small programs do.
    "small_matrix_value": 1e-12,
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # With it, HiGHS can end in "unknown".
    "presolve": "off",
}
_STATUSES: dict[str, Any] = {
    "kOptimal": "solved",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
}


def loaded(program: Program, highs: highspy.Highs) -> highspy.Highs:
    """`highs`, holding the program's linear part in place of any other."""
    p, order = program, np.argsort(program.row, kind="stable")
    starts = np.cumsum(p.row_lengths) - p.row_lengths
    highs.passModel(
        len(p.cost),
        len(starts),
        len(p.value),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        p.constant,
        *(p.cost, p.lower, p.upper, p.row_lower, p.row_upper),
        *(starts.astype(np.int32), p.column[order].astype(np.int32), p.value[order]),
        p.integer.astype(np.int32),
    )
    return highs


@functools.lru_cache(maxsize=16)
def _solver_of(thread: int) -> highspy.Highs:
    """Making one takes longer than a solve does."""
    highs = highspy.Highs()
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    return highs


def answer(program: Program) -> Answer:
    """What HiGHS claims."""
    highs = _solver_of(threading.get_ident())
    highs.clearModel()  # A refused program must not leave the last one to be solved again.
    loaded(program, highs).run()
    status = _STATUSES.get(highs.getModelStatus().name, "failed")
    if status != "solved":
        return Answer(status)
    solution = highs.getSolution()
    bound = highs.getInfo().mip_dual_bound if program.integer.any() else -np.inf
    return Answer(status, np.array(solution.col_value), np.array(solution.row_dual), bound=bound)
