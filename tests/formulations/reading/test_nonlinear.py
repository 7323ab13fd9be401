"""What is read from a nonlinear model has the values that its own language gives."""

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

import jotrd
from jotrd.formulations.reading.formulation import Formulation
from jotrd.formulations.reading.nonlinear import expressions
from jotrd.solvers.nonconvex.solving import program_of
from jotrd.solvers.nonconvex.tape import Tape
from tests.helpers.own_problems import model_of, solved

A = np.array([[1.0, -2.0, 0.5], [0.3, 0.7, -1.1]])
SQUARE = np.array([[1.0, 2, 0], [2, -1, 1], [0, 1, 3]])

# x has the shape (2, 3), and is positive. z has three complex entries.
IN_CVXPY = {
    "arithmetic": lambda x, z: cp.multiply(x, x[::-1]) / (1 + x) - x[0] * 2,
    "matrix products": lambda x, z: x @ x.T + A @ x.T + cp.trace(x.T @ x),
    "moving entries": lambda x, z: cp.vstack([cp.diag(x[0]), x, cp.reshape(x, (2, 3), "C")[[1]]]),
    "more moving": lambda x, z: cp.hstack([cp.sum(cp.upper_tri(x.T @ A)), cp.vec(x, order="F")]),
    "kron and convolve": lambda x, z: cp.kron(A, x) + cp.sum(cp.convolve(A[0], x[1]) ** 2),
    "running": lambda x, z: cp.cumsum(x, 1) + cp.cumprod(x, 0) + cp.cummax(x, 1),
    "powers": lambda x, z: x**1.7 + cp.inv_pos(x) + cp.sqrt(3 * x) ** 3 + (-2 * x) ** 2,
    "logarithms": lambda x, z: cp.log1p(x) + cp.entr(x) + cp.kl_div(x, x[::-1]) + cp.logistic(x),
    "exponentials": lambda x, z: cp.exp(-x) + cp.xexp(x) + cp.log_sum_exp(x, 0, keepdims=True),
    "kinks": lambda x, z: cp.abs(x - 1) + cp.maximum(x, 1) - cp.minimum(x, A) + cp.huber(x, 0.9),
    "along axes": lambda x, z: cp.max(x, 0) + cp.min(x, 0) + cp.prod(x, 0) + cp.norm(x, 2, 0),
    "norms": lambda x, z: cp.norm1(x - 1) + cp.norm_inf(x[0] - 1) + cp.pnorm(x[1] - 1, np.pi),
    "means": lambda x, z: cp.geo_mean(x[0], [2, 0, 1]) + cp.harmonic_mean(x[1]),
    "quadratics": lambda x, z: cp.quad_form(x[0], SQUARE) + cp.quad_over_lin(z, x[1, 1]),
    "geometric": lambda x, z: cp.gmatmul(A.T, x) + cp.one_minus_pos(x[0, 0] / 3),
    "complex": lambda x, z: cp.imag(cp.multiply(z, cp.conj(z[::-1])) / (z + 2j)) + cp.abs(z) ** 3,
    "tiny channel": lambda x, z: 1e14 * cp.abs(1e-7 * (A[0] + 1j * A[1]) @ z) ** 2,
}
IN_PYOMO = {
    "arithmetic": lambda x: -x[0] * x[1] / (x[2] + 1) + x[0] ** -2,
    "exponents": lambda x: 2 ** (1 / x[0]) + x[1] ** x[2] + pyo.sqrt(x[0]) + pyo.log10(x[1]),
    "waves": lambda x: pyo.sin(x[0]) + pyo.cos(2 * x[1]) * pyo.tan(x[2] / 2),
    "hyperbolic": lambda x: pyo.sinh(x[0]) + pyo.cosh(x[1]) * pyo.tanh(x[2]),
    "their inverses": lambda x: pyo.asinh(x[0]) + pyo.atanh(x[1] / 2),
    "kinks": lambda x: abs(x[0] - 1) + MaxExpression((x[0], x[1])) + 2 * MinExpression((x[1], 1)),
}


def read(source, language):
    return program_of(Formulation(model_of(lambda: source, language), language, {}).build(None))


def in_pyomo(objective):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), bounds=(0.5, 1.5))
    m.cost = pyo.Objective(expr=objective(m.x))
    return m


def assert_has_the_right_derivatives(program, point):
    tape, columns = Tape(program.nodes), np.arange(len(point))
    steps = 1e-6 * np.eye(len(point))
    above, below = (tape.values(point[:, None] + each) for each in (steps, -steps))
    slopes = tape.derivatives(tape.at(point), columns)[program.cost]
    assert slopes == pytest.approx((above - below)[program.cost] / 2e-6, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("use", IN_CVXPY.values(), ids=IN_CVXPY)
def test_cvxpy_atoms(use):
    rng = np.random.default_rng(0)
    x, z = cp.Variable((2, 3), "x", pos=True), cp.Variable(3, "z", complex=True)
    values = {"x": rng.uniform(0.5, 1.5, (2, 3)), "z": rng.normal(size=(3, 2)) @ [1, 1j]}
    used = use(x, z)
    objective = cp.sum(cp.multiply(rng.uniform(1, 2, used.shape), used))
    model = model_of(lambda: cp.Problem(cp.Minimize(objective)))
    build = Formulation(model, "cvxpy", {}).build(None)
    program, point = program_of(build), build.point_of(values)

    x.value, z.value = values.values()
    assert Tape(program.nodes).at(point)[program.cost] == pytest.approx(objective.value, rel=1e-6)
    assert_has_the_right_derivatives(program, point)


@pytest.mark.parametrize("use", IN_PYOMO.values(), ids=IN_PYOMO)
def test_pyomo_functions(use):
    m, point = in_pyomo(use), np.array([0.7, 1.3, 0.9])
    program = read(m, "pyomo")
    m.x.set_values(dict(enumerate(point)))
    assert Tape(program.nodes).at(point)[program.cost] == pytest.approx(m.cost(), rel=1e-12)
    assert_has_the_right_derivatives(program, point)


def test_domains_and_limits_of_one_variable_become_bounds():
    x, n = cp.Variable(3, "x"), cp.Variable(name="n", integer=True)
    objective = cp.Minimize(x[0] ** 3 * cp.log(x[1] - 2) * n * x[2])
    program = read(cp.Problem(objective, [x <= np.inf, 0.1 * n <= 0.3, 2 * x[2] == 1]), "cvxpy")
    assert program.lower.tolist() == [0, 2, 0.5, -np.inf]
    assert program.upper.tolist() == [np.inf, np.inf, 0.5, 3]


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        (lambda x: pyo.floor(x[0]), "the objective uses floor, which cannot be read"),
        (lambda x: pyo.Expr_if(x[0] >= 1, x[1], x[2]), "the objective uses Expr_if"),
        (lambda x: pyo.log(np.inf * x[0]), "the objective holds a number that is infinite or NaN"),
    ],
)
def test_what_cannot_be_read_in_pyomo_is_named(objective, message):
    with pytest.raises(jotrd.InputError, match=message):
        solved(lambda: in_pyomo(objective), "pyomo")


def test_what_cannot_be_read_in_cvxpy_is_named():
    x, matrix = cp.Variable((2, 2), "x"), cp.Variable((2, 2), "covariance", PSD=True)
    rank = (cp.normNuc(x) >= 1).set_label("rank")
    with pytest.raises(jotrd.InputError, match="rank uses normNuc, which cannot be read"):
        solved(lambda: cp.Problem(cp.Minimize(x[0, 0]), [rank]))
    with pytest.raises(jotrd.InputError, match="covariance uses a semidefinite constraint"):
        solved(lambda: cp.Problem(cp.Minimize(matrix[0, 0] * matrix[1, 1])))


def test_the_limits_of_size(monkeypatch):
    def build(count):
        x = cp.Variable(count, "x")
        return lambda: cp.Problem(cp.Maximize(cp.sum_squares(x)))

    with pytest.raises(jotrd.InputError, match=r"has 501 real variables, but the limit .* is 500"):
        solved(build(501))
    monkeypatch.setattr(expressions, "MAX_OPERATIONS", 10)
    with pytest.raises(jotrd.InputError, match="over 10 distinct operations"):
        solved(build(11))
