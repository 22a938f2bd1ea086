"""The row that says how right a source's answers have been."""

from collections.abc import Sequence
from dataclasses import dataclass

from faultcast.report.facts import NamedRow
from faultcast.report.words import PLANNED, counted, percent

_NO_PAST = "Untested: too little past to replay"


@dataclass(frozen=True)
class TrackRecordWords:
    """How a source's forecasts of faults, of backlogs and its plans fared, in words."""

    faults: str
    backlog: str
    plans: str


def track_record(record: NamedRow, rows: Sequence[NamedRow]) -> TrackRecordWords:
    """The words for a row of `track_records.sql`, under its source's `rows` of answers."""
    return TrackRecordWords(
        _faults_record(record, rows), _backlog_record(record, rows), _plans_record(record, rows)
    )


def _faults_record(record: NamedRow, rows: Sequence[NamedRow]) -> str:
    if not any(row.unit == "line" for row in rows):
        return "Untested: only release lines are replayed"
    if record.forecasts:
        return (
            f"Off by a factor of {record.forecast_factor:.1f} on average; "
            f"{percent(record.forecast_coverage)} of {counted(record.forecasts, 'replay')} in range"
        )
    if not any(row.is_calibrated for row in rows):
        return f"{_NO_PAST}, so the ranges are defaults"
    return _NO_PAST


def _backlog_record(record: NamedRow, rows: Sequence[NamedRow]) -> str:
    if all(row.expected_open is None for row in rows):
        reasons = {row.backlog_reason for row in rows if row.backlog_reason}
        return str(reasons.pop()) if len(reasons) == 1 else ""
    if not record.backlogs:
        return _NO_PAST if record.is_backtested else "Not tested yet: run `faultcast backtest`"
    replays = counted(record.backlogs, "replay")
    if record.backlog_unit == "product":
        replays += " of whole products"
    return f"Off by {percent(record.backlog_factor - 1)} on average, in {replays}"


def _plans_record(record: NamedRow, rows: Sequence[NamedRow]) -> str:
    if not any(row.plan_status in PLANNED for row in rows):
        return ""
    if not record.plans:
        return _NO_PAST
    return (
        f"Wasted {record.plan_regret_weeks:.1f} weeks of upkeep on average, in "
        f"{counted(record.plans, 'replay')}"
    )
