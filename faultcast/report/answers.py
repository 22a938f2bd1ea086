"""The table of answers: a row for each live line, under a row that says how right they have been.

Its rows are those of `sql/product/answers.sql`, and its records those of `track_records.sql`.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from faultcast.config.rules import UNSPECIFIED
from faultcast.report.folder import page_path
from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import LINE, PRODUCT, Subject
from faultcast.words import cells
from faultcast.words.cells import Cell
from faultcast.words.phrases import STAGES, name_of
from faultcast.words.track_records import brief_records

# What a laptop's screen holds below the heading, with room for a notice.
FIRST_SCREEN_ROWS = 15
_MOST_TOTALS = 2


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
    open_later: Cell
    plan: Cell


@dataclass(frozen=True)
class SourceAnswers:
    source: str
    record: dict[str, str]
    answers: list[AnswerRow]


def by_source(rows: Sequence[Row], records: Sequence[Row]) -> list[SourceAnswers]:
    """The rows as answers, in their order within each source."""
    record_of = {record["source"]: record for record in records}
    return [
        SourceAnswers(source, brief_records(record_of[source], own), list(map(_answer, own)))
        for (source,), own in _grouped(rows, "source").items()
    ]


def busiest_and_rest(rows: Sequence[Row], room: int) -> tuple[list[Row], list[Row]]:
    """The rows that get the `room` of the first screen, and the others; both with the busiest
    product first. Among many products, their totals are left to the table of products, but for
    one that has no other row."""
    products = _grouped(rows, "source", "product")
    peaks = {
        key: max(_expected(row) for row in own if row["unit"] != "product" or len(own) == 1)
        for key, own in products.items()
    }
    ordered = [
        row
        for key in sorted(products, key=lambda key: -peaks[key])
        for row in products[key]
        if row["unit"] != "product" or len(products) <= _MOST_TOTALS or len(products[key]) == 1
    ]

    def importance(row: Row) -> float:
        """Its faults to come. A current line counts as its product's busiest, since it may only
        just have shipped. What is in no line counts only if it is its product's busiest."""
        peak = peaks[row["source"], row["product"]]
        if row["unit"] == "product" or row["stage"] == "current":
            return peak
        if row["unit"] == "release" and _expected(row) < peak:
            return 0
        return _expected(row)

    shown = sorted(ordered, key=importance, reverse=True)[:room]
    return [row for row in ordered if row in shown], [row for row in ordered if row not in shown]


def _grouped(rows: Sequence[Row], *columns: str) -> dict[tuple[str, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[name] for name in columns)].append(row)
    return groups


def _expected(row: Row) -> float:
    return float(row["expected_faults"] or 0)


def _answer(row: Row) -> AnswerRow:
    subject = Subject.of(row)
    return AnswerRow(
        subject.product,
        name_of(subject),
        page_path(**subject.key),
        stage="" if subject.release == UNSPECIFIED else STAGES.get(row["stage"], ""),
        is_total=subject.kind is PRODUCT,
        newest_release=cells.newest_release(row) if subject.kind is LINE else Cell(),
        faults=cells.faults_to_come(row),
        open_now=cells.open_now(row),
        open_later=cells.open_later(row),
        plan=cells.plan(row) if subject.kind is LINE else Cell(),
    )
