import shlex
import shutil

import highspy
import pytest

import jotrd
from jotrd.formulations.models import SHIPPED, VARIANTS
from jotrd.testing import assert_optimal
from tests.helpers.support import EXAMPLES, KINK, small

pytestmark = pytest.mark.slow

PLAN = 1 / 3.3223, [0.15, 0.1, 0]


def test_the_shipped_models_are_listed(cli):
    assert "max_share=0.5" in cli("models").out
    listed = cli("models", "--json").json["models"]
    assert [row["name"] for row in listed] == list(SHIPPED)


@pytest.mark.parametrize("name", VARIANTS)
def test_a_copy_stands_alone_and_is_the_same_model(cli, tmp_path, name):
    shipped = jotrd.Model(name)
    for language in shipped.languages:
        assert (
            cli("new-model", f"in_{language}.py", "--from", name, "--language", language).status
            == 0
        )
        text = (tmp_path / f"in_{language}.py").read_text()
        assert "from ." not in text
        copy = jotrd.Model(f"in_{language}.py")
        assert (copy.languages, copy.parameters) == ((language,), shipped.parameters)
        theirs, ours = (jotrd.judge(small(), *PLAN, model=m) for m in (copy, shipped))
        assert (theirs.cost, theirs.feasible) == (pytest.approx(ours.cost), ours.feasible)


def test_a_copy_replaces_nothing(refused, write):
    mine = write("mine.py", "my work")
    assert "exists already" in refused("new-model", mine)
    assert "only in pyomo" in refused(
        "new-model", "x.py", "--from", "few-relays", "--language", "cvxpy"
    )
    assert mine.read_text() == "my work"


def test_from_the_example_to_a_counterexample(cli, tmp_path):
    shutil.copy(EXAMPLES / "mine.py", tmp_path)
    model = ["--model", "mine.py", "--set", "max_share=0.4"]
    wrong = ["--solver", "mine.py:closed_form", "--save", "found", "--max-saved", 1]
    assert (
        cli("compare", "--random", 2, "--family", "kinks", *model, *wrong, "--strict").status == 1
    )
    (found,) = tmp_path.glob("found/*.toml")
    assert jotrd.load(found).devices <= 4
    command = shlex.split(found.read_text().splitlines()[2].removeprefix("# jotrd "))
    again = cli(*command, "--solver", "mine.py:corrected", "--json").json["results"]
    assert [row["outcome"] for row in again] == ["suboptimal", "optimal"]


def test_the_corrected_closed_form_passes_on_all_cores():
    assert_optimal(f"{EXAMPLES / 'mine.py'}:corrected", count=6, model="fair-share", workers=2)


@pytest.mark.parametrize("name", ["fair-share", "few-relays", "shared-burden"])
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_export_solves_to_the_models_cost(cli, name, suffix):
    assert cli("export", KINK, "--model", name, "--duration", 0.3, "-o", f"m{suffix}").status == 0
    reader = highspy.Highs()
    reader.setOptionValue("output_flag", False)
    reader.readModel(f"m{suffix}")
    reader.run()
    values = dict(zip(reader.getLp().col_names_, reader.getSolution().col_value, strict=True))
    plan = jotrd.judge(small(), 0.3, [values[f"relay_s({i})"] for i in range(3)], model=name)
    assert (plan.feasible, plan.cost) == (True, pytest.approx(reader.getObjectiveValue()))


def test_an_export_that_a_reader_would_get_wrong_is_refused(refused, tmp_path):
    flags = ["--model", "paper", "--duration", 0.01, "-o", "m.lp"]
    assert "more than a reader can take" in refused("export", KINK, *flags)
    assert list(tmp_path.iterdir()) == []


def test_plots_and_a_report(cli, tmp_path):
    assert cli("solve", KINK, "--model", "amplifiers", "--plot", "plan.svg").status == 0
    flags = ["--model", "lte-rates", "--plot", "all.png", "--report", "out"]
    assert cli("compare", KINK, *flags).status == 0
    page = (tmp_path / "out" / "index.html").read_text()
    assert "best feasible plan found under" in page
    assert "prove" not in page
    assert (tmp_path / "all.png").read_bytes().startswith(b"\x89PNG")
