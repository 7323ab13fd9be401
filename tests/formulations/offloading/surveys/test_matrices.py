"""Matrices in tables: their direction, their labels or lack of them, and their notes."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jotrd
from tests.helpers.saved_as import saved, styles, workbook

DB = {"values": "gain-db"}
FIRST = {"base_station": 1, **DB}


def cells(matrix, diagonal=None):
    return [[diagonal if np.isnan(value) else float(value) for value in row] for row in matrix]


def labelled(matrix, corner=""):
    labels = range(1, len(matrix) + 1)
    return pd.DataFrame(matrix, labels, labels).to_csv(index_label=corner)


@pytest.mark.parametrize(
    ("corner", "rows_receive"),
    [
        *((c, True) for c in ("rx", "Receiver", "dst_id", "to/from", "RxNode", "RSSI rx\\tx")),
        *((c, True) for c in ("Tx →", "Tx → / Rx ↓", "receiving node", "rows: receivers")),
        *((c, True) for c in ("recv", "heard by", "listener", "Empfänger\\Sender", "\\tx")),
        *((c, False) for c in ("node\\rx", "Sent by", "Received from")),
        *((c, False) for c in ("tx", "node", "from\\to", "Rx power", "rx_dbm", "Tx→Rx", "Rx →")),
    ],
)
def test_a_corner_settles_the_direction(read, gains_db, check, corner, rows_receive):
    matrix = gains_db(4)
    check(read(labelled(matrix.T if rows_receive else matrix, corner), **FIRST), matrix)


@pytest.mark.parametrize("corner", ["Level at the receiver", "Rx sensitivity -95"])
def test_a_corner_that_only_mentions_the_receiver_is_queried(read, warned, gains_db, check, corner):
    check(read(labelled(gains_db(4), corner), **FIRST), gains_db(4))
    assert "give --rows receive" in warned()


def test_a_matrix_as_pandas_and_r_print_it(read, gains_db, check):
    matrix, labels = gains_db(4), range(1, 5)
    pivot = pd.DataFrame(matrix.T, pd.Index(labels, name="rx"), pd.Index(labels, name="tx"))
    in_r = pd.DataFrame(matrix, [f"[{k},]" for k in labels], [f"[,{k}]" for k in labels])
    for frame in (pivot, in_r):
        check(read(frame.to_string(), **FIRST), matrix)


def test_the_flag_overrides_the_corner_aloud(read, warned, gains_db, check):
    check(read(labelled(gains_db(4), "rx"), rows="transmit", **FIRST), gains_db(4))
    assert "--rows overrides" in warned()


@pytest.mark.parametrize(
    "title",
    [
        "Rows are receivers; columns are transmitters",
        "# transmitters in columns",
        "G(m,n) is the gain from n to m",
        "% g_ij: from node j to node i",
        "Transmitter: CC2420. Each row is a receiver.",
        "Gain from column to row",
        ",,Transmitter",
    ],
)
def test_a_title_that_suggests_that_rows_receive_is_queried(read, gains_db, check, title):
    content = f"{title}\n{labelled(gains_db(4).T)}"
    with pytest.raises(jotrd.InputError, match="give --rows receive"):
        read(content, **FIRST)
    check(read(content, rows="receive", **FIRST), gains_db(4))


@pytest.mark.parametrize(
    "title",
    [
        "Gain from transmitter i to receiver j (row i; column j)",
        "Receivers in columns and transmitters in rows",
        "Rows transmit and columns receive",
        "Rx power by row; Tx power 0 dBm",
        "From the lab to the hall",
        ",,Receiver",
    ],
)
def test_any_other_title_is_only_named(read, warned, gains_db, check, title):
    check(read(f"{title}\n{labelled(gains_db(4))}", **FIRST), gains_db(4))
    assert title.strip(",") in warned()
    assert "--rows" not in warned()


@pytest.mark.parametrize("labels", [True, False])
def test_a_title_with_a_word_for_each_column_is_no_header(read, gains_db, check, labels):
    table = pd.DataFrame(gains_db(6 - labels).T).to_string(index=labels, header=labels)
    content, options = f"from node j to node i\n{table}", {"base_station": 0 if labels else 1, **DB}
    with pytest.raises(jotrd.InputError, match="give --rows receive"):
        read(content, **options)
    check(read(content, rows="receive", **options), gains_db(6 - labels))


SIDES = {
    "none": lambda rows, n: rows,
    "numbers on top": lambda rows, n: [[str(k + 1) for k in range(n)], *rows],
    "names on top": lambda rows, n: [[f"Var{k + 1}" for k in range(n)], *rows],
    "names at the side": lambda rows, n: [[f"n{k}", *row] for k, row in enumerate(rows)],
    "R": lambda rows, n: [
        ["", *(f"V{k + 1}" for k in range(n))],
        *([str(k + 1), *row] for k, row in enumerate(rows)),
    ],
    "R's write.table, with names": lambda rows, n: [
        list("abcdefg"[:n]),
        *([str(k + 1), *row] for k, row in enumerate(rows)),
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize("sides", SIDES)
@settings(max_examples=20)
@given(st.integers(3, 6), styles, st.sampled_from([None, 0.0, "NA"]), st.booleans(), st.booleans())
def test_a_square_table_counts_from_1(read, gains_db, check, sides, size, style, own, even, loss):
    matrix = np.fmin(gains_db(size), gains_db(size).T) if even else gains_db(size)
    content = saved(SIDES[sides](cells(-matrix if loss else matrix, own), size), style)
    check(read(content, base_station=1, values="loss-db" if loss else "gain-db"), matrix)


@pytest.mark.parametrize("size", [2, 3, 120])
def test_a_matrix_as_numpy_and_matlab_write_it_in_text(read, gains_db, check, size):
    file = io.StringIO()
    np.savetxt(file, np.nan_to_num(10 ** (gains_db(size) / 10)), header="Linear gain")
    check(read(file.getvalue(), name="g.mat", base_station=1), gains_db(size))


@pytest.mark.parametrize("sides", ["numbers on top", "both"])
def test_labels_that_were_written_as_values(read, gains_db, check, sides):
    table = np.vstack([[1, 2, 3, 4], np.nan_to_num(-gains_db(4))])
    file = io.StringIO()
    np.savetxt(file, np.column_stack([range(5), table]) if sides == "both" else table)
    found = read(file.getvalue(), base_station=1, values="loss-db")
    check(found, gains_db(4))
    assert found.name == ("2", "3", "4")


@pytest.mark.parametrize("sides", SIDES)
def test_a_table_that_starts_in_the_middle_of_a_sheet(read, gains_db, check, sides):
    rows = [[None, None, *row] for row in SIDES[sides](cells(gains_db(4)), 4)]
    check(read(workbook([[], *rows]), **FIRST), gains_db(4))


@pytest.mark.parametrize("size", [3, 4, 5])
@pytest.mark.parametrize("half", [np.tril, np.triu])
@pytest.mark.parametrize("top", ["none", "numbers on top"])
def test_a_triangle_keeps_its_blank_row(read, gains_db, check, size, half, top):
    matrix = np.where(half(np.ones((size, size))), gains_db(size), np.nan)
    content = pd.DataFrame(SIDES[top](cells(matrix), size)).to_csv(header=False, index=False)
    check(read(content, reciprocal=True, **FIRST), np.fmin(matrix, matrix.T))


def test_column_labels_name_the_nodes_if_the_base_station_is_one(read, warned, gains_db, check):
    frame = pd.DataFrame(gains_db(3), columns=["mast", "hall", "desk"])
    for source in (frame, frame.to_csv(index=False), frame.to_csv()):
        assert read(source, base_station="mast", **DB).name == ("hall", "desk")
    from_0 = pd.DataFrame(gains_db(4))
    for source in (from_0, from_0.to_csv(index=False)):
        check(read(source, base_station=0, **DB), gains_db(4))
    assert read(source, **FIRST).name == ("0", "2", "3")
    assert "to be column 2" in warned()


@settings(max_examples=20)
@given(styles, st.integers(1, 5), st.sampled_from(["Notes", "where"]))
def test_a_column_of_notes(read, caplog, gains_db, check, style, place, title):
    rows = [["", *"1234"], *([str(k + 1), *row] for k, row in enumerate(cells(gains_db(4))))]
    for row, note in zip(rows, [title, "by the door", None, "floor 2, east", "ok"], strict=True):
        row.insert(place, note)
    check(read(saved(rows, style), **FIRST), gains_db(4))
    assert f"the notes under {title!r}" in caplog.text


def test_notes_without_a_title_or_in_fixed_columns(read):
    fixed = "     1    2    3  notes\n1       -60  -70  3 m up\n2  -61       -40\n"
    fixed += "3  -71  -50       ok\n"
    for content in (fixed, ",1,2,3\n1,,-60,-70,mast\n2,-61,,-40\n3,-71,-50,,ok\n"):
        found = read(content, **FIRST)
        assert list(found.bs_gain) == [1e-6, 1e-7]
        assert list(found.worst_d2d_gain) == pytest.approx([1e-4, 1e-5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",-60,-61,\n,,,\n-62,-63,,\n-64,-65,-66,\n", "nor a square matrix"),
        ("0,-6O,-61,-62\n-63,0,-64,-65\n-66,-67,0,-68\n-69,-70,-71,0\n", "line 1, column '2'"),
        ("0 -60 -61\n-62 0\n-63 -64 0\n", "write NA"),
        (",1,2,4\n1,,-60,-61\n2,-62,,-63\n3,-64,-65,\n", "rows with no column: '3'"),
        (",1,2,mean\n1,,-60,-60\n2,-62,,-62\n", "columns with no row: 'mean'"),
    ],
)
def test_a_table_that_could_be_misplaced_is_refused(read, content, message):
    with pytest.raises(jotrd.InputError, match=message):
        read(content, **FIRST)
