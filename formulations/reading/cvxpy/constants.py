"""The numbers of a CVXPY problem, kept exact whatever their units."""

from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ....basics.arrays import Floats

_ROUNDING = 1e-14
_SEMIDEFINITE_WITHIN = 1e-9  # Of the largest entry. CVXPY accepts negative pivots of 2e-10.


def dense(value: Any) -> Any:
    """A value of CVXPY's, which may be a sparse matrix, as an array."""
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value)


def constant(value: Any) -> Any:
    """A `cp.Constant` with this value.

    A real or imaginary part that is only the rounding of the other becomes 0. Otherwise a gain
    h conj(h) would give an equality a second row, such as 1e-17 p == 0.
    """
    if not np.iscomplexobj(value):
        return cp.Constant(value)
    is_sparse = hasattr(value, "tocoo")
    value = value.tocoo(copy=True) if is_sparse else np.array(value)
    entries = value.data if is_sparse else value
    rounding = _ROUNDING * np.abs(entries)
    for part in (entries.real, entries.imag):
        part[np.abs(part) < rounding] = 0
    exact = cp.Constant(value)
    # CVXPY takes a real part below 1e-5 for zero, which would drop half of a channel's gain.
    exact._compute_attr()
    exact._imag = False
    return exact


def sign_of(value: Any) -> dict[str, bool]:
    """The attribute for a parameter with this value. The curvature of a product depends on it."""
    if np.iscomplexobj(value):
        return {"complex": True}
    if np.all(value >= 0):
        return {"nonneg": True}
    return {"nonpos": True} if np.all(value <= 0) else {}


def unit_diagonal(matrix: Any) -> tuple[Floats, Any]:
    """d and S, where the matrix is diag(d) S diag(d), and S has only 1, -1 or 0 on its diagonal."""
    scale = np.sqrt(np.abs(matrix.diagonal()))
    scale[scale == 0] = scale.max() or 1
    inverse = sparse.diags_array(1 / scale)
    return scale, inverse @ matrix @ inverse


def semidefinite_factor(matrix: Any) -> Any:
    """F, where F' F is the matrix's Hermitian part, or None if that is not positive semidefinite.

    It is Cholesky's factor with pivoting. On a unit diagonal, what it drops is only rounding. If a
    diagonal entry is itself rounding, that scaling fails, and one scale serves for all entries.
    """
    matrix = (matrix + matrix.conj().T) / 2
    cholesky: Any = lapack.zpstrf if np.iscomplexobj(matrix) else lapack.dpstrf
    largest = np.abs(matrix).max()
    alike = np.full(len(matrix), np.sqrt(largest)), matrix / largest
    for scale, scaled in (unit_diagonal(matrix), alike):
        triangle, pivots, rank, _ = cholesky(scaled)
        factor = np.triu(triangle)[:rank, np.argsort(pivots)]
        if np.abs(factor.conj().T @ factor - scaled).max() <= _SEMIDEFINITE_WITHIN:
            return factor * scale
    return None
