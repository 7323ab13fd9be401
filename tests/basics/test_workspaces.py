"""Values on their way to MATLAB and back, and picking them from a saved workspace."""

import io

import numpy as np
import pytest
import scipy.io

from jotrd import InputError
from jotrd.basics.matlab_values import mat_bytes
from jotrd.basics.workspaces import load_workspace, picked


def test_matlab_gets_columns_of_doubles():
    held = scipy.io.loadmat(io.BytesIO(mat_bytes({"K": 3, "users": np.arange(3), "none": None})))
    assert [held[name].shape for name in ("K", "users", "none")] == [(1, 1), (3, 1), (0, 0)]
    assert held["K"].dtype == held["users"].dtype == float


def test_values_come_back_as_they_went(write):
    values = {
        "number": 0.1,
        "flag": True,
        "H": np.array([[1j, 2], [3, 4]]),
        "cube": np.arange(8.0).reshape(2, 2, 2),
        "text": "caf\u00e9",
        "names": ["a", "long"],
        "struct": {"v": np.array([1.0, 2.0]), "inner": {"x" * 63: 1.0}},
        "structs": [{"x": 1.0}, {"x": np.array([2.0, 3.0])}],
    }
    np.testing.assert_equal(dict(load_workspace(write("a.mat", mat_bytes(values)))), values)


@pytest.mark.parametrize("name", ["_x", "a b", "x" * 64])
def test_a_name_that_matlab_cannot_hold_is_refused(name):
    with pytest.raises(InputError, match="MATLAB cannot hold the name"):
        mat_bytes({"cases": [{name: 1}]})


def test_a_variable_that_is_not_asked_for_is_never_read(tmp_path):
    np.savez(tmp_path / "a.npz", x=2.0, pickled=np.array([None]))
    workspace = load_workspace(tmp_path / "a.npz")
    assert picked(workspace, ["x", "y"]) == {"x": 2.0}
    with pytest.raises(InputError, match="key 'pickled': expected a number"):
        workspace["pickled"]


def test_a_struct_counts_only_if_it_is_needed(write):
    held = {
        "x": 1.0,
        "old": {"x": 5.0},
        "run": {"best": {"x": 1.0, "y": 2.0}},
        "b": {"x": 0, "z": 3},
    }
    workspace = load_workspace(write("a.mat", mat_bytes(held)))
    assert picked(workspace, ["x", "y", "w"]) == {"x": 1.0, "y": 2.0}
    with pytest.raises(InputError, match=r"x and b\.x differ"):
        picked(workspace, ["x", "z"])
