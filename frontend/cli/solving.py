"""The commands on one instance: solve, check and export."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from ...basics.atomic import write_text
from ...basics.errors import located
from ...comparisons.problems.gaps import TOLERANCE
from .modelling import Assignments, ModelName, chosen_problem
from .options import (
    AsJson,
    Duration,
    InstanceFile,
    Plot,
    Settings,
    Step,
    TimeLimit,
    Tolerance,
    given,
    protect_inputs,
    with_file_flags,
)
from .output import print_json


@with_file_flags
def solve(
    file: InstanceFile,
    settings: Settings,
    solver: Annotated[
        str | None,
        typer.Option(
            help="A name from `jotrd solvers`, or your own as my_file.py:my_function. The default "
            "is exact or, with --model, a general solver."
        ),
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Also show how much the cost changes with each limit.")
    ] = False,
    cases: Annotated[
        bool,
        typer.Option(
            "--cases",
            help="Also show every case of jotrd or jotrd-repaired, with its tests and its cost.",
        ),
    ] = False,
    certificate: Annotated[
        Path | None,
        typer.Option(help="Write the plan and a proof that it is optimal to this JSON file."),
    ] = None,
    plot: Plot = None,
    time_limit: TimeLimit = None,
    step: Step = None,
    duration: Duration = None,
    as_json: AsJson = False,
    model_name: ModelName = None,
    assignments: Assignments = None,
) -> None:
    """Find the best plan for a scenario, or the optimum of your own model."""
    from ..workflows.solving import solve_problem, solver_cases

    protect_inputs([file], certificate, plot)
    flags = given(certificate=certificate, plot=plot, step=step, duration=duration)
    flags |= given(explain=explain or None)
    problem = chosen_problem(model_name, assignments, [*flags, *settings])
    instance = problem.instances.load(file, **settings)
    options = given(time_limit_s=time_limit, step_s=step, duration_s=duration)
    all_cases = solver_cases(problem, instance, solver) if cases else []
    with _naming(file):
        solution = solve_problem(problem, instance, solver, options)
    if certificate:
        from ...comparisons.validation.certificates.issuing import certify

        write_text(certificate, json.dumps(certify(solution), indent=2) + "\n")
    if plot:
        from ..workflows.plotting import draw_solution

        best = solve_problem(problem, instance, None, {}) if problem.is_proven else solution
        draw_solution(problem, instance, best, solution, plot)
    _print(solution, explain, all_cases, as_json)


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    """A model may fail because of the data, as when a key is missing, so name their file too."""
    from ...formulations.reading.faults import ModelError

    try:
        yield
    except ModelError as error:
        raise error.on(file) from None


def _print(solution: Any, explain: bool, cases: list[Any], as_json: bool) -> None:
    from ...comparisons.validation.marginal_values import marginal_values
    from ...formulations.offloading.plans.plan import Plan
    from ...reports.terminal.plans import show_marginal_values, show_model_plan, show_plan
    from ...reports.terminal.variables import show_solution
    from ...solvers.offloading.exact.driver import broadcast_only_cost

    if cases:  # Their module imports SciPy, which a plain solve does not wait for.
        from ...reports.terminal.cases import case_records, show_cases

    is_the_papers = isinstance(solution, Plan) and not solution.model
    broadcast_cost = broadcast_only_cost(solution.scenario) if is_the_papers else None
    marginals = marginal_values(solution.scenario) if explain else None
    if as_json:
        extra: dict[str, Any] = {}
        if isinstance(solution, Plan):
            extra["broadcast_only_cost"] = broadcast_cost
        extra |= given(marginal_values=marginals and marginals.to_dict())
        if cases:
            extra["cases"] = case_records(cases, solution.scenario)
        print_json(solution.to_dict() | extra)
        return
    if broadcast_cost is not None:
        show_plan(solution, broadcast_cost)
        if marginals:
            show_marginal_values(marginals, solution.name)
    elif isinstance(solution, Plan):
        show_model_plan(solution)
    else:
        show_solution(solution)
    if cases:
        show_cases(cases, solution.scenario, is_the_papers=is_the_papers)


@with_file_flags
def check(
    file: InstanceFile,
    claim: Annotated[
        Path,
        typer.Argument(
            help="A certificate, or an answer in JSON: duration_s and relay_s for a scenario, or "
            "the variables by name for a model with its own data."
        ),
    ],
    settings: Settings,
    tolerance: Tolerance = TOLERANCE,
    decimals: Annotated[
        int | None, typer.Option(help="Allow for an answer that was rounded to this many decimals.")
    ] = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    model_name: ModelName = None,
    assignments: Assignments = None,
) -> None:
    """Check that an answer is feasible and optimal, or verify a certificate.

    The exit status is 1 if it is not, and also if the reference solver is in doubt.
    """
    from ...reports.terminal.plans import show_check
    from ..workflows import comparing

    problem = chosen_problem(model_name, assignments, settings)
    limits = given(tolerance=tolerance, decimals=decimals, time_limit_s=time_limit)
    with _naming(file):
        instance = problem.instances.load(file, **settings)
        found = comparing.check(instance, claim, model=problem.model, **limits)
    if as_json:
        print_json(found.to_dict())
    else:
        show_check(found, problem)
    raise typer.Exit(0 if found.ok else 1)


@with_file_flags
def export(
    file: InstanceFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .lp or .mps file.")],
    settings: Settings,
    duration: Annotated[
        float | None, typer.Option(help="The duration x in seconds. The default is the best one.")
    ] = None,
    model_name: ModelName = None,
    assignments: Assignments = None,
) -> None:
    """Write a scenario's linear program at one duration, for any other solver to read."""
    from ...solvers.offloading.export import export as write_lp
    from ..workflows.solving import solve_problem

    protect_inputs([file], output)
    problem = chosen_problem(model_name, assignments, [])
    problem.messages.refuse_foreign(["export"])
    scenario = problem.instances.load(file, **settings)
    if duration is None:
        duration = float(solve_problem(problem, scenario, None, {}).duration_s)
    with located(file):
        write_lp(scenario, duration, output, model=problem.model)
    logging.getLogger("jotrd").info("Wrote %s: the problem at x = %.9g s.", output, duration)
