import json
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def run_among_namesakes(write, tmp_path):
    for name in ("copy", "random", "signal", "queue", "tempfile", "threading"):
        write(f"{name}.py", "raise RuntimeError('the file in the working folder was imported')")

    def run(*arguments):
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True)
        assert (done.returncode, done.stderr.decode()) == (0, "")
        return json.loads(done.stdout)

    return run


def test_workers_start_and_pass_on_the_users_environment(run_among_namesakes, monkeypatch):
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    script = """
import json, os
from jotrd.basics.executors import executor
with executor(1, None, releases_gil=False) as (pool, _):
    in_worker = pool.submit(os.getenv, "PYTHONSAFEPATH").result()
print(json.dumps([in_worker, os.getenv("PYTHONSAFEPATH")]))
"""
    assert run_among_namesakes("-P", "-c", script) == [None, None]
