"""Under a model, the reference is the best feasible plan of the search and of every solver.

A stored row knows only the search and its own solver, so that a study can gain solvers. The rows
of a draw are brought to one reference as they are read.
"""

import numpy as np
import pyarrow as pa


def with_shared_reference(rows: pa.Table) -> pa.Table:
    """`rows` holds every solver's row for each of its draws."""
    draw, own = rows["draw"].to_numpy(), rows["optimal_cost"].to_numpy()
    order = np.lexsort((own, draw))  # NaN sorts last.
    holder = order[np.searchsorted(draw[order], draw)]
    best, no_plan = own[holder], rows["no_plan"].to_numpy() & np.isnan(own[holder])
    with np.errstate(all="ignore"):
        gap = (rows["cost"].to_numpy() - best) / np.abs(best)
    shared = {
        "optimal_cost": best,
        "gap": gap,
        "reference": rows["reference"].take(holder),
        "no_plan": no_plan,
        # Where there is no plan, finding none is no failure.
        "error": rows["error"].take(pa.array(np.arange(len(draw)), mask=no_plan)),
    }
    for name, column in shared.items():
        rows = rows.set_column(
            rows.schema.get_field_index(name), name, pa.table({name: column})[name]
        )
    return rows
