"""How far a solver's claim is from optimal. No solver's own status is believed.

The measures are worked out on the scaled program that the solver was given.
"""

from dataclasses import replace

import numpy as np

from ...basics.arrays import Floats
from ...formulations.programs.program import Candidate, Program

# A row with no offset has no size of its own when its variables are zero. It is then measured
# against this share of its usual size, for an interior-point method and for the simplex method.
_CONIC_ROW_SIZE, _SIMPLEX_ROW_SIZE = 0.1, 1e-4
# A reduced cost is a real slope, and not the solver's noise, above this share of its terms.
_SIGNIFICANT = 1e-6
# If an objective's terms cancel, its error is measured against this share of them.
CONIC_SHARE, _SIMPLEX_SHARE = 1e-3, 1e-5
_ROUNDING = 2.0**-53
_RAY_NOISE = 1e-8  # Clarabel's tolerance for a certificate.


def with_nearest_cone_point(program: Program, candidate: Candidate) -> Candidate:
    """The candidate with, for each cone, the nearer of the solver's point and one that we work out.

    The solver's point drifts in its last iterations, even where the slack is well inside a cone.
    """
    cones = program.cones
    slack = program.slack(candidate.values)[cones.rows]
    ours = cones.moved_inside(slack)
    our_distance, its_distance = (
        np.bincount(cones.owner, np.abs(slack - point)) for point in (ours, candidate.cone_point)
    )
    is_nearer = (our_distance < its_distance)[cones.owner]
    return candidate._replace(cone_point=np.where(is_nearer, ours, candidate.cone_point))


def residuals(program: Program, candidate: Candidate) -> Floats:
    """For each row, the distance of its slack from a point that satisfies it."""
    residual, rows = program.violations(candidate.values), program.cones.rows
    if len(rows):
        residual[rows] = np.abs(program.slack(candidate.values)[rows] - candidate.cone_point)
    return residual


def primal_residual(program: Program, candidate: Candidate, row_units: Floats) -> float:
    """max_i residual_i / (|A| |v| + |offset|)_i. `row_units` are the rows' usual sizes."""
    size = program.row_magnitudes(candidate.values)
    has_own_size = (program.offset != 0) & program.is_linear
    least = _CONIC_ROW_SIZE if len(program.cones) else _SIMPLEX_ROW_SIZE
    size = np.where(has_own_size, size, np.maximum(size, least * row_units))
    return float((residuals(program, candidate) / size).max(initial=0))


def complementarity(program: Program, candidate: Candidate) -> float:
    """sum_i |y_i s_i|, in which a cone counts as one term, plus |y| @ residual for the cones."""
    cones, duals = program.cones, candidate.duals
    total = np.abs(duals * program.slack(candidate.values))[program.is_linear].sum()
    if len(cones):
        total += np.abs(np.bincount(cones.owner, duals[cones.rows] * candidate.cone_point)).sum()
        total += (np.abs(duals) * residuals(program, candidate))[cones.rows].sum()
    return float(total)


def real_slopes(program: Program, duals: Floats) -> Floats:
    """The reduced costs r = cost - A' y, with 0 for each that is only noise beside its terms."""
    p, reduced = program, program.reduced_costs(duals)
    terms = np.abs(p.cost) + p.column_sums(np.abs(p.value * duals[p.row]))
    return np.where(np.abs(reduced) <= _SIGNIFICANT * terms, 0, reduced)


def with_valid_signs(program: Program, duals: Floats) -> Floats:
    """The duals, with those of the linear inequalities at least 0."""
    return np.where(program.is_linear & ~program.is_equality, duals.clip(min=0), duals)


def dual_residual(program: Program, candidate: Candidate, longest_move: Floats) -> float:
    """sum_j |r_j| d_j: what the reduced costs r = cost - A' y say could still be saved.

    d_j is how far v_j can move downhill before it meets a bound. That can be infinite, so it is
    limited to `longest_move`, or to the variable's own size where r_j is only noise.
    """
    p, v = program, candidate.values
    reduced = p.reduced_costs(candidate.duals)
    move = np.abs(v) + np.where(real_slopes(p, candidate.duals) != 0, longest_move, 1)
    room = np.where(reduced > 0, v - p.lower, p.upper - v)
    return float(np.abs(reduced) @ np.minimum(room, move))


def duality_gap(program: Program, candidate: Candidate, longest_move: Floats) -> float:
    """Complementarity, dual residual and rounding: how much lower the optimal objective may be."""
    if not program.cost.any():
        return 0.0
    candidate = candidate._replace(duals=with_valid_signs(program, candidate.duals))
    gap = complementarity(program, candidate) + dual_residual(program, candidate, longest_move)
    if len(program.cones):  # For an LP, `objective_scale` allows for this rounding.
        gap += _ROUNDING * objective_terms(program, candidate.values, candidate.duals)
    return gap


def objective_terms(program: Program, values: Floats, duals: Floats) -> float:
    """|cost| @ |v| + |constant| + |y| @ (|A| |v| + |offset|): the terms of the Lagrangian."""
    rows = float(np.abs(duals) @ program.row_magnitudes(values))
    return program.objective_magnitude(values) + rows


def least_term(program: Program, sizes: Floats) -> float:
    """The smallest term of the objective when the variables have these sizes; 0 if it has none."""
    terms = np.abs(program.cost * sizes)
    return float(terms[terms > 0].min()) if terms.any() else 0.0


def objective_scale(program: Program, candidate: Candidate, gap: float) -> float:
    """What an error in the objective is relative to. Every test of accuracy uses this one scale.

    It is |objective|. But if the gap leaves open that the objective is 0, no relative accuracy can
    be shown, and the scale is a share of the objective's terms. The simplex method is exact except
    for the rounding of those terms, so for an LP that share is always the least scale.
    """
    size = abs(program.objective(candidate.values))
    if len(program.cones) and size > 2 * gap:
        return size
    terms = objective_terms(program, candidate.values, candidate.duals)
    return max(size, terms * (CONIC_SHARE if len(program.cones) else _SIMPLEX_SHARE))


def distances(program: Program, values: Floats) -> Floats:
    """The `residuals` of a point that comes with no point of the cones."""
    inside = program.slack(values)[program.cones.rows]
    inside = program.cones.moved_inside(inside) if len(inside) else inside
    return residuals(program, Candidate("solved", values, cone_point=inside))


def is_descent_ray(program: Program, direction: Floats) -> bool:
    """Whether cost @ d < 0, A d is in K, and no bound stops d.

    Such a d proves that the program is unbounded, if it is feasible. Each row must hold relative to
    its own terms, so that a limit which is only far away is not taken for none.
    """
    p, noise = program, _RAY_NOISE * np.abs(direction).max(initial=0)
    is_stopped = np.isfinite(np.where(direction > 0, p.upper, p.lower))
    d = np.where(is_stopped | (np.abs(direction) <= noise), 0, direction)
    homogeneous = replace(p, offset=0 * p.offset, constant=0.0)
    holds = distances(homogeneous, d) <= _RAY_NOISE * homogeneous.row_magnitudes(d)
    return bool(holds.all() and p.cost @ d < -_SIGNIFICANT * homogeneous.objective_magnitude(d))
