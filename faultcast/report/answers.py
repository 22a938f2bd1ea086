"""The table of answers: a row for each live line, under a row that says how right they have been.

Its rows are those of `sql/product/answers.sql`, and its records those of `track_records.sql`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from faultcast.report.facts import Row, grouped
from faultcast.report.folder import line_path, page_path
from faultcast.report.words import STAGES, counted, percent, whole

# What a laptop's screen holds below the heading, with room for a notice.
FIRST_SCREEN_ROWS = 14

_PLANNED = ("ok", "below_threshold", "beyond_horizon")
_NOT_BEFORE = {"current": "At least until replaced", "upcoming": "Too early to say"}
_NOT_REPLAYED = "Not tested yet: run `faultcast backtest`"
_NO_PAST = "Untested: too little past to replay"


@dataclass(frozen=True)
class Cell:
    """`detail` follows `text` in small print, and `why` shows on pointing at the cell. An `alert`
    is highlighted."""

    text: str = ""
    detail: str = ""
    alert: str = ""
    why: str | None = None


@dataclass(frozen=True)
class Answer:
    product: str
    name: str
    path: str
    stage: str
    newest_release: Cell
    faults: Cell
    open_now: Cell
    heading: Cell
    plan: Cell


@dataclass(frozen=True)
class Record:
    """How a source's forecasts of faults, of backlogs and its plans fared, in words."""

    faults: str
    backlog: str
    plans: str


@dataclass(frozen=True)
class SourceAnswers:
    source: str
    record: Record
    answers: list[Answer]


def by_source(rows: Sequence[Row], records: Sequence[Row]) -> list[SourceAnswers]:
    """The rows as answers, in their order within each source."""
    record_of = {record.source: record for record in records}
    return [
        SourceAnswers(source, _record(record_of[source], own), [_answer(row) for row in own])
        for source, own in grouped(rows, "source").items()
    ]


def busiest_and_rest(rows: Sequence[Row], room: int) -> tuple[list[Row], list[Row]]:
    """The `room` rows with the most faults to come, and the others; both with the busiest product
    first. A product's current line counts as its busiest, since it may only just have shipped."""
    products = grouped(rows, "source", "product")
    peaks = {key: max(row.expected_faults or 0 for row in own) for key, own in products.items()}
    ordered = [
        row for key in sorted(products, key=lambda key: -peaks[key]) for row in products[key]
    ]

    def weight(row: Row) -> float:
        return float(
            peaks[row.source, row.product] if row.stage == "current" else row.expected_faults or 0
        )

    shown = set(sorted(ordered, key=weight, reverse=True)[:room])
    return [row for row in ordered if row in shown], [row for row in ordered if row not in shown]


def open_now(row: Row) -> Cell:
    """Of any row with the counts of a backlog."""
    if row.open_faults is None:
        return Cell(detail="unknown", why=row.backlog_reason)
    severe = f"{whole(row.open_severe_faults)} severe" if row.open_severe_faults else ""
    return Cell(whole(row.open_faults), severe)


def heading(row: Row) -> Cell:
    """Where a backlog will stand in 13 weeks."""
    if row.backlog_trend is None:
        return Cell(detail="no forecast" if row.open_faults else "", why=row.backlog_reason)
    if row.backlog_trend == "clear":
        return Cell()
    if row.backlog_trend == "growing":
        return Cell(whole(row.expected_open), alert="growing")
    if row.clear_on:
        return Cell(whole(row.expected_open), f"clear by {row.clear_on}")
    return Cell(whole(row.expected_open), row.backlog_trend)


def _answer(row: Row) -> Answer:
    if row.line is None:
        name, path = row.release, page_path(row.source, row.product, row.release)
    else:
        name, path = row.line, line_path(row.source, row.product, row.line)
    stage = "no version" if name == "unspecified" else STAGES.get(row.stage, "")
    cells = _newest_release(row), _faults(row), open_now(row), heading(row), _plan(row)
    return Answer(row.product, name, path, stage, *cells)


def _newest_release(row: Row) -> Cell:
    if row.line is None:
        return Cell()
    if row.newest_release is None:
        return Cell(detail="none yet, inferred" if row.stage_basis == "inferred" else "none yet")
    return Cell(row.newest_release, str(row.newest_released_on or "inferred"))


def _faults(row: Row) -> Cell:
    if row.expected_faults is None:
        return Cell(detail=f"no forecast: {row.status.replace('_', ' ')}", why=row.reason)
    detail = f"{whole(row.lower_80)} to {whole(row.upper_80)}"
    if row.trend == "rising":
        return Cell(whole(row.expected_faults), detail, alert="rising")
    return Cell(whole(row.expected_faults), detail)


def _plan(row: Row) -> Cell:
    """The plan knows effort alone, so it may not end a line that has no successor to move to."""
    if row.line is None:
        return Cell(detail="not a release line")
    words = plan_words(row)
    if row.plan_status not in _PLANNED:
        return Cell(detail=f"{words}: {row.plan_status.replace('_', ' ')}", why=row.plan_reason)
    if row.plan_status != "beyond_horizon" and row.stage in _NOT_BEFORE:
        return Cell(words, f"on effort alone: {_until(row.maintain_until, row.as_of)}")
    earliest, latest = row.until_if_cost_doubled, row.until_if_cost_halved
    if earliest == latest:
        return Cell(words)
    return Cell(words, f"{_until(earliest, row.as_of)} to {_until(latest, row.as_of)}")


def plan_words(verdict: Row) -> str:
    """Until when to maintain a line, in two or three words."""
    if verdict.plan_status not in _PLANNED:
        return "no plan"
    if verdict.plan_status == "beyond_horizon":
        return "Over a year"
    if verdict.stage in _NOT_BEFORE:
        return _NOT_BEFORE[verdict.stage]
    if verdict.plan_status == "below_threshold":
        return "Could end now"
    return f"{verdict.maintain_until:%b %Y}"


def _until(day: date | None, as_of: date) -> str:
    if day is None:
        return "over a year"
    return "now" if day == as_of else f"{day:%b %Y}"


def _record(record: Row, rows: Sequence[Row]) -> Record:
    faults = plans = _NO_PAST
    backlog = _NO_PAST if record.is_backtested else _NOT_REPLAYED
    if record.forecasts:
        faults = (
            f"Off by a factor of {record.forecast_factor:.1f} on average. The range held "
            f"{percent(record.forecast_coverage)} of {counted(record.forecasts, 'outcome')}"
        )
    elif not any(row.is_calibrated for row in rows):
        faults += ", so the ranges are defaults"
    if record.backlogs:
        backlog = (
            f"Off by {percent(record.backlog_factor - 1)} on average, in "
            f"{counted(record.backlogs, 'replay')} of {record.backlog_unit}s"
        )
    elif not any(row.backlog_trend for row in rows):
        backlog = ""
    if record.plans:
        plans = (
            f"Half of {counted(record.plans, 'past plan')} came within "
            f"{counted(round(record.plan_miss_weeks), 'week')} of the best date"
        )
    elif not any(row.line for row in rows):
        plans = ""
    return Record(faults, backlog, plans)
