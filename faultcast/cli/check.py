"""`faultcast check`: a gate for CI."""

import logging
import math
import sys

from faultcast.cli.conditions import Finding, doubts_about, judge_open, judge_rate
from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.output import printable
from faultcast.cli.staleness import settings_in_force
from faultcast.cli.subjects import find_subject
from faultcast.errors import FaultcastError
from faultcast.tasks.load.overdue import pull_doubts
from faultcast.tasks.running.markers import show_killed_runs
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.staleness import stale_reasons
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.views import Connection
from faultcast.words.checks import answer_words
from faultcast.words.faults import SILENCE_NOTE, silence_words
from faultcast.words.phrases import as_of_words, sentences, stale_words
from faultcast.words.releases import stage_words

log = logging.getLogger(__name__)

FAILED = 2  # what cannot be judged exits with 1, as any error does


def command(
    *,
    release: str | None = None,
    line: str | None = None,
    max_faults_per_week: float | None = None,
    max_open: int | None = None,
    max_open_severe: int | None = None,
    product: str | None = None,
    source: str | None = None,
    common: Common = DEFAULTS,
) -> None:
    """Exit with 0 if a release, a line or a product is within all the limits given, else with 2.

    It exits with 1 where that cannot be told. With no limit given, the fault rate is
    held to the one in `[forecast]`.

    Parameters
    ----------
    release
        A release's name, as in the `releases` table.
    line
        A line's name, such as 2.4. With neither a release nor a line, the product is judged.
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
    if release is not None and line is not None:
        raise FaultcastError("Give --release or --line, not both.")
    if release is None and line is None and max_faults_per_week is not None:
        raise FaultcastError(
            "A fault rate is judged for a --release or a --line. A whole product takes "
            "--max-open or --max-open-severe."
        )
    warehouse = Warehouse(config.warehouse)
    warehouse.require()
    state = warehouse.state()
    with warehouse.read() as con:
        # The one setting of [forecast] is a limit, which is applied here.
        if reasons := stale_reasons(con, state, settings_in_force(common), ignoring=("forecast",)):
            raise FaultcastError(stale_words(reasons))
        facts = find_subject(con, release, line, product, source)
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
        if max_faults_per_week is not None:
            findings.append(judge_rate(con, facts, doubts, max_faults_per_week))
        if max_open is not None:
            findings.append(judge_open(con, facts, doubts, max_open, severe=False))
        if max_open_severe is not None:
            findings.append(judge_open(con, facts, doubts, max_open_severe, severe=True))
        silence = _silence(con, facts)
    # A fault may stay open for years, so an old gap still bears on a count of them.
    counts_open = max_open is not None or max_open_severe is not None
    warnings = [doubt["message"] for doubt in doubts if doubt["is_current"] or counts_open]
    _answer(facts, findings, state["as_of"], [*warnings, *silence, *pulls.warnings])


def _answer(facts: Row, findings: list[Finding], as_of: str | None, warnings: list[str]) -> None:
    """Prints the answer, and exits unless it is a pass. One sure failure settles it."""
    outcomes = {finding.is_met for finding in findings}
    is_met = False if False in outcomes else None if None in outcomes else True
    why = (finding.words for finding in findings)
    answer = sentences(answer_words(facts, is_met), *why, *_notes(facts, as_of))
    for warning in warnings:
        if warning not in answer:
            log.warning("%s", warning)
    if is_met is None:
        raise FaultcastError(answer)
    print(printable(answer))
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


def _notes(facts: Row, analysed_as_of: str | None) -> list[str | None]:
    """What a pass must not be mistaken for."""
    stage = stage_words(facts) if "release" in facts else None
    return [stage, analysed_as_of and as_of_words(analysed_as_of)]
