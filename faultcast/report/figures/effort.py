"""A release's effort and earned value."""

import json

from faultcast.report import plots
from faultcast.report.facts import Facts, NamedRow, grouped
from faultcast.report.figure import Absent, Figure, Figures, Grid, why_not
from faultcast.report.plots import AGE, FROM_ZERO, axis, chart, line, style, values
from faultcast.report.typesetting import model_name
from faultcast.words.numbers import number

_CHARTED_CPI = 3
_HOW_EFFORT_IS_COUNTED = {
    "assumed": "The tracker’s hours are missing or too few, so a day counts for each person who "
    "reported or resolved a fault on it.",
    "logged": "The hours that were logged on faults, in days.",
}
_SERIES = {
    "faults": "Faults",
    "reporter_effort": "Reporting (EV)",
    "total_effort": "All effort (AC)",
}


def effort_basis(facts: Facts) -> str:
    """`logged` or `assumed`. A warehouse from before the distinction has only assumed effort."""
    return facts.about.effort_basis or "assumed"


def effort_tag(facts: Facts) -> str:
    return f"{effort_basis(facts)} effort"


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
    notes = [facts.about.effort_note] if facts.about.effort_note else []
    if not has_total:
        notes.append("The source does not say when faults were resolved.")
    yield Figure(
        title,
        _HOW_EFFORT_IS_COUNTED[effort_basis(facts)],
        facts.sql("weekly_effort", "forecast_path"),
        chart(
            [*traces, *plots.fan(path, values(path, "week_start"))],
            axis("Week", type="date"),
            axis("Person-days a week", **FROM_ZERO),
        ),
        notes=notes,
        tag=effort_tag(facts),
    )


def remaining(facts: Facts) -> Figures:
    title = "Effort still to come"
    if not (models := _models(facts)):
        yield Absent(title, why_not(facts["earned_value"]))
        return
    column = "remaining_total_days"
    yield Figure(
        title,
        "The thick line is the effort that the model still expects, and the thin ones are "
        "simulated courses that it might take.",
        facts.sql("earned_value", "effort_paths"),
        chart(
            plots.with_paths(models, column, facts["effort_paths"], column),
            axis(AGE),
            axis("Person-days", **FROM_ZERO),
        ),
        notes=_missing(facts, models),
        tag=effort_tag(facts),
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
            plots.with_paths(models, "cpi", facts["effort_paths"], "cpi"),
            axis(AGE),
            axis("CPI (a ratio)", **FROM_ZERO, range=[0, _CHARTED_CPI] if is_cut else None),
            shapes=[plots.rule("y", 1)],
        ),
        notes=["Thin lines are simulated courses.", *_mixed_effort(facts)],
        tag=effort_tag(facts),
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
        tag=f"{effort_tag(facts)}, assumed budget",
    )


def estimates(facts: Facts) -> Figures:
    title = "The effort SDE’s estimates"
    if not (fits := [fit for fit in facts["effort_fits"] if fit.status == "ok"]):
        yield Absent(title, why_not(facts["effort_fits"]))
        return
    rows = [
        [
            _SERIES[fit.series],
            model_name(fit.model).removeprefix("SDE "),
            *(number(json.loads(fit.params)[name]) for name in ("alpha", "beta", "sigma")),
            "–" if fit.aic is None else f"{fit.aic:,.1f}",
        ]
        for fit in fits
    ]
    yield Figure(
        title,
        "α is the total, β the weekly rate at which it is approached, and σ the noise. Within a "
        "series, a lower AIC is a better fit; a fit by least squares has none.",
        facts.sql("effort_fits"),
        grid=Grid(["Series", "Model", "α", "β", "σ", "AIC"], rows, (2, 3, 4, 5)),
        tag=effort_tag(facts),
    )


def _models(facts: Facts) -> dict[str, list[NamedRow]]:
    return grouped([row for row in facts["earned_value"] if row.status == "ok"], "model")


def _mixed_effort(facts: Facts) -> list[str]:
    if effort_basis(facts) == "assumed":
        return []
    return ["Reporting effort is assumed while all effort is logged, so their ratio says little."]


def _missing(facts: Facts, models: dict[str, list[NamedRow]]) -> list[str]:
    return [
        f"No {model_name(model)} curve. {why_not(rows)}"
        for model, rows in grouped(facts["earned_value"], "model").items()
        if model not in models
    ]
