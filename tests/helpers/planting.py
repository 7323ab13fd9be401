"""Answers whose verdicts are known, planted beside the optimum of every model that we have.

The optimum itself, and the optimum with relative noise of 1e-12, must be `optimal`. A move of 0.1%
that breaks a binding constraint must be `infeasible`, and that constraint must be named. The moves
are found with the language's own `value`, and owe nothing to the evaluation that they test.
"""

import functools
import re
import runpy
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

import jotrd
from jotrd.basics.errors import InfeasibleError
from jotrd.formulations.models import OWN_DATA_PROBLEMS, SHIPPED, shipped_module
from jotrd.formulations.offloading.random.families import random_trials
from tests.helpers import field_models
from tests.helpers.restating import Variation, restated
from tests.helpers.support import DATA, EXAMPLES

MOVE, NOISE = 1e-3, 1e-12
MOST_MOVES = 8  # For one instance and variation, so that the large models do not crowd the others.
VARIATIONS = {
    "as written": Variation(),
    "units": Variation(decades=9),
    "moved terms": Variation(moves_terms=True),
    "loose bounds": Variation(bound=1e12),
    "big M": Variation(big_m=1e10),
    "all at once": Variation(decades=3, moves_terms=True, bound=1e12, big_m=1e10),
}
_FAULTS = ["big_m_hides_violation", "big_m_on_both_sides", "tiny_floor", "leaking_beam"]
_FAULTS += ["psd_schur_units", "tight_psd", "zero_forcing", "noise_below_zero", "overspending"]
MODELS = {
    **{name: name for name in SHIPPED},
    **{name: field_models.module_of(name).__file__ for name in field_models.NAMES},
    **{name: EXAMPLES / f"{name}.py" for name in ("battery_levels", "edge_server")},
    **{name: DATA / "faults" / f"{name}.py" for name in _FAULTS},
}


class Verdict(NamedTuple):
    case: str
    variation: str
    answer: str
    expected: str
    outcome: str
    reason: str

    @property
    def is_wrong(self):
        return self.outcome != self.expected


def verdicts(name, draw):
    """On one draw of one model, in each of its languages. An infeasible draw has none."""
    source, found = MODELS[name], []
    functions = vars(shipped_module(name)) if name in SHIPPED else runpy.run_path(str(source))
    model = jotrd.Model(source)
    if model.has_own_data:
        size = 2 + draw % (4 if name in OWN_DATA_PROBLEMS else 7)
        arguments = [functions["random_data"](np.random.default_rng(draw), size)]
    else:
        arguments = [list(random_trials(draw + 1, seed=25))[draw].scenario]
    try:
        best = jotrd.solve(arguments[0], model=model).variables
        found += _unchanged_verdicts(model, arguments[0], best, f"{name}, draw {draw}")
        if model.outer_scalar:  # The variations hold it at its best.
            arguments.append(best[model.outer_scalar])
        for language in model.languages:
            with np.errstate(all="ignore"):
                original = functions[f"{language}_model"](*arguments)
            found += _verdicts_on(original, f"{name} in {language}, draw {draw}", draw)
    except InfeasibleError:
        return []
    return found


def _unchanged_verdicts(model, instance, best, case):
    """Under the model itself, with its outer scalar. A plan leaves its other variables to us."""
    answers = {"optimum": best, "noise": _noisy(best, np.random.default_rng(0))}
    if not model.has_own_data:
        answers = {label: (each["duration_s"], each["relay_s"]) for label, each in answers.items()}
    rows = jotrd.compare(instance, [_solver(*each) for each in answers.items()], model=model)
    for label in answers:
        yield Verdict(
            case, "as written", label, "optimal", rows[label].outcome, rows[label].verdict
        )


def _noisy(values, rng):
    return {k: v * (1 + NOISE * rng.uniform(-1, 1, np.shape(v))) for k, v in values.items()}


def _verdicts_on(original, case, seed):
    plain, rng = restated(original, Variation()), np.random.default_rng(seed)
    optimum = jotrd.solve(_DATA, model=_model(original, Variation())).variables
    with np.errstate(all="ignore"):
        moves = list(_moves(plain, optimum))
    for title in VARIATIONS:
        variation = VARIATIONS[title]._replace(seed=seed)
        answers = [("optimum", optimum), ("noise", _noisy(optimum, rng))]
        answers += [moves[k] for k in rng.permutation(len(moves))[:MOST_MOVES]]
        units, on = restated(original, variation).units, {"on": 1} if variation.big_m else {}
        solvers = [
            _solver(f"answer{k}", on | {name: units[name] * values[name] for name in units})
            for k, (_, values) in enumerate(answers)
        ]
        rows = jotrd.compare(_DATA, solvers, model=_model(original, variation))
        for k, (label, _) in enumerate(answers):
            row, expected = rows[f"answer{k}"], "optimal" if k < 2 else "infeasible"
            outcome = row.outcome
            if outcome == expected == "infeasible" and label not in _names(row.solution):
                outcome = "infeasible for another reason"
            yield Verdict(case, title, label, expected, outcome, row.verdict)


_DATA = {"unused": 0}


def _model(original, variation):
    language = restated(original, variation).language
    functions = {f"{language}_model": lambda data: restated(original, variation).model}
    return jotrd.Model(SimpleNamespace(random_data=lambda rng, size: _DATA, **functions))


def _solver(name, values):
    def solver(data):
        return values

    solver.__name__ = solver.__qualname__ = name
    return solver


def _names(solution):
    broken = solution.violations or [solution.tolerated]
    return {re.sub(r"\[.*\]$", "", each.constraint) for each in broken}


def _moves(plain, optimum):
    """For each binding constraint, its label and the optimum moved by 0.1% so as to break it."""
    for name in sorted(plain.integers):
        yield f"bounds of {name}", _moved(optimum, [(name, MOVE)])
    excesses = functools.partial(_flat_excesses, plain, optimum)
    steps = list(_steps(plain, optimum))
    labels = [label for label, each in plain.excesses(optimum).items() for _ in each]
    before = excesses([])
    slopes = np.array([excesses([(name, step * MOVE)]) - before for name, step in steps])
    for row, label in enumerate(labels if steps else ()):
        rises = np.nan_to_num(slopes[:, row])
        move = [
            (name, step * np.sign(rise)) for (name, step), rise in zip(steps, rises, strict=True)
        ]
        rise = np.abs(rises).sum() / MOVE
        if abs(before[row]) < 0.01 * rise and excesses(move)[row] > 0.1 * rise:
            yield label, _moved(optimum, move)


def _steps(plain, optimum):
    """0.1% of each continuous entry or, if that is zero, of the largest entry of its variable."""
    for name in sorted(plain.units.keys() - plain.integers):
        value = np.asarray(optimum[name])
        is_hermitian = value.ndim == 2 and np.array_equal(value, value.conj().T)
        for index in np.ndindex(value.shape):
            step, largest = np.zeros_like(value), np.abs(value).max()
            step[index] = MOVE * (value[index] if abs(value[index]) > 1e-6 * largest else largest)
            if is_hermitian:
                step[index[::-1]] = np.conj(step[index])
            if step.any() and not (is_hermitian and index[0] > index[1]):
                yield name, step


def _moved(values, steps):
    moved = dict(values)
    for name, step in steps:
        moved[name] = moved[name] + step
    return moved


def _flat_excesses(plain, optimum, steps):
    return np.concatenate(list(plain.excesses(_moved(optimum, steps)).values()))
