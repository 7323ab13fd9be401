"""What the commands and pages say where features meet, and how they quote a user's text."""

from pathlib import Path

import pandas as pd
import pytest

import jotrd
from jotrd.basics.printable import printable_line
from jotrd.formulations.offloading.coefficients import Coefficients
from jotrd.frontend.workflows.comparing import _taken_settings
from jotrd.solvers.offloading.built_in import BUILT_IN
from jotrd.solvers.registry import find
from jotrd.testing import assert_optimal
from tests.helpers.support import EXAMPLES, KINK, case, small

COLOURED = "\x1b[31mred\x1b[0m \x1b]0;title\x07bell\x07"


def raises_colours(scenario):
    raise ValueError(COLOURED)


@pytest.fixture
def solver_named_mine(monkeypatch):
    """Lets a command name a function that runs in this process, which saves starting one."""

    def install(function):
        monkeypatch.setitem(BUILT_IN, "mine", find(function))

    return install


def test_a_verdict_has_no_escape_codes():
    assert "ValueError: red bell? (" in jotrd.compare(small(), raises_colours)[0].verdict


def test_a_line_has_no_gap_where_an_escape_code_was():
    assert printable_line("a \x1b[0m\n b") == "a b"


def test_an_error_line_has_no_escape_codes(cli, solver_named_mine):
    solver_named_mine(raises_colours)
    assert "ValueError: red bell? (" in cli("solve", KINK, "--solver", "mine").err


def test_a_warning_and_a_table_have_no_escape_codes(cli, write):
    jotrd.save(small(name=[COLOURED, "b", "c"]), "s.toml")
    assert "device red bell?" in cli("solve", "s.toml").out
    plan = write("p.json", '{"duration_s": 1, "relay_s": [0, 0, 0], "\\u001b[31mnote": 1}')
    assert "were not read: note." in cli("check", "s.toml", plan).err


def test_a_formula_for_another_case_is_not_said_to_fail(cli, solver_named_mine):
    solver_named_mine(lambda _: jotrd.NOT_APPLICABLE)
    status, _, err = cli("solve", KINK, "--solver", "mine")
    assert status == 1
    assert err.startswith("error: the solver does not apply")


def test_a_function_without_arguments_is_not_blamed_on_our_line():
    assert jotrd.compare(small(), lambda: 1)[0].verdict.endswith("but 1 was given")


def test_a_value_that_is_out_of_range_everywhere_does_not_pass(cli):
    with pytest.raises(jotrd.InputError, match=r"out of range.*checked nothing"):
        jotrd.cross_validate("greedy", count=2, at=1e9, workers=1)
    status, out, _ = cli("compare", "--random", 2, "--at", 1e9, "--solver", "greedy")
    assert status == 2
    assert "No disagreement" not in out


@pytest.mark.slow
def test_a_misspelt_setting_gets_a_suggestion():
    with pytest.raises(jotrd.InputError, match="did you mean 'circuit_power_w'"):
        assert_optimal("exact", circuit_powr_w=0)
    for solver in BUILT_IN.values():  # No true option may look like such a mistake.
        assert not _taken_settings(dict.fromkeys(solver.options))


def test_save_says_why_a_mean_leaves_nothing_to_save(cli):
    flags = ["compare", KINK, "--solver", "bs-only", "--save", "found", "--max-mean-gap"]
    assert "Nothing is saved for bs-only" in cli(*flags, 0.01).err
    assert "Nothing is saved" not in cli(*flags, 100).err


@pytest.mark.slow
@pytest.mark.usefixtures("no_figures")
def test_the_page_states_the_settings_and_counts_local_optima(cli, solver_named_mine):
    scenario = case("circuit-energy-1")
    jotrd.save(scenario, "s.toml")
    plan = jotrd.solve(scenario, "fixed-duration", duration_s=Coefficients(scenario).threshold_s[1])
    solver_named_mine(lambda _: plan)
    flags = ["--solver", "mine", "--local", "--report", "out", "--deadline-s", scenario.deadline_s]
    assert cli("compare", "s.toml", *flags).status == 0
    assert "Every scenario has deadline_s = " in Path("out/index.html").read_text()
    assert pd.read_csv("out/tables/solvers.csv")["locally_optimal"].tolist() == [1]


def test_a_path_names_a_solver(tmp_path):
    with pytest.raises(jotrd.InputError, match=r"mine\.m: no such solver file"):
        jotrd.compare(small(), tmp_path / "mine.m")


def test_a_proof_never_has_a_negative_gap():
    (row,) = jotrd.compare(jotrd.load(EXAMPLES / "three-devices.toml"), "greedy", at=0.17)
    assert row.verdict.startswith("optimal: proven to ")
    assert float(row.verdict.split()[-1]) > 0


def test_a_whole_plan_will_do_at_its_own_duration():
    plan = jotrd.solve(small())

    def outcome(at):
        return jotrd.compare(small(), lambda *_: (plan.duration_s, plan.relay_s), at=at)[0].outcome

    assert [outcome(plan.duration_s), outcome(1.001 * plan.duration_s)] == ["optimal", "failed"]
