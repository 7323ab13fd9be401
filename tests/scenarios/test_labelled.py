import numpy as np
import pandas as pd
import pytest

from jotrd import InputError
from jotrd.scenarios.labelled import per_device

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
        (pd.Series({"a": 1, "b": 2, "x": 3}), "its label 'x' is none of the devices"),
        (pd.Series([1, 2, 3, 4], index=list("abca")), "it has the label 'a' more than once"),
        (pd.Series([3, 1, 2]).sort_values(), "its label '1' is none"),
        ([1, [2, 3]], "its rows have unequal lengths"),
    ],
)
def test_what_cannot_be_aligned_is_refused(value, cause):
    with pytest.raises(InputError, match=f"relay_s: {cause}"):
        per_device("relay_s", value, NAMES)
