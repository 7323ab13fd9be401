import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jotrd
from jotrd.comparisons.validation.certificates import bounds
from jotrd.formulations.offloading.bottom_lp.blocks import bottom_lp
from jotrd.formulations.offloading.coefficients import Coefficients
from jotrd.formulations.offloading.plans.evaluating import costs_of
from jotrd.solvers.offloading import greedy
from tests.helpers.support import CASES, EXPECTED, KINK, case, scenarios, small, some_scenarios


@pytest.mark.slow
def test_every_certificate_is_verified():
    for scenario in [*map(case, EXPECTED), *some_scenarios(1800)]:
        found = jotrd.check(scenario, jotrd.certify(jotrd.solve(scenario)), tolerance=1e-9)
        assert found.reasons == []
        assert found.gap >= -1e-12


@pytest.mark.slow
@given(scenarios, st.floats(0.6, 1.4), st.sampled_from([1.001, 1.05, 1.5, 4]))
def test_no_multipliers_prove_more_than_is_true(scenario, start, width):
    model, rng = Coefficients(scenario), np.random.default_rng(0)
    high = min(jotrd.solve(scenario).duration_s * start * width, model.longest_s)
    lp = bottom_lp(model, np.linspace(high / width, high, 400)[:-1])
    truth = costs_of(scenario, lp.duration_s, lp.relay_times(greedy.shares(lp))).min()
    m = np.append(model.relay_unit_cost.clip(max=1e9), [model.broadcast_unit_cost, -1, 1e12])
    mu = np.append(model.circuit_cost_per_s, [0, -1, 1e6])
    m, mu = (np.append(v, np.tile(v, 20) * rng.lognormal(0, 0.3, 20 * len(v))) for v in (m, mu))
    ends = np.full((len(m), 2), [high / width, high]).T
    assert bounds.lower_bounds(scenario, *ends, m, mu).max() <= truth * (1 + 1e-10)


def another_plan(certificate, plan):
    certificate.update(cost=plan.cost, duration_s=plan.duration_s, relay_s=list(plan.relay_s))


TAMPERING = {
    "the stated cost": lambda c: c.update(cost=c["cost"] * (1 - 1e-7)),
    "infeasible": lambda c: another_plan(c, jotrd.judge(small(), 0.18, [0.18, 0, 0])),
    "optimality is not proven": lambda c: another_plan(c, jotrd.solve(small(), "bs-only")),
    "not proven": lambda c: [each.update(multiplier=1e9) for each in c["intervals"]],
    "an interval is missing": lambda c: c.pop("intervals"),
    "a time for each device": lambda c: c["relay_s"].pop(),
}


@pytest.mark.slow
@pytest.mark.parametrize(("reason", "tamper"), TAMPERING.items(), ids=TAMPERING)
def test_a_changed_certificate_is_rejected(cli, write, tmp_path, reason, tamper):
    assert cli("solve", KINK, "--certificate", "c.json").status == 0
    assert cli("check", KINK, "c.json").status == 0
    certificate = json.loads((tmp_path / "c.json").read_text())
    tamper(certificate)
    done = cli("check", KINK, write("c.json", json.dumps(certificate)))
    assert done.status == 1
    assert reason in done.out


@pytest.mark.parametrize("name", ["kink-1", "deadline-1", "circuit-mixed-2"])
def test_no_interval_can_be_spared(name):
    scenario = case(name)
    certificate = jotrd.certify(jotrd.solve(scenario))
    intervals = certificate["intervals"]
    for k in range(len(intervals)):
        found = jotrd.check(
            scenario, certificate | {"intervals": intervals[:k] + intervals[k + 1 :]}
        )
        assert "an interval is missing" in found.reasons[0]


def test_another_scenarios_certificate_is_rejected(cli):
    cli("solve", CASES / "kink-1.toml", "--certificate", "c.json")
    done = cli("check", CASES / "kink-2.toml", "c.json", "--json")
    assert (done.status, done.json["reasons"]) == (1, ["the certificate is for another scenario"])


def test_a_plan_that_is_not_optimal_gets_no_certificate(refused, tmp_path):
    assert "no certificate" in refused(
        "solve", KINK, "--solver", "jotrd", "--certificate", "c.json"
    )
    assert list(tmp_path.iterdir()) == []


def test_a_bare_plan(cli, write, refused):
    assert cli("check", KINK, write("p.json", cli("solve", KINK, "--json").out)).status == 0
    slow = cli("check", KINK, write("p.json", '{"duration_s": 1, "relay_s": [0, 0, 0]}'), "--json")
    assert (slow.status, slow.json["feasible"]) == (1, True)
    assert slow.json["gap"] == pytest.approx(3.06 / EXPECTED["kink-three-devices"] - 1)
    greedy_plan = write("p.json", '{"duration_s": 0.17, "relay_s": [0.17, 0, 0]}')
    assert "over its energy budget" in cli("check", KINK, greedy_plan).out
    assert "3 devices" in refused("check", KINK, write("p.json", '{"duration_s": 1, "relay_s": 0}'))
    assert "relay_s is missing" in refused("check", KINK, write("p.json", '{"duration_s": 1}'))


def test_free_time_and_no_deadline_overflow_nothing():
    free = {"link_weight": 0, "bs_circuit_power_w": 0, "receive_power_w": 0, "deadline_s": 1e300}
    scenario = small(bs_gain=[1e-9, 1e-10, 1e-10], **free)
    assert jotrd.check(scenario, jotrd.certify(jotrd.solve(scenario))).ok
