"""Arrays in .npy, .npz and .mat files, and in memory."""

import io
import struct

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import jotrd
from jotrd.basics import file_text
from jotrd.basics.tables import matlab


def npz(**arrays):
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def mat(**arrays):
    file = io.BytesIO()
    scipy.io.savemat(file, arrays, do_compression=True)
    return file.getvalue()


def linear(gain_db):
    return np.nan_to_num(10 ** (gain_db / 10))


CONTAINERS = pytest.mark.parametrize(("pack", "first"), [(npz, 0), (mat, 1), (dict, 0)])


@CONTAINERS
@pytest.mark.parametrize("axis", [0, 2])
@pytest.mark.parametrize("repeats", [1, 2, 4, 7])
def test_a_third_axis_of_complex_repeats(read, gains_db, check, pack, first, axis, repeats):
    fading = np.arange(1, repeats + 1) / (repeats + 1) * 2  # Its mean is 1.
    slices = [np.sqrt(linear(gains_db(4)) * f) * np.exp(1j * f) for f in fading]
    check(read(pack(H=np.stack(slices, axis)), base_station=first), gains_db(4))


def test_a_cube_that_cannot_show_its_axes_is_queried(read, warned):
    read(np.full((3, 3, 3), 1e-6), base_station=0, values="gain")
    assert "All three axes" in warned()


@CONTAINERS
@pytest.mark.parametrize("shape", [(-1,), (-1, 1), (1, -1)])
@pytest.mark.parametrize("rows", ["transmit", "receive"])
def test_a_vector_beside_a_matrix(read, warned, gains_db, check, pack, first, shape, rows):
    gain = linear(gains_db(5))
    peers = gain[1:, 1:].T if rows == "receive" else gain[1:, 1:]
    source = pack(G=peers, h=gain[0, 1:].reshape(shape), noise=1e-9)
    found = read(source, bs_variable="h", values="gain", rows=rows)
    check(found, gains_db(5))
    assert (found.name[0], warned()) == (str(first), "")
    read(source, base_station=1, values="gain")
    assert "'h'" in warned()
    assert "--bs-variable" in warned()


@CONTAINERS
@pytest.mark.parametrize("repeats", [2, 3])
def test_a_vector_with_repeats(read, gains_db, check, pack, first, repeats):
    gain = np.stack([linear(gains_db(4))] * repeats, -first)
    vector, peers = (gain[0, 1:], gain[1:, 1:]) if first else (gain[:, 0, 1:], gain[:, 1:, 1:])
    check(read(pack(h=vector, gain=peers), bs_variable="h"), gains_db(4))


def test_fields_of_a_struct(read, gains_db, check):
    matrix = gains_db(4)
    net = {"name": "lab", "bs": matrix[0, 1:], "d2d": {"gain_db": matrix[1:, 1:]}}
    for variable in (None, "net.d2d.gain_db", "net.d2d"):
        check(read(mat(net=net), variable=variable, bs_variable="net.bs"), matrix)


def matlab_object():
    """A variable of class 17, as MATLAB stores a string, a table or a datetime."""

    def element(kind, payload):
        return struct.pack("<II", kind, len(payload)) + payload + bytes(-len(payload) % 8)

    def array(flags, *parts):
        return element(14, element(6, struct.pack("<II", flags, 0)) + b"".join(parts))

    handle = array(13, element(5, struct.pack("<ii", 1, 1)), element(1, b""), element(6, bytes(4)))
    return array(17, *(element(1, word) for word in (b"when", b"MCOS", b"datetime")), handle)


def test_a_matlab_object_is_passed_over(read, caplog, gains_db, check):
    data = mat(gain_db=gains_db(4))
    for content in (data + matlab_object(), data[:128] + matlab_object() + data[128:]):
        check(read(content, base_station=1), gains_db(4))
        assert "a MATLAB object" in caplog.text


def test_the_only_plain_matrix_is_taken_and_the_others_are_named(read, warned, gains_db, check):
    source = mat(gain_db=gains_db(4), fading=np.ones((4, 4, 9)), old={"gain": np.eye(4)})
    check(read(source, base_station=1), gains_db(4))
    assert "'fading' (4 by 4 by 9), 'old.gain' (4 by 4)" in warned()


def test_arrays_in_memory(read, gains_db, check):
    matrix = gains_db(4)
    matrix[2, 3] = np.nan
    masked = np.ma.masked_equal(np.nan_to_num(matrix, nan=-1), -1)
    rows = np.array([[i, j, value] for (i, j), value in np.ndenumerate(matrix)])
    sparse = scipy.sparse.csr_array(np.nan_to_num(matrix))
    for source in (masked, masked.tolist(), sparse, rows, matrix):
        check(read(source, base_station=0, values="gain-db"), matrix)
    filled = np.full((2, 2), -60.0)
    read(filled, base_station=0, values="gain-db")
    assert (filled == -60).all()


EYE = np.full((3, 3), 1e-6)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (mat(a=EYE, b=EYE, c=np.ones((2, 5)), d="text"), {}, "--variable from a, b$"),
        (mat(a=EYE, c=np.ones((2, 5))), {"variable": "c"}, "'c' is 2 by 5; choose from a$"),
        (mat(net={"a": EYE, "b": EYE}), {"variable": "net"}, "net.a, net.b$"),
        (mat(c=np.ones((2, 3, 4)), d="text"), {}, r"no square array, but c \(2 by 3 by 4\), d"),
        (mat(a=EYE)[:-9], {}, "damaged or cut short"),
        (npz(a=EYE)[:-30], {"name": "a.npz"}, "damaged or cut short"),
        (npz(a=np.ones((3, 3), object)), {}, "an array of object"),
        (npz(H=EYE * 1j), {"values": "gain-db"}, "cannot be gain in dB"),
        (npz(G=EYE, h=EYE[0]), {"bs_variable": "h"}, "give only one"),
        (npz(G=EYE, h=EYE[0]), {"base_station": None}, "give --bs-variable, from h"),
        (npz(G=EYE, h=EYE[0], x=[1, 2]), {"base_station": None, "bs_variable": "x"}, "from h$"),
        (npz(gain=EYE, gain_db=EYE[0]), {"base_station": None, "bs_variable": "gain_db"}, "unit"),
        ({1, 2}, {}, "a set that is not an array"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_refused(read, source, options, message):
    with pytest.raises(jotrd.InputError, match=message):
        read(source, **{"base_station": 1, **options})


@pytest.mark.parametrize("pack", [npz, mat])
def test_the_limits_hold_before_an_array_is_loaded(read, monkeypatch, pack):
    source = pack(gain=np.zeros((3, 3, 1000)))
    monkeypatch.setattr(np.lib.format, "read_array", None)
    monkeypatch.setattr(scipy.io, "loadmat", None)
    for limit in ("MAX_STORED_VALUES", "MAX_UNPACKED_BYTES"):
        with monkeypatch.context() as patch:
            patch.setattr(file_text, limit, 8999)
            with pytest.raises(jotrd.InputError, match="over the limit"):
                read(source, base_station=1)


def test_a_struct_over_the_limit_is_not_loaded(read, caplog, monkeypatch, gains_db, check):
    monkeypatch.setattr(matlab, "MAX_UNPACKED_BYTES", 5000)
    source = mat(log={"samples": np.zeros(9000)}, gain_db=gains_db(3))
    check(read(source, base_station=1), gains_db(3))
    assert "'log' (a MATLAB struct over the limit" in caplog.text


@pytest.mark.parametrize("axis", [0, -1])
def test_a_vector_with_as_many_repeats_as_devices_lies_as_the_matrix(read, gains_db, check, axis):
    matrix = gains_db(4)
    held = {"b": np.stack([matrix[0, 1:]] * 3, axis), "d": np.stack([matrix[1:, 1:]] * 3, axis)}
    check(read(held, bs_variable="b", values="gain-db"), matrix)


def test_arrays_that_could_change_the_answer_are_queried(read, warned, gains_db):
    read({"b": np.full(3, 1e-4j), "d": np.full((3, 3), 1e-3)}, bs_variable="b")
    assert "Only one array is complex" in warned()
    read({"rssi": gains_db(3), "tx_power": 14}, base_station=0, tx_power_dbm=0)
    assert "overrides the file's 'tx_power'" in warned()
