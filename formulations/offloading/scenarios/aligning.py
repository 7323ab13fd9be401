"""Putting the labelled values of a scenario or a batch in one order of devices and scenarios."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ....basics.errors import InputError, shown
from ....basics.given_arrays import Labels, labels_of, nested, refuse_masked
from .labelled import LabelledAxis, are_row_numbers, numbered
from .parameters import SETTINGS, canonical, place_of

_DEVICE, _SCENARIO = "device", "scenario"

Axes = Mapping[str, LabelledAxis]  # By kind.


def aligned(
    values: Mapping[str, Any], *, batched: bool, known: Axes
) -> tuple[dict[str, Any], Axes]:
    """The values without masks and labels, in the order of the `known` axes or else their own."""
    keys = [key for key, value in values.items() if type(value) not in (float, int, np.ndarray)]
    for key in keys:
        refuse_masked(place_of(key), values[key], but_diagonal=key.startswith("d2d_gain"))
    # The names, or else the base station's gains, set the order.
    keys.sort(key=lambda key: (key != "name", canonical(key) != "bs_gain"))
    found = [each for key in keys for each in _labels(key, values[key], _kinds(key, batched))]
    axes = {
        _DEVICE: known.get(_DEVICE) or _device_axis(values.get("name"), found),
        _SCENARIO: known.get(_SCENARIO) or _axis(_SCENARIO, (), found),
    }
    pandas_keys = {each.key for each in found}
    return {
        key: _in_order(key, value, _kinds(key, batched), axes) if key in pandas_keys else value
        for key, value in values.items()
    }, axes


class _Found(NamedTuple):
    key: str
    kind: str
    labels: Labels | None


def _kinds(key: str, batched: bool) -> tuple[str, ...]:
    """What the axes of a key's value run over. A value that is shared lacks the first ones."""
    scenarios = (_SCENARIO,) if batched and key != "name" else ()
    if canonical(key) in SETTINGS:
        return scenarios
    return (*scenarios, _DEVICE, _DEVICE) if key.startswith("d2d_gain") else (*scenarios, _DEVICE)


def _own_labels(value: Any, kinds: tuple[str, ...]) -> list[tuple[str, Labels | None]]:
    """The kind and labels of each axis of a pandas object, unless its shape is wrong anyway."""
    labels = labels_of(value)
    if not 0 < len(labels) <= len(kinds):
        return []
    kinds = kinds[-len(labels) :]
    if kinds == (_DEVICE, _DEVICE):  # A matrix may be labelled along one side only.
        labels = [labels[0] or labels[1], labels[1] or labels[0]]
    elif kinds == (_SCENARIO, _DEVICE) and value.shape[1] == 1:
        return [(_SCENARIO, labels[0])]  # One column serves every device.
    return list(zip(kinds, labels, strict=True))


def _labels(key: str, value: Any, kinds: tuple[str, ...]) -> Iterator[_Found]:
    yield from (_Found(key, *each) for each in _own_labels(value, kinds))
    for item in nested(value) if kinds[1:] else ():
        yield from _labels(key, item, kinds[1:])


def _device_axis(name: Any, found: list[_Found]) -> LabelledAxis:
    if name is None:
        axis = _axis(_DEVICE, (), found)
        given, numbers = tuple(map(str, axis.labels or ())), numbered(len(axis.labels or ()))
        # A device that is labelled 3 must not be named "1".
        return axis._replace(names=given if set(given) == set(numbers) else numbers)
    if isinstance(name, str):
        name = [name]
    try:
        axis = _axis(_DEVICE, tuple(map(str, name)), found)
    except (TypeError, ValueError):  # Not a list, or an integer too long to print.
        raise InputError(f"devices.name: expected a list of names, not {shown(name)}") from None
    labels = axis.labels or ()
    are_its_own = any(each.key == "name" and each.labels for each in found)
    if are_its_own or (are_row_numbers(labels) and set(map(str, labels)) != set(axis.names)):
        return axis
    return axis._replace(labels=None)  # Labels must then match the names.


def _axis(kind: str, names: tuple[str, ...], found: list[_Found]) -> LabelledAxis:
    """The first labels set the order, unless they are shuffled row numbers beside plain ones."""
    given = [each.labels for each in found if each.kind == kind]
    first = next(filter(None, given), None)
    if first and None in given and are_row_numbers(first) and list(first) != sorted(first):
        first = None
    return LabelledAxis(kind, names, first)


def _in_order(key: str, value: Any, kinds: tuple[str, ...], axes: Axes) -> Any:
    if items := nested(value):
        return [_in_order(key, item, kinds[1:], axes) for item in items] if kinds[1:] else value
    for place, (kind, labels) in enumerate(_own_labels(value, kinds)):
        if order := axes[kind].order(place_of(key), labels):
            value = np.take(np.asarray(value), order, axis=place)
    return value
