"""Named variables as users write them in files."""

from collections.abc import Mapping, Sequence
from typing import Any

from ....basics.data_files import Data
from ....basics.errors import InputError
from ....formulations.answers import STATED_KEYS, Answer
from ....formulations.own_solutions import SOLUTION_FIELDS, read_values
from ..answer_files import report_unread, with_nested
from ..interface import AnswerForm


def _read_document(instance: Data, document: dict[str, Any], names: Sequence[str]) -> Answer:
    """The variables stand at the top level, or under `variables` as `solve --json` has them."""
    nested = document.get("variables")
    if isinstance(nested, Mapping):
        rest = {k: v for k, v in document.items() if k not in SOLUTION_FIELDS and k != "format"}
        stated_keys = ["objective", *(key for key in STATED_KEYS if key not in names)]
        values = with_nested({key: rest[key] for key in rest if key in names}, nested)
        unread = [key for key in rest if key not in (*names, *STATED_KEYS)]
        report_unread(unread, [name for name in names if name not in values], "solver" in document)
    else:
        stated_keys = [key for key in STATED_KEYS if key not in names]
        values = with_nested(
            {}, {k: document[k] for k in document if k not in ("format", *stated_keys)}
        )
    stated = {key: document[key] for key in stated_keys if document.get(key) is not None}
    if not (values or stated):
        raise InputError("the answer gives no variable and no objective")
    return Answer(read_values(instance, values).values if values else {}, stated=stated)


VARIABLES = AnswerForm(read_values, _read_document, keeps_case=True)
