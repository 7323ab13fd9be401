"""Fig. 5: JOTRD's time against that of exhaustive search, in the same language."""

import pandas as pd

from ...comparisons.problems.gaps import TOLERANCE
from ...comparisons.studies.paper import PLAIN_SEARCH
from ...formulations.offloading.random.draws import draw
from ...solvers.offloading.jotrd import count_cases
from ...solvers.registry import find
from ..figures.charts import Chart, Panel, means
from ..figures.solver_charts import solver_chart
from ..pages.page import Section
from ..tables import Table
from .claims import DEVICES, Claim, Findings, rounded, span, to_add
from .verdicts import UNDECIDED, verdict

_CLAIM = "JOTRD takes over 90% less time than exhaustive search"
_LONGEST_MS = 10_000  # X_up of the default draws, which the search divides evenly.


def findings(routes: pd.DataFrame, timed: pd.DataFrame | None) -> Findings:
    """The two methods in plain Python, and then every solver side by side."""
    problems = routes.assign(problem=routes.groupby(["energy_budget_j", "draw"]).ngroup())
    problems["accuracy"] = routes["solver"].map(lambda name: find(name).accuracy)
    note = (
        f"There are {problems['problem'].nunique()} problems, with 20 devices and budgets from "
        '0.01 to 0.1 J. These times compare programs, not algorithms: "exact" is compiled and '
        'timed in batches, "exhaustive" uses NumPy arrays, and "jotrd" is plain Python.'
    )
    content: list[str | Table | Chart] = [solver_chart(problems, TOLERANCE, note)]
    if timed is None:
        ours = f"the search in plain Python is not stored; {to_add('fig5')}"
        claim = Claim("Fig. 5", _CLAIM, ours, UNDECIDED)
    else:
        timed = timed.assign(step_ms=_LONGEST_MS / timed["points"], cases=_cases(timed))
        claim, content = _claim(timed), [_chart(timed), _table(timed), *content]
    return Findings([claim], Section("Fig. 5: speed", content))


def _cases(timed: pd.DataFrame) -> list[int]:
    """For each row, the cases that JOTRD evaluates in its scenario."""
    keys = ["seed", "devices", "distance_m", "draw"]
    scenarios = list(timed[keys].itertuples(index=False))
    count = {
        (seed, size, far, k): count_cases(draw(seed=seed, start=k, devices=size, distance_m=far)[0])
        for seed, size, far, k in set(scenarios)
    }
    return [count[scenario] for scenario in scenarios]


def _time_taken(timed: pd.DataFrame, by: str) -> pd.DataFrame:
    """JOTRD's mean time in per cent of the search's, with a row for each step."""
    jotrd = timed[timed["solver"] == "jotrd"].groupby(by)["seconds"].mean()
    search = timed[timed["solver"] == PLAIN_SEARCH].pivot_table("seconds", "step_ms", by)
    return 100 * search.rdiv(jotrd).sort_index(ascending=False)


def _loss_percent(timed: pd.DataFrame) -> "pd.Series[float]":
    return 100 * timed[timed["solver"] == PLAIN_SEARCH].groupby("step_ms")["gap"].mean()


def _claim(timed: pd.DataFrame) -> Claim:
    """The paper averages over the group sizes, at each distance."""
    taken, loss = _time_taken(timed, "distance_m"), _loss_percent(timed)
    steps = "; ".join(
        f"{span(taken.loc[step])} at {step:g} ms (where the search is {rounded(loss[step])}% "
        "above the optimum)"
        for step in taken.index
    )
    ours = (
        "the paper does not give the search's step. With both in plain Python, JOTRD takes this "
        f"share of the search's time: {steps}"
    )
    return Claim("Fig. 5", _CLAIM, ours, verdict(taken < 10))


def _chart(timed: pd.DataFrame) -> Chart:
    is_jotrd = timed["solver"] == "jotrd"
    searches = timed["step_ms"].map("search, step {:g} ms".format)
    rows = timed.assign(
        method=searches.mask(is_jotrd, "JOTRD"), work=timed["points"].mask(is_jotrd, timed["cases"])
    )

    def points(y: str, own: pd.DataFrame = rows) -> pd.DataFrame:
        return means(own, "devices", y, "{method}")[["series", "x", "y"]]

    loss = points("loss", rows[~is_jotrd].assign(loss=100 * rows["gap"]))
    panels = [
        Panel("Time", DEVICES, "mean time (s)", points("seconds"), "y"),
        Panel("Work", DEVICES, "cases or points evaluated", points("work"), "y"),
        Panel("Accuracy of the search", DEVICES, "mean excess cost (%)", loss, "y", first_style=1),
    ]
    caption = (
        "Both methods are written in plain Python, and prepare their input in the same way. JOTRD "
        "keeps running sums, so each of its cases takes constant time. At each duration, the "
        "search stops at the device that completes the content. The paper gives neither its "
        "language nor its step. The lines are means over D = 30 to 60 m, with "
        f"{rows['draw'].nunique()} draws at each distance."
    )
    return Chart("fig5", "JOTRD against exhaustive search", caption, panels)


def _table(timed: pd.DataFrame) -> Table:
    taken = _time_taken(timed, "devices")
    cases = timed.groupby("devices")["cases"].mean()
    frame = taken.rename(columns=lambda size: f"{size} devices (%)")
    formats = dict.fromkeys(frame.columns, ".1f") | {"search's excess cost (%)": ".2g"}
    frame.insert(0, "search's excess cost (%)", _loss_percent(timed))
    frame.insert(0, "points", timed.groupby("step_ms")["points"].first())
    caption = (
        f"Each share is a ratio of means. JOTRD evaluates on average {cases.iloc[0]:,.0f} cases "
        f"for {cases.index[0]} devices, and {cases.iloc[-1]:,.0f} for {cases.index[-1]}."
    )
    title = "JOTRD's time as a share of the search's"
    return Table("fig5", title, caption, frame.rename_axis("step (ms)").reset_index(), formats)
