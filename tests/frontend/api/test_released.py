"""What each released commit promised: its names, arguments, flags, JSON fields, files and draws.

Each `surface.json` was recorded from its commit by the functions here. It must never change.
It leaves out two attributes that the manual never named: `panel` and `findings` of a validation.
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
from jotrd.frontend.cli import app
from tests.helpers.stored import files_in
from tests.helpers.support import KINK, RELEASE_1, RELEASE_2, RELEASE_3, small

pytestmark = pytest.mark.usefixtures("no_figures")

# None now stands for the released default, which it still is unless a newer argument is given.
NOW_NONE = {("solve", "solver"), ("solve_batch", "solver"), ("draw", "path_loss_exponent")}
UNDER_MODEL = ["--model", RELEASE_2 / "mine.py", "--set", "max_share=0.4"]
GROUP = RELEASE_2 / "group.toml"
OWN_MODEL, DATA_FILE = ["--model", RELEASE_3 / "mine.py"], RELEASE_3 / "data.toml"
JSON_COMMANDS = {
    "solve": ["solve", KINK, "--explain"],
    "solve infeasible": ["solve", KINK, "--solver", "jotrd", "--circuit-power-w", 0.2],
    "compare": ["compare", KINK, "--solver", "exact,conic", "--circuit-power-w", 0.01],
    "compare random": ["compare", "--random", 9, "--solver", "jotrd"],
    "check certificate": ["check", RELEASE_1 / "group.toml", RELEASE_1 / "certificate.json"],
    "check plan": ["check", RELEASE_1 / "group.toml", RELEASE_1 / "solve.json"],
    "solvers": ["solvers"],
    "study": ["study", RELEASE_1 / "study.toml", "--out", "study", "--workers", 1],
    "reproduce": ["reproduce", "fig11", "--draws", 2, "--out", "paper"],
    "models": ["models"],
    "solve under a model": ["solve", GROUP, *UNDER_MODEL],
    "solve ignoring a model": ["solve", GROUP, "--solver", "exact", *UNDER_MODEL],
    "compare under a model": ["compare", GROUP, "--solver", "exact,pyomo-grid", *UNDER_MODEL],
    "compare random under a model": ["compare", "--random", 1, "--solver", "exact", *UNDER_MODEL],
    "check under a model": ["check", GROUP, RELEASE_2 / "solve-under-model.json", *UNDER_MODEL],
    "study under a model": ["study", RELEASE_2 / "model-study.toml", "-o", "study", "--workers", 1],
    "solve own data": ["solve", DATA_FILE, *OWN_MODEL],
    "compare own data": ["compare", DATA_FILE, *OWN_MODEL, "--solver", "cvxpy"],
    "compare random own data": ["compare", "--random", 2, *OWN_MODEL, "--solver", "cvxpy"],
    "check own data": ["check", DATA_FILE, RELEASE_3 / "solve.json", *OWN_MODEL],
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
        if callable(function)
        and not (inspect.isclass(function) and issubclass(function, Exception))
    }


def attributes():
    scenario, batch = small(), jotrd.draw(2)
    plan, comparison = jotrd.solve(scenario), jotrd.compare(scenario, ["exact"])
    model = jotrd.Model("lte-rates")
    validation = jotrd.cross_validate(["jotrd"], [scenario])
    data = jotrd.draw(model="water-filling")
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
        "Model": model,
        "Plan under a model": jotrd.solve(scenario, model=model),
        "Plans under a model": jotrd.solve_batch(batch[:1], model=model),
        "cross_validate": validation,
        "counterexample": next(iter(validation.counterexamples())),
        "summary": validation.summaries()[0],
        "draw_network": jotrd.draw_network(devices=2),
        "Solution": jotrd.solve(data[0], model="water-filling"),
        "Solutions": jotrd.solve_batch(data, model="water-filling", workers=1),
        "violation under a model": jotrd.judge(scenario, 20, [0] * 3, model=model).violations[0],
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


def surface_of(release):
    return json.loads((release / "surface.json").read_text())


@pytest.fixture(params=[RELEASE_1, RELEASE_2, RELEASE_3], ids=lambda release: release.name)
def released(request):
    return surface_of(request.param)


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


@pytest.mark.slow
def test_results_have_the_released_attributes(released):
    today = attributes()
    for kind, names in released["attributes"].items():
        assert set(names) - set(today[kind]) == set(), kind
    assert issubclass(jotrd.InputError, ValueError)
    assert issubclass(jotrd.SolverError, RuntimeError)
    assert dataclasses.is_dataclass(jotrd.Plan)


def test_commands_take_the_released_flags(released):
    today = flags()
    for command, then in released["flags"].items():
        for flag, default in then.items():
            may_be_none = (command, flag.lstrip("-").replace("-", "_")) in NOW_NONE
            assert today[command][flag] in (default, "None" if may_be_none else default), flag


@pytest.mark.slow
@pytest.mark.parametrize("command", JSON_COMMANDS)
def test_json_has_the_released_fields(cli, command):
    today = fields(cli(*JSON_COMMANDS[command], "--json").json)
    for release in (RELEASE_1, RELEASE_2):
        assert set(surface_of(release)["json"].get(command, ())) - today == set()
    assert set(surface_of(RELEASE_3)["json"][command]) - today == set()


def test_seeded_draws_keep_their_values(released):
    for options, bs_gain, worst_d2d_gain in released["draws"]:
        drawn = jotrd.draw(**options)[0]
        assert list(drawn.bs_gain) == pytest.approx(bs_gain, rel=1e-13, abs=0), options
        assert list(drawn.worst_d2d_gain) == pytest.approx(worst_d2d_gain, rel=1e-13, abs=0)


@pytest.mark.parametrize("path", [RELEASE_1 / "group.toml", RELEASE_1 / "group.json", GROUP])
def test_the_released_scenarios_open_whole(tmp_path, path):
    parse = json.loads if path.suffix == ".json" else tomllib.loads
    jotrd.save(jotrd.load(path), tmp_path / path.name)
    assert parse((tmp_path / path.name).read_text()) == parse(path.read_text())


@pytest.mark.parametrize("release", [RELEASE_1, RELEASE_2], ids=lambda release: release.name)
def test_the_released_certificate_and_plan_are_verified(release):
    scenario = jotrd.load(release / "group.toml")
    stored = json.loads((release / "solve.json").read_text())
    assert jotrd.solve(scenario).cost == pytest.approx(stored["cost"], rel=1e-9)
    assert jotrd.check(scenario, release / "certificate.json").ok
    assert jotrd.check(scenario, release / "solve.json").ok


@pytest.mark.slow
def test_the_released_model_and_its_plan_are_verified():
    scenario, model = jotrd.load(GROUP), jotrd.Model(RELEASE_2 / "mine.py", max_share=0.4)
    path = RELEASE_2 / "solve-under-model.json"
    stored = json.loads(path.read_text())
    assert jotrd.solve(scenario, model=model).cost == pytest.approx(stored["cost"], rel=1e-7)
    assert jotrd.check(scenario, path, model=model).ok


@pytest.mark.parametrize("name", ["data.toml", "data.json"])
def test_the_released_data_files_open_whole_and_their_answer_is_verified(tmp_path, name):
    model, parse = RELEASE_3 / "mine.py", json.loads if "json" in name else tomllib.loads
    data = jotrd.load(RELEASE_3 / name, model=model)
    jotrd.save(data, tmp_path / name)
    assert parse((tmp_path / name).read_text()) == parse((RELEASE_3 / name).read_text())
    assert jotrd.check(data, RELEASE_3 / "solve.json", model=model).ok


def assert_holds(rows, stored, rtol):
    """Every stored number is among the rows. The duration of a flat minimum is less certain."""
    keys = list(stored.loc[:, :"solver"])
    rows = stored[keys].merge(rows, how="left")
    flat = stored.columns.intersection(["duration_s", "rate_bps", "relayed_share", "violation"])
    others = stored.columns.drop(["seconds", "status", "reference_status", *flat])
    if rtol > 1e-12:  # Under a model, the releases measured a violation by another rule.
        rows, stored = (each.assign(violation=each["violation"] > 1e-9) for each in (rows, stored))
    pd.testing.assert_frame_equal(rows[others], stored[others], rtol=rtol, atol=rtol)
    pd.testing.assert_frame_equal(rows[flat], stored[flat], rtol=1e3 * rtol, atol=rtol)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "name", "count", "rtol"),
    [
        (RELEASE_1, "study", 96, 1e-12),
        (RELEASE_2, "study", 48, 1e-12),
        (RELEASE_2, "model-study", 12, 1e-7),
        (RELEASE_2, "shipped-model-study", 6, 1e-7),
        (RELEASE_3, "study", 32, 1e-12),
        (RELEASE_3, "variant-study", 8, 1e-7),
        (RELEASE_3, "own-data-study", 12, 1e-7),
    ],
)
def test_a_released_study_opens_resumes_and_grows(tmp_path, release, name, count, rtol):
    home = shutil.copytree(release, tmp_path / "copy")
    out, file = home / name, home / f"{name}.toml"
    stored = jotrd.load_results(out)
    assert len(stored) == count
    as_written = pd.read_parquet(out / "results")
    assert sorted(stored["seconds"]) == sorted(as_written["seconds"])
    assert sorted(stored["violation"]) == sorted(as_written["violation"])
    assert set(as_written) <= set(stored)

    min(out.glob("results/*.parquet")).unlink()
    kept = files_in(out / "results")
    draws = stored["draw"].nunique()
    file.write_text(file.read_text().replace(f"draws = {draws}", f"draws = {draws + 1}"))
    grown = jotrd.study(file, out, workers=1)
    assert len(grown) == count + count // draws
    assert files_in(out / "results").items() >= kept.items()
    assert len(pd.read_parquet(out / "results")) == len(grown)  # No row was solved twice.
    assert_holds(grown, stored, rtol)
    pd.testing.assert_frame_equal(jotrd.load_results(out), grown)


@pytest.mark.slow
def test_the_released_reproduction_opens_and_resumes(tmp_path):
    with tarfile.open(RELEASE_1 / "reproduce-fig10-2-draws.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    before = {part: part.read_bytes() for part in tmp_path.rglob("*.parquet")}
    assert len(jotrd.load_results(tmp_path / "experiments" / "fig10")) == 160
    assert set(jotrd.reproduce(tmp_path, ["fig10"], draws=2)["source"]) == {"Fig. 10"}
    assert {part: part.read_bytes() for part in before} == before
