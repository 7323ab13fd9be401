import gc
import json
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from jotrd.frontend.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Keep the garbage collector from walking the imported libraries again and again."""
    gc.freeze()


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Finished(stopped.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def refused(cli):
    """Runs a command that must end with status 2 and one error, and returns that error."""

    def run(*arguments):
        status, out, err = cli(*arguments)
        errors = [line for line in err.splitlines() if line.startswith("error: ")]
        assert (status, out, len(errors)) == (2, "", 1), err
        return errors[0]

    return run


@pytest.fixture
def write(tmp_path):
    def run(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return run


@pytest.fixture
def no_figures(monkeypatch):
    """Report pages are written without drawing their charts, which takes most of their time."""
    monkeypatch.setattr("jotrd.reports.figures.charts.Chart.save", lambda *_: None)
    monkeypatch.setattr("jotrd.reports.pages.page.panel_svg", lambda *_: b"")
    monkeypatch.setattr("jotrd.reports.pages.page._write_picture", lambda *_: b"")
