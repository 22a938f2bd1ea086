"""Until when to maintain a line. Without a plan, the section's own sentence says why."""

from datetime import date, timedelta

from faultcast.report import plots
from faultcast.report.facts import Facts, Row
from faultcast.report.figure import Figure, Figures, Grid
from faultcast.report.plots import FROM_ZERO, axis, chart, line, trace, values
from faultcast.report.words import number

_WEEK = timedelta(weeks=1)


def effort(facts: Facts) -> Figures:
    if not facts["plan_costs"]:
        return
    [plan], past = facts["plan"], facts["weekly_effort"]
    ahead = [row for row in facts["plan_costs"] if row.weeks_ahead > 0]
    mondays = [row.ends_on - _WEEK for row in ahead]
    span = [past[0].week_start if past else plan.as_of, ahead[-1].ends_on]
    threshold = [plan.threshold_days_per_week] * 2
    traces = [
        line("Effort", past, "week_start", "effort_days", color="#555555", width=1.5),
        trace("Forecast", mondays, values(ahead, "effort_days"), line={"color": plots.BLUE}),
        trace("Threshold", span, threshold, line={"color": plots.VERMILION, "dash": "dash"}),
    ]
    notes = [facts.about.effort_note] if facts.about.effort_note else []
    if plan.effort_basis == "assumed":
        people = "reported or resolved" if plan.has_resolved_times else "reported"
        notes.append(f"A day of effort is assumed for each person who {people} a fault on it.")
    yield Figure(
        "Effort against the threshold",
        "A week of maintenance pays for itself while the line takes more effort than the "
        "threshold.",
        facts.sql("weekly_effort", "plan_costs", "plan"),
        chart(
            [each | {"mode": "lines"} for each in traces],
            axis("Week", type="date"),
            axis("Person-days a week", **FROM_ZERO),
            shapes=[plots.rule("x", str(plan.maintain_until))] if plan.status == "ok" else [],
        ),
        notes=notes,
        tag=f"{plan.effort_basis} effort",
    )


def dates(facts: Facts) -> Figures:
    if not facts["plan_costs"]:
        return
    [plan] = facts["plan"]
    rows = [
        [
            name,
            number(times * plan.weekly_cost_days),
            number(times * plan.threshold_days_per_week),
            _until(day, plan.as_of),
        ]
        for name, times, day in (
            ("The plan", 1, plan.maintain_until),
            ("At half the cost", 0.5, plan.until_if_cost_halved),
            ("At double the cost", 2, plan.until_if_cost_doubled),
        )
    ]
    notes = [
        f"A day’s work costs {number(plan.effort_rate)} during maintenance, and "
        f"{number(plan.late_effort_rate)} after it."
    ]
    if plan.assumed:
        keys = ", ".join(f"`{key}`" for key in plan.assumed.split(", "))
        notes.append(f"These are assumed until you set them in `[maintenance]`: {keys}.")
    if plan.paper_release:
        notes.append(_papers_plan(plan))
    yield Figure(
        "How the date depends on the cost",
        "The weekly cost is what it takes to keep the line alive, apart from its faults: builds, "
        "tests and backports. Cost and threshold are in person-days a week.",
        facts.sql("plan"),
        grid=Grid(["", "Weekly cost", "Threshold", "Maintain until"], rows, (1, 2)),
        notes=notes,
        tag="assumed costs" if plan.assumed else None,
    )


def _until(day: date | None, as_of: date) -> str:
    if day is None:
        return "over a year"
    return "could end now" if day == as_of else str(day)


def _papers_plan(plan: Row) -> str:
    opening = f"The papers’ own method, on the line’s largest release ({plan.paper_release}), gives"
    if plan.paper_maintain_until:
        return f"{opening} {plan.paper_maintain_until}. It has no track record."
    return f"{opening} no date ({(plan.paper_status or 'no fit').replace('_', ' ')})."
