"""Beyond the paper: its main results on 3GPP channels, with a phone's circuit power."""

from dataclasses import replace

import pandas as pd

from ...comparisons.problems.gaps import is_optimal
from ...comparisons.problems.offloading.circuit_error import ERROR
from ...comparisons.studies.paper import REAL_RADIO, REAL_SITES, TABLE1_CIRCUIT_W
from ..figures.charts import Chart, Panel, means
from ..pages.page import Section
from ..tables import Table
from .claims import BUDGET, Claim, Findings, at_each_point, bands, rounded, span
from .table1 import within_3_percent
from .verdicts import sides, verdict

SOURCE = "Real radios"
_CIRCUIT = "circuit power q_i (W)"
_CURVE = ["channel", "energy_budget_j", "receive_power_w"]
_POINT = [*_CURVE, "circuit_power_w"]


def findings(rows: pd.DataFrame, budgets: pd.DataFrame) -> Findings:
    """The error of ignoring q_i, the saving from cooperation, and JOTRD's misses."""
    draws = _by_draw(rows)
    budgets = budgets.assign(missed=100.0 * ~is_optimal(budgets["gap"]))
    sites = ", ".join(f"{site['channel']} at D = {site['distance_m']} m" for site in REAL_SITES)
    intro = (
        "The paper did not study these settings, and no parameter here is fitted. The 3GPP "
        f"channels are {sites}, at 3.5 GHz, with shadowing, fading and thermal noise. Each group "
        f"has 10 devices within R = {REAL_RADIO['radius_m']} m. The content is "
        f"{REAL_RADIO['content_bits'] / 1e6:g} Mbit, and the bandwidth is "
        f"{REAL_RADIO['bandwidth_hz'] / 1e6:g} MHz. A device may radiate up to "
        f"{REAL_RADIO['max_power_w']:g} W, and its circuit power q_i does not count against that "
        "limit. We keep the paper's weights, its q_B = 1 W, Shannon's rate, and a base station "
        "with no power limit. A broadcast to a device in a deep fade is therefore very expensive."
    )
    content: list[str | Table | Chart] = [
        intro,
        _optimum_chart(draws),
        _jotrd_chart(draws, budgets),
        _table(draws),
    ]
    return Findings(_claims(draws, budgets), Section("Real radios", content))


def _by_draw(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each draw with q_i, and its measures in per cent."""
    jotrd, broadcast = (
        rows[rows["solver"] == name].set_index([*_POINT, "draw"]) for name in ("jotrd", "bs-only")
    )
    draws = jotrd.assign(broadcast_cost=broadcast["cost"]).reset_index()
    draws = draws[draws["circuit_power_w"] > 0]
    return draws.assign(
        error=100 * draws[ERROR],
        saving=100 - 100 * draws["optimal_cost"] / draws["broadcast_cost"],
        breaks=100.0 * ~draws["feasible"],
        excess=100 * draws["gap"].where(draws["feasible"]),
    )


def _claims(draws: pd.DataFrame, budgets: pd.DataFrame) -> list[Claim]:
    def spread(own: pd.DataFrame, y: str) -> str:
        return span(own.groupby(_POINT)[y].mean())

    def by_circuit_power(own: pd.DataFrame, y: str) -> str:
        ends = own[own["circuit_power_w"].isin([TABLE1_CIRCUIT_W, 0.1, 1])]
        return ", ".join(f"{spread(at, y)} at {q:g} W" for q, at in ends.groupby("circuit_power_w"))

    missed = budgets.groupby(["channel", "energy_budget_j"])["missed"].mean()
    broken = draws.groupby(_POINT)["breaks"].mean()
    return [
        within_3_percent(
            SOURCE,
            by_circuit_power(draws, "error"),
            draws.assign(error_percent=draws["error"]),
            _POINT,
            "channel",
        ),
        Claim(
            SOURCE,
            "A plan that ignores q_i can be used in practice",
            f"the share of plans that break a budget is {by_circuit_power(draws, 'breaks')}",
            verdict(broken == 0),
        ),
        at_each_point(
            SOURCE,
            "The optimum saves more than 70% compared with bs-only",
            ", ".join(
                f"{spread(own, 'saving')} ({channel})"
                for channel, own in draws.groupby("channel", sort=False)
            ),
            sides(draws["saving"] - 70, draws[_POINT]),
        ),
        Claim(
            SOURCE,
            "Without q_i, JOTRD finds the optimum",
            f"on every draw at {(missed == 0).sum()} of {len(missed)} points; it misses the "
            f"optimum on up to {rounded(missed.max())}% of the draws at one channel and budget",
            verdict(missed == 0),
        ),
    ]


def _by_device(draws: pd.DataFrame, y: str, label: str) -> list[Panel]:
    return [
        Panel(
            f"Budget {budget:g} J, receiving at {receive:g} W",
            _CIRCUIT,
            label,
            means(own, "circuit_power_w", y, "{channel}"),
            "x",
            y_range=(0, 100),
        )
        for (budget, receive), own in draws.groupby(_CURVE[1:], sort=False)
    ]


def _optimum_chart(draws: pd.DataFrame) -> Chart:
    errors = _by_device(draws, "error", "error of ignoring q_i (%)")
    panels = [
        *(replace(panel, log="xy", y_range=(0.03, 100)) for panel in errors),
        *_by_device(draws, "saving", "saving over bs-only (%)"),
    ]
    caption = (
        "The error is defined as in Table 1. A radio whose circuits use much power to transmit "
        "also uses much to receive, so the third setting raises the receive power h_i above the "
        "paper's 0.01 W. Both measures are "
        f"means of ratios. {bands(draws)}"
    )
    return Chart("real-radios", "The optimum as q_i grows", caption, panels)


def _jotrd_chart(draws: pd.DataFrame, budgets: pd.DataFrame) -> Chart:
    def panel(title: str, own: pd.DataFrame, x: str, y: str, label: str) -> Panel:
        points = means(own, x, y, "{channel}").drop(columns="median")
        return Panel(title, BUDGET if x == "energy_budget_j" else _CIRCUIT, label, points, "x")

    ample, tight = draws["energy_budget_j"].max(), draws["energy_budget_j"].min()
    draws = draws[draws["receive_power_w"] == draws["receive_power_w"].min()]
    on_ample, on_tight = (draws[draws["energy_budget_j"] == each] for each in (ample, tight))
    panels = [
        panel("Without q_i", budgets, "energy_budget_j", "missed", "not solved optimally (%)"),
        panel(f"Budget {ample:g} J", on_ample, "circuit_power_w", "excess", "excess cost (%)"),
        panel(f"Budget {tight:g} J", on_tight, "circuit_power_w", "breaks", "breaks a budget (%)"),
    ]
    caption = (
        "The first panel shows how often JOTRD misses an optimum at a kink, in "
        f"{budgets['draw'].nunique():,} draws for each point. In the other two, its plan ignores "
        "q_i and is evaluated with the true q_i. The receive power is 0.01 W. Lines are means, "
        "with 95% confidence bands."
    )
    return Chart("real-radios-jotrd", "What JOTRD misses", caption, panels)


def _table(draws: pd.DataFrame) -> Table:
    columns = {
        "error": "error (%)",
        "saving": "saving (%)",
        "breaks": "JOTRD breaks a budget (%)",
        "excess": "its excess cost when feasible (%)",
    }
    shown = draws[draws["circuit_power_w"].isin([TABLE1_CIRCUIT_W, 0.1, 1])]
    frame = shown.groupby(_POINT, sort=False)[list(columns)].mean().rename(columns=columns)
    return Table(
        "real-radios",
        "The same results as numbers",
        "Each value is a mean of ratios. The excess is blank if no plan of JOTRD is feasible.",
        frame.rename_axis(["channel", "budget E_i (J)", "h_i (W)", "q_i (W)"]).reset_index(),
        dict(zip(columns.values(), (".2f", ".1f", ".1f", ".2g"), strict=True)),
    )
