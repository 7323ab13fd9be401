"""A share of benchmarks/every_atom.py, and that its catalogue covers the installed CVXPY."""

import random

import cvxpy as cp
import pytest

from jotrd.formulations.reading.cvxpy import atoms
from tests.helpers.every_atom import catalogue, checks, coverage
from tests.helpers.every_atom.catalogue import Case

pytestmark = pytest.mark.slow

SHARE = 40


def drawn(count):
    """Some convex models, each of another use."""
    rng, found = random.Random(0), []
    for use in rng.sample(catalogue.uses(), count):
        candidates = catalogue.candidates(*use)
        rng.shuffle(candidates)
        found.append(next(filter(catalogue.can_be_built, candidates)))
    return [case for case in found if case.build().is_dcp()]


def test_a_share_of_the_small_models_has_no_miss():
    results = {str(case): checks.check(case) for case in drawn(SHARE)}
    assert {name: each for name, each in results.items() if each.outcome == checks.MISS} == {}
    assert sum(each.outcome == checks.AGREES for each in results.values()) > SHARE / 2


def test_a_wrong_compilation_is_a_miss(monkeypatch):
    case = Case("function", "exp", (3,), "parameters", {})
    assert checks.check(case).outcome == checks.AGREES
    wrong = atoms.Treatment(lambda atom, arguments, definitions: 1.001 * atom.copy(arguments))
    right = atoms.treatment_of
    monkeypatch.setattr(atoms, "treatment_of", lambda a: wrong if type(a) is cp.exp else right(a))
    assert checks.check(case).outcome == checks.MISS


def test_every_part_of_cvxpy_has_a_small_model(monkeypatch):
    assert coverage.not_covered() == [], "add these to tests/helpers/every_atom/uses.py"

    def softplus(x):
        return x

    softplus.__module__ = "cvxpy.atoms.softplus"
    monkeypatch.setattr(cp, "softplus", softplus, raising=False)
    monkeypatch.delitem(catalogue.FUNCTIONS, "xexp")
    monkeypatch.delitem(catalogue.CONSTRAINTS, "ExpCone")
    monkeypatch.delitem(catalogue.ATTRIBUTES, "hermitian")
    assert coverage.not_covered() == ["ExpCone", "hermitian", "softplus", "xexp"]


@pytest.mark.parametrize(
    "case",
    [
        Case("function", "norm1", (2, 3), "complex", {"axis": 1, "keepdims": True}),
        Case("function", "norm_inf", (2, 3), "complex", {"axis": 1, "keepdims": True}),
        Case("function", "Xor, of three", (3,), "parameters", {}),
        Case("constraint", "PowCone3DApprox", (2, 3), "parameters", {}),
        Case("constraint", "PowConeND", (3,), "parameters", {"axis": -1}),
    ],
    ids=str,
)
def test_a_model_that_needs_the_table_of_atoms_is_solved(case):
    assert checks.check(case).outcome in (checks.AGREES, checks.BEYOND)
