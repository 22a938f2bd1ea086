"""`faultcast check`: a gate for CI."""

import logging
import math
import sys

from faultcast.cli.conditions import (
    Finding,
    doubts_about,
    judge_open,
    judge_rate,
    judge_without_rate,
    open_bugs,
)
from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.output import printable
from faultcast.cli.staleness import settings_in_force
from faultcast.cli.subjects import find_subject, refuse_several
from faultcast.errors import FaultcastError
from faultcast.tasks.load.overdue import pull_doubts
from faultcast.tasks.running.markers import show_killed_runs
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.staleness import stale_reasons
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.views import Connection
from faultcast.words.checks import answer_words, other_items_words, shipped_words
from faultcast.words.faults import SILENCE_NOTE, silence_words
from faultcast.words.phrases import as_of_words, sentences, stale_words
from faultcast.words.releases import stage_words

log = logging.getLogger(__name__)

FAILED = 2  # what cannot be judged exits with 1, as any error does


def command(
    *,
    release: str | None = None,
    line: str | None = None,
    target: str | None = None,
    max_faults_per_week: float | None = None,
    max_open: int | None = None,
    max_open_severe: int | None = None,
    product: str | None = None,
    source: str | None = None,
    common: Common = DEFAULTS,
) -> None:
    """Exit with 0 if a release, line, target or product is within all the limits, else with 2.

    It exits with 1 where that cannot be told. With no limit given, the fault rate is
    held to the one in `[forecast]`. The open faults of a release or a line are those that
    affect it and those that are planned for it. A failure names them.

    Parameters
    ----------
    release
        A release's name, as in the table `releases` or `bug_targets`.
    line
        A line's name, such as 2.4. With no release, line or target, the product is judged.
    target
        A milestone, fix version or sprint, as the tracker names it.
    max_faults_per_week
        The highest four-week average that passes. It must also be forecast to stay so.
    max_open
        The most open faults that pass.
    max_open_severe
        The most open severe faults that pass.
    product
        Needed if there are several that the rest could mean.
    source
        Needed if several sources have that product.
    """
    config = common.load()
    if max_faults_per_week is None and max_open is None and max_open_severe is None:
        max_faults_per_week = config.forecast.max_faults_per_week
    _refuse_bad_limits(
        {
            "--max-faults-per-week": max_faults_per_week,
            "--max-open": max_open,
            "--max-open-severe": max_open_severe,
        }
    )
    refuse_several(release, line, target)
    if target is not None and max_faults_per_week is not None:
        raise FaultcastError("A target has no fault rate. Give it --max-open or --max-open-severe.")
    warehouse = Warehouse(config.warehouse)
    warehouse.require()
    state = warehouse.state()
    with warehouse.read() as con:
        # The one setting of [forecast] is a limit, which is applied here.
        if reasons := stale_reasons(con, state, settings_in_force(common), ignoring=("forecast",)):
            raise FaultcastError(stale_words(reasons))
        facts = find_subject(con, release, line, product, source, target)
        if not facts["is_followed"]:
            raise FaultcastError(
                f"{facts['product']} is no longer followed, so its new faults are not seen. "
                "Name it in the configuration again, and run `faultcast run`."
            )
        show_killed_runs(con, warehouse)
        pulls = pull_doubts(con, settings_in_force(common), [facts["source"]])
        if pulls.refusal:
            raise FaultcastError(sentences(pulls.refusal, *pulls.warnings))
        doubts = doubts_about(con, facts)
        findings = []
        if max_faults_per_week is not None and facts.get("is_only_planned"):
            findings.append(judge_without_rate(open_bugs(con, facts, state["as_of"])))
        elif max_faults_per_week is not None:
            findings.append(judge_rate(con, facts, doubts, max_faults_per_week))
        counts_open = max_open is not None or max_open_severe is not None
        notes = [stage_words(facts) if "release" in facts and "stage" in facts else None]
        if counts_open:
            found = open_bugs(con, facts, state["as_of"])
            for limit, severe in ((max_open, False), (max_open_severe, True)):
                if limit is not None:
                    findings.append(judge_open(found, doubts, limit, severe=severe))
            has_open = bool(found.faults or found.other_items)
            notes.append(other_items_words(found.other_items))
            notes.append(shipped_words(facts.get("has_shipped"), has_open))
        notes.append(state["as_of"] and as_of_words(state["as_of"]))
        silence = _silence(con, facts)
    # A fault may stay open for years, so an old gap still bears on a count of them.
    warnings = [doubt["message"] for doubt in doubts if doubt["is_current"] or counts_open]
    _answer(facts, findings, notes, [*warnings, *silence, *pulls.warnings])


def _answer(
    facts: Row, findings: list[Finding], notes: list[str | None], warnings: list[str]
) -> None:
    """Prints the answer, and exits unless it is a pass. One sure failure settles it.

    `notes` say what a pass must not be mistaken for.
    """
    outcomes = {finding.is_met for finding in findings}
    is_met = False if False in outcomes else None if None in outcomes else True
    why = (finding.words for finding in findings)
    answer = sentences(answer_words(facts, is_met), *why, *notes)
    for warning in warnings:
        if warning not in answer:
            log.warning("%s", warning)
    causes = [line for each in findings if each.is_met is is_met for line in each.bug_lines]
    text = "\n".join([printable(answer), *causes])
    if is_met is None:
        raise FaultcastError(text)
    print(text)
    if not is_met:
        sys.exit(FAILED)


def _refuse_bad_limits(limits: dict[str, float | None]) -> None:
    for option, limit in limits.items():
        if limit is not None and not 0 <= limit < math.inf:
            raise FaultcastError(f"{option} takes a number of 0 or more.")


def _silence(con: Connection, facts: Row) -> list[str]:
    silent = f"from ({query('status/fallen_silent')}) where source = ? and product = ?"
    return [
        f"{row['product']} has had {silence_words(row)}. {SILENCE_NOTE}"
        for row in fetch_rows(con, silent, [facts["source"], facts["product"]])
    ]
