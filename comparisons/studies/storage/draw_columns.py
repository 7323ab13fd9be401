"""Completing rows that lack `Sweeping.draw_columns`, such as the error of circuit power.

Format 4 stores these columns in the cells that they concern. Older parts are never rewritten, so
their values are computed from the same draws whenever a report reads them.
"""

import numpy as np
import pyarrow as pa

from ..definition import Study


def with_draw_columns(study: Study, cell: int, rows: pa.Table, can_redraw: bool) -> pa.Table:
    """Some rows of a cell, with those columns. Unless it `can_redraw`, what they lack is NaN."""
    sweeping = study.problem.sweeping
    stored = [name for name in sweeping.draw_columns if name in rows.schema.names]
    default = np.nan if cell in study.cells_with_draw_columns else 0.0
    columns = {name: np.full(len(rows), default) for name in sweeping.draw_columns}
    columns |= {name: rows[name].to_numpy().copy() for name in stored}

    lacking = np.flatnonzero(np.isnan(next(iter(columns.values()))))
    if len(lacking) and can_redraw:
        draw, optimum = (rows[key].to_numpy() for key in ("draw", f"optimal_{sweeping.objective}"))
        block = draw[lacking] // study.part_size(cell, [study.problem.solvers.reference])
        for number in np.unique(block):
            own = lacking[block == number]
            start = int(draw[own].min())
            places = draw[own] - start
            optima = np.full(places.max() + 1, np.nan)
            optima[places] = optimum[own]
            measures = study.draw_measures(study.instances(cell, start, len(optima)), optima)
            for name, values in measures.items():
                columns[name][own] = values[places]

    rows = rows.drop_columns(stored)
    for name, values in columns.items():
        rows = rows.append_column(name, pa.array(values))
    return rows
