"""Newton's method for exponential cones: each is replaced by its quadratic model at a point.

At a low SNR s, all that matters in log(1 + s) lies in the last digits of 1 + s, and an
interior-point method stalls. In the model that 1 has cancelled, so the rest can be scaled.

With a = x / y at the point and w = x - a y, the cone y exp(x / y) <= z becomes

    y + w + w^2 / (2 y) <= z exp(-a),   which is the rotated cone   y 2 (z exp(-a) - y - w) >= w^2.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...basics.arrays import Floats
from ...formulations.programs.cones import EXPONENTIAL, POWER
from ...formulations.programs.program import Optimum, Program
from .passes import checked
from .rescaling import GOOD_ERROR, DescentRayError, Rescaling
from .scaling import Scaled, Units, fitted_units, units_at

# Beyond this |x / y| a cone is near its edge y = 0, where no quadratic model fits.
_MAX_EXPONENT = 100.0
_MAX_STEPS = 4  # Each squares the error, so two are usual.


def newton_steps(passes: Rescaling, first: Units) -> Iterator[Optimum]:
    """The feasible answers of successive models, from the closest pass on.

    Each is checked in the program itself, so a poor model can cost only time.
    """
    if passes.closest is None:
        return
    program, (last, units) = passes.program, passes.closest
    for step in range(_MAX_STEPS):
        model, units = QuadraticModel(program, last.values), units_at(program, last.values, units)
        if model.is_empty or not (solution := _solution_of(model.program, passes, units)):
            return
        scaled = Scaled(program, units)
        candidate = scaled.candidate(solution.values, model.original_duals(solution.duals))
        _, found, residual = checked(scaled, Scaled(program, first).units, candidate)
        assert found is not None
        if passes.note(found, residual, units):
            yield found
        if found.error <= GOOD_ERROR / 10 or (step and not found.error < last.error):
            return
        last = found


def _solution_of(model: Program, passes: Rescaling, units: Units) -> Optimum | None:
    own = Rescaling(model, passes.bounds, passes.deadline, passes.gap)
    try:
        own.until_accurate(fitted_units(model, units.column)._replace(objective=units.objective))
    except DescentRayError:
        return None
    return own.closest[0] if own.closest else None


class QuadraticModel:
    """The model of a program at `values`. `is_empty` if no cone could be replaced."""

    @np.errstate(all="ignore")
    def __init__(self, program: Program, values: Floats) -> None:
        p, cones, slack = program, program.cones, program.slack(values)
        is_replaced = cones.kind == EXPONENTIAL
        x = cones.start[is_replaced]
        a = slack[x] / slack[x + 1]
        is_replaced[is_replaced] = fits = (slack[x + 1] > 0) & (np.abs(a) < _MAX_EXPONENT)
        x, a = x[fits], a[fits]
        y, z, one, rows = x + 1, x + 2, np.ones(len(x)), len(p.offset)
        self._x_rows, self.is_empty = x, not len(x)

        others = np.setdiff1d(np.arange(rows), [x, y, z])
        new_row = np.concatenate([others, x, y, y, y, z, z])
        old_row = np.concatenate([others, y, x, y, z, x, y])
        factor = [np.ones(len(others)), one, -2 * one, 2 * (a - 1), 2 * np.exp(-a), one, -a]
        self._change = sparse.csr_array((np.concatenate(factor), (new_row, old_row)), (rows, rows))
        matrix = sparse.csr_array((p.value, (p.row, p.column)), (rows, len(p.cost)))
        changed = (self._change @ matrix).tocoo()
        self.program = replace(
            p,
            row=changed.row.astype(np.int64),
            column=changed.col.astype(np.int64),
            value=changed.data,
            offset=np.asarray(self._change @ p.offset),
            cones=replace(
                cones,
                kind=np.where(is_replaced, POWER, cones.kind),
                exponent=np.where(is_replaced, 0.5, cones.exponent),
            ),
        )

    @np.errstate(all="ignore")
    def original_duals(self, duals: Floats) -> Floats:
        """The model's duals as the program's, moved into the dual cones so that they give a bound.

        The dual of an exponential cone holds (r, s, t) if r <= 0 and s >= r (1 + log(-t / r)).
        """
        duals, x = np.asarray(self._change.T @ duals), self._x_rows
        r, t = np.minimum(duals[x], 0), duals[x + 2]
        duals[x] = r
        duals[x + 1] = np.maximum(duals[x + 1], np.where(r < 0, r * (1 + np.log(-t / r)), 0))
        return duals
