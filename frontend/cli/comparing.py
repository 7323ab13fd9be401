"""The command that compares solvers."""

import logging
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
from .comparison_output import forget_times, plot_findings, print_findings
from .modelling import Assignments, ModelName, Size, chosen_problem
from .options import (
    AsJson,
    Duration,
    Plot,
    Settings,
    Step,
    TimeLimit,
    Tolerance,
    comma_separated,
    given,
    protect_inputs,
    with_file_flags,
)
from .output import progress_bar
from .repeating import flags_to_repeat

if TYPE_CHECKING:
    from ...comparisons.problems.interface import Problem

_log = logging.getLogger("jotrd")


@with_file_flags
def compare(
    settings: Settings,
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            help="Scenarios, device tables, data for a model that has its own, or the cases that "
            "`jotrd draw --count` wrote."
        ),
    ] = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(
            help="A name from `jotrd solvers`, or your own as my_file.py:my_function or "
            "my_function.m. Repeat the flag for more solvers. The default is all that suit the "
            "problem."
        ),
    ] = None,
    answers: Annotated[
        list[Path] | None,
        typer.Option(
            help="Your answers to the cases, in order: the struct array `answers` of a .mat file, "
            "or a JSON list. An empty answer says that nothing is feasible."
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
    from ...comparisons.problems.instances import FILES
    from ...comparisons.problems.stored_answers import stored_solver
    from ...comparisons.validation.bulk.cross_validation import validate
    from ...comparisons.validation.comparing import Comparer
    from ...comparisons.validation.requirement import Requirement

    files, answers = files or [], answers or []
    if answers and not files:
        raise InputError(
            "--answers needs the file of their cases, as `jotrd draw --count` wrote it"
        )
    protect_inputs(files + answers, plot)
    flags = given(family=family, size=size, plot=plot, step=step, duration=duration)
    problem = chosen_problem(model_name, assignments, [*flags, *settings], tolerance)
    of_draws = given(families=comma_separated(family), size=size)
    options = given(time_limit_s=time_limit, step_s=step, duration_s=duration)
    trials = _trials(problem, files, random, seed, of_draws, settings, bool(answers))
    read = list(trials) if files else []
    if plot and len(read) != 1:
        raise InputError("--plot draws one scenario; give exactly one file, with one case")
    problem = at_value(problem, _number_or_text(at), seed)
    requirement = Requirement(max_gap, max_mean_gap, local)
    stored = [stored_solver(problem, file, [each.scenario for each in read]) for file in answers]
    chosen = [*stored, *(comma_separated(solver) or ())]
    comparer = Comparer(problem, chosen or None, tolerance, options, requirement)
    for trial in read:
        if trial.family == FILES:  # A drawn case on which --at is out of range is skipped.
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
                total = random or len(read)
                progress = None if len(read) == 1 else lambda done: advance(done, total)
                validation = validate(
                    comparer, trials, pool, keep_solutions=bool(files), progress=progress
                )
            validation.settings = {key: settings[key] for key in KEYS if key in settings}
            forget_times(validation, len(stored))
            print_findings(validation, len(read), as_json)
            if report:
                write_comparison_page(report, validation, None if files else seed)
                _log.info("Report: %s", report / "index.html")
        if save:
            from ..workflows.saving import save_counterexamples

            again = flags_to_repeat(validation, model_name, assignments)
            save_counterexamples(validation, save, max_saved, again, pool)
    if plot:
        plot_findings(validation, plot)
    if (strict or problem.fixed) and (cause := validation.why_untested()):
        raise InputError(f"{cause}, so {'--at' if problem.fixed else '--strict'} checked nothing")
    raise typer.Exit(1 if strict and not validation.agrees else 0)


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
    expects_cases: bool,
) -> Iterable[Trial]:
    if bool(files) == (random is not None):
        raise InputError("give either files or --random COUNT")
    if random is None:
        if of_draws:
            raise InputError(f"{'--size' if 'size' in of_draws else '--family'} goes with --random")
        load = problem.instances.load_trials
        return [
            each for file in files for each in load(file, settings, expects_cases=expects_cases)
        ]
    for key in settings.keys() & {"encoding", "sheet"}:
        raise InputError(f"--{key} is for files, not for --random")
    return problem.instances.trials(random, seed=seed, **of_draws, **settings)
