"""The first screen: what someone who looks every day should read in a minute.

One or two products are each shown with their coming targets and the lines that matter. More than
that get a row each, with those that need attention first.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import Subject
from faultcast.words import cells
from faultcast.words.backlogs import severe_aside
from faultcast.words.blocks import Block, Grid, Heading, Paragraph, Text
from faultcast.words.faults import data_end_words, silence_warning
from faultcast.words.numbers import counted, percent, whole, with_range
from faultcast.words.phrases import SIMULATED, heading_of, listed, sentences
from faultcast.words.plans import PLANNED, is_cost_assumed
from faultcast.words.target_table import target_blocks

_MOST_IN_FULL = 2  # products
_MOST_PRODUCTS = 28
_MOST_LINES = 6
_MOST_NAMED = 4
_LEAST_SHORTFALL = 5
_LEAST_SHARE_OF_WORK = 0.05
_LEAST_SHARE_OUTSIDE_LINES = 0.2
_NUMERIC = ("Open", "Severe", "Share of work")
_GUESS = "What has shipped is guessed from the reports. `--releases FILE` gives the dates."


@dataclass(frozen=True)
class Product:
    """A row of the report's overview/verdicts.sql, with the rows of its lines and its targets.

    `silence` is its row of fallen_silent.sql, if it has one.
    """

    verdict: Row
    lines: list[Row]
    targets: list[Row]
    silence: Row | None

    @property
    def subject(self) -> Subject:
        return Subject.of(self.verdict)

    @property
    def coming(self) -> list[Row]:
        return [row for row in self.targets if row["stage"] == "coming"]

    @property
    def is_live(self) -> bool:
        return self.verdict["status"] != "not_live" or bool(self.coming or self.silence)


def product_blocks(products: Sequence[Product], today: date) -> Iterator[Block]:
    """The answers. Products that are not live are only counted, unless none is live."""
    live = [each for each in products if each.is_live] or list(products)
    live.sort(key=_urgency, reverse=True)
    if len(live) <= _MOST_IN_FULL:
        for product in live:
            yield from _in_full(product, today)
    else:
        yield from _in_rows(live, today)
    if quiet := len(products) - len(live):
        had = counted(quiet, "more product has", "more products have")
        yield Paragraph(f"{had} had no fault in 26 weeks.")


def lines_that_matter(lines: Sequence[Row]) -> list[Row]:
    """The current line, those under a promise, and those that still take a share of the work."""

    # A line of a side product, such as `thirdparty 1.3`, is current too, and comes after the main.
    current = next((row for row in lines if row["stage"] == "current"), None)

    def importance(row: Row) -> float:
        is_promised = row["supported_until"] is not None and row["supported_until"] >= row["as_of"]
        if row is current or is_promised:
            return 1
        return 0 if row["is_dormant"] else row["effort_share"] or 0

    chosen = sorted(lines, key=importance, reverse=True)[:_MOST_LINES]
    return [row for row in lines if row in chosen and importance(row) >= _LEAST_SHARE_OF_WORK]


def _in_full(product: Product, today: date) -> Iterator[Block]:
    verdict = product.verdict
    yield Heading(heading_of(verdict["product"], verdict), product.subject)
    if note := data_end_words(verdict["as_of"], today):
        yield Paragraph(note, is_note=True)
    if product.silence:
        yield Paragraph(silence_warning(product.silence), is_note=True)
    findings = json.loads(verdict["findings"])
    surprise = findings["surprise"] if _is_last_week_news(verdict) else None
    yield Paragraph(sentences(findings.get("open"), findings["faults"], surprise))
    if product.coming:
        yield from target_blocks(product.targets)
    if shown := lines_that_matter(product.lines):
        yield Grid.of([_line_cells(row) for row in shown], _NUMERIC)
    if product.lines and (notes := sentences(*_line_notes(product, shown))):
        yield Paragraph(notes, is_note=bool(shown))


def _is_last_week_news(verdict: Row) -> bool:
    """A shortfall of a few faults is a holiday."""
    if verdict["surprise"] == "below":
        return bool(verdict["last_week_lower_95"] - verdict["last_week_faults"] >= _LEAST_SHORTFALL)
    return bool(verdict["surprise"])


def _line_cells(row: Row) -> dict[str, Text]:
    subject = Subject.of(row)
    newest = row["newest_release"] if row["stage"] in ("current", "older") else "not shipped"
    is_guess = row["is_stage_inferred"]
    not_backported = ""
    if (count := row["not_backported"]) is not None and row["stage"] in ("current", "older"):
        not_backported = sentences(whole(count), severe_aside(count, row["severe_not_backported"]))
    # An order needs a cost that the user has set, and dates that show a newer line.
    has_order = row["plan_status"] in PLANNED and not (is_cost_assumed(row) or is_guess)
    order = cells.maintain_until(row) if has_order else ""
    if order and row["plan_status"] == "promised":
        order += " (promised)"
    return {
        "Line": Text(row["line"], subject),
        "Newest": Text(f"{newest} (a guess)" if is_guess else newest),
        **_counts(row, subject),
        "Not backported": Text(not_backported, subject if count else None, "not-backported"),
        "Share of work": Text("" if row["effort_share"] is None else percent(row["effort_share"])),
        "Supported until": Text("" if order else str(row["supported_until"] or "")),
        "Maintain until": Text(order),
    }


def _counts(row: Row, subject: Subject) -> dict[str, Text]:
    """The faults to come, and those open, of a line or a product."""
    expected = "no forecast"
    if row["expected_faults"] is not None:
        expected = with_range(row["expected_faults"], row["lower_80"], row["upper_80"])
    is_open = "?" if row["open_faults"] is None else whole(row["open_faults"])
    return {
        "Next 26 weeks": Text(expected),
        "Open": Text(is_open, subject if row["open_faults"] else None, "open-faults"),
        "Severe": Text(
            cells.severe_count(row), subject if row["open_severe_faults"] else None, "open-severe"
        ),
    }


def _line_notes(product: Product, shown: Sequence[Row]) -> Iterator[str | None]:
    others = [row for row in product.lines if row not in shown]
    if dormant := [row for row in others if row["is_dormant"]]:
        yield f"No patch for over a year: {_some_lines(dormant)}."
    if rest := [row for row in others if not row["is_dormant"]]:
        yield f"{'Other live' if shown or dormant else 'Live'} lines: {_some_lines(rest)}."
    outside = product.verdict["share_outside_lines"]
    if outside and outside >= _LEAST_SHARE_OUTSIDE_LINES:
        yield f"{percent(outside)} of the last 26 weeks' faults name no numbered version."
    if any(row["is_stage_inferred"] for row in shown):
        yield _GUESS
    if not cells.unknown_counts_note(product.coming):  # or it stands under the targets already
        yield cells.unknown_counts_note(shown)


def _some_lines(rows: Sequence[Row]) -> str:
    """Names the newest, and counts the severe faults that all of them have open."""
    names = [row["line"] for row in rows]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
    severe = sum(row["open_severe_faults"] or 0 for row in rows)
    return listed(names) + (f", with {counted(severe, 'severe fault')} open" if severe else "")


def _in_rows(products: Sequence[Product], today: date) -> Iterator[Block]:
    verdicts = [each.verdict for each in products]
    sources = {row["source"]: row["is_simulated"] for row in verdicts}
    names = [name + (SIMULATED if is_simulated else "") for name, is_simulated in sources.items()]
    days = sorted({row["as_of"] for row in verdicts if row["as_of"]})
    as_of = f", as of {' to '.join(map(str, sorted({days[0], days[-1]})))}" if days else ""
    yield Heading(f"{counted(len(products), 'live product')} in {listed(names)}{as_of}")
    if note := data_end_words(max(days, default=None), today):
        yield Paragraph(note, is_note=True)
    shown = products[:_MOST_PRODUCTS]
    yield Grid.of([_product_cells(each, len(sources) > 1) for each in shown], _NUMERIC)
    more = len(products) - len(shown)
    if notes := sentences(
        f"And {more:,} more." if more else None,
        cells.unknown_counts_note([each.verdict for each in shown]),
    ):
        yield Paragraph(notes, is_note=True)
    targets = [row for each in products for row in each.targets]
    targets.sort(key=lambda row: (-(row["open_severe_faults"] or 0), row["place"]))
    if any(each.coming for each in products):
        yield from target_blocks(targets, names_products=True)


def _product_cells(product: Product, names_source: bool) -> dict[str, Text]:
    verdict, subject = product.verdict, product.subject
    return {
        "Product": Text(subject.product, subject),
        "Source": Text(subject.source if names_source else ""),
        **_counts(verdict, subject),
        "Needs attention": Text(next(iter(_concerns(product).values()), "")),
    }


def _concerns(product: Product) -> dict[int, str]:
    """What is wrong, by how urgent it is, the worst first: doubts about the data, then blockers."""
    verdict = product.verdict
    blockers = sum(row["open_severe_faults"] or 0 for row in product.coming)
    concerns = {
        6: verdict["status"] in ("changed_habits", "missing_weeks", "incomplete")
        and "faults may be unseen",
        5: product.silence and "reports have stopped",
        4: blockers and f"{blockers:,} severe in targets",
        3: verdict["surprise"] == "above" and "a burst last week",
        2: verdict["trend"] == "rising" and "reports are rising",
        1: verdict["backlog_trend"] == "growing" and "backlog is growing",
    }
    return {urgency: str(words) for urgency, words in concerns.items() if words}


def _urgency(product: Product) -> tuple[int, float]:
    return max(_concerns(product), default=0), product.verdict["expected_faults"] or 0
