"""What has changed in a subject's answers, where the change is worth a look."""

from collections.abc import Iterator
from datetime import timedelta

from faultcast.warehouse.fetching import Row
from faultcast.words.cells import maintain_until
from faultcast.words.numbers import whole
from faultcast.words.phrases import STAGES

# Smaller moves come with every new week.
PLAN_DRIFT = timedelta(weeks=4)
_LEAST_FAULTS = 3
_LEAST_SHARE_OF_FORECAST = 0.2
_LEAST_SHARE_OF_OPEN = 0.05


def of_line(old: Row, now: Row) -> Iterator[str]:
    basis = ", by inference" if now["stage_basis"] == "inferred" else ""
    if now["newest_release"] and now["newest_release"] != old["newest_release"]:
        yield f"Its newest release is now {now['newest_release']}{basis}."
    if STAGES[now["stage"]] != STAGES[old["stage"]]:
        yield f"It went from “{STAGES[old['stage']]}” to “{STAGES[now['stage']]}”{basis}."
    yield from of_forecast(old, now)
    if _has_moved(old["open_faults"], now["open_faults"], _LEAST_SHARE_OF_OPEN):
        yield f"Open faults: {_from_to(old, now, 'open_faults')}."
    if old["open_severe_faults"] != now["open_severe_faults"]:
        yield f"Open severe faults: {_from_to(old, now, 'open_severe_faults')}."
    if _plan_has_moved(old, now):
        yield f"Maintain until: from “{maintain_until(old)}” to “{maintain_until(now)}”."


def of_forecast(old: Row, now: Row) -> Iterator[str]:
    if _has_moved(old["expected_faults"], now["expected_faults"], _LEAST_SHARE_OF_FORECAST):
        yield f"Faults to come: {_from_to(old, now, 'expected_faults')}."


def of_product_backlog(old: Row, now: Row) -> Iterator[str]:
    """A product's history counts what is open on Mondays, so the day is named."""
    then, today = old["open_faults"], now["open_faults"]
    if _has_moved(then, today, _LEAST_SHARE_OF_OPEN):
        yield f"Open faults: from {whole(then)} on {old['as_of']} to {whole(today)}."


def announced_plan(plan: Row) -> str:
    """A line's plan, for the event that says that it has changed."""
    return {
        "ok": f"maintenance pays until {plan['maintain_until']}",
        "below_threshold": "its weekly effort is already below what justifies maintaining it",
        "beyond_horizon": "maintenance pays for over a year",
        "not_replaced": "no end date, as no newer line has shipped",
        "promised": f"support is promised until {plan['maintain_until']}",
    }.get(plan["plan_status"], "no plan can be made")


def _has_moved(old: float | None, now: float | None, share: float) -> bool:
    if old is None or now is None:
        return old != now
    return abs(now - old) >= max(_LEAST_FAULTS, share * old)


def _plan_has_moved(old: Row, now: Row) -> bool:
    if maintain_until(old) == maintain_until(now):
        return False
    if old["plan_status"] == now["plan_status"] == "ok" and old["stage"] == now["stage"]:
        return bool(abs(now["maintain_until"] - old["maintain_until"]) >= PLAN_DRIFT)
    return True


def _from_to(old: Row, now: Row, column: str) -> str:
    then, today = ("unknown" if row[column] is None else whole(row[column]) for row in (old, now))
    return f"from {then} to {today}"
