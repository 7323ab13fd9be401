"""Reading and compiling CVXPY problems."""

import cvxpy as cp
import numpy as np
import pytest

from jotrd.formulations.reading.built import Members
from jotrd.formulations.reading.cvxpy.model import BuiltCvxpy
from jotrd.formulations.reading.errors import MisstatedError


def test_a_problem_that_is_not_convex_is_read_but_has_no_canonical_form():
    x = cp.Variable(2, name="x", bounds=[1, 3])
    built = BuiltCvxpy(cp.Problem(cp.Maximize(x[0] * x[1]), [cp.sum(x) <= 4]), Members())
    x.value = np.array([1.5, 2.5])

    assert not built.is_convex and built.is_maximised
    assert [each.name for each in built.variables] == ["x"]
    assert built.limits.upper.tolist() == [3, 3]
    assert built.current_point().tolist() == [1.5, 2.5]
    with pytest.raises(MisstatedError, match="the objective is not concave"):
        built.canonical_form()
    assert BuiltCvxpy(cp.Problem(cp.Maximize(cp.geo_mean(x))), Members()).is_convex
