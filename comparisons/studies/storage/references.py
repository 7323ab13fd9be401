"""An unproven reference is the best feasible solution of the search and of every solver.

A stored row knows only the search and its own solver, so that a study can gain solvers. The rows
of a draw are given one reference as they are read.
"""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....formulations.solution import FEASIBILITY_TOLERANCE
from ...problems.gaps import gains_from_violation, relative_gap

_GAINS = "a constraint, within the tolerance but to its advantage"


def with_shared_reference(rows: pa.Table, objective: str) -> pa.Table:
    """`rows` holds every solver's row for each of its draws. `objective` names that column."""
    rows = _without_inexact_references(rows, objective)
    draw, own_best = rows["draw"].to_numpy(), rows[f"optimal_{objective}"].to_numpy()
    is_maximised = bool(rows["maximised"].to_numpy().any())

    # Sort by draw, and within a draw from the best to NaN. Its first row then holds the reference.
    order = np.lexsort((-own_best if is_maximised else own_best, draw))
    holder = order[np.searchsorted(draw[order], draw)]
    best = own_best[holder]
    no_plan = rows["no_plan"].to_numpy() & np.isnan(best)
    noise = np.zeros(len(draw))
    np.maximum.at(noise, holder, rows["rounding_noise"].to_numpy())
    gap = relative_gap(rows[objective].to_numpy(), best, is_maximised, noise[holder])
    is_feasible = rows["feasible"].to_numpy()
    doubt = pc.coalesce(rows["reference_warning"], rows["reference_warning"].take(holder))
    is_sure = doubt.is_null().to_numpy()
    gains = is_feasible & is_sure & gains_from_violation(gap, rows["violation"].to_numpy() > 0)
    shared = {
        "feasible": pa.array(is_feasible & ~gains),
        "broken": pc.if_else(gains, _GAINS, rows["broken"]),
        "rounding_noise": pa.array(noise[holder]),
        f"optimal_{objective}": pa.array(best),
        "gap": pa.array(gap),
        "reference": rows["reference"].take(holder),
        "reference_warning": doubt,
        "no_plan": pa.array(no_plan),
        # Where nothing is feasible, finding nothing is no failure.
        "error": rows["error"].take(pa.array(np.arange(len(draw)), mask=no_plan)),
    }
    return _replaced(rows, shared)


def _without_inexact_references(rows: pa.Table, objective: str) -> pa.Table:
    """Format 3 let an inexact answer replace the search's. Its violations included rounding."""
    is_own = pc.equal(rows["reference"], rows["solver"]).fill_null(False).to_numpy()
    best, search = (rows[f"{whose}_{objective}"].to_numpy() for whose in ("optimal", "search"))
    is_wrong = is_own & (best != search) & (rows["violation"].to_numpy() > FEASIBILITY_TOLERANCE)
    holder = pa.array(np.full(len(rows), "the search"), pa.string(), mask=np.isnan(search))
    restored = {
        f"optimal_{objective}": pa.array(np.where(is_wrong, search, best)),
        "reference": pc.if_else(is_wrong, holder, rows["reference"]),
    }
    return _replaced(rows, restored)


def _replaced(rows: pa.Table, columns: dict[str, Any]) -> pa.Table:
    for name, column in columns.items():
        rows = rows.set_column(rows.schema.get_field_index(name), name, column)
    return rows
