"""The data of a user's own problem: checking, reading and writing."""

import gzip
import struct

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from jotrd import InputError
from jotrd.basics.data_files import checked_data, data_to_toml, load_data, save_data
from jotrd.basics.limits import MAX_DATA_KEYS, MAX_DATA_VALUES

RNG = np.random.default_rng(0)
EVERY_KIND = {
    "H": RNG.normal(size=(2, 3)) + 1j * RNG.normal(size=(2, 3)),
    "h": np.array([complex(-0.0, np.inf), complex(1, -0.0)]),
    "phase": 1j,
    "format": 7,
    "data": np.array([1e-300, 2.0, -np.inf]),
    "cube": RNG.random((2, 1, 2)),
    "whole float": 1e22,
    "users": np.arange(3),
    "is_on": np.array([[True, False]]),
    "flag": False,
    "nobody": np.empty((0, 3), dtype=int),
    ' a.b "c" = \u03b1\n': 0.1,
    "": 1,
}


def assert_identical(found, expected):
    assert list(found) == list(expected)
    for key, value in expected.items():
        assert type(found[key]) is type(value), key
        assert np.asarray(found[key]).dtype == np.asarray(value).dtype, key
        assert np.shape(found[key]) == np.shape(value), key
        assert np.asarray(found[key]).tobytes() == np.asarray(value).tobytes(), key


@pytest.mark.parametrize("name", ["case.toml", "case.json"])
@pytest.mark.parametrize("data", [EVERY_KIND, {"real": 1.0, "imag": 2.0}])
def test_saved_data_load_with_the_same_bits_and_types(tmp_path, name, data):
    save_data(data, tmp_path / name, "two\nlines")
    assert_identical(load_data(tmp_path / name), data)


def test_a_saved_file_has_a_version_and_shows_a_matrix_row_by_row():
    text = data_to_toml({"G": [[1.0, 2e-12], [3.0, 4.0]]}, "A note.")
    assert text == "# A note.\nformat = 1\n\n[data]\nG = [\n    [1.0, 2e-12],\n    [3.0, 4.0],\n]\n"


def test_checked_values_are_wide_read_only_copies():
    gain = np.array([1.0, 2.0])
    given = {"g": gain, "n": np.uint8([200]), "x": np.float32(0.5), "big": [1, 2**63, 10**30]}
    data = checked_data(given | {"sparse": scipy.sparse.eye(2), "past": 2**63})
    gain[0] = 5
    expected = {"g": np.array([1.0, 2.0]), "n": np.array([200]), "x": 0.5}
    expected |= {"big": np.array([1, 2.0**63, 1e30]), "sparse": np.eye(2), "past": 2.0**63}
    assert_identical(data, expected)
    assert not data["g"].flags.writeable


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.nan, "the value is not a number"),
        ([[1, 2], [np.nan, 3]], r"entry at \[1, 0\] is not a number"),
        (complex(1, np.nan), "not a number"),
        ("3", "found '3'"),
        ([1, "x"], "found"),
        ([1, None], "found"),
        ({"a": 1}, "found"),
        ([[1], [2, 3]], "unequal lengths"),
        (np.ma.masked_equal([1, 2], 2), "masked"),
        (10**400, "too large"),
        (np.broadcast_to(1.0, 10**12), "over the limit"),
        (np.broadcast_to(1j, MAX_DATA_VALUES // 2 + 1), "over the limit"),
        (scipy.sparse.coo_matrix((10**6, 10**6)), "over the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_a_bad_value_is_refused_by_its_key(value, cause):
    with pytest.raises(InputError, match=f"key 'Gain': .*{cause}"):
        checked_data({"good": 1, "Gain": value})


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([1, 2], "must be a dict"),
        ({1: 2}, "must be text"),
        (dict.fromkeys(map(str, range(MAX_DATA_KEYS + 1)), 1), "1,001 keys"),
    ],
)
def test_data_must_be_a_small_dict_with_text_keys(data, cause):
    with pytest.raises(InputError, match=cause):
        checked_data(data)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.toml", b"format = 9\nP = [1.5, 2]\np = true\n"),
        ("a.TOML", "format = 9\r\nP = [1.5, 2]\r\np = true".encode("utf-16")),
        ("a.json.gz", gzip.compress(b'{"format": 9, "P": [1.5, 2], "p": true}')),
    ],
    ids=["toml", "windows", "json"],
)
def test_a_flat_file_needs_no_version(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert_identical(load_data(tmp_path / name), {"format": 9, "P": np.array([1.5, 2]), "p": True})


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.toml", "format = 2\n[data]\nx = 1", "format 2 is newer"),
        ("a.toml", "format = 1\ny = 2\n[data]\nx = 1", "key 'y': it belongs in the table"),
        ("a.toml", "[devices]\nx = 1", "key 'devices': .* found a table"),
        ("a.toml", "h = {real = [1, 2], imag = [1]}", "key 'h': 'real' has shape"),
        ("a.toml", "h = {shape = [2], dtype = 'float64'}", "key 'h': .* found a table"),
        ("a.toml", "h = {shape = [0], dtype = 'odd'}", "key 'h': .* an empty array"),
        ("a.toml", "day = 2020-01-01", "key 'day': expected a number"),
        ("a.json", '{"x": 1, "x": 2}', "'x' is given twice"),
        ("a.json", '{"x": [1, null]}', "key 'x': expected a number"),
        ("a.csv", "x\n1", "read from a .toml"),
        ("a.npz", "PK\3\4\0", "the .npz file is damaged"),
        ("a.mat", "MATLAB 7.3 MAT-file", "this is MATLAB's v7.3"),
    ],
)
def test_a_bad_file_is_refused_with_its_name(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        load_data(tmp_path / name)


def test_a_file_over_the_limit_is_refused_before_it_is_parsed(tmp_path):
    (tmp_path / "a.toml").write_text("not TOML [" + "1," * (MAX_DATA_VALUES + 2))
    np.savez_compressed(tmp_path / "a.npz", x=np.zeros(MAX_DATA_VALUES + 1, dtype=bool))
    for name in ("a.toml", "a.npz"):
        with pytest.raises(InputError, match="over the limit"):
            load_data(tmp_path / name)


def test_an_npz_file_keeps_its_shapes_and_types(tmp_path):
    data = {key: EVERY_KIND[key] for key in ("H", "format", "is_on", "users", "flag")}
    np.savez(tmp_path / "a.npz", **data)
    assert_identical(load_data(tmp_path / "a.npz"), data)


@pytest.mark.parametrize("orientation", ["row", "column"])
def test_matlab_scalars_and_vectors_lose_their_extra_axes(tmp_path, orientation):
    data = {"H": EVERY_KIND["H"], "P": 2.0, "on": np.array([True, False]), "k": np.arange(3)}
    scipy.io.savemat(tmp_path / "a.mat", data, oned_as=orientation)
    assert_identical(load_data(tmp_path / "a.mat"), data)


def test_the_fields_of_a_lone_matlab_struct_are_the_data(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"case": {"P": np.uint8(2), "g": [1.0, 2.0]}})
    assert_identical(load_data(tmp_path / "a.mat"), {"P": 2.0, "g": np.array([1.0, 2.0])})


def test_whole_doubles_that_matlab_stored_as_bytes_are_floats(tmp_path):
    path = tmp_path / "a.mat"
    scipy.io.savemat(path, {"P": np.uint8([200, 100])})
    as_uint8, as_double = (struct.pack("=III", 6, 8, matlab_class) for matlab_class in (9, 6))
    path.write_bytes(path.read_bytes().replace(as_uint8, as_double))
    assert_identical(load_data(path), {"P": np.array([200.0, 100.0])})


def test_text_and_objects_in_binary_files_are_refused_by_key(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"P": 1.0, "note": "text"})
    np.savez(tmp_path / "a.npz", note=np.array([None]))
    for name in ("a.mat", "a.npz"):
        with pytest.raises(InputError, match="key 'note': expected a number"):
            load_data(tmp_path / name)


def test_data_are_not_saved_under_the_suffix_of_another_format(tmp_path):
    with pytest.raises(InputError, match="written as"):
        save_data({"x": 1}, tmp_path / "a.mat")
