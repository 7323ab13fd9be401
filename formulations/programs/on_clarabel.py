"""A convex program that is not linear, on Clarabel."""

from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from .program import Answer, Cone, Curved, Program

_STATUSES: dict[str, Any] = {
    "PrimalInfeasible": "infeasible",
    "AlmostPrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
}
_FAR = 1e15  # A limit beyond this is none, and would swamp the solver's residuals.


def _cone(cone: Cone) -> Any:
    if cone.kind == "second-order":
        return clarabel.SecondOrderConeT(cone.rows)
    if cone.kind == "power":
        return clarabel.PowerConeT(cone.exponent)
    return clarabel.ExponentialConeT()


def answer(program: Program, curved: Curved) -> Answer:
    """What Clarabel claims. Even where it gave up, its last point may pass the check."""
    p, size, rows = program, len(program.cost), len(program.row_lower)
    # Bounds become rows, and each side of a row one of the form sum <= limit.
    lower, upper = np.append(p.row_lower, p.lower), np.append(p.row_upper, p.upper)
    is_used = np.append(p.row_lengths > 0, np.ones(size, dtype=bool))
    is_equal = is_used & (lower == upper)
    below, above = (is_used & ~is_equal & (np.abs(side) < _FAR) for side in (upper, lower))
    picked = np.concatenate([np.flatnonzero(each) for each in (is_equal, below, above)])
    sign = np.where(np.arange(len(picked)) < len(picked) - above.sum(), 1.0, -1.0)
    every = np.arange(size)
    entries = np.append(p.row, rows + every), np.append(p.column, every)
    linear = sparse.csr_array((np.append(p.value, np.ones(size)), entries), (rows + size, size))

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-12
    solution = clarabel.DefaultSolver(
        sparse.triu(curved.hessian, format="csc"),
        p.cost,
        sparse.vstack([linear[picked] * sign[:, None], curved.matrix], format="csc"),
        np.append(np.where(sign > 0, upper[picked], -lower[picked]), curved.offset),
        [
            clarabel.ZeroConeT(int(is_equal.sum())),
            clarabel.NonnegativeConeT(int(below.sum() + above.sum())),
            *map(_cone, curved.cones),
        ],
        settings,
    ).solve()
    values, duals = np.array(solution.x), np.array(solution.z)
    if status := _STATUSES.get(str(solution.status)):
        return Answer(status)
    if not np.isfinite(values).all():
        return Answer("failed")

    prices = np.zeros(rows + size)
    np.subtract.at(prices, picked, sign * duals[: len(picked)])
    cone_duals, inside = duals[len(picked) :], np.array(solution.s)[len(picked) :]
    point = curved.offset - curved.matrix @ values
    outside = np.abs(point - inside).max(initial=0) / np.abs(point).max(initial=1)
    error = abs(float(cone_duals @ point)), float(outside)
    return Answer("solved", values, prices[:rows], curved.matrix.T @ cone_duals, error)
