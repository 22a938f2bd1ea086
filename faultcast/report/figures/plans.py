"""The papers' cost curves, and the check on them."""

from itertools import groupby

from faultcast.report import plots
from faultcast.report.facts import Facts, Row, grouped
from faultcast.report.figure import NOT_ANALYSED, Absent, Figure, Figures, why_not
from faultcast.report.plots import AGE, PERCENT, axis, chart, line, style
from faultcast.report.words import model_name

_HOW_TO_READ = {
    "upgrade": "Upgrading early leaves faults to fix later and upgrading late costs time, so the "
    "lowest point is the cheapest week by the fitted curve.",
    "maintenance": "The plan is the lowest point within the green region, where CPI is 1 or more.",
}
_NOWHERE_FEASIBLE = (
    "This is the cost of starting in each week, but a plan needs a CPI of 1 or more."
)
_SDE_FAMILIES = {"effort_sde": "effort SDE", "weighted_sde": "weighted SDE"}


def upgrade_costs(facts: Facts) -> Figures:
    return _costs(facts, "upgrade")


def maintenance_costs(facts: Facts) -> Figures:
    return _costs(facts, "maintenance")


def transitions(facts: Facts) -> Figures:
    by_model = grouped(facts["transitions"], "model")
    for family, name in _SDE_FAMILIES.items():
        title = f"Transition probabilities, {name}"
        fits = [fit for fit in facts["fits"] if fit.family == family]
        if not (drawn := [fit for fit in fits if fit.model in by_model]):
            yield Absent(title, why_not(fits))
            continue
        model = min(drawn, key=lambda fit: fit.mse).model
        traces = [
            line(f"{share} % found", by_model[model], "week", f"probability_{share}", **style(at))
            for at, share in enumerate((50, 70, 90, 99))
        ]
        yield Figure(
            title,
            f"By the {model_name(model)} model: the chance that this share of all the release’s "
            "faults has been reported by each week.",
            facts.sql("transitions"),
            chart(traces, axis(AGE), axis("Probability", **PERCENT, range=[-0.02, 1.02])),
        )


def _costs(facts: Facts, problem: str) -> Figures:
    plans = [plan for plan in facts["plans"] if plan.problem == problem]
    curves = grouped([row for row in facts["cost_curves"] if row.problem == problem], "model")
    if not plans:
        yield Absent(f"Cost of {problem}", NOT_ANALYSED)
    for plan in plans:
        title = f"Cost of {problem}, {model_name(plan.model)}"
        if plan.model not in curves:
            yield Absent(title, why_not([plan]))
            continue
        rows = curves[plan.model]
        is_whole = rows[0].cost_days is not None
        column = "cost_days" if is_whole else "excess_cost_days"
        traces = [line("Cost", rows, "week", column, color=plots.BLUE)]
        notes = [plan.reason] if plan.reason else []
        if plan.status == "ok":
            optimum = min(rows, key=lambda row: abs(row.week - plan.optimal_week))
            star = {"symbol": "star", "size": 15, "color": plots.VERMILION}
            traces.append(line("Optimum", [optimum], "week", column) | {"marker": star})
            notes.insert(0, f"The optimum is week {plan.optimal_week:.1f}, on {plan.optimal_on}.")
        if plan.assumed:
            keys = ", ".join(f"`{key}`" for key in plan.assumed.split(", "))
            notes.append(f"Left at assumed defaults in `[{problem}]`: {keys}.")
        yield Figure(
            title,
            _HOW_TO_READ[problem] if any(row.is_feasible for row in rows) else _NOWHERE_FEASIBLE,
            facts.sql("cost_curves", "plans"),
            chart(
                traces,
                axis(AGE),
                axis("Person-days" if is_whole else "Person-days above the cheapest"),
                shapes=_feasible_regions(rows) if problem == "maintenance" else [],
            ),
            notes=notes,
            assumed="assumed costs" if plan.assumed else None,
        )


def _feasible_regions(rows: list[Row]) -> list[dict[str, object]]:
    spans = [list(span) for feasible, span in groupby(rows, lambda r: r.is_feasible) if feasible]
    shading = {"fillcolor": plots.GREEN, "opacity": 0.15, "line": {"width": 0}, "layer": "below"}
    return [
        {"type": "rect", "x0": span[0].week, "x1": span[-1].week, "yref": "paper", "y0": 0, "y1": 1}
        | {"name": "Feasible: CPI ≥ 1", "showlegend": at == 0, **shading}
        for at, span in enumerate(spans)
    ]
