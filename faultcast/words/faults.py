"""The faults that a subject has had lately, and those to come."""

from datetime import date, timedelta

from faultcast.warehouse.fetching import Row
from faultcast.words.numbers import counted, from_to, whole

_TRENDS = {
    "rising": ", and the rate is rising",
    "falling": ", and the rate is falling",
}

_OLD_DATA = timedelta(weeks=4)

SILENCE_NOTE = "If its bugs now go to another tracker, its answers are wrong."


def outlook_words(verdict: Row) -> str:
    if verdict["status"] != "ok":
        return f"No forecast. {verdict['reason']}"
    caveat = "" if verdict["is_calibrated"] else "; uncalibrated, for want of history here"
    lately = "Some of the last four weeks are missing from the data."
    if verdict["faults_per_week"] is not None:
        recent = round(4 * verdict["faults_per_week"])
        lately = f"The last four weeks had {recent or 'none'}{_TRENDS.get(verdict['trend'], '')}."
    return (
        f"Expect {counted(round(verdict['expected_faults']), 'fault')} in the next 26 weeks "
        f"({likely_range(verdict)}{caveat}). {lately}"
    )


def likely_range(verdict: Row) -> str:
    return f"80 %: {from_to(verdict['lower_80'], verdict['upper_80'])}"


def surprise_words(surprise: Row) -> str:
    """Of a row of `surprises`: what its release had."""
    return (
        f"{counted(surprise['faults'], 'fault')} in the week of {surprise['week_start']}, "
        f"{surprise['direction']} its forecast "
        f"(95 %: {from_to(surprise['lower_95'], surprise['upper_95'])})"
    )


def silence_words(product: Row) -> str:
    """Of a row of fallen_silent.sql: what the product had."""
    return (
        f"{counted(product['faults_13_weeks'], 'fault')} in the last 13 weeks, against "
        f"{whole(product['usual_faults_13_weeks'])} a quarter in the year before"
    )


def silence_warning(product: Row) -> str:
    stopped = f"its reports have all but stopped, with {silence_words(product)}"
    return f"Warning: {stopped}. {SILENCE_NOTE}"


def data_end_words(as_of: date | None, today: date) -> str | None:
    """Follows a heading that names an origin, if that is long past."""
    if as_of is None or today - as_of <= _OLD_DATA:
        return None
    return 'The data end in that week: "now" and all forecasts count from then.'
