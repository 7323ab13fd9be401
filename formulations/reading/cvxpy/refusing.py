"""Naming the part of a problem that CVXPY lets one write, but fails to compile."""

from collections.abc import Callable, Iterator
from typing import Any

import cvxpy as cp

from .rewriting import Rewritten, cannot_compile


def refuse_failing_part(copy: Rewritten, compile_: Callable[[Any], Any]) -> None:
    """Compile each atom and constraint by itself, innermost first, and refuse the first that fails.

    CVXPY's own error is often an empty assertion, which names nothing.
    """
    leaves = copy.problem.variables() + copy.problem.parameters() + copy.problem.constants()
    is_complex = any(each.is_complex() for each in leaves)
    context = [cp.Variable(complex=True) == 0] if is_complex else []  # CVXPY then takes more steps.
    tried = set()
    for original, constraint in _parts(copy):
        arguments = [(each.shape, each.is_complex()) for each in original.args]
        if (kind := repr((type(original), original.shape, arguments))) in tried:
            continue
        tried.add(kind)
        try:
            compile_(cp.Problem(cp.Minimize(0), [constraint, *context]))
        except Exception as error:
            where = " in a problem with complex numbers" if is_complex else ""
            raise cannot_compile(original, error, where) from None


def _parts(copy: Rewritten) -> Iterator[tuple[Any, Any]]:
    """Each atom and constraint of the user's, with a convex constraint that holds its copy."""
    for node, new in zip(copy.graph.nodes, copy.nodes, strict=True):
        if node.arguments and new.is_dcp():
            limit = new == 0 if new.is_affine() else new <= 0 if new.is_convex() else new >= 0
            yield node.expression, limit
    for node, new in zip(copy.graph.constraints, copy.constraints, strict=True):
        yield node.expression, new
