"""A product's releases side by side, its components, and its forecasts' record."""

import math

from faultcast.report import plots
from faultcast.report.facts import Facts, grouped
from faultcast.report.figure import Absent, Figure, Figures, Grid, why_not
from faultcast.report.plots import AGE, FROM_ZERO, PERCENT, axis, chart, line, style, trace, values
from faultcast.report.words import number, percent

_NAMED_RELEASES = 6
_METHODS = {
    "faultcast": "Faultcast",
    "best_curve": "The papers’ best curve",
    "recent_rate": "The recent rate",
}


def by_age(facts: Facts) -> Figures:
    title = "Releases by age"
    releases = grouped(facts["by_age"], "release")
    if not releases:
        yield Absent(title, why_not(facts["releases"], "No release has a whole week yet."))
        return
    newest_first = [row.release for row in facts["releases"] if row.release in releases]
    named, older = newest_first[:_NAMED_RELEASES], newest_first[_NAMED_RELEASES:]
    traces = [
        plots.in_group("older", line(name, releases[name], "week", "faults_so_far", width=1))
        | {"line": {"color": "#c4c4c4", "width": 1}}
        for name in older
    ]
    traces += [
        line(name, releases[name], "week", "faults_so_far", **style(at), width=2.5)
        for at, name in enumerate(named)
    ]
    yield Figure(
        title,
        "A release that runs above the others has brought more faults than they had at its age"
        + "; older ones are grey" * bool(older)
        + ".",
        facts.sql("by_age"),
        chart(traces, axis(AGE), axis("Faults so far", **FROM_ZERO), hovermode="closest"),
    )


def shares(facts: Facts) -> Figures:
    title = "Component shares"
    rows = [row for row in facts["shares"] if row.mean is not None]
    if not rows:
        yield Absent(title, why_not(reversed(facts["shares"])))
        return
    components = sorted(grouped(rows, "component").items(), key=lambda item: -item[1][-1].mean)
    traces = []
    for at, (name, months) in enumerate(components):
        ends = [values(months, column) for column in ("month", "lower", "upper")]
        interval = plots.band(name, ends[0], ends[1], ends[2], style(at)["color"], 0.15)
        mean = line(name, months, "month", "mean", **style(at))
        traces += [plots.in_group(name, interval), plots.in_group(name, mean, shown=True)]
    window = max(values(rows, "window_months"))
    yield Figure(
        title,
        f"Each line is a component’s mean share of the product’s faults over up to {window} "
        f"months, within its {percent(rows[0].confidence)} interval.",
        facts.sql("shares"),
        chart(traces, axis("Month", type="date"), axis("Share of faults", **PERCENT, **FROM_ZERO)),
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
        "Each mark is a 26-week forecast replayed from a past month: the nearer the dotted line, "
        "the better it was.",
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
    rows = [
        [
            _METHODS[row.method],
            str(row.horizon_weeks),
            number(row.cases),
            f"× {row.miss_factor:.2f}",
            percent(row.coverage_80),
        ]
        for row in scores
    ]
    yield Figure(
        title,
        "A miss of × 2 is typically double or half of what came, and an honest 80 % interval "
        "holds about 80 % of the outcomes.",
        facts.sql("scorecard"),
        grid=Grid(["Method", "Weeks", "Cases", "Typical miss", "80 % held"], rows, (1, 2, 3, 4)),
    )


def _why_no_backtest(facts: Facts) -> str:
    if not facts["about"][0].is_backtested:
        return "Past forecasts have not been replayed: run `faultcast backtest`, then `report`."
    return (
        "There is no past case to replay. One needs a numbered or dated release with 20 faults, 5 "
        "of them recent, and 26 known weeks to come."
    )
