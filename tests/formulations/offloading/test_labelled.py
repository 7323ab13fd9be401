import pickle

import numpy as np
import pandas as pd
import pytest

from jotrd import Batch, InputError, Scenario
from jotrd.formulations.offloading.scenarios.labelled import per_device

NAMES = ("a", "b", "c")


@pytest.mark.parametrize(
    "value",
    [
        [1, 2, 3],
        np.ma.array([1, 2, 3], mask=False),
        {"c": 3, "a": 1, "b": 2},
        pd.Series({"c": 3, "a": 1, "b": 2}),
        pd.Series([1, 2, 3]),
        pd.Series([1, 2, 3], index=[0, 4, 7]),
    ],
)
def test_values_come_in_the_order_of_the_names(value):
    assert per_device("relay_s", value, NAMES).tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), r"the entry at \[1\] is masked"),
        ([1, 2, np.ma.masked], r"the entry at \[2\] is masked"),
        ({"a": 1, "b": 2}, "it has no value for device 'c'"),
        (pd.Series({"a": 1, "b": 2, "x": 3}), "its label 'x' is not one of the devices"),
        (pd.Series([1, 2, 3, 4], index=list("abca")), "it has the label 'a' more than once"),
        (pd.Series([3, 1, 2]).sort_values(), "its label '1' is not one"),
        ([1, [2, 3]], "its rows have unequal lengths"),
    ],
)
def test_what_cannot_be_aligned_is_refused(value, cause):
    with pytest.raises(InputError, match=f"relay_s: {cause}"):
        per_device("relay_s", value, NAMES)


FRAME = pd.DataFrame(
    {"bs_gain": [5e-5, 2e-6, 1e-6], "worst_d2d_gain": [8e-4, 1e-3, 2e-4], "weight": [3, 1, 2]},
    index=list(NAMES),
)
MATRIX = pd.DataFrame(
    [[0, 8e-4, 9e-4], [1e-3, 0, 2e-3], [3e-4, 2e-4, 0]], index=FRAME.index, columns=FRAME.index
)


def plain(frame, **more):
    return Scenario(**{key: frame[key].to_numpy() for key in frame}, noise_w=1e-6, **more)


def test_series_follow_the_names_or_else_the_gains():
    mixed = dict(FRAME) | {"weight": FRAME.weight[::-1]}
    assert Scenario(**mixed, noise_w=1e-6) == plain(FRAME)
    assert Scenario(**mixed, noise_w=1e-6, name=list("cab")) == plain(
        FRAME.loc[list("cab")], name=list("cab")
    )
    with pytest.raises(InputError, match=r"devices\.bs_gain: its label 'a' is not one"):
        Scenario(**FRAME, noise_w=1e-6, name=list("xyz"))


@pytest.mark.parametrize("index", [NAMES, [0, 1, 2], [0, 2, 5], [2, 0, 1], [0, 1, 0]])
@pytest.mark.parametrize("named", [None, list, pd.Series])
def test_the_columns_of_one_frame_are_read_in_its_order(index, named):
    frame = FRAME.set_axis(list(index))
    names = named and (pd.Series(NAMES, frame.index) if named is pd.Series else NAMES)
    scenario = Scenario(**frame, noise_w=1e-6, name=names)
    assert scenario == plain(frame, name=named and NAMES)
    scenario = pickle.loads(pickle.dumps(scenario))
    assert scenario.replace(weight=frame.weight) == scenario
    assert per_device("relay_s", frame.weight, scenario.name).tolist() == [3, 1, 2]


def test_replace_aligns_or_refuses():
    scenario = Scenario(**FRAME, noise_w=1e-6)
    assert scenario.replace(weight=FRAME.weight.sort_values()) == scenario
    with pytest.raises(InputError, match="to_numpy"):
        plain(FRAME).replace(weight=FRAME.weight)


def test_a_sorted_column_beside_an_unsorted_one_is_refused():
    frame = FRAME.reset_index(drop=True)
    with pytest.raises(InputError, match=r"devices\.weight: it is labelled 1, 2, 0"):
        Scenario(**dict(frame) | {"weight": frame.weight.sort_values()}, noise_w=1e-6)


def test_a_label_that_is_a_default_name_stays_with_its_device():
    assert Scenario(**FRAME.set_axis([3, 1, 2]), noise_w=1e-6).name == ("3", "1", "2")


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX.loc[list("cab"), list("bca")],
        MATRIX.loc[list("cab"), list("cab")].reset_index(drop=True),
        [row[::-1] for _, row in MATRIX.iterrows()],
        np.ma.masked_equal(MATRIX.to_numpy(), 0),
    ],
)
def test_a_matrix_is_aligned_and_its_diagonal_may_be_masked(matrix):
    scenario = Scenario(bs_gain=FRAME.bs_gain, d2d_gain=matrix, weight=FRAME.weight, noise_w=1e-6)
    assert scenario == plain(FRAME)


def test_a_batch_is_aligned_along_both_axes():
    gains = pd.DataFrame([FRAME.bs_gain, 2 * FRAME.bs_gain], index=["day", "night"])
    noise = pd.Series({"night": 2e-6, "day": 1e-6})
    batch = Batch(bs_gain=gains, worst_d2d_gain=gains.iloc[::-1, ::-1], noise_w=noise)
    assert np.array_equal(batch.worst_d2d_gain, gains)
    assert batch.noise_w.tolist() == [1e-6, 2e-6]
    assert batch.replace(weight=noise.to_frame("w")).weight[:, 0].tolist() == [1e-6, 2e-6]
    titled = Batch(
        bs_gain=gains.add_prefix("bs_"), worst_d2d_gain=gains.add_prefix("d2d_"), noise_w=1
    )
    assert np.array_equal(titled.worst_d2d_gain, gains)
    with pytest.raises(InputError, match="its label 'dusk' is not one of the scenarios"):
        batch.replace(noise_w=noise.rename({"day": "dusk"}))


def test_masked_entries_are_refused():
    row = np.ma.array([1e-5, 2e-5], mask=[0, 1])
    for gains in (np.ma.stack([row.data, row]), [row.data, row], [[1, 1], list(row)]):
        with pytest.raises(InputError, match=r"bs_gain: the entry at \[1, 1\] is masked"):
            Batch(bs_gain=gains, worst_d2d_gain=1e-3, noise_w=1e-6)
    with pytest.raises(InputError, match="deadline_s: it is masked"):
        plain(FRAME).replace(deadline_s=np.ma.masked)
