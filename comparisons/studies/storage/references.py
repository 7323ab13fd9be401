"""An unproven reference is the best feasible solution of the search and of every solver.

A stored row knows only the search and its own solver, so that a study can gain solvers. The rows
of a draw are given one reference as they are read.
"""

import numpy as np
import pyarrow as pa

from ...problems.gaps import relative_gap


def with_shared_reference(rows: pa.Table, objective: str) -> pa.Table:
    """`rows` holds every solver's row for each of its draws. `objective` names that column."""
    draw, own_best = rows["draw"].to_numpy(), rows[f"optimal_{objective}"].to_numpy()
    is_maximised = bool(rows["maximised"].to_numpy().any())

    # Sort by draw, and within a draw from the best to NaN. Its first row then holds the reference.
    order = np.lexsort((-own_best if is_maximised else own_best, draw))
    holder = order[np.searchsorted(draw[order], draw)]
    best = own_best[holder]
    no_plan = rows["no_plan"].to_numpy() & np.isnan(best)
    noise = np.zeros(len(draw))
    np.maximum.at(noise, holder, rows["rounding_noise"].to_numpy())
    shared = {
        "rounding_noise": pa.array(noise[holder]),
        f"optimal_{objective}": pa.array(best),
        "gap": pa.array(
            relative_gap(rows[objective].to_numpy(), best, is_maximised, noise[holder])
        ),
        "reference": rows["reference"].take(holder),
        "no_plan": pa.array(no_plan),
        # Where nothing is feasible, finding nothing is no failure.
        "error": rows["error"].take(pa.array(np.arange(len(draw)), mask=no_plan)),
    }
    for name, column in shared.items():
        rows = rows.set_column(rows.schema.get_field_index(name), name, column)
    return rows
