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
    count = _count(row["open_faults"], row["open_severe_faults"])
    if row["trend"] == "clear":
        return count
    if row["status"] == "no_resolved_times":
        return f"{count} Without resolved times, where that is heading is not known."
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


def _count(faults: int, severe: int) -> str:
    if faults == 0:
        return "No fault is open."
    if faults == 1:
        return "1 fault is open, and it is severe." if severe else "1 fault is open, not severe."
    return f"{faults:,} faults are open, {f'{severe:,}' if severe else 'none'} of them severe."


def _about(median: float, lower: float, upper: float) -> str:
    return f"about {whole(median) if lower == upper else with_range(median, lower, upper)}"
