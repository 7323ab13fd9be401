"""Plans as users write them in files."""

from typing import Any

import numpy as np

from ....basics.atomic import PathLike
from ....basics.errors import InputError
from ....basics.file_text import decode, read_bytes
from ....formulations.offloading.plans.evaluating import checked_plan, read_plan
from ....formulations.offloading.scenarios.scenario import Scenario
from ..interface import AnswerForm


def _load_document(path: PathLike) -> dict[str, Any]:
    from ....basics.documents import parse_document

    return parse_document(decode(read_bytes(path), path, None), path)


def _read_document(instance: Scenario, document: dict[str, Any]) -> dict[str, Any]:
    for key in ("duration_s", "relay_s"):
        if key not in document:
            raise InputError(f"{key} is missing; a plan has duration_s and relay_s")
    return dict(checked_plan(instance, document["duration_s"], _relay_times(document)).values)


def _relay_times(document: dict[str, Any]) -> Any:
    """The times, by name if the plan has names."""
    names, times = document.get("name"), document["relay_s"]
    if not isinstance(names, list | tuple | np.ndarray) or np.ndim(times) != 1:
        return times  # A lone text is the plan's own title.
    if len(names) != len(times) or len(set(map(str, names))) < len(names):
        raise InputError("name must list each device once, in the order of relay_s")
    return dict(zip(map(str, names), times, strict=True))


PLANS = AnswerForm(read_plan, _load_document, _read_document)
