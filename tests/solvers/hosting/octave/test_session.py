"""The Octave process: it is shared, it survives what functions do, and it leaves nothing behind."""

import shutil
import tempfile
import threading

import psutil
import pytest

import jotrd
from jotrd.basics.errors import SolverError, TimeLimitError
from tests.helpers.octave import needs_octave
from tests.helpers.support import KINK, small

pytestmark = pytest.mark.slow


@pytest.fixture
def solver(write):
    """Writes a solver whose duration is the `x` of these statements."""

    def run(statements, name="rule"):
        source = f"function [duration_s, relay_s] = {name}(s)\n{statements}\n"
        return str(write(f"{name}.m", f"{source}duration_s = x; relay_s = [0 0 0];\nend\n"))

    return run


def value_of(path, **options):
    return jotrd.solve(small(), path, **options).duration_s


@needs_octave
def test_one_process_serves_every_call_and_every_function(solver):
    batch = jotrd.draw(3, devices=3)
    first, second = (solver("x = getpid();", name) for name in ("select", "call"))
    assert set(jotrd.solve_batch(batch, first).duration_s) == {value_of(second)}


@needs_octave
def test_state_lasts_between_calls_but_not_into_another_run(solver, write, tmp_path):
    counting = "persistent p; global g; p = [p 1]; g = [g 1]; x = numel(p) + 10 * numel(g);"
    for _ in range(2):
        plans = jotrd.solve_batch(jotrd.draw(2, devices=3), solver(counting))
        assert list(plans.duration_s) == [11, 22]
    (tmp_path / "lib").mkdir()
    write("lib/two.m", "function y = two()\ny = 2;")
    assert value_of(solver("addpath('lib'); x = two();")) == 2
    with pytest.raises(SolverError, match="'two' undefined"):
        value_of(solver("x = two();"))


@needs_octave
def test_an_edit_within_the_same_second_is_seen(solver, write):
    for number in (1, 2, 3):
        write("helper.m", f"function y = helper()\ny = {number};")
        assert value_of(solver(f"x = {number}0 + helper();")) == 11 * number


@needs_octave
def test_the_habits_of_scripts_do_no_harm(solver, write):
    for namesake in ("load", "save", "path", "format", "full"):
        write(f"{namesake}.m", f"function y = {namesake}(x)\ny = x;")
    path = solver("clc; clear all; close all; fclose all; x = load(2); cd ..")
    for _ in range(2):
        assert list(jotrd.solve_batch(jotrd.draw(2, devices=3), path).duration_s) == [2, 2]


@needs_octave
def test_the_folder_of_the_last_function_may_be_deleted(solver, tmp_path):
    (tmp_path / "old").mkdir()
    assert value_of(shutil.move(solver("x = 1;"), tmp_path / "old")) == 1
    shutil.rmtree(tmp_path / "old")
    assert value_of(solver("x = 2;")) == 2


@needs_octave
def test_printing_goes_to_stderr(solver, cli):
    value_of(solver("format long; warning off; x = 1;"))
    printing = "x = 0.5\nwarning('careful'); disp(repmat('-', 1, 2e5)); fprintf('no line end');"
    done = cli("solve", KINK, "--solver", solver(printing), "--json")
    assert done.json["duration_s"] == 0.5
    assert done.err.startswith(f"x = 0.5000\nwarning: careful\n{'-' * 200_000}\nno line end")


@needs_octave
@pytest.mark.parametrize(
    ("statements", "says"),
    [
        ("x = 1;\nx = s.bs_gain(9);", r"out of bound.* \(rule\.m, line 3\)"),
        ("x = helper();", r"Octave says: débit \(helper\.m, line 2\)"),
        ("x = 1;\n\nx = mean();", r"mean.* \(rule\.m, line 4\)"),
        ("x = 1;\nx = (1 + ;", r"error near line 3.*rule\.m"),
        ("x = rule(s);", "max_recursion_depth"),
    ],
)
def test_an_error_is_the_verdict(solver, write, statements, says):
    write("helper.m", "function y = helper()\nerror('débit');")
    result = jotrd.compare(small(), [solver(statements)])[0]
    assert result.outcome == "failed"
    with pytest.raises(SolverError, match=f"(?s){says}"):
        value_of(solver(statements))


@needs_octave
def test_an_error_in_windows_1252_keeps_its_accents(write):
    path = write("rule.m", "function x = rule(s)\nerror('débit à 5 €');".encode("cp1252"))
    with pytest.raises(SolverError, match="débit à 5 €"):
        value_of(str(path))


@needs_octave
def test_a_hang_and_an_exit_leave_nothing_behind(solver, tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    octave = psutil.Process(int(value_of(solver("x = getpid();"))))
    with pytest.raises(TimeLimitError, match=r"time limit of 0\.3 s"):
        value_of(solver("while true, end"), time_limit_s=0.3)
    assert not octave.is_running()
    with pytest.raises(SolverError, match="died with status 3"):
        value_of(solver("exit(3);"))
    assert value_of(solver("x = 2;")) == 2
    assert [path.name for path in tmp_path.iterdir()] == ["rule.m"]
    assert capfd.readouterr().err == ""


@needs_octave
def test_each_thread_has_its_own_octave_which_ends_with_it(solver):
    path, found = solver("x = getpid();"), []
    thread = threading.Thread(target=lambda: found.append(int(value_of(path))))
    thread.start()
    thread.join()
    assert found[0] != value_of(path)
    assert not psutil.pid_exists(found[0])


def test_without_octave_the_message_says_what_to_do(solver, refused, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("jotrd.solvers.hosting.octave.session._sessions", threading.local())
    error = refused("compare", KINK, "--solver", solver("x = 1;"))
    assert "apt install octave" in error
    assert "--answers" in error
