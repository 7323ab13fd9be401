import dataclasses
import re

import pandas as pd
import pytest

import jotrd
from jotrd.comparisons.studies import running
from jotrd.comparisons.studies.paper import paper_studies
from jotrd.comparisons.studies.storage.folder import claimed
from jotrd.comparisons.studies.storage.store import Store
from jotrd.frontend.workflows import reproducing
from jotrd.reports.figures.charts import Chart
from jotrd.reports.paper import table1

pytestmark = pytest.mark.slow


def test_table_1_at_the_papers_200_draws(tmp_path):
    store = Store(paper_studies(200, 0, "exact")["table1"], tmp_path)
    running.complete([store])
    cells = table1.cells(store.frame())
    columns = "reading distance_m radius_m devices error_percent ci95_percent paper_percent"
    assert list(cells) == [*columns.split(), "p95_percent", "max_percent"]
    assert len(cells) == 120
    energy, limit = (cells[cells["reading"] == name] for name in ("energy", "energy-and-limit"))
    assert energy["error_percent"].max() < 0.95
    assert (limit["error_percent"] - limit["paper_percent"]).abs().mean() < 0.15
    assert limit["error_percent"].corr(limit["paper_percent"]) >= 0.85

    batch = jotrd.draw(200, devices=5, distance_m=30, radius_m=3)
    without, with_q = (jotrd.solve_batch(batch.replace(circuit_power_w=q)).cost for q in (0, 0.01))
    assert energy["error_percent"].iloc[0] == pytest.approx(
        100 * ((with_q - without) / with_q).mean()
    )


def test_every_experiment_reaches_the_page(cli, tmp_path, monkeypatch):
    def with_the_slow_studies_cut_short(*arguments):
        studies = paper_studies(*arguments)
        check, timed = studies["table1-check"], studies["fig5-plain"]
        coarse = [cell for cell in timed.cells if cell["points"] < 100_000 and cell["devices"] < 30]
        return studies | {
            "table1-check": dataclasses.replace(check, cells=check.cells[:3]),
            "fig5-plain": dataclasses.replace(timed, cells=coarse),
        }

    monkeypatch.setattr(reproducing, "paper_studies", with_the_slow_studies_cut_short)
    # The page still draws every panel, but the files of each chart are left empty.
    monkeypatch.setattr(Chart, "save", lambda _, *paths: [path.touch() for path in paths])
    done = cli("reproduce", "--out", "paper", "--draws", "2", "--json")
    assert done.status == 0
    sources = {claim["source"] for claim in done.json["claims"]}
    assert sources >= {
        "Table 1",
        "Proposition 8",
        "Real radios",
        *(f"Fig. {n}" for n in range(4, 13)),
    }

    assert {claim["verdict"] for claim in done.json["claims"]}.isdisjoint(
        {"holds", "holds in part"}
    )

    folder = tmp_path / "paper"
    page = (folder / "index.html").read_text()
    assert "fitted" in page
    assert not re.search(r"(?<![\d.])0\.0+(%| to)|\bnan\b", re.sub(r'src="[^"]*"', "", page))
    assert float(re.search(r"largest relative disagreement is (\S+)", page)[1]) < 1e-6
    for link in re.findall(r'(?:src|href)="([^"]*)"', page):
        assert link.startswith(("data:", "#")) or (folder / link).is_file()
    assert len(pd.read_csv(folder / "table1.csv")) == 120


def test_later_experiments_join_earlier_ones(tmp_path, no_figures):
    jotrd.reproduce(tmp_path, ["fig12"], draws=2)
    assert set(jotrd.reproduce(tmp_path, ["fig11"], draws=2)["source"]) == {"Fig. 11", "Fig. 12"}
    with pytest.raises(jotrd.InputError, match="changed: seed"):
        jotrd.reproduce(tmp_path, ["fig11"], draws=2, seed=1)


def test_bad_requests(refused):
    assert "did you mean 'table1'" in refused("reproduce", "tabel1", "--out", "out")
    assert "cannot solve Table 1" in refused("reproduce", "--solver", "conic", "--out", "out")


def test_a_smaller_stored_cross_check_keeps_table_1_on_the_page(tmp_path):
    check = paper_studies(5, 0, "exact")["table1-check"]
    few = dataclasses.replace(check, cells=check.cells[:1], draws=2)
    with claimed(tmp_path, "study", few.identity()):
        running.complete([Store(few, tmp_path)], workers=1)
    more = Store(dataclasses.replace(few, draws=5), tmp_path)
    assert more.missing()
    assert list(reproducing._finished({"table1-check": more, "table1": more})) == ["table1-check"]
