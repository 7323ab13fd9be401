"""The atoms that we rewrite, in one table. CVXPY compiles every other atom as it was written.

An atom is here because CVXPY's canonical form of it is inexact, or because `copy`, by which CVXPY
gives an atom new arguments, loses a part of it. Each replacement has the atom's value.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.wraps import Wrap, nonneg_wrap, nonpos_wrap
from cvxpy.atoms.elementwise.logic import LogicExpression
from cvxpy.atoms.suppfunc import SuppFuncAtom
from cvxpy.reductions.dcp2cone.dcp2cone import Dcp2Cone
from scipy import sparse

from ..errors import MisstatedError
from .constants import constant, semidefinite_factor, unit_diagonal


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


def _as_written(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    return atom.copy(arguments)


class Treatment(NamedTuple):
    """How an atom is compiled.

    Attributes:
        rewrite: gives its replacement, for new arguments.
        settings: what its canonical form depends on, besides its arguments and `get_data`. Two
            builds share a compilation only if these are equal.
        holds_a_model: it has expressions of its own, besides its arguments. So no compilation of it
            is shared, and it is never replaced by its value.
    """

    rewrite: Callable[[Any, list[Any], Definitions], Any] = _as_written
    settings: Callable[[Any], Any] = lambda atom: None
    holds_a_model: bool = False


@functools.cache
def treatment_of(kind: type) -> Treatment:
    """The entry of the table for a class of atom or constraint, or for its nearest base class."""
    return next((TREATMENTS[base] for base in kind.__mro__ if base in TREATMENTS), Treatment())


def rewritten(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """An expression with the value of the atom at these arguments."""
    return treatment_of(type(atom)).rewrite(atom, arguments, definitions)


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


def _power(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """CVXPY evaluates the true exponent, but by default it compiles a nearby fraction."""
    exponent, base = float(atom.p.value), arguments[0]
    if exponent not in (0, 1, 2):
        base = _isolated(base, definitions)
    power = type(atom)(base, exponent, atom.max_denom)
    is_exact = math.isclose(power.p_used, exponent, rel_tol=1e-15)
    return power if is_exact else cp.power(base, exponent, approx=False)


def _pnorm(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    return atom.copy(arguments if atom.p == 2 else [_isolated(arguments[0], definitions)])


def _quad_over_lin(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    return atom.copy([arguments[0], _isolated(arguments[1], definitions)])


def _geo_mean(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """Drops the entries of weight 0 first. CVXPY takes the weights (1, 1, 0) for (0, 1, 1)."""
    if atom._keep.all():
        return atom.copy([_isolated(arguments[0], definitions)])
    kept = _isolated(atom._aligned_arg(arguments[0]), definitions)
    return cp.reshape(type(atom)(kept, atom.p, atom.max_denom, axis=0), atom.shape, order="F")


def _with_its_shape(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """A copy forgets `keepdims`, and so do the copies that CVXPY makes of a complex problem."""
    copy = atom.copy(arguments)
    return copy if copy.shape == atom.shape else cp.reshape(copy, atom.shape, order="F")


def _quad_form(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """x' P x as the squared norm of F x, where P = F' F.

    CVXPY's own factor drops each pivot below 2e-10 of the largest, such as that of a variable in
    hertz. A sparse P is only rescaled, because its factor here would be dense.
    """
    x, matrix = arguments[0], arguments[1].value
    if definitions.keeps_hessian or matrix is None or not 0 < abs(matrix).max() < math.inf:
        return atom.copy(arguments)
    if sparse.issparse(matrix):
        scale, scaled = unit_diagonal(matrix)
        return cp.quad_form(cp.multiply(scale.reshape(x.shape), x), constant(scaled))
    for sign in (1, -1):
        if (factor := semidefinite_factor(sign * matrix)) is not None:
            return sign * cp.sum_squares(constant(factor) @ x)
    raise NotConvexError("a quad_form with an indefinite matrix is not convex or concave")


def _logic(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """These atoms accept only each other and variables that are declared boolean."""
    booleans = [
        each if isinstance(each, LogicExpression) else definitions.variable_for(each, boolean=True)
        for each in arguments
    ]
    return atom.copy(booleans)


def _support_function(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """A copy forgets the set. With a new argument, CVXPY cannot take one set for another."""
    return atom._parent(definitions.variable_for(arguments[0]))


def _perspective(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """s f(x / s), as the canonical form of f(x) with each of its constants multiplied by s.

    A copy forgets f, and CVXPY's own form is wrong or missing for several cones. As in CVXPY, the
    bounds of x hold for x / s.
    """
    s, inner = cp.sum(arguments[0]), Definitions()
    copies = {id(old): new for old, new in zip(atom.args, arguments, strict=True)}

    def copy_of(part: Any) -> Any:
        if not part.variables():
            return constant(part.value)
        if id(part) not in copies:
            copies[id(part)] = rewritten(part, [copy_of(each) for each in part.args], inner)
        return copies[id(part)]

    def homogeneous(affine: Any) -> Any:
        zeros = {id(each): cp.Constant(np.zeros(each.shape)) for each in affine.variables()}
        offset = affine.tree_copy(zeros).value if zeros else affine.value
        return affine + cp.multiply(np.reshape(offset, affine.shape), s - 1)

    f = copy_of(atom.f)
    if not f.is_dcp():
        raise NotConvexError("the function in a perspective is not convex or concave")
    bounds = [each for x in atom.args[1:] if x.bounds for each in x.domain]
    inner += [each.copy([copy_of(side) for side in each.args]) for each in bounds]
    value, cones = Dcp2Cone().canonicalize_tree(f, False)
    definitions += [each.copy([homogeneous(part) for part in each.args]) for each in inner + cones]
    value = homogeneous(cp.sum(value))
    if not f.is_affine():  # The value only bounds f, so the convexity rules must know from where.
        value = cp.max(value) if f.is_convex() else cp.min(value)
    return with_sign_of(f, cp.reshape(value, atom.shape, order="F"))


TREATMENTS: dict[type, Treatment] = {
    cp.Power: Treatment(_power),
    cp.Pnorm: Treatment(_pnorm),
    cp.quad_over_lin: Treatment(_quad_over_lin),
    cp.GeoMean: Treatment(_geo_mean, settings=lambda atom: atom._keep),
    cp.norm1: Treatment(_with_its_shape, settings=lambda atom: atom.shape),
    cp.norm_inf: Treatment(_with_its_shape, settings=lambda atom: atom.shape),
    cp.QuadForm: Treatment(_quad_form, settings=lambda atom: atom.args[1]),
    LogicExpression: Treatment(_logic),
    SuppFuncAtom: Treatment(_support_function, holds_a_model=True),
    cp.perspective: Treatment(_perspective, holds_a_model=True),
    cp.FiniteSet: Treatment(settings=lambda constraint: constraint.vec),
}
