"""A release's faults so far, and their forecast."""

from datetime import timedelta
from itertools import accumulate

from faultcast.report import plots
from faultcast.report.facts import Facts, Row, grouped
from faultcast.report.figure import NOT_ANALYSED, Absent, Figure, Figures, Grid, why_not
from faultcast.report.plots import FROM_ZERO, axis, chart, trace, values

_WEEK = timedelta(weeks=1)
_NO_WEEKS = "No week of this release is known yet."
_FAN = "; the fan is the forecast, with its 50, 80 and 95 % intervals"


def outlook(facts: Facts) -> Figures:
    title = "What to expect"
    forecasts = facts["forecasts"]
    if not any(row.status == "ok" for row in forecasts):
        finished = "There is no forecast: it has had no fault for 26 weeks, and counts as finished."
        otherwise = NOT_ANALYSED if facts["about"][0].is_live else finished
        yield Absent(title, why_not(forecasts, otherwise))
        return
    by_series = grouped(forecasts, "series")
    made = {series: rows for series, rows in by_series.items() if rows[0].status == "ok"}
    horizons = values(next(iter(made.values())), "horizon_weeks")
    yield Figure(
        title,
        f"Counted from {forecasts[0].as_of}: the median forecast, and in brackets the range that "
        "should hold four outcomes in five.",
        facts.sql("forecasts"),
        grid=Grid(
            ["", *(f"Next {weeks} weeks" for weeks in horizons)],
            [[series, *map(_with_interval, rows)] for series, rows in made.items()],
        ),
        notes=[f"{name}: {rows[0].reason}" for name, rows in by_series.items() if rows[0].reason],
        is_wide=True,
    )


def weekly(facts: Facts) -> Figures:
    title = "Faults each week"
    if not (weeks := facts["weekly_faults"]):
        yield Absent(title, why_not(facts["about"], _NO_WEEKS))
        return
    path = [row for row in facts["forecast_path"] if row.series == "faults"]
    kinds = {
        "Faults": ([row for row in weeks if row.is_complete and row.week > 0], "#555555"),
        "Before the start": ([row for row in weeks if row.is_complete and row.week < 1], "#bbbbbb"),
        "Partial week": ([row for row in weeks if not row.is_complete], plots.ORANGE),
    }
    bars = [
        trace(name, values(rows, "week_start"), values(rows, "faults"), type="bar")
        | {"marker": {"color": colour}, "width": 6 * 86_400_000}
        for name, (rows, colour) in kinds.items()
        if any(row.faults for row in rows)
    ]
    if not bars and not path:
        yield Absent(title, why_not(facts["about"], "No fault has been reported."))
        return
    yield Figure(
        title,
        f"Each bar is the faults reported in a week{_FAN * bool(path)}.",
        facts.sql("weekly_faults", *["forecast_path"] * bool(path)),
        chart(
            [*bars, *plots.fan(path, values(path, "week_start"))],
            axis("Week", type="date"),
            axis("Faults a week", **FROM_ZERO),
            barmode="overlay",
        ),
    )


def cumulative(facts: Facts) -> Figures:
    title = "Faults in total"
    [about] = facts["about"]
    weeks = [row for row in facts["weekly_faults"] if row.week > 0 and row.is_complete]
    if about.status not in ("ok", "rolling") or not any(row.faults for row in weeks):
        yield Absent(title, why_not([about], "It has no whole week with a fault yet."))
        return
    path = [row for row in facts["forecast_path"] if row.series == "faults"]
    so_far = sum(row.faults for row in weeks if path and row.week_start < path[0].week_start)
    ends = [weeks[0].week_start, *(row.week_start + _WEEK for row in weeks)]
    totals = list(accumulate(values(weeks, "faults"), initial=0))
    yield Figure(
        title,
        f"The total since the start flattens as the release settles{_FAN * bool(path)}.",
        facts.sql("weekly_faults", *["forecast_path"] * bool(path)),
        chart(
            [
                trace("Reported", ends, totals, mode="lines", line={"color": plots.BLACK}),
                *plots.fan(path, [row.week_start + _WEEK for row in path], "cumulative_", so_far),
            ],
            axis("Date", type="date"),
            axis("Faults", **FROM_ZERO),
        ),
    )


def _with_interval(row: Row) -> str:
    return f"{row.median:,.0f} ({row.lower_80:,.0f}\xa0to\xa0{row.upper_80:,.0f})"
