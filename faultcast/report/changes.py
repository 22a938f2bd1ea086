"""Compares the answers with those of the run before."""

from collections.abc import Iterator, Sequence

from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import LINE, PRODUCT, TARGET, Subject
from faultcast.words import changes as words
from faultcast.words.blocks import Item, Text
from faultcast.words.phrases import name_of


def changes(answers: Sequence[Row], earlier: Sequence[Row]) -> list[Item]:
    """Compares today's answers with the `earlier` ones. A product with none has no changes.

    New severe faults come first.
    """
    before = {Subject.of(row): row for row in earlier}
    today = {Subject.of(row): row for row in answers}
    severe, others = [], []
    for subject, now in today.items():
        if Subject(subject.source, subject.product) not in before:
            continue
        old = before.get(subject)
        new_severe = [] if subject.kind is LINE else list(words.of_severe_bugs(old, now))
        if text := " ".join([*new_severe, *_differences(subject, old, now)]):
            item = Item(Text(name_of(subject), subject), text)
            severe.append(item) if new_severe else others.append(item)
    # These get no link: a line that a new rule has renamed has no page any more.
    gone = [
        Item(Text(name_of(subject)), "It is no longer live.")
        for subject in before
        if subject.kind is LINE and subject not in today
    ]
    return [*severe, *others, *gone]


def _differences(subject: Subject, old: Row | None, now: Row) -> Iterator[str]:
    if subject.kind is LINE:
        yield from words.of_line(old, now) if old else ["It is now live."]
    elif subject.kind is TARGET and old:
        yield from words.of_target(old, now)
    elif subject.kind is PRODUCT and old:
        yield from words.of_counts(old, now)
