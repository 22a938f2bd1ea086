"""Numbers, dates and findings in the words that the verdicts and plans have in common."""

import math
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from faultcast.warehouse.fetching import Row

if TYPE_CHECKING:  # `status` uses these phrases, and should not wait for the models to load
    from faultcast.models.forecast.replay import TrackRecord


SIMULATED = "Simulated data."
FEW_FAULTS = 20  # a backtest takes no release or line with fewer

_FEW_CASES = 20
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August"),
    *("September", "October", "November", "December"),
)
_TRENDS = {
    "rising": ", and the rate is rising",
    "falling": ", and the rate is falling",
    "level": "",
    "quiet": "",
}


def sentences(*parts: str | None) -> str:
    return " ".join(part for part in parts if part)


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """A number with its noun, as in "1 fault" and "2 faults"."""
    return f"{number:,g} {noun if number == 1 else plural or noun + 's'}"


def rounded(number: float) -> float:
    """To two significant digits, which is all that an estimate of effort can bear."""
    return float(f"{number:.2g}")


def listed(items: Sequence[str]) -> str:
    """The items in a sentence, as in "a, b and c"."""
    if len(items) == 1:
        return items[0]
    return f"{', '.join(items[:-1])} and {items[-1]}"


def month_of(day: date) -> str:
    """The month and the year: in English, as the rest of the sentence is, whatever the locale."""
    return f"{_MONTHS[day.month - 1]} {day.year}"


def outlook_words(verdict: Row) -> str:
    """The faults that a release or a line has had lately, and those to come."""
    if verdict["status"] != "ok":
        return f"No forecast. {verdict['reason']}"
    caveat = "" if verdict["is_calibrated"] else "; uncalibrated, for want of history here"
    recent = round(4 * verdict["faults_per_week"])
    lately = f"The last four weeks had {recent or 'none'}{_TRENDS[verdict['trend']]}."
    return (
        f"Expect {counted(round(verdict['expected_faults']), 'fault')} in the next 26 weeks "
        f"(80 %: {verdict['lower_80']:,.0f} to {verdict['upper_80']:,.0f}{caveat}). {lately}"
    )


def missing_fixes_words(release: Row) -> str | None:
    """The fixes that a release lacks, as in "29 fixes (4 severe)".

    None where fix versions are not recorded.
    """
    fixes, severe = release["fixes_missing"], release["severe_fixes_missing"]
    if fixes is None:
        return None
    if fixes == 0:
        return "no recorded fix"
    return counted(fixes, "fix", "fixes") + (f" ({severe:,} severe)" if severe else "")


def track_record_words(record: "TrackRecord | None", unit: str) -> str:
    """How the 26-week forecasts of the source's releases, or of its lines, have fared."""
    if record is None:
        return (
            f"No track record yet: no {unit} of this source has had {FEW_FAULTS} faults and then "
            "26 weeks to test a forecast on."
        )
    caveat = "That is too few to go by." if record.cases < _FEW_CASES else None
    return sentences(
        f"Replayed on this source's past, {counted(record.cases, 'forecast')} of a {unit}'s next "
        f"26 weeks missed by a factor of {math.exp(record.error):.1f} on average, and the 80 % "
        f"intervals held {100 * record.coverage_80:.0f} % of the outcomes.",
        caveat,
    )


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
