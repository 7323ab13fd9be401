"""Whole commands in fresh processes: compiling, a warm solve, large surveys, large studies."""

import statistics
import sys
import tempfile
from pathlib import Path

from measuring import against, report, run_child

from jotrd.reports.terminal.console import duration_text

JOTRD = [sys.executable, "-m", "jotrd"]
EXAMPLE = Path(__file__).parents[1] / "examples" / "three-devices.toml"


def start_up(scratch: Path) -> None:
    rows = []
    flags = {
        "slack budgets": ["--energy-budget-j", "0.1"],
        "and then tight budgets": [],
        "and then tight budgets with q_i": ["--circuit-power-w", "0.01"],
    }
    for name, more in flags.items():
        command = [*JOTRD, "solve", str(EXAMPLE), *more]
        cold, *warm = (
            run_child(command, NUMBA_CACHE_DIR=str(scratch / "cache"))[0] for _ in range(6)
        )
        rows.append([name, duration_text(cold), duration_text(statistics.median(warm))])
    report("jotrd solve, from an empty cache", ["", "first run", "warm"], rows)


def surveys(scratch: Path) -> None:
    rows, nodes = [], 50
    for count in (nodes**2, 100_000, 1_000_000):
        survey = scratch / "links.csv"
        with survey.open("w") as file:
            file.write("src,dst,rssi\n")
            file.writelines(
                f"{k % nodes},{k // nodes % nodes},{-40 - k % 4999 / 100:.2f}\n"
                for k in range(count)
            )
        options = ["--base-station", "0", "--tx-power-dbm", "0", "--noise-dbm", "-100"]
        runs = [run_child([*JOTRD, "import", str(survey), *options]) for _ in range(3)]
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
    headers = ["rows", "time", "peak MB", "time a row", "bytes a row"]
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
            [f"{draws:,}", duration_text(seconds), f"{peak_mb:.0f}", against(peak_mb, most=1000)]
        )
    report("jotrd study by exact, report included", ["draws", "time", "peak MB", "target"], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for part in (start_up, surveys, studies):
            part(Path(scratch))


if __name__ == "__main__":
    main()
