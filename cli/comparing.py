"""The commands on solvers: compare and solvers."""

import logging
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..basics.atomic import make_folder
from ..basics.errors import InputError
from ..basics.trials import Trial
from ..scenarios.random.families import FAMILIES
from .modelling import Assignments, ModelName, chosen_model
from .options import (
    AsJson,
    Duration,
    Plot,
    Settings,
    Step,
    TimeLimit,
    Tolerance,
    given,
    protect_inputs,
    with_file_flags,
)
from .output import print_json, progress_bar

if TYPE_CHECKING:
    from ..problems.interface import Problem
    from ..problems.running import Task
    from ..validation.bulk.cross_validation import Validation

_log = logging.getLogger("jotrd")


@with_file_flags
def compare(
    settings: Settings,
    files: Annotated[list[Path] | None, typer.Argument(help="Scenarios or device tables.")] = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(help="A name or my_file.py:my_function; repeat it for more. By default all."),
    ] = None,
    random: Annotated[int | None, typer.Option(help="Test on this many random scenarios.")] = None,
    seed: Annotated[int, typer.Option(help="The seed of --random.")] = 0,
    family: Annotated[
        list[str] | None, typer.Option(help=f"Limit --random to: {', '.join(FAMILIES)}.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(help="Write the disagreements to this folder, shrunk.")
    ] = None,
    max_saved: Annotated[int, typer.Option(min=1, help="The most to save for each solver.")] = 20,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 on any disagreement.")] = False,
    tolerance: Tolerance = 1e-6,
    plot: Plot = None,
    report: Annotated[Path | None, typer.Option(help="Write a report page to this folder.")] = None,
    time_limit: TimeLimit = None,
    step: Step = None,
    duration: Duration = None,
    workers: Annotated[int | None, typer.Option(help="Cores to use; by default all.")] = None,
    as_json: AsJson = False,
    model_name: ModelName = None,
    assignments: Assignments = None,
) -> None:
    """Judge solvers on files or on random scenarios."""
    from ..basics.parallel import Workers
    from ..problems.choosing import problem_of
    from ..problems.gaps import TOLERANCE
    from ..reports.terminal.solvers import show_comparison, show_validation
    from ..validation.bulk.cross_validation import Validation, validate
    from ..validation.comparing import Comparer

    files = files or []
    is_single = len(files) == 1
    if plot and not is_single:
        raise InputError("--plot draws one scenario; give exactly one file")
    protect_inputs(files, plot)
    problem = problem_of(chosen_model(model_name, assignments))
    trials, total = _trials(problem, files, random, seed, _split(family), settings)
    options = given(time_limit_s=time_limit, step_s=step, duration_s=duration)
    comparer = Comparer(problem, _split(solver), tolerance, options)
    if save:
        make_folder(save)
    with ExitStack() as held:
        pool = held.enter_context(Workers(workers, includes_caller=True))
        if report:
            from ..reports.pages.comparison_page import write_comparison_page
            from ..studies.storage.folder import claimed

            held.enter_context(claimed(report, "comparison", {}))
        with progress_bar("Comparing") as advance:
            progress = None if is_single else lambda done: advance(done, total)
            findings = validate(
                comparer, trials, pool, keep_solutions=bool(files), progress=progress
            )
        validation = Validation(comparer, findings)
        if report:
            write_comparison_page(report, validation, None if files else seed)
            _log.info("Report: %s", report / "index.html")

        if as_json:
            print_json(validation.to_dict(with_results=bool(files), with_summaries=not is_single))
        elif is_single:
            show_comparison(validation)
        else:
            show_validation(validation)
        sys.stdout.flush()  # The summary must not wait in a pipe's buffer while shrinking runs.
        if save:
            from ..workflows.saving import save_counterexamples

            shared = ["--model", model_name] if model_name else []
            shared += [word for each in assignments or () for word in ("--set", each)]
            if tolerance != TOLERANCE:
                shared += ["--tolerance", repr(tolerance)]
            flags = [_flags(task, shared) for task in comparer.tasks]
            save_counterexamples(validation, save, max_saved, flags, pool)
    if plot:
        _plot(validation, plot)
    if strict and not any(summary.scenarios for summary in validation.summaries()):
        is_void = any(summary.no_plan for summary in validation.summaries())
        cause = (
            "no scenario has a feasible plan"
            if is_void
            else "every solver was skipped on every scenario"
        )
        raise InputError(f"{cause}, so --strict checked nothing")
    raise typer.Exit(1 if strict and not validation.agrees else 0)


def _split(names: list[str] | None) -> list[str] | None:
    return [part.strip() for name in names for part in name.split(",")] if names else None


def _trials(
    problem: "Problem",
    files: list[Path],
    random: int | None,
    seed: int,
    families: list[str] | None,
    settings: Settings,
) -> tuple[Iterable[Trial], int]:
    if bool(files) == (random is not None):
        raise InputError("give either scenario files or --random COUNT")
    if random is None:
        if families:
            raise InputError("--family goes with --random")
        return [Trial(str(file), "files", problem.load(file, **settings)) for file in files], len(
            files
        )
    for key in settings.keys() & {"encoding", "sheet"}:
        raise InputError(f"--{key} is for files, not for --random")
    return problem.trials(random, seed=seed, families=families, **settings), random


def _flags(task: "Task", shared: list[str]) -> list[str]:
    """The flags that make `compare` run a solver in the same way again."""
    own = [(f"--{key[:-2].replace('_', '-')}", repr(value)) for key, value in task.options.items()]
    return [*shared, *(word for pair in own for word in pair)]


def _plot(validation: "Validation", path: Path) -> None:
    from ..workflows.plotting import draw_comparison

    findings = [own[0] for own in validation.findings]
    if (reference := findings[0].reference) is None:
        _log.warning("%s is not drawn, as no feasible plan was found.", path)
        return
    plans = [finding.result.plan for finding in findings if finding.result.plan]
    draw_comparison(validation.comparer.problem, findings[0].trial.scenario, reference, plans, path)


def solvers(as_json: AsJson = False) -> None:
    """List the solvers, and what each supports."""
    from ..reports.terminal.solvers import show_solvers
    from ..solvers.registry import registered

    known = list(registered().values())
    if as_json:
        fields = ("name", "summary", "role", "circuit_power", "max_devices")
        rows = [{f: getattr(s, f) for f in fields} | {"available": not s.missing} for s in known]
        print_json({"solvers": rows})
    else:
        show_solvers(known)
