import io
import os
import subprocess
import sys
import tomllib
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

import jotrd
from jotrd.comparisons.problems.offloading.paper import PAPER
from jotrd.frontend.cli import main
from jotrd.frontend.cli.output import write_instance
from tests.helpers.support import KINK

NAMES = ["Zoë", "基站", "📱"]
needs_full = pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs /dev/full")


def status_of(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return stopped.value.code or 0


@pytest.mark.slow
@needs_full
@pytest.mark.parametrize("command", [["solve", KINK], ["draw"], ["--help"], ["--version"]])
def test_a_full_disk_is_one_error(capsys, command):
    with Path("/dev/full").open("w") as full, redirect_stdout(full):
        assert status_of(*command) == 2
    assert capsys.readouterr().err == "error: stdout: cannot write: No space left on device\n"


@needs_full
def test_the_work_goes_on_without_stderr(capsys):
    with Path("/dev/full").open("w") as full, redirect_stderr(full):
        assert status_of("compare", "--random", 3, "--solver", "bs-only") == 0
    assert "bs-only" in capsys.readouterr().out


@pytest.mark.slow
def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "jotrd", "--version"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "utf-8"])
def test_a_printed_scenario_keeps_its_names(encoding):
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)) as out:
        write_instance(PAPER, jotrd.load(KINK).replace(name=NAMES), None, "From 基站.csv")
    assert tomllib.loads(out.buffer.getvalue().decode())["devices"]["name"] == NAMES


def test_a_table_keeps_names_apart_under_a_narrow_locale(tmp_path):
    jotrd.save(jotrd.load(KINK).replace(name=["一", "二", "三"]), tmp_path / "named.toml")
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "ascii")) as out:
        assert status_of("solve", tmp_path / "named.toml") == 0
    assert rb"\u4e00" in out.buffer.getvalue()
    assert b"?" not in out.buffer.getvalue()


@pytest.mark.slow
def test_a_plot_under_a_notebooks_backend_and_tex(write, tmp_path):
    write("matplotlibrc", "text.usetex: True\ntext.latex.preamble: \\nosuchcommand")
    command = [sys.executable, "-m", "jotrd", "solve", KINK, "--plot", "plan.png"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"MPLBACKEND": "absent"}, check=True)
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
