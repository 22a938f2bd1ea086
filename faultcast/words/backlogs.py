"""What is open, and where that is heading."""

from faultcast.warehouse.fetching import Row
from faultcast.words.numbers import counted, whole, with_range

_DIRECTIONS = {
    "growing": "The backlog is growing",
    "shrinking": "The backlog is shrinking",
    "steady": "There is no clear trend",
}


def backlog_summary(row: Row, open_at_origin: int | None) -> str:
    """Of a row of `backlogs`: what is open, and then where that is heading or why it is unknown."""
    if row["open_faults"] is None:
        return f"What is open is not known. {row['reason']}"
    count = _count(row)
    if row["trend"] == "clear":
        return count
    if row["status"] == "no_resolved_times":
        return f"{count} Without resolved times, where that is heading is not known."
    if row["status"] == "changed_habits":
        return f"{count} More may be, among the bugs that cannot be counted."
    if row["status"] == "too_little_data":
        return f"{count} There is too little history to say where that is heading."
    if row["status"] != "ok":
        return count
    if row["clear_on"]:
        return f"{count} At this pace none should be open by {row['clear_on']}, new ones included."
    expected = _about(row["expected_open"], row["lower_80"], row["upper_80"])
    if row["trend"] is None:
        return (
            f"{count} The backlog has moved far since {row['as_of']}, when {open_at_origin:,} "
            f"were open and {expected} were expected 13 weeks later."
        )
    heading = f"{count} {_DIRECTIONS[row['trend']]}: expect {expected} in 13 weeks"
    if row["trend"] == "shrinking":
        return f"{heading}, with no date for clearing in sight."
    return f"{heading}."


def growth_words(row: Row) -> str:
    return f"{whole(row['open_faults'])} open, and about {whole(row['expected_open'])} in 13 weeks"


def severe_share_words(row: Row) -> str:
    return f"{whole(row['open_severe_faults'])} of its {counted(row['open_faults'], 'open fault')}"


def severe_aside(count: int, severe: int | None, unrated: int | None = 0) -> str:
    """What follows a count of faults, as in "(3 severe)". Nothing if all are known to be mild."""
    if count and severe is None:
        return "(severity unknown)"
    parts = [f"{n:,} {what}" for n, what in ((severe, "severe"), (unrated, "unrated")) if n]
    return f"({', '.join(parts)})" if parts else ""


def _count(row: Row) -> str:
    faults, severe = row["open_faults"], row["open_severe_faults"]
    if faults == 0:
        return "No fault is open."
    at_least = "At least " if row["status"] == "changed_habits" else ""
    are_open = f"{at_least}{counted(faults, 'fault is', 'faults are')} open"
    if severe is None:
        return f"{are_open}, of unknown severity."
    if faults == 1:
        return f"{are_open}, and it is severe." if severe else f"{are_open}, not severe."
    if unrated := row["open_unrated_faults"]:
        known = f"{severe:,} of them severe" if severe else "none known to be severe"
        return f"{are_open}, {known}; {counted(unrated, 'has', 'have')} no severity."
    return f"{are_open}, {f'{severe:,}' if severe else 'none'} of them severe."


def _about(median: float, lower: float, upper: float) -> str:
    return f"about {whole(median) if lower == upper else with_range(median, lower, upper)}"
