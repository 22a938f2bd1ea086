"""The table of answers: a row for each live line, under a row that says how right they have been.

Its rows are those of `sql/product/answers.sql`, and its records those of `track_records.sql`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from faultcast.report.facts import NamedRow, grouped
from faultcast.report.folder import line_path, page_path
from faultcast.report.track_record import TrackRecordWords, track_record
from faultcast.report.words import PLANNED, STAGES, whole

# What a laptop's screen holds below the heading, with room for a notice.
FIRST_SCREEN_ROWS = 15
_MOST_TOTALS = 2

_NOT_BEFORE = {"current": "A newer line ships", "upcoming": "Too early to say"}


@dataclass(frozen=True)
class Cell:
    """One cell of the table of answers.

    `detail` follows `text` in small print, and `why` shows on pointing at the cell. An `alert` is
    highlighted.
    """

    text: str = ""
    detail: str = ""
    alert: str = ""
    why: str | None = None


@dataclass(frozen=True)
class AnswerRow:
    product: str
    name: str
    path: str
    stage: str
    is_total: bool
    newest_release: Cell
    faults: Cell
    open_now: Cell
    heading: Cell
    plan: Cell


@dataclass(frozen=True)
class SourceAnswers:
    source: str
    record: TrackRecordWords
    answers: list[AnswerRow]


def by_source(rows: Sequence[NamedRow], records: Sequence[NamedRow]) -> list[SourceAnswers]:
    """The rows as answers, in their order within each source."""
    record_of = {record.source: record for record in records}
    return [
        SourceAnswers(source, track_record(record_of[source], own), [_answer(row) for row in own])
        for source, own in grouped(rows, "source").items()
    ]


def busiest_and_rest(rows: Sequence[NamedRow], room: int) -> tuple[list[NamedRow], list[NamedRow]]:
    """The rows that get the `room` of the first screen, and the others; both with the busiest
    product first. Among many products, their totals are left to the table of products."""
    products = grouped(rows, "source", "product")
    peaks = {key: max(map(_expected, own)) for key, own in products.items()}
    ordered = [
        row
        for key in sorted(products, key=lambda key: -peaks[key])
        for row in products[key]
        if row.unit != "product" or len(products) <= _MOST_TOTALS
    ]

    def importance(row: NamedRow) -> float:
        """Its faults to come. A current line counts as its product's busiest, since it may only
        just have shipped. What is in no line counts only if it is its product's busiest."""
        peak = peaks[row.source, row.product]
        if row.unit == "product" or row.stage == "current":
            return peak
        if row.unit == "release" and _expected(row) < peak:
            return 0
        return _expected(row)

    shown = set(sorted(ordered, key=importance, reverse=True)[:room])
    return [row for row in ordered if row in shown], [row for row in ordered if row not in shown]


def link_of(row: NamedRow) -> tuple[str, str]:
    """The name of a row of answers, and the path of its page."""
    if row.unit == "product":
        return f"All of {row.product}", page_path(row.source, row.product)
    if row.unit == "line":
        return f"{row.product} {row.line}", line_path(row.source, row.product, row.line)
    return release_link(row)


def release_link(row: NamedRow) -> tuple[str, str]:
    """The name of any row's release, and the path of its page."""
    path = page_path(row.source, row.product, row.release)
    if row.release == "unspecified":
        return f"{row.product}, no version", path
    return f"{row.product} {row.release}", path


def open_now(row: NamedRow) -> Cell:
    """The cell of open faults, for any row with the counts of a backlog."""
    if row.open_faults is None:
        return Cell(detail="unknown", why=row.backlog_reason)
    severe = f"({whole(row.open_severe_faults)} severe)" if row.open_severe_faults else ""
    return Cell(whole(row.open_faults), severe)


def heading(row: NamedRow) -> Cell:
    """Where a backlog will stand in 13 weeks: with its trend, or its range if that is not clear."""
    if row.expected_open is None:
        return Cell(detail="no forecast" if row.open_faults else "", why=row.backlog_reason)
    count = whole(row.expected_open)
    likely = f"{whole(row.open_lower_80)} to {whole(row.open_upper_80)}"
    if row.backlog_trend == "growing":
        return Cell(count, alert="growing", why=f"Likely range: {likely}")
    if row.backlog_trend == "shrinking":
        detail = f"clear by {row.clear_on:%b %Y}" if row.clear_on else "shrinking"
        return Cell(count, detail, why=f"Likely range: {likely}")
    return Cell(count, f"({likely})")


def _expected(row: NamedRow) -> float:
    return float(row.expected_faults or 0)


def _answer(row: NamedRow) -> AnswerRow:
    name, path = link_of(row)
    stage = "" if row.release == "unspecified" else STAGES.get(row.stage, "")
    return AnswerRow(
        row.product,
        name,
        path,
        stage,
        is_total=row.unit == "product",
        newest_release=_newest_release(row) if row.unit == "line" else Cell(),
        faults=Cell() if row.unit == "product" else _faults(row),
        open_now=open_now(row),
        heading=heading(row),
        plan=_plan(row) if row.unit == "line" else Cell(),
    )


def _newest_release(row: NamedRow) -> Cell:
    if row.newest_release is None:
        return Cell(detail="none, inferred" if row.stage_basis == "inferred" else "none")
    if row.stage_basis == "inferred":
        return Cell(row.newest_release, "inferred")
    return Cell(row.newest_release, str(row.newest_released_on or ""))


def _faults(row: NamedRow) -> Cell:
    if row.expected_faults is None:
        return Cell(detail=f"no forecast: {row.status.replace('_', ' ')}", why=row.reason)
    detail = f"({whole(row.lower_80)} to {whole(row.upper_80)})"
    if row.trend == "rising":
        return Cell(whole(row.expected_faults), detail, alert="rising")
    return Cell(whole(row.expected_faults), detail)


def _plan(row: NamedRow) -> Cell:
    if row.plan_status not in PLANNED:
        status = (row.plan_status or "not analysed").replace("_", " ")
        return Cell(detail=f"no plan: {status}", why=row.plan_reason)
    return Cell(plan_words(row), _plan_detail(row), why=row.plan_reason)


def _plan_detail(row: NamedRow) -> str:
    """What the date rests on, or how it moves if the weekly cost is doubled or halved."""
    if row.stage in _NOT_BEFORE:
        return ""
    if row.plan_reason:
        return "a rough guess"
    doubled, halved = row.until_if_cost_doubled, row.until_if_cost_halved
    if doubled == halved:
        return ""
    if halved == row.maintain_until:
        return f"or {_until(doubled, row.as_of)} at double cost"
    if doubled == row.maintain_until:
        return f"or {_until(halved, row.as_of)} at half cost"
    return f"by cost: {_until(doubled, row.as_of)} to {_until(halved, row.as_of)}"


def plan_words(verdict: NamedRow) -> str:
    """Until when to maintain a line, in a few words. The plan knows effort alone, so it never ends
    a line whose users have nowhere to move, or are yet to come."""
    if verdict.plan_status not in PLANNED:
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
