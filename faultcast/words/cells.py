"""The answers in a few words each, for the cells of a table. A row is one of the report's
answers.sql."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from faultcast.warehouse.fetching import Row
from faultcast.words.backlogs import severe_aside
from faultcast.words.numbers import counted, from_to, month_of, rounded, whole
from faultcast.words.plans import PLANNED

_NOT_BEFORE = {"current": "A newer line ships", "upcoming": "Too early to say"}


@dataclass(frozen=True)
class Cell:
    """`detail` follows `text` in small print, and `why` shows on request. An `alert` stands out.

    `opens` and `detail_opens` are the anchors of lists of bugs, on the page of the row.
    """

    text: str = ""
    detail: str = ""
    alert: str = ""
    why: str | None = None
    opens: str = ""
    detail_opens: str = ""


def newest_release(row: Row) -> Cell:
    if row["newest_release"] is None:
        return Cell(detail="none, inferred" if row["stage_basis"] == "inferred" else "none")
    if row["stage_basis"] == "inferred":
        return Cell(row["newest_release"], "inferred")
    return Cell(row["newest_release"], str(row["newest_released_on"] or ""))


def faults_to_come(row: Row) -> Cell:
    if row["expected_faults"] is None:
        return Cell(detail=f"no forecast: {row['status'].replace('_', ' ')}", why=row["reason"])
    detail = f"({from_to(row['lower_80'], row['upper_80'])})"
    return Cell(whole(row["expected_faults"]), detail, "rising" if row["trend"] == "rising" else "")


def open_now(row: Row) -> Cell:
    """For any row with the counts of a backlog."""
    if row["open_faults"] is None:
        return Cell(detail="unknown", why=row["backlog_reason"])
    severe = severe_aside(row["open_faults"], row["open_severe_faults"], row["open_unrated_faults"])
    return Cell(
        whole(row["open_faults"]),
        severe,
        opens="open-faults" if row["open_faults"] else "",
        detail_opens="open-severe" if row["open_severe_faults"] else "",
    )


def severe_count(row: Row) -> str:
    """The open severe faults as a bare number, marked as `unknown_counts_note` explains."""
    if row["open_severe_faults"] is None:
        return "?"
    return whole(row["open_severe_faults"]) + ("+" if row["open_unrated_faults"] else "")


def unknown_counts_note(rows: Sequence[Row]) -> str | None:
    if any(row["open_faults"] is None for row in rows):
        return "A question mark stands where the tracker does not tell."
    if any(row["open_unrated_faults"] for row in rows):
        return "? and +: some faults have no severity."
    return None


def open_later(row: Row) -> Cell:
    """Where a backlog will stand in 13 weeks: with its trend, or its range if that is not clear."""
    if row["expected_open"] is None:
        return Cell(detail="no forecast" if row["open_faults"] else "", why=row["backlog_reason"])
    count = whole(row["expected_open"])
    likely = from_to(row["open_lower_80"], row["open_upper_80"])
    if row["backlog_trend"] == "growing":
        return Cell(count, alert="growing", why=f"Likely range: {likely}")
    if row["backlog_trend"] == "shrinking":
        day = row["clear_on"]
        detail = f"clear by {month_of(day, short=True)}" if day else "shrinking"
        return Cell(count, detail, why=f"Likely range: {likely}")
    return Cell(count, f"({likely})")


def plan(row: Row) -> Cell:
    if row["is_dormant"]:
        return Cell("Dormant", "no release for a year")
    if row["plan_status"] not in PLANNED:
        status = (row["plan_status"] or "not analysed").replace("_", " ")
        return Cell(detail=f"no plan: {status}", why=row["plan_reason"])
    if _has_own_date(row) and "weekly_cost_days" in (row["assumed_costs"] or ""):
        cost = counted(rounded(row["break_even_cost_days"]), "day")
        detail = f"pays if a week costs under {cost}"
        return Cell("Depends on the cost", detail, why=row["plan_reason"])
    return Cell(maintain_until(row), _plan_detail(row), why=row["plan_reason"])


def maintain_until(verdict: Row) -> str:
    """Until when to maintain a line. The plan knows effort alone, so it never ends a line whose
    users have nowhere to move, or are yet to come."""
    if verdict["plan_status"] not in PLANNED:
        return "no plan"
    if verdict["plan_status"] == "beyond_horizon":
        return "Over a year"
    if verdict["stage"] in _NOT_BEFORE:
        return _NOT_BEFORE[verdict["stage"]]
    if verdict["plan_status"] == "below_threshold":
        return "Could end now"
    return month_of(verdict["maintain_until"], short=True)


def until(day: date | None, as_of: date) -> str:
    """The end of a plan that was made on `as_of`."""
    if day is None:
        return "over a year"
    return "now" if day == as_of else month_of(day, short=True)


def _has_own_date(row: Row) -> bool:
    """Whether it is the cost that decides how long the line is kept."""
    return row["stage"] not in _NOT_BEFORE and row["plan_status"] != "promised"


def _plan_detail(row: Row) -> str:
    """What the date rests on, or how it moves if the weekly cost is doubled or halved."""
    if row["stage"] in _NOT_BEFORE:
        return ""
    if row["plan_status"] == "promised":
        return "promised"
    if row["plan_reason"]:
        return "a rough guess"
    doubled, halved = row["until_if_cost_doubled"], row["until_if_cost_halved"]
    if doubled == halved:
        return ""
    if halved == row["maintain_until"]:
        return f"or {until(doubled, row['as_of'])} at double cost"
    if doubled == row["maintain_until"]:
        return f"or {until(halved, row['as_of'])} at half cost"
    return f"by cost: {until(doubled, row['as_of'])} to {until(halved, row['as_of'])}"
