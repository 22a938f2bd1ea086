"""A release's effort and earned value."""

from collections.abc import Iterator

from faultcast.report import plots
from faultcast.report.facts import Facts, Row, grouped
from faultcast.report.figure import Absent, Figure, Figures, why_not
from faultcast.report.plots import AGE, FROM_ZERO, axis, chart, line, style, values
from faultcast.report.words import model_name

_EFFORT = "assumed effort"
_CHARTED_CPI = 3


def weekly(facts: Facts) -> Figures:
    title = "Effort each week"
    weeks = facts["weekly_effort"]
    if not any(row.reporter_effort_days for row in weeks):
        yield Absent(title, why_not(facts["about"], "It has no whole week with a fault yet."))
        return
    path = [row for row in facts["forecast_path"] if row.series == "effort_days"]
    traces = [line("Reporting", weeks, "week_start", "reporter_effort_days", **style(1))]
    has_total = weeks[0].total_effort_days is not None
    if has_total:
        total = line("All effort", weeks, "week_start", "total_effort_days")
        traces.insert(0, total | {"line": {"color": plots.BLACK}})
    yield Figure(
        title,
        "Trackers record no effort, so a day counts for each person who reported or resolved a "
        "fault on it.",
        facts.sql("weekly_effort", *["forecast_path"] * bool(path)),
        chart(
            [*traces, *plots.fan(path, values(path, "week_start"))],
            axis("Week", type="date"),
            axis("Person-days a week", **FROM_ZERO),
        ),
        notes=["The source does not say when faults were resolved."] * (not has_total),
        assumed=_EFFORT,
    )


def remaining(facts: Facts) -> Figures:
    title = "Effort still to come"
    if not (models := _models(facts)):
        yield Absent(title, why_not(facts["earned_value"]))
        return
    yield Figure(
        title,
        "The thick line is the effort that the model still expects, and the thin ones are "
        "simulated courses that it might take.",
        facts.sql("earned_value", "effort_paths"),
        chart(
            list(_with_paths(facts, models, "remaining_total_days")),
            axis(AGE),
            axis("Person-days", **FROM_ZERO),
        ),
        notes=_missing(facts, models),
        assumed=_EFFORT,
    )


def cpi(facts: Facts) -> Figures:
    title = "Cost performance index (CPI)"
    if not (models := _models(facts)):
        yield Absent(title, why_not(facts["earned_value"]))
        return
    is_cut = any((row.cpi or 0) > _CHARTED_CPI for row in facts["effort_paths"])
    yield Figure(
        title,
        "CPI is the reporting effort still to come over all effort still to come; the papers "
        "allow maintenance only where it is 1 or more.",
        facts.sql("earned_value", "effort_paths"),
        chart(
            list(_with_paths(facts, models, "cpi")),
            axis(AGE),
            axis("CPI (a ratio)", **FROM_ZERO, range=[0, _CHARTED_CPI] if is_cut else None),
            shapes=[plots.rule("y", 1)],
        ),
        notes=["Thin lines are simulated courses."],
        assumed=_EFFORT,
    )


def completion(facts: Facts) -> Figures:
    title = "Estimates at and to completion (EAC, ETC)"
    models = _models(facts)
    if not any(row.eac is not None for rows in models.values() for row in rows):
        yield Absent(title, why_not(facts["earned_value"]))
        return
    traces = [
        line(f"{column.upper()}, {model_name(model)}", rows, "week", column, **style(at) | pen)
        for at, (model, rows) in enumerate(models.items())
        for column, pen in (("eac", {"dash": "solid"}), ("etc", {"dash": "dot"}))
    ]
    heights = [height for trace in traces for height in trace["y"] if height]
    scale = plots.LOG if max(heights) > 100 * min(heights) > 0 else FROM_ZERO
    yield Figure(
        title,
        "ETC is the budget less the reporting effort to come, divided by CPI, and EAC adds all "
        "effort to come; both soar where CPI nears zero.",
        facts.sql("earned_value"),
        chart(traces, axis(AGE), axis("Person-days", **scale)),
        assumed="assumed effort and budget",
    )


def _models(facts: Facts) -> dict[str, list[Row]]:
    return grouped([row for row in facts["earned_value"] if row.status == "ok"], "model")


def _missing(facts: Facts, models: dict[str, list[Row]]) -> list[str]:
    return [
        f"No {model_name(model)} curve. {why_not(rows)}"
        for model, rows in grouped(facts["earned_value"], "model").items()
        if model not in models
    ]


def _with_paths(facts: Facts, models: dict[str, list[Row]], column: str) -> Iterator[plots.Trace]:
    paths = grouped(facts["effort_paths"], "model")
    for at, (model, rows) in enumerate(models.items()):
        for path in grouped(paths.get(model, []), "path").values():
            thin = line("Simulated", path, "week", column, color=style(at)["color"], width=1)
            yield plots.in_group(model, thin | {"opacity": 0.5, "hoverinfo": "skip"})
        expected = line(model_name(model), rows, "week", column, **style(at), width=3)
        yield plots.in_group(model, expected, shown=True)
