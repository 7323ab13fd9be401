"""Links and nodes that a reader could lose or merge without a word."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from openpyxl.worksheet.formula import ArrayFormula

from jotrd import InputError

GAIN_DB = {"values": "gain-db", "base_station": 1}
WITH_DIAGONAL = np.array([[-71, -80, -85], [-60, -72, -61], [-62, -63, -73]])
IDS = [2**55 + 1, 2**55 + 2, 2**55 + 3]
LINKS = [[a, b, -60] for a in IDS for b in IDS if a != b]


def as_list(matrix):
    rows = (f"{i + 1},{j + 1},{value}\n" for (i, j), value in np.ndenumerate(matrix))
    return "src,dst,value\n" + "".join(rows)


def as_matrix(matrix, labelled=True):
    frame = pd.DataFrame(matrix, index=[1, 2, 3], columns=[1, 2, 3])
    return frame.to_csv(header=labelled, index=labelled)


every_layout = pytest.mark.parametrize(
    "layout", [as_list, as_matrix, lambda matrix: as_matrix(matrix, False), np.asarray]
)


def test_cells_and_users_that_are_numbered_separately_get_a_warning(read, warned):
    trace = "cellId,IMSI,rsrp\n1,1,-71 dBm\n1,2,-80\n1,3,-85\n"
    read(trace, base_station=1, tx_power_dbm=0, source_column=1, destination_column=2)
    assert "1 to 1 (-71)" in warned()
    assert "numbered separately" in warned()


@every_layout
def test_measurements_on_a_diagonal_get_a_warning(read, warned, layout):
    read(layout(WITH_DIAGONAL), **GAIN_DB)
    assert "to itself" in warned()
    assert "(-72)" in warned()


@every_layout
@pytest.mark.parametrize("diagonal", [-30, [0, -99, -np.inf]])
def test_a_diagonal_that_is_only_filled_gets_none(read, warned, layout, diagonal):
    matrix = WITH_DIAGONAL.astype(float)
    np.fill_diagonal(matrix, diagonal)
    read(layout(matrix), missing=-99, **GAIN_DB)
    assert warned() == ""


def parquet(table):
    file = io.BytesIO()
    pq.write_table(table, file)
    return file.getvalue()


RECORDS = [dict(zip(("src", "dst", "value"), row, strict=True)) for row in [*LINKS, [None] * 3]]
NULLABLE = pd.DataFrame(RECORDS, dtype=object).astype("Int64")
WITH_LONG_IDS = {
    "Parquet": parquet(pa.Table.from_pylist(RECORDS)),
    "Parquet with an index": parquet(pa.Table.from_pandas(NULLABLE.set_index(["src", "dst"]))),
    "frame": NULLABLE,
    "records": RECORDS,
    "rows": [[a, b, -60.5] for a, b, _ in LINKS],
    "array": np.array(LINKS),
}


@pytest.mark.parametrize("form", WITH_LONG_IDS)
def test_long_ids_keep_every_digit(read, warned, form):
    scenario = read(WITH_LONG_IDS[form], base_station=IDS[0], values="gain-db")
    assert scenario.name == (str(IDS[1]), str(IDS[2]))
    assert warned() == ""


@pytest.mark.parametrize(
    ("name", "is_rounded"),
    [("2.34151E+14", True), ("1.152921504606847e+18", True), ("1.20e+02", False), ("1e+05", False)],
)
def test_ids_that_the_file_has_already_rounded_get_a_warning(read, warned, name, is_rounded):
    read(f"src,dst,value\n1,{name},-80\n{name},1,-80\n", **GAIN_DB)
    assert ("may have been merged" in warned()) == is_rounded


def with_array_formula(stored):
    """A matrix whose last row is one formula, which stands in a cell that is never read."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["", 2, 3, 1], [1, -80, -85], [2, None, *stored], [3, -60, *stored]):
        book.active.append(row)
    book.active["B3"] = ArrayFormula("B3:D3", "=F1:H1")
    book.active["C4"] = ArrayFormula("C4:C4", "=F1")
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("stored", [[0, 0], []], ids=["zeros", "nothing"])
def test_every_cell_of_an_uncalculated_array_formula_is_flagged(read, stored):
    with pytest.raises(InputError, match=r"cell C3: .* never calculated"):
        read(with_array_formula(stored), **GAIN_DB)


def test_an_array_formula_with_stored_values_is_read_and_ends_with_its_range(read):
    scenario = read(with_array_formula([-70, -75]), **GAIN_DB)
    np.testing.assert_allclose(scenario.worst_d2d_gain, [1e-7, 1e-6])


def test_an_array_formula_reaches_the_rows_below_it(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["src", "dst", "value"], [1, 1], [1, 2, 0], [1, 3, 0]):
        book.active.append(row)
    book.active["C2"] = ArrayFormula("C2:C4", "=F1:F3")
    book.save(file)
    with pytest.raises(InputError, match=r"cell C3: .* never calculated"):
        read(file.getvalue(), **GAIN_DB)
