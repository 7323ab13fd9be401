"""The layouts of tests/data/surveys, each with the result that expected.csv gives."""

import csv

import pytest

import jotrd
from tests.helpers.support import DATA

SURVEYS = DATA / "surveys"
with (SURVEYS / "expected.csv").open() as file:
    EXPECTED = list(csv.DictReader(file))


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['file']} {row['says']}")
def test_a_sample_gives_its_cost_or_says_what_is_in_doubt(cli, caplog, row):
    flags = [*row["flags"].split(), "--noise-dbm", "-100", "-o", "out.toml"]
    done = cli("import", SURVEYS / row["file"], *flags)
    if row["cost"]:
        assert jotrd.solve(jotrd.load("out.toml")).cost == pytest.approx(float(row["cost"]), 1e-9)
    else:
        said = [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]
        said += [line for line in done.err.splitlines() if line.startswith("error: ")]
        assert row["says"] in "".join(said).replace(row["file"], "")


@pytest.mark.parametrize(
    ("name", "flags", "phrases"),
    [
        (
            "tx-power-column.csv",
            "--base-station 1",
            ["link list from 'transmitter_id' to 'receiver_id'", "'rssi'", "dBm", "'tx_power'"],
        ),
        ("rows-receive-corner.csv", "--base-station 1 --values gain-db", ["matrix; rows receive"]),
        ("complex.mat", "--base-station 1", ["'H'", "|h|^2", "count from 1", "rows transmit"]),
        ("tossim.txt", "--base-station 1", ["TOSSIM", "gain in dB", "Not used: the noise lines"]),
    ],
)
def test_the_summary_says_what_was_understood(cli, name, flags, phrases):
    done = cli("import", SURVEYS / name, *flags.split(), "--noise-dbm", "-100")
    assert [phrase for phrase in [*phrases, "1 to 2 is -71 dB"] if phrase not in done.err] == []
    assert done.out.startswith("# Imported")


def test_formulas_that_were_never_calculated_are_refused(refused):
    error = refused("solve", SURVEYS / "formulas-not-calculated.xlsx", "--noise-dbm", "-100")
    assert "cell D2" in error
    assert "never calculated" in error
