"""Compares the answers with those of the run before."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from faultcast.report.folder import page_path
from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import LINE, RELEASE, Subject
from faultcast.words import changes as words
from faultcast.words.phrases import name_of


@dataclass(frozen=True)
class ChangedAnswer:
    name: str
    path: str | None
    text: str


def changes(answers: Sequence[Row], earlier: Sequence[Row]) -> list[ChangedAnswer]:
    """Compares today's answers with the `earlier` ones. A source with none has no changes."""
    before = {Subject.of(row): row for row in earlier}
    today = {Subject.of(row): row for row in answers}
    compared = {subject.source for subject in before}
    found = []
    for subject, now in today.items():
        if subject.source in compared and (text := " ".join(_differences(subject, before, now))):
            found.append(ChangedAnswer(name_of(subject), page_path(**subject.key), text))
    # These get no link: a line that a new rule has renamed has no page any more.
    return found + [
        ChangedAnswer(name_of(subject), None, "It is no longer live.")
        for subject in before
        if subject.kind is LINE and subject not in today
    ]


def _differences(subject: Subject, before: Mapping[Subject, Row], now: Row) -> Iterator[str]:
    old = before.get(subject)
    if subject.kind is LINE:
        yield from words.of_line(old, now) if old else ["It is now live."]
        return
    if subject.kind is RELEASE and old:
        yield from words.of_forecast(old, now)
    # Outside lines, only a whole product has a backlog forecast.
    product = before.get(Subject(subject.source, subject.product))
    if product and now["expected_open"] is not None:
        yield from words.of_product_backlog(product, now)
