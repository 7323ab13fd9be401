"""The small models: each use, in every shape and with every option that CVXPY lets one build."""

import functools
import inspect
import itertools
import warnings
import zlib
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from .uses import ATTRIBUTES, CONSTRAINTS, FUNCTIONS, named

SHAPES = ((3,), (2, 3), (2, 3, 2))
SQUARE_SHAPES = ((), (3,), (3, 3), (2, 3, 3))
AXES = (0, 1, -1, (0, 2))
# CVXPY copies each atom of a problem that has any complex number, so that is a style of its own.
STYLES = ("plain", "parameters", "complex", "beside complex")


class Parts:
    """The variables and numbers of one model. Each variable is drawn to a point in most domains.

    Every constant depends on `t`, as it would on an outer scalar.
    """

    def __init__(self, case, t):
        self.shape, self.style, self.t = case.shape, case.style, t
        self._options, self.has_unused_options = case.options, bool(case.options)
        self.rng = np.random.default_rng(zlib.crc32(case.name.encode()))
        self.distances = []
        if self.style == "beside complex":
            self.variable((), 1 + 1j, complex=True)

    @property
    def options(self):
        self.has_unused_options = False
        return self._options

    def array(self, shape):
        real = self.rng.uniform(0.5, 0.9, shape) * self.t ** self.rng.uniform(-1, 1, shape)
        return real + 1j * self.rng.normal(size=shape) if self.style == "complex" else real

    def numbers(self, shape):
        value = self.array(shape)
        return cp.Parameter(shape, value=value, pos=True) if self.style == "parameters" else value

    def variable(self, shape, target=None, **attributes):
        variable = cp.Variable(shape, f"v{len(self.distances)}", **attributes)
        self.distances.append(variable - (self.array(shape).real if target is None else target))
        return variable

    def boolean(self):
        return self.variable(self.shape, boolean=True)

    def matrix(self, size):
        """A symmetric or Hermitian matrix, or a stack of them if the shape has three dimensions."""
        shape = (*self.shape[2:], size, size)
        noise = self.array(shape) / (4 * size)
        target = np.eye(size) / 2 + noise + noise.conj().swapaxes(-1, -2)
        kind = "hermitian" if self.style == "complex" else "symmetric"
        matrix = self.variable(shape, target, **{kind: True})
        return self.numbers(()) * matrix if self.style == "parameters" else matrix

    def _argument(self):
        x = self.variable(self.shape, self.array(self.shape), complex=self.style == "complex")
        return cp.multiply(self.numbers(self.shape), x) + 0.1 if self.style == "parameters" else x

    x = functools.cached_property(_argument)
    y = functools.cached_property(lambda self: self._argument())
    square = functools.cached_property(lambda self: self.matrix(2))

    def real_distances(self):
        parts = [(cp.real(d), cp.imag(d)) if d.is_complex() else (d,) for d in self.distances]
        return list(itertools.chain(*parts))

    def box(self):
        """Limits near the preferred point, which a model that is not convex needs."""
        return [limit for d in self.real_distances() for limit in (d >= -0.09, d <= 0.09)]

    def problem(self, gain=0, constraints=()):
        """The problem that adds the distance from the preferred point, so that it has an optimum.

        With integers the distance is linear, so that HiGHS can solve it.
        """
        if self.has_unused_options:
            raise ValueError("this use takes no options")
        draft = cp.Problem(cp.Minimize(0), [*constraints, *(d == 0 for d in self.distances)])
        is_linear = draft.is_mixed_integer() or cp.FiniteSet in map(type, constraints)
        parts = self.real_distances()
        distance = sum(cp.sum(cp.abs(d)) if is_linear else 2 * cp.sum_squares(d) for d in parts)
        return cp.Problem(cp.Minimize(distance + 10 - gain), list(constraints))


def _with_function(use, m):
    """The function in the objective or, in two of the styles, in a labelled constraint."""
    value = use(m)
    weights = m.rng.uniform(0.2, 1, value.shape) / value.size
    if value.is_complex():
        value = cp.real(value) + cp.imag(value) / 2
    gain = value if value.is_concave() else -value
    box = [] if gain.is_concave() else m.box()
    if m.style in ("plain", "complex"):
        return m.problem(cp.sum(cp.multiply(weights, gain)), box)
    level = cp.Variable(value.shape, "level", bounds=[-100, 100] if box else None)
    limit = (level <= gain).set_label("limit")
    return m.problem(cp.sum(cp.multiply(weights, level)), [limit, *box])


def _with_constraint(use, m):
    return m.problem(constraints=[use(m).set_label("limit")])


def _with_attributes(use, m):
    attributes = use(m)
    is_complex = attributes.keys() & {"complex", "imag", "hermitian"}
    real, imaginary = m.rng.normal(size=(2, *m.shape)) * 2 * m.t
    m.variable(m.shape, real + 1j * imaginary if is_complex else real, **attributes)
    return m.problem()


KINDS = {
    "function": (FUNCTIONS, _with_function),
    "constraint": (CONSTRAINTS, _with_constraint),
    "attribute": (ATTRIBUTES, _with_attributes),
}


class Case(NamedTuple):
    """One small model. `build` makes a new problem each time, with the same numbers."""

    kind: str
    name: str
    shape: tuple
    style: str
    options: dict

    def build(self, t=1.0):
        uses, state = KINDS[self.kind]
        with warnings.catch_warnings(action="ignore"):  # Some atoms are deprecated.
            return state(uses[self.name], Parts(self, t))

    def __str__(self):
        options = "".join(f", {name}={value}" for name, value in self.options.items())
        return f"{self.kind} {self.name}: {self.shape}, {self.style}{options}"


def _options_of(name):
    """Every combination of `axis` and `keepdims`, as far as CVXPY's signature has them."""
    try:
        taken = inspect.signature(named(name.partition(",")[0])).parameters
    except (StopIteration, TypeError):  # It is not a public function.
        taken = {}
    axes = [{"axis": axis} for axis in AXES if "axis" in taken]
    kept = [{"keepdims": True}] if "keepdims" in taken else []
    return [one | other for one in [{}, *axes] for other in [{}, *kept]]


def candidates(kind, name):
    """Every combination for one use, including those that CVXPY does not let one build."""
    is_attribute = kind == "attribute"
    shapes, options = (SQUARE_SHAPES, [{}]) if is_attribute else (SHAPES, _options_of(name))
    styles = STYLES[:2] if is_attribute else STYLES
    return [Case(kind, name, *each) for each in itertools.product(shapes, styles, options)]


def can_be_built(case):
    try:
        case.build()
    except Exception:  # CVXPY refuses a shape or an option with many kinds of error.
        return False
    return True


def uses():
    """The kind and the name of every use."""
    return [(kind, name) for kind, (table, _) in KINDS.items() for name in table]


def cases():
    """All the small models."""
    return [case for use in uses() for case in candidates(*use) if can_be_built(case)]
