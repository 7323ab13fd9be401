"""The cost curve of one instance, with a plan's timeline or with several solvers' answers."""

import math
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...basics.atomic import PathLike
from ...comparisons.problems.cost_curve import Curve
from ...formulations.offloading.plans.binding import relays_by_time
from ...formulations.offloading.plans.plan import Plan
from ...formulations.solution import Solved
from .style import COLOURS, GREY, MARKERS, figure, literal, typeset
from .ticks import set_log_ticks

_INK = "#333333"
_MAX_BARS = 12
_MAX_RISE = 6  # A steep curve is cut off at this factor over its minimum, to show the minimum.
# Solutions this close, relatively, cannot be told apart on the plot.
_SAME_OBJECTIVE, _SAME_SCALAR = 1e-4, 1e-2


def _draw_curve(axes: Axes, curve: Curve, solutions: list[Solved]) -> None:
    axis, labels = curve.axis, curve.axis.labels
    jumps = np.searchsorted(curve.x, curve.jump_x)
    with_gaps = (np.insert(values, jumps, np.nan) for values in (curve.x, curve.objective))
    style = "-" if axis.listed is None else "."
    axes.plot(*with_gaps, style, color=_INK, lw=1.4, label=f"best {labels.objective}")
    for k, x in enumerate(curve.jump_x):
        axes.axvline(x, color=GREY, ls=":", lw=1, label=None if k else labels.jump)
    if curve.x.max(initial=-math.inf) >= axis.high:
        axes.axvline(axis.high, color=GREY, ls="--", lw=1, label=labels.high)
    if len(curve.kink_x):
        axes.plot(curve.kink_x, curve.kink_objective, "D", color=_INK, mfc="white", label="kink")

    axes.set(xlabel=typeset(labels.scalar), ylabel=labels.objective)
    axes.grid(False)
    if np.all(curve.x > 0):
        axes.set(xscale="log")
        set_log_ticks(axes.xaxis)
    marked = [each.objective for each in solutions if math.isfinite(each.objective)]
    drawn = curve.objective[np.isfinite(curve.objective)]
    is_maximised = any(each.is_maximised for each in solutions)
    if len(drawn) and not is_maximised and (bottom := min([drawn.min(), *marked])) > 0:
        top = max(min(drawn.max(), _MAX_RISE * drawn.min()), *marked, 1.01 * drawn.min())
        margin = (top / bottom) ** 0.07
        axes.set(yscale="log", ylim=(bottom / margin, top * margin))
        set_log_ticks(axes.yaxis)


def _mark(axes: Axes, curve: Curve, solutions: list[Solved], style: int) -> None:
    first = solutions[0]
    names = textwrap.fill(", ".join(each.solver for each in solutions), 34, break_on_hyphens=False)
    label = "\n".join(map(literal, names.splitlines()))
    label += "\n" + typeset(f"{curve.axis.labels.objective} {first.objective:.6g}")
    if not first.feasible:
        label += ", infeasible"
    colour, marker = COLOURS[style % len(COLOURS)], MARKERS[style % len(MARKERS)]
    face = colour if first.feasible else "white"
    x = first.variables[curve.axis.name]
    axes.plot(x, first.objective, marker, ms=9, color=colour, mfc=face, label=label, zorder=1.9)


def _draw_timeline(axes: Axes, plan: Plan) -> None:
    relays = relays_by_time(plan)
    bars = [
        (f"device {plan.name[i]}"[:30], plan.relay_s[i], COLOURS[0]) for i in relays[:_MAX_BARS]
    ]
    if len(rest := relays[_MAX_BARS:]):
        bars.append((f"{len(rest)} more", plan.relay_s[rest].sum(), COLOURS[5]))
    bars.append(("broadcast", plan.broadcast_s, COLOURS[1]))
    names, times_s, colours = zip(*bars, strict=True)
    starts_s = np.cumsum(times_s) - times_s
    drawn = axes.barh(range(len(bars)), times_s, 0.6, left=starts_s, color=colours)
    axes.bar_label(drawn, [f"{time_s / plan.duration_s:.0%}" for time_s in times_s], padding=3)
    axes.set_yticks(range(len(bars)), map(literal, names))
    axes.set(xlim=(0, 1.15 * plan.duration_s), ylim=(max(len(bars), 4) - 0.4, -0.6))
    axes.set(xlabel="time (s)", title="Who sends when")
    axes.grid(False, axis="y")


def solution_figure(curve: Curve, solution: Solved, *paths: PathLike) -> Figure:
    """One solution on the curve. A plan has its relay timeline beside it."""
    if not isinstance(solution, Plan):
        return comparison_figure(curve, solution, [solution], *paths)
    with figure(10, 4.2, *paths) as drawing:
        left, right = drawing.subplots(1, 2, width_ratios=(3, 2))
        _draw_curve(left, curve, [solution])
        _mark(left, curve, [solution], 0)
        left.set_title("Cost against duration")
        drawing.legend(loc="outside lower center", ncols=5)
        _draw_timeline(right, solution)
    return drawing


def comparison_figure(
    curve: Curve, best: Solved, solutions: list[Solved], *paths: PathLike, is_fixed: bool = False
) -> Figure:
    """Each solver's answer on the curve, the best first. Answers that coincide share a marker.

    If the outer scalar `is_fixed`, `best` is the best only at that value, which a line then marks.
    """

    def coincide(one: Solved, other: Solved) -> bool:
        scalars = one.variables[curve.axis.name], other.variables[curve.axis.name]
        return (
            one.feasible == other.feasible
            and math.isclose(one.objective, other.objective, rel_tol=_SAME_OBJECTIVE)
            and math.isclose(*scalars, rel_tol=_SAME_SCALAR)
        )

    groups: list[list[Solved]] = []
    for solution in sorted(solutions, key=lambda each: not coincide(each, best)):
        if same := next((group for group in groups if coincide(group[0], solution)), None):
            same.append(solution)
        else:
            groups.append([solution])
    with figure(9.5, 4.6, *paths) as drawing:
        axes = drawing.subplots()
        _draw_curve(axes, curve, solutions)
        if is_fixed:
            x = best.variables[curve.axis.name]
            axes.axvline(x, color=COLOURS[5], ls="-.", lw=1, label=typeset(f"fixed at {x:.6g}"))
        for style, group in enumerate(groups):
            _mark(axes, curve, group, style)
        drawing.legend(loc="outside right upper", labelspacing=0.8)
    return drawing
