"""A model's data as people save them: other variables, other types and other shapes."""

import gzip
import pickle
import tomllib
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import jotrd
from jotrd.comparisons.problems.choosing import problem_of
from tests.helpers.support import DATA

SAMPLES = DATA / "matlab-files"
ROW = {"gain": [1e-10, 2e-11, 5e-13], "weight": [1.0, 1.0, 1.0], "bandwidth_hz": 180e3}
ROW |= {"noise_w": 1e-13, "total_power_w": 1.0}


def model_of(examples, build=lambda data: None):
    return jotrd.Model(SimpleNamespace(random_data=lambda _, n: examples(n), cvxpy_model=build))


@pytest.fixture
def loaded(tmp_path):
    def run(values, model, name="a.mat"):
        path = tmp_path / name
        if path.suffix == ".mat":
            scipy.io.savemat(path, values)
        elif path.suffix == ".npz":
            np.savez(path, **values)
        else:
            jotrd.save(values, path)
        return jotrd.load(path, model=model)

    return run


@pytest.mark.parametrize(
    ("file", "model", "optimum"),
    [
        *((f"{name}.mat", None, 2877726.742) for name in ("row", "one_one_n", "with_text")),
        ("struct_plus.mat", None, 2877726.742),
        ("one_user.mat", None, 1794100.7),
        ("whole_numbers.json", "whole_numbers.py", 0.0343),
        ("mat_count.mat", "mat_count.py", 0.75),
    ],
)
def test_the_samples_have_their_optima(file, model, optimum):
    model = SAMPLES / model if model else "water-filling"
    solution = jotrd.solve(jotrd.load(SAMPLES / file, model=model), model=model)
    assert solution.objective == pytest.approx(optimum, rel=1e-7)


@pytest.mark.parametrize("name", ["a.mat", "a.npz"])
def test_unused_variables_do_not_matter(loaded, name, caplog):
    others = {"power_w": [0.0, -1.0], "gap": np.nan, "note": "run 3", "old": {"gain": 1.0}}
    data = loaded(others | ROW, "water-filling", name)
    np.testing.assert_equal(data, {key: np.array(value) for key, value in ROW.items()})
    assert not caplog.text


@pytest.mark.parametrize(
    ("build", "kept"),
    [
        (lambda data: data["a"], {"a"}),
        (lambda data: data.get("cap"), {"a", "cap"}),
        (lambda data: "cap" in data and data["deep"], {"a", "cap", "deep"}),
        (lambda data: {"cap": 9} | data, {"a", "cap", "unused"}),
        (lambda data: SimpleNamespace(**data).cap, {"a", "cap", "unused"}),
        (lambda data: (lambda a: a)(**data), {"a"}),
    ],
)
def test_a_key_that_only_the_model_reads_is_kept(loaded, build, kept):
    values = {"a": 1.0, "cap": 2.0, "unused": 3.0, "note": "text", "inner": {"deep": 4.0}}
    assert loaded(values, model_of(lambda _: {"a": 1.0}, build)).keys() == kept


def test_a_bad_value_is_refused_if_the_model_reads_it(loaded):
    model = model_of(lambda _: {"a": 1.0}, lambda data: data.get("cap"))
    with pytest.raises(jotrd.InputError, match=r"a\.mat: key 'cap': .*NaN"):
        loaded({"a": 1.0, "cap": np.nan}, model)


@pytest.mark.parametrize("values", [{"b": 1.0}, {"c": {}}])
def test_a_missing_key_is_refused_if_the_model_needs_it(loaded, values):
    model = model_of(lambda _: {"a": 1.0, "b": 1.0, "spare": 1.0}, lambda data: data["a"])
    with pytest.raises(jotrd.InputError, match=r"a\.mat: it has no a, .* it holds [bc]"):
        loaded(values, model)
    assert loaded({"a": 2.0}, model) == {"a": 2.0}


@pytest.mark.parametrize(
    ("example", "saved", "expected"),
    [
        (3, 2.0, 2),
        (3, 2.5, 2.5),
        (0.5, np.int32(2), 2.0),
        (True, 1.0, True),
        (1j, 2.0, 2 + 0j),
        ([1, 2], [0.0, 3.0], [0, 3]),
        ([1, 2], [1e8, 6e8], [1e8, 6e8]),
        ([True, False], [0.0, 1.0], [False, True]),
        ([0.5, 0.5], scipy.sparse.csc_matrix([[0.0, 2.0]]), [0.0, 2.0]),
        ([0.5, 0.5], 2.0, [2.0]),
        ([0.5, 0.5], np.empty((0, 0)), np.empty(0)),
        (np.eye(2), [[1.0, 2.0]], [[1.0, 2.0]]),
        (np.eye(2), [[1.0], [2.0]], [[1.0], [2.0]]),
        (np.eye(2), 2.0, [[2.0]]),
        (np.eye(2), np.ones((1, 2, 3)), np.ones((2, 3))),
        (np.ones((2, 2, 2)), np.ones((2, 3)), np.ones((2, 3, 1))),
    ],
)
def test_a_value_takes_the_form_of_the_example(loaded, example, saved, expected):
    found = loaded({"x": saved}, model_of(lambda _: {"x": example}))["x"]
    np.testing.assert_array_equal(found, expected, strict=True)
    assert isinstance(found, np.ndarray) == (np.ndim(expected) > 0)


@pytest.mark.parametrize("name", ["a.mat", "a.npz", "a.json"])
def test_one_number_beside_longer_vectors_stays_a_number(loaded, name):
    model = model_of(lambda n: {"H": np.ones((n, 4)), "weight": np.ones(n)})
    assert np.shape(loaded({"H": np.ones((1, 4)), "weight": 2.0}, model, name)["weight"]) == (1,)
    assert np.shape(loaded({"H": np.ones((3, 4)), "weight": 2.0}, model, name)["weight"]) == ()


def test_whole_numbers_from_python_and_from_a_sweep_become_floats():
    model = SAMPLES / "whole_numbers.py"
    data = {"cycles": [100_000_000, 600_000_000]}
    assert jotrd.solve(data, model=model).objective == pytest.approx(0.0343, rel=1e-7)
    assert problem_of(model).instances.replace({}, data)["cycles"].dtype == float


def test_a_text_file_keeps_the_floats_that_it_states(loaded):
    assert type(loaded({"K": 2.0}, model_of(lambda n: {"K": n}), "a.toml")["K"]) is float


@pytest.mark.parametrize(
    ("name", "content", "advice"),
    [
        ("a.mat", (SAMPLES / "octave_default.mat").read_bytes(), "Octave's text format"),
        ("a.mat", gzip.compress(b"# name: gain\n# type: scalar\n1\n"), "Octave's text format"),
        ("a.mat", b"Octave-1-L\0\4\0\0\0gain", "Octave's binary format"),
        ("a.mat", b"MATLAB 7.3 MAT-file".ljust(512, b"\0"), "v7.3"),
        ("a.mat", b"\x89HDF\r\n\x1a\n\0", "HDF5"),
        ("a.mat", b" 1.0e+00 2.0e+00\n", "a text file"),
        ("a.mat", b"MATLAB 5.0\0", "damaged"),
        ("data", (SAMPLES / "octave_default.mat").read_bytes(), "read from"),
        ("a.npz", pickle.dumps({}), "pickle"),
        ("data.npy", b"\x93NUMPY\1\0", "read from"),
    ],
    ids=range(10),
)
def test_another_format_is_refused_with_the_command_that_works(write, name, content, advice):
    with pytest.raises(jotrd.InputError, match=advice) as refusal:
        jotrd.load(write(name, content), model="water-filling")
    stem = name.partition(".")[0]
    is_numpy = ".np" in name
    command = f"numpy.savez('{stem}.npz', **data)" if is_numpy else f"save('{stem}.mat', '-v7')"
    assert command in str(refusal.value)


def test_data_that_is_valid_rejects_get_one_warning(loaded, caplog):
    values, warning = ROW | {"weight": [1.0, 0.0, 1.0]}, "is_valid in water-filling rejects"
    jotrd.solve(loaded(values, "water-filling", "a.toml"), model="water-filling")
    assert f"a.toml: {warning}" in caplog.text
    assert caplog.text.count(warning) == 1
    jotrd.solve(values, model="water-filling")
    assert caplog.text.count(warning) == 2


def test_a_study_identifies_a_workspace_by_all_that_release_0_3_read(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"a": 2, "s": {"b": 3.0}, "c": np.ones((1, 1, 2))})
    text = problem_of(model_of(lambda _: {"a": 1.0})).instances.file_as_toml(tmp_path / "a.mat")
    assert tomllib.loads(text)["data"] == {"a": 2, "s.b": 3.0, "c": [[[1.0, 1.0]]]}
    assert "a = 2\n" in text
