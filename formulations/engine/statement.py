"""A model at one duration: its matrices, with the names that its author gave them."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...scenarios.parameters import Ints
from ..programs.program import Program
from .faults import MisstatedError


class Label(NamedTuple):
    """A constraint's or a variable's name, and its device if it has one for each."""

    name: str
    device: int | None = None


class Statement(NamedTuple):
    """`relay` has the column of each device's time. Labels are made only when asked for."""

    program: Program
    relay: Ints
    row_labels: Callable[[], list[Label]]
    column_labels: Callable[[], list[Label]]


def wrong_size(found: int, devices: int) -> MisstatedError:
    """The error for a `relay_s` that does not have one entry for each device."""
    return MisstatedError(f"relay_s has {found} entries, but the scenario has {devices} devices")


def finite(program: Program) -> Program | None:
    """The program in finite numbers, or None if they overflow.

    A variable with an infinite price or coefficient can only be 0. That is how a naive
    model states a relay with no link to a peer.
    """
    p = program
    is_bad = ~np.isfinite(p.cost)
    is_bad[p.column[~np.isfinite(p.value)]] = True
    lowest, highest = np.append(p.row_lower, p.lower), np.append(p.row_upper, p.upper)
    curved = [p.curved.hessian.data, p.curved.matrix.data, p.curved.offset] if p.curved else []
    are_limits_real = (lowest < np.inf).all() and (highest > -np.inf).all()
    if not (are_limits_real and np.isfinite(np.hstack([p.constant, *curved])).all()):
        return None
    if np.any(is_bad & ((p.lower > 0) | (p.upper < 0))):
        return None
    kept = ~is_bad[p.column] & (p.value != 0)
    return replace(
        p,
        cost=np.where(is_bad, 0, p.cost),
        lower=np.where(is_bad, 0, p.lower),
        upper=np.where(is_bad, 0, p.upper),
        row=p.row[kept],
        column=p.column[kept],
        value=p.value[kept],
    )
