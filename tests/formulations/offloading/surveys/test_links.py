import gzip
import io

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import jotrd
from tests.helpers.saved_as import NAMES, saved, styles
from tests.helpers.support import EXAMPLES, ROOT

RECEIVED = {"tx_power_dbm": 3, "noise_dbm": -100}
LIST = "src,dst,rssi\nB,a,-60\nB,b,-70\na,b,-40\nb,a,-45\n"


@st.composite
def surveys(draw):
    """Received power with gaps; node 0 is the base station, and reaches everyone."""
    size = draw(st.integers(2, 5))
    level = st.integers(-990, -200).map(lambda tenths: tenths / 10)
    return [
        [None if i == j else draw(level | st.none() if i else level) for j in range(size)]
        for i in range(size)
    ]


def assert_matches(scenario, survey):
    gain = np.nan_to_num(10 ** ((np.array(survey, dtype=float) - 3) / 10))
    peers = (gain + np.eye(len(gain)))[1:, 1:]
    np.testing.assert_allclose(scenario.bs_gain, gain[0, 1:], rtol=1e-13)
    np.testing.assert_allclose(scenario.worst_d2d_gain, peers.min(axis=1) * (len(peers) > 1))


def imported(path, names, **options):
    options = RECEIVED | options
    return jotrd.import_links(path, base_station=names[0], devices=names[1:], **options)


@pytest.mark.slow
@given(surveys(), st.permutations(NAMES), styles, st.sampled_from([None, "Tx\\Rx", "Rx / Tx"]))
def test_a_delimited_matrix(write, survey, names, style, corner):
    names = names[: len(survey)]
    values = zip(*survey, strict=True) if corner == "Rx / Tx" else survey
    rows = [[corner, *names], *([name, *row] for name, row in zip(names, values, strict=True))]
    assert_matches(imported(write("m.csv", saved(rows, style)), names), survey)


@pytest.mark.slow
@given(surveys(), st.sampled_from("<>^"), st.sampled_from(["Tx\u27cdRx", "Tx / Rx", ""]))
def test_a_fixed_width_matrix_with_blank_cells(write, survey, align, corner):
    def line(start, cells):
        return f"{start:>8}" + "".join(f" {cell or '':{align}7}" for cell in cells)

    names = [str(8 + k) for k in range(len(survey))]
    body = [line(f"{name} |", row).rstrip() for name, row in zip(names, survey, strict=True)]
    text = "\n".join([line(corner, names), "       +" + "-" * 30, *body])
    assert_matches(imported(write("links", text), names), survey)


@pytest.mark.slow
@given(
    surveys(), st.permutations(NAMES), styles, st.sampled_from([("src", "dst"), ("From", "RX id")])
)
def test_a_link_list(write, survey, names, style, ends):
    names, rows = names[: len(survey)], [["channel", ends[1], "Mean RSSI (dBm)", ends[0]]]
    rows += [
        [11.0, names[j], value, names[i]]
        for (i, j), value in np.ndenumerate(np.array(survey, object))
    ]
    assert_matches(imported(write("l.csv", saved(rows, style)), names), survey)


@pytest.mark.slow
@given(surveys())
def test_arrays(tmp_path, survey):
    matrix, size = np.array(survey, dtype=float), len(survey)
    np.save(tmp_path / "a.npy", matrix)
    scipy.io.savemat(tmp_path / "a.mat", {"P": matrix, "note": "text", "power": 3})
    assert_matches(imported(tmp_path / "a.npy", range(size)), survey)
    assert_matches(imported(tmp_path / "a.mat", range(1, size + 1)), survey)


@given(st.text('Bab,;\t"\n |-60.e', max_size=60), st.sampled_from(["", LIST, ",B,a\nB,,-60\na"]))
def test_junk_gives_a_scenario_or_an_input_error(write, junk, start):
    try:
        found = jotrd.import_links(write("l.csv", start + junk), base_station="B", **RECEIVED)
    except jotrd.InputError as error:
        found = str(error)
    assert isinstance(found, jotrd.Scenario) or "l.csv: " in found


@pytest.mark.parametrize(
    ("repeats", "milliwatts"), [("mean", 37e-8), ("median", 10e-8), ("p25", 5.5e-8)]
)
def test_a_k7_trace_merges_repeats_in_linear_power(write, repeats, milliwatts):
    rows = "".join(f"2018-01-11T16:32:22.0,0,1,11,{level},1.0,100\n" for level in (-60, -80, -70))
    text = '{"channels": [11, 12], "location": "lab"}\n'
    text += "datetime,src,dst,channel,mean_rssi,pdr,tx_count\n"
    path = write("t.k7.gz", gzip.compress((text + rows).encode()))
    scenario = imported(path, [0, 1], repeats=repeats, tx_power_dbm=0)
    assert scenario.bs_gain[0] == pytest.approx(milliwatts, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("header", "value", "options"),
    [
        ("Gain (dB)", -60, {}),
        ("path loss", 60, {}),
        ("gain", 1e-6, {}),
        ("value", 60, {"values": "loss-db"}),
        ("value", -50, {"tx_power_dbm": 10}),
        ("tx_power_dbm,rssi", "10,-50", {}),
        ("rssi,rssi_std", "-50,2", {"tx_power_dbm": 10, "value_column": "RSSI"}),
    ],
)
def test_each_kind_of_value(write, header, value, options):
    path = write("l.csv", f"src,dst,{header}\nB,a,{value}\n")
    scenario = jotrd.import_links(path, base_station="B", noise_dbm=-100, **options)
    assert scenario.bs_gain[0] == pytest.approx(1e-6)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


TX = ["--tx-power-dbm", "0"]


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (LIST.replace("rssi", "value"), [], "does not say what its values are"),
        (LIST, [], "--tx-power-dbm is needed"),
        (LIST.replace("rssi", "loss_db"), TX, "the header says path loss"),
        (LIST + "a,b,127\n", TX, "line 6, link a to b: 127 is not plausible"),
        (LIST + "a,b,-999\n", TX, "--missing=-999"),
        (LIST + "a,b,0\n", ["--tx-power-dbm", "20"], "0 is not plausible"),
        ("src,dst,loss_db\nB,a,1e-7\n", [], "--values gain"),
        (LIST + "a,c,-50\n", TX, "does not reach device c; leave them out"),
        (LIST + "a,c,-50\n", [*TX, "--floor", "95"], "--floor: 95 is not plausible"),
        (LIST, [*TX, "--devices", "a,z"], "unknown device 'z'"),
        (LIST, [*TX, "--devices", "a,B"], "is the base station"),
        (LIST, [*TX, "--repeats", "max"], "--repeats"),
        (LIST.replace("src", "one"), TX, "--source-column"),
        ("src,dst,rssi_a,rssi_b\nB,a,-1,-2\n", TX, "--value-column"),
        (",B,a,b\nB,,-60,-61\na,-60,,-40\n", TX, "columns with no row: 'b'"),
        (",B,a,b\nB,-60,-61\na,-60,-40\nb,-61,-41\n", TX, "line 2: 2 values for 3 columns"),
        ("x B a b\nB -60 -61\na -60 -40\nb -61 -41\n", TX, "line the columns up"),
        ("xxx aaa bbb ccc\naaa -60 -61\nbbb -62 -40\nccc -63 -41\n", TX, "2 values for 3"),
        (",# a,# b\n# a,,-50\n# b,-51,\n", TX, "line 1: every row under it is a # comment"),
        (npy(np.zeros((2, 3))), TX, "square"),
        (npy(np.ones((2, 2), complex)), TX, "abs(h)^2"),
        (npy(np.ones((2, 2), object)), TX, "real numbers"),
        (npy(np.ones((9, 9)))[:-8], TX, "cut short"),
        (npy(np.ones((2, 2))).replace(b"(2, 2), }" + b" " * 8, b"(99999, 99999), }"), TX, "limit"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_what_is_refused(refused, write, tmp_path, content, flags, message):
    options = ["--base-station", "B", "--noise-dbm", "-100", "-o", "out.toml"]
    assert message in refused("import", write("links", content), *options, *flags)
    assert not (tmp_path / "out.toml").exists()


def test_the_ways_out_for_an_unreached_device(write):
    path, options = write("l.csv", LIST + "a,c,-50\n"), {"base_station": "B", **RECEIVED}
    dropped = jotrd.import_links(path, drop_unreached=True, **options)
    assert dropped.name == ("a", "b")
    assert dropped.worst_d2d_gain.all()
    floored = jotrd.import_links(path, floor=-97, **options)
    assert floored.bs_gain[2] == pytest.approx(1e-10, rel=1e-6, abs=0)
    assert list(floored.worst_d2d_gain > 0) == [True, False, False]


def test_from_a_survey_to_a_plan(cli):
    flags = ["--base-station", "mast", *TX, "--noise-dbm", "-100", "--missing", "127"]
    done = cli("import", EXAMPLES / "survey.csv", *flags, "-o", "group.toml")
    assert "they cannot relay: cellar." in done.out
    assert "device hall" in cli("solve", "group.toml").out


MEASURED = ROOT.parent / "shared" / "measured"


@pytest.mark.slow
@pytest.mark.skipif(not MEASURED.is_dir(), reason="others' measured data is not in the project")
@pytest.mark.parametrize(
    ("name", "station", "devices", "optimum", "broadcast"),
    [
        ("link_matrix_2026-04-07", 1, "2-11,23,24", 0.1334701598, 0.1828834363),
        ("link_matrix_2026-03-23", 1, "2-8", 0.1234525124, 0.1944079691),
        ("grenoble.k7.gz", 0, "7,12,18,20,28,35,37,42,48,49", 0.2110653409, 0.2110653409),
    ],
)
def test_published_surveys(name, station, devices, optimum, broadcast):
    scenario = jotrd.import_links(
        MEASURED / name, base_station=station, devices=devices, tx_power_dbm=0, noise_dbm=-100
    )
    costs = [
        r.cost for r in jotrd.compare(scenario, ["exact", "pyomo-grid", "cvxpy-grid", "bs-only"])
    ]
    assert costs == pytest.approx([optimum] * 3 + [broadcast], rel=1e-8)
