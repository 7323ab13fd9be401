"""A share of `make validate`. Its checks, and what each compares, are in `reference_checks`."""

import math
import runpy

import pytest

import jotrd
from jotrd.formulations.models import OWN_DATA_PROBLEMS
from tests.helpers import field_models, shipped_problems
from tests.helpers.reference_checks import (
    DROO,
    GROUPS,
    TOLERANCE,
    Check,
    Measured,
    against,
    checks_of,
    is_miss,
    run,
    shipped_draw,
)
from tests.helpers.support import EXAMPLES

# These parts take a second or more each, and others here run the same code.
ONLY_IN_VALIDATION = {
    "edits": ("edit=lifetime", "edit=log-bits", "edit=uplink-band", "edit=cpu", "slot_s=0.001"),
    "field": ("paper_entropy", "paper_huber", "paper_one_or_none", "paper_peak"),
    "slips": ("cpu-frequencies", "max-min-sinr", "wireless-power"),
    "battery": ("0.1 J", "0.03 J", "0.005 J"),
}


def first_of_each_part(*groups):
    return [
        pytest.param(check, id=f"{group}, {check.part}")
        for group in groups
        for check in checks_of(group, share=1e-9)
        if check.part not in ONLY_IN_VALIDATION.get(group, ())
    ]


def assert_right_with_no_doubt(check):
    measured = check.function(*check.arguments)
    assert measured.doubt is None
    assert measured.error <= TOLERANCE


@pytest.mark.slow
@pytest.mark.parametrize(
    "check", first_of_each_part("edits", "units", "field", *OWN_DATA_PROBLEMS, "slips", "battery")
)
def test_against_an_independent_reference(check):
    assert_right_with_no_doubt(check)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["power_beacons", "air_computation", "admission_control"])
def test_a_closed_form_passes_and_its_slip_is_refuted(name):
    module, data = field_models.module_of(name), field_models.instance(name, 6)
    rows = jotrd.compare(data, [module.closed_form, module.slip], model=module.__file__)
    assert [row.outcome for row in rows] == ["optimal", "suboptimal"]


@pytest.mark.skipif(not DROO.exists(), reason="the DROO data are not distributed with jotrd")
def test_against_the_optima_published_with_droo():
    for check in list(GROUPS["droo"]())[:3]:
        assert_right_with_no_doubt(check)


@pytest.mark.parametrize(
    ("file", "solver", "is_optimal"),
    [
        ("edge_server.py", "closed_form", True),
        ("edge_server.py", "proportional", False),
        ("battery_levels.py", "closed_form", True),
    ],
)
def test_an_examples_solver_is_what_its_docstring_says(file, solver, is_optimal):
    path = EXAMPLES / file
    (data,) = jotrd.draw(model=path, size=4)
    solution = jotrd.solve(data, runpy.run_path(str(path))[solver], model=path)
    optimum = jotrd.solve(data, model=path).objective
    assert solution.feasible
    assert (solution.objective == pytest.approx(optimum, rel=TOLERANCE)) == is_optimal


@pytest.mark.parametrize("factor", [1 + 1e-5, 1 - 1e-5, math.inf])
def test_a_check_notices_an_answer_that_differs_from_its_reference(factor):
    data = shipped_draw("water-filling", 0, size=2)
    optimum = factor * shipped_problems.water_filling_optimum(data)
    assert is_miss("units", run(Check("", "", against, (optimum, data, "water-filling"))))


def test_a_failure_is_always_a_miss_and_a_doubt_only_where_none_is_allowed():
    in_doubt = run(Check("", "", Measured, (0.5, "inaccurate")))
    assert is_miss("edits", in_doubt)
    assert not is_miss("units", in_doubt)
    assert is_miss("units", run(Check("", "", against, (1.0, {}, "water-filling"))))
