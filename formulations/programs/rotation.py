"""Recognising rotated cones, whose two leading rows can then be scaled apart.

CVXPY writes `square`, `inv_pos`, `sqrt` and `power` through u v >= |w|^2, as the second-order cone
(u + v, u - v, 2 w). In that form all rows must share one factor, and with u = 1e9 and v = 1e-9 no
solver can see v.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...basics.arrays import Floats, Ints
from .cones import POWER, SECOND_ORDER
from .program import Program


@np.errstate(all="ignore")
def with_rotated_cones(program: Program) -> tuple[Program, Callable[[Floats], Floats]]:
    """The program with such cones as (2 u, 2 v, 2 w), and a function that maps its duals back.

    A cone is taken to be rotated if the sum and the difference of its first two rows have fewer
    entries than those rows have.
    """
    p, cones = program, program.cones
    candidates = np.flatnonzero((cones.kind == SECOND_ORDER) & (cones.size > 2))
    if not len(candidates):
        return program, lambda duals: duals
    heads, width = cones.start[candidates], len(p.cost) + 1
    side, owner = np.zeros(len(p.offset)), np.zeros(len(p.offset), dtype=np.int64)
    side[heads], side[heads + 1] = 1, -1
    owner[heads] = owner[heads + 1] = np.arange(len(heads))

    # The offsets count as entries of one more column.
    row = np.append(p.row, np.arange(len(p.offset)))
    column = np.append(p.column, np.full(len(p.offset), width - 1))
    value = np.append(p.value, p.offset)
    is_paired = (side[row] != 0) & (value != 0)
    row, column, value = row[is_paired], column[is_paired], value[is_paired]
    keys, slot = np.unique(owner[row] * width + column, return_inverse=True)
    total, difference = np.bincount(slot, value), np.bincount(slot, value * side[row])
    slot_owner, slot_column = np.divmod(keys, width)
    before = np.bincount(owner[row], minlength=len(heads))
    after = np.bincount(slot_owner, (total != 0) * 1.0 + (difference != 0), len(heads))
    is_rotated = after < before

    u_rows = heads[is_rotated]
    new_row = np.append(heads[slot_owner], heads[slot_owner] + 1)
    new_column, new_value = np.tile(slot_column, 2), np.append(total, difference)
    is_new = np.tile(is_rotated[slot_owner], 2) & (new_value != 0) & (new_column < width - 1)
    rest = p.without_entries((side[p.row] != 0) & is_rotated[owner[p.row]])
    kind, exponent = cones.kind.copy(), cones.exponent.copy()
    kind[candidates[is_rotated]], exponent[candidates[is_rotated]] = POWER, 0.5
    rotated = replace(
        p,
        row=np.append(rest.row, new_row[is_new]),
        column=np.append(rest.column, new_column[is_new]),
        value=np.append(rest.value, new_value[is_new]),
        offset=sum_and_difference(p.offset, u_rows),
        cones=replace(cones, kind=kind, exponent=exponent),
    )
    return rotated, lambda duals: sum_and_difference(duals, u_rows)


def sum_and_difference(vector: Floats, rows: Ints, factor: float = 1.0) -> Floats:
    """The vector with each pair (a, b) that starts at one of `rows` as factor (a + b, a - b)."""
    first, second, changed = vector[rows], vector[rows + 1], vector.copy()
    changed[rows], changed[rows + 1] = factor * (first + second), factor * (first - second)
    return changed
