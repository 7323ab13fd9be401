"""A variant's plans carry its variables and duals, and its solvers may answer by name."""

import pytest

import jotrd
from tests.helpers.support import KINK, small

FEW_RELAYS = jotrd.Model("few-relays", startup_energy_j=0.001)


@pytest.mark.slow
def test_a_plan_has_the_models_variables_and_duals(cli):
    flags = [KINK, "--model", "lte-rates", "--energy-budget-j", 0.004]
    plan = cli("solve", *flags, "--json").json
    assert plan["variables"]["relay_s"] == plan["relay_s"]
    relaxed = cli("solve", *flags[:-1], 0.00401, "--json").json
    saving = (plan["cost"] - relaxed["cost"]) / 0.00001
    assert sum(plan["duals"]["energy_budget"]) == pytest.approx(saving, rel=1e-6)
    assert saving > 0
    assert "energy_budget[1]" in cli("solve", *flags).out


def test_an_answer_by_name_is_held_to_the_variables_that_it_gives():
    free = jotrd.judge(small(), 0.3, [0.3, 0, 0], model=FEW_RELAYS)
    (switch,) = free.variables.keys() - {"duration_s", "relay_s", "broadcast_s"}
    assert list(free.variables[switch]) == [1, 0, 0]

    def solved(**values):
        return jotrd.solve(small(), lambda s: {"duration_s": 0.3, **values}, model=FEW_RELAYS)

    assert solved(relay_s={"3": 0, "2": 0, "1": 0.3}).cost == free.cost
    assert not solved(relay_s=[0.3, 0, 0], **{switch: [0, 1, 0]}).feasible
    assert list(solved(**{switch: [0, 1, 0]}).relay_s > 0) == [False, True, False]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ({"relay_s": [0, 0, 0]}, "duration_s is missing"),
        ({"duration_s": 0}, "above zero"),
        ({"duration_s": 1, "z": 0}, "no variable 'z'"),
    ],
)
def test_an_answer_that_does_not_fit_is_the_solvers_failure(answer, message):
    with pytest.raises(jotrd.SolverError, match=message):
        jotrd.solve(small(), lambda s: answer, model=FEW_RELAYS)


def test_the_papers_problem_takes_the_same_names():
    plan = jotrd.solve(small())
    assert jotrd.solve(small(), lambda s: plan.variables).cost == plan.cost
