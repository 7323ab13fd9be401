"""How each of CVXPY's functions, constraint kinds and attributes is used in a small model.

Each entry takes the `Parts` of one model. A key is CVXPY's name, and then what sets the use apart.
"""

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine import wraps
from cvxpy.transforms import indicator
from cvxpy.transforms.partial_optimize import partial_optimize
from scipy import sparse


def named(name):
    """The public function or class with this name."""
    return next(getattr(each, name) for each in (cp, cp.logic, cp.nlp) if hasattr(each, name))


def _on_array(name):
    return lambda m: named(name)(m.x, **m.options)


def _on_two_arrays(name):
    return lambda m: named(name)(m.x, m.y)


def _on_matrix(name):
    return lambda m: named(name)(m.square)


def _on_list(name):
    return lambda m: named(name)([m.x, m.y], **m.options)


def _support(m):
    v = cp.Variable(m.x.shape)
    ball, box = cp.suppfunc(v, [cp.sum_squares(v) <= m.t]), cp.suppfunc(v, [cp.abs(v) <= 0.3])
    return ball(m.x) + box(m.y)


def _perspective(function):
    def use(m):
        return cp.perspective(function(m.variable(m.shape), m), m.variable((), nonneg=True))

    return use


def _partly_optimised(m):
    v = cp.Variable(m.x.shape)
    return partial_optimize(cp.Problem(cp.Minimize(cp.norm1(v)), [v >= m.x]), [v])


def _gram(m, rank=3):
    factor = m.array((rank, 3))
    return factor.conj().T @ factor


_OF_AN_ARRAY = """abs ceil conj cummax cumprod cumsum deep_flatten diff entr exp floor geo_mean
    harmonic_mean imag inv_pos inv_prod length log log1p log_normcdf log_sum_exp loggamma logistic
    max mean min neg norm norm1 norm2 norm_inf normNuc one_minus_pos pnorm pos prod ptp real
    sigma_max sign sqrt square std sum sum_squares transpose tv var huber diag
    asinh atanh cos normcdf sin sinh tan tanh"""
_OF_TWO_ARRAYS = "diff_pos kl_div maximum minimum rel_entr"
_OF_A_MATRIX = """condition_number eye_minus_inv hermitian_wrap lambda_max lambda_min log_det
    pf_eigenvalue psd_wrap skew_symmetric_wrap symmetric_wrap tr_inv trace von_neumann_entr"""

FUNCTIONS = {
    **{name: _on_array(name) for name in _OF_AN_ARRAY.split()},
    **{name: _on_two_arrays(name) for name in _OF_TWO_ARRAYS.split()},
    **{name: _on_matrix(name) for name in _OF_A_MATRIX.split()},
    **{name: _on_list(name) for name in ("concatenate", "hstack", "stack", "vstack")},
    "bmat": lambda m: cp.bmat([[m.x, m.y], [m.y, m.numbers(m.shape)]]),
    "broadcast_to": lambda m: cp.broadcast_to(m.x, (2, *m.shape)),
    "conv": lambda m: cp.conv(m.numbers((2,)), m.x),
    "convolve": lambda m: cp.convolve(m.numbers((2,)), m.x),
    "cvar": lambda m: cp.cvar(m.x, 0.4),
    "diag, of a matrix": lambda m: cp.diag(m.square, k=1),
    "diff, twice": lambda m: cp.diff(m.x, 2, **m.options),
    "dist_ratio": lambda m: cp.dist_ratio(m.x, np.zeros(m.shape), np.full(m.shape, 3.0)),
    "dotsort": lambda m: cp.dotsort(m.x, m.numbers((2,))),
    "einsum": lambda m: cp.einsum("...i,ij->...j", m.x, m.numbers((m.shape[-1], 2))),
    "gen_lambda_max": lambda m: cp.gen_lambda_max(m.square, m.square + np.eye(2)),
    "geo_mean, weighted": lambda m: cp.geo_mean(m.x, [1, 0, 2], **m.options),
    "geo_mean, exact": lambda m: cp.geo_mean(m.x, m.array((3,)), approx=False, **m.options),
    "gmatmul": lambda m: cp.gmatmul(m.array((2, m.shape[0])), m.variable(m.shape, pos=True)),
    "huber, with a limit": lambda m: cp.huber(m.x, m.numbers(()) / 4),
    "indicator": lambda m: indicator([m.x <= 0.6]),
    "inv_prod, exact": lambda m: cp.inv_prod(m.x, approx=False),
    "kron": lambda m: cp.kron(m.numbers((2, 2)), m.x),
    "kron, variable first": lambda m: cp.kron(m.x, m.numbers((2, 2))),
    "lambda_sum_largest": lambda m: cp.lambda_sum_largest(m.matrix(3), 2),
    "lambda_sum_smallest": lambda m: cp.lambda_sum_smallest(m.matrix(3), 2),
    "linearize": lambda m: cp.linearize(cp.exp(m.variable(m.shape, value=m.array(m.shape)))),
    "matmul": lambda m: m.x @ m.numbers((m.shape[-1], 2)),
    "matmul, sparse": lambda m: sparse.csr_array(m.array((2, m.shape[0]))) @ m.x,
    "matrix_frac": lambda m: cp.matrix_frac(m.x, m.matrix(m.shape[0])),
    "matrix_frac, constant": lambda m: cp.matrix_frac(m.x, _gram(m) + np.eye(3)),
    "mixed_norm": lambda m: cp.mixed_norm(m.x, 2, 1),
    "moveaxis": lambda m: cp.moveaxis(m.x, [0], [-1]),
    "multiply": lambda m: cp.multiply(m.numbers(m.shape[-1:]), m.x),
    "multiply, dividing": lambda m: -m.x / m.numbers(m.shape),
    "multiply, of variables": lambda m: cp.multiply(m.x, m.y),
    "norm, Frobenius": lambda m: cp.norm(m.x, "fro", **m.options),
    "outer": lambda m: cp.outer(m.numbers((2,)), m.x),
    "partial_optimize": _partly_optimised,
    "partial_trace": lambda m: cp.partial_trace(m.matrix(4), (2, 2), **m.options),
    "partial_transpose": lambda m: cp.partial_transpose(m.matrix(4), (2, 2), **m.options),
    "permute_dims": lambda m: cp.permute_dims(m.x, np.roll(range(len(m.shape)), 1).tolist()),
    "perspective, of a logarithm": _perspective(lambda v, m: cp.log(m.t + cp.sum(v))),
    "perspective, of a norm": _perspective(lambda v, m: cp.sum_squares(v - m.t) + 1),
    "perspective, of exponentials": _perspective(lambda v, m: cp.sum(cp.exp(v / m.t))),
    "pnorm, above 1": lambda m: cp.pnorm(m.x, 2.5),
    "pnorm, below 1": lambda m: cp.pnorm(m.x, 0.4),
    "pnorm, negative": lambda m: cp.pnorm(m.x, -1.5),
    "pnorm, exact": lambda m: cp.pnorm(m.x, 2.334, approx=False),
    **{f"power, {p}": lambda m, p=p: cp.power(m.x, p) for p in (-1.5, 0, 0.3, 1, 3, 4)},
    "power, exact": lambda m: cp.power(m.x, 1.334 + m.t, approx=False),
    "power, of a constant": lambda m: cp.power(2.0, m.x),
    "promote": lambda m: cp.promote(cp.sum(m.x), (2, 2)),
    "quad_form": lambda m: cp.quad_form(m.x, _gram(m)),
    "quad_form, singular": lambda m: cp.quad_form(m.x, _gram(m, 1), assume_PSD=True),
    "quad_form, concave": lambda m: cp.quad_form(m.x, -_gram(m)),
    "quad_form, sparse": lambda m: cp.quad_form(m.x, sparse.csc_array(_gram(m) + np.eye(3))),
    "quad_form, of a matrix": lambda m: cp.quad_form(m.array((2,)), m.square),
    "quad_over_lin": lambda m: cp.quad_over_lin(m.x, m.variable(()) + 1, **m.options),
    "quantum_cond_entr": lambda m: cp.quantum_cond_entr(m.matrix(2), (2, 1)),
    "quantum_rel_entr": lambda m: cp.quantum_rel_entr(m.square, m.matrix(2)),
    "reshape": lambda m: cp.reshape(m.x, m.shape[::-1], order="C"),
    "reshape, by columns": lambda m: cp.reshape(m.x, m.shape[::-1], order="F"),
    "resolvent": lambda m: cp.resolvent(m.square, 4.0),
    "scalar_product": lambda m: cp.scalar_product(m.numbers(m.shape), m.x),
    "scalene": lambda m: cp.scalene(m.x - 0.7, 2, 3),
    "squeeze": lambda m: cp.squeeze(m.x[None], **m.options),
    "sum, of a slice": lambda m: cp.sum(m.x[::-2]) + 2 * cp.sum(m.x[[1, 1, 0]]),
    "sum_largest": lambda m: cp.sum_largest(m.x, 1.5, **m.options),
    "sum_smallest": lambda m: cp.sum_smallest(m.x, 2, **m.options),
    "suppfunc": _support,
    "swapaxes": lambda m: cp.swapaxes(m.x, 0, -1),
    "upper_tri": lambda m: cp.reshape(cp.upper_tri(m.matrix(3)), (-1,), order="F"),
    "vdot": lambda m: cp.vdot(m.numbers(m.shape), m.x),
    "vec": lambda m: cp.vec(m.x, order="C"),
    "vec_to_upper_tri": lambda m: cp.vec_to_upper_tri(m.x, strict=True),
    "xexp": lambda m: cp.xexp(m.variable(m.shape, nonneg=True)),
    "nonneg_wrap": lambda m: cp.square(wraps.nonneg_wrap(cp.abs(m.x) + 1)),
    "nonpos_wrap": lambda m: cp.square(wraps.nonpos_wrap(-cp.abs(m.x) - 1)),
    "nsd_wrap": lambda m: cp.quad_form(m.x, wraps.nsd_wrap(-_gram(m))),
    **{
        name: lambda m, name=name: named(name)(m.boolean(), ~m.boolean())
        for name in ("And", "Or", "Xor", "iff", "implies")
    },
    "And, with a constant": lambda m: m.boolean() & cp.Constant(m.array(m.shape).real > 0.7),
    "Xor, of three": lambda m: cp.logic.Xor(m.boolean(), m.boolean(), m.boolean()),
    "Not": lambda m: ~m.boolean(),
}


def _second_order(m):
    return cp.SOC(cp.sum(m.variable(m.shape), axis=m.options.get("axis", 0)) / 4, m.x, **m.options)


def _power_of_many(m):
    axis, weights = m.options.get("axis", 0), m.array(m.shape).real
    weights /= weights.sum(axis=axis, keepdims=True)
    return cp.PowConeND(m.x, cp.sum(m.y, axis=axis), weights, **m.options)


# Each one cuts off the point that the objective prefers.
CONSTRAINTS = {
    "Inequality": lambda m: m.x <= m.numbers(m.shape[-1:]) / 2,
    "Equality": lambda m: m.x == 2 * m.y + m.numbers(m.shape),
    "NonNeg": lambda m: cp.NonNeg(m.x - 1),
    "NonPos": lambda m: cp.NonPos(m.x - 0.4),
    "Zero": lambda m: cp.Zero(m.x - m.numbers(m.shape)),
    "SOC": _second_order,
    "PSD": lambda m: m.square >> 2 * np.eye(2),
    "PSD, not symmetric": lambda m: m.variable(m.square.shape) << m.numbers((2, 2)) / 4,
    "ExpCone": lambda m: cp.ExpCone(m.x, m.y, m.numbers(m.shape)),
    "PowCone3D": lambda m: cp.PowCone3D(m.x, m.y, 2 * m.numbers(m.shape), m.numbers(()) / 4),
    "PowCone3DApprox": lambda m: cp.PowCone3DApprox(m.x, m.y, 2 * m.numbers(m.shape), 0.25),
    "PowConeND": _power_of_many,
    "RelEntrConeQuad": lambda m: cp.RelEntrConeQuad(m.x, m.y, -m.numbers(m.shape), 3, 3),
    "OpRelEntrConeQuad": lambda m: cp.OpRelEntrConeQuad(
        m.square, m.matrix(2), m.matrix(2) - 2 * np.eye(2), 2, 2
    ),
    "FiniteSet": lambda m: cp.FiniteSet(m.x, m.numbers((3,))),
    "FiniteSet, as inequalities": lambda m: cp.FiniteSet(m.x, m.numbers((3,)), ineq_form=True),
}


def _every_other(m):
    return np.unravel_index(np.arange(0, np.prod(m.shape), 2), m.shape)


_FLAGS = "nonneg nonpos pos neg complex imag symmetric diag PSD NSD hermitian boolean integer"
_PAIRS = """PSD+complex NSD+complex PSD+nonneg symmetric+nonpos diag+nonneg diag+complex
    symmetric+boolean symmetric+integer integer+nonneg symmetric+complex"""

ATTRIBUTES = {
    **{
        names.replace("+", ", "): lambda m, names=names: dict.fromkeys(names.split("+"), True)
        for names in f"{_FLAGS} {_PAIRS}".split()
    },
    "boolean, in part": lambda m: {"boolean": _every_other(m)},
    "integer, in part": lambda m: {"integer": _every_other(m)},
    "sparsity": lambda m: {"sparsity": _every_other(m)},
    "sparsity, with bounds": lambda m: {"sparsity": _every_other(m), "bounds": [-0.5, 0.5]},
    "bounds": lambda m: {"bounds": [-m.numbers(m.shape), m.numbers(())]},
    "bounds, on one side": lambda m: {"bounds": [None, m.numbers(m.shape)]},
    "bounds, of integers": lambda m: {"bounds": [-1.5, 1.5], "integer": True},
}
