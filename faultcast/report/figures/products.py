"""A product's lines side by side, and the record of its releases' forecasts."""

import math

from faultcast.report import plots
from faultcast.report.facts import Facts, grouped
from faultcast.report.figure import Absent, Figure, Figures, Grid
from faultcast.report.plots import FROM_ZERO, axis, chart, line, style, trace
from faultcast.words.numbers import counted, number, percent

_NEWEST_LINES = 10
_NAMED_LINES = 6
_METHODS = {
    "faultcast": "Faultcast",
    "best_curve": "The papers’ best curve",
    "recent_rate": "The recent rate",
    "damped_smoothing": "Damped smoothing",
    "product_share": "A share of the product’s rate",
}


def by_age(facts: Facts) -> Figures:
    title = "Lines by age"
    if not (weeks := grouped(facts["by_age"], "line")):
        yield Absent(title, "No release line has a whole week yet.")
        return
    newest_first = [row.line for row in facts["lines"] if row.line in weeks]
    largest = sorted(newest_first[:_NEWEST_LINES], key=lambda name: -weeks[name][-1].faults_so_far)
    named = [name for name in newest_first if name in largest[:_NAMED_LINES]]
    traces = [
        plots.in_group(
            "others", line(name, weeks[name], "week", "faults_so_far", color="#c4c4c4", width=1)
        )
        for name in newest_first
        if name not in named
    ]
    notes = ["The grey ones are older or smaller."] if traces else []
    traces += [
        line(name, weeks[name], "week", "faults_so_far", **style(at), width=2.5)
        for at, name in enumerate(named)
    ]
    yield Figure(
        title,
        "A line that runs above the others has had more reports than they had at its age. It may "
        "have more faults, or more users.",
        facts.sql("by_age"),
        chart(
            traces,
            axis("Weeks since the line started"),
            axis("Faults so far", **FROM_ZERO),
            hovermode="closest",
        ),
        notes=notes,
    )


def replayed(facts: Facts) -> Figures:
    title = "Past forecasts against what came"
    if not (cases := grouped(facts["backtests"], "method")):
        yield Absent(title, _why_no_backtest(facts))
        return
    markers = {
        "best_curve": {"color": plots.ORANGE, "symbol": "x-thin-open", "size": 6},
        "faultcast": {"color": plots.BLUE, "size": 6, "opacity": 0.7},
    }
    # Both axes are ln(1 + faults), as the error is, so that a zero has a place.
    traces = [
        trace(
            _METHODS[method],
            [math.log1p(row.median) for row in cases[method]],
            [math.log1p(row.actual) for row in cases[method]],
            mode="markers",
            marker=marker,
            hoverinfo="text",
            hovertext=[
                f"{plots.label(row.release)} from {row.as_of}: {number(row.median)} forecast, "
                f"{row.actual} came"
                for row in cases[method]
            ],
        )
        for method, marker in markers.items()
    ]
    top = max(max(each["x"] + each["y"]) for each in traces)
    pen = {"color": plots.BLACK, "width": 1, "dash": "dot"}
    traces.append(trace("Exact", [0, top], [0, top], mode="lines", line=pen, hoverinfo="skip"))
    counts = [0, 1, *(step * 10**power for power in range(6) for step in (3, 10))]
    ticks = {"tickvals": list(map(math.log1p, counts)), "ticktext": list(map(number, counts))}
    yield Figure(
        title,
        "Each mark is a release’s 26-week forecast, replayed from a past month: the nearer the "
        "dotted line, the better it was.",
        facts.sql("backtests"),
        chart(
            traces,
            axis("Faults forecast", **ticks),
            axis("Faults that came", **ticks),
            hovermode="closest",
        ),
    )


def scorecard(facts: Facts) -> Figures:
    title = "The record for this product"
    if not (scores := facts["scorecard"]):
        yield Absent(title, _why_no_backtest(facts))
        return
    by_method = grouped(scores, "method")
    longest = by_method["faultcast"][-1]
    rows = [
        [
            _METHODS[method],
            *(f"× {row.miss_factor:.2f}" for row in horizons),
            "–" if horizons[-1].coverage_80 is None else percent(horizons[-1].coverage_80),
        ]
        for method, horizons in by_method.items()
    ]
    header = [
        "Method",
        *(f"{row.horizon_weeks} weeks" for row in by_method["faultcast"]),
        "In range",
    ]
    yield Figure(
        title,
        f"The average miss in {counted(longest.cases, 'replayed forecast')} of its releases: × 2 "
        f"is double or half of what came. An honest {longest.horizon_weeks}-week range holds about "
        "80 % of the outcomes.",
        facts.sql("scorecard"),
        grid=Grid(header, rows, range(1, len(header))),
        notes=[
            "Faultcast saw only what the tracker showed at the time. The others already knew which "
            "reports would prove to be no faults."
        ],
    )


def _why_no_backtest(facts: Facts) -> str:
    if not facts["track_records"][0].is_backtested:
        return "Past forecasts have not been replayed: run `faultcast backtest`, then `report`."
    return (
        "There is no past case to replay. One needs a numbered or dated release with 20 faults, 5 "
        "of them recent, and 26 known weeks to come."
    )
