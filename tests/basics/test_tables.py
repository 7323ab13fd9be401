import bz2
import io
import pickle
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from jotrd import InputError
from jotrd.basics import file_text
from jotrd.basics.limits import MAX_LINE_CHARACTERS
from jotrd.basics.tables.opening import open_grid
from tests.helpers.saved_as import workbook
from tests.helpers.support import DATA


def rows_of(content):
    grid = open_grid(content if isinstance(content, bytes) else content.encode(), "t", None, None)
    return [row.cells for row in grid.peek(1000)]


@pytest.mark.parametrize("delimiter", "\t;,|")
@pytest.mark.parametrize("label", ["x;y", "Node 1", "a,b,c", "a|b", "Room 2, east; up"])
@pytest.mark.parametrize("has_header", [True, False])
def test_a_label_may_hold_another_separator(delimiter, label, has_header):
    label = label.replace(delimiter, "_")
    for header, row in (
        (["name", "bs_gain_db", "worst_d2d_gain_db"], [label, "-88", "-62"]),
        (["src", "dst", "loss"], [label, label, "88"]),
    ):
        rows = [header] * has_header + [row] * 3
        assert rows_of("\n".join(map(delimiter.join, rows))) == rows


def test_a_cell_may_be_as_long_as_a_line():
    long = "x" * (MAX_LINE_CHARACTERS - 4)
    assert rows_of(f"a,b,c\n1,2,{long}\n")[1] == ["1", "2", long]
    with pytest.raises(InputError, match="line 2: over the limit"):
        rows_of(f"a,b,c\n1,2,{long}x\n")


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def edited(data, *changes):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        assert any(old in content for content in members.values())
        members = {name: content.replace(old, new) for name, content in members.items()}
    return zipped(members)


NEVER_CALCULATED = (DATA / "surveys" / "formulas-not-calculated.xlsx").read_bytes()
MARK = b' fullCalcOnLoad="1"'


def test_a_formula_is_read_if_it_was_calculated_even_to_zero():
    assert rows_of(edited(NEVER_CALCULATED, (MARK, b"")))[1][3] == "0"
    assert rows_of(edited(NEVER_CALCULATED, (b"</f><v>0<", b"</f><v>0.5<")))[1][3] == "0.5"


@pytest.mark.parametrize("mark", [MARK, b' calcMode="manual" calcOnSave="0"'])
def test_a_formula_that_was_not_is_a_fault_only_where_it_is_read(mark):
    grid = open_grid(edited(NEVER_CALCULATED, (MARK, mark)), "t", None, None)
    assert grid.numbers.read(grid.head[1].cells[2], 2, "gain") == -62
    with pytest.raises(InputError, match=r"cell D2: .* never calculated"):
        grid.numbers.read(grid.head[1].cells[3], 2, "budget")


def test_only_sheets_with_a_table_are_offered():
    table = [["a", "b"], [1, 2]]
    with pytest.raises(InputError, match=r"--sheet from Sheet, other$"):
        rows_of(workbook(table, other=table, notes=[["Only words"]]))


@pytest.mark.parametrize(
    ("content", "what", "remedy"),
    [
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5", ".npy"),
        (b"MATLAB 7.3 MAT-file".ljust(512, b"\0") + b"\x89HDF\r\n", "HDF5", "-v7"),
        ("# Created by Octave 9.2.0\n# name: G\n# type: matrix\n 0 1\n 1 0\n", "Octave", "-v7"),
        (pickle.dumps([1]), "pickle", ".npz"),
        (bz2.compress(b"a,b"), "archive", "unpack"),
        (zipped({"links.csv": "a,b"}), "zip archive of links.csv", "unpack"),
        (zipped({"mimetype": "application/vnd.oasis.opendocument"}), "OpenDocument", "xlsx"),
        ('{"links": [{"src": 1, "dst": 2}]}\n', "nested JSON", "flat list"),
        ('{\n "1": {"2": -71}\n}', "nested JSON", "flat list"),
        ("[" * 100_000, "nested JSON", "flat list"),
        ('[{"src": 1, "src": 2}]', "'src' twice", ""),
        ('[{"src": 1},\n{"src": }]', "line 2: not valid JSON", ""),
        ("$node_(0) set X_ 10.0\n$node_(0) set Y_ 5.0\n", "ns-2", "CSV"),
        ("[General]\n**.host[0].mobility.initialX = 10m\n", "OMNeT++", "CSV"),
        ("0>1:56,2:40\n1>0:56,2:52\n", "Castalia", "CSV"),
        ('<?xml version="1.0"?>\n<simconf>\n', "Cooja", "CSV"),
        ('<?xml version="1.0"?>\n<graphml>\n', "XML", "CSV"),
        (b"PAR1" + bytes(99), "not a readable Parquet", ""),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_a_file_that_is_not_read_is_told_what_it_is(content, what, remedy):
    with pytest.raises(InputError) as refusal:
        rows_of(content)
    assert what in str(refusal.value)
    assert remedy in str(refusal.value)


DELTA = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}


@pytest.mark.parametrize(
    ("column", "options"),
    [
        ([7] * 20_000, {}),
        (["x" * 1000] * 200, {}),
        (["x" * 1000] * 200, {"use_dictionary": False}),
        (["x" * 1000] * 200, DELTA),
        (pa.array([b"x" * 1000] * 200, pa.binary(1000)), {}),
    ],
    ids=["runs", "dictionary", "plain", "delta", "fixed width"],
)
def test_the_limits_hold_however_parquet_is_packed(monkeypatch, column, options):
    file = io.BytesIO()
    pq.write_table(pa.table({"a": column}), file, compression="zstd", **options)
    assert len(file.getvalue()) < 10_000
    assert len(rows_of(file.getvalue())) > 200
    monkeypatch.setattr(file_text, "MAX_UNPACKED_BYTES", 100_000)
    monkeypatch.setattr(file_text, "MAX_STORED_VALUES", 12_500)
    with pytest.raises(InputError, match="over the limit"):
        rows_of(file.getvalue())


def test_json_records_with_keys_of_their_own_cannot_fill_the_memory():
    with pytest.raises(InputError, match="over the limit"):
        rows_of("".join(f'{{"k{k}": 1}}\n' for k in range(6000)))
