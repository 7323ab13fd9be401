"""A point's objective and violations. The language works them out, and we say how large they are.

A violation is relative to its constraint's limit. Where that is 0, it is relative to the largest
term that the constraint has when its variables are of their usual size.
"""

import math
from collections.abc import Callable

import numpy as np

from ...basics.arrays import Flags, Floats
from ...formulations.answers import Evaluation, Violation
from ...formulations.programs.program import SIMPLEX_RESIDUAL, Program
from ...formulations.reading.built import CanonicalForm, ConstraintSides, Label
from ...formulations.reading.formulation import Build
from ...formulations.solution import FEASIBILITY_TOLERANCE
from ..programs.presolve import implied_bounds

# An interior-point method cannot place a variable that we chose for the user more closely.
CONE_ACCURACY = 1e-7
# A limit far below the terms beside it, as noise is below interference, is no fair yardstick.
_MIN_SHARE_OF_TERMS = 1e-2
# An implied bound is a variable's usual size, unless all its entries stay this far below it...
_LOOSE_BOUND = 1e3
# ...though entries this far below it are only noise around zero, and say nothing.
_NOISE = 1e-8


@np.errstate(all="ignore")
def evaluation_at(
    build: Build,
    point: Floats,
    form_of: Callable[[], CanonicalForm],
    is_inexact: Flags | None = None,
) -> Evaluation:
    """Evaluate the model at a point. The canonical form is asked for only if something fails.

    `is_inexact` marks the form's rows that hold variables chosen by an interior-point method.
    """
    model = build.model
    with build.formulation.running(build.scalar):
        objective, constraints = model.evaluate(point)
    lower, upper, is_integer = model.limits
    is_within = np.all((point >= lower) & (point <= upper) & ~(is_integer & (point % 1 != 0)))
    # Relative to its smaller side a violation is overstated, which is harmless if it is still tiny.
    rough = [_over_smaller_side(each) for each in constraints]
    is_clear = all(each.max(initial=0) <= FEASIBILITY_TOLERANCE for each in rough)

    violations = []
    if is_clear and is_within and model.is_finite:
        for constraint, excess in zip(constraints, rough, strict=True):
            violations += _named(np.where(excess > SIMPLEX_RESIDUAL, excess, 0), constraint.label)
    else:
        form = form_of()
        usual = usual_sizes(build, form.program, point)
        for constraint, estimate in zip(constraints, rough, strict=True):
            if estimate.max(initial=0) > SIMPLEX_RESIDUAL:
                excess = _relative_violations(constraint, form, point, usual, is_inexact)
                violations += _named(excess, constraint.label)
        outside = _outside_bounds(form.program, point, usual[: len(point)])
        violations += _named(outside, model.column_label, "bounds of ")
    if not math.isfinite(objective):
        objective = -math.inf if model.is_maximised else math.inf
    violations.sort(key=lambda each: -each.excess)
    return Evaluation(objective, model.is_maximised, build.values_at(point), violations)


def usual_sizes(build: Build, program: Program, point: Floats) -> Floats:
    """For each of the program's columns, the size of its variable; 0 if the language added it."""
    reach, sizes = implied_bounds(program).reach, np.zeros(len(program.cost))
    for variable in build.model.variables:
        columns = variable.all_columns
        largest, bound = np.abs(point[columns]).max(initial=0), reach[columns]
        is_fitting = (bound <= _LOOSE_BOUND * largest) | (largest <= _NOISE * bound)
        sizes[columns] = np.where(is_fitting & (bound < np.inf), bound, largest)
    return sizes


def _over_smaller_side(constraint: ConstraintSides) -> Floats:
    smaller = np.nan_to_num(np.fmin(np.abs(constraint.left), np.abs(constraint.right)), posinf=0)
    violations = constraint.violations
    return np.where(violations > 0, violations / smaller, 0)


def _relative_violations(
    constraint: ConstraintSides,
    form: CanonicalForm,
    point: Floats,
    usual: Floats,
    is_inexact: Flags | None,
) -> Floats:
    p, violations = form.program, constraint.violations
    sides = np.nan_to_num(np.abs([constraint.left, constraint.right]), posinf=0)
    size, terms = sides.min(axis=0), sides.max(axis=0)
    rows = None if constraint.key is None else form.rows_of(constraint.key)
    if rows is None:
        size = np.maximum(size, _MIN_SHARE_OF_TERMS * terms.max())
    else:
        padded = np.append(point, np.zeros(len(usual) - len(point)))
        terms = np.maximum(terms, p.row_magnitudes(padded)[rows])
        # An integer's coefficient may be a big M, which says nothing about the row's size.
        usual_terms = p.largest_terms(np.where(p.is_integer, 0, usual))[rows]
        limit = np.abs(p.offset[rows])
        size = np.maximum(size, np.where(limit > 0, limit, usual_terms))
        size = np.maximum(size, _MIN_SHARE_OF_TERMS * terms)
    excess = violations / np.where(size > 0, size, 1)
    is_noise = violations <= SIMPLEX_RESIDUAL * np.maximum(size, terms)
    if is_inexact is not None:
        is_noise |= (excess < CONE_ACCURACY) & (True if rows is None else is_inexact[rows])
    return np.where(is_noise, 0, excess)


def _outside_bounds(program: Program, point: Floats, usual: Floats) -> Floats:
    own = slice(len(point))
    nearest = point.clip(program.lower[own], program.upper[own])
    outside = np.abs(point - nearest) / np.where(nearest == 0, usual, np.abs(nearest))
    fraction = np.where(program.is_integer[own], np.abs(point - point.round()), 0)
    return np.asarray(np.fmax(outside, fraction))


def _named(excess: Floats, label_of: Callable[[int], Label], prefix: str = "") -> list[Violation]:
    labels = {entry: label_of(entry) for entry in np.flatnonzero(excess > 0).tolist()}
    return [
        Violation(prefix + label.name, label.device, float(excess[entry]))
        for entry, label in labels.items()
    ]
