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


def _grouped(rows: Sequence[Row], *columns: str) -> dict[tuple[str, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[name] for name in columns)].append(row)
    return groups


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
