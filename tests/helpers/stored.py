"""Running and inspecting stored studies, in the current folder."""

import json
from pathlib import Path

import pandas as pd

import jotrd


def run(out="out", restart=False, **study):
    Path("study.json").write_text(json.dumps({"draws": 4} | study))
    return jotrd.study("study.json", out, restart=restart)


def assert_same_numbers(rows, others):
    numbers = (each.drop(columns="seconds") for each in (rows, others))
    pd.testing.assert_frame_equal(*numbers, check_exact=True)


def files_in(folder, pattern="*"):
    paths = (path for path in Path(folder).rglob(pattern) if path.name != ".jotrd.lock")
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in paths if p.is_file()}


def plant(folder, *names):
    """A user's files."""
    for name in names:
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_text("mine")
    return dict.fromkeys(names, b"mine")
