"""The conditions that `check` can set: on the fault rate, and on what is open.

`facts` is the subject's row of check_subjects.sql.
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.forecast.decision import when_quiet
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.subjects import RELEASE, Subject
from faultcast.warehouse.views import Connection
from faultcast.warehouse.warnings import over_current_warnings
from faultcast.words import checks as words
from faultcast.words.phrases import sentences

_FLOOD = 4  # times the limit, in the week under way


@dataclass(frozen=True)
class Finding:
    """`is_met` is None where that cannot be told."""

    is_met: bool | None
    words: str


def doubts_about(con: Connection, facts: Row) -> list[Row]:
    """The subject's rows of check_doubts.sql."""
    params = {name: facts.get(name) for name in ("source", "product", "started_on", "as_of")}
    params["goes_by_version"] = facts.get("line") is not None
    return fetch_rows(con, over_current_warnings(query("advice/check_doubts")), params)


def judge_rate(con: Connection, facts: Row, doubts: list[Row], limit: float) -> Finding:
    """Met if the four-week average is within the limit, and forecast to stay so."""
    subject = Subject.of(facts)
    successor = "successor" if subject.kind is RELEASE else "null"
    rate = _fetch(con, subject, "advice/check_rate", successor=successor)
    unseen = [
        doubt["message"] for doubt in doubts if doubt["spoils_rate"] and doubt["hides_faults"]
    ]
    if obstacle := sentences(*unseen) or _rate_obstacle(facts, rate):
        return Finding(None, f"Its fault rate is not known. {obstacle}")
    finding = _by_forecast(rate, limit) if facts["is_live"] else Finding(True, words.LONG_QUIET)
    return _unless(finding, [doubt for doubt in doubts if doubt["spoils_rate"]])


def _by_forecast(rate: Row, limit: float) -> Finding:
    median, lower, upper = np.array([rate["medians"], rate["lowers"], rate["uppers"]])
    quiet = when_quiet(median, lower, upper, limit)
    settling = words.settling_words(rate, quiet.weeks, quiet.earliest, quiet.latest)
    if quiet.weeks != 0:
        return Finding(False, words.rate_words(rate, limit, settling))
    # Forecasts rest on whole weeks, but a flood in the week under way must not pass.
    if rate["faults_since"] > _FLOOD * limit:
        return Finding(False, words.rate_words(rate, limit, words.flood_words(rate)))
    return Finding(True, sentences(words.rate_words(rate, limit, settling), words.why_quiet(rate)))


def judge_open(
    con: Connection, facts: Row, doubts: list[Row], limit: int, *, severe: bool
) -> Finding:
    """Met if no more than `limit` faults, or severe faults, are open.

    A fault of unknown severity may be severe, so it can keep the subject from passing.
    """
    unseen = [doubt for doubt in doubts if doubt["hides_faults"] and doubt["is_current"]]
    if facts["open_faults"] is None:
        reason = sentences(*(doubt["message"] for doubt in unseen)) or facts["backlog_obstacle"]
        return Finding(None, sentences("What is open is not known.", reason))
    count = facts["open_severe_faults" if severe else "open_faults"]
    unrated = facts["open_unrated_faults"] if severe else 0
    others = _fetch(con, Subject.of(facts), "advice/check_also_affected")
    elsewhere = others["severe_faults" if severe else "faults"]
    said = words.open_words(count, unrated, limit, elsewhere, severe=severe)
    if (count or 0) > limit:
        return Finding(False, said)
    if (count or 0) + unrated > limit:
        return Finding(None, sentences(said, words.HOW_TO_RATE))
    return _unless(Finding(True, said), unseen)


def _unless(finding: Finding, doubts: list[Row]) -> Finding:
    """Faults that may be unseen cannot undo a failure, but no pass may rest on them."""
    if finding.is_met and doubts:
        return Finding(None, sentences(finding.words, *(doubt["message"] for doubt in doubts)))
    return finding


def _fetch(con: Connection, subject: Subject, name: str, **more: str) -> Row:
    params = {"source": subject.source, "product": subject.product, "name": subject.name}
    [row] = fetch_rows(con, subject.kind.query(name, **more), params)
    return row


def _rate_obstacle(facts: Row, rate: Row) -> str | None:
    if rate["obstacle"]:
        return rate["obstacle"]
    if facts["bugs"] == 0:
        return "No bug has been reported against it yet."
    if facts["is_live"] and rate["medians"] is None:
        return "It has no current forecast. Run `faultcast analyze` first."
    return None
