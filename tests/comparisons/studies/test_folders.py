"""A user's files in an output folder, odd paths, and results that are not all there."""

import errno
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

import jotrd
from jotrd.basics.atomic import write_text
from jotrd.comparisons.studies.storage.folder import claimed
from tests.helpers.stored import assert_same_numbers, files_in, plant, run

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("solved")]
THREE_PARTS = {"sweep": {"devices": [2, 3, 4]}}


def test_restart_removes_what_we_wrote_and_nothing_else():
    run(solvers=["exact", "jotrd"])
    mine = plant(
        "out",
        *("table1.csv", "figures/a.png", "tables/b.tex", "results/c.parquet", "experiments/d/e"),
        *(".partial-notes", "figures/.partial-fit.csv", f"backup/.partial-{'0' * 32}.csv"),
    )
    plant("out", f"results/.partial-{'0' * 32}.parquet")
    run(restart=True, seed=1)
    run("fresh", seed=1)
    assert files_in("out").keys() == files_in("fresh").keys() | mine.keys()
    assert files_in("out").items() >= mine.items()


@pytest.mark.parametrize("restart", [False, True])
def test_a_report_spares_what_the_user_made_edited_linked_or_protected(restart, caplog):
    run()
    plant(".", "out/summary.csv", "elsewhere.csv")
    Path("out/tables/2-solvers.csv").symlink_to(Path("elsewhere.csv").absolute())
    Path("out/index.html").chmod(0o444)
    page = Path("out/index.html").read_text()
    run(restart=restart, solvers=["exact", "jotrd"])
    assert [Path(name).read_text() for name in ("out/summary.csv", "elsewhere.csv")] == ["mine"] * 2
    assert Path("out/index.html").read_text() == page
    assert caplog.text.count("does not show these results") == 3
    assert not Path("out/tables/1-solvers.csv").exists()  # Ours, and no longer in the report.


@pytest.mark.parametrize("is_ours", [False, True])
def test_a_file_is_ours_only_if_we_wrote_it(is_ours):
    with claimed(Path("out"), "reproduction", {}):
        if not is_ours:
            plant("out", "table1.csv")
        write_text("out/table1.csv", "ours")
    assert Path("out/table1.csv").read_text() == ("ours" if is_ours else "mine")
    with claimed(Path("out"), "reproduction", {}, restart=True):
        assert Path("out/table1.csv").exists() != is_ours


def test_restart_is_refused_whole_if_a_part_is_read_only():
    run(**THREE_PARTS)
    max(Path("out/results").iterdir()).chmod(0o444)
    before = files_in("out")
    with pytest.raises(jotrd.InputError, match="read-only"):
        run(restart=True)
    assert files_in("out") == before


def test_a_folder_that_holds_something_else_is_left_alone(refused, write, tmp_path):
    path, page = write("s.toml", "draws = 4"), write("index.html", "mine")
    assert "holds other files" in refused("study", path, "--out", ".", "--restart")
    assert "not a folder" in refused("study", path, "--out", page)
    assert sorted(tmp_path.iterdir()) == [page, path]
    assert page.read_text() == "mine"
    with claimed(tmp_path / "busy", "study", {}):
        assert "another run" in refused("study", path, "--out", "busy")
    assert "holds a study" in refused("reproduce", "fig9", "--out", "busy", "--restart")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 4', '"format": 5', "newer"),
        ('"kind"', '"sort"', "did not write this file"),
        ('"draws": 4', '"draws": "4"', "identity: draws: expected a whole number"),
        ("{", "[", "not valid JSON"),
    ],
)
def test_a_damaged_manifest_is_refused(old, new, message):
    run()
    manifest = Path("out/jotrd.json")
    manifest.write_text(manifest.read_text().replace(old, new))
    with pytest.raises(jotrd.InputError, match=message):
        jotrd.load_results("out")


@pytest.mark.parametrize("out", ["~/res", "run-10:30", "file:res", "a=1/[b]*%20"])
def test_a_path_is_taken_as_written(out, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    run("home/res", seed=1)
    assert_same_numbers(run(out), run("plain"))
    assert (tmp_path / out / "index.html").exists()
    assert ("`~` is an ordinary name" in caplog.text) == out.startswith("~")


def test_missing_damaged_and_stray_parts_are_named(solved, caplog):
    whole = run(**THREE_PARTS)
    lost, damaged, copied = sorted(Path("out/results").iterdir())
    assert not caplog.text
    shutil.copy(copied, copied.with_stem(f"{copied.stem} (copy)"))
    pd.testing.assert_frame_equal(jotrd.load_results("out"), whole)
    assert f"not read: {copied.stem} (copy).parquet" in caplog.text

    shutil.copy(copied, lost)
    damaged.write_bytes(damaged.read_bytes()[:100])
    rows = jotrd.load_results("out")
    assert len(rows) == 4
    assert rows.attrs["missing_rows"] == 8
    assert "unfinished, with 4 of its 12 rows" in caplog.text
    assert f"damaged, so they are not read: {damaged.name}" in caplog.text
    solved.clear()
    assert_same_numbers(run(**THREE_PARTS), whole)
    assert len(solved) == 8


def test_a_flipped_bit_is_not_read_as_a_result():
    cost = run()["cost"].to_numpy()[1:3].tobytes()
    (part,) = Path("out/results").iterdir()
    part.write_bytes(part.read_bytes().replace(cost, bytes([cost[0] ^ 1]) + cost[1:], 1))
    with pytest.raises(jotrd.InputError, match=f"{part.name}: it is damaged"):
        jotrd.load_results("out")


def test_a_full_disk_loses_nothing(monkeypatch):
    def fills_up(_):
        if files_in("out", "cell-*"):
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fills_up)
        with pytest.raises(jotrd.InputError, match="No space left"):
            run(**THREE_PARTS)
    assert len(jotrd.load_results("out")) == 4
    assert len(run(**THREE_PARTS)) == 12


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOTSUP])
def test_a_file_system_without_locks_gets_a_warning(monkeypatch, caplog, code):
    def unsupported(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", unsupported)
    assert len(run()) == 4
    assert len(run(draws=5)) == 5
    assert "has no file locks" in caplog.text


def test_what_a_file_manager_leaves_does_not_make_a_folder_foreign():
    theirs = plant("out", "Desktop.ini", "Thumbs.db", ".DS_Store", "._out", ".directory")
    run(restart=True)
    assert files_in("out").items() >= theirs.items()
    plant("other", "desktop.txt")
    with pytest.raises(jotrd.InputError, match="other files"):
        run("other")
