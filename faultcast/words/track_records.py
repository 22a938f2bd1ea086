"""How right a source's answers have been: at length for a verdict, and briefly for a table."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import TYPE_CHECKING

from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import SubjectKind
from faultcast.words.numbers import counted, percent
from faultcast.words.phrases import listed, sentences
from faultcast.words.plans import FEW_FAULTS, PLANNED

if TYPE_CHECKING:  # `status` should not wait for the models to load
    from faultcast.models.planning.replay import PlanRecord
    from faultcast.models.scoring import TrackRecord

_FEW_FORECASTS = 20
_LEAST_BACKLOGS = 12
_LEAST_TARGET_CASES = 26  # they are a week apart, and mostly repeat each other
_FEW_LINES = 5
_NO_PAST = "Untested: too little past to replay"
_RULES = {
    "recent_rate": "to keep a line for a year if its last 13 weeks were above the threshold",
    "keep_a_year": "to keep every line for another year",
    "stop_now": "to end every line at once",
}


def forecast_record_words(record: "TrackRecord | None", kind: SubjectKind) -> str:
    """How the 26-week forecasts of the source's subjects of one kind have fared."""
    if record is None:
        return (
            f"No track record yet: no {kind.name} of this source has had {FEW_FAULTS} faults and "
            "then 26 weeks to test a forecast on."
        )
    caveat = "That is too few to go by." if record.cases < _FEW_FORECASTS else None
    return sentences(
        f"Replayed on this source's past, {counted(record.cases, 'forecast')} of a {kind.name}'s "
        f"next 26 weeks missed by a factor of {record.error_factor:.1f} on average, and the 80 % "
        f"intervals held {percent(record.coverage_80)} of the outcomes.",
        caveat,
    )


def backlog_record_words(record: "TrackRecord | None", kind: SubjectKind) -> str:
    if record is None or record.cases < _LEAST_BACKLOGS:
        return f"This tracker's {kind.name}s have too little past to test backlog forecasts on."
    return (
        f"In {record.cases:,} past forecasts for this tracker's {kind.name}s, the count open 13 "
        f"weeks later was off by {_off_by(record.error)} on average, against "
        f"{_off_by(record.baseline_errors['unchanged'])} for assuming no change, and inside the "
        f"80 % interval {percent(record.coverage_80)} of the time."
    )


def target_record_words(records: Mapping[int, "TrackRecord | None"]) -> str:
    """Of the records at each horizon."""
    known = {
        weeks: record
        for weeks, record in records.items()
        if record and record.cases >= _LEAST_TARGET_CASES
    }
    if not known:
        return "This tracker's targets have too little past to test their forecasts on."
    ours = " and ".join(f"{each.error_factor:.1f} at {n} weeks" for n, each in known.items())
    theirs = " and ".join(
        f"{math.exp(each.baseline_errors['burn_down']):.1f}" for each in known.values()
    )
    held = " and ".join(percent(each.coverage_80) for each in known.values())
    cases = max(each.cases for each in known.values())
    return (
        f"In {cases:,} weekly replays of this tracker's targets, the number closed was missed by "
        f"a factor of {ours} on average (a burn-down: {theirs}). The ranges held {held}."
    )


def plan_record_words(record: "PlanRecord | None") -> str:
    if record is None:
        return (
            f"Plans have no track record yet: no line of this source has had {FEW_FAULTS} faults "
            "and then a year to price a plan on."
        )
    rule, regret_of_rule = min(record.regret_of_rules.items(), key=lambda item: item[1])
    dates = None
    if record.median_miss is not None:
        miss = counted(round(record.median_miss), "week")
        dates = f"Where a plan named a date, it was typically {miss} from the best."
    warning = None
    if record.lines < _FEW_LINES:
        warning = "That is too few lines to go by."
    elif round(regret_of_rule, 1) < round(record.mean_regret, 1):
        warning = "So the rule has done better here than the plans."
    return sentences(
        f"Replayed on this source's past ({counted(record.plans, 'plan')} for "
        f"{counted(record.lines, 'line')}), a plan cost on average {record.mean_regret:.1f} weeks' "
        "maintenance more than the best choice in hindsight.",
        dates,
        f"The best rule of thumb, {_RULES[rule]}, cost {regret_of_rule:.1f} more.",
        warning,
    )


def component_record_words(score: Row) -> str:
    """Of our row of `component_scores`."""
    return (
        f"In {counted(score['cases'], 'replay')} on this source, such forecasts had "
        f"{percent(score['error_ratio'])} of the error of repeating the last 13 weeks, and their "
        f"ranges held {percent(score['coverage_80'])} of the outcomes."
    )


def trust_words(records: Mapping[str, Sequence[Row]], source: str | None = None) -> str:
    """All the forecasts of a first screen in a sentence or two.

    For each kind of subject, such as "a line", `records` has rows with a verdict's `past_` columns.
    """
    misses, held, untested = [], [], []
    for kind, rows in records.items():
        tested = [row for row in rows if row["past_forecasts"]]
        cases = [row["past_forecasts"] for row in tested]
        if sum(cases) < (_LEAST_TARGET_CASES if kind == "a target" else _FEW_FORECASTS):
            untested.append(kind)
            continue
        error = fmean([math.log(row["past_error_factor"]) for row in tested], cases)
        misses.append(f"{math.exp(error):.1f} for {kind}")
        held.append(percent(fmean([row["past_coverage_80"] for row in tested], cases)))
    here = f"on {source}" if source else "here"
    if not misses:
        return f"These forecasts are untested {here}: too little of the past has been replayed."
    return sentences(
        f"Past forecasts {here} missed by a factor of {listed(misses)}, and their 80 % ranges held "
        f"{listed(held)} of the time.",
        f"For {' or '.join(untested)}, too few have been replayed." if untested else None,
    )


def brief_records(record: Row, answers: Sequence[Row]) -> dict[str, str]:
    """A row of the report's track_records.sql, for the columns of its source's `answers`."""
    return {
        "faults": _brief_forecasts(record, answers),
        "backlog": _brief_backlogs(record, answers),
        "plans": _brief_plans(record, answers),
    }


def _brief_forecasts(record: Row, answers: Sequence[Row]) -> str:
    """The record of the lines' forecasts, or where there is no line that of the products'."""
    names = ("forecasts", "forecast_factor", "forecast_coverage")
    if not (has_lines := any(row["unit"] == "line" for row in answers)):
        names = ("product_forecasts", "product_factor", "product_coverage")
    cases, factor, coverage = (record[name] for name in names)
    if cases:
        replays = counted(cases, "replay") + ("" if has_lines else " of whole products")
        return (
            f"Off by a factor of {factor:.1f} on average; {percent(coverage)} of {replays} in range"
        )
    if not any(row["is_calibrated"] for row in answers):
        return f"{_NO_PAST}, so the ranges are defaults"
    return _NO_PAST


def _brief_backlogs(record: Row, answers: Sequence[Row]) -> str:
    if all(row["expected_open"] is None for row in answers):
        reasons = {row["backlog_reason"] for row in answers if row["backlog_reason"]}
        return str(reasons.pop()) if len(reasons) == 1 else ""
    if not record["backlogs"]:
        return _NO_PAST if record["is_backtested"] else "Not tested yet: run `faultcast backtest`"
    replays = counted(record["backlogs"], "replay")
    if record["backlog_unit"] == "product":
        replays += " of whole products"
    return f"Off by {percent(record['backlog_factor'] - 1)} on average, in {replays}"


def _brief_plans(record: Row, answers: Sequence[Row]) -> str:
    if not any(row["plan_status"] in PLANNED for row in answers):
        return ""
    if not record["plans"]:
        return _NO_PAST
    return (
        f"Wasted {record['plan_regret_weeks']:.1f} weeks of upkeep on average, in "
        f"{counted(record['plans'], 'replay')}"
    )


def _off_by(log_error: float) -> str:
    share = math.expm1(log_error)
    return percent(share, decimals=1 if share < 0.1 else 0)
