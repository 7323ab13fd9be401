"""A reported dual satisfies the KKT conditions of the user's model, or it is NaN."""

import cvxpy as cp
import numpy as np
import pytest

from jotrd.formulations.reading.formulation import Formulation
from jotrd.solvers.programs.duals import checked_duals
from jotrd.solvers.programs.solving import solve
from tests.helpers.own_problems import model_of, solved


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_chain_of_rows_that_presolve_empties_gets_its_duals(unit):
    def build():
        x = cp.Variable(3, "x", bounds=[0, unit])
        rows = [(x[0] - x[1] >= unit).set_label("gap"), (x[2] <= x[1]).set_label("order")]
        return cp.Problem(cp.Maximize(np.array([1, 3, 4]) @ x), rows)

    duals = solved(build).duals
    assert [duals["order"], duals["gap"]] == pytest.approx([4, 7])


def test_rows_whose_terms_are_all_zero_keep_their_duals():
    weight = np.array([0.3, 1.1, 2.0])

    def build():
        x, level = cp.Variable(3, "x"), cp.Variable(3, "level")
        cost = 2 * cp.sum_squares(x - 0.7) - weight @ level
        return cp.Problem(cp.Minimize(1 + cost), [(level <= -cp.neg(x)).set_label("limit")])

    assert solved(build).duals["limit"] == pytest.approx(weight)


def test_an_optimum_that_a_bound_proves_has_the_dual_of_that_bound():
    def build():
        x, y = cp.Variable(name="x"), cp.Variable(2, "y")
        return cp.Problem(cp.Minimize(2 * x + cp.norm(y - 1)), [(x >= 0).set_label("floor")])

    assert solved(build).duals["floor"] == pytest.approx(2)


def test_only_a_multiplier_that_does_not_exist_is_nan():
    def build():
        p = cp.Variable(2, "p", nonneg=True)
        rows = [(cp.sum(p) <= 4).set_label("total"), (p[1] <= 0).set_label("off")]
        return cp.Problem(cp.Maximize(cp.sum(cp.sqrt(p))), rows)

    duals = solved(build).duals
    assert duals["total"] == pytest.approx(0.25, rel=1e-5)
    assert np.isnan(duals["off"])


def test_duals_that_cannot_be_made_stationary_are_nan():
    def build():
        x = cp.Variable(2, "x")
        return cp.Problem(cp.Maximize(cp.sum(cp.log(x))), [cp.sum(x) <= 1, x[0] <= 9])

    program = Formulation(model_of(build), "cvxpy", {}).build(None).form.program
    optimum = solve(program)
    assert np.isfinite(checked_duals(program, optimum)).all()
    spoilt = checked_duals(program, optimum._replace(duals=optimum.duals * 1.001))
    assert np.isnan(spoilt).sum() == len(spoilt) - 1  # The inactive row still has 0.
