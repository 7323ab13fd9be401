"""What commit 95381ad promised: its names, arguments, flags, JSON fields, files and draws.

`surface.json` was recorded from that commit by the functions here. It must never change.
"""

import dataclasses
import inspect
import json
import shutil
import tarfile
import tomllib

import pandas as pd
import pytest
import typer

import jotrd
from jotrd.cli import app
from support import KINK, RELEASED, small

# None now stands for the released default, which it still is unless a newer argument is given.
NOW_NONE = {("solve", "solver"), ("solve_batch", "solver"), ("draw", "path_loss_exponent")}
JSON_COMMANDS = {
    "solve": ["solve", KINK, "--explain"],
    "solve infeasible": ["solve", KINK, "--solver", "jotrd", "--circuit-power-w", 0.2],
    "compare": ["compare", KINK, "--solver", "exact,conic", "--circuit-power-w", 0.01],
    "compare random": ["compare", "--random", 9, "--solver", "jotrd"],
    "check certificate": ["check", RELEASED / "group.toml", RELEASED / "certificate.json"],
    "check plan": ["check", RELEASED / "group.toml", RELEASED / "solve.json"],
    "solvers": ["solvers"],
    "study": ["study", RELEASED / "study.toml", "--out", "study", "--workers", 1],
    "reproduce": ["reproduce", "fig11", "--draws", 2, "--out", "paper"],
}


def arguments():
    functions = {name: getattr(jotrd, name) for name in jotrd.__all__}
    functions["testing.assert_optimal"] = jotrd.testing.assert_optimal
    return {
        name: [
            [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
            for each in inspect.signature(function).parameters.values()
        ]
        for name, function in functions.items()
        if not (inspect.isclass(function) and issubclass(function, Exception))
    }


def attributes():
    scenario, batch = small(), jotrd.draw(2)
    plan, comparison = jotrd.solve(scenario), jotrd.compare(scenario, ["exact"])
    results = {
        "Scenario": scenario,
        "Batch": batch,
        "Plan": plan,
        "Plans": jotrd.solve_batch(batch),
        "violation": jotrd.judge(scenario, 20, [0, 0, 0]).violations[0],
        "compare": comparison,
        "compare row": comparison[0],
        "check": jotrd.check(scenario, jotrd.certify(plan)),
        "marginal_values": jotrd.marginal_values(scenario),
        "slopes": jotrd.marginal_values(scenario).deadline_s,
        "cvxpy_model": jotrd.cvxpy_model(scenario, 0.3),
    }
    found = {kind: [n for n in dir(each) if n[0] != "_"] for kind, each in results.items()}
    return found | {"pyomo_model": list(jotrd.pyomo_model(scenario, 0.3).component_map())}


def flags():
    return {
        name: {
            spelling: repr(parameter.default)
            for parameter in command.params
            for spelling in (*parameter.opts, *parameter.secondary_opts)
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def fields(value, place=""):
    if isinstance(value, dict):
        inner = (fields(item, f"{place}.{key}") for key, item in value.items())
        return {place}.union(*inner)
    items = value if isinstance(value, list) else []
    return {place}.union(*(fields(item, place) for item in items))


@pytest.fixture(scope="module")
def released():
    return json.loads((RELEASED / "surface.json").read_text())


def test_functions_take_the_released_arguments(released):
    today = arguments()
    for name, then in released["arguments"].items():
        now = {argument: (kind, default) for argument, kind, default in today[name]}
        for argument, kind, default in then:
            optional = {"None"} if (name, argument) in NOW_NONE else set()
            assert now[argument][0] == kind, (name, argument)
            assert default is None or now[argument][1] in {default} | optional, (name, argument)
        positional = [argument for argument, kind, _ in then if kind == "POSITIONAL_OR_KEYWORD"]
        assert list(now)[: len(positional)] == positional, name
        added = now.keys() - {argument for argument, _, _ in then}
        assert [a for a in added if now[a][1] is None and "VAR" not in now[a][0]] == [], name


def test_results_have_the_released_attributes(released):
    today = attributes()
    for kind, names in released["attributes"].items():
        assert set(names) <= set(today[kind]), kind
    assert issubclass(jotrd.InputError, ValueError)
    assert issubclass(jotrd.SolverError, RuntimeError)
    assert dataclasses.is_dataclass(jotrd.Plan)


def test_commands_take_the_released_flags(released):
    today = flags()
    for command, then in released["flags"].items():
        for flag, default in then.items():
            may_be_none = (command, flag.lstrip("-").replace("-", "_")) in NOW_NONE
            assert today[command][flag] in (default, "None" if may_be_none else default), flag


@pytest.mark.parametrize("command", JSON_COMMANDS)
def test_json_has_the_released_fields(cli, released, command):
    assert set(released["json"][command]) <= fields(cli(*JSON_COMMANDS[command], "--json").json)


def test_seeded_draws_keep_their_values(released):
    for options, bs_gain, worst_d2d_gain in released["draws"]:
        drawn = jotrd.draw(**options)[0]
        assert list(drawn.bs_gain) == pytest.approx(bs_gain, rel=1e-13, abs=0), options
        assert list(drawn.worst_d2d_gain) == pytest.approx(worst_d2d_gain, rel=1e-13, abs=0)


@pytest.mark.parametrize(("name", "parse"), [("group.toml", tomllib), ("group.json", json)])
def test_the_released_scenarios_open_whole(tmp_path, name, parse):
    jotrd.save(jotrd.load(RELEASED / name), tmp_path / name)
    then, now = (parse.loads((folder / name).read_text()) for folder in (RELEASED, tmp_path))
    assert now == then


def test_the_released_certificate_and_plan_are_verified():
    scenario = jotrd.load(RELEASED / "group.toml")
    stored = json.loads((RELEASED / "solve.json").read_text())
    assert jotrd.solve(scenario).cost == pytest.approx(stored["cost"], rel=1e-9)
    assert jotrd.check(scenario, RELEASED / "certificate.json").ok
    assert jotrd.check(scenario, RELEASED / "solve.json").ok


def test_the_released_study_opens_and_resumes(tmp_path):
    out = shutil.copytree(RELEASED / "study", tmp_path / "study")
    stored = jotrd.load_results(out)
    assert len(stored) == 96
    lost, *kept = sorted(out.glob("results/*.parquet"))
    lost.unlink()
    before = [part.read_bytes() for part in kept]
    resumed = jotrd.study(RELEASED / "study.toml", out, workers=1)
    assert [part.read_bytes() for part in kept] == before
    numbers = stored.columns.drop("seconds")
    pd.testing.assert_frame_equal(resumed[numbers], stored[numbers], rtol=1e-9, atol=1e-12)


def test_the_released_reproduction_opens_and_resumes(tmp_path):
    with tarfile.open(RELEASED / "reproduce-fig10-2-draws.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    before = {part: part.read_bytes() for part in tmp_path.rglob("*.parquet")}
    assert len(jotrd.load_results(tmp_path / "experiments" / "fig10")) == 160
    assert set(jotrd.reproduce(tmp_path, ["fig10"], draws=2)["source"]) == {"Fig. 10"}
    assert {part: part.read_bytes() for part in before} == before
