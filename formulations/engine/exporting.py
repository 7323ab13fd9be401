"""A model at one duration as a file for any other solver, with its variables in their own units."""

import math
import re
from collections import Counter
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

from ...basics.atomic import PathLike, atomic_path
from ...basics.errors import InputError
from ...scenarios.scenario import Scenario
from ..programs.on_highs import loaded
from .at_duration import best_at
from .model import Model, statement_at
from .statement import Label


def export_model(model: Model, scenario: Scenario, duration_s: float, path: PathLike) -> None:
    """Write the file only if a solver that reads it, with default settings, gets the right cost."""
    language, where = model.languages[0], f"at the duration {duration_s:g} s"
    if duration_s > scenario.deadline_s:
        raise InputError(f"the duration {duration_s:g} s is over the deadline")
    stated = statement_at(model, language, scenario, duration_s)
    if stated is None:
        raise InputError(f"{where} the model's numbers overflow")
    program = stated.program
    if program.curved and program.curved.cones:
        raise InputError(f"{model.name} has cones, which .lp and .mps files cannot hold")

    largest = program.row_maxima(program.value)
    writer = loaded(program.divided(np.where(largest > 0, largest, 1), 1), _quiet())
    if program.curved:
        lower = sparse.tril(program.curved.hessian, format="csc")
        triangular = int(highspy.HessianFormat.kTriangular)
        writer.passHessian(len(program.cost), lower.nnz, triangular, *_arrays(lower))
    for column, name in enumerate(_names(stated.column_labels())):
        writer.passColName(column, name)
    for row, name in enumerate(_names(stated.row_labels())):
        writer.passRowName(row, name)

    cost = best_at(model, language, scenario, duration_s).cost
    with atomic_path(path) as partial:
        writer.writeModel(str(partial))
        if not math.isclose(read := _cost_as_read(partial), cost, rel_tol=1e-5):
            raise InputError(
                f"{where} the model's numbers are more than a reader can take: HiGHS reads the "
                f"file to a cost of {read:.7g}, not {cost:.7g}"
            )


def _arrays(matrix: "sparse.csc_array[np.float64]") -> tuple[np.ndarray, ...]:
    return matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data


def _quiet() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-7)
    return highs


def _names(labels: list[Label]) -> list[str]:
    """Distinct names that both formats allow, such as `relay_s(0)`."""
    names, uses = [], Counter[str]()
    for name, device in labels:
        plain = re.sub(r"[^A-Za-z0-9_]+", "_", name).strip("_")
        plain = "_" * (not plain[:1].isalpha()) + plain + f"({device})" * (device is not None)
        uses[plain] += 1
        names.append(plain if uses[plain] == 1 else f"{plain}.{uses[plain]}")
    return names


def _cost_as_read(path: Path) -> float:
    reader = _quiet()
    reader.readModel(str(path))
    reader.run()
    status, cost = reader.getModelStatus().name, float(reader.getObjectiveValue())
    return {"kOptimal": cost, "kInfeasible": math.inf}.get(status, math.nan)
