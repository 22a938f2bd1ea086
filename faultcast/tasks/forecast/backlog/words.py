"""A backlog, and the record of such forecasts, in plain sentences."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from faultcast.models.backlog.replay import BacklogRecord

_LEAST_CASES = 12
_DIRECTIONS = {
    "growing": "The backlog is growing",
    "shrinking": "The backlog is shrinking",
    "steady": "There is no clear trend",
}


def summary(row: Mapping[str, Any], open_at_origin: int | None) -> str:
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


def track_record_words(record: BacklogRecord | None, units: str) -> str:
    """`units` is what was replayed: "products" or "lines"."""
    if record is None or record.cases < _LEAST_CASES:
        return f"This tracker's {units} have too little past to test backlog forecasts on."
    return (
        f"In {record.cases:,} past forecasts for this tracker's {units}, the count open 13 weeks "
        f"later was off by {_percent(record.error)} on average, against "
        f"{_percent(record.unchanged_error)} for assuming no change, and inside the 80 % interval "
        f"{100 * record.coverage_80:.0f} % of the time."
    )


def _count(faults: int, severe: int) -> str:
    if faults == 0:
        return "No fault is open."
    if faults == 1:
        return "1 fault is open, and it is severe." if severe else "1 fault is open, not severe."
    return f"{faults:,} faults are open, {f'{severe:,}' if severe else 'none'} of them severe."


def _about(median: float, lower: float, upper: float) -> str:
    if lower == upper:
        return f"about {median:,.0f}"
    return f"about {median:,.0f} ({lower:,.0f} to {upper:,.0f})"


def _percent(log_error: float) -> str:
    percent = 100 * np.expm1(log_error)
    return f"{percent:.1f} %" if percent < 10 else f"{percent:.0f} %"
