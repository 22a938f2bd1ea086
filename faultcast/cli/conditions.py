"""The conditions that `check` can set: on the fault rate, and on what is open.

`facts` is the subject's row of check_subjects.sql.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from faultcast.cli.printing.bugs import bug_lines
from faultcast.cli.subjects import selection_of
from faultcast.models.forecast.decision import when_quiet
from faultcast.warehouse.bug_lists import Selection, with_relations
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.subjects import PRODUCT, RELEASE, TARGET, Subject
from faultcast.warehouse.views import Connection
from faultcast.warehouse.warnings import over_current_warnings
from faultcast.words import checks as words
from faultcast.words.bugs import PAST_TARGETS, share_words
from faultcast.words.phrases import sentences

_FLOOD = 4  # times the limit, in the week under way
_IS_WHOLE_PRODUCT = """
from verdicts
where source = $source and product = $product and release = $release and is_whole_product
"""
_PRODUCT_OBSTACLE = """
select reason from backlogs semi join bug_targets using (source, product)
where source = ? and product = ? and line is null and open_faults is null
"""


@dataclass(frozen=True)
class Finding:
    """`is_met` is None where that cannot be told. `bug_lines` name the bugs that are why."""

    is_met: bool | None
    words: str
    bug_lines: Sequence[str] = ()


@dataclass(frozen=True)
class OpenBugs:
    """The open faults that affect a subject or are planned for it, and what may be open besides.

    `maybe` are the faults whose targets are not known, and `elsewhere` those that count under
    another version. `obstacle` says why there may be yet more.
    """

    selection: Selection
    faults: list[Row]
    maybe: list[Row]
    elsewhere: list[Row]
    other_items: int
    obstacle: str | None


def doubts_about(con: Connection, facts: Row) -> list[Row]:
    """The subject's rows of check_doubts.sql."""
    params = {name: facts.get(name) for name in ("source", "product", "started_on", "as_of")}
    params["goes_by_version"] = facts.get("line") is not None
    return fetch_rows(con, over_current_warnings(query("advice/check_doubts")), params)


def judge_rate(con: Connection, facts: Row, doubts: list[Row], limit: float) -> Finding:
    """Met if the four-week average is within the limit, and forecast to stay so."""
    subject = Subject.of(facts)
    if subject.kind is RELEASE and fetch_rows(con, _IS_WHOLE_PRODUCT, subject.key):
        subject = Subject(subject.source, subject.product)
    successor = "successor" if subject.kind is RELEASE else "null"
    reason = "named.reason" if subject.kind is not PRODUCT else "null"
    rate = _fetch(con, subject, "advice/check_rate", successor=successor, own_reason=reason)
    unseen = [
        doubt["message"] for doubt in doubts if doubt["spoils_rate"] and doubt["hides_faults"]
    ]
    if obstacle := sentences(*unseen) or _rate_obstacle(facts, rate):
        return Finding(None, f"Its fault rate is not known. {obstacle}")
    finding = _by_forecast(rate, limit) if facts["is_live"] else Finding(True, words.LONG_QUIET)
    return _unless(finding, [doubt for doubt in doubts if doubt["spoils_rate"]])


def judge_without_rate(found: OpenBugs) -> Finding:
    """What a limit on the rate gives for a release or a line that only targets name."""
    is_known = not (found.obstacle or found.maybe)
    return Finding(None, words.only_planned_words(len(found.faults) if is_known else None))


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


def open_bugs(con: Connection, facts: Row, as_of: str | None) -> OpenBugs:
    selection = replace(selection_of(con, facts), only_open=True)
    items = fetch_rows(con, *replace(selection, all_types=True).sql(as_of))
    maybe = fetch_rows(con, *selection.sql(as_of, of_unknown_plans=True))
    obstacle = None
    if facts["open_faults"] is None:
        obstacle = facts["backlog_obstacle"] or "Run `faultcast analyze`."
        items = [bug for bug in items if bug["planned_for"] and bug["is_open"]]
    elif selection.counts_plans:
        # A bug of any age and any version may be planned for it, so the product must be whole.
        found = fetch_rows(con, _PRODUCT_OBSTACLE, [facts["source"], facts["product"]])
        obstacle = found[0]["reason"] if found else None
    faults = [bug for bug in items if bug["is_fault_type"]]
    other_items = sum(bool(bug["planned_for"]) and not bug["is_fault_type"] for bug in items)
    elsewhere = _also_affected(con, Subject.of(facts), faults, as_of)
    return OpenBugs(selection, faults, maybe, elsewhere, other_items, obstacle)


def _also_affected(
    con: Connection, subject: Subject, counted: list[Row], as_of: str | None
) -> list[Row]:
    if subject.kind is TARGET:
        return []
    params = {"source": subject.source, "product": subject.product, "name": subject.name}
    sql = with_relations(subject.kind.query("advice/check_also_affected"), as_of)
    ids = {bug["bug_id"] for bug in counted}
    return [bug for bug in fetch_rows(con, sql, params) if bug["bug_id"] not in ids]


def judge_open(found: OpenBugs, doubts: list[Row], limit: int, *, severe: bool) -> Finding:
    """Met if no more than `limit` faults, or severe faults, are open.

    A fault of unknown severity may be severe, and one whose targets are unknown may be planned for
    the subject, so either can keep it from passing.
    """
    unseen = [doubt for doubt in doubts if doubt["hides_faults"] and doubt["is_current"]]
    counted = [bug for bug in found.faults if bug["is_severe"] or not severe]
    unrated = [bug for bug in found.faults if severe and bug["is_severe"] is None]
    maybe = [bug for bug in found.maybe if bug["is_severe"] is not False or not severe]
    elsewhere = [bug for bug in found.elsewhere if bug["is_severe"] or not severe]
    is_unknown = 0 < len(unrated) == len(found.faults) or (bool(maybe) and not found.faults)
    said = sentences(
        words.open_words(None if is_unknown else len(counted), limit, severe=severe),
        share_words(counted, found.selection),
        words.unrated_words(len(unrated)),
        words.elsewhere_words(len(elsewhere)),
        PAST_TARGETS if maybe else None,
    )
    if len(counted) > limit:
        heading = "Open severe faults" if severe else "Open faults"
        selection = replace(found.selection, only_severe=severe)
        return Finding(False, said, bug_lines(heading, counted, selection))
    if found.obstacle:
        reason = sentences(*(doubt["message"] for doubt in unseen)) or found.obstacle
        return Finding(None, sentences("What is open is not known.", reason))
    if len(counted) + len(unrated) > limit:
        lines = bug_lines(
            "Open faults with no known severity", unrated, found.selection, "all that are open"
        )
        return Finding(None, sentences(said, words.HOW_TO_RATE), lines)
    if len(counted) + len(unrated) + len(maybe) > limit:
        return Finding(None, said)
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
