"""Putting values that are labelled by device into the order of a scenario's devices."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ....basics.errors import InputError, listed
from ....basics.given_arrays import Labels, as_array, labels_of, refuse_masked


class Names(tuple[str, ...]):
    """Devices' names, which remember the labels of the pandas objects that gave the devices."""

    labels: Labels | None = None


def numbered(count: int) -> tuple[str, ...]:
    """The names of devices that were given none."""
    return tuple(str(number) for number in range(1, count + 1))


class LabelledAxis(NamedTuple):
    """What the devices, or a batch's scenarios, are known by."""

    kind: str
    names: Sequence[str] = ()
    labels: Labels | None = None

    def order(self, key: str, labels: Labels | None) -> list[int] | None:
        """Where each of ours stands among `labels`, or None if they are in our order."""
        if labels is None or labels == self.labels:
            return None
        given, known = _texts(labels), [_texts(self.labels or ()), _texts(self.names)]
        for ours in known:
            if given == ours:
                return None
            if len(set(given)) == len(given) == len(ours) and set(given) == set(ours):
                position = {label: place for place, label in enumerate(given)}
                return [position[label] for label in ours]
        telling = known[0] + (known[1] if known[1] != numbered(len(self.names)) else ())
        # The row numbers of a filtered frame, and titles such as bs_1, bs_2, only count along.
        counts_along = are_row_numbers(labels) and list(labels) == sorted(labels)
        if set(given).isdisjoint(telling) and (counts_along or _stems(given) in map(_stems, known)):
            return None
        raise InputError(
            f"{key}: {_mismatch(given, known[0] or known[1], self.kind)}; "
            "to use its values in their present order, pass its .to_numpy()"
        )


def per_device(key: str, value: object, names: Sequence[str]) -> np.ndarray:
    """`value` as an array in the order of `names`. Its shape and type are left to the caller."""
    if isinstance(value, Mapping):
        given, by_name = _texts(value), {str(name): each for name, each in value.items()}
        if sorted(given) != sorted(names):
            raise InputError(f"{key}: {_mismatch(given, names, 'device')}")
        value = [by_name[name] for name in names]
    refuse_masked(key, value)
    if len(labels := labels_of(value)) == 1:
        order = LabelledAxis("device", names, getattr(names, "labels", None)).order(key, labels[0])
        value = np.asarray(value)[order or slice(None)]
    return as_array(key, value)


def are_row_numbers(labels: Labels) -> bool:
    """Whether the labels could be what sorting or filtering leaves of a frame's plain index."""
    return all(isinstance(label, int | np.integer) for label in labels)


def _texts(labels: Iterable[object]) -> tuple[str, ...]:
    return tuple(map(str, labels))


def _stems(labels: tuple[str, ...]) -> list[str]:
    shared = len(os.path.commonprefix(labels))  # noqa: RUF071
    return [label[shared:] for label in labels]


def _mismatch(given: Sequence[str], ours: Sequence[str], kind: str) -> str:
    if not ours:
        return f"it is labelled {listed(given, 6)}, but the {kind}s have no labels"
    if strange := Counter(given).keys() - set(ours):
        label = next(label for label in given if label in strange)
        return f"its label {label!r} is not one of the {kind}s ({listed(ours, 6)})"
    if missing := Counter(ours) - Counter(given):
        return f"it has no value for {kind} {next(iter(missing))!r}"
    return f"it has the label {Counter(given).most_common(1)[0][0]!r} more than once"
