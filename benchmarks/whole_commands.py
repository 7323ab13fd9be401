"""Whole commands in fresh processes: starting up, large surveys, large studies."""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import SURVEY_NODES, against, report, run_child, write_survey
from jotrd.reports.terminal.console import duration_text

JOTRD = [sys.executable, "-m", "jotrd"]
EXAMPLE = Path(__file__).parents[1] / "examples" / "three-devices.toml"


def start_up(scratch: Path) -> None:
    """The rows share one cache, which starts empty, so each compiles only what it adds."""
    batch = "import jotrd; jotrd.solve_batch(jotrd.draw(1000, {}))".format
    commands = {
        "jotrd solve, three devices": [*JOTRD, "solve", str(EXAMPLE)],
        "1,000 draws, slack budgets": [sys.executable, "-c", batch("energy_budget_j=10")],
        "then with tight budgets": [sys.executable, "-c", batch("energy_budget_j=0.01")],
        "then with q_i as well": [
            *(sys.executable, "-c"),
            batch("energy_budget_j=0.01, circuit_power_w=0.01"),
        ],
    }
    rows = []
    for name, command in commands.items():
        first, *later = (
            run_child(command, NUMBA_CACHE_DIR=str(scratch / "cache"))[0] for _ in range(4)
        )
        rows.append([name, duration_text(first), duration_text(statistics.median(later))])
    report("Starting up", ["", "first run", "later runs"], rows)


def surveys(scratch: Path) -> None:
    rows = []
    for count in (SURVEY_NODES**2, 100_000, 1_000_000):
        arguments = write_survey(scratch / "links.csv", count)
        runs = [run_child([*JOTRD, *arguments]) for _ in range(3)]
        rows.append((count, *map(statistics.median, zip(*runs, strict=True))))
    (few, idle_s, idle_mb), *rest = rows
    table = [
        [
            f"{n:,}",
            duration_text(s),
            f"{mb:.0f}",
            duration_text((s - idle_s) / (n - few)),
            f"{(mb - idle_mb) * 2**20 / (n - few):.0f}",
        ]
        for n, s, mb in rest
    ]
    headers = ["rows", "time", "peak MB", "time for a row", "bytes for a row"]
    report("jotrd import; the last two columns leave out start-up", headers, table)


def studies(scratch: Path) -> None:
    rows = []
    for draws in (1_000_000, 10_000_000):
        study = scratch / f"{draws}.toml"
        study.write_text(f"draws = {draws}\n[fixed]\ndevices = 20\n")
        seconds, peak_mb = run_child(
            [*JOTRD, "study", str(study), "--out", str(scratch / str(draws))]
        )
        rows.append(
            [f"{draws:,}", duration_text(seconds), f"{peak_mb:.0f}", against(peak_mb, at_most=1000)]
        )
    report("jotrd study by exact, report included", ["draws", "time", "peak MB", "target"], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for part in (start_up, surveys, studies):
            part(Path(scratch))


if __name__ == "__main__":
    main()
