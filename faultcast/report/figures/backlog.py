"""What is open in a line or a product, and where that is heading."""

from datetime import timedelta

from faultcast.report import plots
from faultcast.report.facts import Facts, grouped
from faultcast.report.figure import Figure, Figures, Grid
from faultcast.report.plots import FROM_ZERO, axis, chart, line, values
from faultcast.words.numbers import whole, with_range


def course(facts: Facts) -> Figures:
    """The chart of open faults, past and forecast.

    Without a figure the section's own sentence says why, so nothing stands in for one.
    """
    past = facts["weekly_open"]
    ahead = [row for row in facts["backlog_forecasts"] if row.measure == "open"]
    if not any(row.open_faults for row in past):
        return
    traces = [line("Open", past, "week_start", "open_faults", color=plots.BLACK)]
    how_to_read = "The faults that were open on each Monday."
    if ahead:
        origin, count = ahead[0].as_of, ahead[0].open_at_origin
        days = [origin, *(origin + timedelta(weeks=row.horizon_weeks) for row in ahead)]
        lower, median, upper = (
            [count, *values(ahead, column)] for column in ("lower_80", "median", "upper_80")
        )
        traces += [
            plots.band("80 %", days, lower, upper, plots.BLUE, 0.2),
            plots.trace("Forecast", days, median, mode="lines", line={"color": plots.BLUE}),
        ]
        how_to_read += " The forecast includes those not reported yet."
    yield Figure(
        "Open faults",
        how_to_read,
        facts.sql("weekly_open", "backlog_forecasts"),
        chart(traces, axis("Date", type="date"), axis("Faults", **FROM_ZERO)),
    )


def outlook(facts: Facts) -> Figures:
    if not (rows := facts["backlog_forecasts"]):
        return
    by_horizon = grouped(rows, "horizon_weeks")
    yield Figure(
        "Where the backlog is heading",
        f"Counted from the {whole(rows[0].open_at_origin)} that were open on {rows[0].as_of}. The "
        "range in brackets should hold four outcomes in five.",
        facts.sql("backlog_forecasts"),
        grid=Grid(
            ["After", "Open, with new ones", "Resolved, of those open now"],
            [
                [
                    f"{weeks} weeks",
                    *(with_range(r.median, r.lower_80, r.upper_80) for r in measures),
                ]
                for weeks, measures in by_horizon.items()
            ],
        ),
    )
