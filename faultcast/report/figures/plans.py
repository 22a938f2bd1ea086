"""The papers' cost curves, and the check on them."""

from itertools import groupby

from faultcast.report import plots
from faultcast.report.facts import Facts, NamedRow, grouped
from faultcast.report.figure import NOT_ANALYSED, Absent, Figure, Figures, why_not
from faultcast.report.figures.effort import effort_tag
from faultcast.report.plots import AGE, PERCENT, axis, chart, line, style
from faultcast.report.typesetting import model_name

_HOW_TO_READ = {
    "upgrade": "Shipping the next version early leaves faults to fix later, and shipping it late "
    "costs time. The lowest point is the maker’s cheapest week by the fitted curve. It is no "
    "advice on when to install this release.",
    "maintenance": "The plan is the lowest point within the green region, where CPI is 1 or more.",
}
_TITLES = {"upgrade": "Cost of shipping the next version", "maintenance": "Cost of maintenance"}
_NOWHERE_FEASIBLE = "This is the cost of ending in each week, but a plan needs a CPI of 1 or more."
_PERCENTS = (50, 70, 90, 99)
_CHANCE = PERCENT | {"range": [-0.02, 1.02]}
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
        yield Figure(
            title,
            f"By the model “{model_name(model)}”: the chance that this share of all the release’s "
            "faults has been reported by each week.",
            facts.sql("transitions"),
            chart(_chances(by_model[model]), axis(AGE), axis("Probability", **_CHANCE)),
        )


def plan_check(facts: Facts) -> Figures:
    """The cost of maintenance and the faults' transition probabilities, on one axis of time."""
    title = "The cost of maintenance against the faults found"
    plans = [plan for plan in facts["plans"] if plan.problem == "maintenance"]
    costs = grouped([row for row in facts["cost_curves"] if row.problem == "maintenance"], "model")
    chances = grouped(facts["transitions"], "model")
    if not (usable := [plan for plan in plans if plan.model in costs and plan.model in chances]):
        yield Absent(title, why_not([*plans, *facts["effort_fits"]]))
        return
    plan = min(usable, key=lambda plan: plan.status != "ok")
    rows = costs[plan.model]
    column, unit = _cost_column(rows)
    traces = [line("Cost", rows, "week", column, color=plots.BLACK, width=3)]
    traces += [trace | {"yaxis": "y2"} for trace in _chances(chances[plan.model])]
    yield Figure(
        title,
        f"By the model “{model_name(plan.model)}”. The papers trust a plan if most faults have "
        "probably been reported by the cheapest week.",
        facts.sql("cost_curves", "transitions", "plans"),
        chart(
            traces,
            axis(AGE),
            axis(unit),
            yaxis2=plots.right_axis("Probability", **_CHANCE),
            shapes=[plots.rule("x", plan.optimal_week)] if plan.status == "ok" else [],
        ),
        notes=["The dotted line is the plan." if plan.status == "ok" else plan.reason],
        tag=_tag(facts, plan),
    )


def _chances(rows: list[NamedRow]) -> list[plots.Trace]:
    return [
        line(f"{share} % found", rows, "week", f"probability_{share}", **style(at))
        for at, share in enumerate(_PERCENTS)
    ]


def _cost_column(rows: list[NamedRow]) -> tuple[str, str]:
    """The column to chart, and its unit: a cost that turns negative is stored only as an excess."""
    if rows[0].cost_days is None:
        return "excess_cost_days", "Person-days above the cheapest"
    return "cost_days", "Person-days"


def _tag(facts: Facts, plan: NamedRow) -> str | None:
    """What a plan's figure is labelled as resting on.

    The upgrade problem prices faults, so only maintenance rests on effort.
    """
    parts = [effort_tag(facts)] if plan.problem == "maintenance" else []
    if plan.assumed:
        parts.append("assumed costs")
    return ", ".join(parts) or None


def _costs(facts: Facts, problem: str) -> Figures:
    plans = [plan for plan in facts["plans"] if plan.problem == problem]
    curves = grouped([row for row in facts["cost_curves"] if row.problem == problem], "model")
    if not plans:
        yield Absent(_TITLES[problem], NOT_ANALYSED)
    for plan in plans:
        title = f"{_TITLES[problem]}, {model_name(plan.model)}"
        if plan.model not in curves:
            yield Absent(title, why_not([plan]))
            continue
        rows = curves[plan.model]
        column, unit = _cost_column(rows)
        paths = [
            row
            for row in facts["sample_paths"]
            if row.quantity == "cost_days" and row.model == plan.model
        ]
        traces = plots.with_paths({plan.model: rows}, column, paths, "value")
        notes = [plan.reason] if plan.reason else []
        if paths:
            notes.append("Thin lines are simulated courses.")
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
            facts.sql("cost_curves", "plans", "sample_paths"),
            chart(
                traces,
                axis(AGE),
                axis(unit, range=_range_of(rows, column)),
                shapes=_feasible_regions(rows) if problem == "maintenance" else [],
            ),
            notes=notes,
            tag=_tag(facts, plan),
        )


def _range_of(rows: list[NamedRow], column: str) -> list[float]:
    """The expected cost with a margin: a simulated course can run off far enough to flatten it."""
    costs = plots.values(rows, column)
    margin = 0.25 * (max(costs) - min(costs))
    return [max(min(costs) - margin, 0), max(costs) + margin]


def _feasible_regions(rows: list[NamedRow]) -> list[dict[str, object]]:
    spans = [list(span) for feasible, span in groupby(rows, lambda r: r.is_feasible) if feasible]
    shading = {"fillcolor": plots.GREEN, "opacity": 0.15, "line": {"width": 0}, "layer": "below"}
    return [
        {"type": "rect", "x0": span[0].week, "x1": span[-1].week, "yref": "paper", "y0": 0, "y1": 1}
        | {"name": "Feasible: CPI ≥ 1", "showlegend": at == 0, **shading}
        for at, span in enumerate(spans)
    ]
