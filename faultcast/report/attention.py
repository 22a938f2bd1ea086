"""What needs attention: first what casts doubt on the answers, then what is wrong in a product."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from faultcast.report.folder import page_path
from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import Subject
from faultcast.words.backlogs import growth_words, severe_share_words
from faultcast.words.faults import SILENCE_NOTE, silence_words, surprise_words
from faultcast.words.phrases import name_of

_NEWEST = ("current", "upcoming")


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
    sources: Sequence[Row],
    warnings: Sequence[Row],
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
        ConcernItem(f"its last {row['step']} failed. {row['reason']}", row["source"])
        for row in sources
        if row["status"] == "failed"
    ]
    dropped = {
        (source, product): ConcernItem("the configuration no longer names it.", product)
        for source, product in unfollowed
    }
    dropped |= {
        (row["source"], row["product"]): ConcernItem(row["message"])
        for row in warnings
        if row["kind"] == "not_followed"
    }
    odd = [ConcernItem(row["message"]) for row in warnings if row["kind"] != "not_followed"]
    concerns = [
        Concern("These results are out of date", stale, "failure"),
        Concern("A source could not be read", failed, "failure"),
        Concern("No longer followed", list(dropped.values()), "failure"),
        Concern("Doubts about the data", odd, "doubt"),
    ]
    return [concern for concern in concerns if concern.items]


def about_the_products(
    answers: Sequence[Row], silent: Sequence[Row], surprises: Sequence[Row]
) -> list[Concern]:
    """The concerns about the products themselves. Within each concern, the worst comes first."""
    growing = [row for row in answers if row["backlog_trend"] == "growing"]
    growing.sort(key=lambda row: row["open_faults"] - row["expected_open"])
    in_parts = {(row["source"], row["product"]) for row in answers if row["unit"] != "product"}
    severe = [
        row
        for row in answers
        if row["open_severe_faults"]
        and (row["unit"] != "product" or (row["source"], row["product"]) not in in_parts)
    ]
    # The newest lines come first: that is where a fix is shipped.
    severe.sort(key=lambda row: (row["stage"] not in _NEWEST, -row["open_severe_faults"]))
    stopped = _items(silent, silence_words)
    concerns = [
        Concern("Reports have all but stopped", stopped, "doubt", SILENCE_NOTE),
        Concern("Surprising weeks", _items(surprises, surprise_words)),
        Concern("Growing backlogs", _items(growing, growth_words)),
        Concern("Open severe faults", _items(severe, severe_share_words, "#open-severe")),
    ]
    return [concern for concern in concerns if concern.items]


def _items(rows: Sequence[Row], words: Callable[[Row], str], anchor: str = "") -> list[ConcernItem]:
    """For each row its words, after a link to its subject."""
    return [
        ConcernItem(words(row), name_of(subject), page_path(**subject.key) + anchor)
        for row, subject in zip(rows, map(Subject.of, rows), strict=True)
    ]
