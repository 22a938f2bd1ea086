"""The faults of a release or a line so far, and their forecast."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import accumulate

from faultcast.report import plots
from faultcast.report.facts import Facts, NamedRow, grouped
from faultcast.report.figure import NOT_ANALYSED, Absent, Figure, Figures, Grid, why_not
from faultcast.report.figures.effort import effort_tag
from faultcast.report.plots import FROM_ZERO, axis, chart, trace, values
from faultcast.warehouse.subjects import LINE
from faultcast.words.numbers import with_range

_WEEK = timedelta(weeks=1)
_HORIZONS = (4, 13, 26)
_RECENT_WEEKS = 104
_NO_WEEKS = "None of its weeks is known yet."
_WHOLE_PRODUCT = "It gets all of the product’s faults, whose forecast is on the product’s page."
_FINISHED = "There is no forecast: it has had no fault for 26 weeks, and counts as finished."


def outlook(facts: Facts) -> Figures:
    title, about = "What to expect", facts.about
    ends = [row for row in _own_path(facts) if row.weeks_ahead in _HORIZONS]
    notes = [about.forecast_reason] if about.forecast_reason else []
    if _is_whole_product(facts):
        notes.append(_WHOLE_PRODUCT)
    if not ends:
        otherwise = NOT_ANALYSED if about.is_live else _FINISHED
        yield Absent(title, " ".join(notes) or otherwise)
        return
    names = {
        "faults": "Faults",
        "severe_faults": "Severe faults",
        "effort_days": f"Person-days of {effort_tag(facts)}",
    }
    by_series = grouped(ends, "series")
    yield Figure(
        title,
        f"Counted from {ends[0].as_of}. The range in brackets should hold four outcomes in five.",
        facts.sql("forecast_path"),
        grid=Grid(
            ["", *(f"Next {weeks} weeks" for weeks in _HORIZONS)],
            [
                [name, *map(_sum_with_range, by_series[series])]
                for series, name in names.items()
                if series in by_series
            ],
        ),
        notes=notes,
        is_wide=True,
    )


def weekly(facts: Facts) -> Figures:
    title = "Faults each week"
    if not (weeks := facts["weekly_faults"]):
        yield Absent(title, why_not(facts["about"], _NO_WEEKS))
        return
    path = [row for row in _own_path(facts) if row.series == "faults"]
    if facts.subject.kind is LINE and path:
        weeks = weeks[-_RECENT_WEEKS:]
    bars = weekly_bars(
        [row for row in weeks if row.is_complete and row.week > 0],
        [row for row in weeks if not row.is_complete],
        [row for row in weeks if row.is_complete and row.week < 1],
    )
    if not bars and not path:
        yield Absent(title, why_not(facts["about"], "No fault has been reported."))
        return
    yield Figure(
        title,
        _with_fan("Each bar is the faults reported in a week.", path),
        facts.sql("weekly_faults", "forecast_path"),
        chart(
            [
                *bars,
                *plots.fan(path, values(path, "week_start")),
                *_shipping_days(facts, weeks[0].week_start),
            ],
            axis("Week", type="date"),
            axis("Faults a week", **FROM_ZERO),
            barmode="overlay",
        ),
    )


def weekly_bars(
    whole: Sequence[NamedRow], partial: Sequence[NamedRow], early: Sequence[NamedRow] = ()
) -> list[plots.Trace]:
    kinds = {
        "Faults": (whole, "#555555"),
        "Before the start": (early, "#bbbbbb"),
        "Partial or missing week": (partial, plots.ORANGE),
    }
    return [
        trace(name, values(rows, "week_start"), values(rows, "faults"), type="bar")
        | {"marker": {"color": colour}, "width": 6 * 86_400_000}
        for name, (rows, colour) in kinds.items()
        if any(row.faults for row in rows)
    ]


def cumulative(facts: Facts) -> Figures:
    title = "Faults in total"
    about = facts.about
    weeks = [row for row in facts["weekly_faults"] if row.week > 0 and row.is_complete]
    if about.status not in ("ok", "rolling") or not any(row.faults for row in weeks):
        yield Absent(title, why_not([about], "It has no whole week with a fault yet."))
        return
    path = [row for row in _own_path(facts) if row.series == "faults"]
    so_far = sum(row.faults for row in weeks if path and row.week_start < path[0].week_start)
    ends = [weeks[0].week_start, *(row.week_start + _WEEK for row in weeks)]
    totals = list(accumulate(values(weeks, "faults"), initial=0))
    yield Figure(
        title,
        _with_fan("The total flattens as reports dry up, mostly because users move on.", path),
        facts.sql("weekly_faults", "forecast_path"),
        chart(
            [
                trace("Reported", ends, totals, mode="lines", line={"color": plots.BLACK}),
                *plots.fan(path, [row.week_start + _WEEK for row in path], "cumulative_", so_far),
            ],
            axis("Date", type="date"),
            axis("Faults", **FROM_ZERO),
        ),
    )


def first_weeks(facts: Facts) -> Figures:
    """Only a line that has just shipped has it, so nothing stands in for it."""
    traces = [
        trace(name, values(rows, "age"), list(accumulate(values(rows, "faults"))))
        | {"mode": "lines+markers", "line": plots.style(at) | {"width": 1.5 if at else 4}}
        for at, (name, rows) in enumerate(grouped(facts["first_weeks"], "compared_line").items())
    ]
    if traces:
        yield Figure(
            "Its start, beside the lines before it",
            "The faults of each line since it shipped, in the same whole weeks of its life. The "
            "thick one is this line. More reports may mean more users.",
            facts.sql("first_weeks"),
            chart(traces, axis("Weeks since it shipped"), axis("Faults so far", **FROM_ZERO)),
        )


def _is_whole_product(facts: Facts) -> bool:
    return facts.subject.kind is not LINE and bool(facts.about.is_whole_product)


def _own_path(facts: Facts) -> list[NamedRow]:
    """Where the product's forecast of faults stands for the release's, no second one is shown."""
    is_whole = _is_whole_product(facts)
    return [row for row in facts["forecast_path"] if not (is_whole and row.series == "faults")]


def _shipping_days(facts: Facts, since: date) -> list[plots.Trace]:
    """On a line's page, a mark for each release that shipped in the weeks shown."""
    shipped = [row for row in facts["releases"] if row.released_on and row.released_on >= since]
    if not shipped:
        return []
    return [
        trace("Release", values(shipped, "released_on"), [0] * len(shipped), mode="markers")
        | {"marker": {"color": plots.GREEN, "symbol": "triangle-up", "size": 11}}
        | {"hovertext": [plots.label(row.release) for row in shipped], "hoverinfo": "text"}
        | {"cliponaxis": False}
    ]


def _with_fan(sentence: str, path: list[NamedRow]) -> str:
    if not path:
        return sentence
    return f"{sentence} The fan is the forecast, with its 50, 80 and 95 % intervals."


def _sum_with_range(row: NamedRow) -> str:
    return with_range(row.cumulative_median, row.cumulative_lower_80, row.cumulative_upper_80)
