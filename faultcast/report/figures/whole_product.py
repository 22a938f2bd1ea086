"""All the faults of a product, their forecast, and how its past forecasts fared."""

from faultcast.report import plots
from faultcast.report.facts import Facts
from faultcast.report.figure import Figure, Figures, Grid
from faultcast.report.figures.faults import weekly_bars
from faultcast.report.plots import FROM_ZERO, axis, chart, line, values
from faultcast.words.numbers import with_range

# Without a figure the section's own sentences say why, so nothing stands in for one.


def weekly(facts: Facts) -> Figures:
    weeks, ahead = facts["recent_weeks"], facts["forecast_rates"]
    traces = weekly_bars(
        [row for row in weeks if row.is_complete], [row for row in weeks if not row.is_complete]
    )
    if not traces:
        return
    how_to_read = "Each bar is the faults reported in a week, with or without a version."
    if ahead:
        lower, upper = (values(ahead, f"{end}_80_per_week") for end in ("lower", "upper"))
        traces += [
            plots.band("80 %", values(ahead, "week_start"), lower, upper, plots.BLUE, 0.2),
            line("Forecast", ahead, "week_start", "median_per_week", color=plots.BLUE),
        ]
        how_to_read += " The forecast is of the four-week average, so single weeks scatter more."
    yield Figure(
        "Faults each week",
        how_to_read,
        facts.sql("recent_weeks", "forecast_rates"),
        chart(
            traces, axis("Week", type="date"), axis("Faults a week", **FROM_ZERO), barmode="overlay"
        ),
    )


def replayed(facts: Facts) -> Figures:
    if not (cases := facts["whole_backtests"]):
        return
    days = values(cases, "as_of")
    lower, upper = (values(cases, f"{end}_80") for end in ("lower", "upper"))
    came = plots.trace("Came", days, values(cases, "actual"), mode="markers")
    yield Figure(
        "Its past forecasts",
        "From each past month, the faults forecast for the next 26 weeks, and those that came.",
        facts.sql("whole_backtests"),
        chart(
            [
                plots.band("80 %", days, lower, upper, plots.BLUE, 0.2),
                line("Forecast", cases, "as_of", "median", color=plots.BLUE),
                came | {"marker": {"color": plots.BLACK, "size": 5}},
            ],
            axis("Forecast made on", type="date"),
            axis("Faults in 26 weeks", **FROM_ZERO),
        ),
    )


def outlook(facts: Facts) -> Figures:
    if not (rows := facts["forecasts"]):
        return
    yield Figure(
        "What to expect",
        f"Counted from {rows[0].as_of}. The range in brackets should hold four outcomes in five. "
        "Lines and releases are forecast each on their own, so theirs need not add up to this.",
        facts.sql("forecasts"),
        grid=Grid(
            ["", *(f"Next {row.horizon_weeks} weeks" for row in rows)],
            [["Faults", *(with_range(row.median, row.lower_80, row.upper_80) for row in rows)]],
        ),
        is_wide=True,
    )
