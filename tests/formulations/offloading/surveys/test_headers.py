"""Telling a header, a title and a row of data apart, where each could pass for another."""

import pytest

import jotrd

DB = {"values": "gain-db"}
ZERO_ONE = {"source_column": "0", "destination_column": "1"}
ONE_TWO = {"source_column": "1", "destination_column": "2"}
SQUARE = "0;-60;-70;-80\n-61;0;-40;-41\n-71;-42;0;-43\n-81;-44;-45;0\n"


@pytest.mark.parametrize(
    ("content", "station", "options"),
    [
        ("2;0;1\n-60;src;rx\n-70;src;tx\n-31;rx;tx\n", "src", ZERO_ONE),
        ("0,2,1\n3,-60,1\n3,-70,2\n2,-40,1\n1,-41,2\n", "3", ZERO_ONE),
        ("src,dst,11\ntx,rx,-60\ntx,src,-70\nsrc,rx,-40\n", "tx", {}),
        ("src,dst,11\ntx,rx,60\ntx,src,70\nsrc,rx,40\n", "tx", {"values": "loss-db"}),
        ("12 value src dst\n5 -60 tx rx\n5 -70 tx src\n", "tx", {"value_column": "value"}),
        ("1 2 3 test\n1 2 v\nB a -60\nB b -70\n", "B", ONE_TWO),
        ("from lab to hall\nv n 2 1\n-60 x a B\n-70 y b B\n", "B", ONE_TWO | {"value_column": "v"}),
        ("2024,5,3\nv,2,1\n-60,3,B\n-70,4,B\n", "B", ONE_TWO),
        ("2,1,3\na,B,-60\nb,B,-70\n", "B", ONE_TWO),
        ("Measured at receiver, sent by transmitter\ntx,rx,-60\ntx,to,-70\n", "tx", {}),
    ],
)
def test_headers_of_digits_and_nodes_named_as_headers(read, content, station, options):
    assert list(read(content, base_station=station, **DB | options).bs_gain) == [1e-6, 1e-7]


@pytest.mark.parametrize("first", ["2,1,-50,door", "2,1,0", "2,1,127", "2,1,-50,3"])
def test_a_link_between_the_nodes_that_the_flags_number_is_no_header(read, warned, first):
    content = f"{first}\n1,2,-60,{'-1' * first.endswith(',3')}\n1,3,-70,\n3,1,-71,\n"
    found = read(content, base_station=1, missing=[0, 127], value_column=3, **ONE_TWO, **DB)
    assert list(found.bs_gain) == [1e-6, 1e-7]
    assert warned() == ""


def test_a_word_among_numbers_makes_no_header_of_a_link(read):
    content = "1,2,-60,ok\n1,3,-70,2\n3,1,-71,1\n"
    assert list(read(content, base_station=1, value_column=3, **ONE_TWO, **DB).bs_gain) == [
        1e-6,
        1e-7,
    ]


def test_a_header_that_could_be_a_link_is_queried(read, warned):
    read("tx,rx,11\ntx,rx,60\nrx,tx,61\n", base_station="tx", values="loss-db")
    assert "Line 1 is taken as the header" in warned()


def test_a_row_under_a_link_is_no_header(read):
    with pytest.raises(jotrd.InputError, match=r"line 2, .*'lost' is not a number"):
        read("1,3,-70\n2,1,lost\n1,2,-60\n3,1,-71\n", base_station=1, **ONE_TWO, **DB)


@pytest.mark.parametrize(
    ("header", "options", "warning"),
    [
        ("2,1,v", ONE_TWO, "--source-column 1 is the header of column 2"),
        ("rx,tx,v", ONE_TWO, "'rx' is used as the source"),
        ("src,dst,snr_db", {}, "'snr_db' is used as the value"),
    ],
)
def test_a_column_that_may_not_be_the_one_meant_is_queried(read, warned, header, options, warning):
    read(f"{header}\nB,a,-60\na,B,-61\n", base_station="B", **options, **DB)
    assert warning in warned()


@pytest.mark.parametrize("title", ["a;b;c;1", "run;1;lab;east"])
def test_a_title_that_holds_the_base_stations_number_is_refused(read, title):
    with pytest.raises(jotrd.InputError, match="node 1 may be column 1, or column"):
        read(f"{title}\n{SQUARE}", base_station=1, **DB)
    assert list(read(f"# {title}\n{SQUARE}", base_station=1, **DB).bs_gain) == [1e-6, 1e-7, 1e-8]


def test_comments_inside_a_table_are_named_and_heeded(read, caplog):
    read("src,dst,gain_db\nB,a,-60\n# sent at 14 dBm\n", base_station="B")
    assert "the comment in line 3 ('# sent at 14 dBm')" in caplog.text
    with pytest.raises(jotrd.InputError, match="give --rows receive"):
        read(f"{SQUARE}# rows are receivers\n", base_station=1, **DB)


def test_a_title_with_tabs_is_not_the_header_of_a_matrix_set_by_spaces(read):
    content = "lab\t2\t1\n  from/to  1  2\n  1  0  60\n  2  61  0\n"
    assert list(read(content, base_station=1, values="loss-db").bs_gain) == [1e-6]
