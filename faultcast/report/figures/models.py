"""The growth models of a release, compared."""

import json
from itertools import accumulate

from faultcast.report import plots
from faultcast.report.facts import Facts, Row, grouped
from faultcast.report.figure import Absent, Figure, Figures, Grid, why_not
from faultcast.report.plots import AGE, FROM_ZERO, LOG, PERCENT, axis, chart, line, style, values
from faultcast.report.words import model_name, number

_FAMILIES = {"nhpp": "NHPP", "effort_sde": "Effort SDE", "weighted_sde": "Weighted SDE"}
_CURVES_SHOWN = 4
# Once a curve has run out, its time between faults grows without bound and would hide the rest.
_LONGEST_MTBF_WEEKS = 520


def curves(facts: Facts) -> Figures:
    title = "The fitted curves"
    if not (models := _ranked(facts, facts["curves"])):
        yield Absent(title, why_not(facts["fits"]))
        return
    weeks = [row for row in facts["weekly_faults"] if row.week > 0 and row.is_complete]
    totals = list(accumulate(values(weeks, "faults")))
    dots = {"mode": "markers", "marker": {"color": plots.BLACK, "size": 4}}
    traces = [plots.trace("Reported", values(weeks, "week"), totals, **dots)]
    for at, (model, rows) in enumerate(models.items()):
        curve = line(_short_name(model), rows, "week", "expected_faults", **style(at))
        traces.append(curve | {"visible": at < _CURVES_SHOWN or "legendonly"})
    yield Figure(
        title,
        "A curve that follows the dots describes the past well, which does not make it a good "
        "forecast.",
        facts.sql("curves", "weekly_faults"),
        chart(traces, axis(AGE), axis("Faults", **FROM_ZERO)),
        notes=["Choose a grey name in the legend to show its curve."] * (len(traces) > 5),
    )


def mtbf(facts: Facts) -> Figures:
    title = "Mean time between faults (MTBF)"
    if not (models := _ranked(facts, facts["curves"])):
        yield Absent(title, why_not(facts["fits"]))
        return
    model, rows = next(iter(models.items()))
    columns = {
        "In that week": "instantaneous_mtbf_weeks",
        "Since the start": "cumulative_mtbf_weeks",
    }
    traces = []
    for at, (name, column) in enumerate(columns.items()):
        shown = [row for row in rows if 0 < (getattr(row, column) or 0) <= _LONGEST_MTBF_WEEKS]
        traces.append(line(name, shown, "week", column, **style(at)))
    yield Figure(
        title,
        f"By the {model_name(model)} curve: the higher the line, the longer the wait from one "
        "fault to the next.",
        facts.sql("curves"),
        chart(traces, axis(AGE), axis("Weeks between faults", **LOG | {"dtick": "D2"})),
    )


def prediction_errors(facts: Facts) -> Figures:
    title = "Predicted relative error"
    errors = facts["prediction_errors"]
    if not (models := _ranked(facts, [row for row in errors if row.relative_error is not None])):
        yield Absent(title, why_not([*errors, *facts["fits"]]))
        return
    order = list(_ranked(facts, facts["curves"]))
    traces = [
        line(
            model_name(model), rows, "share_of_time", "relative_error", **style(order.index(model))
        )
        | {"mode": "lines+markers"}
        for model, rows in models.items()
    ]
    worst = max(row.relative_error for rows in models.values() for row in rows)
    is_cut = worst > 3
    yield Figure(
        title,
        "Each curve was fitted to an early part of the weeks alone: above zero it predicted more "
        "faults than have come, and below zero fewer.",
        facts.sql("prediction_errors"),
        chart(
            traces,
            axis("Share of the weeks that the fit saw", **PERCENT),
            axis("Error in the total", tickformat="+.0%", range=[-1, 3] if is_cut else None),
            shapes=[plots.rule("y", 0)],
        ),
        notes=[f"The axis ends at +300 %; the worst error is +{100 * worst:,.0f} %."] * is_cut,
    )


def compared(facts: Facts) -> Figures:
    title = "The models compared"
    fits = facts["fits"]
    if not any(fit.aic is not None or fit.status == "ok" for fit in fits):
        yield Absent(title, why_not(fits))
        return
    rows = [
        [
            model_name(fit.model) + " (selected)" * bool(fit.is_selected),
            _FAMILIES.get(fit.family, fit.family),
            "–" if fit.aic is None else f"{fit.aic:,.1f}",
            number(fit.mse),
            number(_total(fit)),
            fit.reason or "",
        ]
        for fit in fits
    ]
    yield Figure(
        title,
        "A lower AIC is a better fit, but only within one family; the mean squared error (MSE) of "
        "the total compares across them.",
        facts.sql("fits"),
        grid=Grid(
            ["Model", "Family", "AIC", "MSE, faults²", "Faults ever", "Note"], rows, (2, 3, 4)
        ),
        is_wide=True,
    )


def _short_name(model: str) -> str:
    """Of the weighted fits, only the best with a fixed factor and with a free one have a curve."""
    if model.startswith("weighted_"):
        return "weighted, free" if "_free" in model else "weighted"
    return model_name(model)


def _total(fit: Row) -> float | None:
    if fit.status != "ok":
        return None
    return json.loads(fit.params).get("alpha" if fit.family == "effort_sde" else "total")


def _ranked(facts: Facts, rows: list[Row]) -> dict[str, list[Row]]:
    """The rows by model, in the order of the fits: the selected one first."""
    by_model = grouped(rows, "model")
    return {fit.model: by_model[fit.model] for fit in facts["fits"] if fit.model in by_model}
