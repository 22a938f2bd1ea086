"""Reads the first screen, which the terminal, the report and Prefect's artifact all show."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from faultcast.report.changes import changes
from faultcast.report.facts import sql_of
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.subjects import Subject
from faultcast.warehouse.views import Connection
from faultcast.words.blocks import Block, Items, Paragraph
from faultcast.words.changes import since_words
from faultcast.words.first_screen import Product, product_blocks
from faultcast.words.track_records import trust_words

QUERIES = ("overview/verdicts", "overview/lines", "product/targets")

_MOST_CHANGES = 5


@dataclass(frozen=True)
class FirstScreen:
    """It has no products until this version of Faultcast has analysed the warehouse."""

    products: list[Product]
    answers: list[Block]
    news: list[Block]
    trust: list[Block]

    @property
    def blocks(self) -> list[Block]:
        return [*self.answers, *self.news, *self.trust]


def first_screen(
    con: Connection, as_of: str | None, product: str | None = None, source: str | None = None
) -> FirstScreen:
    """Of all products, or of those of this name or source. `as_of` is the analysis's."""

    def rows_of(sql: str) -> list[Row]:
        return [
            row
            for row in fetch_rows(con, sql)
            if product in (None, row.get("product", product)) and source in (None, row["source"])
        ]

    verdicts, lines, targets = (rows_of(sql_of(name)) for name in QUERIES)
    if not verdicts:
        return FirstScreen([], [], [], [])
    lines_of, targets_of = _by_product(lines), _by_product(targets)
    silent = {Subject.of(row): row for row in rows_of(query("status/fallen_silent"))}
    products = [
        Product(row, lines_of[subject], targets_of[subject], silent.get(subject))
        for row, subject in zip(verdicts, map(Subject.of, verdicts), strict=True)
    ]
    # An analysis of a past day is no later run, and is not in the history.
    earlier = [] if as_of else rows_of(sql_of("overview/earlier_answers"))
    return FirstScreen(
        products,
        list(product_blocks(products, date.today())),
        _news([*targets, *verdicts, *lines], earlier),
        _trust(products, rows_of(sql_of("overview/target_records"))),
    )


def _by_product(rows: list[Row]) -> dict[Subject, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[Subject(row["source"], row["product"])].append(row)
    return groups


def _news(answers: list[Row], earlier: list[Row]) -> list[Block]:
    if not earlier:
        return []
    since = since_words(max(row["compared_with"] for row in earlier))
    if found := changes(answers, earlier):
        return [Items(since, found, _MOST_CHANGES)]
    return [Paragraph(f"{since}, no answer has moved much.")]


def _trust(products: list[Product], target_records: list[Row]) -> list[Block]:
    """A sentence for each source, on the kinds of forecast that it has."""
    sources = list(dict.fromkeys(each.subject.source for each in products))
    blocks: list[Block] = []
    for source in sources:
        own = [each for each in products if each.subject.source == source]
        verdicts = [each.verdict for each in own if each.verdict["expected_faults"] is not None]
        lines = [row for each in own for row in each.lines if row["expected_faults"] is not None]
        product = "the product" if len(verdicts) == 1 else "a product"
        records = {product: verdicts, "a line": lines[:1]}  # all lines carry the source's record
        records = {kind: rows for kind, rows in records.items() if rows}
        if any(row["expected_closed"] is not None for each in own for row in each.coming):
            records["a target"] = [row for row in target_records if row["source"] == source]
        if records:
            blocks.append(Paragraph(trust_words(records, source if len(sources) > 1 else None)))
    return blocks
