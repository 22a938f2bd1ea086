"""A maintenance plan in plain words. A plan is a row of `line_plans`, with its line's context."""

from datetime import date

from faultcast.warehouse.fetching import Row
from faultcast.words.numbers import counted, month_of, number, rounded
from faultcast.words.phrases import labelled, sentences

PLANNED = ("ok", "below_threshold", "beyond_horizon")  # the statuses of a line that has a plan
FEW_FAULTS = 20  # a backtest takes no release or line with fewer

_NEAR_WEEKS = 6  # up to here a month would be too coarse


def plan_summary(plan: Row) -> str:
    """The advice, and then all that it rests on."""
    if plan["threshold_days_per_week"] is None:
        return labelled(plan, plan_advice(plan))
    basis = (rate_words(plan), effort_basis_words(plan), plan["effort_note"])
    return labelled(plan, plan_advice(plan), *basis, _paper(plan))


def plan_advice(plan: Row) -> str:
    """Until when to maintain the line, how that moves with the cost, and what to beware of."""
    if plan["threshold_days_per_week"] is None:
        return f"No plan. {plan['reason']}"
    return sentences(_stage_caveat(plan), _until_when(plan), _sensitivity(plan), _size_caveat(plan))


def plan_caveats(plan: Row) -> str | None:
    """Why acting on the date alone could be a mistake."""
    return sentences(_stage_caveat(plan), _size_caveat(plan)) or None


def effort_basis_words(line: Row) -> str:
    if line["effort_basis"] == "logged":
        return "Effort is the hours logged on faults."
    if line["has_resolved_times"]:
        return "Effort is assumed, from the days on which people opened or resolved faults."
    return "Without resolved times, effort is assumed from the days on which faults were opened."


def rate_words(plan: Row) -> str:
    """What a day's work costs during maintenance, and after it."""
    assumed = (plan["assumed"] or "").split(", ")
    basis = "assumed" if {"effort_rate", "late_effort_rate"} & set(assumed) else "configured"
    return (
        f"A day's work is {basis} to cost {counted(plan['effort_rate'], 'day')} during maintenance "
        f"and {plan['late_effort_rate']:g} after it has ended."
    )


def _stage_caveat(plan: Row) -> str | None:
    """What the line's stage means for ending its support.

    The cost knows effort and nothing else, so this comes before any date.
    """
    if plan["status"] == "beyond_horizon":
        return None
    if plan["stage"] == "upcoming" and plan["stage_basis"] == "inferred":
        return "Set no end of support yet: it seems not to have shipped."
    if plan["stage"] == "upcoming":
        return "Set no end of support yet: it has not shipped, and most of its users are to come."
    if plan["stage"] == "current":
        return "Keep it at least until a newer line ships: its users have nowhere to move."
    return None


def _size_caveat(plan: Row) -> str | None:
    if plan["faults"] < FEW_FAULTS:
        return f"With only {counted(plan['faults'], 'fault')} so far, this is a rough guess."
    return None


def _until_when(plan: Row) -> str:
    effort = f"its {plan['effort_basis']} effort"
    threshold = f"{counted(rounded(plan['threshold_days_per_week']), 'day')} a week"
    lately = f"(lately {number(rounded(plan['recent_days_per_week']))})"
    if plan["status"] == "beyond_horizon":
        return f"Maintain it for a year at least: {effort} should stay above {threshold} {lately}."
    if plan["status"] == "below_threshold" and _stage_caveat(plan):
        return (
            f"It takes little work: from now on {effort} should average under the {threshold} at "
            f"which maintenance pays {lately}."
        )
    if plan["status"] == "below_threshold":
        return (
            f"On effort alone, more maintenance no longer pays: from now on {effort} should "
            f"average under {threshold} {lately}."
        )
    maintain = "On effort alone, maintain it" if _stage_caveat(plan) else "Maintain it"
    when = _how_long(plan["maintain_until"], plan["as_of"])
    return f"{maintain} {when}, when {effort} should fall below {threshold} {lately}."


def _sensitivity(plan: Row) -> str:
    costs = "assumed" if "weekly_cost_days" in (plan["assumed"] or "") else "configured"
    days = counted(rounded(plan["weekly_cost_days"]), "day")
    weekly_cost = f"A week of maintenance is {costs} to cost {days}"
    halved, doubled = plan["until_if_cost_halved"], plan["until_if_cost_doubled"]
    if halved == doubled:
        return f"{weekly_cost}; half or double that changes nothing."
    return (
        f"{weekly_cost}. At half that, it pays {_how_long(halved, plan['as_of'])}; "
        f"at double, {_how_long(doubled, plan['as_of'])}."
    )


def _how_long(until: date | None, as_of: date) -> str:
    if until is None:
        return "for a year at least"
    weeks = (until - as_of).days // 7
    if weeks == 0:
        return "no longer"
    if weeks <= _NEAR_WEEKS:
        return f"for about {counted(weeks, 'more week')}"
    return f"until about {month_of(until)}"


def _paper(plan: Row) -> str | None:
    if plan["paper_status"] is None:
        return None
    method = f"The paper's own method, under its CPI constraint and for {plan['paper_release']},"
    if plan["paper_maintain_until"]:
        return f"{method} gives {plan['paper_maintain_until']}."
    return f"{method} gives no date ({plan['paper_status'].replace('_', ' ')})."
