"""What is planned for a target, and how much of it will get done. A row is one of `targets`, and
for a table one of targets/listed.sql."""

from collections.abc import Sequence
from dataclasses import dataclass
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
COUNTS = ("Open", "Faults", "Severe", "Added", "Closed", "Moved out")  # headers of plain numbers

_UNTESTED = "forecasts were tested on numbered targets with 10 items open and 3 closed in 13 weeks"
_MOST_SHOWN = 4
_FOLDED = {
    "coming": ("in", "coming target"),
    "idle": ("in", "idle target"),
    "left_over": ("left over in", "shipped target"),
}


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
    names = row["first_severe"] or []
    is_all = len(names) == row["open_severe_faults"]
    return sentences(
        f"{'At least ' if row['doubt'] else ''}{count}.",
        f"{'Severe' if is_all else 'The oldest severe'}: {listed(names)}." if names else None,
        row["doubt"],
    )


def _severe_names(row: Row) -> str:
    names = row["first_severe"] or []
    return ", ".join([*names, "..."] if (row["open_severe_faults"] or 0) > len(names) else names)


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
    return _likely(forecast["median"], forecast["lower_80"], forecast["upper_80"])


def _likely(median: float, lower: float, upper: float) -> str:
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
    left = _likely(*(count - by_then[end] for end in ("median", "upper_80", "lower_80")))
    return (
        f"{due}. To keep that date, about {left} of those {count:,} would have to be postponed, "
        "besides what is added and not closed."
    )


@dataclass(frozen=True)
class TargetTable:
    """The targets that matter in a few cells each, with `notes` on the cells and on the rest.

    `columns` has the cells by header, and lacks those that would be empty.
    """

    rows: Sequence[Row]
    columns: dict[str, list[str]]
    rest: str | None
    notes: Sequence[str]


def target_table(rows: Sequence[Row], most: int = _MOST_SHOWN) -> TargetTable:
    """The first of the coming targets, and a line for all others."""
    shown = [row for row in rows if row["stage"] == "coming"][:most]
    cells = [target_cells(row) for row in shown]
    columns = {name: [each[name] for each in cells] for name in (cells[0] if cells else ())}
    return TargetTable(
        shown,
        {name: column for name, column in columns.items() if any(column)},
        _rest([row for row in rows if not any(row is each for each in shown)], bool(shown)),
        _notes(shown),
    )


def target_cells(row: Row) -> dict[str, str]:
    """By header. What is not known is empty."""
    severe = "?" if row["open_severe_faults"] is None else whole(row["open_severe_faults"])
    if row["open_severe_faults"] is not None and row["open_unrated_faults"]:
        severe += "+"
    cells = {
        "Due": str(row["due_on"] or ""),
        "Open": whole(row["open_items"]),
        "Faults": whole(row["open_faults"]),
        "Severe": severe,
        "Added": _known(row["added_4_weeks"]),
        "Closed": _known(row["closed_4_weeks"]),
        "Moved out": _known(row["moved_out_4_weeks"]),
        "Expect closed": "",
        "To postpone": "",
        "Oldest severe": _severe_names(row),
    }
    if row["expected_closed"] is not None:
        closed = _likely(row["expected_closed"], row["lower_80"], row["upper_80"])
        of = "" if row["open_at_origin"] == row["open_items"] else f" of {row['open_at_origin']:,}"
        cells["Expect closed"] = f"{closed}{of}{'' if row['is_like_tested'] else '*'}"
    if row["expected_left"] is not None:
        cells["To postpone"] = _likely(row["expected_left"], row["fewest_left"], row["most_left"])
    return cells


def _known(count: int | None) -> str:
    return "" if count is None else whole(count)


def _notes(shown: Sequence[Row]) -> list[str]:
    def any_has(column: str) -> bool:
        return any(row[column] is not None for row in shown)

    key = sentences(
        "Added, closed, moved out: the last 4 weeks." if any_has("added_4_weeks") else None,
        "Expect closed: in 4 weeks, of those open on Monday."
        if any_has("expected_closed")
        else None,
        "To postpone: for the due date." if any_has("expected_left") else None,
        "Starred: rough, as the target is small, quiet or unnumbered."
        if any(row["is_like_tested"] is False for row in shown)
        else None,
        "? and +: some faults have no severity."
        if any(row["open_unrated_faults"] for row in shown)
        else None,
    )
    doubts = [f"The counts may be too low. {row['doubt']}" for row in shown if row["doubt"]]
    reasons = [row["reason"] for row in shown]
    return [note for note in dict.fromkeys([key, *doubts, *reasons]) if note]


def _rest(rows: Sequence[Row], follows_others: bool) -> str | None:
    parts = []
    for stage, (where, kind) in _FOLDED.items():
        if own := [row for row in rows if row["stage"] == stage]:
            items = whole(sum(row["open_items"] for row in own))
            severe = sum(row["open_severe_faults"] or 0 for row in own)
            aside = f"({severe:,} severe)" if severe else None
            which = f"{kind} {own[0]['target']}" if len(own) == 1 else counted(len(own), kind)
            parts.append(sentences(items, aside, where, which))
    if not parts:
        return None
    return f"{'Also open' if follows_others else 'No target is under way. Open'}: {listed(parts)}."
