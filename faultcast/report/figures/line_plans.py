"""Until when to maintain a line. Without a plan, the section's own sentence says why."""

from datetime import timedelta

from faultcast.report import plots
from faultcast.report.facts import Facts
from faultcast.report.figure import Figure, Figures, Grid
from faultcast.report.plots import FROM_ZERO, axis, chart, line, trace, values
from faultcast.words.cells import until
from faultcast.words.plans import is_cost_assumed

_WEEK = timedelta(weeks=1)


def effort(facts: Facts) -> Figures:
    if not facts["plan_costs"] or facts["plan"][0].is_dormant:
        return
    [plan], past = facts["plan"], facts["weekly_effort"]
    ahead = [row for row in facts["plan_costs"] if row.weeks_ahead > 0]
    mondays = [row.ends_on - _WEEK for row in ahead]
    span = [past[0].week_start if past else plan.as_of, ahead[-1].ends_on]
    threshold = [plan.threshold_days_per_week] * 2
    traces = [
        line("Effort", past, "week_start", "effort_days", color="#555555", width=1.5),
        trace("Expected", mondays, values(ahead, "effort_days"), line={"color": plots.BLUE}),
        trace("Threshold", span, threshold, line={"color": plots.VERMILION, "dash": "dash"}),
    ]
    yield Figure(
        "Effort against the threshold",
        "A week of maintenance pays for itself while the line takes more effort than the "
        "threshold. Effort includes backports, and allows for the chance that the line lives on.",
        facts.sql("weekly_effort", "plan_costs", "plan"),
        chart(
            [each | {"mode": "lines"} for each in traces],
            axis("Week", type="date"),
            axis("Person-days a week", **FROM_ZERO),
            shapes=[plots.rule("x", str(plan.maintain_until))] if plan.plan_status == "ok" else [],
        ),
        tag=f"{plan.effort_basis} effort",
    )


def dates(facts: Facts) -> Figures:
    if not facts["plan_costs"]:
        return
    [plan] = facts["plan"]
    if plan.is_dormant or plan.stage != "older":
        return
    rows = [
        [
            name,
            f"{times * plan.weekly_cost_days:,.2f}",
            f"{times * plan.threshold_days_per_week:,.2f}",
            until(day, plan.as_of),
        ]
        for name, times, day in (
            (
                "At the assumed cost" if is_cost_assumed(plan._asdict()) else "The plan",
                1,
                plan.maintain_until,
            ),
            ("At half the cost", 0.5, plan.until_if_cost_halved),
            ("At double the cost", 2, plan.until_if_cost_doubled),
        )
    ]
    notes = []
    if plan.assumed:
        keys = ", ".join(f"`{key}`" for key in plan.assumed.split(", "))
        notes.append(f"These are assumed until you set them in `[maintenance]`: {keys}.")
    yield Figure(
        "How the date depends on the cost",
        "The weekly cost is what it takes to keep the line alive, apart from its faults: builds, "
        "tests and releases. Cost and threshold are in person-days a week.",
        facts.sql("plan"),
        grid=Grid(["", "Weekly cost", "Threshold", "On effort alone, until"], rows, (1, 2)),
        notes=notes,
        tag="assumed costs" if plan.assumed else None,
    )
