"""(P1-Bottom) on highspy itself, with no modelling language between."""

import highspy
import numpy as np

from ....basics.arrays import Floats
from ....basics.errors import SolverError
from ....formulations.offloading.bottom_lp.bottom import HIGHS_OPTIONS, BottomLP
from ...programs.on_highs import set_options


def shares(lp: BottomLP) -> Floats:
    """Row k is (13) for block k; (14) and (15) are bounds on the columns."""
    points, devices = lp.relay_cost.shape
    cost = np.column_stack([lp.relay_cost, lp.broadcast_cost]).ravel()
    upper = np.column_stack([lp.share_limit, np.ones(points)]).ravel()
    columns, ones = np.arange(len(cost), dtype=np.int32), np.ones(len(cost))

    highs = highspy.Highs()
    set_options(highs, {"output_flag": False, **HIGHS_OPTIONS})
    highs.addVars(len(cost), np.zeros(len(cost)), upper)
    highs.changeColsCost(len(cost), columns, cost)
    row_starts = columns[:: devices + 1].copy()
    highs.addRows(points, ones[:points], ones[:points], len(cost), row_starts, columns, ones)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise SolverError(f"HiGHS stopped: {highs.modelStatusToString(highs.getModelStatus())}")
    return np.reshape(highs.getSolution().col_value, (points, devices + 1))[:, :-1]
