"""A maintenance plan in plain words. A plan is a row of `line_plans`, with its line's context."""

from datetime import date
from statistics import median

from faultcast.warehouse.fetching import Row
from faultcast.words.numbers import counted, month_of, number, percent, rounded
from faultcast.words.phrases import labelled, sentences

# The statuses of a line that has a plan. Only a verdict has the last two.
PLANNED = ("ok", "below_threshold", "beyond_horizon", "not_replaced", "promised")
FEW_FAULTS = 20  # a backtest takes no release or line with fewer

_NEAR_WEEKS = 6  # up to here a month would be too coarse
_LEAST_HABIT_LINES = 2
_NEARLY = 0.8  # a forecast of effort cannot tell closer costs apart


def plan_summary(plan: Row) -> str:
    """The advice, and then all that it rests on."""
    if plan["is_dormant"]:
        return labelled(plan, dormant_words(plan))
    if plan["threshold_days_per_week"] is None:
        return labelled(plan, plan_advice(plan))
    costs = _sensitivity(plan) if _may_end(plan) else _break_even(plan)
    basis = (rate_words(plan), effort_basis_words(plan), plan["effort_note"])
    return labelled(plan, plan_advice(plan), costs, *basis, _paper(plan))


def plan_advice(plan: Row) -> str:
    """What the line will still take, and what that means for its support.

    It gives an order only where the user has set the cost, and the dates show a newer line.
    """
    if plan["threshold_days_per_week"] is None:
        return sentences(promise_words(plan), f"No plan. {plan['reason']}")
    advice: str | None
    if plan["is_promised"]:
        advice = _keeping_the_promise(plan)
    elif not _may_end(plan):
        advice = _stage_caveat(plan)
    elif is_cost_assumed(plan):
        advice = sentences(_break_even(plan), _illustration(plan))
    else:
        advice = _until_when(plan)
    habit = None if plan["is_promised"] else _habit(plan)
    return sentences(promise_words(plan), _work(plan), advice, _size_caveat(plan), habit)


def plan_caveats(plan: Row) -> str | None:
    """Why acting on the date alone could be a mistake."""
    promise = promise_words(plan) if plan["is_promised"] else None
    return sentences(promise, _stage_caveat(plan), _size_caveat(plan)) or None


def dormant_words(line: Row, aside: str = "") -> str:
    return (
        f"It is dormant: a newer line has shipped, and it has had no release since "
        f"{line['newest_release']} ({line['last_patched_on']}){aside}."
    )


def promise_words(line: Row) -> str | None:
    if line["supported_until"] is None:
        return None
    if line["is_promised"]:
        return f"Support is promised until {line['supported_until']}."
    return f"Its declared support ended on {line['supported_until']}."


def is_cost_assumed(plan: Row) -> bool:
    return "weekly_cost_days" in (plan["assumed"] or "")


def advises_ending(plan: Row) -> bool:
    """Whether the advice is that the line could end now."""
    is_guess = is_cost_assumed(plan) or plan["is_stage_inferred"]
    return plan["status"] == "below_threshold" and _may_end(plan) and not is_guess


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


def _may_end(plan: Row) -> bool:
    """The cost knows effort and nothing else, so it gives a date to no other line than these."""
    return plan["stage"] == "older" and not plan["is_promised"]


def _stage_caveat(plan: Row) -> str | None:
    """What the line's stage means for ending its support."""
    if plan["is_stage_inferred"]:
        return {
            "older": "That a newer line has shipped is a guess.",
            "current": "No newer line seems to have shipped, so it gets no end date.",
        }.get(plan["stage"], "It seems not to have shipped, so it gets no end date.")
    return {
        "older": None,
        "current": "It gets no end date until a newer line ships.",
    }.get(plan["stage"], "It gets no end date before it ships.")


def _size_caveat(plan: Row) -> str | None:
    if plan["faults"] < FEW_FAULTS:
        return f"With only {counted(plan['faults'], 'fault')} so far, this is a rough guess."
    return None


def _work(plan: Row) -> str:
    days, share = _days(plan["expected_effort_days"]), plan["effort_share"]
    work = f"Its next 26 weeks should take {days} of {plan['effort_basis']} effort"
    if share is None or share == 1:  # an only line has nothing to be compared with
        return f"{work}."
    part = "under 1 %" if share < 0.01 else percent(min(share, 0.99))
    return f"{work}, {part} of the total for all lines."


def _break_even(plan: Row) -> str:
    cost = _days(plan["break_even_cost_days"])
    return f"Keeping it that long pays if a week of maintenance costs under {cost}."


def _illustration(plan: Row) -> str:
    """The date at the default cost, which is a guess and so gives no order."""
    pays = f"would pay {_how_long(plan['maintain_until'], plan['as_of'])}"
    if plan["status"] == "below_threshold":
        is_close = plan["break_even_cost_days"] > _NEARLY * plan["weekly_cost_days"]
        pays = "would about break even" if is_close else "would no longer pay"
    return f"For illustration, at an assumed {_days(plan['weekly_cost_days'])} it {pays}."


def _keeping_the_promise(plan: Row) -> str:
    if plan["promised_effort_days"] is None:
        return "The promise runs past the year that can be forecast."
    last_week = plan["days_per_week_at_promise"]
    is_busy = last_week > plan["threshold_days_per_week"]
    return (
        f"Keeping the promise should take {_days(plan['promised_effort_days'])}. When it ends, the "
        f"line should {'still be busy' if is_busy else 'be quiet'}, at {_days(last_week)} a week "
        f"against a threshold of {number(rounded(plan['threshold_days_per_week']))}."
    )


def _until_when(plan: Row) -> str:
    """The date at a cost that the user has set."""
    threshold = f"{_days(plan['threshold_days_per_week'])} a week"
    lately = f"(lately {number(rounded(plan['recent_days_per_week']))})"
    when = _how_long(plan["maintain_until"], plan["as_of"])
    if plan["is_stage_inferred"]:
        opening = "If a newer line has shipped, as it seems,"
        keep = f"{opening} maintenance pays"
    else:
        opening, keep = "On effort alone,", "Maintain it"
    if plan["status"] == "beyond_horizon":
        return f"{keep} {when}: its effort should stay above {threshold} {lately}."
    if plan["status"] == "below_threshold":
        return (
            f"{opening} more maintenance no longer pays: its effort should average under "
            f"{threshold} {lately}."
        )
    return f"{keep} {when}, when its effort should fall below {threshold} {lately}."


def _habit(plan: Row) -> str | None:
    """How long the project has gone on patching its lines once they were replaced."""
    weeks = plan["patched_weeks"]
    if len(weeks) < _LEAST_HABIT_LINES or plan["stage"] not in ("current", "older"):
        return None
    patched = [each for each in weeks if each]
    habit = f"Of the last {len(weeks)} lines that were replaced over a year ago,"
    if not patched:
        return f"{habit} none was patched afterwards."
    span = counted(round(median(patched)), "week")
    if len(patched) == 1:
        return f"{habit} 1 was patched for another {span}."
    return f"{habit} {len(patched)} were patched afterwards, typically for {span}."


def _sensitivity(plan: Row) -> str:
    costs = "assumed" if is_cost_assumed(plan) else "configured"
    weekly_cost = f"A week of maintenance is {costs} to cost {_days(plan['weekly_cost_days'])}"
    halved, doubled = plan["until_if_cost_halved"], plan["until_if_cost_doubled"]
    if halved == doubled:
        return f"{weekly_cost}; half or double that changes nothing."
    return (
        f"{weekly_cost}. At half that, it pays {_how_long(halved, plan['as_of'])}; "
        f"at double, {_how_long(doubled, plan['as_of'])}."
    )


def _days(effort: float) -> str:
    return counted(rounded(effort), "day")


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
