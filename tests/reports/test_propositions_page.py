"""`reproduce propositions`: its verdicts, its counterexamples and what it stores."""

import json
import shlex
import shutil
import sys

import pytest

import jotrd
from jotrd.comparisons.validation.propositions import examining
from jotrd.comparisons.validation.propositions.results import FILE, stored_results
from jotrd.reports.paper import propositions

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def reproduced(tmp_path_factory):
    folder, steps = tmp_path_factory.mktemp("paper"), []
    claims = jotrd.reproduce(
        folder, "propositions", draws=10, workers=1, progress=lambda *s: steps.append(s)
    )
    assert steps[-1] == (84, 84)
    return folder, claims


@pytest.fixture
def copy(reproduced, tmp_path, monkeypatch):
    """A copy of the folder, in which checking the propositions again raises an error."""
    monkeypatch.setattr(examining, "Examiner", lambda: 1 / 0)
    return shutil.copytree(reproduced[0], tmp_path / "copy")


def test_each_statement_has_a_verdict(reproduced):
    folder, claims = reproduced
    assert list(claims) == ["source", "claim", "ours", "verdict"]
    assert dict(zip(claims["source"], claims["verdict"], strict=True)) == {
        **{f"Proposition {n}": "holds" for n in range(2, 8)},
        "Corollary 1": "holds",
        "Proposition 1": "holds in part",
        "Lemma 1": "holds in part",
        "Proposition 8": "fails",
    }
    page = (folder / "index.html").read_text()
    for row in claims.attrs["propositions"]:
        assert (row["verdict"] == "fails") == (row["refuted"] > 0) == bool(row["counterexample"])
        if row["counterexample"]:
            assert row["counterexample"] in page
            assert jotrd.load(folder / row["counterexample"]).devices <= 3


def test_each_counterexample_begins_with_a_command_that_shows_it(reproduced, cli, monkeypatch):
    def shown(name):
        text = (reproduced[0] / f"counterexample-{name}.toml").read_text()
        program, *words = shlex.split(text.splitlines()[2].removeprefix("# "))
        if program == "jotrd":
            return cli(*words, "--json").json
        printed = []
        monkeypatch.setattr(sys, "argv", ["-c", words[2]])
        exec(words[1], {"print": printed.extend})
        costs, feasible = zip(*printed, strict=True)
        assert feasible == (True, True)
        return costs

    assert shown("proposition-8")["results"][0]["outcome"] == "suboptimal"
    for name, is_broadcast in (("lemma-1-i", False), ("lemma-1-ii", True)):
        cases = [c for c in shown(name)["cases"] if (c["device"] is None) == is_broadcast]
        assert (0, 0) in [(case["S"], case["Q"]) for case in cases]
    test = shown("boundary-equality")["cases"][0]["tests"][-1]
    assert test["needed"] == pytest.approx(test["supplied"], rel=1e-12)
    for first, second in map(shown, ("proposition-1-ties", "proposition-1-zero")):
        assert first == pytest.approx(second, rel=1e-12)
    first, second = shown("boundary-threshold")
    assert first > 1.001 * second


@pytest.mark.parametrize(
    ("applied", "draws", "verdict"),
    [(0, 10, "undecided"), (9, 10, "undecided"), (40, 5, "undecided"), (10, 10, "holds")],
)
def test_a_statement_that_seldom_or_never_applied_does_not_hold(applied, draws, verdict, copy):
    results = stored_results(copy)
    results.draws = draws
    for part in results.parts:
        part.applied, part.refuted, part.counterexample = 100, 0, None
        if part.name in ("proposition-5", "proposition-1-ties"):
            part.applied = applied
    claims = {claim.source: claim for claim in propositions.findings(results, copy).claims}
    assert claims["Proposition 5"].verdict == claims["Proposition 1"].verdict == verdict
    assert ("never applied" in claims["Proposition 5"].ours) == (applied == 0)


def test_the_results_are_stored_and_join_later_experiments(reproduced, copy, no_figures):
    (copy / "counterexample-proposition-8.toml").unlink()
    assert jotrd.reproduce(copy, ["propositions"], draws=10).equals(reproduced[1])
    assert (copy / "counterexample-proposition-8.toml").exists()
    assert {"Lemma 1", "Fig. 12"} <= set(jotrd.reproduce(copy, ["fig12"], draws=2)["source"])
    with pytest.raises(ZeroDivisionError):
        jotrd.reproduce(copy, ["propositions"], draws=11)


def test_five_draws_decide_no_other_claim_either(tmp_path, no_figures):
    assert list(jotrd.reproduce(tmp_path, ["fig12"], draws=5)["verdict"]) == ["undecided"]


def test_a_restart_removes_them_but_not_an_edited_counterexample(copy, no_figures):
    edited = copy / "counterexample-lemma-1-i.toml"
    edited.write_text(edited.read_text() + "# Mine.\n")
    claims = jotrd.reproduce(copy, ["fig12"], draws=2, seed=1, restart=True)
    assert set(claims["source"]) == {"Fig. 12"}
    assert list(copy.glob("counterexample-*")) == [edited]


@pytest.mark.parametrize(
    ("change", "words"), [({"format": 2}, "upgrade jotrd"), ({"draws": "2"}, "draws")]
)
def test_a_stored_file_that_cannot_be_read_is_named(change, words, copy, refused):
    (copy / FILE).write_text(json.dumps(json.loads((copy / FILE).read_text()) | change))
    error = refused("reproduce", "propositions", "--draws", 10, "--out", copy)
    assert FILE in error
    assert words in error
