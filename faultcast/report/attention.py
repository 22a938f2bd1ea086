"""What needs attention: first what casts doubt on the answers, then what is wrong in a product."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from faultcast.report.facts import Row
from faultcast.report.folder import line_path, page_path
from faultcast.report.words import counted, whole


@dataclass(frozen=True)
class Item:
    """`name` links to `path`, and `text` follows it."""

    text: str
    name: str = ""
    path: str | None = None


@dataclass(frozen=True)
class Concern:
    """One kind of trouble. If it `casts_doubt`, it is also named above the answers."""

    title: str
    items: Sequence[Item]
    casts_doubt: bool = False


def about_the_data(
    stale_reasons: Sequence[str],
    sources: Sequence[Row],
    warnings: Sequence[Row],
    unfollowed: Sequence[tuple[str, str]],
) -> list[Concern]:
    """`unfollowed` are the products that the configuration has dropped, whether or not an analysis
    has warned of that yet."""
    stale = [Item(reason) for reason in stale_reasons]
    if stale:
        stale.append(Item("Run `faultcast analyze`, then `faultcast report`."))
    failed = [
        Item(f"its last {row.step} failed. {row.reason}", row.source)
        for row in sources
        if row.status == "failed"
    ]
    dropped = {
        (source, product): Item("the configuration no longer names it.", product)
        for source, product in unfollowed
    }
    dropped |= {
        (row.source, row.product): Item(row.message)
        for row in warnings
        if row.kind == "not_followed"
    }
    odd = [Item(row.message) for row in warnings if row.kind != "not_followed"]
    concerns = [
        Concern("These results are out of date", stale, casts_doubt=True),
        Concern("A source could not be read", failed, casts_doubt=True),
        Concern("No longer followed", list(dropped.values()), casts_doubt=True),
        Concern("Doubts about the data", odd),
    ]
    return [concern for concern in concerns if concern.items]


def about_the_products(
    answers: Sequence[Row], products: Sequence[Row], surprises: Sequence[Row]
) -> list[Concern]:
    """Within each concern, the worst comes first."""
    concerns = [
        Concern("Surprising weeks", [_surprise(row) for row in surprises]),
        Concern("Growing backlogs", list(_growing(answers, products))),
        Concern("Open severe faults", list(_severe(answers))),
    ]
    return [concern for concern in concerns if concern.items]


def _surprise(row: Row) -> Item:
    if row.direction == "above":
        bound = f"at most {whole(row.upper_95)}"
    else:
        bound = f"at least {whole(row.lower_95)}"
    return Item(
        f"{counted(row.faults, 'fault')} in the week of {row.week_start}, against {bound} expected",
        f"{row.product} {row.release}",
        page_path(row.source, row.product, row.release),
    )


def _growing(answers: Sequence[Row], products: Sequence[Row]) -> Iterator[Item]:
    growing = [
        (row, f"All of {row.product}", page_path(row.source, row.product))
        for row in products
        if row.backlog_trend == "growing"
    ]
    growing += [(row, *_link(row)) for row in answers if row.backlog_trend == "growing"]
    for row, name, path in sorted(growing, key=lambda each: -_rise(each[0])):
        text = f"{whole(row.open_faults)} open, and about {whole(row.expected_open)} in 13 weeks"
        yield Item(text, name, path)


def _rise(row: Row) -> float:
    return float(row.expected_open - row.open_faults)


def _severe(answers: Sequence[Row]) -> Iterator[Item]:
    """The newest lines come first: that is where a fix is shipped."""
    rows = [row for row in answers if row.open_severe_faults]
    rows.sort(key=lambda row: (row.stage not in ("current", "upcoming"), -row.open_severe_faults))
    for row in rows:
        yield Item(f"{whole(row.open_severe_faults)} of {whole(row.open_faults)} open", *_link(row))


def _link(row: Row) -> tuple[str, str]:
    if row.line is None:
        return f"{row.product} {row.release}", page_path(row.source, row.product, row.release)
    return f"{row.product} {row.line}", line_path(row.source, row.product, row.line)
