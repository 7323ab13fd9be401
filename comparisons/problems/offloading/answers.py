"""Plans as users write them in files."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ....basics.errors import InputError, shown
from ....formulations.answers import STATED_KEYS, Answer, as_numbers
from ....formulations.offloading.plans.evaluating import PLAN_VARIABLES, checked_plan, read_plan
from ....formulations.offloading.plans.plan import PLAN_FIELDS
from ....formulations.offloading.scenarios.scenario import Scenario
from ..answer_files import report_unread, with_nested
from ..interface import AnswerForm

_OTHER_KEYS = ("format", "variables", *STATED_KEYS, *PLAN_FIELDS)


def _read_document(instance: Scenario, document: dict[str, Any], names: Sequence[str]) -> Answer:
    """A plan, with any other variables of a variant. Keys may be in either case."""
    spelling = {name.lower(): name for name in names} | {name: name for name in names}
    nested = document["variables"] if isinstance(document.get("variables"), Mapping) else {}
    own = [key for key in document if key in PLAN_VARIABLES or key not in _OTHER_KEYS]
    given = with_nested({key: document[key] for key in own}, nested)
    values = {spelling[key]: value for key, value in given.items() if key in spelling}
    for key in PLAN_VARIABLES:
        if key not in values:
            raise InputError(f"{key} is missing; a plan has duration_s and relay_s")
    unread = [key for key in given if key not in spelling]
    for key in unread:
        if _is_list(given[key]) and _is_another_order(given[key], instance):
            raise InputError(f"{shown(key)} lists the devices in another order; call it 'name'")
    missing = {*names, "name", *STATED_KEYS} - {*document, *values}
    report_unread(unread, sorted(missing), "solver" in document)

    duration_s, relay_s = map(values.pop, PLAN_VARIABLES)
    if _is_list(order := document.get("name")) and np.ndim(relay_s) == 1:  # A lone text is a title.
        relay_s = _by_name(order, relay_s)
        if values and _is_another_order(order, instance):
            raise InputError(
                f"name orders only relay_s; to give {next(iter(values))} too, list the devices in "
                "the scenario's order"
            )
    plan = checked_plan(instance, duration_s, relay_s).values
    stated = {key: document[key] for key in STATED_KEYS if document.get(key) is not None}
    return Answer({**plan, **{k: as_numbers(k, v) for k, v in values.items()}}, stated=stated)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


def _is_another_order(names: Any, instance: Scenario) -> bool:
    texts = tuple(map(str, names))
    return texts != instance.name and sorted(texts) == sorted(instance.name)


def _by_name(names: Any, times: Any) -> dict[str, Any]:
    if len(names) != len(times) or len(set(map(str, names))) < len(names):
        raise InputError("name must list each device once, in the order of relay_s")
    return dict(zip(map(str, names), times, strict=True))


PLANS = AnswerForm(read_plan, _read_document, other_keys=("name", "names"))
