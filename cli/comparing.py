"""The commands on solvers: compare and solvers."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..basics.atomic import make_folder
from ..basics.errors import InputError
from ..scenarios import files as scenario_files
from ..scenarios.random.families import FAMILIES, Trial, random_trials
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
    from ..validation.bulk import Validation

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
    as_json: AsJson = False,
) -> None:
    """Judge solvers against the proven optimum, on files or on random scenarios."""
    from ..reports.terminal.solvers import show_comparison, show_validation
    from ..validation.bulk import cross_validate

    files = files or []
    is_single = len(files) == 1
    if plot and not is_single:
        raise InputError("--plot draws one scenario; give exactly one file")
    protect_inputs(files, plot)
    trials, total = _trials(files, random, seed, _split(family), settings)
    if save:
        make_folder(save)
    with ExitStack() as held:
        if report:
            from ..reports.pages.comparison_page import write_comparison_page
            from ..studies.storage.folder import claimed

            held.enter_context(claimed(report, "comparison", {}))
        validation = cross_validate(
            trials if is_single else _with_progress(trials, total),
            _split(solver),
            tolerance=tolerance,
            keep_plans=bool(files),
            **given(time_limit_s=time_limit, step_s=step, duration_s=duration),
        )
        if report:
            write_comparison_page(report, validation, None if files else seed)
            _log.info("Report: %s", report / "index.html")

    if as_json:
        print_json(validation.to_dict(with_results=bool(files), with_summaries=not is_single))
    elif is_single:
        show_comparison([own[0].result for own in validation.findings])
    else:
        show_validation(validation)
    if save:
        _save_disagreements(validation, save, max_saved)
    if plot:
        _plot(validation, plot)
    if strict and not any(summary.scenarios for summary in validation.summaries()):
        raise InputError("every solver was skipped on every scenario, so --strict checked nothing")
    raise typer.Exit(1 if strict and not validation.agrees else 0)


def _split(names: list[str] | None) -> list[str] | None:
    return [part.strip() for name in names for part in name.split(",")] if names else None


def _trials(
    files: list[Path], random: int | None, seed: int, families: list[str] | None, settings: Settings
) -> tuple[Iterable[Trial], int]:
    if bool(files) == (random is not None):
        raise InputError("give either scenario files or --random COUNT")
    if random is None:
        if families:
            raise InputError("--family goes with --random")
        return [
            Trial(str(file), "files", scenario_files.load(file, **settings)) for file in files
        ], len(files)
    trials = random_trials(random, seed=seed, families=families)
    if settings:
        trials = (each._replace(scenario=each.scenario.replace(**settings)) for each in trials)
    return trials, random


def _with_progress(trials: Iterable[Trial], total: int) -> Iterator[Trial]:
    with progress_bar("Comparing") as advance:
        for done, trial in enumerate(trials, 1):
            yield trial
            advance(done, total)


def _save_disagreements(validation: "Validation", folder: Path, most: int) -> None:
    for solver in validation.solvers:
        found = validation.disagreements(solver)
        for finding in found[:most]:
            trial, result = validation.shrunk(solver, finding)
            stem = re.sub(r"[^\w-]+", "_", f"{Path(solver.name).name}-{Path(trial.label).stem}")
            path, copy = folder / f"{stem}.toml", 1
            while path.exists() and not _holds(path, trial):
                copy += 1
                path = folder / f"{stem}-{copy}.toml"
            if not path.exists():
                comment = f"Shrunk from {trial.label}.\n{solver.name}: {result.verdict}"
                scenario_files.save(trial.scenario, path, comment=comment)
            _log.info("Saved %s (%d devices)", path, trial.scenario.devices)
        if len(found) > most:
            _log.info("Saved %d of %s's %d; --max-saved saves more.", most, solver.name, len(found))


def _holds(path: Path, trial: Trial) -> bool:
    try:
        return scenario_files.load(path) == trial.scenario
    except InputError:
        return False


def _plot(validation: "Validation", path: Path) -> None:
    from ..reports.figures.plan_plot import save_comparison_plot
    from ..solvers.run import solve
    from ..validation.cost_curve import cost_curve

    findings = [own[0] for own in validation.findings]
    optimum = solve(findings[0].trial.scenario)
    plans = [finding.result.plan for finding in findings if finding.result.plan]
    save_comparison_plot(path, cost_curve(optimum, plans), optimum, plans)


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
