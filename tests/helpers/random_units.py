"""Random convex models in random units, each with its optimum from a solve in good units.

A change of units does not change the answer. So every variable, every constraint, the argument of
every atom and the objective are multiplied by factors from 1e-12 to 1e12, and the optimum must
still be the one that CVXPY finds when all those factors are 1. Integer variables keep their units.

This is also a model file: `jotrd.solve({"seed": 7}, model=random_units.__file__)`.
"""

import functools
import itertools
import warnings
from collections.abc import Callable
from typing import NamedTuple

import cvxpy as cp
import numpy as np

MAX_DECADES = 12
SWITCHES = 3  # A cone's reference tries every setting of the binaries, so there are few.


class Units:
    """A source of factors. With no seed they are all 1, which gives the model in good units."""

    def __init__(self, seed=None):
        self.rng = np.random.default_rng([seed or 0, 1])
        self.decades = 0 if seed is None else MAX_DECADES
        self.differ_by_entry = self.rng.random() < 0.5

    def factor(self, shape=()):
        shape = shape if self.differ_by_entry else ()
        return 10 ** self.rng.uniform(-self.decades, self.decades, shape)

    def variable(self, name, size, upper=None):
        """A variable that is at least 0, as an expression in good units."""
        factor = self.factor(size) * np.ones(size)
        if upper is None:
            return cp.Variable(size, name, nonneg=True) / factor
        return cp.Variable(size, name, bounds=[0 * factor, upper * factor]) / factor

    def at_most(self, left, right):
        factor = self.factor((left - right).shape)
        return cp.multiply(factor, left) <= cp.multiply(factor, right)

    def equal(self, left, right):
        factor = self.factor((left - right).shape)
        return cp.multiply(factor, left) == cp.multiply(factor, right)

    def elementwise(self, atom, degree, *arguments):
        """A homogeneous atom, taken of its arguments in other units: f(k x) / k^degree."""
        factor = self.factor(arguments[0].shape)
        return atom(*(cp.multiply(factor, each) for each in arguments)) / factor**degree

    def whole(self, atom, degree, *arguments):
        """The same for an atom whose entries must all share one unit."""
        factor = self.factor()
        return atom(*(factor * each for each in arguments)) / factor**degree


# Each term below is positive, and takes the units, a vector x >= 0 and positive weights w.


def norm(units, x, w):
    return units.whole(cp.norm, 1, cp.hstack([cp.multiply(w, x) - 1, cp.sum(x) / x.size]))


def square(units, x, w):
    return w @ units.elementwise(cp.square, 2, x)


def inv_pos(units, x, w):
    return w @ units.elementwise(cp.inv_pos, -1, x)


def quad_over_lin(units, x, w):
    top, bottom = units.factor(), units.factor()
    return cp.quad_over_lin(top * x[1:], bottom * w[0] * x[0]) * (bottom / top**2)


def cube(units, x, w):
    return w @ units.elementwise(lambda y: cp.power(y, 3), 3, x)


def exp(units, x, w):
    factor = units.factor(x.shape)
    return w @ (cp.exp(x + np.log(factor)) / factor)


def convex_power_cone(units, x, w):
    return w @ units.elementwise(lambda y: cp.power(y, 2.3, approx=False), 2.3, x)


def sqrt(units, x, w):
    return w @ units.elementwise(cp.sqrt, 0.5, x)


def geo_mean(units, x, w):
    return w[0] * units.whole(cp.geo_mean, 1, x)


def log(units, x, w):
    factor = units.factor(x.shape)
    return w @ (cp.log(cp.multiply(factor, 1 + cp.multiply(w**4, x))) - np.log(factor))


def rel_entr(units, x, w):
    """Shannon's rate, t log(1 + e / t), with each entry as one time and the next as its energy."""
    times, energies = x[:-1], cp.multiply(3 * w[1:], x[1:])
    return -w[1:] @ units.elementwise(cp.rel_entr, 1, times, times + energies)


def concave_power_cone(units, x, w):
    return w @ units.elementwise(lambda y: cp.power(y, 0.37, approx=False), 0.37, x)


CONVEX = (norm, square, inv_pos, quad_over_lin, cube, exp, convex_power_cone)
CONCAVE = (sqrt, geo_mean, log, rel_entr, concave_power_cone)
TERMS = {term.__name__: term for term in (*CONVEX, *CONCAVE)}
KINDS = (
    *("lp", "milp", "lp", "milp"),
    *TERMS,
    *("mixed", "mixed", "binaries", "binaries", "infeasible"),
)


def kind_of(seed):
    """Any len(KINDS) seeds in a row cover every kind."""
    return KINDS[seed % len(KINDS)]


class RandomModel:
    """One model in the given units. `fixed` replaces its integer variables by those values.

    It minimises a positive cost, or maximises a positive utility, or does the opposite to the
    negative of one. So no optimum is near 0, and a relative error always has a meaning.
    """

    def __init__(self, seed, units, fixed=None):
        self.rng, self.units, self.fixed = np.random.default_rng([seed, 0]), units, fixed
        self.kind, self.size = kind_of(seed), int(self.rng.integers(2, 9))
        self.is_utility = self.rng.random() < 0.5
        self.inside = self.rng.uniform(0.5, 1.5, self.size)  # The constraints are built round it.
        self.constraints = []

        self.add_linear_part()
        for term in self.chosen_terms():
            self.add_term(term)
        if self.kind in ("milp", "binaries"):
            self.add_switched_resources()
        if self.kind == "milp":
            self.add_whole_units()
        if self.kind == "infeasible":
            self.add_contradiction()
        self.constraints += [
            units.at_most(self.used, self.budget),
            units.at_most(self.demand, self.supplied),
        ]

        is_negated = self.rng.random() < 0.25
        self.objective_factor = float(units.factor()) * (-1 if is_negated else 1)
        sense = cp.Maximize if self.is_utility != is_negated else cp.Minimize
        self.problem = cp.Problem(sense(self.objective_factor * self.value), self.constraints)

    def weights(self, size=None):
        return self.rng.uniform(0.3, 2, size or self.size)

    def add_linear_part(self):
        rng, units, inside = self.rng, self.units, self.inside
        upper = inside * rng.uniform(1.2, 3, self.size) if rng.random() < 0.4 else None
        self.x = x = units.variable("x", self.size, upper)
        self.value = self.weights() @ x

        use, supply = self.weights(), self.weights()
        self.used, self.budget = use @ x, 1.3 * use @ inside
        self.supplied, self.demand = supply @ x, 0.8 * supply @ inside
        self.use = use

        shape = int(rng.integers(1, self.size + 1)), self.size
        rows = rng.normal(size=shape) * (rng.random(shape) < 0.7)
        slack = rng.uniform(0.05, 0.5, len(rows))
        self.constraints.append(units.at_most(rows @ x, rows @ inside + slack))
        if rng.random() < 0.5:
            factor, row = units.factor(), rng.normal(size=self.size)
            balance = cp.Variable(name="balance") / factor  # It may take either sign.
            self.constraints += [
                units.equal(balance, row @ (x - inside)),
                units.at_most(balance, 0.2),
                units.at_most(-0.3, balance),
            ]

    def chosen_terms(self):
        if self.kind in TERMS:
            return [TERMS[self.kind]] * int(self.rng.integers(1, 3))
        count = {"mixed": 3, "binaries": 1}.get(self.kind, 0)
        return [TERMS[name] for name in self.rng.choice(list(TERMS), count, replace=False)]

    def add_term(self, term):
        """In the objective where its curvature allows, and otherwise in a constraint."""
        w = self.weights()
        level = term(Units(), cp.Constant(self.inside), w).value
        expression = term(self.units, self.x, w)
        if self.rng.random() < 0.75 and (term in CONCAVE) == self.is_utility:
            self.value += expression
        elif term in CONCAVE:
            self.constraints.append(self.units.at_most(0.97 * level, expression))
        else:
            self.constraints.append(self.units.at_most(expression, 1.03 * level))

    def add_switched_resources(self):
        """Resources that a binary switches on, at a fixed charge. At most two may be on."""
        on = cp.Variable(SWITCHES, "on", boolean=True) if self.fixed is None else self.fixed["on"]
        curved = (sqrt, log, concave_power_cone) if self.is_utility else (square, cube, exp)
        for i in range(SWITCHES):
            price, charge, capacity, effect = self.weights(4)
            term = curved[self.rng.integers(len(curved))]
            if self.fixed is not None and not on[i]:
                amount = cp.Constant(np.zeros(1))  # Exactly 0: a root magnifies any residual.
            else:
                amount = self.units.variable(f"amount_{i}", 1)
                self.constraints.append(self.units.at_most(amount, capacity * on[i]))
            if self.kind == "milp":
                self.value += price * amount[0]
            else:
                self.value += term(self.units, amount, np.array([price]))
            if self.is_utility:
                self.used += 0.3 * (effect * amount[0] + charge * on[i])
            else:
                self.supplied += 4 * effect * amount[0]
                self.value += 0.3 * charge * on[i]
        if self.fixed is None:
            self.constraints.append(self.units.at_most(cp.sum(on), 2))

    def add_whole_units(self):
        """Each entry of x comes in whole packs, which use some of the budget and of the cost."""
        if self.fixed is None:
            packs = cp.Variable(self.size, "packs", integer=True, nonneg=True)
        else:
            packs = self.fixed["packs"]
        pack_size = self.rng.uniform(0.1, 0.4, self.size)
        self.constraints.append(self.units.at_most(self.x, cp.multiply(pack_size, packs)))
        self.used += 0.1 * (self.use * pack_size) @ packs
        if not self.is_utility:
            self.value += 0.05 * self.weights() @ packs

    def add_contradiction(self):
        """Under the budget, the sum of w_i / x_i is at least (sum sqrt(w_i use_i))^2 / budget."""
        w = self.weights()
        least = np.sqrt(w * self.use).sum() ** 2 / self.budget
        if self.rng.random() < 0.5:
            self.constraints.append(self.units.at_most(inv_pos(self.units, self.x, w), 0.9 * least))
        else:
            self.constraints.append(self.units.at_most(1.01 * self.budget, self.use @ self.x))


def solved(problem):
    """The optimum of a problem in good units, at the tightest tolerance that the solver reaches."""
    if problem.is_lp():
        attempts = [{"solver": cp.HIGHS, "mip_rel_gap": 0, "mip_abs_gap": 0}]
    else:
        keys = ("tol_gap_abs", "tol_gap_rel", "tol_feas")
        attempts = [
            {"solver": cp.CLARABEL, "use_quad_obj": False, **dict.fromkeys(keys, tolerance)}
            for tolerance in (1e-10, 1e-9)
        ]
        attempts.append({"solver": cp.SCS, "eps": 1e-10})
    for options in attempts:
        try:
            with warnings.catch_warnings(action="ignore"):
                problem.solve(warm_start=False, **options)
        except cp.SolverError:
            continue
        if problem.status in (cp.OPTIMAL, cp.INFEASIBLE):
            return problem.value
    raise RuntimeError("CVXPY could not solve the model in good units")


def optimum_in_good_units(seed):
    problem = RandomModel(seed, Units()).problem
    if kind_of(seed) == "binaries":
        settings = itertools.product((0.0, 1.0), repeat=SWITCHES)
        choices = [{"on": np.array(on)} for on in settings if sum(on) <= 2]
    elif kind_of(seed) == "milp":
        solved(problem)
        choices = [{name: problem.var_dict[name].value.round() for name in ("on", "packs")}]
    else:
        return solved(problem)
    best = max if isinstance(problem.objective, cp.Maximize) else min
    return best(solved(RandomModel(seed, Units(), fixed).problem) for fixed in choices)


class Case(NamedTuple):
    build: Callable[[], cp.Problem]  # The model in random units; the same on every call.
    optimum: float | None  # In those units; None if the model is infeasible.


def case(seed):
    optimum = optimum_in_good_units(seed) * abs(RandomModel(seed, Units(seed)).objective_factor)
    build = functools.partial(cvxpy_model, {"seed": seed})
    return Case(build, float(optimum) if np.isfinite(optimum) else None)


def random_data(rng, size):
    return {"seed": int(rng.integers(10**6))}


def cvxpy_model(data):
    return RandomModel(int(data["seed"]), Units(int(data["seed"]))).problem
