"""The commands on solvers: compare and solvers."""

import logging
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...basics.atomic import make_folder
from ...basics.errors import InputError, located
from ...basics.trials import Trial
from ...comparisons.problems.gaps import TOLERANCE
from ...formulations.offloading.random.families import FAMILIES
from ...formulations.offloading.scenarios.parameters import KEYS
from .modelling import Assignments, ModelName, Size, chosen_problem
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
    from ...comparisons.problems.interface import Problem
    from ...comparisons.validation.bulk.cross_validation import Validation

_log = logging.getLogger("jotrd")
_FLAG_OF_OPTION = {"time_limit_s": "--time-limit", "step_s": "--step", "duration_s": "--duration"}


@with_file_flags
def compare(
    settings: Settings,
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="Scenarios, device tables, or data for a model that has its own."),
    ] = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(
            help="A name from `jotrd solvers`, or your own as my_file.py:my_function or "
            "my_function.m. Repeat the flag for more solvers. The default is all that suit the "
            "problem."
        ),
    ] = None,
    random: Annotated[
        int | None, typer.Option(help="Compare on this many random instances, in place of files.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The seed of --random.")] = 0,
    family: Annotated[
        list[str] | None,
        typer.Option(help=f"Draw only these families of scenarios: {', '.join(FAMILIES)}."),
    ] = None,
    save: Annotated[
        Path | None,
        typer.Option(
            help="Save counterexamples in this folder, each made as small and simple as possible."
        ),
    ] = None,
    max_saved: Annotated[
        int, typer.Option(min=1, help="The largest number of counterexamples for each solver.")
    ] = 20,
    strict: Annotated[
        bool,
        typer.Option(
            "--strict", help="Exit with status 1 if a solver disagrees or a result is inconclusive."
        ),
    ] = False,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="VALUE",
            help="Fix the duration, or a model's outer scalar, at this number, or with `random` "
            "at a random one on each instance. Your function then gets it as a second argument, "
            "and returns relay_s or a dict of the other variables.",
        ),
    ] = None,
    max_gap: Annotated[
        float | None,
        typer.Option(help="Let a feasible answer pass if its gap is at most this, such as 0.05."),
    ] = None,
    max_mean_gap: Annotated[
        float | None, typer.Option(help="The largest mean gap with which a solver passes.")
    ] = None,
    local: Annotated[
        bool,
        typer.Option("--local", help="Let a feasible answer pass if nothing near it is better."),
    ] = False,
    tolerance: Tolerance = TOLERANCE,
    plot: Plot = None,
    report: Annotated[Path | None, typer.Option(help="Write a report page to this folder.")] = None,
    time_limit: TimeLimit = None,
    step: Step = None,
    duration: Duration = None,
    workers: Annotated[
        int | None, typer.Option(help="The number of cores to use. The default is all.")
    ] = None,
    as_json: AsJson = False,
    model_name: ModelName = None,
    assignments: Assignments = None,
    size: Size = None,
) -> None:
    """Compare solvers with a reference, on files or on random instances."""
    from ...basics.parallel import Workers
    from ...comparisons.problems.fixing import at_value
    from ...comparisons.validation.bulk.cross_validation import validate
    from ...comparisons.validation.comparing import Comparer
    from ...comparisons.validation.requirement import Requirement

    files = files or []
    if plot and len(files) != 1:
        raise InputError("--plot draws one scenario; give exactly one file")
    protect_inputs(files, plot)
    flags = given(family=family, size=size, plot=plot, step=step, duration=duration)
    problem = chosen_problem(model_name, assignments, [*flags, *settings], tolerance)
    of_draws = given(families=_split(family), size=size)
    options = given(time_limit_s=time_limit, step_s=step, duration_s=duration)
    trials = _trials(problem, files, random, seed, of_draws, settings)
    problem = at_value(problem, _number_or_text(at), seed)
    requirement = Requirement(max_gap, max_mean_gap, local)
    comparer = Comparer(problem, _split(solver), tolerance, options, requirement)
    for trial in trials if files else ():
        with located(trial.label):
            comparer.given(trial.scenario)
    if save:
        make_folder(save)

    with Workers(workers, includes_caller=True) as pool:
        with ExitStack() as held:
            if report:
                from ...comparisons.studies.storage.folder import claimed
                from ...reports.pages.comparison_page import write_comparison_page

                held.enter_context(claimed(report, "comparison", {}))
            with progress_bar("Comparing") as advance:
                total = random or len(files)
                progress = None if len(files) == 1 else lambda done: advance(done, total)
                validation = validate(
                    comparer, trials, pool, keep_solutions=bool(files), progress=progress
                )
            _print(validation, len(files), as_json)
            if report:
                write_comparison_page(report, validation, None if files else seed)
                _log.info("Report: %s", report / "index.html")
        if save:
            from ..workflows.saving import save_counterexamples

            again = _flags_to_repeat(validation, model_name, assignments)
            validation.settings = {key: settings[key] for key in KEYS if key in settings}
            save_counterexamples(validation, save, max_saved, again, pool)
    if plot:
        _plot(validation, plot)
    if strict or problem.fixed:
        _refuse_an_empty_test(validation)
    raise typer.Exit(1 if strict and not validation.agrees else 0)


def _split(names: list[str] | None) -> list[str] | None:
    return [part.strip() for name in names for part in name.split(",")] if names else None


def _number_or_text(text: str | None) -> Any:
    try:
        return text and float(text)
    except ValueError:
        return text


def _trials(
    problem: "Problem",
    files: list[Path],
    random: int | None,
    seed: int,
    of_draws: Settings,
    settings: Settings,
) -> Iterable[Trial]:
    if bool(files) == (random is not None):
        raise InputError("give either files or --random COUNT")
    if random is None:
        if of_draws:
            raise InputError(f"{'--size' if 'size' in of_draws else '--family'} goes with --random")
        return [
            Trial(str(file), "files", problem.instances.load(file, **settings)) for file in files
        ]
    for key in settings.keys() & {"encoding", "sheet"}:
        raise InputError(f"--{key} is for files, not for --random")
    return problem.instances.trials(random, seed=seed, **of_draws, **settings)


def _print(validation: "Validation", file_count: int, as_json: bool) -> None:
    from ...reports.terminal.solvers import show_comparison, show_validation

    if as_json:
        print_json(validation.to_dict(with_results=file_count > 0, with_summaries=file_count != 1))
    elif file_count == 1:
        show_comparison(validation)
    else:
        show_validation(validation)
    sys.stdout.flush()  # It must not wait in a pipe's buffer while counterexamples are shrunk.


def _flags_to_repeat(
    validation: "Validation", model_name: str | None, assignments: list[str] | None
) -> list[list[str]]:
    """For each solver, the flags that make `compare` run it in the same way again."""
    shared = ["--model", model_name] if model_name else []
    for assignment in assignments or ():
        shared += ["--set", assignment]
    if validation.comparer.tolerance != TOLERANCE:
        shared += ["--tolerance", repr(validation.comparer.tolerance)]
    requirement = validation.comparer.requirement
    limits = {"--max-gap": requirement.max_gap, "--max-mean-gap": requirement.max_mean_gap}
    shared += [word for flag, limit in given(**limits).items() for word in (flag, repr(limit))]
    shared += ["--local"] if requirement.is_local else []
    return [
        shared
        + [
            word
            for key, flag in _FLAG_OF_OPTION.items()
            if key in task.options
            for word in (flag, repr(task.options[key]))
        ]
        for task in validation.comparer.tasks
    ]


def _refuse_an_empty_test(validation: "Validation") -> None:
    summaries, words = validation.summaries(), validation.comparer.problem.words
    if any(summary.scenarios or summary.not_applicable for summary in summaries):
        return
    cause = f"every solver was skipped on every {words.instance}"
    if validation.comparer.problem.fixed:
        cause += f" ({validation.findings[0][0].result.verdict})"
    if any(summary.no_plan for summary in summaries):
        cause = f"no {words.instance} has a feasible {words.solution}"
    flag = "--at" if validation.comparer.problem.fixed else "--strict"
    raise InputError(f"{cause}, so {flag} checked nothing")


def _plot(validation: "Validation", path: Path) -> None:
    from ..workflows.plotting import draw_comparison

    trial, _, reference = validation.findings[0][0]
    if reference is None:
        _log.warning("%s is not drawn, as nothing feasible was found.", path)
        return
    solutions = [own[0].result.solution for own in validation.findings if own[0].result.solution]
    if all(each is not reference for each in solutions):
        solutions.append(reference)
    draw_comparison(validation.comparer.problem, trial.scenario, reference, solutions, path)


def solvers(as_json: AsJson = False) -> None:
    """List the solvers of the paper's problem, and what each one supports."""
    from ...reports.terminal.solvers import show_solvers
    from ...solvers.registry import registered

    known = list(registered().values())
    if as_json:
        fields = ("name", "summary", "role", "circuit_power", "max_devices")
        rows = [{f: getattr(s, f) for f in fields} | {"available": True} for s in known]
        print_json({"solvers": rows})
    else:
        show_solvers(known)
