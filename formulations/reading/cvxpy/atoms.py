"""The atoms that we rewrite, in one table. CVXPY compiles every other atom as it was written.

An atom is here because CVXPY's canonical form of it is inexact or wrong, or because `copy`, by
which CVXPY gives an atom new arguments, loses a part of it. `benchmarks/every_atom.py` finds those.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.atoms.elementwise.logic import LogicExpression
from cvxpy.atoms.suppfunc import SuppFuncAtom
from cvxpy.reductions.dcp2cone.dcp2cone import Dcp2Cone

from . import replacements
from .constants import constant, dense
from .replacements import Definitions, NotConvexError, with_sign_of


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


def treatment_of(part: Any) -> Treatment:
    """The entry of the table for an atom or a constraint, by its class or nearest base class."""
    return _treatment_of_class(part.__class__)


@functools.cache
def _treatment_of_class(kind: type) -> Treatment:
    return next((TREATMENTS[base] for base in kind.__mro__ if base in TREATMENTS), Treatment())


def rewritten(atom: Any, arguments: list[Any], definitions: Definitions) -> Any:
    """What stands for an atom or a constraint, with these arguments in place of its own."""
    return treatment_of(atom).rewrite(atom, arguments, definitions)


def value_at(atom: Any, values: list[Any]) -> Any:
    """The value of what stands for an atom, at these values of its arguments, if it has one."""
    treatment = treatment_of(atom)
    if treatment.holds_a_model:
        return None
    try:
        if treatment.rewrite is _as_written:
            value = atom.numeric(values)
        else:
            value = rewritten(atom, [constant(each) for each in values], Definitions()).value
    except ValueError:  # A matrix is outside the atom's domain.
        return None
    return None if value is None else dense(value).reshape(atom.shape)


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
    cp.Power: Treatment(replacements.power),
    cp.Pnorm: Treatment(replacements.pnorm),
    cp.quad_over_lin: Treatment(replacements.quad_over_lin),
    cp.GeoMean: Treatment(replacements.geo_mean, settings=lambda atom: atom._keep),
    cp.norm1: Treatment(replacements.norm, settings=lambda atom: atom.shape),
    cp.norm_inf: Treatment(replacements.norm, settings=lambda atom: atom.shape),
    cp.QuadForm: Treatment(replacements.quad_form, settings=lambda atom: atom.args[1]),
    cp.real: Treatment(replacements.real),
    cp.imag: Treatment(replacements.imag),
    LogicExpression: Treatment(replacements.logic),
    SuppFuncAtom: Treatment(replacements.support_function, holds_a_model=True),
    cp.perspective: Treatment(_perspective, holds_a_model=True),
    cp.PowCone3DApprox: Treatment(replacements.power_cone),
    cp.PowConeND: Treatment(replacements.power_cone_of_many),
}
