"""A problem at one duration, as a file for any other solver."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ...basics.atomic import PathLike, atomic_path
from ...basics.errors import InputError, positive_number
from ...formulations.offloading.bottom_lp.bottom import BottomLP
from ...formulations.offloading.bottom_lp.chosen import bottom_lp_at
from ...formulations.offloading.scenarios.scenario import Scenario, one_scenario
from ...formulations.programs.program import Optimum
from ...formulations.reading.built import BuiltModel, CanonicalForm, Label, Members
from ...formulations.reading.errors import UndefinedError
from ...formulations.reading.formulation import Formulation
from ...formulations.user_model import Model, ModelLike, as_model
from ..programs.on_highs import loaded, set_options
from ..programs.solving import solve

# Readers take a cost of 1e20 as infinite, and costs within 1e-7 of each other as equal.
MIN_COST, INFINITE_COST = 1e-5, 1e20
_READ_BACK_TOLERANCE = 1e-5  # A reader's default tolerances are 1e-7, and absolute.
# Readers take these names for keywords of the LP or the MPS format, or for the start of a number.
_RESERVED = re.compile(
    r"(min|max)(imi[sz]e|imum)?|st|subject|such|bounds?|free|gen(erals?)?|int(egers?)?|end(ata)?"
    r"|bin(ary|aries)?|semi(s|continuous)?|sos|name|obj(sense)?|rows|columns|rhs(_v)?|ranges|marker"
    r"|quadobj|qc?matrix|[qc]section|indicators|(inf|nan).*",
    re.IGNORECASE,
)


def export(
    scenario: Scenario, duration_s: float, path: PathLike, *, model: ModelLike | None = None
) -> None:
    """Write the problem at one duration as an `.lp` or `.mps` file.

    The file's optimum is the system cost. For the paper's problem, `relay_share(0_i)` times the
    duration is the relay time of device i, counting from 0. Under a model, the variables are that
    model's own. The file is written only if HiGHS reads it back to the right cost.

    Args:
        scenario: the scenario.
        duration_s: the duration in seconds.
        path: the file to write.
        model: a variant of the problem, which must be linear or have a quadratic cost.

    Raises:
        InputError: the model has cones, or its numbers are too large or too small for the solvers
            that read such files.

    Examples:
        >>> jotrd.export(jotrd.draw(devices=3)[0], 0.5, "bottom.lp")
        >>> "relay_share(0_2)" in open("bottom.lp").read()
        True
    """
    if Path(path).suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: the name must end in .lp or .mps")
    if np.size(duration_s) != 1:
        raise InputError(f"a file holds one duration, not {np.size(duration_s)}")
    if variant := as_model(model):
        duration_s = positive_number("the duration", np.ravel(duration_s)[0])
        built, form, hessian, cost = _of_a_variant(variant, scenario, duration_s)
    else:
        built = _of_the_paper(bottom_lp_at(scenario, duration_s))
        form, hessian = built.canonical_form(), None
        cost = _optimal_cost(form)

    writer = _writer(built, form, hessian, scenario.name)
    with atomic_path(path) as partial:
        writer.writeModel(str(partial))
        # HiGHS reports success even if the system refused what it wrote.
        if not partial.read_bytes().rstrip().endswith((b"\nend", b"\nENDATA")):
            raise InputError(f"{path}: cannot write: the file was cut short; is the disk full?")
        if not math.isclose(read := _cost_as_read(partial), cost, rel_tol=_READ_BACK_TOLERANCE):
            raise InputError(
                f"at the duration {np.ravel(duration_s)[0]:g} s the model's numbers are more than "
                f"a reader can take: HiGHS reads the file to a cost of {read:.7g}, not {cost:.7g}"
            )


def _of_a_variant(
    model: Model, scenario: Scenario, duration_s: float
) -> tuple[BuiltModel, CanonicalForm, Any, float]:
    """The built model, its form without a quadratic cost, that cost's Hessian, and its optimum."""
    if model.has_own_data:
        raise InputError(f"{model.name} has its own data; only a variant can be exported")
    if duration_s > one_scenario(scenario).deadline_s:
        raise InputError(f"the duration {duration_s:g} s is over the deadline")
    formulation = Formulation(model, model.languages[0], scenario)
    try:
        build = formulation.build(duration_s)
        form, hessian = build.form, None
    except UndefinedError as error:
        raise InputError(f"at the duration {duration_s:g} s, {error}") from None
    if len(form.program.cones):
        form, hessian = build.model.quadratic_form()  # type: ignore[attr-defined]
        form = form._replace(program=build.finite(form))
    if len(form.program.cones):
        raise InputError(f"{model.name} has cones, which .lp and .mps files cannot hold")
    with formulation.solving(duration_s):
        return build.model, form, hessian, _optimal_cost(build.form)


@np.errstate(over="ignore")
def _of_the_paper(lp: BottomLP) -> BuiltModel:
    """The bottom LP in real costs. A device that may not relay can go without its cost."""
    import pyomo.environ as pyo

    from ...formulations.offloading.bottom_lp.in_pyomo import in_real_units
    from ...formulations.reading.pyomo.model import BuiltPyomo

    cost = np.append(lp.relay_cost, lp.broadcast_cost) * lp.cost_unit + lp.fixed_cost
    usable, where = cost[np.append(lp.eligible, True)], f"at the duration {lp.duration_s[0]:g} s"
    if not usable.max() < INFINITE_COST:
        raise InputError(
            f"{where} a sender costs {usable.max():.2g}, and LP solvers read {INFINITE_COST:g} "
            "or more as infinite; choose a longer duration, or divide all the weights by one factor"
        )
    if usable.min() < MIN_COST:
        raise InputError(
            f"{where} a sender costs {usable.min():.2g}, and LP solvers cannot tell costs below "
            f"{MIN_COST:g} apart; multiply all the weights by one factor"
        )
    stated = np.where(cost[:-1] < INFINITE_COST, lp.relay_cost, 0)
    model = in_real_units(replace(lp, relay_cost=stated))
    model.scaled_cost.deactivate()
    model.system_cost = pyo.Objective(expr=model.cost[0])
    return BuiltPyomo(model, Members())


def _optimal_cost(form: CanonicalForm) -> float:
    found = solve(form.program)
    return found.objective if isinstance(found, Optimum) else math.inf


def _writer(
    built: BuiltModel, form: CanonicalForm, hessian: Any, devices: Sequence[str]
) -> highspy.Highs:
    """HiGHS, holding the program with its names. Each row is divided by its largest entry."""
    p = form.program
    largest = p.largest_terms(np.ones(len(p.cost)))
    writer = loaded(p.divided(np.where(largest > 0, largest, 1), 1), _quiet())
    if hessian is not None:
        lower, triangular = sparse.tril(hessian, format="csc"), highspy.HessianFormat.kTriangular
        starts, rows = lower.indptr[:-1].astype(np.int32), lower.indices.astype(np.int32)
        writer.passHessian(len(p.cost), lower.nnz, int(triangular), starts, rows, lower.data)
    for column, name in enumerate(_names(map(built.column_label, range(len(p.cost))), devices)):
        writer.passColName(column, name)
    for row, name in enumerate(_names(map(form.row_label, range(len(p.offset))), devices)):
        writer.passRowName(row, name)
    return writer


def _quiet() -> highspy.Highs:
    highs = highspy.Highs()
    set_options(highs, {"output_flag": False, "mip_rel_gap": 1e-7})
    return highs


def _names(labels: Iterable[Label], devices: Sequence[str]) -> list[str]:
    """Distinct names that both formats allow, such as `relay_s(0)` or `_end`."""
    numbers = {device: number for number, device in enumerate(devices)}
    names, uses = [], Counter[str]()
    for name, device in labels:
        indexed = name if device is None else f"{name}[{numbers[device]}]"
        plain = re.sub(r"[^A-Za-z0-9_\[\]]+", "_", indexed).translate(str.maketrans("[]", "()"))
        plain = plain if plain[:1].isalpha() and not _RESERVED.fullmatch(plain) else f"_{plain}"
        uses[plain] += 1
        names.append(plain if uses[plain] == 1 else f"{plain}.{uses[plain]}")
    return names


def _cost_as_read(path: Path) -> float:
    reader = _quiet()
    reader.readModel(str(path))
    reader.run()
    status, cost = reader.getModelStatus().name, float(reader.getObjectiveValue())
    return {"kOptimal": cost, "kInfeasible": math.inf}.get(status, math.nan)
