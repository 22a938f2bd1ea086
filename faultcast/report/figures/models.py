"""The growth models of a release, compared."""

import json
from itertools import accumulate

from faultcast.report import plots
from faultcast.report.facts import Facts, NamedRow, grouped
from faultcast.report.figure import Absent, Figure, Figures, Grid, why_not
from faultcast.report.plots import AGE, FROM_ZERO, LOG, PERCENT, axis, chart, line, style, values
from faultcast.report.typesetting import model_name
from faultcast.words.numbers import number

_FAMILIES = {"nhpp": "NHPP", "effort_sde": "Effort SDE", "weighted_sde": "Weighted SDE"}
_CURVES_SHOWN = 4
# Once a curve has run out, its time between faults grows without bound and would hide the rest.
_LONGEST_MTBF_WEEKS = 520
_LARGEST_CHARTED_ERROR = 3
_DOTS = {"mode": "markers", "marker": {"color": plots.BLACK, "size": 4}}


def curves(facts: Facts) -> Figures:
    title = "The fitted curves"
    if not (models := _ranked(facts, facts["curves"])):
        yield Absent(title, why_not(facts["fits"]))
        return
    weeks = _whole_weeks(facts)
    totals = list(accumulate(values(weeks, "faults")))
    traces = [plots.trace("Reported", values(weeks, "week"), totals, **_DOTS)]
    for at, (model, rows) in enumerate(models.items()):
        curve = line(_short_name(model), rows, "week", "expected_faults", **style(at))
        traces.append(curve | {"visible": True if at < _CURVES_SHOWN else "legendonly"})
    is_any_hidden = len(models) > _CURVES_SHOWN
    yield Figure(
        title,
        "A curve that follows the dots describes the past well, which does not make it a good "
        "forecast.",
        facts.sql("curves", "weekly_faults"),
        chart(traces, axis(AGE), axis("Faults", **FROM_ZERO)),
        notes=["Choose a grey name in the legend to show its curve."] if is_any_hidden else [],
    )


def detection_rates(facts: Facts) -> Figures:
    title = "Instantaneous fault-detection rate"
    if not (models := _best_of_each_family(facts)):
        yield Absent(title, why_not(facts["fits"]))
        return
    traces = [line("Reported", _whole_weeks(facts), "week", "faults") | _DOTS]
    traces += [
        line(_short_name(model), rows, "week", "faults_per_week", **style(at))
        for at, (model, rows) in enumerate(models.values())
    ]
    yield Figure(
        title,
        "The slope of the best curve of each family of models, beside each week’s faults.",
        facts.sql("curves", "weekly_faults"),
        chart(traces, axis(AGE), axis("Faults a week", **FROM_ZERO)),
    )


def mtbf(facts: Facts) -> Figures:
    best = _best_of_each_family(facts)
    columns = {
        "In that week": "instantaneous_mtbf_weeks",
        "Since the start": "cumulative_mtbf_weeks",
    }
    for family, name in (("nhpp", "NHPP"), ("weighted_sde", "weighted SDE")):
        title = f"Mean time between faults (MTBF), {name}"
        if family not in best:
            yield Absent(title, _why_no_curve(facts, family))
            continue
        model, rows = best[family]
        traces = []
        for at, (label, column) in enumerate(columns.items()):
            shown = [row for row in rows if 0 < (getattr(row, column) or 0) <= _LONGEST_MTBF_WEEKS]
            traces.append(line(label, shown, "week", column, **style(at)))
        yield Figure(
            title,
            f"By the model “{model_name(model)}”: the higher the line, the longer the wait from "
            "one fault to the next.",
            facts.sql("curves"),
            chart(traces, axis(AGE), axis("Weeks between faults", **LOG | {"dtick": "D2"})),
        )


def variance(facts: Facts) -> Figures:
    title = "Variance of the total, weighted SDE"
    if not (best := _best_of_each_family(facts).get("weighted_sde")):
        yield Absent(title, _why_no_curve(facts, "weighted_sde"))
        return
    model, rows = best
    rows = [row for row in rows if row.deviation_faults is not None]
    variances = [row.deviation_faults**2 for row in rows]
    yield Figure(
        title,
        f"By the model “{model_name(model)}”: how widely the total might have strayed from its "
        "curve. The coefficient of variation is the root of the variance over the total.",
        facts.sql("curves"),
        chart(
            [
                plots.trace(
                    "Variance", values(rows, "week"), variances, mode="lines", line=style(0)
                ),
                line("Coefficient of variation", rows, "week", "variation", **style(1))
                | {"yaxis": "y2"},
            ],
            axis(AGE),
            axis("Variance, faults²", **FROM_ZERO),
            yaxis2=plots.right_axis("Coefficient of variation", **FROM_ZERO),
        ),
    )


def remaining(facts: Facts) -> Figures:
    title = "Faults still to come, effort SDE"
    curves = _ranked(facts, facts["curves"])
    models = {
        fit.model: curves[fit.model]
        for fit in facts["fits"]
        if fit.family == "effort_sde" and fit.model in curves
    }
    if not models:
        yield Absent(title, _why_no_curve(facts, "effort_sde"))
        return
    paths = [row for row in facts["sample_paths"] if row.quantity == "remaining_faults"]
    yield Figure(
        title,
        "The thick line is what the model expects to be left, and the thin ones are simulated "
        "courses. A release that is replaced goes quiet too, so this is no count of what is in "
        "the code.",
        facts.sql("curves", "sample_paths"),
        chart(
            plots.with_paths(models, "remaining_faults", paths, "value"),
            axis(AGE),
            axis("Faults", **FROM_ZERO),
        ),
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
            _short_name(model), rows, "share_of_time", "relative_error", **style(order.index(model))
        )
        | {"mode": "lines+markers"}
        for model, rows in models.items()
    ]
    worst = max(row.relative_error for rows in models.values() for row in rows)
    limits, notes = None, []
    if worst > _LARGEST_CHARTED_ERROR:
        limits = [-1, _LARGEST_CHARTED_ERROR]
        notes = [f"The axis ends at +300 %; the worst error is +{100 * worst:,.0f} %."]
    yield Figure(
        title,
        "Each curve was fitted to an early part of the weeks alone: above zero it predicted more "
        "faults than have come, and below zero fewer.",
        facts.sql("prediction_errors"),
        chart(
            traces,
            axis("Share of the weeks that the fit saw", **PERCENT),
            axis("Error in the total", tickformat="+.0%", range=limits),
            shapes=[plots.rule("y", 0)],
        ),
        notes=notes,
    )


def compared(facts: Facts) -> Figures:
    title = "The models compared"
    fits = [fit for fit in facts["fits"] if fit.mse is not None]
    if not any(fit.aic is not None or fit.status == "ok" for fit in fits):
        yield Absent(title, why_not(facts["fits"]))
        return
    # Many models share a remark, so each is numbered and given once.
    remarks = list(dict.fromkeys(fit.reason for fit in fits if fit.reason))
    rows = [
        [
            f"{model_name(fit.model)} (selected)" if fit.is_selected else model_name(fit.model),
            _FAMILIES.get(fit.family, fit.family),
            "–" if fit.aic is None else f"{fit.aic:,.1f}",
            number(fit.mse),
            number(_total(fit)),
            str(remarks.index(fit.reason) + 1) if fit.reason else "",
        ]
        for fit in fits
    ]
    unfitted = grouped([fit for fit in facts["fits"] if fit.mse is None], "reason")
    yield Figure(
        title,
        "A lower AIC is a better fit, but only within one family; the mean squared error (MSE) of "
        "the total compares across them.",
        facts.sql("fits"),
        grid=Grid(
            ["Model", "Family", "AIC", "MSE, faults²", "Faults ever", "Note"], rows, (2, 3, 4, 5)
        ),
        notes=[
            *(f"{at}. {remark}" for at, remark in enumerate(remarks, 1)),
            *(f"Models left out: {len(left)}. {reason}" for reason, left in unfitted.items()),
        ],
        is_wide=True,
    )


def _whole_weeks(facts: Facts) -> list[NamedRow]:
    return [row for row in facts["weekly_faults"] if row.week > 0 and row.is_complete]


def _short_name(model: str) -> str:
    """A model's name in a legend.

    Of each weighting's fits, only the best with a fixed factor and with a free one are drawn.
    """
    weighting = {"weighted": "SDE by component", "severity": "SDE by severity"}
    if name := weighting.get(model.partition("_")[0]):
        return f"{name}, free" if "_free" in model else name
    return model_name(model)


def _total(fit: NamedRow) -> float | None:
    if fit.status != "ok":
        return None
    total: float | None = json.loads(fit.params).get(
        "alpha" if fit.family == "effort_sde" else "total"
    )
    return total


def _ranked(facts: Facts, rows: list[NamedRow]) -> dict[str, list[NamedRow]]:
    """The rows by model, in the order of the fits: the selected one first."""
    by_model = grouped(rows, "model")
    return {fit.model: by_model[fit.model] for fit in facts["fits"] if fit.model in by_model}


def _best_of_each_family(facts: Facts) -> dict[str, tuple[str, list[NamedRow]]]:
    """By family, its best model with a curve, and that curve: the selected one, or the closest."""
    curves = grouped(facts["curves"], "model")
    drawn = [fit for fit in facts["fits"] if fit.model in curves]
    best = {
        family: min(fits, key=lambda fit: (not fit.is_selected, fit.mse)).model
        for family, fits in grouped(drawn, "family").items()
    }
    return {family: (model, curves[model]) for family, model in best.items()}


def _why_no_curve(facts: Facts, family: str) -> str:
    """The reason of the family's most flexible model, which is the last to fail."""
    fits = [fit for fit in facts["fits"] if fit.family == family]
    return why_not([*(fit for fit in fits if "_free" in fit.model), *fits])
