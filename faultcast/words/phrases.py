"""Joins parts into sentences, and names what they are about."""

from collections.abc import Sequence

from faultcast.config.rules import UNSPECIFIED
from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import PRODUCT, Subject

SIMULATED = " (simulated data)"  # follows a name

# The stages of lines, then those that only releases have. A line that a newer one has overtaken may
# still ship.
STAGES = {
    "current": "current",
    "older": "older",
    "upcoming": "not shipped",
    "never_shipped": "not shipped",
    "superseded": "replaced",
    "rolling": "rolling",
    "branch": "branch",
}


def sentences(*parts: str | None) -> str:
    return " ".join(part for part in parts if part)


def labelled(row: Row, *parts: str | None) -> str:
    """The sentences, after one that says so if the row `is_simulated`."""
    return sentences("Simulated data." if row["is_simulated"] else None, *parts)


def listed(items: Sequence[str]) -> str:
    """The items in a sentence, as in "a, b and c"."""
    if len(items) == 1:
        return items[0]
    return f"{', '.join(items[:-1])} and {items[-1]}"


def name_of(subject: Subject) -> str:
    """What a subject is called in a list that may hold all kinds."""
    if subject.release == UNSPECIFIED:
        return f"{subject.product}, no version"
    if subject.kind is PRODUCT:
        return f"All of {subject.product}"
    return f"{subject.product} {subject.name}"


def heading_of(name: str, row: Row) -> str:
    """A name, with the row's source and its origin. A source of the same name is not repeated."""
    is_named = row["source"].casefold() in name.casefold().replace(",", " ").split()
    source = "" if is_named else f" in {row['source']}"
    label = SIMULATED if row["is_simulated"] else ""
    as_of = f", as of {row['as_of']}" if row["as_of"] else ""
    return f"{name}{source}{label}{as_of}"


def as_of_words(day: str) -> str:
    return f"These verdicts are as of {day}, and see nothing from that day on."


def stale_words(reasons: Sequence[str]) -> str:
    return sentences("These results are stale.", *reasons, "Run `faultcast analyze`.")
