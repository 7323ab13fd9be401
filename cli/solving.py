"""The commands on one scenario: solve, check and export."""

import json
import logging
from pathlib import Path
from typing import Annotated

import typer

from ..basics.atomic import write_text
from ..basics.errors import located
from .modelling import Assignments, ModelName, chosen_model
from .options import (
    AsJson,
    Duration,
    Plot,
    ScenarioFile,
    Settings,
    Step,
    TimeLimit,
    Tolerance,
    check_flags,
    given,
    protect_inputs,
    with_file_flags,
)
from .output import print_json


@with_file_flags
def solve(
    file: ScenarioFile,
    settings: Settings,
    solver: Annotated[
        str | None,
        typer.Option(
            help="A name from `jotrd solvers`, or my_file.py:my_function. By default exact or, "
            "under a model, a search."
        ),
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Add the marginal value of each limit.")
    ] = False,
    certificate: Annotated[
        Path | None, typer.Option(help="Write the plan with its proof of optimality, as JSON.")
    ] = None,
    plot: Plot = None,
    time_limit: TimeLimit = None,
    step: Step = None,
    duration: Duration = None,
    as_json: AsJson = False,
    model_name: ModelName = None,
    assignments: Assignments = None,
) -> None:
    """Find the cheapest plan: who relays, for how long, and what binds."""
    from ..problems.choosing import problem_of
    from ..reports.terminal.plans import show_marginal_values, show_model_plan, show_plan
    from ..solvers.exact.driver import broadcast_only_cost
    from ..validation.certificates.issuing import certify
    from ..validation.marginal_values import marginal_values
    from ..workflows.solving import solve_problem

    protect_inputs([file], certificate, plot)
    model = chosen_model(model_name, assignments)
    problem = problem_of(model)
    check_flags(problem, certificate=certificate, explain=explain or None)
    scenario = problem.load(file, **settings)
    options = given(time_limit_s=time_limit, step_s=step, duration_s=duration)
    plan = solve_problem(problem, scenario, solver, options)
    marginals = marginal_values(scenario) if explain else None
    if certificate:
        write_text(certificate, json.dumps(certify(plan), indent=2) + "\n")
    if plot:
        from ..workflows.plotting import draw_solution

        draw_solution(
            problem,
            scenario,
            plan if model else solve_problem(problem, scenario, None, {}),
            plan,
            plot,
        )

    broadcast_cost = None if model else broadcast_only_cost(scenario)
    if as_json:
        extra = {"marginal_values": marginals.to_dict()} if marginals else {}
        print_json(plan.to_dict() | {"broadcast_only_cost": broadcast_cost} | extra)
    elif broadcast_cost is None:
        show_model_plan(plan)
    else:
        show_plan(plan, broadcast_cost)
        if marginals:
            show_marginal_values(marginals, scenario.name)


@with_file_flags
def check(
    file: ScenarioFile,
    claim: Annotated[
        Path, typer.Argument(help="A certificate, or a JSON plan with duration_s and relay_s.")
    ],
    settings: Settings,
    tolerance: Tolerance = 1e-6,
    decimals: Annotated[
        int | None, typer.Option(help="Allow for a plan that was rounded to this many decimals.")
    ] = None,
    as_json: AsJson = False,
    model_name: ModelName = None,
    assignments: Assignments = None,
) -> None:
    """Verify a certificate, or measure a plan. Exits 1 unless it is feasible and optimal."""
    from ..reports.terminal.plans import show_check
    from ..scenarios.files import load
    from ..workflows import comparing

    model, scenario = chosen_model(model_name, assignments), load(file, **settings)
    found = comparing.check(scenario, claim, tolerance=tolerance, decimals=decimals, model=model)
    if as_json:
        print_json(found.to_dict())
    else:
        show_check(found)
    raise typer.Exit(0 if found.ok else 1)


@with_file_flags
def export(
    file: ScenarioFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .lp or .mps file.")],
    settings: Settings,
    duration: Annotated[
        float | None, typer.Option(help="The duration x in seconds; by default the best one.")
    ] = None,
    model_name: ModelName = None,
    assignments: Assignments = None,
) -> None:
    """Write the bottom LP at one duration, for any other solver."""
    from ..formulations.export import export as write_lp
    from ..scenarios.files import load
    from ..workflows import solving

    protect_inputs([file], output)
    model, scenario = chosen_model(model_name, assignments), load(file, **settings)
    duration = solving.solve(scenario, model=model).duration_s if duration is None else duration
    with located(file):
        write_lp(scenario, duration, output, model=model)
    logging.getLogger("jotrd").info("Wrote %s: the problem at x = %.9g s.", output, duration)
