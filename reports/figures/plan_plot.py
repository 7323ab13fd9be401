"""The cost curve of one scenario, with a plan's timeline or with several solvers' answers."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...basics.atomic import PathLike
from ...formulations.plans.binding import relays_by_time
from ...formulations.plans.plan import Plan
from ...validation.cost_curve import Curve
from .style import COLOURS, GREY, MARKERS, figure, literal, plain_log_scale

_MOST_BARS = 12


def _draw_curve(axes: Axes, curve: Curve, plans: list[Plan]) -> None:
    jumps = np.searchsorted(curve.duration_s, curve.threshold_s)
    broken = (np.insert(values, jumps, np.nan) for values in (curve.duration_s, curve.cost))
    axes.plot(
        *broken, "." if curve.is_discrete else "-", color="#333333", lw=1.4, label="best cost at x"
    )
    jump = (
        "a sender is switched on or off"
        if plans and plans[0].model
        else r"power threshold $\Gamma_i$"
    )
    for k, x in enumerate(curve.threshold_s):
        axes.axvline(x, color=GREY, ls=":", lw=1, label=None if k else jump)
    if curve.duration_s.max(initial=0) >= curve.longest_s:
        axes.axvline(curve.longest_s, color=GREY, ls="--", lw=1, label="longest duration allowed")
    if len(curve.kink_s):
        axes.plot(curve.kink_s, curve.kink_cost, "D", color="#333333", mfc="white", label="kink")

    axes.set(xscale="log", xlabel="duration x (s)", ylabel="system cost")
    axes.grid(False)
    plain_log_scale(axes.xaxis)
    costs = [plan.cost for plan in plans if np.isfinite(plan.cost)]
    drawn = curve.cost[np.isfinite(curve.cost)]
    if len(drawn) and (bottom := min([drawn.min(), *costs])) > 0:
        top = max(min(drawn.max(), 6 * drawn.min()), *costs, 1.01 * drawn.min())
        margin = (top / bottom) ** 0.07
        axes.set(yscale="log", ylim=(bottom / margin, top * margin))
        plain_log_scale(axes.yaxis)


def _mark(axes: Axes, plans: list[Plan], style: int) -> None:
    plan = plans[0]
    names = textwrap.fill(", ".join(each.solver for each in plans), 34, break_on_hyphens=False)
    label = "\n".join(map(literal, names.splitlines()))
    label += f"\ncost {plan.cost:.6g}" + ("" if plan.feasible else ", infeasible")
    colour, marker = COLOURS[style % len(COLOURS)], MARKERS[style % len(MARKERS)]
    face = colour if plan.feasible else "white"
    axes.plot(
        plan.duration_s, plan.cost, marker, ms=9, color=colour, mfc=face, label=label, zorder=1.9
    )


def _draw_timeline(axes: Axes, plan: Plan) -> None:
    relays = relays_by_time(plan)
    bars = [
        (f"device {plan.name[i]}"[:30], plan.relay_s[i], COLOURS[0]) for i in relays[:_MOST_BARS]
    ]
    if len(rest := relays[_MOST_BARS:]):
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


def plan_figure(curve: Curve, plan: Plan, *paths: PathLike) -> Figure:
    """The cost against the duration, beside the plan's relay timeline."""
    with figure(10, 4.2, *paths) as drawing:
        left, right = drawing.subplots(1, 2, width_ratios=(3, 2))
        _draw_curve(left, curve, [plan])
        _mark(left, [plan], 0)
        left.set_title("Cost against duration")
        drawing.legend(loc="outside lower center", ncols=5)
        _draw_timeline(right, plan)
    return drawing


def comparison_figure(curve: Curve, optimum: Plan, plans: list[Plan], *paths: PathLike) -> Figure:
    """Each solver's answer on the cost curve. Answers that coincide share a marker."""
    groups: list[list[Plan]] = []
    for plan in sorted(plans, key=lambda plan: abs(plan.cost - optimum.cost) > 1e-4 * optimum.cost):
        same = [group for group in groups if _coincide(group[0], plan)]
        if same:
            same[0].append(plan)
        else:
            groups.append([plan])
    with figure(9.5, 4.6, *paths) as drawing:
        axes = drawing.subplots()
        _draw_curve(axes, curve, plans)
        for style, group in enumerate(groups):
            _mark(axes, group, style)
        drawing.legend(loc="outside right upper", labelspacing=0.8)
    return drawing


def _coincide(one: Plan, other: Plan) -> bool:
    return (
        one.feasible == other.feasible
        and abs(one.cost - other.cost) <= 1e-4 * one.cost
        and abs(one.duration_s - other.duration_s) <= 1e-2 * one.duration_s
    )
