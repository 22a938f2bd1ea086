"""`faultcast check`: a gate for CI."""

import logging
import math
import sys

from faultcast.cli.checking.conditions import judge_open, judge_rate
from faultcast.cli.checking.subjects import Subject, doubts_about, find_subject
from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.output import printable
from faultcast.cli.staleness import settings_in_force
from faultcast.errors import FaultcastError
from faultcast.tasks.advice.phrases import sentences
from faultcast.tasks.advice.release_words import stage_words
from faultcast.tasks.load.overdue import pull_doubts
from faultcast.tasks.running.markers import show_killed_runs
from faultcast.warehouse.staleness import stale_reasons
from faultcast.warehouse.store import Warehouse

log = logging.getLogger(__name__)

NOT_THERE = 2  # an error, which settles nothing, exits with 1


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

    With no limit given, the fault rate is held to the one in `[forecast]`.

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
            raise FaultcastError(
                sentences("The results are stale.", *reasons, "Run `faultcast analyze` first.")
            )
        subject = find_subject(con, release, line, product, source)
        show_killed_runs(con, warehouse)
        pulls = pull_doubts(con, settings_in_force(common), [subject.facts["source"]])
        doubts = doubts_about(con, subject) + pulls.warnings
    if not subject.facts["is_followed"]:
        raise FaultcastError(
            f"{subject.facts['product']} is no longer followed, so its new faults are not seen. "
            "Name it in the configuration again, and run `faultcast run`."
        )
    if pulls.refusal:
        raise FaultcastError(sentences(pulls.refusal, *pulls.warnings))
    findings = []
    if max_faults_per_week is not None:
        findings.append(judge_rate(subject, max_faults_per_week))
    if max_open is not None:
        findings.append(judge_open(subject, max_open, severe=False))
    if max_open_severe is not None:
        findings.append(judge_open(subject, max_open_severe, severe=True))
    is_there = all(finding.is_met for finding in findings)
    why = (finding.words for finding in findings)
    print(printable(sentences(_answer(subject, is_there), *why, *_notes(subject, state["as_of"]))))
    for doubt in doubts:
        log.warning("%s", doubt)
    if not is_there:
        sys.exit(NOT_THERE)


def _refuse_bad_limits(limits: dict[str, float | None]) -> None:
    for option, limit in limits.items():
        if limit is not None and not 0 <= limit < math.inf:
            raise FaultcastError(f"{option} takes a number of 0 or more.")


def _answer(subject: Subject, is_there: bool) -> str:
    label = " (simulated)" if subject.facts["is_simulated"] else ""
    answer = "is there" if is_there else "is not there yet"
    as_of = f", as of {subject.facts['as_of']}" if subject.facts["as_of"] else ""
    return f"{subject.title}{label} {answer}{as_of}."


def _notes(subject: Subject, analysed_as_of: str | None) -> list[str | None]:
    """What a pass must not be mistaken for."""
    notes = [stage_words(subject.facts)] if subject.kind == "release" else []
    if analysed_as_of:
        notes.append(f"The analysis ran with --as-of {analysed_as_of}, and saw nothing later.")
    return notes
