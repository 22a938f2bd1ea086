"""A target's scope over time, its forecast, and how earlier forecasts for it fared."""

from datetime import timedelta

from faultcast.report import plots
from faultcast.report.facts import Facts, grouped
from faultcast.report.figure import Absent, Figure, Figures, Grid
from faultcast.report.plots import FROM_ZERO, axis, chart, line, values
from faultcast.words.numbers import counted, whole, with_range

_SCOPE = "Its scope over time"
_LAYERS = {
    "open_items": ("Open", plots.BLUE),
    "closed": ("Closed in it", plots.GREEN),
    "moved_out": ("Moved out", plots.ORANGE),
}


def scope(facts: Facts) -> Figures:
    weeks = facts["scope"]
    if len(weeks) < 2:
        yield Absent(_SCOPE, "This needs a history of the target, over a week or more.")
        return
    traces = [
        line(name, weeks, "week_start", column, color=colour, width=1)
        | {"stackgroup": "items", "fillcolor": f"{colour}99"}
        for column, (name, colour) in _LAYERS.items()
    ]
    how_to_read = (
        "Every item that has been open in it, by where it stood on each Monday. What was moved "
        "out was postponed or dropped, and not finished here."
    )
    marks = []
    if day := facts.about.released_on or facts.about.due_on:
        marks = [plots.rule("x", day.isoformat())]
        event = "it shipped" if facts.about.released_on else "it is due"
        how_to_read += f" The dotted line is when {event}."
    yield Figure(
        _SCOPE,
        how_to_read,
        facts.sql("scope"),
        chart(traces, axis("Date", type="date"), axis("Items", **FROM_ZERO), shapes=marks),
    )


def outlook(facts: Facts) -> Figures:
    if not (rows := facts["forecasts"]):
        return
    count = rows[0].open_at_origin
    yield Figure(
        "How much will get done",
        f"Of the {whole(count)} that were open as the week of {rows[0].as_of} began. New items "
        "come on top. The range in brackets should hold four outcomes in five.",
        facts.sql("forecasts"),
        grid=Grid(
            ["By", "Closed", "Still open"],
            [
                [
                    f"{facts.about.due_on} (due)"
                    if row.is_due
                    else f"{row.as_of + timedelta(weeks=row.horizon_weeks)} "
                    f"({counted(row.horizon_weeks, 'week')})",
                    with_range(row.median, row.lower_80, row.upper_80),
                    with_range(count - row.median, count - row.upper_80, count - row.lower_80),
                ]
                for row in rows
            ],
        ),
    )


def replayed(facts: Facts) -> Figures:
    if not (methods := grouped(facts["replays"], "method")):
        return
    ours = methods["faultcast"]
    days, lower, upper = (values(ours, column) for column in ("as_of", "lower_80", "upper_80"))
    traces = [
        plots.band("80 %", days, lower, upper, plots.BLUE, 0.2),
        line("Forecast", ours, "as_of", "median", color=plots.BLUE),
        line("Burn-down", methods["burn_down"], "as_of", "median", color=plots.GREY, dash="dash"),
        plots.trace(
            "Closed", days, values(ours, "actual"), mode="markers", marker={"color": plots.BLACK}
        ),
    ]
    yield Figure(
        "Its earlier forecasts, replayed",
        "Of the items open on each Monday, how many were to be closed in 4 weeks, and how many "
        "were. A burn-down repeats the last 4 weeks.",
        facts.sql("replays"),
        chart(traces, axis("Date", type="date"), axis("Items", **FROM_ZERO)),
    )
