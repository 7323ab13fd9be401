"""What stands for each atom that we rewrite. Each replacement has the atom's value."""

import math
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.wraps import Wrap, nonneg_wrap, nonpos_wrap
from cvxpy.atoms.elementwise.logic import LogicExpression
from scipy import sparse

from ..errors import MisstatedError
from .constants import constant, dense, semidefinite_factor, unit_diagonal

_ROUNDING = 1e-15  # A fraction this close to an exponent is that exponent.


class NotConvexError(MisstatedError):
    """The problem breaks CVXPY's rules for convex problems, so it has no canonical form."""

    def __str__(self) -> str:
        return (
            f"{self.args[0]}, but a model with an outer scalar must be convex at each value of it. "
            "A model with its own data need not be convex if that scalar is one of its variables"
        )


class Definitions(list[Any]):
    """The constraints that the replacements add to a problem.

    Args:
        keeps_hessian: a quadratic objective is wanted as a matrix, and not as a cone.
    """

    def __init__(self, keeps_hessian: bool = False) -> None:
        self.keeps_hessian = keeps_hessian

    def variable_for(self, expression: Any, **attributes: bool) -> Any:
        """A new variable that equals an affine expression."""
        variable = cp.Variable(expression.shape, **attributes)
        self.append(variable == expression)
        return variable


def with_sign_of(original: Any, expression: Any) -> Any:
    """The expression, marked with the sign that CVXPY's convexity rules know `original` to have."""
    if original.is_nonneg():
        return nonneg_wrap(expression)
    return nonpos_wrap(expression) if original.is_nonpos() else expression


def _isolated(argument: Any, definitions: Definitions) -> Any:
    """A new variable for the argument of a rotated cone, so that its constant is not added to 1.

    CVXPY writes sqrt(u) with the rows u + 1 and u - 1, where a noise power of 1e-14 is lost.
    """
    if argument.is_constant() or not argument.is_affine() or argument.is_complex():
        return argument
    if isinstance(argument.args[0] if isinstance(argument, Wrap) else argument, cp.Variable):
        return argument
    return with_sign_of(argument, definitions.variable_for(argument))


def power(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """CVXPY evaluates the true exponent, but by default it compiles a nearby fraction."""
    exponent, base = float(atom.p.value), arguments[0]
    if exponent not in (0, 1, 2):
        base = _isolated(base, definitions)
    fraction = type(atom)(base, exponent, atom.max_denom)
    is_exact = math.isclose(fraction.p_used, exponent, rel_tol=_ROUNDING)
    return fraction if is_exact else cp.power(base, exponent, approx=False)


def _by_columns(atom: Any, argument: Any, reduce: Callable[[Any], Any]) -> Any:
    """An atom that reduces some axes, as `reduce` of a matrix with a column for each result.

    CVXPY's norms take other axes wrongly, and its copies of them forget `keepdims`.
    """
    axes = range(argument.ndim) if atom.axis is None else np.atleast_1d(atom.axis).tolist()
    moved = cp.moveaxis(argument, axes, range(len(axes))) if argument.ndim > 1 else argument
    columns = cp.reshape(moved, (argument.size // atom.size, atom.size), order="F")
    return cp.reshape(reduce(columns), atom.shape, order="F")


def norm(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    if not atom.shape:
        return atom.copy(arguments)
    return _by_columns(atom, arguments[0], lambda columns: type(atom)(columns, axis=0))


def pnorm(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """By default CVXPY takes a nearby fraction for the exponent."""
    if atom.original_p == 2:
        return norm(atom, arguments, definitions)
    x = _isolated(arguments[0], definitions)
    if math.isclose(atom.p, atom.original_p, rel_tol=_ROUNDING):
        return atom.copy([x])
    return cp.pnorm(x, atom.original_p, keepdims=atom.keepdims, approx=False)


def quad_over_lin(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """CVXPY mixes up the entries of a complex argument that has an axis."""
    x, divisor = arguments[0], _isolated(arguments[1], definitions)
    if not atom.shape:
        return atom.copy([x, divisor])

    def reduce(columns: Any) -> Any:
        parts = cp.vstack([cp.real(columns), cp.imag(columns)]) if x.is_complex() else columns
        return cp.quad_over_lin(parts, divisor, axis=0)

    return _by_columns(atom, x, reduce)


def geo_mean(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """By default CVXPY takes nearby fractions for the weights.

    It also takes a mean with the weights (1, 1, 0) for one with (0, 1, 1), so we drop such entries.
    """
    is_exact = atom.approx_error <= _ROUNDING
    if is_exact and atom._keep.all():
        return atom.copy([_isolated(arguments[0], definitions)])

    def reduce(columns: Any) -> Any:
        kept = _isolated(columns[atom._keep], definitions)
        return (type(atom) if is_exact else cp.GeoMean)(kept, atom.p, atom.max_denom, axis=0)

    return _by_columns(atom, arguments[0], reduce)


def real(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """CVXPY cannot compile this or `imag` if nothing is complex, as when a channel is real."""
    return atom.copy(arguments) if arguments[0].is_complex() else arguments[0]


def imag(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    return atom.copy(arguments) if arguments[0].is_complex() else 0 * arguments[0]


def power_cone(cone: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """The cone that CVXPY would approximate."""
    return cp.PowCone3D(*arguments, *cone.get_data())


def power_cone_of_many(cone: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """CVXPY accepts a negative axis, but then fails to give the dual."""
    return cp.PowConeND(*arguments, cone.alpha, cone.axis % max(cone.W.ndim, 1), cone.id)


def quad_form(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """x' P x as the squared norm of F x, where P = F' F.

    CVXPY's own factor drops each pivot below 2e-10 of the largest, such as that of a variable in
    hertz. A real, sparse P is only rescaled, because its factor here would be dense.
    """
    x, matrix = arguments[0], arguments[1].value
    if definitions.keeps_hessian or matrix is None or not 0 < abs(matrix).max() < math.inf:
        return atom.copy(arguments)
    if np.isrealobj(matrix) and sparse.issparse(matrix) and x.is_real():
        scale, scaled = unit_diagonal(matrix)
        return cp.quad_form(cp.multiply(scale.reshape(x.shape), x), constant(scaled))
    for sign in (1, -1):
        if (factor := semidefinite_factor(sign * dense(matrix))) is not None:
            return sign * cp.sum_squares(constant(factor) @ x)
    raise NotConvexError("a quad_form with an indefinite matrix is not convex or concave")


def logic(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """These atoms accept only each other and variables that are declared boolean."""
    booleans = [
        each if isinstance(each, LogicExpression) else definitions.variable_for(each, boolean=True)
        for each in arguments
    ]
    return atom.copy(booleans)


def support_function(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """A copy forgets the set. With a new argument, CVXPY cannot take one set for another."""
    return atom._parent(definitions.variable_for(arguments[0]))
