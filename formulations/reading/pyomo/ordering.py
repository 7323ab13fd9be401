"""The order in which the entries of an indexed Pyomo component appear in an array."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.common.sorting import sorted_robust
from pyomo.core.base.set import SetProduct


def in_order(component: Any, devices: Sequence[str]) -> tuple[list[Any], tuple[int, ...]]:
    """A component's indices in the order of an array's entries, and that array's shape.

    Device names go in the devices' order, whole numbers in rising order, and others as declared.
    Tuples that fill a grid make an array with an axis for each of their places.
    """
    if not component.is_indexed():
        return [None], ()
    indices = _declared(component)
    if indices and all(
        isinstance(each, tuple) and len(each) == len(indices[0]) for each in indices
    ):
        axes = [_sorted(list(dict.fromkeys(axis)), devices) for axis in zip(*indices, strict=True)]
        if math.prod(map(len, axes)) == len(indices):
            return list(itertools.product(*axes)), tuple(map(len, axes))
    return _sorted(indices, devices), (len(indices),)


def listed_tuples(component: Any) -> list[Any] | None:
    """The indices as declared, if they are a list of tuples, such as edges, and no product."""
    index_set = component.index_set()
    is_list = component.is_indexed() and not isinstance(index_set, SetProduct)
    return _declared(component) if is_list and index_set.dimen != 1 else None


def _declared(component: Any) -> list[Any]:
    index_set = component.index_set()
    return _members(index_set) if index_set.isfinite() else list(component)


def _members(index_set: Any) -> list[Any]:
    """A set's members in their order. One that has none is sorted, so that every process agrees."""
    if isinstance(index_set, SetProduct):
        factors = [
            [each if isinstance(each, tuple) else (each,) for each in _members(factor)]
            for factor in index_set.subsets(expand_all_set_operators=False)
        ]
        return [sum(parts, ()) for parts in itertools.product(*factors)]
    parts = list(index_set.subsets(expand_all_set_operators=True))
    return list(index_set) if all(map(_has_an_order, parts)) else sorted_robust(index_set)


def _has_an_order(index_set: Any) -> bool:
    """Pyomo calls a Set ordered even if it took its members from a Python set."""
    source = getattr(getattr(getattr(index_set, "_init_values", None), "_init", None), "val", None)
    is_sorted = hasattr(index_set, "_sort_fcn")
    return index_set.isordered() and (is_sorted or not isinstance(source, set | frozenset))


def _sorted(indices: list[Any], devices: Sequence[str]) -> list[Any]:
    if all(isinstance(index, int | np.integer) for index in indices):
        return sorted(indices)
    return list(devices) if set(indices) == set(devices) else indices
