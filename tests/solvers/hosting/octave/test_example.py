"""The MATLAB example, and a `.m` file in each place that takes a solver."""

import shutil
import subprocess
from pathlib import Path

import pytest

import jotrd
from jotrd.basics.parallel import Workers
from jotrd.comparisons.studies.summary import summarise
from jotrd.testing import assert_optimal
from tests.helpers.octave import OCTAVE, needs_octave
from tests.helpers.support import EXAMPLES, KINK, ROOT

pytestmark = [needs_octave, pytest.mark.slow]
MODEL = ["--model", "water-filling"]
ONLY_BROADCAST = "function [duration_s, relay_s] = broadcast(bs_gain)\n{}\nrelay_s = 0 * bs_gain;"


@pytest.fixture(autouse=True)
def _in_the_example(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES / "matlab", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def test_the_right_function_passes():
    assert_optimal("water_filling.m", model="water-filling", count=10, workers=1)


def test_the_wrong_function_is_refuted_and_shrunk(cli):
    flags = ["--size", 8, "--save", "found", "--max-saved", 1, "--workers", 1, "--strict"]
    assert cli("compare", "--random", 4, *MODEL, "--solver", "clip_and_scale.m", *flags).status == 1
    (saved,) = Path("found").iterdir()
    assert len(jotrd.load(saved, model="water-filling")["gain"]) < 8
    again = cli("compare", saved, *MODEL, "--solver", "clip_and_scale.m,water_filling.m", "--json")
    assert [row["outcome"] for row in again.json["results"]] == ["suboptimal", "optimal"]


@pytest.mark.parametrize(("function", "status"), [("water_filling", 0), ("clip_and_scale", 1)])
def test_stored_answers_get_the_same_verdicts(cli, function, status):
    assert cli("draw", *MODEL, "--count", 4, "--size", 8, "-o", "cases.mat").status == 0
    loop = [OCTAVE, "--norc", "--no-history", "--eval", f"answer_cases(@{function})"]
    subprocess.run(loop, check=True)
    flags = ["--answers", "answers.mat", "--workers", 1, "--strict", "--json"]
    done = cli("compare", "cases.mat", *MODEL, *flags)
    (summary,) = done.json["summaries"]
    assert (done.status, summary["scenarios"], summary["failed_share"]) == (status, 4, 0)


def test_the_manual_shows_the_examples_loop():
    code = (EXAMPLES / "matlab" / "answer_cases.m").read_text().splitlines()[1:-1]
    loop = "\n".join(line for line in code if not line.startswith("%"))
    assert loop.replace("solver(", "water_filling(") in (ROOT / "docs" / "matlab.md").read_text()


def test_the_papers_problem_is_shrunk(write):
    write("broadcast.m", ONLY_BROADCAST.format("duration_s = 0.5;"))
    with pytest.raises(AssertionError, match=r"broadcast\.m disagrees") as caught:
        assert_optimal("broadcast.m", count=1, families=["paper"])
    assert jotrd.load(write("found.toml", str(caught.value).split("\n\n", 1)[1])).devices <= 2


def test_at_a_fixed_duration(cli, write):
    best = jotrd.solve(jotrd.load(KINK))
    shares = (best.relay_s / best.duration_s).tolist()
    write("inner.m", f"function z = inner(s, duration_s)\nz = duration_s * {shares};")
    write("less.m", f"function z = less(duration_s, bs_gain)\nz = 0.99 * duration_s * {shares};")
    done = cli("compare", KINK, "--solver", "inner.m,less.m", "--at", best.duration_s, "--json")
    assert [row["outcome"] for row in done.json["results"]] == ["optimal", "suboptimal"]


def test_a_study_keeps_one_octave_and_sees_an_edited_helper(write, tmp_path, monkeypatch):
    thread = Workers(1, releases_gil=True)  # It starts sooner than a process.
    monkeypatch.setattr("jotrd.comparisons.studies.running.Workers", lambda *_, **__: thread)
    monkeypatch.setattr("jotrd.frontend.workflows.studying.write_study_page", summarise)
    (tmp_path / "my study").mkdir()
    write("my study/broadcast.m", ONLY_BROADCAST.format("duration_s = longest();"))
    study = write(
        "my study/s.toml", "draws = 2\nsolvers = ['broadcast.m']\n[sweep]\ndevices = [2, 3]"
    )
    write("my study/longest.m", "function x = longest()\nx = getpid() / 1e7;")
    jotrd.study(study, "out", workers=1)
    durations = jotrd.load_results("out")["duration_s"]
    assert (durations.count(), durations.nunique()) == (4, 1)
    write("my study/longest.m", "function x = longest()\nx = 0.5;")
    with pytest.raises(jotrd.InputError, match=r"longest\.m"):
        jotrd.study(study, "out", workers=1)
