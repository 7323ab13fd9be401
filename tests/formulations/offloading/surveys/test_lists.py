"""Link lists: with no header, with transmit powers and lost packets, and in other formats."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jotrd
from tests.helpers.saved_as import saved, styles, workbook

DB = {"values": "gain-db"}
LABELS = [
    ["1", "2", "3", "4", "5"],
    ["40", "7", "0", "12", "9"],
    ["tx", "rx", "Node 1", "x;y", "é"],
]


def links(gain_db, labels=LABELS[0]):
    return [[labels[i], labels[j], float(v)] for (i, j), v in np.ndenumerate(gain_db) if i != j]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@settings(max_examples=20)
@given(st.integers(2, 5), st.sampled_from(LABELS), styles, st.randoms(), st.booleans())
def test_three_plain_columns(read, gains_db, check, size, labels, style, random, as_loss):
    rows = links(gains_db(size) * (-1 if as_loss else 1), labels)
    random.shuffle(rows)
    options = {"devices": labels[1:size], "values": "loss-db" if as_loss else "gain-db"}
    check(read(saved(rows, style), base_station=labels[0], **options), gains_db(size))


@settings(max_examples=20)
@given(st.permutations(range(5)), st.sampled_from(LABELS), styles, st.booleans())
def test_columns_by_position(read, gains_db, check, order, labels, style, has_header):
    rows = [[*row, float(k), "ok"] for k, row in enumerate(links(gains_db(4), labels))]
    rows = [["one", "other", "level", "count", "state"]] * has_header + rows
    roles = ("source_column", "destination_column", "value_column")
    options = {role: order.index(k) + 1 for k, role in enumerate(roles)}
    content = saved([[row[k] for k in order] for row in rows], style)
    found = read(content, base_station=labels[0], devices=labels[1:4], **options, **DB)
    check(found, gains_db(4))


@pytest.mark.parametrize("header", ["", "src dst gain_db", "made on a Monday", "12 links"])
def test_a_list_as_numpy_writes_it(read, gains_db, check, header):
    file = io.StringIO()
    np.savetxt(file, np.array(links(gains_db(4)), dtype=float), header=header)
    check(read(file.getvalue(), base_station=1, **DB), gains_db(4))


@pytest.mark.parametrize("index", [False, True])
def test_a_list_under_the_numbers_that_pandas_gives_its_columns(read, gains_db, check, index):
    content = pd.DataFrame(links(gains_db(4))).to_csv(index=index)
    check(read(content, base_station=1, **DB), gains_db(4))
    named = {"source_column": "0", "destination_column": "1", "value_column": "2"}
    check(read(content, base_station=1, **named, **DB), gains_db(4))


def test_a_list_with_a_margin_or_in_a_markdown_fence(read, gains_db, check):
    rows = links(gains_db(4))
    for content in (workbook([[None, *row] for row in rows]), f"```csv\n{text(rows)}```\n"):
        check(read(content, base_station=1, **DB), gains_db(4))


def test_tabs_and_spaces_used_alike(read):
    for content in ("1  2\t-60\n1  3\t-70\n", "gain 1 2 -60\ngain\t1\t3\t-70\nnoise 1 -99 4\n"):
        assert list(read(content, base_station=1, **DB).bs_gain) == [1e-6, 1e-7]


def test_a_commented_header_gives_the_direction(read, gains_db, check):
    content = "# dst src rssi\n" + text(links(gains_db(3).T), " ")
    check(read(content, base_station=1, tx_power_dbm=0), gains_db(3))


@pytest.mark.parametrize("first", ["a,b,NA", "a,b,", "a,b,lost"])
def test_a_first_row_without_a_value_is_still_data(read, first):
    content = f"{first}\nB,a,-60\nB,b,-70\nb,a,-45\n"
    assert list(read(content, base_station="B", missing="lost", **DB).bs_gain) == [1e-6, 1e-7]


@pytest.mark.parametrize("separator", ["\t", " "])
def test_tossim(read, gains_db, check, separator):
    gains = [["gain", *row] for row in links(gains_db(5), "01234")]
    noises = [["noise", node, -105.0, 4.0] for node in range(5)]
    check(read(text(noises + gains, separator), base_station=0), gains_db(5))


@pytest.mark.parametrize(
    ("header", "powers"),
    [
        *((name, (10, -20)) for name in ("txpower", "TX Power (dBm)", "Pout", "Ptx", "P_t")),
        *((name, (10, -20)) for name in ("transmit power", "txp", "tx_dbm", "output_power_dbm")),
        *((name, (10, -20)) for name in ("tx_pwr", "send_power", "sent_dbm")),
        ("tx_power_mw", (10, 0.01)),
        ("Tx power [W]", (0.01, 1e-5)),
    ],
)
def test_a_column_of_transmit_powers(read, header, powers):
    content = "src,dst,rssi,{}\nB,a,-50,{}\nB,b,-90,{}\na,c,-70,{}\n".format(header, *powers, 1)
    found = read(content, base_station="B", floor=-80)
    np.testing.assert_allclose(found.bs_gain, [1e-6, 1e-7, 1e-9])


@pytest.mark.parametrize(
    ("header", "cell", "options", "warning"),
    [
        ("rssi,power", "3", {"tx_power_dbm": 0}, "Not used: 'power'"),
        ("rssi,tx_power", "high", {"tx_power_dbm": 0}, "overrides"),
        ("rssi,tx_power", "31", {}, "is taken as dBm"),
        ("gain_db,tx_power", "3", {}, "'tx_power' are not used"),
        ("rssi,crc_ok", "0", {"tx_power_dbm": 0}, "'crc_ok' marks 1 packets as lost"),
        ("rssi,status", "TIMEOUT", {"tx_power_dbm": 0}, "'status' marks 1 packets as lost"),
        ("rssi,crc", "FAIL", {"tx_power_dbm": 0}, "'crc' marks 1 packets as lost"),
        ("rssi,Lost", "yes", {"tx_power_dbm": 0}, "'Lost' marks 1 packets as lost"),
    ],
)
def test_a_column_that_could_change_the_answer_is_named(
    read, warned, header, cell, options, warning
):
    read(f"src,dst,{header}\nB,a,-60,{cell}\n", base_station="B", **options)
    assert warning in warned()


@pytest.mark.parametrize(
    ("marker", "offset"), [(0, 98), (-100, 0), (-128, 0), (-105, 0), (-1, 100)]
)
def test_a_marker_for_lost_packets_is_queried(read, warned, gains_db, check, marker, offset):
    rows = links(gains_db(8) + offset, "12345678")
    content = text([["src", "dst", "rssi"], *rows, *([a, b, marker] for a, b, _ in rows)])
    options = {"base_station": 1, "tx_power_dbm": offset}
    read(content, **options)
    assert f"--missing={marker}" in warned()
    check(read(content, missing=marker, **options), gains_db(8))
    assert warned() == ""


def test_a_rare_marker_that_stands_apart_is_queried(read, warned):
    rows = [*links(np.arange(-80, -55).reshape(5, 5)), [1, 2, -105], [1, 3, -105]]
    read(text(rows), base_station=1, **DB)
    assert "--missing=-105" in warned()


def test_reciprocal_fills_only_what_is_missing(read, warned):
    content = "src,dst,gain_db\na,B,-60\nB,c,-70\nc,B,-80\na,c,-40\n"
    found = read(content, base_station="B", reciprocal=True)
    assert (list(found.bs_gain), list(found.worst_d2d_gain)) == ([1e-6, 1e-7], [1e-4, 1e-4])
    assert warned() == ""


FORMATS = {
    "frame": lambda frame: frame,
    "filtered frame": lambda frame: frame.iloc[::-1],
    "indexed frame": lambda frame: frame.set_index(["src", "dst"]),
    "series": lambda frame: frame.set_index(["src", "dst"])["gain_db"],
    "pivot": lambda frame: frame.pivot(index="dst", columns="src", values="gain_db"),
    "records": lambda frame: frame.to_records(index=False),
    "dicts": lambda frame: frame.to_dict("records"),
    "parquet": lambda frame: frame.to_parquet(),
    "typed parquet": lambda frame: frame.astype(
        {"src": "category", "gain_db": "Int8"}
    ).to_parquet(),
    "indexed parquet": lambda frame: frame.set_index(["dst", "src"]).to_parquet(compression="zstd"),
    "parquet with lists": lambda frame: frame.assign(taps=[[1, 2]] * len(frame)).to_parquet(),
    "parquet matrix": lambda frame: frame.pivot(index="src", columns="dst")["gain_db"].to_parquet(),
    "json": lambda frame: frame.to_json(orient="records", indent=2).encode("utf-16"),
    "json lines": lambda frame: frame.to_json(orient="records", lines=True),
}


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("labels", [[1, 2, 3, 4], [0.0, 1.0, 2.0, 3.0], ["NA", "007", "é", "a b"]])
def test_frames_parquet_and_json(read, gains_db, check, form, labels):
    frame = pd.DataFrame(links(gains_db(4), labels), columns=["src", "dst", "gain_db"])
    found = read(FORMATS[form](frame), base_station=labels[0], devices=labels[1:], **DB)
    check(found, gains_db(4))


def test_json_records_may_differ_in_their_keys(read):
    records = [{"dst": "a", "src": "B", "gain": 1e-6}, {"src": "B", "dst": "a", "note": None}]
    assert list(read(json.dumps(records), base_station="B").bs_gain) == [1e-6]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("7,1,2,-60\n8,1,3,-61\n9,2,3,-62\n10,3,2,-63\n11,2,1,-64\n", {}, "positions from 1"),
        ("7,1,2,-60\n8,1,3,-61\n", {"source_column": 2, "destination_column": 3}, "from 1, 4$"),
        ("1,2,-60\n1,3,-61\n", {"source_column": 0}, "choose from 1, 2, 3$"),
        ("0,1,-60\n1,0,-61\n", {"source_column": 0, "destination_column": 1}, "position from 1"),
        ("B,a,-60\nB,b,-61\n", {"source_column": "B", "destination_column": "a"}, "no header has"),
        ("1,2,-6O\n1,3,-61\n2,3,-50\n", {}, "line 1, column '#3': '-6O' is not a number"),
        ("# receiver, then sender\n1,2,-60\n1,3,-61\n", {}, "names the receiver first"),
        ("node,neighbour,rssi\n1,2,-60\n1,3,-61\n", {}, "give --source-column"),
        ("src,dst,a,b,note\n1,2,-60,-61,x\n", {}, "--value-column, from a, b$"),
        ("src,dst,rssi\n1,2,-60\n", {"rows": "receive"}, "--rows is for matrices"),
        ("src,dst,rssi\n1,2,-60\n", {"base_station": None}, "give --base-station, from 1, 2"),
        ("name,bs_gain_db,worst_d2d_gain_db\na,-88,-60\n", {}, "a device table"),
        ("links:\n  - src: 1\n    dst: 2\n", {}, "this is YAML"),
        ("id,x,y\n1,0,0\n2,30,40\n3,10,5\n", {}, "list of positions"),
        ("name;Latitude;Longitude\na;48,1;11,5\n", {}, "list of positions"),
        ("1 0.5 0.0\n2 30.5 40.1\n3 10.0 5.2\n4 7.7 1.0\n", {}, "list of positions"),
        ("1,10,20\n2,35,40\n3,60,5\n4,70,80\n", {}, "list of positions"),
        ("0.5,0.0\n30.5,40.1\n10.0,5.2\n", {}, "list of positions"),
    ],
)
def test_what_is_refused(read, content, options, message):
    with pytest.raises(jotrd.InputError, match=message):
        read(content, **{"base_station": 1, **DB, **options})


@pytest.mark.parametrize(
    ("content", "options", "not_offered"),
    [
        ("src,dst,gain_db\na,B,-60\n", {"drop_unreached": True}, ["--drop", "--floor", "--dev"]),
        ("src,dst,gain_db\na,b,-60\nb,B,-60\n", {"devices": "a"}, ["--drop", "--dev", "--recip"]),
        ("src,dst,gain_db\nB,a,-60\na,b,-60\n", {"reciprocal": True}, ["--reciprocal"]),
        ("src,dst,rssi\nB,a,29\nB,b,12\n", {"tx_power_dbm": 0}, ["--missing", "gain-db"]),
        ("src,dst,value\nB,a,-60\n", {}, ["loss-db", "linear"]),
        ("src,dst,value\nB,a,-60\n", {"tx_power_dbm": 0, **DB}, ["give --values"]),
        (b"src,dst,gain\nB,\xe9,1e-6\n", {"encoding": "utf-8"}, ["--encoding"]),
    ],
)
def test_no_message_offers_what_was_given_or_would_fail(read, content, options, not_offered):
    with pytest.raises(jotrd.InputError) as refusal:
        read(content, base_station="B", **options)
    assert [offer for offer in not_offered if offer in str(refusal.value)] == []
