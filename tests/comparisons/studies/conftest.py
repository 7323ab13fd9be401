import tarfile

import pytest

from jotrd.basics.atomic import make_folder, write_text
from jotrd.basics.parallel import Workers
from jotrd.comparisons.studies import running
from jotrd.comparisons.studies.summary import summarise
from jotrd.frontend.workflows import studying
from jotrd.reports.pages.page import write_page
from jotrd.reports.tables import to_csv
from tests.helpers.support import DATA


@pytest.fixture
def solved(monkeypatch, tmp_path):
    """Makes studies quick, with one thread and no figures. Lists each solve of each run."""
    solves, solve_part = [], running.solve_part

    def noting(study, start, draws):
        cell = tuple(study.cells[0].values())
        solves.extend((cell, name, start + k) for name in study.solvers for k in range(draws))
        return solve_part(study, start, draws)

    def plain_report(store):
        summary = summarise(store)
        write_text(store.folder / "summary.csv", to_csv(summary))
        make_folder(store.folder / "tables")
        write_text(store.folder / "tables" / f"{len(store.study.solvers)}-solvers.csv", "count")
        write_page(store.folder, store.study.name, f"{store.study.rows} rows", [])
        return summary

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(running, "solve_part", noting)
    monkeypatch.setattr(running, "Workers", lambda *_, **__: Workers(1, releases_gil=True))
    monkeypatch.setattr(studying, "write_study_page", plain_report)
    return solves


@pytest.fixture
def format_1(tmp_path):
    """Study files beside the folders that commit 95381ad wrote from them, and a reproduction."""
    with tarfile.open(DATA / "format-1-folders.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path
