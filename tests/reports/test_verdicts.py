"""Verdicts on the paper's claims: the rules, and the experiments that were added for fairness."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import jotrd
from jotrd.basics.parallel import Workers
from jotrd.comparisons.studies import running
from jotrd.comparisons.studies.paper import REAL_RADIO, paper_studies
from jotrd.comparisons.studies.storage.store import Store
from jotrd.reports.paper import geography, real_radios, speed, write_paper_page
from jotrd.reports.paper.claims import Claim, Guarantee, span, with_enough_draws
from jotrd.reports.paper.table1 import cells, within_3_percent
from jotrd.reports.paper.verdicts import (
    UNDECIDED,
    counted,
    falls,
    rise,
    side,
    verdict,
    verdict_of_sides,
)


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """Runs a study for the cells that have the given values, without starting a process."""
    monkeypatch.setattr(running, "Workers", lambda *given, **_: Workers(*given, releases_gil=True))

    def run(name, draws, **only):
        study = paper_studies(draws, 0, "exact")[name]
        cells = [cell for cell in study.cells if all(cell[key] in only[key] for key in only)]
        store = Store(dataclasses.replace(study, cells=cells), tmp_path / name)
        store.folder.mkdir()
        running.complete([store], workers=1)
        return store

    return run


def test_verdicts():
    assert [verdict(t) for t in ([1, 1], [1, 0], [0, 0])] == ["holds", "holds in part", "fails"]
    found = ([1, 1, 0], [1, -1, 0], [-1, -1, 0], [1, 0, 0])
    assert [*map(verdict_of_sides, found)] == ["holds", "holds in part", "fails", "undecided"]
    assert counted([1, 0, 0, -1]) == "1 of 4 curves (2 within noise, 1 against)"


def test_noise_alone_seldom_takes_a_side():
    samples = np.random.default_rng(0).normal(size=(1000, 50))
    assert 30 < sum(side(sample) != 0 for sample in samples) < 70
    assert {side(sample - 1) for sample in samples} == {-1}
    assert side([1e-16] * 50) == 0
    assert side([1] * 49 + [1e6]) == 1


def test_a_trend_is_judged_draw_by_draw():
    luck = np.random.default_rng(0).normal(size=(2, 40))
    curves = {"rises": [0, 0.01, 0.02], "dips": [0, -0.01, 0.02], "noisy": [0, 0, luck[1]]}
    rows = pd.concat(
        pd.DataFrame({"curve": name, "x": x, "draw": range(40), "y": luck[0] + shift})
        for name, shifts in curves.items()
        for x, shift in enumerate(shifts)
    )
    assert dict(rise(rows, "y", "x", "curve")) == {"rises": 1, "dips": 1, "noisy": 0}
    assert dict(falls(rows, "y", "x", "curve")) == {"rises": False, "dips": True, "noisy": False}


@pytest.mark.parametrize(
    ("values", "decimals", "words"),
    [
        ([0.49, 2.04], 2, "0.49 to 2.04%"),
        ([0.0012, 0.0034], 2, "0.0012 to 0.0034%"),
        ([0.04, 83.2], 0, "0.040 to 83%"),
        ([0, 0], 2, "0%"),
        ([3e-7, 3e-7], 2, "3.0e-07%"),
    ],
)
def test_a_small_figure_keeps_its_digits(values, decimals, words):
    assert span(values, decimals) == words


def test_fig_10_rises_and_then_levels_off(stored):
    only = {"fading": [True], "devices": [5], "radius_m": [4, 5]}
    far, near = (stored(name, 200, **only).frame() for name in ("fig10", "fig10-near"))
    found = geography.cooperation(far, near)
    points = found.section.content[0].panels[0].points
    share = points[points["series"] == "R = 5 m"].set_index("x")["y"]
    assert list(share[[10, 15, 20, 30]]) == pytest.approx([0.31, 0.46, 0.55, 0.61], abs=0.05)
    assert share[60] == pytest.approx(share[30], abs=0.05)
    assert found.claims[0].verdict == "holds"


@pytest.mark.slow
def test_a_folder_without_the_added_studies_says_what_to_run(stored, tmp_path, monkeypatch):
    stores = {name: stored(name, 2, devices=[5], radius_m=[3, 6]) for name in ("fig10", "fig11")}
    monkeypatch.setattr("jotrd.reports.paper.write_page", lambda *_, **__: None)
    claims = write_paper_page(tmp_path, stores)
    away = claims[claims["claim"].str.contains("moves away")]
    assert list(away["verdict"]) == ["undecided", "undecided"]
    assert "jotrd reproduce fig11" in away["ours"].iloc[1]


def test_fig_5_compares_the_plain_programs_at_each_step(stored):
    timed = stored("fig5-plain", 2, devices=[10], distance_m=[50], points=[1000, 10_000]).frame()
    timed["seconds"] = np.where(timed["solver"] == "jotrd", 500.0, timed["points"])
    routes = timed.assign(energy_budget_j=0.1)
    claim = speed.findings(routes, timed).claims[0]
    assert claim.verdict == "holds in part"
    assert "50% at 10 ms" in claim.ours
    assert "5.0% at 1 ms" in claim.ours
    assert speed.findings(routes, None).claims[0].verdict == "undecided"


@pytest.mark.slow
def test_real_radios_report_what_direct_solves_give(stored):
    rows = stored("real-radios", 20, channel=["umi"], receive_power_w=[0.01]).frame()
    misses = stored("real-radios-misses", 2, channel=["umi"]).frame()
    table = real_radios.findings(rows, misses).section.content[-1].frame
    row = table[(table["budget E_i (J)"] == 0.3) & (table["q_i (W)"] == 1)].iloc[0]

    batch = jotrd.draw(20, channel="umi", distance_m=100, energy_budget_j=0.3, **REAL_RADIO)
    real = batch.replace(circuit_power_w=1)
    cost, broadcast, blind = (jotrd.solve_batch(real, s) for s in ("exact", "bs-only", "jotrd"))
    error = 1 - jotrd.solve_batch(batch).cost / cost.cost
    assert row["error (%)"] == pytest.approx(100 * error.mean())
    assert row["saving (%)"] == pytest.approx(100 - 100 * (cost.cost / broadcast.cost).mean())
    assert row["JOTRD breaks a budget (%)"] == pytest.approx(100 - 100 * blind.feasible.mean())


def test_few_draws_decide_nothing_but_the_refutation_of_a_guarantee():
    def verdict_from(kind, found, draws):
        return with_enough_draws(kind("", "", "", found), draws).verdict

    for found in ("holds", "holds in part", "fails"):
        assert (verdict_from(Claim, found, 5), verdict_from(Claim, found, 10)) == (UNDECIDED, found)
    assert [verdict_from(Guarantee, found, 5) for found in ("holds", "fails")] == [
        UNDECIDED,
        "fails",
    ]


def test_single_draws_stand_beside_the_verdict_on_the_means():
    draws = pd.DataFrame({"reading": "a", "error_percent": [1.0] * 39 + [8.3]})
    claim = within_3_percent("", "1.2%", draws, ["reading"], "reading")
    assert claim.verdict == "holds"
    assert claim.ours.endswith("above 3%: 1 of 40 (2.50%) with a, where the largest error is 8.3%")


def test_table_1_by_another_solver_has_that_solvers_costs(stored):
    rows = stored("table1", 3, distance_m=[30], radius_m=[3], devices=[5]).frame()
    doubled = rows["cost"].where(rows["circuit_power_w"] == 0, 2 * rows["cost"])
    by_exact, by_other = (cells(r) for r in (rows, rows.assign(solver="other", cost=doubled)))
    assert list(by_other["error_percent"]) == pytest.approx(
        list(50 + by_exact["error_percent"] / 2)
    )
