"""`solve --cases`, and what `solve` and `check` say of a stated objective."""

import pytest

import jotrd
from tests.helpers.support import EXAMPLES, EXPECTED, KINK, small

THREE = EXAMPLES / "three-devices.toml"


def cases(cli, *arguments):
    found = cli("solve", *arguments, "--cases", "--json").json
    return found, {case["case"]: case for case in found["cases"]}


def test_the_cases_show_why_jotrd_misses_the_kink(cli):
    plan, found = cases(cli, THREE, "--solver", "jotrd")
    assert list(found) == ["(2, 1)", "(2, 2)", "(2, B)", "(1, 2)", "(1, B)", "(0, B)"]
    tests = {
        name: {test["equation"]: test["passes"] for test in case["tests"]}
        for name, case in found.items()
    }
    assert tests["(2, 1)"] == {43: True, 44: False}
    assert tests["(2, 2)"] == {43: False, 44: True}
    assert tests["(1, B)"] == {51: True}

    middle = found["(2, 2)"]
    x = middle["stationary_s"]
    assert (middle["device"], x) == ("middle", pytest.approx(0.3157, abs=5e-5))
    assert middle["tests"][0]["needed"] == pytest.approx(x * (2 ** (1 / x) - 1))
    assert middle["tests"][0]["supplied"] == pytest.approx((0.01 - 0.01 * x) / 0.00125)

    assert [name for name, case in found.items() if case["valid"]] == ["(1, B)", "(0, B)"]
    (chosen,) = (case for case in found.values() if case["chosen"])
    assert (chosen["case"], chosen["cost"]) == (plan["case"], pytest.approx(plan["cost"]))
    assert chosen["duration_s"] == plan["duration_s"] < chosen["stationary_s"]


def test_the_repair_adds_only_the_kink(cli):
    _, found = cases(cli, KINK, "--solver", "jotrd-repaired")
    kink = found.pop("(2, 1) at its kink")
    assert kink["chosen"]
    assert kink["cost"] == pytest.approx(EXPECTED["kink-three-devices"])
    assert list(found) == list(cases(cli, KINK, "--solver", "jotrd")[1])


@pytest.mark.slow
def test_every_case_has_a_row(cli):
    jotrd.save(jotrd.draw(devices=15)[0], "group.toml")
    _, found = cases(cli, "group.toml", "--solver", "jotrd")
    text = cli("solve", "group.toml", "--solver", "jotrd", "--cases").out
    rows = [line for line in text.splitlines() if line.startswith("(")]
    assert len(rows) == len(found) > 50
    for row, case in zip(rows, found.values(), strict=True):
        assert row.startswith(case["case"])
        assert f"{case['stationary_s']:.6g}" in row
        assert row.count("fails") == sum(not test["passes"] for test in case["tests"])
        assert row.endswith("rejected") != case["valid"]


def test_a_cost_that_falls_for_ever_has_no_stationary_point(cli):
    jotrd.save(small(link_weight=0, weight=0, bs_circuit_power_w=0), "free.toml")
    assert cases(cli, "free.toml", "--solver", "jotrd")[1]["(0, B)"]["stationary_s"] is None
    assert " inf " in cli("solve", "free.toml", "--solver", "jotrd", "--cases").out


def test_the_cases_leave_out_circuit_power_and_say_so(cli):
    command = ("solve", KINK, "--solver", "jotrd", "--cases")
    assert "q_i = 0" not in cli(*command).out
    assert "q_i = 0" in cli(*command, "--circuit-power-w", 0.01).out


def test_a_solver_without_cases_is_refused(refused):
    assert "'exact' has no cases" in refused("solve", KINK, "--cases")
    error = refused("solve", KINK, "--solver", "bs-only", "--cases")
    assert "--solver jotrd or jotrd-repaired" in error


@pytest.mark.parametrize(("factor", "is_wrong"), [(1, False), (1.0001, True)])
def test_a_wrongly_stated_cost_is_a_warning(factor, is_wrong, caplog):
    best = jotrd.solve(small())
    plan = jotrd.solve(small(), lambda _: best.variables | {"cost": factor * best.cost})
    assert plan.cost == pytest.approx(best.cost)
    assert ("the stated cost is" in caplog.text) == is_wrong


@pytest.mark.slow
def test_an_objective_alone_is_not_called_feasible(cli, write):
    cli("draw", "--model", "water-filling", "-o", "data.toml")
    data = jotrd.load("data.toml", model="water-filling")
    best = jotrd.solve(data, model="water-filling").objective
    for objective, status in ((best, 0), (1.01 * best, 1)):
        answer = write("answer.json", f'{{"objective": {objective!r}}}')
        done = cli("check", "data.toml", answer, "--model", "water-filling")
        assert (done.status, "agrees with the reference" in done.out) == (status, not status)
        assert "feasibility was not checked" in done.out
        assert "is feasible" not in done.out
