"""The conditions that `check` can set: on the fault rate, and on what is open.

`facts` is the subject's row of check_subjects.sql.
"""

from dataclasses import dataclass

import numpy as np

from faultcast.errors import FaultcastError
from faultcast.models.forecast.decision import when_quiet
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.subjects import RELEASE, Subject
from faultcast.warehouse.views import Connection
from faultcast.words import checks as words
from faultcast.words.phrases import sentences

_FLOOD = 4  # times the limit, in the week under way


@dataclass(frozen=True)
class Finding:
    is_met: bool
    words: str


def judge_rate(con: Connection, facts: Row, limit: float) -> Finding:
    """Met if the four-week average is within the limit, and forecast to stay so."""
    subject = Subject.of(facts)
    successor = "successor" if subject.kind is RELEASE else "null"
    rate = _fetch(con, subject, "advice/check_rate", successor=successor)
    if obstacle := _rate_obstacle(facts, rate):
        title = words.title_of(subject)
        raise FaultcastError(f"The fault rate of {title} cannot be judged. {obstacle}")
    if not facts["is_live"]:
        return Finding(True, words.LONG_QUIET)
    median, lower, upper = np.array([rate["medians"], rate["lowers"], rate["uppers"]])
    quiet = when_quiet(median, lower, upper, limit)
    settling = words.settling_words(rate, quiet.weeks, quiet.earliest, quiet.latest)
    if quiet.weeks != 0:
        return Finding(False, words.rate_words(rate, limit, settling))
    # Forecasts rest on whole weeks, but a flood in the week under way must not pass.
    if rate["faults_since"] > _FLOOD * limit:
        return Finding(False, words.rate_words(rate, limit, words.flood_words(rate)))
    return Finding(True, sentences(words.rate_words(rate, limit, settling), words.why_quiet(rate)))


def judge_open(con: Connection, facts: Row, limit: int, *, severe: bool) -> Finding:
    """Met if no more than `limit` faults, or severe faults, are open."""
    subject = Subject.of(facts)
    count = facts["open_severe_faults" if severe else "open_faults"]
    if count is None:
        reason = facts["backlog_obstacle"] or "The analysis gave no count."
        raise FaultcastError(
            f"What is open in {words.title_of(subject)} cannot be judged. {reason}"
        )
    others = _fetch(con, subject, "advice/check_also_affected")
    elsewhere = others["severe_faults" if severe else "faults"]
    return Finding(count <= limit, words.open_words(count, limit, elsewhere, severe=severe))


def _fetch(con: Connection, subject: Subject, query: str, **more: str) -> Row:
    params = {"source": subject.source, "product": subject.product, "name": subject.name}
    [row] = fetch_rows(con, subject.kind.query(query, **more), params)
    return row


def _rate_obstacle(facts: Row, rate: Row) -> str | None:
    if rate["obstacle"]:
        return rate["obstacle"]
    if facts["bugs"] == 0:
        return "No bug has been reported against it yet."
    if facts["is_live"] and rate["medians"] is None:
        return "It has no current forecast. Run `faultcast analyze` first."
    return None
