"""What needs attention: first what casts doubt on the answers, then what is wrong in a product."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from faultcast.report.answers import link_of, release_link
from faultcast.report.facts import NamedRow
from faultcast.report.folder import page_path
from faultcast.report.words import counted, whole


@dataclass(frozen=True)
class ConcernItem:
    """One entry of a concern. `name` links to `path`, and `text` follows it."""

    text: str
    name: str = ""
    path: str | None = None


@dataclass(frozen=True)
class Concern:
    """One kind of trouble. A `failure` gets a notice above the answers, and a `doubt` a mention."""

    title: str
    items: Sequence[ConcernItem]
    level: Literal["failure", "doubt", "news"] = "news"
    note: str = ""


def about_the_data(
    stale_reasons: Sequence[str],
    sources: Sequence[NamedRow],
    warnings: Sequence[NamedRow],
    unfollowed: Sequence[tuple[str, str]],
) -> list[Concern]:
    """The concerns about the data and the runs.

    `unfollowed` are the products that the configuration has dropped, whether or not an analysis has
    warned of that yet.
    """
    stale = [ConcernItem(reason) for reason in stale_reasons]
    if stale:
        stale.append(ConcernItem("Run `faultcast analyze`, then `faultcast report`."))
    failed = [
        ConcernItem(f"its last {row.step} failed. {row.reason}", row.source)
        for row in sources
        if row.status == "failed"
    ]
    dropped = {
        (source, product): ConcernItem("the configuration no longer names it.", product)
        for source, product in unfollowed
    }
    dropped |= {
        (row.source, row.product): ConcernItem(row.message)
        for row in warnings
        if row.kind == "not_followed"
    }
    odd = [ConcernItem(row.message) for row in warnings if row.kind != "not_followed"]
    concerns = [
        Concern("These results are out of date", stale, "failure"),
        Concern("A source could not be read", failed, "failure"),
        Concern("No longer followed", list(dropped.values()), "failure"),
        Concern("Doubts about the data", odd, "doubt"),
    ]
    return [concern for concern in concerns if concern.items]


def about_the_products(
    answers: Sequence[NamedRow], silent: Sequence[NamedRow], surprises: Sequence[NamedRow]
) -> list[Concern]:
    """The concerns about the products themselves. Within each concern, the worst comes first."""
    concerns = [
        Concern(
            "Reports have all but stopped",
            [_fallen_silent(product) for product in silent],
            "doubt",
            "If bugs now go to another tracker, the answers for these products are wrong.",
        ),
        Concern("Surprising weeks", [_surprise(row) for row in surprises]),
        Concern("Growing backlogs", list(_growing(answers))),
        Concern("Open severe faults", list(_severe(answers))),
    ]
    return [concern for concern in concerns if concern.items]


def _fallen_silent(product: NamedRow) -> ConcernItem:
    text = (
        f"{counted(product.faults_13_weeks, 'fault')} in the last 13 weeks, against "
        f"{whole(product.usual_faults_13_weeks)} a quarter in the year before"
    )
    return ConcernItem(text, product.product, page_path(product.source, product.product))


def _surprise(row: NamedRow) -> ConcernItem:
    if row.direction == "above":
        bound = f"at most {whole(row.upper_95)}"
    else:
        bound = f"at least {whole(row.lower_95)}"
    faults = counted(row.faults, "fault")
    text = f"{faults} in the week of {row.week_start}, against {bound} expected"
    return ConcernItem(text, *release_link(row))


def _growing(answers: Sequence[NamedRow]) -> Iterator[ConcernItem]:
    rows = [row for row in answers if row.backlog_trend == "growing"]
    for row in sorted(rows, key=lambda row: row.open_faults - row.expected_open):
        text = f"{whole(row.open_faults)} open, and about {whole(row.expected_open)} in 13 weeks"
        yield ConcernItem(text, *link_of(row))


def _severe(answers: Sequence[NamedRow]) -> Iterator[ConcernItem]:
    """The lines that have severe faults open.

    The newest lines come first: that is where a fix is shipped.
    """
    rows = [row for row in answers if row.open_severe_faults and row.unit != "product"]
    rows.sort(key=lambda row: (row.stage not in ("current", "upcoming"), -row.open_severe_faults))
    for row in rows:
        text = f"{whole(row.open_severe_faults)} of its {counted(row.open_faults, 'open fault')}"
        yield ConcernItem(text, *link_of(row))
