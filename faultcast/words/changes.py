"""What has changed in a subject's answers, where the change is worth a look."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from faultcast.warehouse.fetching import Row
from faultcast.words.cells import maintain_until
from faultcast.words.numbers import counted, whole
from faultcast.words.phrases import STAGES, listed
from faultcast.words.plans import is_cost_assumed

# Smaller moves come with every new week.
PLAN_DRIFT = timedelta(weeks=4)
_LEAST_FAULTS = 3
_LEAST_SHARE_OF_FORECAST = 0.2
_LEAST_SHARE_OF_OPEN = 0.05
_MOST_NAMED = 3


def since_words(compared_with: datetime) -> str:
    """The run that is compared with is the last whose answers were different."""
    return f"Since the run of {compared_with:%Y-%m-%d %H:%M} UTC"


def of_line(old: Row, now: Row) -> Iterator[str]:
    basis = ", by inference" if now["stage_basis"] == "inferred" else ""
    if now["newest_release"] and now["newest_release"] != old["newest_release"]:
        yield f"Its newest release is now {now['newest_release']}{basis}."
    if STAGES[now["stage"]] != STAGES[old["stage"]]:
        yield f"It went from “{STAGES[old['stage']]}” to “{STAGES[now['stage']]}”{basis}."
    yield from of_counts(old, now)
    if not is_cost_assumed(now) and _plan_has_moved(old, now):
        yield f"Maintain until: from “{maintain_until(old)}” to “{maintain_until(now)}”."


def of_counts(old: Row, now: Row) -> Iterator[str]:
    """Of a line or a product."""
    if _has_moved(old["expected_faults"], now["expected_faults"], _LEAST_SHARE_OF_FORECAST):
        yield f"Faults to come: {_from_to(old, now, 'expected_faults')}."
    if _has_moved(old["open_faults"], now["open_faults"], _LEAST_SHARE_OF_OPEN):
        yield f"Open faults: {_from_to(old, now, 'open_faults')}."
    yield from _of_severe_count(old, now)


def of_target(old: Row, now: Row) -> Iterator[str]:
    if now["stage"] == "left_over" != old["stage"]:
        shipped = "It has shipped" if now["released_on"] else "It seems to have shipped"
        yield f"{shipped}, with {counted(now['open_items'], 'item')} left open."
    if now["stage"] != "coming":
        return
    if now["due_on"] and now["due_on"] != old["due_on"]:
        yield f"It is now due on {now['due_on']}."
    if _has_moved(old["open_items"], now["open_items"], _LEAST_SHARE_OF_OPEN):
        yield f"Open items: {_from_to(old, now, 'open_items')}."
    yield from _of_severe_count(old, now)


def new_severe_words(bugs: Sequence[str]) -> str:
    """Of faults that were reported, raised to severe, reopened or moved in."""
    names = list(bugs)
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED:,} more"]
    return f"{counted(len(bugs), 'new severe fault')}: {listed(names)}."


def announced_plan(plan: Row) -> str:
    """A line's plan, for the event that says that it has changed."""
    return {
        "ok": f"maintenance pays until {plan['maintain_until']}",
        "below_threshold": "its weekly effort is already below what justifies maintaining it",
        "beyond_horizon": "maintenance pays for over a year",
        "not_replaced": "no end date, as no newer line has shipped",
        "promised": f"support is promised until {plan['maintain_until']}",
    }.get(plan["plan_status"], "no plan can be made")


def _of_severe_count(old: Row, now: Row) -> Iterator[str]:
    if old["open_severe_faults"] != now["open_severe_faults"]:
        yield f"Open severe faults: {_from_to(old, now, 'open_severe_faults')}."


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
