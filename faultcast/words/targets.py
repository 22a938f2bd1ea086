"""What is planned for a target, and how much of it will get done. A row is one of `targets`."""

from collections.abc import Sequence
from datetime import date

from faultcast.warehouse.fetching import Row
from faultcast.words.backlogs import severe_aside
from faultcast.words.numbers import counted, whole, with_range
from faultcast.words.phrases import listed, sentences

TOPICS = {
    "stage": "Stage",
    "open": "Open",
    "lately": "Lately",
    "forecast": "Expect",
    "due": "Due",
}
STAGES = {"coming": "coming", "idle": "idle", "left_over": "left-overs"}
NAMED_BUGS = 3

_UNTESTED = "forecasts were tested on numbered targets with 10 items open and 3 closed in 13 weeks"


def target_findings(
    row: Row, forecasts: Sequence[Row], today: date, has_shipped: bool | None
) -> dict[str, str]:
    """The sentences about a target, by topic. `forecasts` are its rows of `target_forecasts`."""
    findings = {
        "stage": _stage(row, has_shipped),
        "open": _open(row),
        "lately": _lately(row),
        "forecast": _forecast(row, forecasts),
        "due": _due(row, forecasts, today),
    }
    return {topic: words for topic, words in findings.items() if words}


def _stage(row: Row, has_shipped: bool | None) -> str | None:
    if row["released_on"]:
        return f"It shipped on {row['released_on']}, so what is open in it is left over."
    if row["stage"] == "left_over":
        return "It has no release date but seems to have shipped, so what is open is left over."
    if row["stage"] == "idle":
        return "It lies idle: nothing was seen to be added or closed in 13 weeks."
    return "It may have shipped: no date says so, but reports suggest it." if has_shipped else None


def _open(row: Row) -> str:
    items, faults = row["open_items"], row["open_faults"]
    aside = severe_aside(faults, row["open_severe_faults"], row["open_unrated_faults"])
    if faults == items:
        count = sentences(counted(faults, "fault is", "faults are"), "open", aside)
    else:
        of_them = sentences(counted(faults, "fault") if faults else "no fault", aside)
        count = f"{counted(items, 'item is', 'items are')} open, with {of_them}"
    names = (row["severe_bugs"] or [])[:NAMED_BUGS]
    is_all = len(names) == row["open_severe_faults"]
    return sentences(
        f"{'At least ' if row['doubt'] else ''}{count}.",
        f"{'Severe' if is_all else 'The oldest severe'}: {listed(names)}." if names else None,
        row["doubt"],
    )


def _lately(row: Row) -> str | None:
    if row["added_4_weeks"] is None:
        return None
    return (
        f"In the last four weeks {counted(row['added_4_weeks'], 'was', 'were')} added, "
        f"{row['closed_4_weeks']:,} closed and {row['moved_out_4_weeks']:,} moved out."
    )


def _forecast(row: Row, forecasts: Sequence[Row]) -> str | None:
    if not forecasts:
        return None if row["stage"] == "left_over" else str(row["reason"])
    month, quarter = (next(f for f in forecasts if f["horizon_weeks"] == n) for n in (4, 13))
    return sentences(
        f"Of the {month['open_at_origin']:,} open as the week of {month['as_of']} began, about "
        f"{_closed(month)} should be closed in 4 weeks and {_closed(quarter)} in 13, here or "
        "wherever they are moved. What is added later is not in that.",
        None if row["is_like_tested"] else f"That is rough: {_UNTESTED}.",
    )


def _closed(forecast: Row) -> str:
    return likely(forecast["median"], forecast["lower_80"], forecast["upper_80"])


def likely(median: float, lower: float, upper: float) -> str:
    return whole(median) if lower == upper else with_range(median, lower, upper)


def _due(row: Row, forecasts: Sequence[Row], today: date) -> str | None:
    if row["due_on"] is None or row["stage"] == "left_over":
        return None
    if row["due_on"] < today:
        return f"It was due on {row['due_on']}, which is past."
    due = f"It is due on {row['due_on']}"
    by_then = next((each for each in forecasts if each["is_due"]), None)
    if by_then is None:
        return (
            f"{due}, further off than the 26 weeks that are forecast." if forecasts else f"{due}."
        )
    count = by_then["open_at_origin"]
    left = likely(*(count - by_then[end] for end in ("median", "upper_80", "lower_80")))
    return (
        f"{due}. To keep that date, about {left} of those {count:,} would have to be postponed, "
        "besides what is added and not closed."
    )
