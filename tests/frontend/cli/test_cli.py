import pytest

import jotrd
from jotrd.solvers.offloading.built_in import BUILT_IN
from tests.helpers.support import CASES, EXPECTED, KINK


@pytest.mark.slow
def test_draw_then_compare(cli):
    assert cli("draw", "--devices", 10, "--seed", 2, "--index", 5, "-o", "group.toml").status == 0
    assert jotrd.load("group.toml") == jotrd.draw(6, devices=10, seed=2)[5]
    done = cli("compare", "group.toml", "--strict", "--json")
    assert done.status == 0
    assert [row["solver"] for row in done.json["results"]] == list(BUILT_IN)
    for row in done.json["results"]:
        assert row.keys() >= {"cost", "duration_s", "relay_s", "gap", "verdict", "seconds"}


def test_solve_for_people_and_for_programs(cli):
    text = cli("solve", KINK, "--explain").out
    for words in ("0.5509569", "saves 78.2%", "device 1", "energy budget of device 1", "1.459"):
        assert words in text
    plan = cli("solve", KINK, "--json", "--explain").json
    assert plan["cost"] == pytest.approx(EXPECTED["kink-three-devices"])
    assert plan["broadcast_only_cost"] == pytest.approx(
        jotrd.solve(jotrd.load(KINK), "bs-only").cost
    )
    assert plan.keys() >= {"rate_bps", "broadcast_s", "feasible", "lower_bound", "marginal_values"}
    published = cli("solve", KINK, "--json", "--solver", "jotrd").json
    assert (published["lower_bound"], published["case"]) == (None, "(1, B)")


def test_flags_override_the_file(cli):
    flags = ["--noise-dbm", -20, "--circuit-power-w", 0.01, "--limit-includes-circuit-power"]
    scenario = jotrd.load(
        KINK, noise_w=1e-5, circuit_power_w=0.01, limit_includes_circuit_power=True
    )
    assert cli("solve", KINK, *flags, "--json").json["cost"] == pytest.approx(
        jotrd.solve(scenario).cost
    )


@pytest.mark.parametrize(("solvers", "status"), [("jotrd", 1), ("highs-grid,bs-only", 0)])
def test_strict_on_many_files(cli, solvers, status):
    done = cli("compare", KINK, CASES / "paper-1.toml", "--solver", solvers, "--strict")
    assert done.status == status
    assert ("kink-three-devices.toml: not optimal" in done.out) == bool(status)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "gone.toml"], "gone.toml: cannot read"),
        (["solve", KINK, "--plot", "p.bmp"], ".png, .svg or .pdf"),
        (["solve", KINK, "--certificate", "no/c.json"], "folder does not exist"),
        (["compare"], "either"),
        (["compare", "--random", 0], "at least 1"),
        (["compare", "--random", 5, "--family", "kink"], "did you mean 'kinks'"),
        (["compare", KINK, "--time-limit", -1], "above zero"),
        (["export", KINK, "-o", "m.txt"], ".lp or .mps"),
        (["export", KINK, "--duration", 2, "-o", "m.lp"], "at most 1 s"),
        (["draw", "--devices", 0], "at least 1"),
    ],
)
def test_bad_arguments(refused, arguments, message):
    assert message in refused(*arguments)
