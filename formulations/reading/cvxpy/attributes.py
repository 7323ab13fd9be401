"""What the attributes of a CVXPY variable mean for a program that has a column for each entry."""

from typing import Any

import cvxpy as cp
import numpy as np

from ..built import Limits, Variable
from ..errors import MisstatedError
from .constants import dense
from .replacements import with_sign_of


def add_limits(limits: Limits, original: Any, variable: Variable) -> None:
    """Write what a variable's attributes say of its single entries into `limits`."""
    attributes, columns = original.attributes, variable.columns
    lower, upper, is_integer = limits
    if attributes["diag"] and original.ndim > 2:  # CVXPY's own solve of it can crash the process.
        raise MisstatedError(
            f"{original.name()} is a stack of matrices with diag=True, which CVXPY does not "
            "support. Use one variable for each matrix"
        )
    for side, bound in zip((lower, upper), attributes["bounds"] or (), strict=False):
        side[columns] = dense(bound.value if isinstance(bound, cp.Expression) else bound)
    if attributes["nonneg"] or attributes["pos"]:
        lower[columns] = np.maximum(lower[columns], 0)
    if attributes["nonpos"] or attributes["neg"]:
        upper[columns] = np.minimum(upper[columns], 0)
    if len(original.integer_idx):
        is_integer[np.atleast_1d(columns)[tuple(original.integer_idx)]] = True
    if len(original.boolean_idx):
        binary = np.atleast_1d(columns)[tuple(original.boolean_idx)]
        is_integer[binary] = True
        lower[binary], upper[binary] = lower[binary].clip(min=0), upper[binary].clip(max=1)

    if attributes["diag"] or original.sparse_idx is not None:
        is_zero = np.ones(columns.shape, dtype=bool)
        is_zero[np.diag_indices(len(columns)) if attributes["diag"] else original.sparse_idx] = (
            False
        )
        zeros = variable.all_columns[np.resize(is_zero, len(variable.all_columns))]
        lower[zeros] = upper[zeros] = 0
    if attributes["imag"]:
        lower[columns] = upper[columns] = 0


def matrix_constraints(original: Any) -> list[Any]:
    """What the attributes of a matrix, or of a stack of matrices, demand of several entries."""
    attributes, found = original.attributes, {}
    is_definite = attributes["PSD"] or attributes["NSD"]
    if is_definite or attributes["symmetric"] or attributes["hermitian"]:
        is_conjugated = original.is_complex() and not attributes["symmetric"]
        rows, columns = np.triu_indices(original.shape[-1], k=0 if is_conjugated else 1)
        if len(rows):
            above, below = original[..., rows, columns], original[..., columns, rows]
            found["symmetry"] = above == (cp.conj(below) if is_conjugated else below)
    if is_definite:
        found["definiteness"] = original >> 0 if attributes["PSD"] else original << 0
    return [each.set_label(f"{what} of {original.name()}") for what, each in found.items()]


def with_properties_of(original: Any, plain: Any) -> Any:
    """A variable without attributes, marked with what CVXPY's rules know of the original."""
    if original.ndim == 2 and original.size > 1 and original.is_hermitian():
        plain = cp.hermitian_wrap(plain) if original.is_complex() else cp.symmetric_wrap(plain)
    return with_sign_of(original, plain)
